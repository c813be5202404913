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
} Usage;

static void visit(Usage *usage, const Node *node);

static void bind(Usage *usage, const char *name, bool callable) {
    g_array_append_vals(usage->bound, &(Binding){name, callable}, 1);
}

static bool is_bound(const Usage *usage, guint from, const char *name, bool called) {
    for (guint i = usage->bound->len; i-- > from;) {
        const Binding *binding = &g_array_index(usage->bound, Binding, i);
        if (binding->name == name) return binding->callable || !called;
    }
    return false;
}

static void note_read(Usage *usage, const Node *name, bool called) {
    if (name->sealed || node_is_dots(name) || is_bound(usage, 0, name->name, called)) return;
    bool required = name->address.hops == ADDRESS_GLOBAL;
    guint position = GPOINTER_TO_UINT(g_hash_table_lookup(usage->read_positions, name->name));
    NameUse use = {name->name, name->span, called, required};
    if (!position) {
        g_array_append_val(usage->reads, use);
        g_hash_table_insert(usage->read_positions, (char *)name->name, GUINT_TO_POINTER(usage->reads->len));
        return;
    }
    NameUse *earlier = &g_array_index(usage->reads, NameUse, position - 1);
    if (required && !earlier->required) earlier->span = name->span;
    earlier->required |= required;
    earlier->called &= called;
}

static void note_write(Usage *usage, const Node *name) {
    if (name->address.hops == ADDRESS_GLOBAL && g_hash_table_add(usage->written, (char *)name->name))
        g_ptr_array_add(usage->writes, (char *)name->name);
}

/* Code that may not run sets nothing for sure. */
static void visit_optional(Usage *usage, const Node *node) {
    guint depth = usage->bound->len;
    visit(usage, node);
    g_array_set_size(usage->bound, depth);
}

/* What both branches set stays set. */
static void visit_branches(Usage *usage, const Node *yes, const Node *no) {
    guint depth = usage->bound->len;
    visit(usage, yes);
    guint count = usage->bound->len - depth;
    g_autofree Binding *first =
        count ? g_memdup2(&g_array_index(usage->bound, Binding, depth), count * sizeof(Binding)) : NULL;
    g_array_set_size(usage->bound, depth);
    visit(usage, no);
    for (guint i = 0; i < count; i++)
        if (!is_bound(usage, depth, first[i].name, false)) first[i].name = NULL;
    g_array_set_size(usage->bound, depth);
    for (guint i = 0; i < count; i++)
        if (first[i].name) bind(usage, first[i].name, false);
}

static void visit_function(Usage *usage, const Function *function) {
    guint depth = usage->bound->len;
    /* In function(trim) trim(x, trim), the call passes over the number and finds a global function. */
    for (size_t p = 0; p < function->parameter_count; p++) bind(usage, function->parameters[p].name, false);
    for (size_t p = 0; p < function->parameter_count; p++)
        visit_optional(usage, function->parameters[p].node);
    visit(usage, function->body);
    g_array_set_size(usage->bound, depth);
}

static void visit_assignment(Usage *usage, const Node *node) {
    Node *target = node->children[0].node, *value = node->children[1].node, *name = node_assigned(target);
    bool local = !node_calls(node, "<<-"), callable = target == name && value->kind == NODE_FUNCTION;
    if (local && callable) bind(usage, name->name, true);
    visit(usage, value);
    for (const Node *part = target; part != name; part = part->children[0].node) {
        if (part->setter) note_read(usage, part->setter, true);
        if (part->setter && part != target) note_read(usage, part->callee, true);
        for (size_t i = 1; i < part->count; i++) visit(usage, part->children[i].node);
    }
    if (target != name) note_read(usage, name, false);
    if (local && !callable) bind(usage, name->name, false);
    note_write(usage, name);
}

static void visit_call(Usage *usage, const Node *call) {
    const Child *children = call->children;
    const Node *callee = call->callee;
    if (node_is_assignment(call)) {
        visit_assignment(usage, call);
    } else if (node_calls(call, "if")) {
        visit(usage, children[0].node);
        visit_branches(usage, children[1].node, call->count > 2 ? children[2].node : NULL);
    } else if (node_calls(call, "for")) {
        visit(usage, children[1].node);
        guint depth = usage->bound->len;
        bind(usage, children[0].node->name, false);
        note_write(usage, children[0].node);
        visit(usage, children[2].node);
        g_array_set_size(usage->bound, depth);
    } else if (node_calls(call, "{") || node_calls(call, "(")) {
        for (size_t i = 0; i < call->count; i++) visit(usage, children[i].node);
    } else {
        if (call->name)
            note_read(usage, callee, true);
        else
            visit(usage, callee);
        if (callee->builtin && callee->address.hops == ADDRESS_GLOBAL)
            g_ptr_array_add(usage->builtin_calls, (Node *)call);
        for (size_t i = 0; i < call->count; i++) visit_optional(usage, children[i].node);
    }
}

static void visit(Usage *usage, const Node *node) {
    if (!node) return;
    if (node->kind == NODE_NAME) note_read(usage, node, false);
    if (node->kind == NODE_FUNCTION) visit_function(usage, node->function);
    if (node->kind == NODE_CALL) visit_call(usage, node);
}

void usage_find(Code *code) {
    g_autoptr(GArray) bound = g_array_new(FALSE, FALSE, sizeof(Binding));
    g_autoptr(GArray) reads = g_array_new(FALSE, FALSE, sizeof(NameUse));
    g_autoptr(GHashTable) read_positions = g_hash_table_new(NULL, NULL),
                          written = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) writes = g_ptr_array_new(), calls = g_ptr_array_new();
    visit(&(Usage){bound, reads, read_positions, written, writes, calls}, code->root);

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
