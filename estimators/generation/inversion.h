/* Numerical inversion (Devroye 1986, section II.2). Each maps n uniforms to the quantiles of a distribution,
 * given that it lies between the limits. */
#pragma once

#include "estimators/generation/workspace.h"

typedef struct {
    BulkFunction function;
    double lower, upper; /* either may be infinite */
    /* Results. */
    size_t evaluations;
    double error; /* an estimate of the largest error in probability */
} Inversion;

/* By bisection, to the last bit: the least x with F(x) >= u. */
bool inversion_of_cdf(Workspace work, Inversion *inversion, const double *u, size_t n, double *x);
/* From a log density known up to a constant, through an adaptive piecewise linear approximation. */
bool inversion_of_density(Workspace work, Inversion *inversion, const double *u, size_t n, double *x);
