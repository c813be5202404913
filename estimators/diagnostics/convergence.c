#include "estimators/diagnostics/convergence.h"

#include "estimators/diagnostics/autocorrelation.h"

#include <Rmath.h>
#include <math.h>

static double rhat_of(Draws draws) {
    if (!draws_vary(draws)) return NAN;
    double n = (double)draws.length, within = 0;
    for (size_t chain = 0; chain < draws.chains; chain++)
        within += draws_variance(draws_part(draws, chain, 0, draws.length)) / (double)draws.chains;
    return sqrt((n - 1) / n + draws_variance(draws_chain_means(draws)) / within);
}

double potential_scale_reduction(Draws draws, RhatType type) {
    if (!draws_vary(draws)) return NAN;
    if (type == RHAT_CLASSIC) return rhat_of(draws);
    if (type == RHAT_SPLIT) return rhat_of(draws_split(draws));
    double bulk = rhat_of(draws_normal_scores(draws_split(draws)));
    double tail = rhat_of(draws_normal_scores(draws_split(draws_folded(draws))));
    return isnan(bulk) || bulk > tail ? bulk : tail;
}

static double interval_length(Draws draws, double level) {
    return draws_quantile(draws, (1 + level) / 2) - draws_quantile(draws, (1 - level) / 2);
}

double interval_ratio(Draws draws, double level) {
    if (!draws_vary(draws) || draws.chains < 2) return NAN;
    double total = 0;
    for (size_t chain = 0; chain < draws.chains; chain++)
        total += interval_length(draws_part(draws, chain, 0, draws.length), level);
    return interval_length(draws, level) / (total / (double)draws.chains);
}

double geweke_score(Draws chain, double first, double last) {
    if (!draws_vary(chain)) return NAN;
    double n = (double)chain.length;
    size_t early_end = (size_t)ceil(1 + first * (n - 1)), late_start = (size_t)floor(n - last * (n - 1)) - 1;
    Draws early = draws_part(chain, 0, 0, early_end);
    Draws late = draws_part(chain, 0, late_start, chain.length - late_start);
    double variance =
        spectrum_at_zero(early) / (double)early.length + spectrum_at_zero(late) / (double)late.length;
    return (draws_mean(early) - draws_mean(late)) / sqrt(variance);
}

static double squared_normal_point(RunLengthGoal goal) {
    double z = qnorm((1 + goal.probability) / 2, 0, 1, true, false);
    return z * z;
}

double run_length_minimum(RunLengthGoal goal) {
    return ceil(goal.quantile * (1 - goal.quantile) * squared_normal_point(goal) /
                (goal.accuracy * goal.accuracy));
}

/* Counts each pattern of `span` successive states of a chain of zeros and ones, read as a binary number. */
static void count_patterns(Draws states, size_t thin, size_t span, double *counts) {
    size_t pattern = 0;
    for (size_t i = 0; i * thin < states.length; i++) {
        pattern = (2 * pattern + (size_t)states.x[i * thin]) % ((size_t)1 << span);
        if (i + 1 >= span) counts[pattern]++;
    }
}

/* Whether BIC prefers a first-order Markov chain to one of the second order. */
static bool is_first_order(Draws states, size_t thin) {
    double n[8] = {0}, deviance = 0, triples = 0;
    count_patterns(states, thin, 3, n);
    for (size_t k = 0; k < 8; k++) {
        if (n[k] == 0) continue;
        double same_start = n[k] + n[k ^ 1], same_end = n[k] + n[k ^ 4];
        double same_middle = same_start + n[k ^ 4] + n[k ^ 5];
        deviance += 2 * n[k] * log(n[k] * same_middle / (same_start * same_end));
        triples += n[k];
    }
    return deviance < 2 * log(triples);
}

RunLength run_length(Draws chain, RunLengthGoal goal) {
    const RunLength unknown = {NAN, NAN, NAN};
    if (!draws_vary(chain)) return unknown;
    Draws states = draws_below_quantile(chain, goal.quantile);
    size_t thin = 1;
    while (!is_first_order(states, thin))
        if (2 * ++thin >= chain.length) return unknown;
    double n[4] = {0};
    count_patterns(states, thin, 2, n);
    double alpha = n[1] / (n[0] + n[1]), beta = n[2] / (n[2] + n[3]), rate = alpha + beta;
    /* A chain that never returns across the quantile would seem to need no draws at all. */
    if (!(alpha > 0 && beta > 0 && rate < 2)) return unknown;
    double burn_in = ceil(log(goal.tolerance * rate / fmax(alpha, beta)) / log(fabs(1 - rate)));
    double kept = ceil((2 - rate) * alpha * beta * squared_normal_point(goal) /
                       (rate * rate * rate * goal.accuracy * goal.accuracy));
    return (RunLength){burn_in * (double)thin, (burn_in + kept) * (double)thin, (double)thin};
}

double split_ks_statistic(Draws chain, size_t thin) {
    Draws halves = draws_thinned(draws_split(chain), thin);
    if (!draws_vary(chain) || !draws_vary(halves)) return NAN;
    size_t n = halves.length, i = 0, j = 0;
    const double *a = draws_sorted(draws_part(halves, 0, 0, n)),
                 *b = draws_sorted(draws_part(halves, 1, 0, n));
    double greatest = 0;
    while (i < n && j < n) {
        /* Rejections make ties, and the distance counts only once all of them are passed. */
        double at = fmin(a[i], b[j]);
        while (i < n && a[i] == at) i++;
        while (j < n && b[j] == at) j++;
        greatest = fmax(greatest, fabs((double)i - (double)j));
    }
    return greatest / sqrt(2 * (double)n);
}

double split_ks_p_value(double statistic) {
    /* Below 0.1 the series is slow, and its sum is 1 to the last bit. */
    if (statistic < 0.1) return 1;
    double sum = 0;
    for (int k = 50; k >= 1; k--) sum = exp(-2 * k * k * statistic * statistic) - sum;
    return fmin(1, 2 * sum);
}

double cusum_hairiness(Draws chain, double *path) {
    const double *deviation = draws_centred(chain).x;
    chain.kernels->cumsum(path, deviation, chain.length, 1);
    if (!draws_vary(chain)) return NAN;
    double turns = 0;
    for (size_t i = 1; i < chain.length; i++)
        turns += (deviation[i - 1] < 0 && deviation[i] > 0) || (deviation[i - 1] > 0 && deviation[i] < 0);
    return turns / ((double)chain.length - 1);
}

double riemann_sum(Draws chain, const double *density) {
    if (!draws_vary(chain)) return NAN;
    const size_t *order = draws_order(chain);
    double sum = 0;
    for (size_t i = 1; i < chain.length; i++)
        if (chain.x[order[i]] > chain.x[order[i - 1]])
            sum += (chain.x[order[i]] - chain.x[order[i - 1]]) * density[order[i]];
    return sum;
}
