/* Kernels that cross between modes by way of flatter targets: at temperature T the density is raised to the
 * power 1 / T. Each keeps the state of its hotter levels, so it serves one chain only. */
#pragma once

#include "estimators/mcmc/chain.h"
#include "estimators/mcmc/shape.h"

typedef struct {
    const double *temperatures; /* rising from 1; the same in every lane */
    size_t count;               /* at least 2 */
    /* Moves within a level. It shares the numbers of `shape`, which are stretched by the root of T. */
    MarkovKernel *kernel;
    Shape shape;
} Ladder;

/* A chain at each temperature (Geyer 1991), all from the same start; the given chain is the cold one. A step
 * moves each of them and then offers a swap to each pair of neighbours. */
MarkovKernel *parallel_tempering_new(Arena arena, const Lanes *lanes, Ladder ladder, Target *target);
/* The share of swaps accepted after burn-in between level `pair` and the next. */
double parallel_tempering_swaps(const MarkovKernel *kernel, size_t pair, size_t lane);

/* One chain whose temperature moves too (Marinari and Parisi 1992; Geyer and Thompson 1995). It starts cold,
 * and gains a row after its coordinates that holds the temperature. Level k has the density
 * exp(log_weights[k] + log density / T). With NULL the weights are learnt during burn-in. */
MarkovKernel *simulated_tempering_new(Arena arena, const Lanes *lanes, Ladder ladder, Chain *chain,
                                      const double *log_weights);
/* As [count][width], up to a constant. */
const double *simulated_tempering_weights(const MarkovKernel *kernel);
/* The share of changes of temperature accepted after burn-in. */
double simulated_tempering_changes(const MarkovKernel *kernel, size_t lane);
