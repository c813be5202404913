#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "harness/cli/print.h"
#include "harness/library/library.h"
#include "harness/study/engine.h"
#include "harness/study/excerpt.h"
#include "harness/study/study.h"

static const Code *compile(Program *program, const char *text) {
    CodeError mistake;
    const Code *code = program_compile(program, text, "eval", &mistake);
    if (code && code_check(code, (const char *const[]){NULL}, &mistake)) return code;
    g_autofree char *excerpt = excerpt_new(text, mistake.span);
    cli_fail(STATUS_BAD_INPUT, "line %zu: %s\n%s", excerpt_line(text, mistake.span.offset), mistake.message,
             excerpt);
    return NULL;
}

static ExitStatus evaluate(const Program *program, const Code *code, uint64_t seed, bool json) {
    Interpreter *interpreter = engine_interpreter(program, LIMITS_DEFAULT);
    interpreter_open_scope(interpreter);
    interpreter_set_streams(interpreter, (StreamKey){{seed, 0}}, 0);
    Outcome outcome = interpreter_run(interpreter, code, 1);
    if (outcome.succeeded) {
        g_autoptr(GString) text = g_string_new(NULL);
        (json ? print_json : print_value)(text, interpreter_lane(interpreter, outcome.value, 0));
        cli_print("%s%s", text->str, json ? "\n" : "");
    } else {
        cli_fail(STATUS_BAD_INPUT, "%s", outcome.messages[0]);
    }
    interpreter_close_scope(interpreter);
    interpreter_free(interpreter);
    return outcome.succeeded ? STATUS_FINE : STATUS_BAD_INPUT;
}

static char *read_standard_input(void) {
    GString *text = g_string_new(NULL);
    char block[4096];
    for (size_t count; text->len <= STUDY_FILE_BYTES_MAX && (count = fread(block, 1, sizeof block, stdin));)
        g_string_append_len(text, block, (gssize)count);
    return g_string_free(text,
                         ferror(stdin) || text->len > STUDY_FILE_BYTES_MAX || strlen(text->str) < text->len);
}

static ExitStatus run_eval(const Invocation *invocation) {
    static const char *const formats[] = {"text", "json", NULL};
    uint64_t seed = 1;
    int format = 0;
    if (!option_count(invocation, "seed", 0, SEED_MAX, &seed) ||
        !option_choice(invocation, "format", formats, &format))
        return STATUS_BAD_INPUT;
    const char *operand = invocation->operands[0];
    g_autofree char *text = strcmp(operand, "-") == 0 ? read_standard_input() : g_strdup(operand);
    if (!text || !g_utf8_validate(text, -1, NULL))
        return cli_fail(STATUS_BAD_INPUT, "the code must be UTF-8 text of at most %d MB",
                        STUDY_FILE_BYTES_MAX >> 20);

    Program *program = program_new(library_topics());
    const Code *code = compile(program, text);
    ExitStatus status = code ? evaluate(program, code, seed, format == 1) : STATUS_BAD_INPUT;
    program_free(program);
    return status;
}

const Command eval_command = {
    .name = "eval",
    .operands = "CODE",
    .least = 1,
    .most = 1,
    .summary = "Evaluates code, or standard input for -, and prints its value.",
    .options = (const Option[]){{"seed", "S", "the seed of its random numbers (default 1)"},
                                {"format", "text|json", "as R prints it (the default), or with every digit"},
                                {0}},
    .run = run_eval,
};
