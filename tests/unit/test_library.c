/* What holds for every function of the language. */
#include "harness/language/compiler.h"
#include "harness/language/program.h"
#include "harness/language/refusals.h"
#include "harness/library/library.h"
#include "tests/unit/language.h"

#include <glib.h>

static void check_row(const Builtin *row) {
    CHECK(!refusal_reason(row->name), "%s is both defined and refused", row->name);
    if (row->name[0] == '.' && !row->help) return;
    if (!CHECK(row->help && *row->help && row->example && *row->example, "%s lacks help or an example",
               row->name))
        return;
    /* The example of a function whose job is to fail catches the failure itself. */
    g_autofree char *code = g_strdup_printf("{%s\n}\nTRUE", row->example);
    CHECK_TRUE(code);
    CHECK_SAME_BITS(row->example);
}

TEST(library, every_row_has_help_and_an_example_that_runs) {
    for (const Topic *const *topic = library_topics(); *topic; topic++)
        for (size_t i = 0; i < (*topic)->count; i++) check_row(&(*topic)->builtins[i]);
}

/* The example with functions, and responses of formulas, that count their calls, draw and sometimes fail. */
static char *with_side_effects(const char *example) {
    g_autoptr(GRegex) function = g_regex_new("function\\([^()]*\\) ", 0, 0, NULL);
    g_autoptr(GRegex) response = g_regex_new("([\\w$]+) ~", 0, 0, NULL);
    g_autofree char *functions = g_regex_replace(function, example, -1, 0, "\\0if (noted(TRUE)) ", 0, NULL);
    g_autofree char *both = g_regex_replace(response, functions, -1, 0, "noted(\\1) ~", 0, NULL);
    if (strcmp(both, example) == 0) return NULL;
    return g_strdup_printf("calls <- 0\n"
                           "noted <- function(x) {\n"
                           "  calls <<- calls + 1\n"
                           "  if (runif(1) < 0.2 / calls^1.5) stop('failed')\n"
                           "  x\n"
                           "}\n"
                           "list(try({%s\n}), calls, runif(1))",
                           both);
}

TEST(library, code_that_a_function_runs_has_its_effects_once_in_each_lane) {
    size_t tried = 0;
    for (const Topic *const *topic = library_topics(); *topic; topic++)
        for (size_t i = 0; i < (*topic)->count; i++) {
            const char *example = (*topic)->builtins[i].example;
            g_autofree char *code = example ? with_side_effects(example) : NULL;
            tried += code && CHECK_SAME_BITS(code);
        }
    CHECK(tried >= 80, "only %zu examples passed", tried);
}

/* Rows are parsed on first use, so this is where a fault in an internal one shows. */
TEST(library, every_row_can_be_prepared) {
    Program *program = program_new(library_topics());
    for (const Topic *const *topic = library_topics(); *topic; topic++)
        for (size_t i = 0; i < (*topic)->count; i++)
            CU_ASSERT_PTR_NOT_NULL(program_signature(program, (*topic)->builtins[i].name)->value);
    program_free(program);
}

TEST(library, well_known_names_are_refused_with_an_alternative) {
    CHECK_FAILS("set.seed(1)", "\"seed\"");
    CHECK_FAILS("read.csv('a.csv')", "\"data\"");
    CHECK_FAILS("plot(1:3)", "\"figures\"");
    CHECK_FAILS("is.integer(1L)", "one type");
    CU_ASSERT_PTR_NULL(refusal_reason("set"));
    CU_ASSERT_PTR_NULL(refusal_reason("set.seed RNGkind"));
    CU_ASSERT_PTR_NULL(refusal_reason(""));
}

TEST(library, what_base_functions_leave_out_is_refused) {
    CHECK_FAILS("rownames(data.frame(a = 1))", "no row names");
    CHECK_FAILS("data.frame(a = 1, row.names = 'r')", "no row names");
    CHECK_FAILS("attr(scale(1:3), 'scaled:center')", "not supported");
    CHECK_FAILS("structure(1, unit = 'kg')", "not supported");
    CHECK_FAILS("table(c(1, NA), exclude = NULL)", "useNA");
    CHECK_FAILS("filter(data.frame(a = 1), 1)", "subset");
    CHECK_FAILS("as.matrix(data.frame(a = 1, b = 'x'))", "mixes text");
    CHECK_FAILS("aggregate(1:2, list(1:2), range)", "one value");
    CHECK_FAILS("x <- '1'; class(x) <- 'numeric'", "as.numeric");
    CHECK_FAILS("unique(c(1, NA, NA), incomparables = NA)", "not supported");
    CHECK_FAILS("sprintf('%*d', 3, 1)", "not supported");
    CHECK_FAILS("structure(list(a = 1, b = 1:2), class = 'data.frame')", "one length");
    CHECK_FAILS("structure(3, levels = 'a', class = 'factor')", "no level");
    CHECK_FAILS("aggregate(y ~ 1, list(y = 1:2), mean)", "joined by +");
    CHECK_FAILS("aggregate(y ~ a / b, list(y = 1:2, a = 1:2, b = 1:2), mean)", "joined by +");
    CHECK_FAILS("x <- 1:2; levels(x) <- c('a', 'b')", "only a factor");
    CHECK_FAILS("structure(1, levels = 'a')", "only a factor");
    CHECK_FAILS("factor(c(TRUE, FALSE), levels = 0:1)", "as.numeric");
    CHECK_FAILS("stack(list(a = factor('x'), b = 1))", "select columns");
    CHECK_FAILS("lm.wfit(cbind(1:2), 1:2, factor(3:4))", "'weights'");
    CHECK_FAILS("unsplit(list(1:2, 3), c(1, 2, 2))", "do not fit");
    CHECK_FAILS("sprintf('%#x', 255)", "not supported");
}

TEST(library, options_of_r_are_not_taken_for_data) {
    static const char *const codes[] = {"cbind(1:2, deparse.level = 0)",
                                        "cbind(data.frame(a = 1), check.names = FALSE)",
                                        "rbind(data.frame(a = 1), stringsAsFactors = FALSE)",
                                        "rbind(data.frame(a = 1), make.row.names = FALSE)",
                                        "data.frame(a = 1, check.rows = TRUE)",
                                        "aggregate(1:2, list(1:2), sum, drop = TRUE)",
                                        "x <- y <- 1:2; aggregate(y ~ x, FUN = sum, subset = x > 1)",
                                        "interaction(1:2, 1:2, lex.order = TRUE)",
                                        "reorder(1:2, 1:2, sum, order = TRUE)",
                                        "table(1, deparse.level = 0)",
                                        "order(1, method = 'radix')",
                                        "paste0('a', recycle0 = TRUE)",
                                        "stopifnot(exprs = { FALSE; TRUE })"};
    for (size_t i = 0; i < G_N_ELEMENTS(codes); i++) CHECK_FAILS(codes[i], "' is not supported");
    CHECK_FAILS("cbind(data.frame(a = 1), row.names = 'r')", "no row names");
}

TEST(library, printing_gives_nothing_but_evaluates_its_arguments) {
    CHECK_TRUE("k <- 0; step <- function() k <<- k + 1; cat(step()); message(step()); print(step()) == 3");
}

TEST(library, sizes_beyond_the_limits_fail_cleanly) {
    static const char *const codes[] = {"numeric(1e12)",
                                        "rep(1:1000, 1e9)",
                                        "rep(1:2, each = 1e12)",
                                        "seq(0, 1, 1e-14)",
                                        "matrix(0, 1e6, 1e6)",
                                        "array(0, rep(1e4, 4))",
                                        "diag(1e6)",
                                        "combn(100, 50)",
                                        "tabulate(1e12)",
                                        "outer(1:1e5, 1:1e5)",
                                        "table(1:3000, 1:3000, 1:3000)",
                                        "cbind(1:1e6, matrix(0, 0, 1e9))[1]"};
    for (size_t i = 0; i < G_N_ELEMENTS(codes); i++) CHECK_FAILS(codes[i], "");
}

TEST(library, small_arguments_cannot_ask_for_endless_work) {
    static const char *const codes[] = {"diff(1:1e5, differences = 99999)",
                                        "cbind(array(0, c(0, 2e9)))",
                                        "x <- matrix(1, 2, 1e4); lm(1:2 ~ x, subset = rep(1, 1e5))",
                                        "lm(1:1e5 ~ factor(1:1e5))",
                                        "kruskal.test(1:1e5, 1:1e5)",
                                        "chisq.test(rep(1, 2048), simulate.p.value = TRUE, B = 2^53)",
                                        "cor(1:1e5, 1:1e5, method = 'kendall')",
                                        "fft(numeric(100003))"};
    for (size_t i = 0; i < G_N_ELEMENTS(codes); i++) CHECK_FAILS(codes[i], "limit");
}
