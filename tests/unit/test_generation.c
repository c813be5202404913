#include "estimators/generation/classical.h"
#include "estimators/sorting/order.h"
#include "tests/unit/designs.h"

#include <math.h>

/* Code that gives `length` numbers in each replicate, which should be independent and uniform: usually draws
 * put through their true distribution function. By the Dvoretzky-Kiefer-Wolfowitz inequality, a right sampler
 * fails with a chance below 1e-5. */
static bool is_uniform(const char *code, size_t replicates, size_t length) {
    const size_t n = replicates * length;
    g_autofree double *u = language_numbers(code, replicates, length);
    order_sort(u, n);
    const double bound = sqrt(log(2 / 1e-5) / (2 * (double)n));
    for (size_t i = 0; i < n; i++)
        if (!(fabs(u[i] - ((double)i + 0.5) / (double)n) + 0.5 / (double)n <= bound)) return false;
    return true;
}

#define CHECK_UNIFORM(code) CHECK(is_uniform("n <- 10000\n" code, 4, 10000), "not uniform: %s", code)
#define CHECK_NOT_UNIFORM(code) CHECK(!is_uniform("n <- 10000\n" code, 4, 10000), "not caught: %s", code)

static void check_cycle(Congruential generator, uint64_t seed) {
    uint64_t visited[64] = {0}, step = 0, state = seed;
    for (; !visited[state]; state = (generator.a * state + generator.b) % generator.m)
        visited[state] = ++step;
    const Cycle cycle = congruential_cycle(generator, seed);
    CHECK(cycle.tail == visited[state] - 1 && cycle.period == step - cycle.tail, "a %d, b %d, m %d",
          (int)generator.a, (int)generator.b, (int)generator.m);
}

TEST(generation, periods_equal_those_found_by_walking) {
    for (uint64_t m = 2; m <= 36; m++)
        for (uint64_t a = 0; a < m; a++)
            for (uint64_t b = 0; b < m; b++) check_cycle((Congruential){a, b, m}, (a + 3 * b + 1) % m);
}

TEST(generation, congruential_generators_give_published_values) {
    /* Park and Miller (1988), and POSIX drand48, whose products need more than 64 bits. */
    CHECK_TRUE("congruential(10000, 16807, 0, 2^31 - 1, 1)$states[10000] == 1043618065");
    CHECK_TRUE("congruential_period(16807, 0, 2^31 - 1, 1)$period == 2^31 - 2");
    CHECK_TRUE("congruential_period(25214903917, 11, 2^48, 0)$period == 2^48");
    CHECK_TRUE("congruential(3, 25214903917, 11, 2^48, 0)$states[3] == 11718085204285");
    CHECK_TRUE("congruential_period(2, 0, 2^53, 1)$tail == 53");
    CHECK_FAILS("congruential(1, 1.5, 0, 8, 1)", "'a' must be a whole number");
    CHECK_FAILS("congruential(1, 5, 0, 2^64, 1)", "'m' must be");
    CHECK_FAILS("congruential_period(5, 0, 8, 8)", "'seed' must be");
}

TEST(generation, the_twister_gives_the_uniforms_of_r) {
    CHECK_AGAINST("twister.R",
                  "identical(sapply(seeds, function(s) mersenne_twister(2000, s)$draws[at]), uniforms)");
    CHECK_FAILS("mersenne_twister(1, 2^31)", "'seed' must be");
}

TEST(generation, inversion_fits) {
    CHECK_UNIFORM("pweibull(inversion_sample(n, function(u) sqrt(-log(1 - u)))$draws, 2)");
    CHECK_UNIFORM("plogis(inversion_sample(n, cdf = function(x) exp(x) / (1 + exp(x)))$draws)");
    CHECK_UNIFORM(
        "pgamma(inversion_sample(n, log_density = function(x) 2 * log(x) - x, lower = 0)$draws, 3)");
    CHECK_UNIFORM(
        "x <- discrete_inversion(n, 7 * dpois(0:40, 3), 0:40)$draws; ppois(x, 3) - runif(n) * dpois(x, 3)");
    CHECK_TRUE(
        "all(discrete_inversion(500, c(0, 1, 0, 1, 0), c('a', 'b', 'c', 'd', 'e'))$draws %in% c('b', 'd'))");
}

#define INVERTS(arguments, cdf, tolerance)                                                                   \
    CHECK_TRUE("fit <- inversion_sample(200, " arguments "); x <- fit$draws\n"                               \
               "max(abs(" cdf " - fit$uniforms)) <= " tolerance)

TEST(generation, numerical_inversion_is_as_accurate_as_it_says) {
    INVERTS("cdf = pcauchy", "pcauchy(x)", "1e-15");
    INVERTS("cdf = pexp, lower = 1, upper = 2", "(pexp(x) - pexp(1)) / (pexp(2) - pexp(1))", "1e-14");
    INVERTS("log_density = function(x) -log1p(x^2)", "pcauchy(x)", "fit$accuracy");
    INVERTS("log_density = function(x) -1e5 - (x - 1000)^2 / 2", "pnorm(x, 1000)", "fit$accuracy");
    INVERTS("log_density = function(x) -x^2 * 5e11", "pnorm(x, 0, 1e-6)", "fit$accuracy");
    INVERTS("log_density = function(x) x, upper = -3", "exp(x + 3)", "fit$accuracy");
    INVERTS("log_density = function(x) dunif(x, 2, 3, log = TRUE)", "punif(x, 2, 3)", "fit$accuracy");
    INVERTS("log_density = function(x) -log(x * (1 - x)) / 2, lower = 0, upper = 1", "pbeta(x, 0.5, 0.5)",
            "fit$accuracy");
}

TEST(generation, inversion_refuses_what_is_no_distribution) {
    CHECK_FAILS("inversion_sample(5)", "exactly one");
    CHECK_FAILS("inversion_sample(5, qnorm, lower = 0)", "not to 'quantile'");
    CHECK_FAILS("inversion_sample(5, function(u) 1)", "a number for each");
    CHECK_FAILS("inversion_sample(5, cdf = dnorm)", "must rise from 0 to 1");
    CHECK_FAILS("inversion_sample(5, cdf = function(x) 0.999 * pnorm(x))", "never comes near 1");
    CHECK_FAILS("inversion_sample(5, cdf = function(x) 2 * pnorm(x))", "outside [0, 1]");
    CHECK_FAILS("inversion_sample(500, cdf = function(x) sin(x)^2, lower = 0, upper = 4.5 * pi)",
                "decreases");
    CHECK_FAILS("inversion_sample(5, cdf = pnorm, lower = 8)", "far tail");
    CHECK_FAILS("inversion_sample(5, log_density = function(x) 0 * x)", "no finite integral");
    CHECK_FAILS("inversion_sample(5, log_density = function(x) -log(x), lower = 0, upper = 1)",
                "no finite integral");
    CHECK_FAILS("inversion_sample(5, log_density = function(x) log(x) - x)", "missing");
    CHECK_FAILS("inversion_sample(5, log_density = function(x) log(0 * x))", "zero wherever");
    CHECK_FAILS("discrete_inversion(5, c(1, -1, 1))", "negative");
    CHECK_FAILS("discrete_inversion(5, c(0, 0))", "all zero");
    CHECK_FAILS("discrete_inversion(5, c(1, NA))", "missing");
    CHECK_FAILS("discrete_inversion(5, c(1, 1), 1:3)", "for each probability");
}

TEST(generation, box_muller_pairs_are_independent_normals) {
    CHECK_UNIFORM("z <- matrix(box_muller(2 * n)$draws, 2); pnorm((z[1, ] + 2 * z[2, ]) / sqrt(5))");
    CHECK_UNIFORM("z <- matrix(box_muller(2 * n, 'polar')$draws, 2); pcauchy(z[1, ] / z[2, ])");
    CHECK_UNIFORM("pchisq(colSums(matrix(box_muller(3 * n, 'polar')$draws, 3)^2), 3)");
    CHECK_TRUE("length(box_muller(3)$draws) == 3 && length(box_muller(0, 'polar')$draws) == 0");
}

TEST(generation, mixtures_fit) {
    /* The first half of a sample must fit too: the draws are not grouped by component. */
    CHECK_UNIFORM("x <- mixture_sample(2 * n, c(1, 0, 3), list(runif, rnorm, rexp))$draws[1:n]\n"
                  "punif(x) / 4 + 3 * pexp(x) / 4");
    CHECK_TRUE("fit <- mixture_sample(50, 1:2, list(function(n) cbind(a = rep(1, n), b = 2),\n"
               "    function(n) cbind(rep(2, n), 4)))\n"
               "all(fit$draws[, 'a'] == fit$component, fit$draws[, 'b'] == 2 * fit$component)");
    CHECK_TRUE(
        NEAR
        "near(mixture_log_density(c(-1, 1, 5000), c(1, 3), list(function(x) dexp(x, log = TRUE),\n"
        "    function(x) dexp(x, 2, log = TRUE)))[-1], c(log(exp(-1) / 4 + 1.5 * exp(-2)), -5000 - log(4)))");
    CHECK_FAILS("mixture_sample(5, c(2, -1), list(rnorm, rexp))", "negative");
    CHECK_FAILS("mixture_sample(5, c(0, 0), list(rnorm, rexp))", "all zero");
    CHECK_FAILS("mixture_sample(5, 1, list(rnorm, rexp))", "a function for each weight");
    CHECK_FAILS("mixture_sample(5, 1:2, list(rnorm, 3))", "must be a function");
    CHECK_FAILS("mixture_sample(99, 1:2, list(rnorm, function(n) cbind(1:n, 1)))", "same shape");
}

TEST(generation, a_variance_taken_for_a_standard_deviation_is_caught) {
    CHECK_UNIFORM("pt(box_muller(n)$draws * sqrt(10 / rchisq(n, 10)), 10)");
    CHECK_NOT_UNIFORM("pt(box_muller(n)$draws * 10 / rchisq(n, 10), 10)");
}

/* The half-normal under an exponential. */
#define HALF_NORMAL "function(x) -1e4 - x^2 / 2, rexp, function(x) -x, "

TEST(generation, rejection_fits) {
    CHECK_UNIFORM("pchisq(rejection_sample(n, " HALF_NORMAL "0.5 - 1e4)$draws^2, 1)");
    CHECK_UNIFORM("pchisq(rejection_sample(n, " HALF_NORMAL "1 - 1e4, function(x) -1e4 - x^2)$draws^2, 1)");
    CHECK_UNIFORM("rowSums(rejection_sample(n, function(p) log(rowSums(p^2) < 1),\n"
                  "    function(n) matrix(runif(2 * n, -1, 1), n), function(p) 0 * p[, 1], 0)$draws^2)");
}

TEST(generation, rejection_counts_its_cost) {
    CHECK(is_uniform("k <- rejection_sample(3, " HALF_NORMAL
                     "2 - 1e4)$proposals - 3; p <- sqrt(pi / 2) / exp(2)\n"
                     "pnbinom(k, 3, p) - runif(1) * dnbinom(k, 3, p)",
                     4000, 1),
          "the rejections are not negative binomial");
    CHECK_TRUE(
        "fit <- rejection_sample(99, " HALF_NORMAL "1 - 1e4, function(x) -1e4 - x^2, keep = 1000)\n"
        "verdict <- fit$kept$verdict\n"
        "identical(fit$kept$x[verdict != 'rejected'], fit$draws) && length(verdict) == fit$proposals &&\n"
        "    fit$evaluations == 16 + sum(verdict[-(1:16)] != 'squeezed')");
}

TEST(generation, rejection_refuses_wrong_bounds) {
    CHECK_FAILS("rejection_sample(1, " HALF_NORMAL "0.1 - 1e4)", "envelope is violated");
    CHECK_FAILS("rejection_sample(50, " HALF_NORMAL "0.5 - 1e4, function(x) 0.5 - 1e4 - x)",
                "squeeze is above");
    CHECK_FAILS("rejection_sample(5, " HALF_NORMAL "0, patience = 999)", "nothing was accepted in 999");
    CHECK_FAILS("rejection_sample(5, " HALF_NORMAL "Inf)", "must be finite");
    CHECK_FAILS("rejection_sample(5, log, rnorm, dnorm, 9)", "'log_density' is missing");
    CHECK_FAILS("rejection_sample(5, dnorm, rnorm, function(x) dexp(x, log = TRUE), 9)", "own draws");
    CHECK_FAILS("rejection_sample(5, dnorm, function(n) rnorm(1), dnorm, 9)", "must return n numbers");
    CHECK_FAILS("rejection_sample(5, function(x) stop('mine'), rnorm, dnorm, 9)", "mine");
}

/* Gamma(4.85, 1) from Gamma(4, 4 / 4.85). z is each moment's error in standard errors, and 4.5 of them have a
 * chance below 1e-5. */
#define GAMMA                                                                                                \
    "f <- function(x) dgamma(x, 4.85, log = TRUE); g <- function(x) dgamma(x, 4, 4 / 4.85, log = TRUE)\n"    \
    "draw <- function(f, bound) rejection_sample(1e5, f, function(n) rgamma(n, 4, 4 / 4.85), g, "            \
    "log(bound))$draws\n"                                                                                    \
    "z <- function(y, expected) (mean(y) - expected) / sd(y) * sqrt(length(y))\n"

TEST(generation, a_violated_envelope_shows_only_in_the_variance) {
    g_autofree double *z = language_numbers(
        GAMMA "right <- draw(f, 1.105143041); wrong <- draw(function(x) pmin(f(x), g(x)), 1)\n"
              "c(z(right, 4.85), z((right - 4.85)^2, 4.85), z(wrong, 4.85),\n"
              "  z((wrong - 4.85)^2, 5.046380429), z((wrong - 4.85)^2, 4.85))",
        1, 5);
    for (size_t i = 0; i < 4; i++)
        CHECK(fabs(z[i]) < 4.5, "moment %zu is off by %g standard errors", i, z[i]);
    CHECK(z[4] > 4.5, "the wrong variance passes, at %g standard errors", z[4]);
    CHECK_FAILS(GAMMA "draw(f, 1)", "must be at least 0.09997");
}

#define LOG_GAMMA "function(x) 2 * log(x) - x, "

TEST(generation, adaptive_rejection_fits) {
    CHECK_UNIFORM("pgamma(adaptive_rejection(n, " LOG_GAMMA "c(5, 1), function(x) 2 / x - 1, 0)$draws, 3)");
    CHECK_UNIFORM("pgamma(adaptive_rejection(n, " LOG_GAMMA
                  "c(1, 3, 6), lower = 0, max_points = 4)$draws, 3)");
    CHECK_UNIFORM("pexp(adaptive_rejection(n, function(x) -x, 1:3, lower = 0)$draws)");
    CHECK_UNIFORM("adaptive_rejection(n, function(x) 0 * x, 0:1, function(x) 0 * x, 0, 1)$draws");
    CHECK_UNIFORM(
        "pbeta(adaptive_rejection(n, function(x) dbeta(x, 2, 3, log = TRUE), c(0.1, 0.4, 0.8))$draws, 2, 3)");
    CHECK_UNIFORM("pnorm(adaptive_rejection(n, function(x) -1e6 - 5e5 * x^2, c(-10, 1, 10))$draws, 0, 1e-3)");
    /* A Gibbs sampler takes only the first draw, which comes from the loosest hull. */
    CHECK(is_uniform("plogis(adaptive_rejection(1, function(x) -x - 2 * log1p(exp(-x)), c(-3, 1, 2))$draws)",
                     4000, 1),
          "first draws do not fit");
    CHECK_TRUE(NEAR "near(exp(adaptive_rejection(0, function(x) dnorm(x, log = TRUE), c(-1.2, 1.2),\n"
                    "    function(x) -x)$log_area), 1.36600045, 1e-8)");
}

TEST(generation, adaptive_rejection_refuses_other_shapes) {
    CHECK_FAILS("adaptive_rejection(1, function(x) dt(x, 5, log = TRUE), -1:1)", "not log-concave");
    CHECK_FAILS("adaptive_rejection(1, function(x) log(dnorm(x) + dnorm(x, 20)), -1:1)", "not log-concave");
    CHECK_FAILS("adaptive_rejection(1, function(x) log(dnorm(x, -2) + dnorm(x, 2)), c(-5, -2, 2, 5))",
                "not log-concave");
    CHECK_FAILS("adaptive_rejection(999, function(x) -x^2 + 0.5 * cos(9 * x), -1:1)", "not log-concave");
    CHECK_FAILS("adaptive_rejection(999, function(x) -x^2, c(-1, 1), function(x) -x)",
                "'derivative' is wrong");
    CHECK_FAILS("adaptive_rejection(1, function(x) -x^2, 1:3)", "no finite area");
    CHECK_FAILS("adaptive_rejection(1, function(x) -x^2, c(-1, 1))", "at least three");
    CHECK_FAILS("adaptive_rejection(1, function(x) -x^2, c(-1, 1, 1))", "distinct");
    CHECK_FAILS("adaptive_rejection(1, " LOG_GAMMA "0:2, lower = 0)", "zero at the point 0");
    CHECK_FAILS("adaptive_rejection_metropolis(1, dnorm, -1:1, 0, -Inf, 5)", "must be finite");
    CHECK_FAILS("adaptive_rejection_metropolis(1, dnorm, -1:1, 9, -5, 5)", "'init' must lie");
}

/* Chains start from the arcsine distribution, whose log density is convex, and must keep it. */
TEST(generation, the_metropolis_step_keeps_a_target_that_is_not_log_concave) {
    CHECK(is_uniform(
              "x <- adaptive_rejection_metropolis(4, function(x) -log(x * (1 - x)) / 2, c(0.1, 0.5, 0.7),\n"
              "    rbeta(1, 0.5, 0.5), 0, 1)$draws[4]; pbeta(x, 0.5, 0.5)",
              8000, 1),
          "the arcsine distribution is not kept");
    /* On a log-concave target every step moves, so the start is forgotten at once. */
    CHECK_UNIFORM("pbeta(adaptive_rejection_metropolis(n, function(x) log(x * (1 - x)), 1:3 / 4, 0.5, 0, "
                  "1)$draws, 2, 2)");
}

TEST(generation, resampling_fits_when_the_proposal_is_wide_and_large) {
    CHECK(is_uniform("pbeta(importance_resample(20, function(x) 1e4 + log(x) + 2 * log(1 - x), runif,\n"
                     "    function(x) 0 * x, 5000)$draws, 2, 3)",
                     400, 20),
          "the resample does not fit");
    CHECK_TRUE(
        "fit <- importance_resample(200, function(p) log(p[, 1] <= 2), function(n) cbind(1:n, -(1:n)),\n"
        "    function(p) 0 * p[, 1], 8)\n"
        "all(rowSums(fit$draws) == 0, fit$distinct == 2, fit$largest_weight == 0.5, abs(fit$ess - 2) < "
        "1e-12)");
    CHECK_FAILS("importance_resample(5, function(x) log(x > 99), rnorm, dnorm)", "all zero");
}
