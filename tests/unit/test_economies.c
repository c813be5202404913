/* The work and the memory that the evaluator saves must never show in a result. */
#include "tests/unit/language.h"

#include <glib.h>

#define NORMAL "function(x) -sum(x^2) / 2"
#define SUMMARY "c(length(x), sum(x), length(c(names(x), colnames(x))), runif(1))"

TEST(economies, a_field_taken_at_once_is_that_of_the_whole_result) {
    enum { REPLICATES = 9 };
    const char *cases[][2] = {
        {"t.test(rnorm(5))", "p.value"},
        {"t.test(rnorm(5), rnorm(4))", "conf.int"},
        {"t.test(rnorm(5))", "conf"},
        {"t.test(rnorm(4 + rbinom(1, 1, 0.5)))", "stat"},
        {"metropolis(" NORMAL ", c(a = 0, b = 1), 30)", "acceptance"},
        {"metropolis(" NORMAL ", c(a = 0, b = 1), 30)", "d"},
        {"adaptive_metropolis(" NORMAL ", c(a = 0, b = 1), 200)", "scale"},
        {"adaptive_independence_sampler(" NORMAL ", c(a = 0, b = 1), 200)", "centre"},
        {"nuts(" NORMAL ", c(0, 1), 30)", "evaluations"},
        {"gibbs(list(a = metropolis_update(function(s) -s$a^2)), list(a = 0), 30)", "acceptance"},
        {"parallel_tempering(" NORMAL ", 0, 30, 1:3)", "swap_acceptance"},
        {"simulated_tempering(" NORMAL ", 0, 30, 1:3)", "temperature"},
        {"ising_gibbs(0.3, matrix(1, 3, 3), 5, keep = 'sums')", "acceptance"},
        {"reversible_jump(" NORMAL ", 0, 30, list(function(x) x + rnorm(1)))", "acceptance"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *call = cases[i][0], *field = cases[i][1];
        g_autofree char *direct = g_strdup_printf("x <- %s$%s; " SUMMARY, call, field);
        g_autofree char *kept = g_strdup_printf("f <- %s; x <- f$%s; " SUMMARY, call, field);
        g_autofree double *first = language_numbers(direct, REPLICATES, 4);
        g_autofree double *second = language_numbers(kept, REPLICATES, 4);
        for (size_t k = 0; k < REPLICATES * 4; k++)
            CHECK(first[k] == second[k] && first[0] > 0, "%s", direct);
    }
}

TEST(economies, only_a_value_that_nothing_else_holds_is_overwritten) {
    const char *functions[] = {"exp", "cumsum", "asinh"};
    const char *uses[] = {"@(x)",
                          "@((x))",
                          "@(identity(x))",
                          "@(l$a)",
                          "@(l[[1]])",
                          "@(as.numeric(x))",
                          "@(x <- x + 0)",
                          "@(if (x[1] > 0) x else l$a)",
                          "sapply(l, @)",
                          "do.call(@, unname(l))",
                          "(function(...) @(...))(x)"};
    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++)
        for (size_t j = 0; j < G_N_ELEMENTS(uses); j++) {
            g_autoptr(GString) code = g_string_new(NULL);
            g_string_printf(code,
                            "x <- rnorm(3); l <- list(a = x + 0); before <- x + 0; result <- %s\n"
                            "all(x == before, l$a == before, result == @(before + 0))",
                            uses[j]);
            g_string_replace(code, "@", functions[i], 0);
            CHECK_TRUE(code->str);
        }
    CHECK_TRUE("total <- 0; for (i in 1:3) total <- total + sqrt(16); total == 12");
    CHECK_TRUE("tryCatch(sqrt(-runif(1)), warning = function(w) TRUE)");
}
