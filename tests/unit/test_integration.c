#include "tests/unit/chance.h"
#include "tests/unit/designs.h"

#include <math.h>

/* The share of 2000 intervals that hold the truth is 95%, to within 4.5 binomial standard errors: a
 * false-alarm rate of 7e-6. So a standard error that is wrong by a quarter fails. */
static void check_coverage(const char *fit, double truth) {
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_autofree char *code =
        g_strconcat("fit <- ", fit, "\nabs(fit$estimate - ", g_ascii_dtostr(digits, sizeof digits, truth),
                    ") <= fit$se * if (is.null(fit$df)) qnorm(0.975) else qt(0.975, fit$df)", NULL);
    CHECK_CHANCE(code, 2000, 0.95);
}

#define OVER_A_BOX(points)                                                                                   \
    "monte_carlo_integrate(function(x, k) x[, 1]^k * exp(x[, 2]), c(1, -1), c(3, 0.5), 1100, '" points       \
    "', k = 2)"

TEST(integration, integrals_cover_the_truth) {
    const double truth = 26.0 / 3 * (exp(0.5) - exp(-1));
    check_coverage(OVER_A_BOX("random"), truth);
    check_coverage(OVER_A_BOX("antithetic"), truth);
    check_coverage(OVER_A_BOX("sobol"), truth);
    check_coverage(OVER_A_BOX("halton"), truth);
}

TEST(integration, variance_reduction_covers_the_truth) {
    check_coverage("antithetic_variates(exp, runif(300), 0.5)", exp(1) - 1);
    check_coverage("{ u <- runif(300); control_variates(1 / (1 + u), u, 0.5) }", log(2));
}

#define GAMMA_FROM_EXPONENTIAL(offset, normalise)                                                            \
    "importance_sampling(sqrt, function(x) 2 * log(x) - x + " offset ", function(n) rexp(n, 0.3),\n"         \
    "    function(x) log(0.3) - 0.3 * x, 400, " normalise ")"

TEST(integration, importance_sampling_covers_the_truth) {
    check_coverage(GAMMA_FROM_EXPONENTIAL("0", "FALSE"), tgamma(3.5));
    check_coverage(GAMMA_FROM_EXPONENTIAL("-5000", "TRUE"), tgamma(3.5) / 2);
    check_coverage("with(" GAMMA_FROM_EXPONENTIAL(
                       "5000", "TRUE") ", list(estimate = log_constant, se = log_constant_se))",
                   5000 + log(2));
}

TEST(integration, blocks_add_up_to_the_mean_of_all_points) {
    CHECK_TRUE(NEAR "seen <- NULL; fit <- monte_carlo_integrate(function(x) { seen <<- c(seen, x); 1e6 + x "
                    "}, 2, 5, 1025)\n"
                    "near(c(fit$estimate, fit$se, fit$evaluations, length(seen)),\n"
                    "    c(3 * (1e6 + mean(seen)), 3 * sd(seen) / sqrt(1025), 1025, 1025), 1e-9)");
    CHECK_TRUE("fit <- monte_carlo_integrate(function(x) 3 * x, 2, 4, 11, 'antithetic')\n"
               "abs(fit$estimate - 18) < 1e-13 && fit$se < 1e-13 && fit$evaluations == 10");
}

TEST(integration, control_variates_are_a_regression) {
    CHECK_TRUE(NEAR
               "a <- runif(20); b <- rnorm(20); y <- exp(a) + b^3\n"
               "fit <- control_variates(y, cbind(a, b), c(0.5, 0)); a <- a - 0.5; model <- lm(y ~ a + b)\n"
               "near(c(fit$estimate, fit$slopes, fit$se^2, fit$df, fit$reduction),\n"
               "    c(coef(model), vcov(model)[1, 1], 17, var(y) * 17 / sum(residuals(model)^2)))");
}

TEST(integration, weights_follow_their_definition) {
    CHECK_TRUE(NEAR "fit <- importance_sampling(function(x) cbind(root = sqrt(x), one = 1),\n"
                    "    function(x) dexp(x, log = TRUE), function(n) c(1, rnorm(n - 1, 1, 2)),\n"
                    "    function(x) dnorm(x, 1, 2, log = TRUE), 50)\n"
                    "w <- dexp(fit$draws) / dnorm(fit$draws, 1, 2); h <- w * sqrt(abs(fit$draws))\n"
                    "near(c(fit$weights, fit$ess, fit$estimate[c('root', 'one')], fit$se),\n"
                    "    c(w / sum(w), sum(w)^2 / sum(w^2), mean(h), mean(w), c(sd(h), sd(w)) / sqrt(50)))");
}

TEST(integration, plain_points_are_the_known_ones) {
    CHECK_TRUE(NEAR
               "near(halton_points(5, 3, FALSE), c(c(0, 4, 2, 6, 1) / 8, c(0, 3, 6, 1, 4) / 9, 0:4 / 5))");
    CHECK_TRUE("all(sobol_points(8, 2, FALSE) * 8 == c(0, 4, 6, 2, 3, 7, 5, 1, 0, 4, 2, 6, 3, 7, 1, 5))");
}

TEST(integration, randomised_sobol_points_are_still_a_net) {
    CHECK_TRUE("p <- sobol_points(64, 40)\n"
               "boxes <- function(k) length(unique(floor(p[, 1] * 2^k) + 64 * floor(p[, 2] * 2^(6 - k))))\n"
               "all(sapply(0:6, boxes) == 64, apply(floor(64 * p), 2, sort) == 0:63, p > 0, p < 1)");
}

TEST(integration, each_randomised_point_is_uniform) {
    /* The false-alarm rate is 1e-6 a replicate. */
    CHECK_TRUE("uniform <- function(points) {\n"
               "    cells <- replicate(800, sum(floor(4 * points(6, 2)[6, ]) * c(1, 4)) + 1)\n"
               "    sum((tabulate(cells, 16) - 50)^2 / 50) < qchisq(1 - 5e-7, 15) }\n"
               "uniform(sobol_points) && uniform(halton_points)");
}

TEST(integration, discrepancies_equal_outside_values) {
    /* From scipy.stats.qmc.discrepancy with 'L2-star', and the root of that with 'CD'. */
    CHECK_TRUE(
        NEAR
        "p <- rbind(c(0.1, 0.7, 0.3), c(0.4, 0.2, 0.9), c(0.8, 0.5, 0.6), c(0.35, 0.95, 0.05))\n"
        "near(c(discrepancy(p), discrepancy(p, 'centred')), c(0.10987215104884193, 0.2892706259626949))");
    CHECK_TRUE(
        NEAR
        "x <- (10:1 - 0.5) / 10; near(c(discrepancy(x), discrepancy(x, 'star')), c(1 / sqrt(1200), 0.05))");
    /* Against every box, open and closed, with a corner on the points' coordinates. Rounding makes ties. */
    CHECK_TRUE(NEAR "x <- round(runif(9), 1); y <- round(runif(9), 1); worst <- 0\n"
                    "for (a in c(x, 1)) for (b in c(y, 1))\n"
                    "    worst <- max(worst, a * b - mean(x < a & y < b), mean(x <= a & y <= b) - a * b)\n"
                    "near(discrepancy(cbind(x, y), 'star'), worst)");
}

TEST(integration, lanes_give_the_same_bits) {
    CHECK_SAME_BITS(
        "sapply(c('random', 'antithetic', 'sobol', 'halton'), function(points)\n"
        "    unlist(monte_carlo_integrate(function(x) exp(x[, 1] * x[, 2]), 0, c(1, 2), 1030, points)))");
    CHECK_SAME_BITS("monte_carlo_integrate(function(x) log(x), -0.01, 1, 70)");
    CHECK_SAME_BITS("if (runif(1) < 0.5) c(sobol_points(5, 2), runif(1)) else halton_points(3, 2)");
    CHECK_SAME_BITS("antithetic_variates(function(z, k) exp(k * z), rnorm(9), k = runif(1))");
    CHECK_SAME_BITS(GAMMA_FROM_EXPONENTIAL("0", "FALSE"));
}

TEST(integration, misuse_fails_with_its_cause) {
    CHECK_FAILS("monte_carlo_integrate(function(x) x[1] * x[2], 0, c(1, 1))", "many points at once");
    CHECK_FAILS("monte_carlo_integrate(function(x) factor(x > 0.5))", "must give numbers, not a factor");
    CHECK_FAILS("monte_carlo_integrate(dnorm, 0, Inf)", "limits must be finite");
    CHECK_FAILS("monte_carlo_integrate(sin, 1, 0)", "below its upper");
    CHECK_FAILS("monte_carlo_integrate(sin, 1:2, 3:5)", "each of the 3 dimensions");
    CHECK_FAILS("monte_carlo_integrate(sin, n = 1)", "at least two");
    CHECK_FAILS("monte_carlo_integrate(log, -1, 1)", "missing, infinite");
    CHECK_FAILS("monte_carlo_integrate(sin, points = 'sobol', randomisations = 1)", "two randomisations");
    CHECK_FAILS("monte_carlo_integrate(rowSums, 0, rep(1, 41), 64, 'sobol')", "at most 40");
    CHECK_FAILS("antithetic_variates(exp, 1)", "at least two");
    CHECK_FAILS("control_variates(rnorm(9), rep(1, 9), 1)", "constant");
    CHECK_FAILS("control_variates(c(1:8, NA), rnorm(9), 0)", "missing");
    CHECK_FAILS("control_variates(1:9, rnorm(8), 0)", "a row for each");
    CHECK_FAILS("discrepancy(c(0.5, 2))", "between 0 and 1");
    CHECK_FAILS("discrepancy(sobol_points(4, 3), 'star')", "one or two dimensions");
}

#define FROM_UNIFORM(f, log_density)                                                                         \
    "importance_sampling(" f ", function(x) " log_density ", runif, function(x) 0 * x, 50)"

TEST(integration, unusable_weights_fail_with_their_cause) {
    CHECK_FAILS(FROM_UNIFORM("sin", "log(x > 2)"), "weights are all zero");
    CHECK_FAILS(FROM_UNIFORM("sin", "log(x - 2)"), "log density is missing");
    CHECK_FAILS(FROM_UNIFORM("sin", "sum(x)"), "a number for each");
    CHECK_FAILS(FROM_UNIFORM("sin", "x - 5000"), "too small to hold");
    CHECK_FAILS(FROM_UNIFORM("function(x) x / 0", "x"), "function is missing, infinite");
    CHECK_FAILS("importance_sampling(sin, sin, rnorm, function(x) dexp(x, log = TRUE))", "its own draws");
    CHECK_FAILS(FROM_UNIFORM("function(x) factor(x > 0.5)", "0 * x"), "must return a number for each");
    CHECK_FAILS("importance_sampling(sin, sin, function(n) 1, sin)", "n numbers");
}

TEST(integration, a_tiny_estimate_keeps_its_standard_error) {
    CHECK_TRUE("fit <- " FROM_UNIFORM(
        "function(x) 1e-200 * x", "0 * x") "\n"
                                           "abs(1e200 * fit$se / (sd(fit$draws) / sqrt(50)) - 1) < 1e-12");
}
