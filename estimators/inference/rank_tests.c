#include "estimators/inference/rank_tests.h"

#include "estimators/random/laws.h"
#include "estimators/sorting/order.h"

#include <Rmath.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

Ties rank_observations(Observations sample, double *ranks, size_t *scratch) {
    size_t *order = scratch;
    for (size_t i = 0; i < sample.n; i++) order[i] = i;
    order_positions(sample.x, order, sample.n, scratch + sample.n);
    Ties ties = {0, 0};
    for (size_t start = 0, end = 0; start < sample.n; start = end) {
        do end++;
        while (end < sample.n && sample.x[order[end]] == sample.x[order[start]]);
        for (size_t i = start; i < end; i++) ranks[order[i]] = (double)(start + end + 1) / 2;
        double t = (double)(end - start);
        ties.pairs += t * (t - 1);
        ties.triples += t * (t - 1) * (t - 2);
    }
    return ties;
}

/* The sum of t^3 - t, by which ties reduce a variance. */
static double tie_cubes(Ties ties) {
    return ties.triples + 3 * ties.pairs;
}

/* Room to rank n values. */
typedef struct {
    double *values, *ranks;
    size_t *scratch;
} Ranking;

static Ranking ranking_allocate(size_t n) {
    double *block = malloc((n + 1) * 2 * (sizeof(double) + sizeof(size_t)));
    return block ? (Ranking){block, block + n, (size_t *)(block + 2 * n)} : (Ranking){0};
}

/* ---- Wilcoxon's tests ---- */

typedef struct {
    Observations x, y;
    const WilcoxonOptions *options;
    Ranking ranking;
    bool correct;
    double target; /* the z whose shift is sought */
} Wilcoxon;

typedef struct {
    double value, mean, variance;
    double sizes[2]; /* the parameters of its exact law */
    bool tied;
} RankStatistic;

static double rounded(const Wilcoxon *test, double x) {
    return isfinite(test->options->digits) ? fprec(x, test->options->digits) : x;
}

static RankStatistic signed_rank_statistic(const Wilcoxon *test, double shift) {
    const Ranking *ranking = &test->ranking;
    size_t count = 0;
    for (size_t i = 0; i < test->x.n; i++)
        if (test->x.x[i] != shift) ranking->values[count++] = fabs(rounded(test, test->x.x[i] - shift));
    Ties ties = rank_observations((Observations){ranking->values, count}, ranking->ranks, ranking->scratch);
    double sum = 0, n = (double)count;
    for (size_t i = 0, k = 0; i < test->x.n; i++)
        if (test->x.x[i] != shift) sum += ranking->ranks[k++] * (test->x.x[i] > shift);
    double variance = n * (n + 1) * (2 * n + 1) / 24 - tie_cubes(ties) / 48;
    return (RankStatistic){sum, n * (n + 1) / 4, variance, {n}, ties.pairs > 0};
}

static RankStatistic rank_sum_statistic(const Wilcoxon *test, double shift) {
    const Ranking *ranking = &test->ranking;
    size_t count = test->x.n + test->y.n;
    for (size_t i = 0; i < count; i++)
        ranking->values[i] = rounded(test, i < test->x.n ? test->x.x[i] - shift : test->y.x[i - test->x.n]);
    Ties ties = rank_observations((Observations){ranking->values, count}, ranking->ranks, ranking->scratch);
    double m = (double)test->x.n, n = (double)test->y.n, sum = -m * (m + 1) / 2;
    for (size_t i = 0; i < test->x.n; i++) sum += ranking->ranks[i];
    double variance = m * n / 12 * (m + n + 1 - tie_cubes(ties) / ((m + n) * (m + n - 1)));
    return (RankStatistic){sum, m * n / 2, variance, {m, n}, ties.pairs > 0};
}

static RankStatistic shifted_statistic(const Wilcoxon *test, double shift) {
    return test->y.x ? rank_sum_statistic(test, shift) : signed_rank_statistic(test, shift);
}

static double standard_score(const Wilcoxon *test, RankStatistic statistic) {
    double excess = statistic.value - statistic.mean;
    const double direction[] = {
        [ALTERNATIVE_TWO_SIDED] = sign(excess), [ALTERNATIVE_LESS] = -1, [ALTERNATIVE_GREATER] = 1};
    if (test->correct) excess -= direction[test->options->hypothesis.alternative] / 2;
    return excess / sqrt(statistic.variance);
}

static const Law *exact_law(const Wilcoxon *test) {
    return test->y.x ? &law_rank_sum : &law_signed_rank;
}

static double exact_at_most(const Wilcoxon *test, const RankStatistic *statistic, double value) {
    return exact_law(test)->exact[LAW_PROBABILITY](value, statistic->sizes, (TailScale){0});
}

/* The distribution is symmetric, so every p-value is one lower tail. */
static double exact_p_value(const Wilcoxon *test, const RankStatistic *statistic) {
    double value = statistic->value, mirrored = 2 * statistic->mean - value;
    switch (test->options->hypothesis.alternative) {
    case ALTERNATIVE_LESS: return exact_at_most(test, statistic, value);
    case ALTERNATIVE_GREATER: return exact_at_most(test, statistic, mirrored);
    default: return fmin(1, 2 * exact_at_most(test, statistic, fmin(value, mirrored)));
    }
}

static const char level_not_achievable[] = "requested conf.level not achievable";

/* Order statistics of the pairwise differences, or of the pairwise means of one sample. */
static Status exact_interval(const Wilcoxon *test, const RankStatistic *statistic, Verdict *verdict) {
    const Hypothesis *hypothesis = &test->options->hypothesis;
    size_t count = 0;
    double *pairs = malloc((size_t)(2 * statistic->mean) * sizeof *pairs);
    if (!pairs) return out_of_memory_for_test;
    for (size_t i = 0; i < test->x.n; i++)
        for (size_t j = 0; j < (test->y.x ? test->y.n : i + 1); j++)
            pairs[count++] = test->y.x ? test->x.x[i] - test->y.x[j] : (test->x.x[i] + test->x.x[j]) / 2;
    double tail = hypothesis_tail(hypothesis);
    double depth = fmax(1, exact_law(test)->exact[LAW_QUANTILE](tail, statistic->sizes, (TailScale){0}));
    if (exact_at_most(test, statistic, depth - 1) > 1.5 * tail) verdict->warning = level_not_achievable;
    double lower = order_select(pairs, count, (size_t)depth - 1),
           upper = order_select(pairs, count, count - (size_t)depth);
    verdict_set_interval(verdict, hypothesis->alternative, lower, upper, -INFINITY, INFINITY);
    verdict->estimate = order_median(pairs, count);
    free(pairs);
    return NULL;
}

static double score_above_target(void *context, double shift) {
    const Wilcoxon *test = context;
    return standard_score(test, shifted_statistic(test, shift)) - test->target;
}

/* The score falls as the shift rises across `range`. */
static double shift_with_score(Wilcoxon *test, const double range[2], double score) {
    test->target = score;
    if (score_above_target(test, range[0]) <= 0) return range[0];
    if (score_above_target(test, range[1]) >= 0) return range[1];
    return hypothesis_root(score_above_target, test, range[0], range[1], test->options->root_tolerance);
}

static void find_range(Observations sample, double range[2]) {
    range[0] = INFINITY, range[1] = -INFINITY;
    for (size_t i = 0; i < sample.n; i++)
        range[0] = fmin(range[0], sample.x[i]), range[1] = fmax(range[1], sample.x[i]);
}

/* As R does for one sample, this doubles the tail until the scores at the ends of the range reach it. */
static double reachable_tail(Wilcoxon *test, const double range[2], double tail) {
    Alternative alternative = test->options->hypothesis.alternative;
    double highest = standard_score(test, shifted_statistic(test, range[0]));
    double lowest = standard_score(test, shifted_statistic(test, range[1]));
    double upper_share = alternative == ALTERNATIVE_LESS ? 0.5 : 1;
    while ((alternative != ALTERNATIVE_LESS && highest < qnorm(tail, 0, 1, false, false)) ||
           (alternative != ALTERNATIVE_GREATER && lowest > qnorm(tail * upper_share, 0, 1, true, false)))
        tail *= 2;
    return tail;
}

static Status approximate_interval(Wilcoxon *test, Verdict *verdict) {
    const Hypothesis *hypothesis = &test->options->hypothesis;
    double range[2], other[2] = {0, 0}, tail = hypothesis_tail(hypothesis);
    find_range(test->x, range);
    if (test->y.x) find_range(test->y, other);
    range[0] -= other[1], range[1] -= other[0];
    if (!(range[0] < range[1]))
        return "there is no confidence interval when all observations are zero or tied";
    if (!isfinite(range[1] - range[0])) return "there is no confidence interval for infinite data";
    if (!test->y.x) tail = reachable_tail(test, range, tail);
    if (tail > hypothesis_tail(hypothesis)) verdict->warning = level_not_achievable;
    if (tail >= (hypothesis->alternative == ALTERNATIVE_TWO_SIDED ? 0.5 : 1))
        return "there are too few distinct observations for a confidence interval";
    double z = qnorm(tail, 0, 1, false, false), lower = shift_with_score(test, range, z);
    verdict_set_interval(verdict, hypothesis->alternative, lower, shift_with_score(test, range, -z),
                         -INFINITY, INFINITY);
    test->correct = false;
    verdict->estimate = shift_with_score(test, range, 0);
    return NULL;
}

static Status run_wilcoxon(Wilcoxon *test, bool had_zeros, Verdict *verdict) {
    const Hypothesis *hypothesis = &test->options->hypothesis;
    RankStatistic statistic = shifted_statistic(test, hypothesis->null_value);
    bool wants_exact = hypothesis->exactness == EXACT_BY_SIZE ? test->x.n < 50 && test->y.n < 50
                                                              : hypothesis->exactness == EXACT_ALWAYS;
    *verdict = (Verdict){.statistic = statistic.value, .exact = wants_exact && !statistic.tied && !had_zeros};
    if (verdict->exact) {
        Status too_large = exact_law(test)->check_exact(statistic.sizes);
        if (too_large) return too_large;
        verdict->p_value = exact_p_value(test, &statistic);
        return hypothesis->level > 0 ? exact_interval(test, &statistic, verdict) : NULL;
    }
    if (wants_exact)
        verdict->warning = statistic.tied ? "cannot compute exact p-value with ties"
                                          : "cannot compute exact p-value with zeroes";
    verdict->corrected = hypothesis->correct;
    verdict->p_value = hypothesis_normal_p_value(hypothesis->alternative, standard_score(test, statistic));
    return hypothesis->level > 0 ? approximate_interval(test, verdict) : NULL;
}

Status wilcoxon_test(Observations x, Observations y, const WilcoxonOptions *options, Verdict *verdict) {
    if (x.n == 0) return "not enough (non-missing) 'x' observations";
    if (y.x && y.n == 0) return "not enough 'y' observations";
    double *kept = malloc(x.n * sizeof *kept);
    Wilcoxon test = {{kept, 0}, y, options, ranking_allocate(x.n + y.n), options->hypothesis.correct};
    Status status = out_of_memory_for_test;
    if (kept && test.ranking.values) {
        for (size_t i = 0; i < x.n; i++)
            if (y.x || x.x[i] != options->hypothesis.null_value) kept[test.x.n++] = x.x[i];
        status = run_wilcoxon(&test, test.x.n < x.n, verdict);
    }
    free(kept);
    free(test.ranking.values);
    return status;
}

Status kruskal_wallis_test(const Observations *groups, size_t count, Verdict *verdict) {
    if (count < 2) return "all observations are in the same group";
    size_t total = 0;
    for (size_t g = 0; g < count; g++) total += groups[g].n;
    Ranking ranking = ranking_allocate(total);
    if (!ranking.values) return out_of_memory_for_test;
    for (size_t g = 0, start = 0; g < count; start += groups[g++].n)
        memcpy(ranking.values + start, groups[g].x, groups[g].n * sizeof(double));
    Ties ties = rank_observations((Observations){ranking.values, total}, ranking.ranks, ranking.scratch);
    double n = (double)total, between = 0;
    for (size_t g = 0, start = 0; g < count; start += groups[g++].n) {
        double deviation =
            observations_mean((Observations){ranking.ranks + start, groups[g].n}) - (n + 1) / 2;
        between += (double)groups[g].n * deviation * deviation;
    }
    free(ranking.values);
    double squares = (n * n * n - n - tie_cubes(ties)) / 12;
    if (!(squares > 0)) return "data are constant";
    *verdict = (Verdict){.statistic = (n - 1) * between / squares, .df = {(double)count - 1}};
    verdict->p_value = pchisq(verdict->statistic, verdict->df[0], false, false);
    return NULL;
}
