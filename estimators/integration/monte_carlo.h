/* Monte Carlo integration for all lanes at once (Glasserman 2004, chapters 4 and 5).
 * An integrand is given many points as x[dimension][count][width] and fills result[count][width]. */
#pragma once

#include "estimators/integration/points.h"
#include "estimators/simd/kernels.h"

/* Each is one row of results. */
typedef struct {
    double *estimate;
    double *se;
} IntegralRows;

typedef enum { SAMPLING_RANDOM, SAMPLING_ANTITHETIC, SAMPLING_SOBOL, SAMPLING_HALTON } Sampling;

typedef struct {
    LaneFunction integrand;
    const double *lower, *upper; /* the box */
    size_t dimension;
    Sampling sampling;
    /* The independent groups of points, whose means give the standard error, and the points in each:
     * one random point, an antithetic pair, or one randomisation of a low-discrepancy set. */
    size_t groups, group_size;
} Integral;

/* Divides at most `evaluations` into groups, and checks the box. Only Sobol and Halton sampling read
 * `randomisations`. */
Status integral_plan(Integral *integral, size_t evaluations, size_t randomisations);
/* How many numbers of working memory a planned integral needs for each column of the width. */
size_t integral_work_size(const Integral *integral);
/* Fails a lane where the integrand is not finite. */
void integral_estimate(Lanes *lanes, const Integral *integral, double *work, IntegralRows result);

/* The mean of f over draws[dimension][count][width] and their reflections about centre[dimension].
 * `work` holds (dimension + 2) * count * width. */
void antithetic_mean(Lanes *lanes, LaneFunction f, const double *draws, size_t count, size_t dimension,
                     const double *centre, double *work, IntegralRows result);
