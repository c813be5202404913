#include "tests/unit/language.h"

#include <glib.h>
#include <math.h>

/* The fixture's draws take a while to make, so one program computes every case. */
TEST(diagnostics, equal_posterior_coda_and_stats) {
    g_autofree char *text = test_fixture("diagnostics.txt");
    if (!*text) return;
    g_auto(GStrv) paragraphs = g_strsplit(g_strchomp(text), "\n\n", 2);
    g_auto(GStrv) cases = g_strsplit(paragraphs[1], "\n", 0);
    g_autoptr(GString) program = g_string_new(paragraphs[0]);
    g_string_append(program, "\ngap <- function(x, y) {\n"
                             "  if (length(x) != length(y) || any(is.na(x) != is.na(y))) return(Inf)\n"
                             "  max(0, abs(x - y) / pmax(1e-3, abs(y)), na.rm = TRUE)\n"
                             "}\n"
                             "gaps <- NULL\n");
    size_t count = g_strv_length(cases);
    for (size_t i = 0; i < count; i++) {
        g_auto(GStrv) sides = g_strsplit(cases[i], "\t", 2);
        g_string_append_printf(program, "gaps <- c(gaps, gap(c(%s), c(%s)))\n", sides[0], sides[1]);
    }
    g_string_append(program, "gaps");
    g_autofree double *gaps = language_numbers(program->str, 1, count);
    CHECK(count > 200, "only %zu cases", count);
    for (size_t i = 0; i < count; i++) CHECK(gaps[i] < 1e-8, "off by %g: %.200s", gaps[i], cases[i]);
}

TEST(diagnostics, useless_draws_give_missing_values) {
    CHECK_TRUE("is.na(esjd(c(1, Inf, 2)))");
    const char *const draws[] = {"rep(0.1, 200)", "c(rnorm(199), NA)", "c(Inf, rnorm(199))", "1",
                                 "numeric(0)"};
    for (size_t i = 0; i < G_N_ELEMENTS(draws); i++) {
        g_autofree char *code = g_strdup_printf(
            "x <- %s\n"
            "all(is.na(c(ess(x), ess(x, 'bulk'), ess(x, 'tail'), autocorrelation_time(x), mcse(x), mcse(x, "
            "'naive'),\n"
            "  mcse(x, 'spectral'), mcse(x, 'batch_means'), rhat(list(x, x)), rhat(x, 'split'), geweke(x),\n"
            "  rhat(list(x, x), 'classic'), interval_ratio(list(x, x)), split_ks(x)$p.value,\n"
            "  if (length(x) > 0) c(cusum(x)$hairiness, riemann_sum(x, dnorm)),\n"
            "  if (length(x) > 1) raftery_lewis(x, accuracy = 0.05)$total)))",
            draws[i]);
        CHECK_TRUE(code);
    }
    CHECK_TRUE("is.na(raftery_lewis(1:4000)$total)");
    CHECK_TRUE("rhat(cbind(rep(0, 50), 1), 'classic') == Inf");
    CHECK_TRUE("esjd(rep(1, 10)) == 0");
}

#define FIT "metropolis(function(x) -sum(x^2) / 2, c(a = 0, b = 0), 101)"

TEST(diagnostics, take_results_matrices_and_lists) {
    CHECK_TRUE("fit <- " FIT "\nidentical(ess(fit), c(a = ess(fit$draws[, 1]), b = ess(fit$draws[, 2])))");
    CHECK_TRUE("one <- " FIT "; two <- " FIT "\n"
               "rhat(list(one, two$draws))[['b']] == rhat(cbind(one$draws[, 2], two$draws[, 2]))");
    CHECK_TRUE("length(rhat(" FIT ")) == 2");
    CHECK_TRUE("x <- rnorm(50); y <- rnorm(50); identical(ess(data.frame(x, y)), ess(cbind(x, y)))");
    CHECK_TRUE("x <- runif(100) < 0.5; ess(x) == ess(x + 0)");
    CHECK_TRUE("x <- rnorm(100); abs(ess(x + 1e9) / ess(x) - 1) < 1e-4");
    CHECK_TRUE("identical(batch_means(1:9), list(estimate = 5, se = sqrt(3), df = 2))");
}

TEST(diagnostics, give_the_same_bits_at_every_width) {
    CHECK_SAME_BITS(
        "fit <- " FIT "; fits <- list(fit, " FIT ")\n"
        "list(ess(fit), ess(fits, 'tail'), mcse(fits, 'spectral'), batch_means(fit), esjd(fit), rhat(fits),\n"
        "  interval_ratio(fits), geweke(fit), split_ks(fit), cusum(fit$draws[, 1]), acf(fit$draws))");
    CHECK_SAME_BITS("chains <- list(rnorm(20 + (runif(1) < 0.5)), rnorm(20)); c(esjd(chains), rhat(chains))");
}

TEST(diagnostics, faults_name_their_cause) {
    CHECK_FAILS("Box.test(matrix(rnorm(40), 20))", "one series");
    CHECK_FAILS("ess('a')", "draws must be a numeric vector or matrix");
    CHECK_FAILS("rhat(list(1:10, 1:11))", "the same numbers of rows and columns");
    CHECK_FAILS("rhat(replicate(3, matrix(rnorm(20), 10)))", "give several chains as a list");
    CHECK_FAILS("ess(1:10, 'median')", "type");
    CHECK_FAILS("geweke(list(1:10, 1:10))", "takes one chain");
    CHECK_FAILS("geweke(1:10, 0.6, 0.6)", "overlap");
    CHECK_FAILS("raftery_lewis(rnorm(100))", "at least 3746 draws");
    CHECK_FAILS("interval_ratio(cbind(1:9, 1:9), 1)", "'level' must be between 0 and 1");
    CHECK_FAILS("cusum(cbind(1:9, 1:9))", "one quantity");
    CHECK_FAILS("riemann_sum(1:9, function(x) -x)", "negative");
    CHECK_FAILS("acf(c(1, NA, 3))", "missing values");
    CHECK_FAILS("acf(1:9, -1)", "lag.max must be at least 0");
}
