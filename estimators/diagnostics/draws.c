#include "estimators/diagnostics/draws.h"

#include "estimators/sorting/order.h"

#include <math.h>

bool draws_vary(Draws draws) {
    bool vary = false;
    for (size_t i = 0; i < draws_count(draws); i++) {
        if (!isfinite(draws.x[i])) return false;
        vary |= draws.x[i] != draws.x[0];
    }
    return vary;
}

double draws_mean(Draws draws) {
    double mean = NAN;
    if (draws_count(draws) > 0) draws.kernels->mean(&mean, draws.x, draws_count(draws), 1);
    return mean;
}

double draws_variance(Draws draws) {
    double variance = NAN;
    if (draws_count(draws) > 1) draws.kernels->variance(&variance, draws.x, draws_count(draws), 1);
    return variance;
}

static double *copy_of(Draws draws) {
    return memcpy(arena_numbers(draws.arena, draws_count(draws)), draws.x,
                  draws_count(draws) * sizeof(double));
}

static Draws replaced(Draws draws, const double *x, size_t length, size_t chains) {
    return (Draws){x, length, chains, draws.arena, draws.kernels};
}

double draws_quantile(Draws draws, double p) {
    return order_quantile(copy_of(draws), draws_count(draws), p, QUANTILE_TYPE_DEFAULT);
}

double *draws_sorted(Draws draws) {
    double *x = copy_of(draws);
    order_sort(x, draws_count(draws));
    return x;
}

size_t *draws_order(Draws draws) {
    size_t n = draws_count(draws), *order = arena_zeroed(draws.arena, 2 * n, sizeof *order);
    for (size_t i = 0; i < n; i++) order[i] = i;
    order_positions(draws.x, order, n, order + n);
    return order;
}

Draws draws_part(Draws draws, size_t chain, size_t first, size_t length) {
    return replaced(draws, draws.x + chain * draws.length + first, length, 1);
}

Draws draws_thinned(Draws draws, size_t step) {
    size_t length = (draws.length + step - 1) / step;
    double *x = arena_numbers(draws.arena, length * draws.chains);
    for (size_t chain = 0; chain < draws.chains; chain++)
        for (size_t i = 0; i < length; i++) x[chain * length + i] = draws.x[chain * draws.length + i * step];
    return replaced(draws, x, length, draws.chains);
}

Draws draws_split(Draws draws) {
    size_t half = draws.length / 2;
    if (draws.length % 2 == 0) return replaced(draws, draws.x, half, 2 * draws.chains);
    double *x = arena_numbers(draws.arena, 2 * half * draws.chains);
    for (size_t part = 0; part < 2 * draws.chains; part++)
        memcpy(x + part * half, draws.x + part / 2 * draws.length + part % 2 * (half + 1), half * sizeof *x);
    return replaced(draws, x, half, 2 * draws.chains);
}

Draws draws_chain_means(Draws draws) {
    double *means = arena_numbers(draws.arena, draws.chains);
    for (size_t chain = 0; chain < draws.chains; chain++)
        means[chain] = draws_mean(draws_part(draws, chain, 0, draws.length));
    return replaced(draws, means, draws.chains, 1);
}

Draws draws_normal_scores(Draws draws) {
    size_t n = draws_count(draws);
    const size_t *order = draws_order(draws);
    double *scores = arena_numbers(draws.arena, n);
    for (size_t first = 0, end = 0; first < n; first = end) {
        do end++;
        while (end < n && draws.x[order[end]] == draws.x[order[first]]);
        double rank = (double)(first + 1 + end) / 2;
        for (size_t i = first; i < end; i++) scores[order[i]] = (rank - 0.375) / ((double)n + 0.25);
    }
    draws.kernels->unary[UNARY_NORMAL_QUANTILE](scores, scores, n);
    return replaced(draws, scores, draws.length, draws.chains);
}

Draws draws_folded(Draws draws) {
    double *x = copy_of(draws), median = order_median(x, draws_count(draws));
    for (size_t i = 0; i < draws_count(draws); i++) x[i] = fabs(draws.x[i] - median);
    return replaced(draws, x, draws.length, draws.chains);
}

Draws draws_below_quantile(Draws draws, double p) {
    double *x = arena_numbers(draws.arena, draws_count(draws)), quantile = draws_quantile(draws, p);
    for (size_t i = 0; i < draws_count(draws); i++) x[i] = draws.x[i] <= quantile;
    return replaced(draws, x, draws.length, draws.chains);
}
