/* Stratified sampling without replacement, and the allocation of a sample to strata (Cochran 1977, chapter
 * 5). */
#pragma once

#include "estimators/random/stream.h"
#include "estimators/status.h"

typedef struct {
    size_t strata;
    const size_t *sizes;   /* the units of each stratum */
    const size_t *sampled; /* how many of them to draw: no more than there are */
    size_t *members;       /* all units, stratum after stratum; left as it was found */
} StratifiedFrame;

/* Fills index[all sampled][width] with members, stratum after stratum, each in the order drawn.
 * `swaps` has room for the sample. */
void stratified_draw(const Lanes *lanes, const StratifiedFrame *frame, size_t *swaps, double *index);

/* The whole numbers from `minimum` to each stratum's size that add up to `total` and minimise the sum of
 * share^2 / allocation (Wright 2017). They are in proportion to `shares` as far as those bounds allow.
 * A stratum smaller than `minimum` is taken whole, and its share is not read. */
Status stratified_allocate(const double *sizes, const double *shares, size_t strata, size_t total,
                           size_t minimum, double *allocation);
