/* The Ising model on a rectangular lattice: spins of -1 or 1, stored by column, with probability proportional
 * to exp(J * the sum over edges of x_i x_j + the sum of h_i x_i).
 * The chain's target has no log density, and a sweep counts as one evaluation of it. */
#pragma once

#include "estimators/mcmc/chain.h"

typedef struct {
    size_t rows, columns;
    bool periodic;          /* joins the opposite ends of each side that has at least three sites */
    const double *coupling; /* J: one row */
    const double *field;    /* h: [sites][width] */
    /* After each sweep, the sums of x_i x_j and of x_i go into two rows that follow the spins. */
    bool sums;
} Ising;

/* Draws each spin in turn from its full conditional (Geman and Geman 1984). */
MarkovKernel *ising_gibbs_new(Arena arena, const Lanes *lanes, Ising model);

/* Joins spins into clusters by random bonds, and draws the sign of each cluster (Swendsen and Wang 1987). */
MarkovKernel *swendsen_wang_new(Arena arena, const Lanes *lanes, Ising model);
