/* Tests whose null distribution is simulated or enumerated (Davison and Hinkley 1997, chapter 4). */
#pragma once

#include "estimators/inference/hypothesis.h"
#include "estimators/simd/kernels.h"

/* Fills one row of p-values from observed[width] and null[count][width]. Ties count as extreme, and so do
 * values that differ by rounding alone. Unless the null values are `complete`, and so hold the observed one
 * already, it joins them: p = (1 + extreme) / (count + 1). Two tails double the smaller p-value.
 * Fails a lane with a missing value. `scratch` holds `count`. */
void randomised_p_value(Lanes *lanes, const double *observed, const double *null, size_t count, bool complete,
                        Alternative alternative, double *scratch, double *p_value);

/* Two samples, pooled. The statistic is given all `total` numbers, the first group's first. */
typedef struct {
    LaneFunction statistic;
    const double *pooled; /* [total][width] */
    size_t first, total;
    double *arranged; /* working memory, [total][width] */
} Permutations;

/* Fills null[count][width] from random divisions into the two groups. */
void permutation_sample(Lanes *lanes, const Permutations *test, size_t count, double *null);
/* Fills null[choose(total, first)][width] from every division. `members` has room for the first group. */
void permutation_enumerate(Lanes *lanes, const Permutations *test, size_t *members, double *null);
