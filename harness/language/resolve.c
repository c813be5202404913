/* Decides once what running would otherwise decide at every turn: where each variable lives, which
 * parameter each argument fills, and which function evaluates each node. */
#include "harness/language/compiler.h"
#include "harness/language/evaluate.h"

typedef struct Scope {
    const Function *function; /* NULL at top level */
    const struct Scope *parent;
} Scope;

typedef struct {
    Code *code;
    const Scope *scope;
    bool in_loop;
    CodeError *error;
} Resolver;

/* What the evaluator does itself. A call with another number of arguments goes to the builtin of that name,
 * unless the row is a `form`: those control whether their arguments run, and cannot be redefined. */
typedef struct {
    const char *name;
    size_t least, most;
    Evaluator *evaluate;
    int operation;
    bool form;
} Special;

#define ANY SIZE_MAX
static const Special specials[] = {
    {"{", 0, ANY, evaluate_block, .form = true},
    {"(", 1, 1, evaluate_block, .form = true},
    {"<-", 2, 2, evaluate_assignment, .form = true},
    {"=", 2, 2, evaluate_assignment, .form = true},
    {"<<-", 2, 2, evaluate_assignment, ASSIGN_OUTER, true},
    {"if", 2, 3, evaluate_if, .form = true},
    {"for", 3, 3, evaluate_for, .form = true},
    {"while", 2, 2, evaluate_while, .form = true},
    {"repeat", 1, 1, evaluate_while, .form = true},
    {"break", 0, 0, evaluate_jump, JUMP_BREAK, true},
    {"next", 0, 0, evaluate_jump, JUMP_NEXT, true},
    {"return", 0, 1, evaluate_return, .form = true},
    {"switch", 1, ANY, evaluate_switch, .form = true},
    {"missing", 1, 1, evaluate_missing, .form = true},
    {"match.arg", 1, 2, evaluate_match_arg, .form = true},
    {"tryCatch", 1, 4, evaluate_try_catch, .form = true},
    {"try", 1, 2, evaluate_try, .form = true},
    {"suppressWarnings", 1, 1, evaluate_suppress_warnings, .form = true},
    {"&&", 2, 2, evaluate_short_circuit, BINARY_AND, true},
    {"||", 2, 2, evaluate_short_circuit, BINARY_OR, true},
    {"[", 2, 3, evaluate_subscript, SUBSCRIPT_SINGLE},
    {"[[", 2, 3, evaluate_subscript, SUBSCRIPT_DOUBLE},
    {"$", 2, 2, evaluate_subscript, SUBSCRIPT_FIELD},
    {"-", 1, 1, evaluate_unary, UNARY_NEGATE},
    {"!", 1, 1, evaluate_unary, UNARY_NOT},
    {"+", 2, 2, evaluate_binary, BINARY_ADD},
    {"-", 2, 2, evaluate_binary, BINARY_SUBTRACT},
    {"*", 2, 2, evaluate_binary, BINARY_MULTIPLY},
    {"/", 2, 2, evaluate_binary, BINARY_DIVIDE},
    {"^", 2, 2, evaluate_binary, BINARY_POWER},
    {"%%", 2, 2, evaluate_binary, BINARY_MODULO},
    {"%/%", 2, 2, evaluate_binary, BINARY_QUOTIENT},
    {"<", 2, 2, evaluate_binary, BINARY_LESS},
    {"<=", 2, 2, evaluate_binary, BINARY_LESS_EQUAL},
    {">", 2, 2, evaluate_binary, BINARY_GREATER},
    {">=", 2, 2, evaluate_binary, BINARY_GREATER_EQUAL},
    {"==", 2, 2, evaluate_binary, BINARY_EQUAL},
    {"!=", 2, 2, evaluate_binary, BINARY_UNEQUAL},
    {"&", 2, 2, evaluate_binary, BINARY_AND},
    {"|", 2, 2, evaluate_binary, BINARY_OR},
};

static bool resolve(Resolver *resolver, Node *node);

/* The row for this name and count; failing that, any row of the name. */
static const Special *special_named(const char *name, size_t count) {
    const Special *found = NULL;
    for (const Special *row = specials; name && row < specials + G_N_ELEMENTS(specials); row++) {
        if (row->name[0] != name[0] || strcmp(row->name, name) != 0) continue;
        if (count >= row->least && count <= row->most) return row;
        found = row;
    }
    return found;
}

/* ---- Variables ---- */

static Address address_of(const Resolver *resolver, const Scope *scope, const char *name) {
    for (int hops = 0; scope && scope->function; scope = scope->parent, hops++)
        for (uint32_t slot = 0; slot < scope->function->slot_count; slot++)
            if (scope->function->names[slot] == name) return (Address){hops, slot};
    /* A builtin's body must not see the study's globals: it gets one that nobody can set. */
    return (Address){ADDRESS_GLOBAL, program_global(resolver->code->program,
                                                    resolver->code->sealed ? GLOBAL_NEVER_SET : name)};
}

/* The same, starting from the scope around this one. */
static Address outer_address(const Resolver *resolver, const Scope *scope, const char *name) {
    Address address = address_of(resolver, scope->parent, name);
    address.hops += address.hops != ADDRESS_GLOBAL;
    return address;
}

static bool resolve_name(Resolver *resolver, Node *node) {
    Program *program = resolver->code->program;
    node->evaluate = evaluate_name;
    node->builtin = (resolver->code->sealed ? program_signature : program_public)(program, node->name);
    node->address = node->sealed ? (Address){ADDRESS_GLOBAL, program_global(program, GLOBAL_NEVER_SET)}
                                 : address_of(resolver, resolver->scope, node->name);
    if (node_is_dots(node) && node->address.hops == ADDRESS_GLOBAL)
        return code_fail(resolver->error, node->span, "'...' is used outside a function that takes it");
    return true;
}

Node *node_assigned(Node *target) {
    while (target && target->kind == NODE_CALL && target->name && target->count)
        target = target->children[0].node;
    return target && target->kind == NODE_NAME && !target->sealed && !node_is_dots(target) ? target : NULL;
}

static void add_name(GPtrArray *names, const Node *node) {
    if (node && node->kind == NODE_NAME && !node_is_dots(node) && !g_ptr_array_find(names, node->name, NULL))
        g_ptr_array_add(names, (char *)node->name);
}

/* Collects the variables that the code sets or, with `every`, all that it mentions. */
static void collect_names(GPtrArray *names, const Node *node, bool every) {
    if (!node) return;
    if (every) add_name(names, node);
    if (every && node->kind == NODE_FUNCTION) collect_names(names, node->function->body, true);
    if (node->kind != NODE_CALL) return;
    if (node->count && (node_calls(node, "<-") || node_calls(node, "=") || node_calls(node, "for")))
        add_name(names, node_assigned(node->children[0].node));
    if (!node->name) collect_names(names, node->callee, every);
    for (size_t i = 0; i < node->count; i++) collect_names(names, node->children[i].node, every);
}

static bool resolve_function(Resolver *resolver, Node *node) {
    Function *function = node->function;
    Program *program = resolver->code->program;
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (size_t p = 0; p < function->parameter_count; p++)
        g_ptr_array_add(names, (char *)function->parameters[p].name);
    for (size_t p = 0; p < function->parameter_count; p++)
        collect_names(names, function->parameters[p].node, false);
    collect_names(names, function->body, function->kind == FUNCTION_QUOTED);

    Scope scope = {function, resolver->scope};
    Resolver inner = {resolver->code, &scope, false, resolver->error};
    function->names = program_keep(program, names->pdata, names->len, sizeof(char *));
    function->slot_count = names->len;
    function->outer = program_allocate(program, names->len, sizeof(Address));
    for (guint slot = 0; slot < names->len; slot++)
        function->outer[slot] = outer_address(resolver, &scope, function->names[slot]);
    node->evaluate = evaluate_function;
    for (size_t p = 0; p < function->parameter_count; p++)
        if (!resolve(&inner, function->parameters[p].node)) return false;
    if (!resolve(&inner, function->body)) return false;
    if (!resolver->code->sealed && function->kind == FUNCTION_WRITTEN)
        function->lazy = function_lazy_parameters(function);
    return true;
}

/* Turns a node into a function of no arguments whose body is that node. */
static void enclose(Resolver *resolver, Node *node, bool quoted) {
    Program *program = resolver->code->program;
    Function *function = program_allocate(program, 1, sizeof(Function));
    function->dots = -1;
    function->kind = quoted ? FUNCTION_QUOTED : FUNCTION_DELAYED;
    function->body = program_keep(program, node, 1, sizeof(Node));
    *node = (Node){.kind = NODE_FUNCTION, .function = function, .code = node->code, .span = node->span};
}

/* ---- Calls ---- */

static bool resolve_children(Resolver *resolver, Node *call, size_t from) {
    for (size_t i = from; i < call->count; i++) {
        Node *child = call->children[i].node;
        if (!(node_is_dots(child) ? resolve_name(resolver, child) : resolve(resolver, child))) return false;
    }
    return true;
}

static bool resolve_target(Resolver *resolver, Node *target, bool outer) {
    if (target->kind == NODE_NAME) {
        if (!resolve_name(resolver, target)) return false;
        if (outer && resolver->scope)
            target->address = outer_address(resolver, resolver->scope, target->name);
        return true;
    }
    const Special *special = special_named(target->name, 2);
    if (special && special->evaluate == evaluate_subscript) {
        target->operation = special->operation;
    } else if (special) {
        return code_fail(resolver->error, target->span, "this cannot be assigned to");
    } else {
        g_autofree char *name = g_strconcat(target->name, "<-", NULL);
        target->setter = node_new(resolver->code, NODE_NAME, name, target->callee->span);
        resolve_name(resolver, target->setter);
    }
    return resolve_name(resolver, target->callee) && resolve_children(resolver, target, 1) &&
           resolve_target(resolver, target->children[0].node, outer);
}

static bool resolve_assignment(Resolver *resolver, Node *call) {
    Node *target = call->children[0].node, *value = call->children[1].node;
    const Node *name = node_assigned(target);
    if (!name) return code_fail(resolver->error, target->span, "this cannot be assigned to");
    bool reserved = special_named(name->name, 0) || strcmp(name->name, ":") == 0;
    if (reserved && (value->kind == NODE_FUNCTION || !g_ascii_isalpha(*name->name)))
        return code_fail(resolver->error, name->span, "'%s' cannot be redefined", name->name);
    if (call->operation == ASSIGN_OUTER && !resolver->code->sealed)
        g_hash_table_add(resolver->code->program->set_from_afar, (char *)name->name);
    return resolve(resolver, value) && resolve_target(resolver, target, call->operation == ASSIGN_OUTER);
}

/* In sapply(x, "f") the string is as good as the name, which then counts among what the code reads. */
static void unquote_function(const Resolver *resolver, const Node *call, const char *parameter,
                             Node *argument) {
    if (strcmp(parameter, node_calls(call, "do.call") ? "what" : "FUN") != 0 ||
        argument->kind != NODE_CONSTANT || argument->constant->type != TYPE_STRING)
        return;
    const char *name = argument->constant->strings[0];
    if (name && g_ascii_isalpha(*name) && !program_public(resolver->code->program, name))
        *argument = *node_new(resolver->code, NODE_NAME, name, argument->span);
}

/* Matches the arguments now when the callee may be a builtin, and encloses those that it takes as code. */
static void plan_call(Resolver *resolver, Node *call) {
    const Signature *signature = call->callee->builtin;
    if (!signature || !signature->function) return;
    int *targets = program_allocate(resolver->code->program, call->count, sizeof(int));
    CodeError ignored;
    if (match_children(signature->function, call, targets, &ignored) < call->count) return;
    call->targets = targets;
    for (size_t i = 0; i < call->count; i++) {
        if (targets[i] < 0) call->targets = NULL;
        if (targets[i] < 0 || !call->children[i].node) continue;
        unquote_function(resolver, call, signature->function->parameters[targets[i]].name,
                         call->children[i].node);
        if (!(signature->builtin->quoted | signature->builtin->delayed)) continue;
        unsigned bit = parameter_bit(signature->function, targets[i]);
        if (bit & (signature->builtin->quoted | signature->builtin->delayed))
            enclose(resolver, call->children[i].node, bit & signature->builtin->quoted);
    }
}

/* A value that nothing reads need not be merged across the lanes of a branch. */
static void mark_unused(Node *call) {
    bool block = node_calls(call, "{"),
         loop = call->evaluate == evaluate_for || call->evaluate == evaluate_while;
    for (size_t i = 0; i < call->count; i++) {
        Node *child = call->children[i].node;
        bool last = i + 1 == call->count;
        if (block) child->unused = call->unused || !last;
        if (loop) child->unused = last;
        if (call->evaluate == evaluate_if) child->unused = call->unused && i > 0;
    }
}

static void mark_field(Node *call) {
    if (call->evaluate != evaluate_subscript || call->operation != SUBSCRIPT_FIELD) return;
    const Node *name = call->children[1].node;
    if (name->kind == NODE_CONSTANT && name->constant->type == TYPE_STRING)
        call->children[0].node->field = name->constant->strings[0];
}

static bool check_form(const Resolver *resolver, const Node *call, const Special *special) {
    if (call->count < special->least || call->count > special->most)
        return code_fail(resolver->error, call->span, "%s: wrong number of arguments", call->name);
    for (size_t i = 0; i < call->count; i++) {
        const Child *child = &call->children[i];
        bool falls_through = special->evaluate == evaluate_switch && i > 0 && child->name;
        if (node_is_dots(child->node) || (!child->node && !falls_through))
            return code_fail(resolver->error, call->span, "%s: an argument is empty or '...'", call->name);
    }
    if (special->evaluate == evaluate_jump && !resolver->in_loop)
        return code_fail(resolver->error, call->span, "'%s' is outside any loop", call->name);
    if (special->evaluate == evaluate_for && !node_assigned(call->children[0].node))
        return code_fail(resolver->error, call->span, "for: the loop needs a variable");
    return true;
}

static bool has_plain_arguments(const Node *call) {
    for (size_t i = 0; i < call->count; i++)
        if (!call->children[i].node || call->children[i].name || node_is_dots(call->children[i].node))
            return false;
    return true;
}

static bool resolve_call(Resolver *resolver, Node *call) {
    const Special *special = special_named(call->name, call->count);
    if (special && special->form) {
        if (!check_form(resolver, call, special)) return false;
        call->callee->sealed |= !g_ascii_isalpha(*call->name);
    } else if (special &&
               (call->count < special->least || call->count > special->most || !has_plain_arguments(call))) {
        special = NULL;
    }
    call->evaluate = special ? special->evaluate : evaluate_call;
    call->operation = special ? special->operation : 0;
    if (!resolve(resolver, call->callee)) return false;
    if (node_is_assignment(call)) return resolve_assignment(resolver, call);
    mark_unused(call);
    mark_field(call);
    plan_call(resolver, call);
    if (node_calls(call, "ifelse") && call->targets && call->count == 3) call->evaluate = evaluate_if_else;

    bool in_loop = resolver->in_loop;
    resolver->in_loop |= call->evaluate == evaluate_for || call->evaluate == evaluate_while;
    bool fine = resolve_children(resolver, call, 0);
    resolver->in_loop = in_loop;
    return fine;
}

static void note_jumps(Node *call) {
    call->jumps = call->evaluate == evaluate_return || call->evaluate == evaluate_jump || call->callee->jumps;
    for (size_t i = 0; i < call->count; i++)
        call->jumps |= call->children[i].node && call->children[i].node->jumps;
}

static bool resolve(Resolver *resolver, Node *node) {
    if (!node) return true;
    const Function *around = resolver->scope ? resolver->scope->function : NULL;
    if (node_calls(node, "~") && !(around && around->kind == FUNCTION_QUOTED && around->body == node))
        enclose(resolver, node, true);
    switch (node->kind) {
    case NODE_CONSTANT: node->evaluate = evaluate_constant; return true;
    case NODE_FUNCTION: return resolve_function(resolver, node);
    case NODE_CALL:
        if (!resolve_call(resolver, node)) return false;
        note_jumps(node);
        return true;
    case NODE_NAME: break;
    }
    if (node_is_dots(node))
        return code_fail(resolver->error, node->span, "'...' can only be passed to a function");
    return resolve_name(resolver, node);
}

bool resolve_code(Code *code, CodeError *error) {
    return resolve(&(Resolver){.code = code, .error = error}, code->root);
}
