/* How much a set of chains says about the mean: effective sample sizes and Monte Carlo standard errors. */
#pragma once

#include "estimators/diagnostics/draws.h"

typedef enum { ESS_MEAN, ESS_BULK, ESS_TAIL } EssType;

/* From split chains, by Geyer's initial monotone sequence (Vehtari et al. 2021), as R's posterior has it. */
double effective_sample_size(Draws draws, EssType type);

typedef enum {
    MCSE_ESS,         /* the standard deviation over the root of the effective sample size */
    MCSE_BATCH_MEANS, /* see below, with batches of the root of the length */
    MCSE_SPECTRAL,    /* from an autoregression fitted to each chain, as coda's time-series SE */
    MCSE_NAIVE        /* as if the draws were independent */
} McseType;

double mean_standard_error(Draws draws, McseType type);

typedef struct {
    double se, df;
} BatchMeans;

/* From the spread of the means of whole batches, as coda's batchSE. A size of 0 is the root of the length. */
BatchMeans batch_means(Draws draws, size_t batch_size);

/* The mean squared difference of neighbouring draws. A constant chain has 0, the worst there is. */
double mean_squared_jump(Draws draws);
