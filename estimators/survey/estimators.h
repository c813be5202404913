/* Design-based estimators (Sarndal, Swensson and Wretman 1992, chapters 2, 5 and 6). */
#pragma once

#include "estimators/survey/variance.h"

typedef enum {
    SURVEY_TOTAL,     /* Horvitz and Thompson's */
    SURVEY_RATIO,     /* the total of y over that of x, times x_mean; with x = 1, the weighted mean */
    SURVEY_REGRESSION /* of the mean of y, from a weighted fit on x with an intercept */
} SurveyEstimator;

/* All numbers are finite. */
typedef struct {
    SurveyEstimator estimator;
    const double *y;      /* [units] */
    const double *x;      /* [auxiliaries][units] */
    const double *x_mean; /* [auxiliaries], in the population */
    size_t auxiliaries;   /* 0 for a total, 1 for a ratio */
} SurveyVariables;

/* The linearised variance of the regression estimator weights each residual by its calibrated weight. */
Status survey_estimate(const SurveyDesign *design, const SurveyVariables *variables, VarianceMethod method,
                       double *estimate, double *se);
