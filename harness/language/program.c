#include "harness/language/compiler.h"

void *program_allocate(Program *program, size_t count, size_t size) {
    enum { BLOCK_BYTES = 64 << 10, ALIGNMENT = 8 };
    size_t bytes = (MAX(count, 1) * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (bytes > program->room) {
        program->room = MAX(bytes, BLOCK_BYTES);
        g_ptr_array_add(program->blocks, g_malloc0(program->room));
    }
    program->room -= bytes;
    return (char *)program->blocks->pdata[program->blocks->len - 1] + program->room;
}

void *program_keep(Program *program, const void *items, size_t count, size_t size) {
    void *block = program_allocate(program, count + 1, size);
    return count ? memcpy(block, items, count * size) : block;
}

const char *program_intern(Program *program, const char *text) {
    return g_string_chunk_insert_const(program->names, text);
}

Value *program_constant(Program *program, Type type, size_t length) {
    Value *value = program_allocate(program, 1, sizeof(Value) + length * sizeof(double));
    *value = (Value){.type = type, .length = length, .width = 1, .numbers = (double *)(value + 1)};
    return value;
}

const Signature *program_public(const Program *program, const char *name) {
    const Signature *signature = program_signature(program, name);
    return signature && (*name != '.' || signature->builtin->help) ? signature : NULL;
}

const Builtin *program_builtin(const Program *program, const char *name) {
    const Signature *signature = g_hash_table_lookup(program->signatures, name);
    return signature ? signature->builtin : NULL;
}

uint32_t program_global(const Program *program, const char *name) {
    pthread_mutex_lock((pthread_mutex_t *)&program->lock);
    guint number = GPOINTER_TO_UINT(g_hash_table_lookup(program->globals, name));
    if (!number) {
        number = g_hash_table_size(program->globals) + 1;
        g_ptr_array_add(program->global_names, g_strdup(name));
        g_hash_table_insert(program->globals, program->global_names->pdata[number - 1],
                            GUINT_TO_POINTER(number));
    }
    pthread_mutex_unlock((pthread_mutex_t *)&program->lock);
    return number - 1;
}

const char *program_global_name(const Program *program, uint32_t slot) {
    pthread_mutex_lock((pthread_mutex_t *)&program->lock);
    const char *name = program->global_names->pdata[slot];
    pthread_mutex_unlock((pthread_mutex_t *)&program->lock);
    return name;
}

size_t program_global_count(const Program *program) {
    pthread_mutex_lock((pthread_mutex_t *)&program->lock);
    size_t count = g_hash_table_size(program->globals);
    pthread_mutex_unlock((pthread_mutex_t *)&program->lock);
    return count;
}

bool code_fail(CodeError *error, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    error->span = span;
    g_vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    const char *cut;
    if (!g_utf8_validate(error->message, -1, &cut)) error->message[cut - error->message] = '\0';
    return false;
}

Node *node_new(const Code *code, NodeKind kind, const char *name, Span span) {
    Node *node = program_allocate(code->program, 1, sizeof(Node));
    *node = (Node){
        .kind = kind, .name = name ? program_intern(code->program, name) : NULL, .code = code, .span = span};
    return node;
}

static Code *parse(Program *program, const char *text, const char *origin, CodeError *error) {
    Code *code = program_allocate(program, 1, sizeof(Code));
    code->program = program;
    code->text = g_string_chunk_insert(program->names, text);
    code->origin = program_intern(program, origin ? origin : "");
    return parse_code(code, error) ? code : NULL;
}

/* ---- Builtins ---- */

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
    Code *code = parse(program, text, builtin->name, error);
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

static bool add_signature(Program *program, const Builtin *builtin, bool checked, CodeError *error) {
    if (program_builtin(program, builtin->name))
        return code_fail(error, (Span){0}, "there is already a function named '%s'", builtin->name);
    Signature *signature = program_allocate(program, 1, sizeof(Signature));
    signature->builtin = builtin;
    if (checked && !declare(program, signature, error)) return false;
    g_hash_table_insert(program->signatures, (char *)builtin->name, signature);
    return true;
}

bool program_add_builtin(Program *program, const Builtin *builtin, CodeError *error) {
    return add_signature(program, builtin, true, error);
}

Program *program_new(const Topic *const *topics) {
    Program *program = g_new0(Program, 1);
    program->blocks = g_ptr_array_new_with_free_func(g_free);
    program->names = g_string_chunk_new(4096);
    program->signatures = g_hash_table_new(g_str_hash, g_str_equal);
    program->globals = g_hash_table_new(g_str_hash, g_str_equal);
    program->global_names = g_ptr_array_new_with_free_func(g_free);
    program->preparing = g_ptr_array_new();
    pthread_mutexattr_t recursive;
    pthread_mutexattr_init(&recursive);
    pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&program->lock, &recursive);
    pthread_mutexattr_destroy(&recursive);
    program_global(program, GLOBAL_NEVER_SET);

    CodeError error;
    for (; *topics; topics++)
        for (size_t i = 0; i < (*topics)->count; i++)
            if (!add_signature(program, &(*topics)->builtins[i], false, &error)) g_error("%s", error.message);
    return program;
}

void program_free(Program *program) {
    if (!program) return;
    g_ptr_array_unref(program->preparing);
    g_ptr_array_unref(program->blocks);
    g_string_chunk_free(program->names);
    g_hash_table_unref(program->signatures);
    g_hash_table_unref(program->globals);
    g_ptr_array_unref(program->global_names);
    pthread_mutex_destroy(&program->lock);
    g_free(program);
}

/* ---- Code ---- */

static void describe(Code *code) {
    g_autofree char *canonical = node_deparse(code->root);
    code->canonical = g_string_chunk_insert(code->program->names, canonical);
    usage_find(code);
}

const Code *program_compile(Program *program, const char *text, const char *origin, CodeError *error) {
    Code *code = parse(program, text, origin, error);
    if (!code || !resolve_code(code, error)) return NULL;
    describe(code);
    code->statements = program_allocate(program, code->root->count + 1, sizeof(Code *));
    for (size_t i = 0; i < code->root->count; i++) {
        Code *statement = program_keep(program, code, 1, sizeof(Code));
        statement->root = code->root->children[i].node;
        statement->statements = program_keep(program, &statement, 1, sizeof(Code *));
        describe(statement);
        code->statements[i] = statement;
    }
    return code;
}

const char *code_text(const Code *code) {
    return code->text;
}

const char *code_origin(const Code *code) {
    return code->origin;
}

const char *code_canonical(const Code *code) {
    return code->canonical;
}

const NameUse *code_reads(const Code *code, size_t *count) {
    *count = code->read_count;
    return code->reads;
}

const char *const *code_writes(const Code *code) {
    return code->writes;
}

const Code *const *code_statements(const Code *code) {
    return code->statements;
}
