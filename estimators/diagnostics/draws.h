/* The draws of one quantity from one or more chains, and what the diagnostics do to them first.
 * Every diagnostic gives NaN for draws that are not all finite or are all the same, and for too few. */
#pragma once

#include "estimators/arena.h"
#include "estimators/simd/kernels.h"

typedef struct {
    const double *x; /* [chains][length] */
    size_t length, chains;
    /* For the work, and for the draws that are derived from these. */
    Arena arena;
    const Kernels *kernels;
} Draws;

static inline size_t draws_count(Draws draws) {
    return draws.length * draws.chains;
}

/* Whether they are all finite and not all the same. */
bool draws_vary(Draws draws);
/* Of all the chains together. */
double draws_mean(Draws draws);
double draws_variance(Draws draws);
double draws_quantile(Draws draws, double p);
double *draws_sorted(Draws draws);
size_t *draws_order(Draws draws); /* the positions, from that of the least */

/* `length` draws of one chain, from `first`. */
Draws draws_part(Draws draws, size_t chain, size_t first, size_t length);
/* Every `step`-th draw of each chain, from its first. */
Draws draws_thinned(Draws draws, size_t step);
/* Each chain as two, without the middle draw of an odd length. */
Draws draws_split(Draws draws);
/* The mean of each chain, as one chain. */
Draws draws_chain_means(Draws draws);
/* The normal scores of the ranks over all chains (Blom's), with ties averaged. */
Draws draws_normal_scores(Draws draws);
/* The distances from the median. */
Draws draws_folded(Draws draws);
/* 1 up to the p-th quantile, and 0 above it. */
Draws draws_below_quantile(Draws draws, double p);
