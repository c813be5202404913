/* The distribution that a sampler aims at. Every evaluation passes through here, to be checked and counted.
 */
#pragma once

#include "estimators/arena.h"
#include "estimators/mcmc/rows.h"

typedef struct {
    size_t dimension;
    /* Up to a constant. To temper or otherwise change a target, wrap this function. */
    LaneFunction log_density;
    /* Of the log density. Left as {0}, it is taken by central differences. */
    LaneFunction gradient;
    Tally evaluations, gradient_evaluations;
} Target;

/* Fails each of the lanes with "PROBLEM at (1.5, -2)ADVICE". */
void lanes_fail_at(Lanes *lanes, LaneMask failed, const char *problem, const double *x, size_t dimension,
                   const char *advice);

/* One row. -Inf is outside the support; NaN and +Inf fail the lane. */
void target_evaluate(Target *target, Lanes *lanes, const double *x, double *log_density);

/* At points inside the support. x is changed along the way and put back. NaN fails the lane. */
void target_gradient(Target *target, Lanes *lanes, double *x, const double *log_density, double *gradient);

/* Fails the lanes in which a given gradient disagrees with differences, at x or close by: at a mode alone a
 * wrong sign would pass. These evaluations are not counted. */
void target_check_gradient(const Target *target, Lanes *lanes, Arena arena, const double *x);
