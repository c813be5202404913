/* The test that every sampler must pass: many chains start from exact draws of a skewed, correlated target,
 * and must still have that distribution after their run. In the target x[1] is Gamma(3, 1), and x[2] is
 * normal with mean x[1] and variance 1.
 *
 * The code gives a sampler's result, whose last row of draws is judged. It may use `start`, `log_target(x)`
 * and `gradient(x)`. */
#pragma once

#include "tests/unit/test.h"

/* The chance that a right sampler fails. */
#define INVARIANCE_FALSE_ALARM 1e-5

/* The chains keep the distribution, and most have moved: standing still would keep it too. */
#define CHECK_INVARIANT(code) invariance_check(code, true, __FILE__, __LINE__)
/* The test catches this faulty sampler. */
#define CHECK_NOT_INVARIANT(code) invariance_check(code, false, __FILE__, __LINE__)

bool invariance_check(const char *code, bool invariant, const char *file, unsigned line);

/* For other code on the same target: CHECK_SAME_BITS(INVARIANCE_TARGET "metropolis(log_target, start, 9)").
 */
#define INVARIANCE_TARGET                                                                                    \
    "log_target <- function(x) ifelse(x[1] > 0, 2 * log(abs(x[1])) - x[1] - (x[2] - x[1])^2 / 2, -Inf)\n"    \
    "gradient <- function(x) c(2 / x[1] - 1 + x[2] - x[1], x[1] - x[2])\n"                                   \
    "start <- sum(rexp(3)) + c(0, rnorm(1))\n"
