/* The samplers that enlarge the state or have no plain density. test_mcmc.c has the others. */
#include "tests/unit/chance.h"
#include "tests/unit/invariance.h"

#include <glib.h>

#define NORMAL "function(x) -sum(x^2) / 2"

/* The k-th cold draw follows the target for any fixed k, which the last of a fixed run does not. */
#define FIFTH_COLD(arguments)                                                                                \
    "list(draws = simulated_tempering(log_target, start, 200, c(1, 2), burn_in = 0, " arguments              \
    ")$draws[1:5, ])"

/* An estimate that is zero or twice the truth, at a rate that depends on the point. */
#define ESTIMATE "function(x) { p <- 1 / (1 + abs(x[1])); log_target(x) + log((runif(1) < p) / p) }"

/* The prior of x[2] is flat. A simulation lands with the probability exp(-(x[2] - x[1])^2 / 2). */
#define ABC_SIMULATE "function(x) abs(x[2] - x[1]) / sqrt(2 * rexp(1))"
#define LOG_GAMMA "function(x) dgamma(x[1], 3, log = TRUE)"

/* A prior for SMC and ABC, and the likelihood that takes it to the target. */
#define WIDE_PRIOR                                                                                           \
    "wide <- function(n) { a <- rgamma(n, 3); cbind(a, rnorm(n, a, 2)) }\n"                                  \
    "log_wide <- function(x) dgamma(x[1], 3, log = TRUE) - (x[2] - x[1])^2 / 8\n"                            \
    "log_rest <- function(x) -3 / 8 * (x[2] - x[1])^2\n"

/* Half the time the state has a third number, which is x[1] times a standard exponential. */
#define JUMP(jacobian)                                                                                       \
    "reversible_jump(function(x) log_target(x) + if (length(x) == 3 && x[1] > 0) dexp(x[3], 1 / x[1], log "  \
    "= TRUE) else 0,\n"                                                                                      \
    "  if (runif(1) < 0.5) start else c(start, start[1] * rexp(1)), 16, list(\n"                             \
    "  function(x) x + rnorm(length(x)),\n"                                                                  \
    "  function(x) if (length(x) == 2) { u <- rexp(1); list(x = c(x, x[1] * u), log_ratio = u, "             \
    "log_jacobian = " jacobian ") }\n"                                                                       \
    "              else list(x = x[1:2], log_ratio = -x[3] / x[1], log_jacobian = -" jacobian ")))"

static const char *const samplers[] = {
    /* Hot chains start where the cold one does, so these need time to settle. */
    "parallel_tempering(log_target, start, 100, c(1, 2, 4), scale = 2 * matrix(c(3, 3, 3, 4), 2))",
    "parallel_tempering(log_target, start, 16, c(1, 2), scale = 4, kernel = 'slice')",
    FIFTH_COLD("scale = 1.5, log_weights = c(0, -1.5)"),
    "pseudo_marginal(" ESTIMATE ", start, 40, scale = 1.5)",
    "abc_mcmc(" LOG_GAMMA ", start, 20, " ABC_SIMULATE ", 0, 1, scale = 1.5)",
    WIDE_PRIOR "abc_rejection(wide(40), function(x) -log_rest(x) / rexp(1), 0, 1)",
    WIDE_PRIOR "smc_sampler(log_rest, wide(64), log_wide, c(0.3, 1), moves = 3, scale = 1.5)",
    WIDE_PRIOR "smc_sampler(log_rest, wide(64), log_wide, moves = 2)",
    JUMP("log(x[1])"),
};

TEST(samplers, keep_their_target) {
    for (size_t i = 0; i < G_N_ELEMENTS(samplers); i++) CHECK_INVARIANT(samplers[i]);
}

TEST(samplers, noisy_metropolis_does_not) {
    CHECK_NOT_INVARIANT("noisy_metropolis(" ESTIMATE ", start, 40, scale = 1.5)");
}

#define LATTICE "(rnorm(1), matrix(sign(rnorm(12)), 3), 5, field = rnorm(12), periodic = TRUE"

TEST(samplers, give_the_same_bits_at_every_width) {
    for (size_t i = 0; i < G_N_ELEMENTS(samplers); i++) {
        g_autofree char *code = g_strconcat(INVARIANCE_TARGET, samplers[i], NULL);
        CHECK_SAME_BITS(code);
    }
    CHECK_SAME_BITS(
        "simulated_tempering(function(s) -s$a^2 - sum(s$b^2), list(a = rnorm(1), b = c(0, 0)), 40, 1:3)");
    CHECK_SAME_BITS("smc_sampler(function(x) -50 * (x - 1)^2, rnorm(10), " NORMAL
                    ", kernel = 'slice', moves = 1)");
    CHECK_SAME_BITS("smc_sampler(function(x) log(x > 1.5), rnorm(10), " NORMAL ")");
    CHECK_SAME_BITS("parallel_tempering(function(x) log(4 - x), 0, 5, 1:3)");
    CHECK_SAME_BITS("abc_rejection(rnorm(5), function(x) log(x + 1), 0, runif(1))");
    CHECK_SAME_BITS("ising_gibbs" LATTICE ")");
    CHECK_SAME_BITS("if (runif(1) < 0.5) swendsen_wang" LATTICE ", keep = 'sums')");
}

/* Pearson's test that the code gives 1, 2, ... with the probabilities that `law` gives. */
static void check_law(const char *code, const char *law, size_t cells, size_t replicates, bool holds) {
    g_autofree double *probability = language_numbers(law, 1, cells);
    for (size_t cell = 0; cell < cells; cell++)
        CHECK(probability[cell] * (double)replicates >= 5, "%s: cell %zu is too rare for this test", law,
              cell + 1);
    double p = law_p_value(code, replicates, probability, cells);
    CHECK((p > INVARIANCE_FALSE_ALARM) == holds, "%s: p = %g", code, p);
}

/* All 64 states of a 3 by 2 lattice. The chain starts from an exact draw, or with all spins up. */
static void check_ising(const char *sampler, const char *model, const char *start, int sweeps, bool holds) {
    g_autofree char *law = g_strdup_printf(
        "%s; h <- matrix(c(0.3, -0.2, 0, 0.1, 0.25, -0.1), 3)\n"
        "states <- 2 * outer(0:63, 2^(0:5), function(i, b) i %%/%% b %%%% 2) - 1\n"
        "a <- c(1, 2, 4, 5, 1, 2, 3, if (wrap) c(3, 6)); b <- c(2, 3, 5, 6, 4, 5, 6, if (wrap) c(1, 4))\n"
        "p <- c(exp(J * rowSums(states[, a] * states[, b]) + states %%*%% c(h))); p <- p / sum(p)\n",
        model);
    g_autofree char *code =
        g_strdup_printf("%s x <- %s(%s, matrix(states[%s, ], 3), %d, h, periodic = wrap)$last\n"
                        "1 + sum((x > 0) * 2^(0:5))",
                        law, sampler, holds ? "J" : "J / 2", start, sweeps);
    check_law(code, law, 64, 16384, holds);
}

TEST(samplers, ising_matches_enumeration) {
    const char *exact = "1 + sum(runif(1) > cumsum(p))";
    for (int i = 0; i < 2; i++) {
        const char *sampler = i ? "swendsen_wang" : "ising_gibbs";
        check_ising(sampler, "J <- 0.3; wrap <- FALSE", exact, 1, true);
        check_ising(sampler, "J <- -0.25; wrap <- TRUE", exact, 2, true);
        check_ising(sampler, "J <- 0.25; wrap <- TRUE", "64", 25, true);
        /* A conditional with J in place of 2J. */
        check_ising(sampler, "J <- 0.3; wrap <- FALSE", exact, 1, false);
    }
}

TEST(samplers, ising_sums_are_those_of_the_lattice) {
    CHECK_TRUE("fit <- swendsen_wang(0.3, matrix(1, 3, 4), 7, keep = 'sums', burn_in = 2); x <- fit$last\n"
               "identical(fit$draws[5, ], c(bonds = sum(x[-1, ] * x[-3, ]) + sum(x[, -1] * x[, -4]), spins = "
               "sum(x))) &&\n"
               "fit$evaluations == 7 && fit$acceptance == 1");
    CHECK_TRUE(
        "all(ising_gibbs(1e3, matrix(1, 4, 3), 3, keep = 'sums', periodic = TRUE)$draws[, 'bonds'] == 24)");
    CHECK_TRUE("all(swendsen_wang(1, matrix(1, 1, 1), 3, field = -1e3)$draws == -1)");
}

/* Either length, with x[1] in any quarter of its law, is equally likely. */
#define LENGTH_AND_QUARTER(jacobian)                                                                         \
    INVARIANCE_TARGET                                                                                        \
    "fit <- " JUMP(jacobian) "\n4 * (fit$lengths[16] - 2) + ceiling(4 * pgamma(fit$draws[16, 1], 3))"

TEST(samplers, reversible_jump_is_invariant_only_with_its_jacobian) {
    check_law(LENGTH_AND_QUARTER("log(x[1])"), "rep(1 / 8, 8)", 8, 4096, true);
    check_law(LENGTH_AND_QUARTER("0"), "rep(1 / 8, 8)", 8, 4096, false);
}

/* The length is Poisson(1.5), cut off above 4, and the numbers are standard normal. Births are too wide. */
#define NO_DATA(ratio)                                                                                       \
    "k <- reversible_jump(function(x) if (length(x) > 4) -Inf else dpois(length(x), 1.5, log = TRUE) + "     \
    "sum(dnorm(x, log = TRUE)),\n"                                                                           \
    "  0, 80, list(function(x) { u <- rnorm(1, 0, 1.5); list(x = c(u, x), log_ratio = -" ratio               \
    ", log_jacobian = 0) },\n"                                                                               \
    "  function(x) if (length(x)) { u <- x[1]; list(x = x[-1], log_ratio = " ratio                           \
    ", log_jacobian = 0) }))$lengths\n"                                                                      \
    "k[80] + 1"

TEST(samplers, reversible_jump_without_data_returns_its_prior) {
    const char *prior = "dpois(0:4, 1.5) / ppois(4, 1.5)";
    check_law(NO_DATA("dnorm(u, 0, 1.5, log = TRUE)"), prior, 5, 2048, true);
    check_law(NO_DATA("0"), prior, 5, 256, false);
}

TEST(samplers, smc_constant_is_unbiased) {
    double se = CHECK_MEAN("exp(smc_sampler(function(x) dnorm(2, x, 0.5, log = TRUE), rnorm(8), " NORMAL
                           ", c(0, 0.1, 0.4, 1), 2, 1)$log_constant) /"
                           "dnorm(2, 0, sqrt(1.25))",
                           2048, 1);
    CHECK(se < 0.03, "the constant is known only to within %g", se);
}

TEST(samplers, results_have_their_fields) {
    CHECK_TRUE("fit <- parallel_tempering(" NORMAL ", c(a = 0, b = 0), 20, c(1, 2, 4), burn_in = 5)\n"
               "fit$evaluations == 61 && length(fit$swap_acceptance) == 2 && identical(colnames(fit$draws), "
               "c('a', 'b'))");
    CHECK_TRUE(
        "fit <- simulated_tempering(" NORMAL ", c(a = 0, b = 0), 60, c(1, 3))\n"
        "identical(fit$draws, fit$path[fit$temperature == 1, , drop = FALSE]) && nrow(fit$path) == 30 &&\n"
        "identical(colnames(fit$path), c('a', 'b')) && fit$evaluations == 61 && fit$log_weights[1] == 0");
    /* The integral at temperature 4 is twice that at 1, times what the constant adds. */
    CHECK_TRUE(
        "w <- simulated_tempering(function(x) -x^2 / 2 - 1000, 0, 4001, c(1, 4), 2, 4000)$log_weights\n"
        "abs(w[2] + 750 + log(2)) < 0.5");
    CHECK_TRUE("fit <- smc_sampler(function(x) -1e12 * (x[['m']] - 1)^2, cbind(m = rnorm(200)), " NORMAL ")\n"
               "abs(fit$least_ess - 100) < 1 && fit$stages > 5 && all(abs(fit$draws[, 'm'] - 1) < 1e-5)");
    CHECK_TRUE("all(smc_sampler(function(p) log(p) + log(p > 0.8), runif(200), function(p) dunif(p, log = "
               "TRUE))$draws > 0.8)");
    CHECK_TRUE("fit <- abc_rejection(cbind(a = 1:4, b = 0), function(p) c(3, 4) * p[['a']], c(0, 0), 10)\n"
               "identical(fit$draws, cbind(a = 1:2, b = 0)) && all(fit$distance == 5 * 1:4) && "
               "fit$acceptance == 0.5");
    CHECK_TRUE("nrow(abc_rejection(1:3, c, 9, 0)$draws) == 0");
    CHECK_TRUE("n <- 0; fit <- abc_mcmc(function(p) dunif(p, log = TRUE), 0.5, 50, function(p) { n <<- n + "
               "1; rbinom(1, 3, p) }, 1, 0)\n"
               "fit$evaluations == n");
    CHECK_TRUE("noisy_metropolis(" NORMAL ", 0, 9)$evaluations == 19 && pseudo_marginal(" NORMAL
               ", 0, 9)$evaluations == 10");
    CHECK_TRUE("fit <- reversible_jump(function(x) 0, 1, 3, list(grow = function(x) if (length(x) < 3) "
               "list(x = c(x, 7), log_ratio = 0, log_jacobian = 0)))\n"
               "identical(fit$draws, cbind(1, 7, c(NA, 7, 7))) && all(fit$lengths == c(2, 3, 3)) &&\n"
               "fit$move_acceptance[['grow']] == 2 / 3 && fit$evaluations == 3");
}

#define MOVE(code) "reversible_jump(" NORMAL ", 1, 5, list(up = function(x) " code "), max_length = 2)"

TEST(samplers, mistakes_are_named) {
    CHECK_FAILS("parallel_tempering(" NORMAL ", 0, 5, c(1, 0.5))", "rise from 1");
    CHECK_FAILS("parallel_tempering(" NORMAL ", 0, 5)", "temperatures");
    CHECK_FAILS("parallel_tempering(function(x) if (x == 0) 0 else NaN, 0, 5, 1:2)",
                "the log density is NaN at");
    CHECK_FAILS("simulated_tempering(" NORMAL ", 0, 5, 1:2, log_weights = 0)", "each of the 2 temperatures");
    CHECK_FAILS("smc_sampler(" NORMAL ", 1:5, " NORMAL ", c(0.2, 0.5))", "end at 1");
    CHECK_FAILS("smc_sampler(" NORMAL ", 1, " NORMAL ")", "at least two draws");
    CHECK_FAILS("smc_sampler(" NORMAL ", c(1, NA), " NORMAL ")", "particles must be finite");
    CHECK_FAILS("smc_sampler(" NORMAL ", 0:3, log)", "outside the prior's support at (0)");
    CHECK_FAILS("smc_sampler(function(x) -Inf, 0:3, " NORMAL ")", "zero at every particle");
    CHECK_FAILS("pseudo_marginal(function(x) -Inf, 2, 5)", "zero at (2), the start");
    CHECK_FAILS("abc_rejection(1:3, function(x) NA, 0, 1)", "summary is missing at (1)");
    CHECK_FAILS("abc_rejection(1:3, c, c(0, 0), 1)", "simulate");
    CHECK_FAILS("abc_rejection(1:3, c, 0, -1)", "tolerance must be 0 or more");
    CHECK_FAILS("ising_gibbs(1, matrix(0:1, 2, 2), 5)", "a matrix of -1 and 1");
    CHECK_FAILS("ising_gibbs(1:2, matrix(1, 2, 2), 5)", "coupling must be one number");
    CHECK_FAILS("swendsen_wang(1, matrix(1, 2, 3), 5, matrix(0, 3, 2))", "a 2 by 3 matrix");
    CHECK_FAILS("reversible_jump(" NORMAL ", 1, 5, list(1))", "a list of functions");
    CHECK_FAILS("reversible_jump(" NORMAL ", c(a = 1), 5, list(c))", "without names");
    CHECK_FAILS("reversible_jump(function(x) -Inf, 1, 5, list(c))", "outside the target's support");
    CHECK_FAILS(MOVE("list(x = c(x, 0), log_ratio = 0)"), "must give log_jacobian");
    CHECK_FAILS(MOVE("list(x = x, jacobian = 0)"), "an item named 'jacobian'");
    CHECK_FAILS(MOVE("list(x = x, log_ratio = NaN)"), "move up gave NaN or +Inf");
    CHECK_FAILS(MOVE("1:3"), "raise max_length");
    CHECK_FAILS(MOVE("NA"), "missing or infinite number at (1)");
    CHECK_FAILS(MOVE("stop('no way')"), "no way");
}
