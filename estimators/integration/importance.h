/* Importance sampling from log weights (Robert and Casella 2004, section 3.3). */
#pragma once

#include "estimators/simd/kernels.h"
#include "estimators/status.h"

typedef struct {
    const double *weights; /* they sum to 1 */
    size_t count;
    double log_constant;    /* the log of the mean weight, which estimates the log of the target's integral */
    double log_constant_se; /* by the delta method */
    double ess;             /* 1 / the sum of the squared weights (Kong, Liu and Wong 1994) */
} ImportanceWeights;

/* Writes the weights of `count` draws to `weights`. A log target of -Inf gives a weight of zero. */
Status importance_weigh(const Kernels *kernels, const double *log_target, const double *log_proposal,
                        size_t count, double *weights, ImportanceWeights *result);

/* Estimates the integral of a function times the target from its values at the draws; or, `normalised`, its
 * mean under the target, which then need be known only up to a constant. A value of weight zero is not read.
 */
Status importance_estimate(const ImportanceWeights *weights, const double *values, bool normalised,
                           double *estimate, double *se);
