/* Gibbs sampling (Geman and Geman 1984; Gelfand and Smith 1990). The state is cut into blocks, and each
 * update sees the new values of those before it. The chain's own target needs no log density. */
#pragma once

#include "estimators/mcmc/metropolis.h"

typedef struct {
    const char *name;     /* for messages */
    size_t first, length; /* the coordinates that it updates */
    /* A function of the whole state. Without a kernel it draws the block from its full conditional. With one
     * it is the log density, up to terms without the block, under which that kernel takes a step. */
    LaneFunction function;
    MarkovKernel *kernel;
} GibbsBlock;

/* The kernel keeps `blocks`. Calls of their functions count as evaluations of the chain's target. */
MarkovKernel *gibbs_new(Arena arena, const Lanes *lanes, size_t dimension, const GibbsBlock *blocks,
                        size_t count, Scan scan);

/* The chain that counts one block's proposals. */
const Chain *gibbs_block_chain(const MarkovKernel *kernel, size_t block);
