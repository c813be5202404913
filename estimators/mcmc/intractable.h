/* Sampling when the density can only be estimated, or the model only simulated. */
#pragma once

#include "estimators/mcmc/chain.h"

enum { ESTIMATE_TRIES = 100000 };

/* Runs a Metropolis-Hastings kernel under `estimate`, the logarithm of an unbiased estimate of the density;
 * the chain's own target has no log density. Keeping the current point's estimate leaves the true density
 * invariant (Andrieu and Roberts 2009). To `refresh` it at every step does not.
 * An estimate may be zero by chance, so at the start it is tried up to ESTIMATE_TRIES times. */
MarkovKernel *estimated_new(Arena arena, Target *estimate, MarkovKernel *kernel, bool refresh);

/* Approximate Bayesian computation. */
typedef struct {
    LaneFunction simulate; /* from parameters to `length` summaries of simulated data */
    size_t length;
    const double *observed;  /* [length][width] */
    const double *tolerance; /* one row */
    double *work;            /* [length][width] */
    Tally *simulations;
} AbcModel;

/* Simulates once at each of points[dimension][count][width]. Sets distance[count][width], which is Euclidean,
 * from the observed summaries; and likewise `near`, to 1 where that is at most the tolerance and else to 0.
 */
void abc_reject(Arena arena, Lanes *lanes, AbcModel *model, const double *points, size_t count,
                size_t dimension, double *distance, double *near);

/* The prior where a simulation lands within the tolerance, and zero elsewhere: an unbiased estimate of the
 * approximate posterior (Marjoram et al. 2003). Nothing is simulated outside the prior's support. */
Target *abc_target(Arena arena, Target *prior, AbcModel *model);
