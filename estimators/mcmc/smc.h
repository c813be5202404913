/* A sequential Monte Carlo sampler (Del Moral, Doucet and Jasra 2006). Particles from the prior pass through
 * the densities prior * likelihood^power as the power rises to 1. Each stage weights them, resamples them
 * and moves them with a kernel. */
#pragma once

#include "estimators/mcmc/chain.h"
#include "estimators/mcmc/shape.h"

typedef struct {
    /* The likelihood is evaluated only inside the prior's support. */
    Target *prior, *likelihood;
    /* Rising from above 0 to 1. With NULL each stage goes as far as leaves half the effective sample size. */
    const double *powers;
    MarkovKernel *kernel;
    size_t moves; /* the kernel's steps for each particle at each stage */
    /* NULL, or the kernel's diagonal shape, to be set at each stage from the spread of the particles. */
    Shape *tuned;
} SmcOptions;

typedef struct {
    /* Of the prior mean of the likelihood. Its exponential is unbiased when nothing is adapted. */
    Row log_constant;
    Row acceptance, stages;
    Row least_ess; /* the smallest effective sample size of any stage's weights */
} SmcResult;

/* Turns particles[dimension][count][width] from draws of the prior into draws of the posterior. */
SmcResult smc_run(Arena arena, Lanes *lanes, SmcOptions options, double *particles, size_t count);
