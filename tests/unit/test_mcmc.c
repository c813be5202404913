#include "estimators/mcmc/rows.h"
#include "tests/unit/chance.h"
#include "tests/unit/invariance.h"

#include <glib.h>

#define NORMAL "function(x) -sum(x^2) / 2"
#define COVARIANCE "matrix(c(3, 3, 3, 4), 2)"
#define MASS "matrix(c(4 / 3, -1, -1, 1), 2)"
#define LOG_NORMAL_STEP "function(x) c(x[1] * exp(rnorm(1)), x[2] + rnorm(1))"
#define WIDE_PROPOSAL "function() c(4 * rexp(1), 3 + 3 * rnorm(1))"
#define SECOND_GIVEN_FIRST "function(x) rnorm(1, x[1])"

static const char *const samplers[] = {
    "metropolis(log_target, start, 20, scale = 1.5)",
    "metropolis(log_target, start, 20, scale = c(1, 2), burn_in = 5, thin = 3)",
    "metropolis(log_target, start, 20, scale = 2 * " COVARIANCE ")",
    "metropolis(log_target, start, 20, scale = runif(1, 1, 2))",
    "metropolis_hastings(log_target, start, 20, function(x) x + runif(2, -2, 2))",
    "metropolis_hastings(log_target, start, 20, " LOG_NORMAL_STEP ", function(to, from) -log(to[1]))",
    "independence_sampler(log_target, start, 20, " WIDE_PROPOSAL
    ", function(x) -x[1] / 4 - (x[2] - 3)^2 / 18)",
    "hit_and_run(log_target, start, 20, scale = 2)",
    "hit_and_run(log_target, start, 20, scale = " COVARIANCE ")",
    "componentwise_metropolis(log_target, start, 10, scale = c(2, 2.5))",
    "componentwise_metropolis(log_target, start, 10, scale = 2, scan = 'random')",
    "adaptive_metropolis(log_target, start, 20, scale = 1.5, adapt = 'burn_in')",
    "adaptive_independence_sampler(log_target, c(3, 3), 150, scale = 3, burn_in = 100, adapt = 'burn_in')",
    "adaptive_independence_sampler(log_target, start, 400, scale = 3)",
    "adaptive_metropolis(log_target, start, 2000, scale = 1.5, thin = 2000)",
    "mala(log_target, start, 20, scale = 1, gradient = gradient)",
    "mala(log_target, start, 20, scale = " COVARIANCE ")",
    "hmc(log_target, start, 6, step = 0.7, leaps = 4, gradient = gradient, jitter = 0.5)",
    "hmc(log_target, start, 6, step = 0.6, leaps = 3, gradient = gradient, mass = " MASS ")",
    "hmc(log_target, start, 6, step = 0.5, leaps = 3, mass = c(0.5, 2))",
    "nuts(log_target, start, 6, burn_in = 0, gradient = gradient, step = 0.8)",
    "nuts(log_target, start, 6, burn_in = 0, gradient = gradient, step = 0.3, max_depth = 3, mass = " MASS
    ")",
    "slice_sampler(log_target, start, 5, width = c(1, 4))",
    "slice_sampler(log_target, start, 10, width = 0.5, max_widths = 3)",
    "slice_sampler(log_target, start, 10, width = 2, type = 'metropolised')",
    "gibbs(list(metropolis_update(log_target, 2), " SECOND_GIVEN_FIRST "), start, 10)",
    "gibbs(list(slice_update(log_target, 2), " SECOND_GIVEN_FIRST "), start, 5, scan = 'random')",
    "gibbs(list(b = function(s) rnorm(1, s$a), a = metropolis_update(function(s) log_target(c(s$a, s$b)), "
    "2)), "
    "list(a = start[1], b = start[2]), 10, scan = 'random')",
    "gibbs(list(x = metropolis_update(function(s) log_target(s$x), " COVARIANCE ")), list(x = start), 10)",
    /* The exact conditional of the first coordinate, by rejection from a gamma. */
    "gibbs(list(function(x) { repeat { a <- sum(rexp(3)); if (rexp(1) > (x[2] - a)^2 / 2) break }; a "
    "}, " SECOND_GIVEN_FIRST "), start, 1)",
};

TEST(mcmc, samplers_keep_their_target) {
    for (size_t i = 0; i < G_N_ELEMENTS(samplers); i++) CHECK_INVARIANT(samplers[i]);
}

TEST(mcmc, invariance_fails_without_the_hastings_ratio) {
    CHECK_NOT_INVARIANT("metropolis_hastings(log_target, start, 20, " LOG_NORMAL_STEP ")");
    CHECK_NOT_INVARIANT("independence_sampler(log_target, start, 20, " WIDE_PROPOSAL ", function(x) 0)");
    CHECK_NOT_INVARIANT("unadjusted_langevin(log_target, start, 20, scale = 0.7, gradient = gradient)");
}

TEST(mcmc, samplers_give_the_same_bits_at_every_width) {
    for (size_t i = 0; i < G_N_ELEMENTS(samplers); i++) {
        g_autofree char *code = g_strconcat(INVARIANCE_TARGET, samplers[i], NULL);
        CHECK_SAME_BITS(code);
    }
    CHECK_SAME_BITS(INVARIANCE_TARGET "nuts(log_target, start, 30, gradient = gradient)");
    CHECK_SAME_BITS(INVARIANCE_TARGET "unadjusted_langevin(log_target, start, 30)");
    CHECK_SAME_BITS(
        INVARIANCE_TARGET
        "if (runif(1) < 0.5) nuts(log_target, start, 10) else slice_sampler(log_target, start, 5)");
    CHECK_SAME_BITS("metropolis(function(x) -x^2 / 2 + rnorm(1), 0, 30)");
    CHECK_SAME_BITS("metropolis(function(x) log(2 - x), 0, 5)");
    CHECK_SAME_BITS("metropolis(" NORMAL ", numeric(1 + (runif(1) < 0.5)), 5)");
    CHECK_SAME_BITS("metropolis(function(s) -sum(s$a^2), list(a = numeric(1 + (runif(1) < 0.5))), 5)");
}

TEST(mcmc, rates_match_closed_forms) {
    CHECK_MEAN("metropolis(" NORMAL ", rnorm(1), 200, scale = 2.38)$acceptance", 1024,
               2 / G_PI * atan(2 / 2.38));
    CHECK_MEAN("metropolis(" NORMAL ", rnorm(1), 200, scale = matrix(4))$acceptance", 1024, 0.5);
    CHECK_MEAN("mala(" NORMAL ", rnorm(1), 200, scale = 1.5)$acceptance", 1024,
               2 / G_PI * atan(8 / (1.5 * 1.5 * 1.5)));
    CHECK_MEAN(
        "independence_sampler(function(x) -x, rexp(1), 200, function() rexp(1, 0.5), function(x) -x / 2)"
        "$acceptance",
        1024, 2.0 / 3);
    /* Unadjusted, the chain is an autoregression with variance 1 / (1 - scale^2 / 4). */
    CHECK_MEAN("mean(unadjusted_langevin(" NORMAL ", 0, 200, scale = 1, burn_in = 50)$draws^2)", 1024,
               4.0 / 3);
    /* A mass of 1 / 4 doubles the step. */
    CHECK_MEAN("hmc(" NORMAL ", rnorm(1), 200, step = 1, leaps = 1, mass = 0.25)$acceptance", 1024, 0.5);
    CHECK_MEAN("hmc(" NORMAL ", rnorm(1), 200, step = 1, leaps = 1, mass = matrix(0.25))$acceptance", 1024,
               0.5);
}

TEST(mcmc, driver_burns_in_thins_and_counts) {
    const char *counter =
        "walk <- function(...) metropolis_hastings(function(x) 0, 0, propose = function(x) x + 1, ...)\n";
    g_autofree char *code = g_strconcat(counter,
                                        "fit <- walk(iterations = 12, burn_in = 2, thin = 3)\n"
                                        "all(fit$draws == c(5, 8, 11), dim(fit$draws) == c(3, 1), "
                                        "fit$acceptance == 1, fit$evaluations == 13, "
                                        "fit$gradient_evaluations == 0)",
                                        NULL);
    CHECK_TRUE(code);
    CHECK_TRUE("metropolis_hastings(function(x) ifelse(x > 6, -Inf, 0), 0, 12, function(x) x + 1, burn_in = "
               "4)$acceptance == 0.25");
    CHECK_TRUE("fit <- hmc(" NORMAL ", c(0, 0), 10, leaps = 3, gradient = function(x) -x)\n"
               "fit$gradient_evaluations == 31 && fit$evaluations == 31 && fit$divergences == 0");
    CHECK_TRUE("mala(" NORMAL ", c(0, 0), 10)$evaluations == 11 * 5");
    CHECK_TRUE("nrow(nuts(" NORMAL ", 0, 21)$draws) == 11");
    CHECK_TRUE("identical(colnames(metropolis(function(x) -x['a']^2 - x['b']^2, c(a = 0, b = 0), 2)$draws), "
               "c('a', 'b'))");
    CHECK_TRUE("ncol(metropolis(function(x) -sum(x[2, ]^2, x[1, ]^2), matrix(0, 2, 3), 2)$draws) == 6");
}

TEST(mcmc, gibbs_uses_each_new_value_at_once) {
    CHECK_TRUE("fit <- gibbs(list(function(x) x[2] + 1, function(x) 2 * x[1]), c(0, 0), 2)\n"
               "all(fit$draws == c(1, 3, 2, 6), fit$evaluations == 4, fit$acceptance == 1)");
    CHECK_TRUE("fit <- gibbs(list(b = function(s) s$b + s$a, a = function(s) sum(s$b), c = function(s) 9),\n"
               "             list(a = 1, b = c(1, 2), c = 0), 1, keep = c('b', 'a'))\n"
               "all(fit$draws == c(2, 3, 5), colnames(fit$draws) == c('b[1]', 'b[2]', 'a'))");
    CHECK_MEAN("gibbs(list(function(x) x[1] + 1, function(x) 0, function(x) 0), c(0, 0, 0), 1, "
               "'random')$draws[1] == 0",
               1024, 8.0 / 27);
    CHECK_MEAN("gibbs(list(a = function(s) 0, b = metropolis_update(function(s) -s$b^2 / 2, 2)),\n"
               "      list(a = 0, b = 50), 400, burn_in = 300)$block_acceptance[['b']]",
               512, 0.5);
}

TEST(mcmc, adaptation_learns_the_target_and_can_stop) {
#define SHAPED "function(x) -sum(x * (" MASS " %*% x)) / 2"
    CHECK_TRUE("scale <- adaptive_metropolis(" SHAPED ", c(0, 0), 20000, scale = 0.1)$scale\n"
               "all(abs(scale / (2.38^2 / 2) / " COVARIANCE " - 1) < 0.2)");
    CHECK_TRUE("fit <- adaptive_independence_sampler(" SHAPED ", c(5, -5), 10000, scale = 6)\n"
               "all(abs(fit$scale / " COVARIANCE " - 1) < 0.2, abs(fit$centre) < 0.2)");
    CHECK_TRUE("all(abs(adaptive_metropolis(" SHAPED ", c(0, 0), 50, " COVARIANCE
               ", adapt = 'burn_in')$scale - " COVARIANCE ") < 1e-12)");
    CHECK_TRUE("nuts(" NORMAL ", 0, 20, burn_in = 0, step = 0.3)$step == 0.3");
    CHECK_TRUE("fit <- nuts(function(x) -sum(x^2) * 5000, rnorm(20) / 100, 1000, gradient = function(x) "
               "-10000 * x)\n"
               "abs(fit$acceptance - 0.82) < 0.1 && fit$step < 0.02 && fit$divergences == 0");
    CHECK_TRUE("abs(slow_down_factor(diag(c(1, 4)), diag(2)) - 2 * 1.25 / 1.5^2) < 1e-12");
    CHECK_TRUE("abs(slow_down_factor(3 * " COVARIANCE ", " COVARIANCE ") - 1) < 1e-12");
}

TEST(mcmc, divergences_are_counted_not_failed) {
    CHECK_TRUE("fit <- hmc(function(x) -x^4, 1, 20, step = 50, leaps = 500, burn_in = 5)\n"
               "fit$divergences == 15 && fit$acceptance == 0 && all(fit$draws == 1)");
    CHECK_TRUE("nuts(function(x) -x^4, 1, 20, burn_in = 0, step = 50)$divergences == 20");
    CHECK_TRUE("fit <- nuts(" NORMAL ", 0, 10, burn_in = 0, step = 1e-4, max_depth = 2)\n"
               "fit$saturated == 10 && fit$leaps == 3");
}

TEST(mcmc, gradients_are_checked) {
    CHECK_FAILS("mala(" NORMAL ", c(1, 2), 5, gradient = function(x) c(-x[1], -2 * x[2]))",
                "at (1, 2): element 2 is -4, but differences give -2");
    CHECK_FAILS("hmc(" NORMAL ", 0, 5, gradient = function(x) x)",
                "the gradient is not that of the log density");
    CHECK_FAILS("nuts(" NORMAL ", c(0, 0), 5, gradient = function(x) -x[2:1])", "the gradient is not that");
    CHECK_FAILS("mala(" NORMAL ", c(0, 0), 5, gradient = function(x) -x[1])", "the gradient");
    CHECK_FAILS("mala(" NORMAL ", 0, 500, gradient = function(x) ifelse(x > 1, NaN, -x))",
                "the gradient is NaN at (");
    /* A kink, an edge of the support, a large constant and a tiny scale raise no false alarm. */
    CHECK_TRUE(
        "mala(function(x) -abs(x), 0, 5, gradient = function(x) ifelse(x > 0, -1, 1))$evaluations == 6");
    CHECK_TRUE("mala(function(x) ifelse(x < 0, -Inf, -x), 0, 5, gradient = function(x) -1)$evaluations == 6");
    CHECK_TRUE("mala(function(x) 1e12 - x^2 / 2, 0.3, 5, gradient = function(x) -x)$evaluations == 6");
    CHECK_TRUE(
        "mala(function(x) -(1e7 * x)^4, 1e-7, 5, 1e-7, gradient = function(x) -4e28 * x^3)$evaluations == 6");
}

TEST(mcmc, faults_name_their_cause) {
    CHECK_FAILS("metropolis(function(x) ifelse(x[1] > 0, 0, -Inf), c(-1.5, 2), 5)",
                "outside the target's support: the log density is -Inf at (-1.5, 2)");
    CHECK_FAILS("metropolis_hastings(function(x) sqrt(2 - x), 0, 5, function(x) x + 1)",
                "the log density is NaN at (3)");
    CHECK_FAILS("metropolis(function(x) -log(abs(x)), 0, 5)", "the log density is +Inf at (0)");
    CHECK_FAILS("metropolis(function(x) -x^2, c(0, 0), 5)", "the log density");
    CHECK_FAILS("metropolis(" NORMAL ", c(0, NA), 5)", "init is missing or infinite");
    CHECK_FAILS("metropolis(" NORMAL ", numeric(0), 5)", "init must be numbers");
    CHECK_FAILS("metropolis(" NORMAL ", list(1, 2), 5)", "a different name for each item");
    CHECK_FAILS("metropolis(" NORMAL ", 0, 5, burn_in = 5)", "the iterations include the burn-in");
    CHECK_FAILS("metropolis(" NORMAL ", 0, 5, thin = 6)", "no draw is left");
    CHECK_FAILS("metropolis(" NORMAL ", 0, 5, scale = 0)", "scale must be positive");
    CHECK_FAILS("metropolis(" NORMAL ", c(0, 0, 0), 5, scale = 1:2)", "one for each coordinate");
    CHECK_FAILS("metropolis(" NORMAL ", c(0, 0, 0), 5, scale = " COVARIANCE ")", "3 by 3");
    CHECK_FAILS("metropolis(" NORMAL ", c(0, 0), 5, scale = matrix(c(1, 0, 0.5, 1), 2))", "symmetric");
    CHECK_FAILS("metropolis(" NORMAL ", c(0, 0), 5, scale = matrix(c(0.1, 0.3, 0.3, 0.9), 2))",
                "positive definite");
    CHECK_FAILS("hmc(" NORMAL ", 0, 5, mass = -1)", "mass must be positive");
    CHECK_FAILS("hmc(" NORMAL ", 0, 5, jitter = 2)", "jitter must lie");
    CHECK_FAILS("nuts(" NORMAL ", 0, 5, max_depth = 99)", "max_depth must be at most");
    CHECK_FAILS("nuts(" NORMAL ", 0, 5, step = c(1, 2))", "step must be one number");
    CHECK_FAILS("unadjusted_langevin(" NORMAL ", 1, 500, scale = 3, gradient = function(x) -x)", "exploded");
    CHECK_FAILS("metropolis_hastings(" NORMAL ", 1, 5, function(x) NA)",
                "the proposal is missing or infinite at (1)");
    CHECK_FAILS("independence_sampler(" NORMAL ", 1, 5, function() 2, function(x) -Inf)",
                "a point that it proposed");
    CHECK_FAILS("n <- 0; slice_sampler(function(x) -1e3 * (n <<- n + 1), 0, 5)",
                "the slice has shrunk to nothing");
    CHECK_FAILS("gibbs(list(function(x) 1), c(0, 0), 5)", "1 conditionals for the 2 parts");
    CHECK_FAILS("gibbs(list(a = function(s) 1), list(a = 0, b = 0), 5)", "no conditional for b");
    CHECK_FAILS("gibbs(list(z = function(s) 1), list(a = 0), 5)",
                "'z' in conditionals is not a name in init");
    CHECK_FAILS("gibbs(list(a = function(s) 1), list(a = c(0, 0)), 5)", "the conditional of a");
    CHECK_FAILS("gibbs(list(a = function(s) NaN), list(a = 0), 5)", "the draw of a is missing or infinite");
    CHECK_FAILS("gibbs(list(a = 1), list(a = 0), 5)", "must be a function");
    CHECK_FAILS("gibbs(list(a = function(s) 1), list(a = 0), 5, keep = 'b')", "'b' in keep");
}

TEST(mcmc, tally_counts_each_lane) {
    Tally tally = {0};
    for (LaneMask mask = 0; mask < 1000; mask++) tally_add(&tally, mask | lane_bit(63));
    CHECK_NEAR(tally_count(&tally, 0), 500, 0);
    CHECK_NEAR(tally_count(&tally, 9), 1000 - 512, 0);
    CHECK_NEAR(tally_count(&tally, 10), 0, 0);
    CHECK_NEAR(tally_count(&tally, 63), 1000, 0);
}
