#include "harness/language/program.h"

#include "harness/language/compiler.h"

const Builtin *program_builtin(const Program *program, const char *name) {
    const Signature *signature = g_hash_table_lookup(program->signatures, name);
    return signature ? signature->builtin : NULL;
}

bool program_add_builtin(Program *program, const Builtin *builtin, CodeError *error) {
    return signature_add(program, builtin, true, error);
}

Program *program_new(const Topic *const *topics) {
    Program *program = g_new0(Program, 1);
    program->blocks = g_ptr_array_new_with_free_func(g_free);
    program->names = g_string_chunk_new(4096);
    program->signatures = g_hash_table_new(g_str_hash, g_str_equal);
    program->globals = g_hash_table_new(g_str_hash, g_str_equal);
    program->global_names = g_ptr_array_new_with_free_func(g_free);
    program->preparing = g_ptr_array_new();
    program->set_from_afar = g_hash_table_new(NULL, NULL);
    pthread_mutexattr_t recursive;
    pthread_mutexattr_init(&recursive);
    pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&program->lock, &recursive);
    pthread_mutexattr_destroy(&recursive);
    program_global(program, GLOBAL_NEVER_SET);

    CodeError error;
    for (; *topics; topics++)
        for (size_t i = 0; i < (*topics)->count; i++)
            if (!signature_add(program, &(*topics)->builtins[i], false, &error)) g_error("%s", error.message);
    return program;
}

void program_free(Program *program) {
    if (!program) return;
    g_ptr_array_unref(program->preparing);
    g_hash_table_unref(program->set_from_afar);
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
    Code *code = code_parse(program, text, origin, error);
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
