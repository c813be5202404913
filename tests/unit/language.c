#include "tests/unit/language.h"

#include "harness/language/format.h"
#include "harness/language/interpreter.h"
#include "harness/library/library.h"

#include <glib.h>
#include <math.h>

/* Fills no vector evenly. */
enum { BATCH = 13 };

/* What a test sees of one replicate: its value, or else its message. */
typedef void Observer(void *context, size_t replicate, const Value *value, const char *message);

static Program *program;

static const Code *compile(const char *text, CodeError *error) {
    if (!program) program = program_new(library_topics());
    const Code *code = program_compile(program, text, "test", error);
    return code && code_check(code, NULL, error) ? code : NULL;
}

static void run(const Code *code, const Kernels *kernels, size_t replicates, size_t width, Observer *observe,
                void *context) {
    Interpreter *in = interpreter_new(program, kernels, LIMITS_DEFAULT, NULL);
    for (size_t first = 0; first < replicates;) {
        size_t count = MIN(width, replicates - first);
        interpreter_open_scope(in);
        interpreter_set_lanes(in, count, (size_t)256 << 20);
        interpreter_set_streams(in, (StreamKey){{2025, 515}}, first);
        Outcome outcome = interpreter_run(in, code, lanes_below(count));
        if (outcome.halt == HALT_TOO_WIDE) width = 1;
        for (size_t lane = 0; outcome.halt != HALT_TOO_WIDE && lane < count; lane++) {
            bool succeeded = outcome.succeeded >> lane & 1;
            observe(context, first++, succeeded ? interpreter_lane(in, outcome.value, lane) : NULL,
                    succeeded ? NULL : outcome.messages[lane]);
        }
        interpreter_close_scope(in);
    }
    interpreter_free(in);
}

static void write_value(GString *text, const Value *value) {
    static const char *const types[] = {"null", "logical", "number",  "string",
                                        "list", "closure", "builtin", "split"};
    g_string_append_printf(text, "%s(", types[value->type]);
    for (size_t i = 0; i < value->length; i++) {
        char digits[NUMBER_TEXT_SIZE];
        if (value->type == TYPE_LIST) write_value(text, value->items[i]);
        if (value->type == TYPE_STRING) g_string_append(text, value->strings[i] ? value->strings[i] : "<NA>");
        if (value_is_numeric(value) && isnan(value->numbers[i]))
            g_string_append(text, "NA");
        else if (value_is_numeric(value))
            g_string_append(text, g_ascii_formatd(digits, sizeof digits, "%.17g", value->numbers[i]));
        if (i + 1 < value->length) g_string_append_c(text, ' ');
    }
    g_string_append_c(text, ')');
    for (size_t i = 0; i < ATTRIBUTE_COUNT; i++) {
        if (!value->attributes[i]) continue;
        g_string_append_printf(text, "@%zu:", i);
        write_value(text, value->attributes[i]);
    }
}

static void describe(void *lines, size_t replicate, const Value *value, const char *message) {
    (void)replicate;
    GString *text = g_string_new(value ? "" : "error: ");
    if (value)
        write_value(text, value);
    else
        g_string_append(text, message);
    g_ptr_array_add(lines, g_string_free(text, FALSE));
}

/* A line for each replicate of a batch, and then for each alone. */
static GPtrArray *outcomes(const char *text, size_t replicates) {
    GPtrArray *lines = g_ptr_array_new_with_free_func(g_free);
    CodeError error;
    const Code *code = compile(text, &error);
    if (code) run(code, kernels_select(NULL), replicates, replicates, describe, lines);
    if (code) run(code, kernels_select(NULL), replicates, 1, describe, lines);
    if (!code) describe(lines, 0, NULL, error.message);
    return lines;
}

bool language_check_true(const char *code, const char *file, unsigned line) {
    g_autoptr(GPtrArray) lines = outcomes(code, 3);
    const char *wrong = NULL;
    for (guint i = 0; i < lines->len; i++)
        if (!g_str_has_prefix(lines->pdata[i], "logical(1)")) wrong = lines->pdata[i];
    return test_check(!wrong, file, line, "%.900s gave %.900s", code, wrong ? wrong : "");
}

bool language_check_fails(const char *code, const char *part, const char *file, unsigned line) {
    g_autoptr(GPtrArray) lines = outcomes(code, 3);
    const char *wrong = NULL;
    for (guint i = 0; i < lines->len; i++)
        if (!g_str_has_prefix(lines->pdata[i], "error: ") || !strstr(lines->pdata[i], part))
            wrong = lines->pdata[i];
    return test_check(!wrong, file, line, "%.800s should fail with '%s' but gave %.800s", code, part,
                      wrong ? wrong : "");
}

bool language_check_same_bits(const char *text, const char *file, unsigned line) {
    static const char *const paths[] = {"portable", "avx2", "avx512"};
    CodeError error = {0};
    const Code *code = compile(text, &error);
    if (!test_check(code, file, line, "%.900s is refused: %s", text, error.message)) return false;
    g_autoptr(GPtrArray) alone = g_ptr_array_new_with_free_func(g_free);
    run(code, kernels_select("portable"), BATCH, 1, describe, alone);
    for (size_t p = 0; p < G_N_ELEMENTS(paths); p++) {
        g_autoptr(GPtrArray) together = g_ptr_array_new_with_free_func(g_free);
        if (kernels_select(paths[p])) run(code, kernels_select(paths[p]), BATCH, BATCH, describe, together);
        for (guint i = 0; i < together->len; i++)
            if (strcmp(alone->pdata[i], together->pdata[i]) != 0)
                return test_check(false, file, line,
                                  "%.1200s\ngave %.300s alone\nbut  %.300s in lane %u of a batch (%s)", text,
                                  (char *)alone->pdata[i], (char *)together->pdata[i], i, paths[p]);
    }
    return true;
}

typedef struct {
    double *numbers;
    size_t length;
    char fault[400];
} Collection;

static void collect(void *context, size_t replicate, const Value *value, const char *message) {
    Collection *collection = context;
    if (value && value_is_numeric(value) && value->length == collection->length)
        memcpy(collection->numbers + replicate * value->length, value->numbers,
               value->length * sizeof(double));
    else
        g_strlcpy(collection->fault, value ? "a value of another type or length" : message,
                  sizeof collection->fault);
}

double *language_numbers(const char *text, size_t replicates, size_t length) {
    Collection collection = {g_new(double, replicates *length), length, ""};
    for (size_t i = 0; i < replicates * length; i++) collection.numbers[i] = NAN;
    CodeError error;
    const Code *code = compile(text, &error);
    if (code)
        run(code, kernels_select(NULL), replicates, LANES_MAX, collect, &collection);
    else
        collect(&collection, 0, NULL, error.message);
    CHECK(!*collection.fault, "%.1200s gave %s", text, collection.fault);
    return collection.numbers;
}
