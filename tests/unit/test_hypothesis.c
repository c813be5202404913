/* The classical tests in batches and on degenerate data. Their values are in the conformance fixture. */
#include "tests/unit/language.h"

#include <glib.h>

TEST(hypothesis, t_tests_give_the_same_bits_in_a_batch) {
    static const char *const inputs[] = {"rnorm(8)", "rbinom(8, 1, 0.85)",
                                         "ifelse(runif(8) < 0.05, NA, rnorm(8))",
                                         "rnorm(8, 20 * runif(1), runif(1)^9)"};
    static const char *const calls[] = {"t.test(x, mu = rnorm(1), alternative = 'less')",
                                        "t.test(x, rexp(5))",
                                        "t.test(1:8, x, paired = TRUE)",
                                        "t.test(x, 1:3, var.equal = TRUE)",
                                        "t.test(x ~ g, data.frame(g = rep(1:2, 4)))",
                                        "t.test(x + rnorm(8) ~ rbinom(8, 1, 0.5))",
                                        "t.test(v ~ g, data.frame(v = x, g = rep(1:2, 4))[runif(8) < 0.9, ])",
                                        "wilcox.test(x ~ rep(1:2, 4))",
                                        "kruskal.test(x ~ rep(1:4, 2))"};
    for (size_t i = 0; i < G_N_ELEMENTS(inputs); i++)
        for (size_t k = 0; k < G_N_ELEMENTS(calls); k++) {
            g_autofree char *code = g_strdup_printf("x <- %s; list(%s, runif(1))", inputs[i], calls[k]);
            CHECK_SAME_BITS(code);
        }
    /* Here the formula makes the first draw of all. */
    CHECK_SAME_BITS("list(t.test(1:8 ~ sample(rep(1:2, 4))), runif(1))");
    CHECK_SAME_BITS("f <- function(g = sample(rep(1:2, 4)), y = 1:8) t.test(y ~ g); list(f(), runif(1))");
    CHECK_SAME_BITS("n <- 0; g <- sample(rep(1:2, 4)); list(t.test((1:8 + (n <<- n + 1)) ~ g), n)");
    CHECK_TRUE(
        "x <- rnorm(8); g <- rep(1:2, 4); t.test(x ~ g)$p.value == t.test(x[g == 1], x[g == 2])$p.value");
}

TEST(hypothesis, degenerate_data_fail_with_their_cause) {
    CHECK_FAILS("t.test(rnorm(1))", "not enough 'x' observations");
    CHECK_FAILS("t.test(rnorm(3), c(1, NA))", "not enough 'y' observations");
    CHECK_FAILS("t.test(rep(rnorm(1), 7))", "data are essentially constant");
    CHECK_FAILS("t.test(numeric(5))", "data are essentially constant");
    CHECK_FAILS("t.test(c(rnorm(3), Inf))", "infinite");
    CHECK_FAILS("t.test(rnorm(4) ~ rep(1:2, 2), paired = TRUE)", "which observations are pairs");
    CHECK_FAILS("a <- b <- 1:4; t.test(rnorm(4) ~ a + b)", "response ~ group");
    CHECK_FAILS("t.test(c('a', 'b'))", "'x'");
    CHECK_FAILS("cor.test(rnorm(5), rep(0.1, 5))", "standard deviation is zero");
    CHECK_FAILS("cor.test(1:4, 1e200 * rnorm(4))", "too large");
    CHECK_FAILS("shapiro.test(1e200 * rnorm(4))", "too large");
    CHECK_FAILS("shapiro.test(1e-200 * rnorm(4))", "identical");
    CHECK_FAILS("var.test(rep(1, 3), rep(2, 3))", "constant");
    CHECK_FAILS("kruskal.test(rep(1, 4), c(1, 1, 2, 2))", "constant");
    CHECK_FAILS("wilcox.test(rep(1, 4), conf.int = TRUE)", "zero or tied");
    CHECK_FAILS("ks.test(1:3, function(q) q)", "must give probabilities");
    CHECK_FAILS("fisher.test(matrix(1:6, 2))", "only 2 by 2");
}

TEST(hypothesis, approximations_warn_as_in_r) {
    CHECK_TRUE("tryCatch(chisq.test(diag(2)), warning = function(w) TRUE)");
    CHECK_TRUE("tryCatch(wilcox.test(c(1, 1, 2)), warning = function(w) TRUE)");
    CHECK_TRUE("tryCatch(chisq.test(diag(2) + 9)$p.value > 0, warning = function(w) FALSE)");
}

/* Exact values, and five standard errors of 2,000 tables. */
TEST(hypothesis, simulated_p_values_approach_the_exact_ones) {
    CHECK_TRUE("abs(chisq.test(matrix(c(3, 1, 1, 3), 2), simulate.p.value = TRUE, B = 2e3)$p.value - 34 / "
               "70) < 5 * sqrt(0.25 / 2e3)");
    CHECK_TRUE("abs(chisq.test(2 * diag(3), simulate.p.value = TRUE, B = 2e3)$p.value - 1 / 15) < 5 * sqrt(1 "
               "/ 15 / 2e3)");
    CHECK_TRUE("abs(chisq.test(c(8, 2), simulate.p.value = TRUE, B = 2e3)$p.value - 112 / 1024) < 5 * "
               "sqrt(0.11 / 2e3)");
}

/* Given the ties, 'less' is 'greater' with the samples exchanged. */
TEST(hypothesis, smirnov_p_values_respect_direction_under_ties) {
    CHECK_TRUE("x <- rpois(9, 2); y <- rpois(5, 1)\n"
               "abs(ks.test(x, y, alternative = 'less')$p.value - ks.test(y, x, alternative = "
               "'greater')$p.value) < 1e-14");
}
