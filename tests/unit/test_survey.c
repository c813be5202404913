#include "tests/unit/designs.h"

/* Every estimator on sample `s` against the answers that start with `prefix`. */
#define SAME_AS_SURVEY(s, design, variance, prefix)                                                          \
    "design <- " design "; v <- '" variance "'; y <- " s "_y; x <- " s "_x\n"                                \
    "same <- function(fit, answer) near(c(fit$estimate, fit$se), answer)\n"                                  \
    "all(same(survey_mean(y, design, variance = v), " prefix "_mean),\n"                                     \
    "    same(survey_total(y, design, variance = v), " prefix "_total),\n"                                   \
    "    same(survey_ratio(y, x, design, variance = v), " prefix "_ratio),\n"                                \
    "    same(survey_ratio(y, x, design, 2.1, v), 2.1 * " prefix "_ratio),\n"                                \
    "    same(survey_regression(y, cbind(x, " s "_z), design, c(2.1, 0.1), v), " prefix "_regression),\n"    \
    "    same(survey_mean(y, design, " s "_domain, v), " prefix "_domain_means),\n"                          \
    "    same(survey_total(y, design, " s "_domain, v), " prefix "_domain_totals))"

#define STRATIFIED "list(weight = s_weight, stratum = s_stratum, stratum_size = s_size)"
#define PAIRS "list(weight = p_weight, stratum = p_stratum, stratum_size = p_size)"

TEST(survey, estimators_equal_those_of_the_survey_package) {
    CHECK_AGAINST("survey.txt", SAME_AS_SURVEY("s", STRATIFIED, "linearised", "linearised"));
    CHECK_AGAINST("survey.txt", SAME_AS_SURVEY("s", "list(weight = s_uneven, stratum = s_stratum)",
                                               "linearised", "uneven"));
    CHECK_AGAINST(
        "survey.txt",
        "design <- " STRATIFIED "\n"
        "near(c(survey_mean(s_y, design)$df, survey_mean(s_y, design, s_domain)$df), c(df, domain_df))");
}

TEST(survey, replicate_variances_equal_those_of_the_survey_package) {
    CHECK_AGAINST("survey.txt", SAME_AS_SURVEY("s", STRATIFIED, "jackknife", "jackknife"));
    CHECK_AGAINST("survey.txt", SAME_AS_SURVEY("p", PAIRS, "half-sample", "half"));
    /* For a total, every balanced set of half-samples gives the same answer. */
    CHECK_AGAINST("survey.txt",
                  "near(survey_total(p_y, " PAIRS ", variance = 'half-sample')$se, own_half_total[2])");
    CHECK_AGAINST("survey.txt",
                  "fit <- survey_replicates(function(w, y) sum(w * y) / sum(w * s_x), " STRATIFIED
                  ", y = s_y)\n"
                  "near(c(fit$estimate, fit$se), jackknife_ratio)");
}

TEST(survey, collapsed_strata_give_the_squared_differences_of_pairs) {
    CHECK_TRUE(NEAR
               "design <- collapse_strata(stratified_sample(rep(1:4, c(5, 6, 7, 8)), 1)); y <- rnorm(4)\n"
               "near(survey_total(y, design)$se^2, (5 * y[1] - 6 * y[2])^2 + (7 * y[3] - 8 * y[4])^2)");
    CHECK_TRUE("all(collapse_strata(stratified_sample(rep(1:5, 3), 1))$stratum == c(1, 1, 2, 2, 2))");
}

TEST(survey, a_sample_has_its_sizes_and_weights) {
    CHECK_TRUE(
        "strata <- c('b', 'a', 'b', 'a', 'b', 'b', 'a', 'b'); s <- stratified_sample(strata, c(b = 2, a = "
        "3))\n"
        "all(s$stratum == c('a', 'a', 'a', 'b', 'b'), strata[s$index] == s$stratum, !duplicated(s$index),\n"
        "    s$weight == c(1, 1, 1, 2.5, 2.5), s$stratum_size == c(3, 3, 3, 5, 5))");
    CHECK_TRUE("all(stratified_sample(c(10, 10, 2, 2, 2), 2:1)$stratum == c(2, 2, 10))");
    CHECK_TRUE("length(stratified_sample(factor(c('a', 'a', 'c'), c('a', 'b', 'c')), 1)$index) == 2");
    CHECK_SAME_BITS("stratified_sample(rep(1:3, 10), c(2, 10, 5))$index");
    CHECK_SAME_BITS("stratified_sample(c(0, 1, rbinom(10, 1, 0.3)), 2)$index");
}

TEST(survey, every_sample_is_equally_likely) {
    /* Two of four and one of three make 18 samples. The false-alarm rate is 1e-6 a replicate. */
    CHECK_TRUE("strata <- factor(c(1, 2, 1, 2, 1, 2, 1))\n"
               "counts <- table(replicate(1800, sum(2^stratified_sample(strata, c(2, 1))$index)))\n"
               "length(counts) == 18 && sum((counts - 100)^2 / 100) < qchisq(1 - 1e-6, 17)");
}

TEST(survey, allocations_are_whole_bounded_and_optimal) {
    CHECK_TRUE(
        "identical(stratified_allocation(c(a = 600, b = 300, c = 100), 50), c(a = 30, b = 15, c = 5))");
    CHECK_TRUE("all(stratified_allocation(c(600, 4, 100), 50, 'equal') == c(23, 4, 23))");
    CHECK_TRUE("all(stratified_allocation(c(a = 50, b = 50), 20, 'neyman', c(b = 3, a = 1)) == c(5, 15))");
    CHECK_TRUE("sizes <- c(30, 6, 12); s <- rexp(3); best <- Inf\n"
               "variance <- function(n) sum((sizes * s)^2 / n)\n"
               "for (a in 2:16) for (b in 2:6) if (20 - a - b >= 2 && 20 - a - b <= 12)\n"
               "    best <- min(best, variance(c(a, b, 20 - a - b)))\n"
               "variance(stratified_allocation(sizes, 20, 'neyman', s)) == best");
}

#define SAMPLE "d <- stratified_sample(rep(1:2, 10), 3); y <- rnorm(6)\n"

TEST(survey, a_bad_design_fails_with_its_cause) {
    CHECK_FAILS("stratified_sample(c('a', 'b', 'b'), 2)", "stratum 'a' is smaller than its sample");
    CHECK_FAILS("stratified_sample(c(1, 1, NA), 1)", "unit 3 is missing");
    CHECK_FAILS("stratified_sample(c(1, 1, 2), c(1, 0))", "at least 1");
    CHECK_FAILS("stratified_sample(c(1, 1, 2, 2), 1.5)", "whole number");
    CHECK_FAILS("stratified_sample(1:3, c(1, 1))", "each of the 3 strata");
    CHECK_FAILS("stratified_sample(c('a', 'b'), c(a = 1, c = 1))", "none is 'b'");
    CHECK_FAILS("stratified_sample(c('a', 'b'), c(a = 1))", "each of the 2 strata");
    CHECK_FAILS("stratified_allocation(c(5, 5), 11)", "larger than the population");
    CHECK_FAILS("stratified_allocation(c(5, 5), 6, sd = 1:2)", "'sd' is for type = 'neyman'");
    CHECK_FAILS("stratified_allocation(c(5, 5), 6, 'neyman', factor(c(1, 9)))", "needs 'sd'");
    CHECK_FAILS("survey_mean(1:2, list(weight = factor(c(5, 9)), stratum = c(1, 1)))", "the field 'weight'");
    CHECK_FAILS("stratified_allocation(rep(2^53, 2048), 2^53)", "steps");
    CHECK_FAILS("stratified_allocation(c(5, 5), 3)", "its minimum");
    CHECK_FAILS("stratified_allocation(c(5, 5), 6, 'neyman')", "needs 'sd'");
    CHECK_FAILS("stratified_allocation(c(5, 5), 6, 'neyman', c(1, NA))", "standard deviations");
    CHECK_FAILS("survey_mean(1:2, stratified_sample(rep(1:2, 5), 1))", "only one sampled unit");
    CHECK_FAILS("survey_mean(1:2, list(weight = c(1, 0), stratum = c(1, 1)))", "weights must be positive");
    CHECK_FAILS("survey_mean(1:2, list(weight = 1:2, stratum = c(1, 1), stratum_size = c(1, 1)))",
                "smaller than its sample");
    CHECK_FAILS(SAMPLE "survey_mean(rnorm(20), d)", "each of the 6 sampled units");
    CHECK_FAILS(SAMPLE "survey_mean(c(y[-1], NA), d)", "missing");
    CHECK_FAILS(SAMPLE "survey_mean(y, d, variance = 'half-sample')", "exactly two");
    CHECK_FAILS(SAMPLE "survey_mean(y, d, factor(rep('a', 6), c('a', 'b')))", "domain 'b'");
    CHECK_FAILS(SAMPLE "survey_ratio(y, 0 * y, d)", "denominator is zero");
    CHECK_FAILS(SAMPLE "survey_regression(y, rep(2, 6), d, 1)", "singular");
    CHECK_FAILS(SAMPLE "survey_regression(y, 1:6, d, 1:2)", "x_mean");
    CHECK_FAILS(SAMPLE "survey_replicates(function(w) if (w[2] == 0) stop('my own') else 1, d)", "my own");
}

TEST(survey, small_area_estimates_equal_those_of_the_mixed_model_equations) {
    /* R's optimize places the flat top of the likelihood to about seven digits. */
    CHECK_AGAINST("areas.txt",
                  "fit <- fay_herriot(y, x, psi)\n"
                  "near(c(fit$area_variance, fit$estimate, fit$se^2, fit$coefficients, fit$synthetic),\n"
                  "    c(reml_a, reml, coefficients, cbind(1, x) %*% coefficients), 1e-6)");
    CHECK_AGAINST("areas.txt", "fit <- fay_herriot(y, x, psi, 'moment')\n"
                               "near(c(fit$area_variance, fit$estimate, fit$mse), c(moment_a, moment))");
    CHECK_AGAINST("areas.txt", "fit <- fay_herriot(y, x, psi, area_variance = 2.5)\n"
                               "near(c(fit$estimate, fit$mse, fit$shrinkage), c(known, 2.5 / (2.5 + psi)))");
    CHECK_AGAINST("areas.txt", "near(fay_herriot(peaks_y, NULL, peaks_psi)$area_variance, peaks_a, 1e-6)");
}

TEST(survey, equal_sampling_variances_give_the_closed_form) {
    CHECK_TRUE(NEAR
               "y <- rnorm(8)\n"
               "fits <- sapply(c('REML', 'moment'), function(m) fay_herriot(y, NULL, 1, m)$area_variance)\n"
               "near(fits, rep(max(0, var(y) - 1), 2), 1e-9)");
    CHECK_TRUE(
        NEAR
        "fit <- fay_herriot(rep(2, 5), 1:5, 1); fit$area_variance == 0 && near(fit$estimate, rep(2, 5))");
}

TEST(survey, bad_areas_fail_with_their_cause) {
    CHECK_FAILS("fay_herriot(1:2, 1:2, 1)", "more areas than coefficients");
    CHECK_FAILS("fay_herriot(rnorm(5), rep(1, 5), 1)", "singular");
    CHECK_FAILS("fay_herriot(rnorm(5), 1:5, 0)", "positive");
    CHECK_FAILS("fay_herriot(c(1:4, NA), 1:5, 1)", "direct estimate is missing");
    CHECK_FAILS("fay_herriot(rnorm(5), 1:4, 1)", "a row for each");
    CHECK_FAILS("fay_herriot(rnorm(5), 1:5, 1, area_variance = -1)", "not negative");
    CHECK_FAILS("fay_herriot(rnorm(5) * 1e200, 1:5, 1)", "overflow");
}
