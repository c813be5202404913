#include "estimators/inference/correlation_tests.h"

#include "estimators/inference/rank_tests.h"

#include <Rmath.h>
#include <math.h>
#include <stdlib.h>

static const char too_few[] = "not enough finite observations";
static const char constant[] = "the standard deviation is zero";
static const char tied[] = "Cannot compute exact p-value with ties";

/* NaN when either sample is constant. */
static double correlation(Observations x, Observations y) {
    double x_mean = observations_mean(x), y_mean = observations_mean(y), products = 0;
    for (size_t i = 0; i < x.n; i++) products += (x.x[i] - x_mean) * (y.x[i] - y_mean);
    double r = products / (sqrt(observations_squares(x)) * sqrt(observations_squares(y)));
    return !isfinite(r) ? NAN : fabs(r) > 1 ? sign(r) : r;
}

static double correlation_t(double r, double n) {
    return r * sqrt((n - 2) / (1 - r * r));
}

Status pearson_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict) {
    if (x.n < 3) return too_few;
    Status too_large = observations_check_size(x);
    if (!too_large) too_large = observations_check_size(y);
    if (too_large) return too_large;
    double r = correlation(x, y), n = (double)x.n;
    if (isnan(r)) return constant;
    *verdict = (Verdict){.statistic = correlation_t(r, n), .df = {n - 2}, .estimate = r};
    verdict->p_value = hypothesis_t_p_value(hypothesis->alternative, verdict->statistic, n - 2);
    double margin = qnorm(hypothesis_tail(hypothesis), 0, 1, false, false) / sqrt(n - 3);
    verdict_set_interval(verdict, hypothesis->alternative, tanh(atanh(r) - margin), tanh(atanh(r) + margin),
                         -1, 1);
    return NULL;
}

/* The ranks of x and then of y, to be freed; NULL without memory. */
static double *rank_both(Observations x, Observations y, Ties ties[2]) {
    double *ranks = malloc(2 * x.n * (sizeof(double) + sizeof(size_t)));
    if (!ranks) return NULL;
    ties[0] = rank_observations(x, ranks, (size_t *)(ranks + 2 * x.n));
    ties[1] = rank_observations(y, ranks + x.n, (size_t *)(ranks + 2 * x.n));
    return ranks;
}

/* ---- Kendall's tau ---- */

enum { KENDALL_EXACT_MAX = 500 };

/* The chances of at most, and of at least, this many concordant pairs. The count is a sum of independent
 * uniforms on 0..k - 1 for k up to n, and is symmetric, so only the nearer tail is built. */
static Status kendall_tails(size_t n, size_t concordant, double tails[2]) {
    size_t discordant = n * (n - 1) / 2 - concordant,
           last = concordant < discordant ? concordant : discordant;
    double *chance = calloc(last + 1, sizeof *chance), near = 0;
    if (!chance) return out_of_memory_for_test;
    chance[0] = 1;
    for (size_t k = 2; k <= n; k++) {
        for (size_t i = 1; i <= last; i++) chance[i] += chance[i - 1];
        for (size_t i = last + 1; i-- > 0;)
            chance[i] = (chance[i] - (i >= k ? chance[i - k] : 0)) / (double)k;
    }
    for (size_t i = 0; i <= last; i++) near += chance[i];
    tails[last != concordant] = near;
    tails[last == concordant] = 1 - (near - chance[last]);
    free(chance);
    return NULL;
}

/* Of the score, allowing for ties (Kendall 1970, Rank Correlation Methods). */
static double kendall_variance(double n, const Ties ties[2]) {
    double pairs = n * (n - 1), triples = pairs * (n - 2);
    return (triples - ties[0].triples) * (triples - ties[1].triples) / (9 * triples) +
           (pairs - ties[0].pairs) * (pairs - ties[1].pairs) / (2 * pairs);
}

Status kendall_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict) {
    if (x.n < 2) return too_few;
    Ties ties[2];
    double *ranks = rank_both(x, y, ties), score = 0, n = (double)x.n, pairs = n * (n - 1);
    if (!ranks) return out_of_memory_for_test;
    for (size_t i = 0; i < x.n; i++)
        for (size_t j = 0; j < i; j++) {
            double product = (ranks[i] - ranks[j]) * (ranks[x.n + i] - ranks[x.n + j]);
            score += (product > 0) - (product < 0);
        }
    free(ranks);
    double tau = 2 * score / sqrt((pairs - ties[0].pairs) * (pairs - ties[1].pairs));
    if (isnan(tau)) return constant;
    bool wants_exact =
        hypothesis->exactness == EXACT_BY_SIZE ? n < 50 : hypothesis->exactness == EXACT_ALWAYS;
    *verdict = (Verdict){.estimate = tau, .exact = wants_exact && ties[0].pairs + ties[1].pairs == 0};
    if (verdict->exact) {
        if (n > KENDALL_EXACT_MAX) return "the exact distribution is limited to 500 pairs";
        double tails[2] = {0, 0};
        verdict->statistic = (score + pairs / 2) / 2;
        Status status = kendall_tails(x.n, (size_t)verdict->statistic, tails);
        verdict->p_value = hypothesis_p_value(hypothesis->alternative, tails[0], tails[1]);
        return status;
    }
    if (wants_exact) verdict->warning = tied;
    verdict->statistic =
        (hypothesis->correct ? score - sign(score) : score) / sqrt(kendall_variance(n, ties));
    verdict->p_value = hypothesis_normal_p_value(hypothesis->alternative, verdict->statistic);
    return NULL;
}

/* ---- Spearman's rho ---- */

enum { SPEARMAN_COUNTED_MAX = 9, SPEARMAN_SERIES_MAX = 1290 };

/* The ways to give the unused ranks to positions from `position` on, with squared differences adding to at
 * most `budget`. */
static double count_rankings(int n, int position, unsigned used, int budget) {
    if (position == n) return 1;
    double ways = 0;
    for (int rank = 0; rank < n; rank++) {
        int cost = (rank - position) * (rank - position);
        if (!(used >> rank & 1) && cost <= budget)
            ways += count_rankings(n, position + 1, used | 1u << rank, budget - cost);
    }
    return ways;
}

/* P(S <= s), by counting or by the Edgeworth series of Best and Roberts (1975), Algorithm AS 89. */
static double spearman_at_most(double n, double s) {
    double most = n * (n * n - 1) / 3;
    if (s < 0 || s >= most) return s >= 0;
    if (n <= SPEARMAN_COUNTED_MAX) {
        if (s > most / 2) return 1 - spearman_at_most(n, most - s - 2);
        return count_rankings((int)n, 0, 0, (int)s) / gammafn(n + 1);
    }
    double b = 1 / n, x = (2 * (s + 1) / most - 1) * sqrt(n - 1), y = x * x;
    double series = 0.0879 + 0.0151 * b - y * (0.0072 - 0.0831 * b + y * b * (0.0131 - 0.00046 * y));
    series = 0.2274 + b * (0.2531 + 0.1745 * b) + y * (-0.0758 + b * (0.1033 + 0.3932 * b) - y * b * series);
    return fmin(1, fmax(0, pnorm(x, 0, 1, true, false) - x * b * series * exp(-y / 2)));
}

Status spearman_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict) {
    if (x.n < 2) return too_few;
    Ties ties[2];
    double *ranks = rank_both(x, y, ties), n = (double)x.n, centre = n * (n * n - 1) / 6;
    if (!ranks) return out_of_memory_for_test;
    double rho = correlation((Observations){ranks, x.n}, (Observations){ranks + x.n, x.n});
    free(ranks);
    if (isnan(rho)) return constant;
    bool wants_exact = hypothesis->exactness != EXACT_NEVER, has_ties = ties[0].pairs + ties[1].pairs > 0;
    double s = has_ties ? centre * (1 - rho) : round(centre * (1 - rho));
    *verdict = (Verdict){
        .statistic = s, .estimate = rho, .exact = wants_exact && !has_ties && n <= SPEARMAN_SERIES_MAX};
    if (wants_exact && has_ties) verdict->warning = tied;
    if (!verdict->exact) {
        double t = correlation_t(1 - s / (centre + hypothesis->correct), n);
        verdict->p_value = hypothesis_t_p_value(hypothesis->alternative, t, n - 2);
    } else if (hypothesis->alternative == ALTERNATIVE_TWO_SIDED) {
        verdict->p_value = fmin(1, 2 * spearman_at_most(n, fmin(s, 2 * centre - s)));
    } else {
        verdict->p_value =
            spearman_at_most(n, hypothesis->alternative == ALTERNATIVE_GREATER ? s : 2 * centre - s);
    }
    return NULL;
}
