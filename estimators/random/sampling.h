/* Samples of positions from 0 to n - 1, across lanes. Each fills index[size][lanes->width], and leaves a
 * valid position in inactive lanes too. The `indices` kernel samples with replacement and equal chances. */
#pragma once

#include "estimators/simd/kernels.h"

/* Weights are [n][width], with a width of 1 or the lanes'. In each active lane they are finite and not
 * negative, and their sum is finite and positive. */
typedef struct {
    const double *numbers;
    size_t width;
} SamplingWeights;

/* Without replacement, in random order; size <= n. These fail the lanes if memory runs out. */
void sample_distinct(Lanes *lanes, uint32_t n, size_t size, uint32_t *index);
void sample_weighted(Lanes *lanes, uint32_t n, SamplingWeights weights, size_t size, uint32_t *index);
/* Each draw is proportional to the weights that remain. Fails a lane with too few positive weights. */
void sample_weighted_distinct(Lanes *lanes, uint32_t n, SamplingWeights weights, size_t size,
                              uint32_t *index);
