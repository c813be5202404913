#include "estimators/generation/discrete.h"

#include <math.h>

Status discrete_cumulate(const double *weights, size_t count, double *shares) {
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        if (weights[i] < 0) return "a probability is negative";
        shares[i] = total += weights[i];
    }
    if (!isfinite(total)) return "a probability is missing or infinite";
    if (total == 0) return "the probabilities are all zero";
    for (size_t i = 0; i < count; i++) shares[i] /= total;
    return NULL;
}

size_t discrete_invert(const double *shares, size_t count, double u) {
    size_t first = 0;
    for (; count > 1; count -= count / 2) first += shares[first + count / 2 - 1] < u ? count / 2 : 0;
    return first;
}

/* NULL once it has failed. */
static const double *checked_shares(Workspace work, const double *weights, size_t count) {
    double *shares = arena_numbers(work.arena, count);
    const Status status = discrete_cumulate(weights, count, shares);
    if (status) lanes_fail(work.lanes, work.lanes->active, "%s", status);
    return status ? NULL : shares;
}

bool mixture_draw(Workspace work, const Mixture *mixture, size_t n, double *draws, double *labels) {
    const double *shares = checked_shares(work, mixture->weights, mixture->count);
    if (!shares) return false;
    size_t *sizes = arena_zeroed(work.arena, mixture->count, sizeof *sizes);
    work.lanes->kernels->uniform(work.lanes, labels, n);
    for (size_t i = 0; i < n; i++) {
        const size_t k = discrete_invert(shares, mixture->count, labels[i]);
        labels[i] = (double)k + 1;
        sizes[k]++;
    }
    double *part = arena_numbers(work.arena, n * mixture->dimension);
    for (size_t k = 0; k < mixture->count; k++) {
        if (!bulk_evaluate(mixture->components[k], NULL, sizes[k], part)) return false;
        for (size_t i = 0, used = 0; used < sizes[k]; i++)
            if (labels[i] == (double)k + 1)
                bulk_copy_row(draws, n, i, part, sizes[k], used++, mixture->dimension);
    }
    return true;
}

static double log_sum(double a, double b) {
    const double larger = fmax(a, b);
    return larger == -INFINITY ? larger : larger + log1p(exp(fmin(a, b) - larger));
}

bool mixture_log_densities(Workspace work, const Mixture *mixture, const double *x, size_t n,
                           double *result) {
    if (!checked_shares(work, mixture->weights, mixture->count)) return false;
    double *part = arena_numbers(work.arena, n), total = 0;
    work.lanes->kernels->sum(&total, mixture->weights, mixture->count, 1);
    for (size_t i = 0; i < n; i++) result[i] = -INFINITY;
    for (size_t k = 0; k < mixture->count; k++) {
        if (mixture->weights[k] == 0) continue;
        if (!bulk_log_density(work, mixture->components[k], "log_densities", x, n, part)) return false;
        const double log_weight = log(mixture->weights[k] / total);
        for (size_t i = 0; i < n; i++) result[i] = log_sum(result[i], log_weight + part[i]);
    }
    return true;
}

bool resampler_draw(Workspace work, const ImportanceResampler *resampler, size_t n, Resample *result) {
    const size_t count = resampler->proposals;
    double *x = arena_numbers(work.arena, count * resampler->dimension);
    double *log_density = arena_numbers(work.arena, count), *log_proposal = arena_numbers(work.arena, count);
    double *weights = arena_numbers(work.arena, count);
    if (!bulk_evaluate(resampler->proposal, NULL, count, x) ||
        !bulk_evaluate(resampler->log_density, x, count, log_density) ||
        !bulk_evaluate(resampler->log_proposal, x, count, log_proposal))
        return false;
    const Status status =
        importance_weigh(work.lanes->kernels, log_density, log_proposal, count, weights, &result->weights);
    if (status) return WORKSPACE_FAIL(work, "%s", status);
    const double *shares = checked_shares(work, weights, count);
    if (!shares) return false;

    work.lanes->kernels->max(&result->largest_weight, weights, count, 1);
    bool *seen = arena_zeroed(work.arena, count, sizeof *seen);
    const Stream stream = workspace_stream(work);
    result->distinct = 0;
    for (size_t i = 0; i < n; i++) {
        const size_t chosen = discrete_invert(shares, count, stream_uniform(stream));
        bulk_copy_row(result->draws, n, i, x, count, chosen, resampler->dimension);
        result->distinct += !seen[chosen];
        seen[chosen] = true;
    }
    return true;
}
