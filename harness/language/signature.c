/* Turns the rows of builtins into signatures, each when it is first needed. */
#include "harness/language/compiler.h"

/* The value of a literal such as -1, or NULL. */
static Value *literal(Program *program, const Node *node) {
    if (node->kind == NODE_CONSTANT) return node->constant;
    if (!node_calls(node, "-") || node->count != 1) return NULL;
    const Value *magnitude = literal(program, node->children[0].node);
    if (!magnitude || magnitude->type != TYPE_NUMBER) return NULL;
    Value *negative = program_constant(program, TYPE_NUMBER, 1);
    negative->numbers[0] = -magnitude->numbers[0];
    return negative;
}

static bool read_defaults(Program *program, Signature *signature, CodeError *error) {
    const Function *function = signature->function;
    for (size_t p = 0; p < function->parameter_count; p++) {
        if ((int)p == function->dots) continue;
        if (signature->count == PARAMETERS_MAX) return code_fail(error, (Span){0}, "too many parameters");
        size_t position = signature->count++;
        const Node *written = function->parameters[p].node;
        Value *value = written ? literal(program, written) : NULL;
        if (!written) signature->required |= ARG(position);
        if (value && value->type == TYPE_NULL)
            signature->nullable |= ARG(position);
        else
            signature->defaults[position] = value;
    }
    return true;
}

/* Reads a builtin's parameters. Its body is left to be resolved. */
static bool declare(Program *program, Signature *signature, CodeError *error) {
    const Builtin *builtin = signature->builtin;
    signature->value = program_constant(program, TYPE_BUILTIN, 0);
    signature->value->signature = signature;
    if (!builtin->parameters && !builtin->body) return true;
    g_autofree char *text =
        g_strdup_printf("function(%s) {%s\n}", builtin->parameters ? builtin->parameters : "",
                        builtin->body ? builtin->body : "");
    Code *code = code_parse(program, text, builtin->name, error);
    if (!code) return false;
    if (code->root->count != 1 || code->root->children[0].node->kind != NODE_FUNCTION)
        return code_fail(error, (Span){0}, "malformed parameters");
    code->sealed = true;
    signature->function = code->root->children[0].node->function;
    if (!builtin->body) return read_defaults(program, signature, error);
    signature->body = code;
    signature->value->type = TYPE_CLOSURE;
    signature->value->function = signature->function;
    return true;
}

/* Resolving a body declares the builtins that it calls, which join the queue. Bodies may call each other, so
 * none is ready before all are. A fault here is in the tables. */
static void prepare(Program *program, Signature *signature) {
    CodeError error;
    GPtrArray *queue = program->preparing;
    g_ptr_array_add(queue, signature);
    bool outermost = queue->len == 1;
    if (!signature->value && !declare(program, signature, &error))
        g_error("%s: %s", signature->builtin->name, error.message);
    if (!outermost) return;
    for (guint i = 0; i < queue->len; i++) {
        Code *body = g_steal_pointer(&((Signature *)queue->pdata[i])->body);
        if (body && !resolve_code(body, &error)) g_error("%s: %s", body->origin, error.message);
    }
    for (guint i = 0; i < queue->len; i++) atomic_store(&((Signature *)queue->pdata[i])->ready, true);
    g_ptr_array_set_size(queue, 0);
}

/* Parsing every builtin at the start would take longer than a small study does. */
const Signature *program_signature(const Program *program, const char *name) {
    Program *growing = (Program *)program;
    Signature *signature = g_hash_table_lookup(program->signatures, name);
    if (!signature || atomic_load(&signature->ready)) return signature;
    pthread_mutex_lock(&growing->lock);
    if (!atomic_load(&signature->ready)) prepare(growing, signature);
    pthread_mutex_unlock(&growing->lock);
    return signature;
}

const Signature *program_public(const Program *program, const char *name) {
    const Signature *signature = program_signature(program, name);
    return signature && (*name != '.' || signature->builtin->help) ? signature : NULL;
}

bool signature_add(Program *program, const Builtin *builtin, bool checked, CodeError *error) {
    if (g_hash_table_contains(program->signatures, builtin->name))
        return code_fail(error, (Span){0}, "there is already a function named '%s'", builtin->name);
    Signature *signature = program_allocate(program, 1, sizeof(Signature));
    signature->builtin = builtin;
    if (checked && !declare(program, signature, error)) return false;
    g_hash_table_insert(program->signatures, (char *)builtin->name, signature);
    return true;
}
