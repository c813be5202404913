/* The no-U-turn sampler (Hoffman and Gelman 2014), drawing from the whole trajectory by weight and testing
 * for a turn with the summed momentum (Betancourt 2017). Lanes double their trajectories together, and each
 * waits once its own has turned. The step is tuned while the chain is burning in and is fixed after. */
#pragma once

#include "estimators/mcmc/hamiltonian.h"

enum { NUTS_DEPTH_MAX = 20 };

typedef struct {
    Shape shape;
    const double *step; /* one row, to start from; NULL to search for one */
    double acceptance;  /* what tuning aims at */
    size_t depth;       /* the most doublings: 1 to NUTS_DEPTH_MAX */
} NutsOptions;

MarkovKernel *nuts_new(Arena arena, const Lanes *lanes, NutsOptions options);

/* Over the iterations after burn-in. */
typedef struct {
    double step;
    double acceptance; /* the mean, over a trajectory's points, of the chance that HMC would accept them */
    double leaps;      /* in an iteration, on average */
    double saturated;  /* the number of trajectories that the depth cut short */
} NutsSummary;

NutsSummary nuts_summary(const MarkovKernel *kernel, const Lanes *lanes, size_t lane);
