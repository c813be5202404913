/* Polynomials that are orthonormal over a set of points, by their three-term recurrence.
 * Forsythe (1957), Journal of the Society for Industrial and Applied Mathematics 5, 74-88. */
#pragma once

#include "estimators/status.h"

#include <stddef.h>

/* The first `basis` of x[n] define the polynomials. result[n * (degree + 1)] receives their values at all n,
 * a column for each degree from 0. */
Status orthonormal_polynomials(const double *x, size_t n, size_t basis, size_t degree, double *result);
