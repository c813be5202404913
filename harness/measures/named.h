/* The named measures of Morris, White and Crowther (2019), as functions of the moments of a few quantities.
 */
#pragma once

#include "harness/measures/moments.h"
#include "harness/measures/sample.h"

#define DIFFERENCE_SUFFIX "_difference"

enum { NAMED_MEASURE_COUNT = 14, TERMS_MAX = 3 };

/* A measure's value, and how a replicate moves it. The replicate's influence is the sum over the first two
 * terms x of linear * x + squared * (x - mean(x))^2. */
typedef struct {
    double value;
    double linear[2], squared[2];
} Linearised;

typedef enum {
    FORM_MEAN,  /* a function of the mean of its only term */
    FORM_SHARE, /* the mean of zeros and ones */
    FORM_SPREAD,
    FORM_CENTRED_SHARE /* the share of replicates whose second and third terms enclose the first one's mean */
} Form;

typedef struct {
    const char *name;
    Form form;
    Quantity terms[TERMS_MAX];
    bool needs_truth;
    Linearised (*linearise)(const Moments terms[2]);
    /* The MCSE if estimates are normal, where that differs. */
    double (*normal_mcse)(const Moments terms[2], double correlation);
} NamedMeasure;

extern const NamedMeasure named_measures[NAMED_MEASURE_COUNT];

/* NULL for any other name. */
const NamedMeasure *named_measure(const char *name);
bool named_measure_is_share(const NamedMeasure *measure);
bool named_measure_needs_reference(const NamedMeasure *measure);
/* The length of the MEASURE in "MEASURE_difference", or 0 for any other name. */
size_t named_difference_stem(const char *name);
