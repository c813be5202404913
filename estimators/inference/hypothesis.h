/* What the classical tests share. */
#pragma once

#include "estimators/status.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum { ALTERNATIVE_TWO_SIDED, ALTERNATIVE_LESS, ALTERNATIVE_GREATER } Alternative;

/* Whether to use a statistic's exact distribution; by default the sample's size decides. */
typedef enum { EXACT_BY_SIZE, EXACT_NEVER, EXACT_ALWAYS } Exactness;

/* Each test reads the members that apply to it. */
typedef struct {
    Alternative alternative;
    double null_value;
    double level; /* of the confidence interval; 0 asks for none where it is optional */
    Exactness exactness;
    bool correct; /* for continuity */
} Hypothesis;

/* And writes those that it has. */
typedef struct {
    double statistic, df[2], p_value, estimate, interval[2];
    bool exact, corrected;
    const char *warning; /* or NULL */
} Verdict;

/* Numbers without NaN. */
typedef struct {
    const double *x;
    size_t n;
} Observations;

extern const char out_of_memory_for_test[];

/* From the chances of a statistic at most, and at least, the one observed. */
double hypothesis_p_value(Alternative alternative, double at_most, double at_least);
double hypothesis_normal_p_value(Alternative alternative, double z);
double hypothesis_t_p_value(Alternative alternative, double t, double df);
/* The chance that an interval leaves outside each end that it has. */
double hypothesis_tail(const Hypothesis *hypothesis);
/* Stores an interval. A one-sided alternative opens one end of it to `least` or `most`. */
void verdict_set_interval(Verdict *verdict, Alternative alternative, double lower, double upper, double least,
                          double most);

double observations_mean(Observations sample);
/* The sum of squared deviations from the mean. */
double observations_squares(Observations sample);
/* Refuses numbers whose squares overflow. */
Status observations_check_size(Observations sample);

/* A root between two ends where the function differs in sign, as R's uniroot finds it; otherwise NaN. */
double hypothesis_root(double (*function)(void *context, double x), void *context, double lower, double upper,
                       double tolerance);
