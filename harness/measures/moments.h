/* The running count, mean, spread and range of numbers that arrive in blocks. The same blocks always give
 * the same bits. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Start from all zeros. */
typedef struct {
    uint64_t count;
    double sum, sum_error; /* compensated */
    double squares, cubes; /* of deviations from the mean */
    double min, max;
} Moments;

/* None of the numbers may be NaN. */
void moments_add(Moments *moments, const double *x, size_t count);

/* Each is NaN where it is undefined. The variance divides by count - 1. */
double moments_mean(const Moments *moments);
double moments_variance(const Moments *moments);
double moments_skewness(const Moments *moments);
/* The part of the sum of squared deviations that the farthest number causes. */
double moments_dominance(const Moments *moments);
