#include "estimators/inference/variance_tests.h"

#include <Rmath.h>
#include <math.h>

static double variance_of(Observations sample) {
    return observations_squares(sample) / ((double)sample.n - 1);
}

static Status check_groups(const Observations *groups, size_t count, bool each_must_vary) {
    if (count < 2) return "not enough groups";
    size_t varying = 0;
    for (size_t g = 0; g < count; g++) {
        if (groups[g].n < 2) return "not enough observations: each group needs two";
        Status too_large = observations_check_size(groups[g]);
        if (too_large) return too_large;
        varying += observations_squares(groups[g]) > 0;
    }
    if (varying == 0) return "data are constant within the groups";
    return each_must_vary && varying < count ? "data are constant within a group" : NULL;
}

Status variance_ratio_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict) {
    Status status = check_groups((Observations[]){x, y}, 2, false);
    if (status) return status;
    double ratio = variance_of(x) / variance_of(y), f = ratio / hypothesis->null_value;
    double top = (double)x.n - 1, bottom = (double)y.n - 1, tail = hypothesis_tail(hypothesis);
    *verdict = (Verdict){.statistic = f, .df = {top, bottom}, .estimate = ratio};
    verdict->p_value = hypothesis_p_value(hypothesis->alternative, pf(f, top, bottom, true, false),
                                          pf(f, top, bottom, false, false));
    verdict_set_interval(verdict, hypothesis->alternative, ratio / qf(tail, top, bottom, false, false),
                         ratio / qf(tail, top, bottom, true, false), 0, INFINITY);
    return NULL;
}

Status bartlett_test(const Observations *groups, size_t count, Verdict *verdict) {
    Status status = check_groups(groups, count, true);
    if (status) return status;
    double within_df = 0, squares = 0, logs = 0, reciprocals = 0, k = (double)count;
    for (size_t g = 0; g < count; g++) {
        double own_df = (double)groups[g].n - 1, variance = variance_of(groups[g]);
        within_df += own_df;
        squares += own_df * variance;
        logs += own_df * log(variance);
        reciprocals += 1 / own_df;
    }
    double correction = 1 + (reciprocals - 1 / within_df) / (3 * (k - 1));
    *verdict =
        (Verdict){.statistic = (within_df * log(squares / within_df) - logs) / correction, .df = {k - 1}};
    verdict->p_value = pchisq(verdict->statistic, k - 1, false, false);
    return NULL;
}

static double group_weight(Observations group, bool equal_variances) {
    return (double)group.n / (equal_variances ? 1 : variance_of(group));
}

Status one_way_test(const Observations *groups, size_t count, bool equal_variances, Verdict *verdict) {
    Status status = check_groups(groups, count, !equal_variances);
    if (status) return status;
    double k = (double)count, weights = 0, centre = 0, between = 0, within = 0, imbalance = 0;
    for (size_t g = 0; g < count; g++) {
        double weight = group_weight(groups[g], equal_variances);
        weights += weight;
        centre += weight * observations_mean(groups[g]);
    }
    for (size_t g = 0; g < count; g++) {
        double weight = group_weight(groups[g], equal_variances), rest = 1 - weight / weights;
        double deviation = observations_mean(groups[g]) - centre / weights;
        between += weight * deviation * deviation / (k - 1);
        within += observations_squares(groups[g]);
        imbalance += rest * rest / (((double)groups[g].n - 1) * (k * k - 1));
    }
    double error_df = equal_variances ? weights - k : 1 / (3 * imbalance);
    double f = between / (equal_variances ? within / error_df : 1 + 2 * (k - 2) * imbalance);
    *verdict =
        (Verdict){.statistic = f, .df = {k - 1, error_df}, .p_value = pf(f, k - 1, error_df, false, false)};
    return NULL;
}
