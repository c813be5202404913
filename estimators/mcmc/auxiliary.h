/* For kernels that work on a larger space than the user's target, or under another density. */
#pragma once

#include "estimators/mcmc/chain.h"

/* Gives the chain's point `count` more rows after its coordinates, set to zero. Other kernels leave them
 * alone, and a schedule can keep them like any coordinate. */
static inline void chain_add_rows(Chain *chain, Arena arena, const Lanes *lanes, size_t count) {
    double *x = arena_numbers(arena, (chain->target->dimension + count) * lanes->width);
    rows_copy(lanes, x, chain->point.x, chain->target->dimension);
    chain->point.x = x;
}

/* One step under `target`, whose log density the chain's point must hold. */
static inline void chain_step_under(Chain *chain, Target *target, MarkovKernel *kernel, Lanes *lanes) {
    Target *own = chain->target;
    chain->target = target;
    if (kernel->initialise && lanes->active) kernel->initialise(kernel, chain, lanes);
    if (lanes->active) kernel->step(kernel, chain, lanes);
    chain->target = own;
}
