/* Variance estimators for a one-stage stratified sample (Wolter 2007, chapters 3, 4 and 6). */
#pragma once

#include "estimators/status.h"

#include <stddef.h>

typedef struct {
    size_t units, strata;
    const size_t *stratum;  /* of each unit, from 0 */
    const double *weight;   /* of each unit, positive */
    const size_t *sampled;  /* the units of each stratum in the sample, at least one */
    const double *fraction; /* each stratum's sampling fraction; 0 for sampling with replacement */
} SurveyDesign;

/* The units less the strata. A census of single units has no sampling error, and is given infinitely many. */
double survey_df(const SurveyDesign *design);

typedef enum { VARIANCE_LINEARISED, VARIANCE_JACKKNIFE, VARIANCE_HALF_SAMPLE } VarianceMethod;

/* An estimator as a function of the weights, some of which may be zero. */
typedef struct {
    Status (*evaluate)(void *context, const double *weight, double *estimate);
    void *context;
} WeightedStatistic;

/* The variance of the sum of terms[units], each already weighted. `scratch` holds a number a stratum. */
Status survey_sum_variance(const SurveyDesign *design, const double *terms, double *scratch,
                           double *variance);

/* The variance about `estimate` by the delete-one jackknife or by balanced half-samples. Half-samples need
 * two units a stratum, and take no finite-population correction. `scratch` holds a number a unit and a
 * stratum. */
Status survey_replicate_variance(const SurveyDesign *design, VarianceMethod method,
                                 WeightedStatistic statistic, double estimate, double *scratch,
                                 double *variance);
