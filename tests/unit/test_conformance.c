/* The language against R's own answers, which tests/fixtures/conformance/answers.R wrote. */
#include "harness/language/interpreter.h"
#include "harness/library/library.h"
#include "tests/unit/language.h"

#include <glib.h>
#include <math.h>

#define FOLDER FIXTURES "/conformance/"

/* Relative, so that far tails count. It leaves room for a few hundred roundings taken in another order. */
static const double tolerance = 1e-12;

static void describe_string(GString *out, const char *text) {
    g_string_append(out, text ? "\"" : "NA");
    for (const char *at = text; at && *at; at++)
        g_string_append_printf(out, (unsigned char)*at <= ' ' ? "\\%03o" : "%c", *at);
    g_string_append(out, text ? "\"" : "");
}

static void describe_number(GString *out, Type type, double number) {
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    if (isnan(number))
        g_string_append(out, type == TYPE_LOGICAL || number_is_na(number) ? "NA" : "NaN");
    else if (isinf(number))
        g_string_append(out, number > 0 ? "Inf" : "-Inf");
    else
        g_string_append(out, g_ascii_formatd(digits, sizeof digits, "%.15g", number + 0.0));
}

static void describe(GString *out, const Value *value) {
    static const char *const modes[] = {"NULL", "logical[ ", "numeric[ ", "character[ ", "list[ "};
    static const char *const keys[] = {"names", "dim", "dimnames", "levels", "class"};
    g_string_append(out, value_is_vector(value) ? modes[value->type] : "function");
    if (value->type == TYPE_NULL || !value_is_vector(value)) return;
    for (size_t i = 0; i < value->length; i++) {
        if (value->type == TYPE_LIST) describe(out, value->items[i]);
        if (value->type == TYPE_STRING) describe_string(out, value->strings[i]);
        if (value_is_numeric(value)) describe_number(out, value->type, value->numbers[i]);
        g_string_append_c(out, ' ');
    }
    g_string_append_c(out, ']');
    for (size_t i = 0; i < ATTRIBUTE_COUNT; i++) {
        if (!value->attributes[i] || !value->attributes[i]->length) continue;
        g_string_append_printf(out, " %s: ", keys[i]);
        describe(out, value->attributes[i]);
    }
}

/* The description of what the code gives, or "error: " and the message. */
static char *answer(Program *program, const char *text) {
    CodeError error;
    const Code *code = program_compile(program, text, "test", &error);
    if (!code || !code_check(code, NULL, &error)) return g_strconcat("error: ", error.message, NULL);
    Interpreter *in = interpreter_new(program, kernels_select(NULL), LIMITS_DEFAULT, NULL);
    interpreter_open_scope(in);
    interpreter_set_streams(in, (StreamKey){{1, 2}}, 0);
    Outcome outcome = interpreter_run(in, code, 1);
    GString *out = g_string_new("");
    if (outcome.succeeded)
        describe(out, interpreter_lane(in, outcome.value, 0));
    else
        g_string_append_printf(out, "error: %s", outcome.messages[0]);
    interpreter_close_scope(in);
    interpreter_free(in);
    return g_string_free(out, FALSE);
}

static bool words_agree(const char *ours, const char *theirs) {
    char *our_end, *their_end;
    double a = g_ascii_strtod(ours, &our_end), b = g_ascii_strtod(theirs, &their_end);
    if (strcmp(ours, theirs) == 0) return true;
    return !*our_end && !*their_end && isfinite(b) && fabs(a - b) <= tolerance * fabs(b);
}

static bool answers_agree(const char *ours, const char *theirs) {
    if (strcmp(theirs, "error") == 0) return g_str_has_prefix(ours, "error: ");
    g_auto(GStrv) a = g_strsplit(ours, " ", -1);
    g_auto(GStrv) b = g_strsplit(theirs, " ", -1);
    size_t i = 0;
    while (a[i] && b[i] && words_agree(a[i], b[i])) i++;
    return !a[i] && !b[i];
}

/* The lines of a file of the folder that are neither empty nor comments. */
static GPtrArray *lines_of(const char *stem, const char *extension) {
    g_autofree char *path = g_strconcat("conformance/", stem, extension, NULL), *text = test_fixture(path);
    g_auto(GStrv) all = g_strsplit(text, "\n", -1);
    GPtrArray *lines = g_ptr_array_new_with_free_func(g_free);
    for (char **line = all; *line; line++)
        if (**line && **line != '#') g_ptr_array_add(lines, g_strdup(*line));
    return lines;
}

static size_t check_topic(Program *program, const char *stem) {
    g_autoptr(GPtrArray) codes = lines_of(stem, ".txt");
    g_autoptr(GPtrArray) answers = lines_of(stem, ".answers");
    for (size_t i = 0; i < codes->len; i++) {
        const char *code = codes->pdata[i], *line = i < answers->len ? answers->pdata[i] : "";
        if (!CHECK(g_str_has_prefix(line, code) && line[strlen(code)] == '\t', "%s.answers is stale", stem))
            break;
        const char *theirs = line + strlen(code) + 1;
        g_autofree char *ours = answer(program, code);
        if (!CHECK(answers_agree(ours, theirs), "%s\n      R: %s\n buffon: %s", code, theirs, ours)) continue;
        if (strcmp(theirs, "error") == 0)
            CHECK_FAILS(code, "");
        else
            CHECK_SAME_BITS(code);
    }
    return codes->len;
}

TEST(conformance, every_expression_gives_what_r_gives) {
    Program *program = program_new(library_topics());
    g_autoptr(GDir) folder = g_dir_open(FOLDER, 0, NULL);
    size_t count = 0;
    for (const char *name; folder && (name = g_dir_read_name(folder));) {
        if (!g_str_has_suffix(name, ".txt")) continue;
        g_autofree char *stem = g_strndup(name, strlen(name) - strlen(".txt"));
        count += check_topic(program, stem);
    }
    CHECK(count >= 1000, "only %zu expressions were found", count);
    program_free(program);
}

TEST(conformance, the_comparison_tells_answers_apart) {
    CU_ASSERT(answers_agree("numeric[ 1.00000000000001 ]", "numeric[ 1 ]"));
    CU_ASSERT(!answers_agree("numeric[ 0 ]", "numeric[ 1e-300 ]"));
    CU_ASSERT(!answers_agree("numeric[ NaN ]", "numeric[ NA ]"));
    CU_ASSERT(!answers_agree("numeric[ 1 ]", "numeric[ Inf ]"));
    CU_ASSERT(!answers_agree("logical[ 1 ]", "numeric[ 1 ]"));
    CU_ASSERT(!answers_agree("numeric[ 1 ]", "numeric[ 1 ] names: character[ \"a\" ]"));
    CU_ASSERT(!answers_agree("numeric[ 1 ]", "error"));
}

/* Each line of batches.code runs on every kind of input: its lanes agree in shape, or hold ties and both
 * zeros, or hold NA, or differ in length. */
TEST(conformance, batches_give_the_bits_of_single_replicates) {
    static const char *const inputs[] = {"rnorm(12)", "round(rnorm(12))",
                                         "ifelse(runif(12) < 0.05, NA, rnorm(12))",
                                         "rnorm(if (runif(1) < 0.5) 12 else 18)"};
    Program *program = program_new(library_topics());
    g_autoptr(GPtrArray) codes = lines_of("batches", ".code");
    for (size_t i = 0; i < codes->len; i++) {
        for (size_t k = 0; k < G_N_ELEMENTS(inputs); k++) {
            g_autofree char *code = g_strdup_printf(
                "x <- %s; m <- matrix(x, 3); g <- rep_len(c('a', 'b'), length(x)); d <- data.frame(g, x)\n%s",
                inputs[k], (const char *)codes->pdata[i]);
            g_autofree char *alone = k == 0 ? answer(program, code) : g_strdup("");
            if (!CHECK(!g_str_has_prefix(alone, "error"), "%s\ngave %s", code, alone) ||
                !CHECK_SAME_BITS(code))
                break;
        }
    }
    program_free(program);
}
