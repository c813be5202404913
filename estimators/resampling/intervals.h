/* Bootstrap confidence intervals, as in chapter 5 of Davison and Hinkley (1997) and R's boot.ci. */
#pragma once

#include "estimators/status.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    BOOTSTRAP_PERCENTILE,
    BOOTSTRAP_NORMAL, /* without bias correction */
    BOOTSTRAP_BASIC,
    BOOTSTRAP_BCA,
    BOOTSTRAP_STUDENTIZED
} BootstrapType;

/* Numbers that lie `step` apart, such as one lane of a wide array. */
typedef struct {
    const double *first;
    size_t count;
    size_t step;
} Strided;

typedef struct {
    double estimate;
    double se;          /* of the replicates */
    Strided replicates; /* those that are not finite are left out */
    Strided jackknife;  /* for BCa: the statistic without each unit */
    /* For the studentized interval: the statistic's own standard error, in the data and in each resample. */
    double estimate_se;
    Strided replicate_se;
} BootstrapFit;

typedef struct {
    double lower, upper;
    size_t dropped; /* resamples left out */
    bool extreme;   /* there were too few resamples for the level, so an end is the most extreme of them */
} BootstrapInterval;

/* `scratch` holds as many numbers as there are replicates. */
Status bootstrap_interval(const BootstrapFit *fit, BootstrapType type, double level, double *scratch,
                          BootstrapInterval *interval);
