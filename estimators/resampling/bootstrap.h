/* The nonparametric bootstrap and the jackknife, for all lanes at once (Efron and Tibshirani 1993). */
#pragma once

#include "estimators/simd/kernels.h"

/* A statistic of `length` numbers. It is given the units to use as index[count][width], counted from 0, and
 * fills result[length][width]. */
typedef struct {
    void (*evaluate)(void *context, Lanes *lanes, const uint32_t *index, size_t count, double *result);
    void *context;
    size_t length;
} Statistic;

typedef struct {
    Statistic statistic;
    size_t units;
    uint32_t *index; /* working memory, [units][width] */
    double *result;  /* working memory, [statistic.length][width] */
} Resampler;

/* Fills replicates[length][count][width] from `count` samples of the units with replacement. */
void bootstrap_resample(Lanes *lanes, const Resampler *resampler, size_t count, double *replicates);
/* Fills replicates[length][units][width], leaving out each unit in turn. */
void jackknife_resample(Lanes *lanes, const Resampler *resampler, double *replicates);

/* Each is one row of results. */
typedef struct {
    double *mean;
    double *se;
    double *dropped; /* how many replicates are missing or infinite, and so left out */
} BootstrapMoments;

/* Summarises replicates[count][width]. Fails a lane with fewer than two finite ones. `scratch` holds `count`.
 */
void bootstrap_moments(Lanes *lanes, const double *replicates, size_t count, double *scratch,
                       BootstrapMoments moments);
