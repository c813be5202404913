#include "harness/measures/named.h"

#include <math.h>

/* The derivative of a square root. Where the root is 0, so is every replicate's term. */
static double root_slope(double root) {
    return root == 0 ? 0 : 1 / (2 * root);
}

static Linearised mean(const Moments terms[2]) {
    return (Linearised){moments_mean(&terms[0]), .linear = {1}};
}

static Linearised root_mean(const Moments terms[2]) {
    double root = sqrt(moments_mean(&terms[0]));
    return (Linearised){root, .linear = {root_slope(root)}};
}

static Linearised empirical_se(const Moments terms[2]) {
    double sd = sqrt(moments_variance(&terms[0]));
    return (Linearised){sd, .squared = {root_slope(sd)}};
}

static double normal_empirical_se(const Moments terms[2], G_GNUC_UNUSED double correlation) {
    return sqrt(moments_variance(&terms[0]) / (2 * ((double)terms[0].count - 1)));
}

static Linearised relative_error(const Moments terms[2]) {
    double variance = moments_variance(&terms[0]), model = sqrt(moments_mean(&terms[1]));
    if (!(variance > 0)) return (Linearised){NAN};
    double ratio = model / sqrt(variance);
    return (Linearised){100 * (ratio - 1), .linear = {0, 100 * root_slope(model) / sqrt(variance)},
                        .squared = {-50 * ratio / variance}};
}

static double normal_relative_error(const Moments terms[2], G_GNUC_UNUSED double correlation) {
    double n = (double)terms[0].count, model = moments_mean(&terms[1]);
    return 100 * sqrt(model / moments_variance(&terms[0])) *
           sqrt(moments_variance(&terms[1]) / (4 * n * model * model) + 1 / (2 * (n - 1)));
}

static Linearised relative_precision(const Moments terms[2]) {
    double variance = moments_variance(&terms[0]);
    if (!(variance > 0)) return (Linearised){NAN};
    double ratio = moments_variance(&terms[1]) / variance;
    return (Linearised){100 * (ratio - 1), .squared = {-100 * ratio / variance, 100 / variance}};
}

static double normal_relative_precision(const Moments terms[2], double correlation) {
    return 200 * moments_variance(&terms[1]) / moments_variance(&terms[0]) *
           sqrt(fmax(0, 1 - correlation * correlation) / ((double)terms[0].count - 1));
}

const NamedMeasure named_measures[NAMED_MEASURE_COUNT] = {
    {"mean", FORM_MEAN, {QUANTITY_ESTIMATE}, false, mean},
    {"bias", FORM_MEAN, {QUANTITY_ERROR}, true, mean},
    {"relative_bias", FORM_MEAN, {QUANTITY_RELATIVE_ERROR}, true, mean},
    {"empirical_se", FORM_SPREAD, {QUANTITY_ERROR}, false, empirical_se, normal_empirical_se},
    {"mse", FORM_MEAN, {QUANTITY_SQUARED_ERROR}, true, mean},
    {"rmse", FORM_MEAN, {QUANTITY_SQUARED_ERROR}, true, root_mean},
    {"model_se", FORM_MEAN, {QUANTITY_VARIANCE}, false, root_mean},
    {"relative_error",
     FORM_SPREAD,
     {QUANTITY_ERROR, QUANTITY_VARIANCE},
     false,
     relative_error,
     normal_relative_error},
    {"relative_precision",
     FORM_SPREAD,
     {QUANTITY_ERROR, QUANTITY_REFERENCE_ERROR},
     false,
     relative_precision,
     normal_relative_precision},
    {"coverage", FORM_SHARE, {QUANTITY_COVERED}, true, mean},
    {"bias_eliminated_coverage",
     FORM_CENTRED_SHARE,
     {QUANTITY_ERROR, QUANTITY_LOWER_ERROR, QUANTITY_UPPER_ERROR},
     false,
     mean},
    {"width", FORM_MEAN, {QUANTITY_WIDTH}, false, mean},
    {"rejection", FORM_SHARE, {QUANTITY_REJECTED}, false, mean},
    {"failure_rate", FORM_SHARE, {QUANTITY_FAILED}, false, mean},
};

const NamedMeasure *named_measure(const char *name) {
    for (size_t i = 0; i < NAMED_MEASURE_COUNT; i++)
        if (g_str_equal(named_measures[i].name, name)) return &named_measures[i];
    return NULL;
}

bool named_measure_is_share(const NamedMeasure *measure) {
    return measure && (measure->form == FORM_SHARE || measure->form == FORM_CENTRED_SHARE);
}

bool named_measure_needs_reference(const NamedMeasure *measure) {
    return measure && measure->terms[1] == QUANTITY_REFERENCE_ERROR;
}

size_t named_difference_stem(const char *name) {
    return g_str_has_suffix(name, DIFFERENCE_SUFFIX) ? strlen(name) - strlen(DIFFERENCE_SUFFIX) : 0;
}
