/* Design-based estimators, and small-area estimation. */
#include "estimators/survey/estimators.h"
#include "estimators/survey/fay_herriot.h"
#include "harness/library/simulation/callback.h"
#include "harness/library/simulation/names.h"

#include <math.h>

/* ---- Reading a design ---- */

static bool same_label(const Value *labels, size_t a, size_t b) {
    if (labels->type != TYPE_STRING) return labels->numbers[a] == labels->numbers[b];
    return !strcmp(labels->strings[a], labels->strings[b]);
}

/* Numbers the strata in order of appearance. */
static bool number_strata(Call *call, const Value *labels, SurveyDesign *design) {
    const size_t n = design->units;
    size_t *stratum = call_scratch(call, 3 * n, sizeof(size_t)), *sampled = stratum + n, *first = sampled + n;
    double largest = -INFINITY;
    design->strata = 0;
    for (size_t i = 0; i < n; i++) {
        if (labels->type == TYPE_STRING ? !labels->strings[i] : isnan(labels->numbers[i])) {
            call_fail(call, "the stratum of unit %zu is missing", i + 1);
            return false;
        }
        /* Samples usually come sorted: a unit then starts a stratum or joins the latest, without a search. */
        const bool record = labels->type != TYPE_STRING && labels->numbers[i] > largest;
        if (record) largest = labels->numbers[i];
        size_t after = record ? 0 : design->strata;
        while (after > 0 && !same_label(labels, first[after - 1], i)) after--;
        if (after == 0) {
            first[design->strata] = i;
            sampled[design->strata] = 0;
            after = ++design->strata;
        }
        stratum[i] = after - 1;
        sampled[after - 1]++;
    }
    design->stratum = stratum;
    design->sampled = sampled;
    return true;
}

static bool read_fractions(Call *call, const Value *sizes, SurveyDesign *design) {
    double *fraction = call_scratch(call, design->strata, sizeof *fraction);
    design->fraction = memset(fraction, 0, design->strata * sizeof *fraction);
    for (size_t i = 0; sizes && i < design->units; i++) {
        const size_t h = design->stratum[i];
        const double own = (double)design->sampled[h] / sizes->numbers[i];
        if (!(own >= 0 && own <= 1)) {
            call_fail(call, "a stratum is smaller than its sample");
            return false;
        }
        if (fraction[h] > 0 && fraction[h] != own) {
            call_fail(call, "'stratum_size' varies within a stratum");
            return false;
        }
        fraction[h] = own;
    }
    return true;
}

static bool arg_design(Call *call, size_t position, SurveyDesign *design) {
    const Value *list = call->args[position];
    const Value *weight = list->type == TYPE_LIST ? value_field(list, "weight") : NULL;
    if (!weight || !value_is_plain_numeric(weight) || weight->length == 0) {
        call_fail(call, "'design' must be a list with the field 'weight', as stratified_sample() gives");
        return false;
    }
    const Value *labels = value_field(list, "stratum"), *sizes = value_field(list, "stratum_size");
    if (!labels || !value_is_atomic(labels) || labels->length != weight->length) {
        call_fail(call, "the design must have a 'stratum' for each weight");
        return false;
    }
    if (sizes && (!value_is_plain_numeric(sizes) || sizes->length != weight->length)) {
        call_fail(call, "the design must have a 'stratum_size' for each weight, or none");
        return false;
    }
    for (size_t i = 0; i < weight->length; i++)
        if (!(weight->numbers[i] > 0 && isfinite(weight->numbers[i]))) {
            call_fail(call, "the weights must be positive and finite");
            return false;
        }
    *design = (SurveyDesign){.units = weight->length, .weight = weight->numbers};
    return number_strata(call, labels, design) && read_fractions(call, sizes, design);
}

/* Finite numbers with a row for each unit: one column, or any number of them. */
static const Value *arg_variable(Call *call, size_t position, size_t units, bool several) {
    const Value *value = arg_numbers(call, position);
    if (!value) return NULL;
    if (value_rows(value) != units || (!several && value_columns(value) != 1))
        return call_fail(call, "'%s' must have a value for each of the %zu sampled units, not %zu",
                         arg_name(call, position), units, several ? value_rows(value) : value->length);
    for (size_t i = 0; i < value->length; i++)
        if (!isfinite(value->numbers[i]))
            return call_fail(call, "'%s' has a missing or infinite value", arg_name(call, position));
    return value;
}

static bool arg_variance(Call *call, size_t position, VarianceMethod *method) {
    static const char *const methods[] = {"linearised", "jackknife", "half-sample", NULL};
    int choice = 0;
    const bool known = arg_choice(call, position, methods, &choice);
    *method = (VarianceMethod)choice;
    return known;
}

/* ---- Estimators ---- */

static Value *new_estimate(Call *call, const SurveyDesign *design, double estimate, double se) {
    return NEW_LIST(call, {"estimate", new_number(call, estimate)}, {"se", new_number(call, se)},
                    {"df", new_number(call, survey_df(design))});
}

/* Each replicate passes over every unit, and there can be as many replicates as units. */
static bool count_replicate_work(Call *call, const SurveyDesign *design, VarianceMethod method) {
    return method == VARIANCE_LINEARISED || call_steps(call, design->units * design->units / 64);
}

static Value *estimate_once(Call *call, const SurveyDesign *design, SurveyVariables variables,
                            VarianceMethod method) {
    if (!count_replicate_work(call, design, method)) return NULL;
    double estimate = 0, se = 0;
    const Status status = survey_estimate(design, &variables, method, &estimate, &se);
    return status ? call_fail(call, "%s", status) : new_estimate(call, design, estimate, se);
}

static const double ONE = 1;

/* A mean is the ratio of y to `inside`, which marks the units that count. */
static SurveyVariables domain_variables(const Call *call, const double *y, const double *inside) {
    const SurveyEstimator estimator = *(const SurveyEstimator *)call->builtin->detail;
    return (SurveyVariables){estimator, y, inside, &ONE, estimator == SURVEY_RATIO};
}

/* The domain's units less the strata that they lie in. `seen` is working memory. */
static double domain_df(const SurveyDesign *design, const double *inside, double *seen) {
    double df = 0;
    memset(seen, 0, design->strata * sizeof *seen);
    for (size_t i = 0; i < design->units; i++) {
        if (inside[i] == 0) continue;
        df += seen[design->stratum[i]];
        seen[design->stratum[i]] = 1;
    }
    return df;
}

static Value *estimate_domains(Call *call, const SurveyDesign *design, const double *y, Value *by,
                               VarianceMethod method) {
    const size_t n = design->units;
    if (!value_is_atomic(by) || by->length != n)
        return call_fail(call, "'by' must have a label for each sampled unit");
    const Value *factor = value_is_factor(by) ? by : BUILTIN(call, "factor", {by});
    if (!factor) return NULL;
    for (size_t i = 0; i < n; i++)
        if (isnan(factor->numbers[i])) return call_fail(call, "'by' has a missing value");

    enum { ESTIMATE, SE, DF, FIELDS };
    Value *levels = factor->attributes[ATTRIBUTE_LEVELS], *fields[FIELDS];
    for (size_t k = 0; k < FIELDS; k++) {
        fields[k] = new_vector(call, TYPE_NUMBER, levels->length);
        value_set_attribute(fields[k], ATTRIBUTE_NAMES, levels);
    }
    double *inside = call_scratch(call, 2 * n, sizeof *inside), *own = inside + n;
    for (size_t d = 0; d < levels->length; d++) {
        if (!call_steps(call, n / 64) || !count_replicate_work(call, design, method)) return NULL;
        for (size_t i = 0; i < n; i++) {
            inside[i] = factor->numbers[i] == (double)d + 1;
            own[i] = inside[i] * y[i];
        }
        const SurveyVariables variables = domain_variables(call, own, inside);
        const Status status = survey_estimate(design, &variables, method, fields[ESTIMATE]->numbers + d,
                                              fields[SE]->numbers + d);
        if (status) return call_fail(call, "in domain '%s', %s", value_name(fields[SE], d), status);
        fields[DF]->numbers[d] = domain_df(design, inside, own);
    }
    return NEW_LIST(call, {"estimate", fields[ESTIMATE]}, {"se", fields[SE]}, {"df", fields[DF]});
}

static Value *mean_or_total(Call *call) {
    enum { Y, DESIGN, BY, VARIANCE };
    SurveyDesign design;
    VarianceMethod method = VARIANCE_LINEARISED;
    if (!arg_design(call, DESIGN, &design) || !arg_variance(call, VARIANCE, &method)) return NULL;
    const Value *y = arg_variable(call, Y, design.units, false);
    if (!y) return NULL;
    if (call->args[BY]) return estimate_domains(call, &design, y->numbers, call->args[BY], method);
    double *everyone = call_scratch(call, design.units, sizeof *everyone);
    for (size_t i = 0; i < design.units; i++) everyone[i] = 1;
    return estimate_once(call, &design, domain_variables(call, y->numbers, everyone), method);
}

static Value *ratio_or_regression(Call *call) {
    enum { Y, X, DESIGN, X_MEAN, VARIANCE };
    const SurveyEstimator estimator = *(const SurveyEstimator *)call->builtin->detail;
    SurveyDesign design;
    VarianceMethod method = VARIANCE_LINEARISED;
    if (!arg_design(call, DESIGN, &design) || !arg_variance(call, VARIANCE, &method)) return NULL;
    const Value *y = arg_variable(call, Y, design.units, false);
    const Value *x = y ? arg_variable(call, X, design.units, estimator == SURVEY_REGRESSION) : NULL;
    const Value *x_mean = x ? arg_numbers(call, X_MEAN) : NULL;
    if (!x_mean) return NULL;
    bool usable = x_mean->length == value_columns(x);
    for (size_t k = 0; k < x_mean->length; k++) usable &= isfinite(x_mean->numbers[k]) != 0;
    if (!usable) return call_fail(call, "'x_mean' must be a finite number for each column of 'x'");
    if (!require_same_order(call, value_names(x_mean), "'x_mean'", value_labels(x, 1), "the columns of 'x'"))
        return NULL;
    return estimate_once(
        call, &design, (SurveyVariables){estimator, y->numbers, x->numbers, x_mean->numbers, x_mean->length},
        method);
}

typedef struct {
    Callback callback;
    size_t units;
} UserEstimator;

static Status evaluate_estimator(void *context, const double *weight, double *estimate) {
    const UserEstimator *estimator = context;
    Call *call = estimator->callback.call;
    const size_t mark = call_mark(call);
    estimator->callback.arguments[0].value = new_numbers(call, weight, estimator->units);
    callback_numbers(&estimator->callback, &call->lanes, estimate, 1);
    call_release(call, mark);
    return call->lanes.active ? NULL : "the statistic failed";
}

static Value *survey_replicates(Call *call) {
    enum { STATISTIC, DESIGN, VARIANCE };
    SurveyDesign design;
    VarianceMethod method = VARIANCE_JACKKNIFE;
    UserEstimator estimator;
    if (!callback_init(&estimator.callback, call, STATISTIC, 1, "the statistic") ||
        !arg_design(call, DESIGN, &design) || !arg_variance(call, VARIANCE, &method))
        return NULL;
    if (method == VARIANCE_LINEARISED)
        return call_fail(call, "'variance' must be 'jackknife' or 'half-sample'");
    estimator.units = design.units;

    double estimate = 0, variance = 0;
    if (evaluate_estimator(&estimator, design.weight, &estimate)) return NULL;
    if (!isfinite(estimate)) return call_fail(call, "the statistic of the sample is missing or infinite");
    const Status status = survey_replicate_variance(
        &design, method, (WeightedStatistic){evaluate_estimator, &estimator}, estimate,
        call_scratch(call, design.units + design.strata, sizeof(double)), &variance);
    if (!call->lanes.active) return NULL;
    return status ? call_fail(call, "%s", status) : new_estimate(call, &design, estimate, sqrt(variance));
}

/* ---- Small areas ---- */

static Value *new_by_area(Call *call, const Value *y) {
    Value *value = new_vector(call, TYPE_NUMBER, y->length);
    value_set_attribute(value, ATTRIBUTE_NAMES, value_names(y));
    return value;
}

enum { AREA_Y, AREA_X, AREA_PSI, AREA_METHOD, AREA_VARIANCE };

static bool read_areas(Call *call, AreaModel *model) {
    const Value *y = arg_numbers(call, AREA_Y), *psi = y ? arg_numbers(call, AREA_PSI) : NULL;
    const Value *x = call->args[AREA_X];
    if (!psi || (x && !arg_numbers(call, AREA_X))) return false;
    const size_t m = y->length, terms = 1 + (x ? value_columns(x) : 0);
    if (x && value_rows(x) != m) {
        call_fail(call, "'x' must have a row for each of the %zu areas", m);
        return false;
    }
    if (psi->length != 1 && psi->length != m) {
        call_fail(call, "'sampling_variance' must be one number, or one for each of the %zu areas", m);
        return false;
    }

    if (!require_same_order(call, value_names(psi), "'sampling_variance'", value_names(y), "'y'") ||
        (x && !require_same_order(call, value_is_matrix(x) ? value_labels(x, 0) : value_names(x), "'x'",
                                  value_names(y), "'y'")))
        return false;
    double *variances = call_scratch(call, (terms + 1) * m, sizeof(double)), *matrix = variances + m;
    for (size_t i = 0; i < m; i++) variances[i] = psi->numbers[i % psi->length];
    for (size_t i = 0; i < terms * m; i++) matrix[i] = x && i >= m ? x->numbers[i - m] : 1;
    *model = (AreaModel){y->numbers, variances, matrix, m, terms};
    return true;
}

static Value *fay_herriot(Call *call) {
    static const char *const methods[] = {"REML", "moment", NULL};
    AreaModel model = {0};
    int method = 0;
    double known = 0;
    if (!read_areas(call, &model) || !arg_choice(call, AREA_METHOD, methods, &method)) return NULL;
    if (call->args[AREA_VARIANCE] && !arg_number(call, AREA_VARIANCE, &known)) return NULL;
    if (call->args[AREA_VARIANCE]) method = AREA_VARIANCE_KNOWN;

    const Value *y = call->args[AREA_Y];
    Value *estimate = new_by_area(call, y), *mse = new_by_area(call, y), *se = new_by_area(call, y);
    Value *synthetic = new_by_area(call, y), *shrinkage = new_by_area(call, y);
    Value *coefficients = new_vector(call, TYPE_NUMBER, model.terms);
    AreaFit fit = {known,        coefficients->numbers, estimate->numbers,
                   mse->numbers, synthetic->numbers,    shrinkage->numbers};
    const Status status = fay_herriot_fit(&model, method, &fit);
    if (status) return call_fail(call, "%s", status);
    call->lanes.kernels->unary[UNARY_SQRT](se->numbers, mse->numbers, model.areas);
    return NEW_LIST(call, {"estimate", estimate}, {"se", se}, {"mse", mse}, {"synthetic", synthetic},
                    {"shrinkage", shrinkage}, {"coefficients", coefficients},
                    {"area_variance", new_number(call, fit.area_variance)});
}

static const SurveyEstimator total = SURVEY_TOTAL, ratio = SURVEY_RATIO, regression = SURVEY_REGRESSION;

#define SURVEY_SAMPLING "Särndal, Swensson and Wretman (1992), Model Assisted Survey Sampling, "
#define EXAMPLE_FRAME                                                                                        \
    "x <- rgamma(400, 2); y <- 3 * x + rnorm(400)\ndesign <- stratified_sample(x > 2, 10); i <- "            \
    "design$index\n"

static const Builtin builtins[] = {
    {"survey_mean", "y, design, by = NULL, variance = 'linearised'", mean_or_total, .detail = &ratio,
     .help =
         "The weighted mean of the sampled values y, which for a stratified sample is the stratified mean. "
         "`design` is a list with each unit's `weight` and `stratum`, and for a finite-population correction "
         "its `stratum_size`, as stratified_sample gives. With labels `by` there is an estimate for each "
         "domain. `variance` is 'linearised', 'jackknife' or 'half-sample': see survey_replicates. Returns "
         "`estimate`, `se` and `df` (units less strata), as svymean, svyby and degf of R's survey package.",
     .example = EXAMPLE_FRAME "survey_mean(y[i], design)",
     .reference = SURVEY_SAMPLING "sections 5.7 and 5.8"},
    {"survey_total", "y, design, by = NULL, variance = 'linearised'", mean_or_total, .detail = &total,
     .help =
         "The Horvitz-Thompson estimator of a total: the sum of weight times y. Arguments and result are as "
         "for survey_mean. Weights may differ within a stratum; the variance then takes the units as drawn "
         "with replacement, times the finite-population correction if the design has `stratum_size`.",
     .example = EXAMPLE_FRAME "survey_total(y[i], design)",
     .reference =
         "Horvitz and Thompson (1952), A generalization of sampling without replacement from a finite "
         "universe, JASA 47"},
    {"survey_ratio", "y, x, design, x_mean = 1, variance = 'linearised'", ratio_or_regression,
     .detail = &ratio,
     .help =
         "The combined ratio estimator: the estimated total of y over that of x, times `x_mean`. So it "
         "estimates the ratio, or the mean of y when `x_mean` is the population mean of x, or the total when "
         "that is the total. Otherwise as survey_mean; it equals svyratio of R's survey package.",
     .example = EXAMPLE_FRAME "survey_ratio(y[i], x[i], design, mean(x))",
     .reference = "Cochran (1977), Sampling Techniques, chapter 6"},
    {"survey_regression", "y, x, design, x_mean, variance = 'linearised'", ratio_or_regression,
     .detail = &regression,
     .help =
         "The regression estimator of the mean of y: its weighted regression on x (a vector, or a column for "
         "each auxiliary variable) with an intercept, evaluated at the population means `x_mean`. Otherwise "
         "as survey_mean; it equals svymean after calibrate in R's survey package.",
     .example = EXAMPLE_FRAME "survey_regression(y[i], x[i], design, mean(x))",
     .reference = SURVEY_SAMPLING "chapter 6"},
    {"survey_replicates", "statistic, design, variance = 'jackknife', ...", survey_replicates, .varies = true,
     .help =
         "Any estimator statistic(weight, ...) with a standard error from replicate weights. The 'jackknife' "
         "drops each unit in turn and reweights its stratum. 'half-sample' needs two units a stratum, takes "
         "balanced half-samples from Sylvester's Hadamard matrix, and has no finite-population correction. "
         "Both measure deviations from the full sample's estimate, as R's survey package with mse = TRUE. "
         "Returns `estimate`, `se` and `df`.",
     .example = EXAMPLE_FRAME "survey_replicates(function(w) log(sum(w * x[i]) / sum(w)), design)",
     .reference = "Wolter (2007), Introduction to Variance Estimation, chapters 3 and 4"},
    {"fay_herriot", "y, x = NULL, sampling_variance, method = 'REML', area_variance = NULL", fay_herriot,
     .help =
         "Small-area estimates (EBLUP) from direct estimates y with known `sampling_variance` and covariates "
         "x, a vector or a column each, to which an intercept is added. The variance of the area effects is "
         "fitted by 'REML' or by Prasad and Rao's 'moment' method, and may be 0; given as `area_variance`, "
         "the result is the BLUP. Returns by area the `estimate`, its estimated `mse` (g1 + g2 + 2 g3), `se` "
         "(the root of that), the `synthetic` regression estimate and the `shrinkage` weight of y; and the "
         "`coefficients` and `area_variance`.",
     .example =
         "x <- rnorm(12); y <- 1 + 3 * x + rnorm(12, sd = 2) + rnorm(12)\nfay_herriot(y, x, 1)$estimate",
     .reference = "Rao and Molina (2015), Small Area Estimation, chapter 6"},
};

TOPIC(survey, "Survey estimators", builtins);
