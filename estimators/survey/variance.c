#include "estimators/survey/variance.h"

#include <math.h>
#include <string.h>

double survey_df(const SurveyDesign *design) {
    return design->units > design->strata ? (double)(design->units - design->strata) : INFINITY;
}

/* A stratum taken whole adds no variance, so it alone may have a single unit. */
static Status check_strata(const SurveyDesign *design) {
    for (size_t h = 0; h < design->strata; h++)
        if (design->sampled[h] < 2 && design->fraction[h] < 1)
            return "a stratum has only one sampled unit, which gives no variance: collapse the strata";
    return NULL;
}

Status survey_sum_variance(const SurveyDesign *design, const double *terms, double *scratch,
                           double *variance) {
    const Status status = check_strata(design);
    if (status) return status;
    double *totals = memset(scratch, 0, design->strata * sizeof *scratch);
    for (size_t i = 0; i < design->units; i++) totals[design->stratum[i]] += terms[i];
    *variance = 0;
    for (size_t i = 0; i < design->units; i++) {
        const size_t h = design->stratum[i];
        const double n = (double)design->sampled[h], deviation = terms[i] - totals[h] / n;
        if (n > 1) *variance += (1 - design->fraction[h]) * n / (n - 1) * deviation * deviation;
    }
    return NULL;
}

static Status add_deviation(WeightedStatistic statistic, const double *weight, double estimate, double factor,
                            double *variance) {
    double replicate = 0;
    const Status status = statistic.evaluate(statistic.context, weight, &replicate);
    if (status) return status;
    if (!isfinite(replicate)) return "the estimate is missing or infinite when some units are left out";
    *variance += factor * (replicate - estimate) * (replicate - estimate);
    return NULL;
}

static Status jackknife(const SurveyDesign *design, WeightedStatistic statistic, double estimate,
                        double *weight, double *variance) {
    Status status = check_strata(design);
    for (size_t out = 0; out < design->units && !status; out++) {
        const size_t h = design->stratum[out];
        const double n = (double)design->sampled[h];
        if (design->fraction[h] == 1) continue;
        for (size_t i = 0; i < design->units; i++)
            weight[i] = design->weight[i] * (design->stratum[i] == h ? n / (n - 1) : 1);
        weight[out] = 0;
        status =
            add_deviation(statistic, weight, estimate, (1 - design->fraction[h]) * (n - 1) / n, variance);
    }
    return status;
}

/* McCarthy (1969). Half-sample r keeps the first unit of stratum h where Sylvester's Hadamard matrix has +1
 * in row r and column h + 1. Leaving out the constant column puts each unit in half of them. */
static Status half_samples(const SurveyDesign *design, WeightedStatistic statistic, double estimate,
                           double *weight, double *variance) {
    for (size_t h = 0; h < design->strata; h++)
        if (design->sampled[h] != 2) return "half-samples need exactly two sampled units in every stratum";
    size_t order = 2;
    while (order <= design->strata) order *= 2;

    double *next_factor = weight + design->units;
    Status status = NULL;
    for (size_t r = 0; r < order && !status; r++) {
        for (size_t h = 0; h < design->strata; h++) next_factor[h] = __builtin_parityll(r & (h + 1)) ? 0 : 2;
        for (size_t i = 0; i < design->units; i++) {
            double *factor = next_factor + design->stratum[i];
            weight[i] = design->weight[i] * *factor;
            *factor = 2 - *factor;
        }
        status = add_deviation(statistic, weight, estimate, 1 / (double)order, variance);
    }
    return status;
}

Status survey_replicate_variance(const SurveyDesign *design, VarianceMethod method,
                                 WeightedStatistic statistic, double estimate, double *scratch,
                                 double *variance) {
    *variance = 0;
    return (method == VARIANCE_HALF_SAMPLE ? half_samples : jackknife)(design, statistic, estimate, scratch,
                                                                       variance);
}
