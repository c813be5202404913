/* Kernels that propose a point and accept or reject it (Metropolis et al. 1953; Hastings 1970). */
#pragma once

#include "estimators/mcmc/chain.h"
#include "estimators/mcmc/shape.h"

/* The order in which a sweep visits the parts of the state. A random sweep makes as many visits as a
 * systematic one, each to a part chosen afresh. */
typedef enum { SCAN_SYSTEMATIC, SCAN_RANDOM } Scan;

/* Normal steps of this shape. Its numbers are shared, not copied, so the caller may retune them. */
MarkovKernel *random_walk_new(Arena arena, const Lanes *lanes, Shape shape);

/* The same walk, faster for drawing the numbers of several steps at once. So, unlike other kernels, it must
 * always step in all the lanes that have not failed. */
MarkovKernel *lockstep_walk_new(Arena arena, const Lanes *lanes, Shape shape);

/* A uniformly random direction and a standard normal distance along it, both stretched by the shape. */
MarkovKernel *hit_and_run_new(Arena arena, const Lanes *lanes, Shape shape);

/* A sweep of normal steps in one coordinate at a time. The shape is diagonal. */
MarkovKernel *componentwise_new(Arena arena, const Lanes *lanes, Shape shape, Scan scan);

typedef struct {
    /* From the current point to a proposed one. */
    LaneFunction draw;
    /* Of proposing its argument from the point that is stored straight after it; {0} if that is symmetric. */
    LaneFunction log_density;
} Proposal;

MarkovKernel *hastings_new(Arena arena, const Lanes *lanes, size_t dimension, Proposal proposal);

/* Fails the lanes in which x[length][width] holds anything but finite numbers, and says from which point. */
void chain_require_finite(const Chain *chain, Lanes *lanes, const double *x, size_t length,
                          const char *problem);
