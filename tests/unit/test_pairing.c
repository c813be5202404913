/* Arguments that are paired by position must not contradict that by their names. */
#include "tests/unit/language.h"

#define REORDERED "in another order"
#define NORMAL "function(x) -sum(x^2) / 2, c(a = 0, b = 0), 10"
#define STATES "p <- matrix(c(0.9, 0.5, 0.1, 0.5), 2, dimnames = list(c('a', 'b'), c('a', 'b'))); "
#define COLUMNS "x <- cbind(a = rnorm(8), b = rnorm(8)); y <- rnorm(8); "

TEST(pairing, the_same_names_in_another_order_are_refused) {
    CHECK_FAILS("metropolis(" NORMAL ", c(b = 1, a = 2))", REORDERED);
    CHECK_FAILS("hmc(" NORMAL ", mass = cbind(b = 1:0, a = 0:1))", REORDERED);
    CHECK_FAILS("simulated_annealing(" NORMAL ", upper = c(b = 1, a = 2))", REORDERED);
    CHECK_FAILS(COLUMNS "smc_sampler(sum, x, function(p) -sum(p^2) / 2, scale = c(b = 1, a = 2))", REORDERED);
    CHECK_FAILS(COLUMNS "ess(list(x, x[, 2:1]))", REORDERED);
    CHECK_FAILS(COLUMNS "control_variates(y, x, c(b = 0, a = 1))", REORDERED);
    CHECK_FAILS(COLUMNS "survey_regression(y, x, stratified_sample(rep(1:2, 9), 4), c(b = 0, a = 1))",
                REORDERED);
    CHECK_FAILS("fay_herriot(c(a = 1, b = 4, c = 2), NULL, c(c = 1, b = 2, a = 3))", REORDERED);
    CHECK_FAILS("fay_herriot(c(a = 1, b = 4, c = 2), c(c = 1, b = 2, a = 3), 1)", REORDERED);
    CHECK_FAILS("mixture_sample(1, c(b = 1, a = 2), list(a = rnorm, b = rexp))", REORDERED);
    CHECK_FAILS(STATES "markov_law(p, 1, c(b = 1, a = 0))", REORDERED);
    CHECK_FAILS(STATES "markov_stationary(p[2:1, ])", REORDERED);
}

TEST(pairing, other_names_are_let_through) {
    CHECK_TRUE(STATES "all(markov_law(p, 0, c(a = 0, b = 1)) == 0:1)");
    CHECK_TRUE(STATES "all(markov_law(p, 0, c(b = 0, c = 1)) == 0:1)");
    CHECK_TRUE("nrow(metropolis(" NORMAL ", c(b = 1, b = 1))$draws) == 10");
}
