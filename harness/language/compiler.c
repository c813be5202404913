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
