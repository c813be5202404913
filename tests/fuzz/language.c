/* Parses and evaluates code. Each replicate of a batch must come out as it does alone, on any instruction
 * set. */
#include "harness/cli/print.h"
#include "harness/language/interpreter.h"
#include "harness/library/library.h"
#include "harness/study/excerpt.h"
#include "tests/fuzz/target.h"

#include <stdio.h>

enum { BATCH = 3 };

/* Describes the replicates from `first` on, and leaves NULL for each when a limit is passed. */
static void run(Interpreter *in, const Code *code, size_t first, size_t count, char **descriptions) {
    interpreter_open_scope(in);
    interpreter_set_lanes(in, count, SIZE_MAX);
    interpreter_set_streams(in, (StreamKey){{1, 2}}, first);
    Outcome outcome = interpreter_run(in, code, lanes_below(count));
    for (size_t lane = 0; !outcome.halt && lane < count; lane++) {
        GString *text = g_string_new(NULL);
        if (outcome.succeeded >> lane & 1) {
            const Value *value = interpreter_lane(in, outcome.value, lane);
            if (first == 0 && count == 1) print_value(text, value);
            print_json(g_string_truncate(text, 0), value);
        } else {
            g_string_append(text, outcome.messages[lane]);
        }
        descriptions[first + lane] = g_string_free(text, FALSE);
    }
    interpreter_close_scope(in);
}

/* printf's own words for what is not finite, unless the code brought them in itself. */
static bool has_c_spelling(const char *message, const char *code) {
    return (strstr(message, "nan") || strstr(message, "inf")) &&
           g_regex_match_simple("\\b(nan|inf)\\b", message, 0, 0) &&
           !g_regex_match_simple("nan|inf|tolower", code, 0, 0);
}

static void compare_widths(const Program *program, const Code *code, const char *text) {
    Interpreter *in = interpreter_new(program, kernels_select(NULL), LIMITS_DEFAULT, NULL);
    char *together[BATCH] = {0}, *alone[BATCH] = {0};
    run(in, code, 0, BATCH, together);
    run(in, code, 0, 1, alone);
    interpreter_free(in);
    in = interpreter_new(program, kernels_select("portable"), LIMITS_DEFAULT, NULL);
    if (together[BATCH - 1]) run(in, code, BATCH - 1, 1, alone);
    for (size_t i = 0; i < BATCH; i++) {
        if (together[i] && alone[i] && strcmp(together[i], alone[i]) != 0) {
            fprintf(stderr, "WIDTHS DIFFER: %.300s in a batch, but %.300s alone\n", together[i], alone[i]);
            abort();
        }
        if (alone[i] && has_c_spelling(alone[i], text)) {
            fprintf(stderr, "NOT AS R WRITES IT: %.300s\n", alone[i]);
            abort();
        }
        g_free(together[i]);
        g_free(alone[i]);
    }
    interpreter_free(in);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    g_autofree char *text = g_strndup((const char *)data, size);
    if (!text || !g_utf8_validate(text, -1, NULL)) return 0;
    Program *program = program_new(library_topics());
    CodeError error;
    const Code *code = program_compile(program, text, "fuzz", &error);
    if (code && code_check(code, NULL, &error))
        compare_widths(program, code, text);
    else
        g_free(excerpt_new(text, error.span));
    program_free(program);
    return 0;
}
