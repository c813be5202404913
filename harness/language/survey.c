/* Which globals code reads and writes. Streams and the reuse of work rest on the reads, so a name counts as
 * read unless every path to it has set it. */
#include "harness/language/compiler.h"

typedef struct {
    const char *name;
    bool callable; /* so a call stops here instead of looking further for a function */
} Binding;

typedef struct {
    GArray *bound; /* a stack of Binding: what is surely set at this point */
    GArray *reads;
    GHashTable *read_positions; /* name to position + 1 */
    GHashTable *written;
    GPtrArray *writes, *builtin_calls;
} Survey;

static void visit(Survey *survey, const Node *node);

static void bind(Survey *survey, const char *name, bool callable) {
    g_array_append_vals(survey->bound, &(Binding){name, callable}, 1);
}

static bool is_bound(const Survey *survey, guint from, const char *name, bool called) {
    for (guint i = survey->bound->len; i-- > from;) {
        const Binding *binding = &g_array_index(survey->bound, Binding, i);
        if (binding->name == name) return binding->callable || !called;
    }
    return false;
}

static void note_read(Survey *survey, const Node *name, bool called) {
    if (name->sealed || node_is_dots(name) || is_bound(survey, 0, name->name, called)) return;
    bool required = name->address.hops == ADDRESS_GLOBAL;
    guint position = GPOINTER_TO_UINT(g_hash_table_lookup(survey->read_positions, name->name));
    NameUse use = {name->name, name->span, called, required};
    if (!position) {
        g_array_append_val(survey->reads, use);
        g_hash_table_insert(survey->read_positions, (char *)name->name, GUINT_TO_POINTER(survey->reads->len));
        return;
    }
    NameUse *earlier = &g_array_index(survey->reads, NameUse, position - 1);
    if (required && !earlier->required) earlier->span = name->span;
    earlier->required |= required;
    earlier->called &= called;
}

static void note_write(Survey *survey, const Node *name) {
    if (name->address.hops == ADDRESS_GLOBAL && g_hash_table_add(survey->written, (char *)name->name))
        g_ptr_array_add(survey->writes, (char *)name->name);
}

/* Code that may not run sets nothing for sure. */
static void visit_optional(Survey *survey, const Node *node) {
    guint depth = survey->bound->len;
    visit(survey, node);
    g_array_set_size(survey->bound, depth);
}

/* What both branches set stays set. */
static void visit_branches(Survey *survey, const Node *yes, const Node *no) {
    guint depth = survey->bound->len;
    visit(survey, yes);
    guint count = survey->bound->len - depth;
    g_autofree Binding *first =
        count ? g_memdup2(&g_array_index(survey->bound, Binding, depth), count * sizeof(Binding)) : NULL;
    g_array_set_size(survey->bound, depth);
    visit(survey, no);
    for (guint i = 0; i < count; i++)
        if (!is_bound(survey, depth, first[i].name, false)) first[i].name = NULL;
    g_array_set_size(survey->bound, depth);
    for (guint i = 0; i < count; i++)
        if (first[i].name) bind(survey, first[i].name, false);
}

static void visit_function(Survey *survey, const Function *function) {
    guint depth = survey->bound->len;
    /* In function(trim) trim(x, trim), the call passes over the number and finds a global function. */
    for (size_t p = 0; p < function->parameter_count; p++) bind(survey, function->parameters[p].name, false);
    for (size_t p = 0; p < function->parameter_count; p++)
        visit_optional(survey, function->parameters[p].node);
    visit(survey, function->body);
    g_array_set_size(survey->bound, depth);
}

static void visit_assignment(Survey *survey, const Node *node) {
    Node *target = node->children[0].node, *value = node->children[1].node, *name = node_assigned(target);
    bool local = !node_calls(node, "<<-"), callable = target == name && value->kind == NODE_FUNCTION;
    if (local && callable) bind(survey, name->name, true);
    visit(survey, value);
    for (const Node *part = target; part != name; part = part->children[0].node) {
        if (part->setter) note_read(survey, part->setter, true);
        if (part->setter && part != target) note_read(survey, part->callee, true);
        for (size_t i = 1; i < part->count; i++) visit(survey, part->children[i].node);
    }
    if (target != name) note_read(survey, name, false);
    if (local && !callable) bind(survey, name->name, false);
    note_write(survey, name);
}

static void visit_call(Survey *survey, const Node *call) {
    const Child *children = call->children;
    const Node *callee = call->callee;
    if (node_is_assignment(call)) {
        visit_assignment(survey, call);
    } else if (node_calls(call, "if")) {
        visit(survey, children[0].node);
        visit_branches(survey, children[1].node, call->count > 2 ? children[2].node : NULL);
    } else if (node_calls(call, "for")) {
        visit(survey, children[1].node);
        guint depth = survey->bound->len;
        bind(survey, children[0].node->name, false);
        note_write(survey, children[0].node);
        visit(survey, children[2].node);
        g_array_set_size(survey->bound, depth);
    } else if (node_calls(call, "{") || node_calls(call, "(")) {
        for (size_t i = 0; i < call->count; i++) visit(survey, children[i].node);
    } else {
        if (call->name)
            note_read(survey, callee, true);
        else
            visit(survey, callee);
        if (callee->builtin && callee->address.hops == ADDRESS_GLOBAL)
            g_ptr_array_add(survey->builtin_calls, (Node *)call);
        for (size_t i = 0; i < call->count; i++) visit_optional(survey, children[i].node);
    }
}

static void visit(Survey *survey, const Node *node) {
    if (!node) return;
    if (node->kind == NODE_NAME) note_read(survey, node, false);
    if (node->kind == NODE_FUNCTION) visit_function(survey, node->function);
    if (node->kind == NODE_CALL) visit_call(survey, node);
}

void survey_code(Code *code) {
    g_autoptr(GArray) bound = g_array_new(FALSE, FALSE, sizeof(Binding));
    g_autoptr(GArray) reads = g_array_new(FALSE, FALSE, sizeof(NameUse));
    g_autoptr(GHashTable) read_positions = g_hash_table_new(NULL, NULL),
                          written = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) writes = g_ptr_array_new(), calls = g_ptr_array_new();
    visit(&(Survey){bound, reads, read_positions, written, writes, calls}, code->root);

    /* The code itself may supply any name that it sets somewhere. */
    for (guint i = 0; i < reads->len; i++) {
        NameUse *use = &g_array_index(reads, NameUse, i);
        use->required &= !g_hash_table_contains(written, use->name);
    }
    for (guint i = calls->len; i-- > 0;)
        if (g_hash_table_contains(written, ((Node *)calls->pdata[i])->name))
            g_ptr_array_remove_index(calls, i);
    code->reads = program_keep(code->program, reads->data, reads->len, sizeof(NameUse));
    code->read_count = reads->len;
    code->writes = program_keep(code->program, writes->pdata, writes->len, sizeof(char *));
    code->builtin_calls = program_keep(code->program, calls->pdata, calls->len, sizeof(Node *));
}
