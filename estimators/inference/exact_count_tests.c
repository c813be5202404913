#include "estimators/inference/count_tests.h"

#include "estimators/random/laws.h"

#include <Rmath.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Outcomes this close in probability count as equally likely. */
#define EQUALLY_LIKELY (1 + 1e-7)

typedef struct {
    const Law *law;
    double parameters[2], mean;
} CountLaw;

static double mass(const CountLaw *null, double k) {
    return null->law->exact[LAW_DENSITY](k, null->parameters, (TailScale){0});
}

/* The chance of k or anything further in a direction, which is 1 or -1. */
static double beyond(const CountLaw *null, double k, double direction) {
    return null->law->exact[LAW_PROBABILITY](direction > 0 ? k - 1 : k, null->parameters,
                                             (TailScale){.upper = direction > 0});
}

/* The mass falls away from the mean, so the far tail's start is found by doubling and then bisection. */
static double count_p_value(const CountLaw *null, double x, Alternative alternative) {
    if (alternative != ALTERNATIVE_TWO_SIDED)
        return beyond(null, x, alternative == ALTERNATIVE_GREATER ? 1 : -1);
    if (x == null->mean) return 1;
    double direction = x < null->mean ? 1 : -1, limit = mass(null, x) * EQUALLY_LIKELY;
    double start = (direction > 0 ? ceil(null->mean) : floor(null->mean)) - direction, likely = 0,
           unlikely = 1;
    while (mass(null, start + direction * unlikely) > limit) likely = unlikely, unlikely *= 2;
    while (unlikely - likely > 1) {
        double middle = floor((likely + unlikely) / 2);
        *(mass(null, start + direction * middle) > limit ? &likely : &unlikely) = middle;
    }
    return fmin(1, beyond(null, x, -direction) + beyond(null, start + direction * unlikely, direction));
}

void binomial_test(double successes, double trials, const Hypothesis *hypothesis, Verdict *verdict) {
    CountLaw null = {&law_binomial, {trials, hypothesis->null_value}, trials * hypothesis->null_value};
    double tail = hypothesis_tail(hypothesis), failures = trials - successes;
    *verdict = (Verdict){.statistic = successes, .estimate = successes / trials, .exact = true};
    verdict->p_value = count_p_value(&null, successes, hypothesis->alternative);
    verdict_set_interval(verdict, hypothesis->alternative,
                         successes > 0 ? qbeta(tail, successes, failures + 1, true, false) : 0,
                         failures > 0 ? qbeta(tail, successes + 1, failures, false, false) : 1, 0, 1);
}

void poisson_test(double events, double exposure, const Hypothesis *hypothesis, Verdict *verdict) {
    double mean = exposure * hypothesis->null_value, tail = hypothesis_tail(hypothesis);
    *verdict = (Verdict){.statistic = events, .estimate = events / exposure, .exact = true};
    verdict->p_value =
        count_p_value(&(CountLaw){&law_poisson, {mean}, mean}, events, hypothesis->alternative);
    verdict_set_interval(verdict, hypothesis->alternative, qgamma(tail, events, 1, true, false) / exposure,
                         qgamma(tail, events + 1, 1, false, false) / exposure, 0, INFINITY);
}

/* ---- Fisher's test: given the margins, the first cell has a noncentral hypergeometric distribution ---- */

enum { FISHER_OUTCOMES_MAX = 10000000 };

typedef enum { SUMMARY_MEAN, SUMMARY_AT_MOST, SUMMARY_AT_LEAST, SUMMARY_NO_LIKELIER } Summary;

/* Outcomes count from the least possible. */
typedef struct {
    double *log_central, *chance;
    size_t count, seen;
    Summary summary;
    double target;
    bool reciprocal; /* the equation's unknown is 1 / odds ratio */
} FirstCell;

static void weigh_outcomes(const FirstCell *cell, double odds_ratio) {
    double log_ratio = log(odds_ratio), peak = -INFINITY, total = 0;
    for (size_t i = 0; i < cell->count; i++) {
        bool certain = i == (log_ratio < 0 ? 0 : cell->count - 1);
        cell->chance[i] = isinf(log_ratio) ? log(certain) : cell->log_central[i] + log_ratio * (double)i;
        if (cell->chance[i] > peak) peak = cell->chance[i];
    }
    for (size_t i = 0; i < cell->count; i++) total += cell->chance[i] = exp(cell->chance[i] - peak);
    for (size_t i = 0; i < cell->count; i++) cell->chance[i] /= total;
}

static double summarise(const FirstCell *cell, Summary summary, double odds_ratio) {
    weigh_outcomes(cell, odds_ratio);
    double sum = 0, limit = cell->chance[cell->seen] * EQUALLY_LIKELY;
    for (size_t i = 0; i < cell->count; i++) {
        const double weight[] = {(double)i, i <= cell->seen, i >= cell->seen, cell->chance[i] <= limit};
        sum += weight[summary] * cell->chance[i];
    }
    return sum;
}

static double summary_above_target(void *context, double unknown) {
    const FirstCell *cell = context;
    return summarise(cell, cell->summary, cell->reciprocal ? 1 / unknown : unknown) - cell->target;
}

/* The odds ratio, or its reciprocal, is sought below 1 and to R's tolerance, which gives R's digits. */
static double odds_ratio_where(FirstCell *cell, Summary summary, double target) {
    double at_one = summarise(cell, summary, 1);
    if (fabs(at_one - target) <= 1e-14 * target) return 1;
    cell->summary = summary;
    cell->target = target;
    cell->reciprocal = (at_one < target) != (summary == SUMMARY_AT_MOST);
    double root = hypothesis_root(summary_above_target, cell, cell->reciprocal ? DBL_EPSILON : 0, 1,
                                  pow(DBL_EPSILON, 0.25));
    return cell->reciprocal ? 1 / root : root;
}

Status fisher_test(const double table[4], const Hypothesis *hypothesis, Verdict *verdict) {
    double white = table[0] + table[1], black = table[2] + table[3], drawn = table[0] + table[2];
    double least = fmax(0, drawn - black), outcomes = fmin(drawn, white) - least + 1;
    if (outcomes > FISHER_OUTCOMES_MAX) return "the counts are too large for an exact test";
    FirstCell cell = {.count = (size_t)outcomes, .seen = (size_t)(table[0] - least)};
    cell.log_central = calloc(2 * cell.count, sizeof(double));
    if (!cell.log_central) return out_of_memory_for_test;
    cell.chance = cell.log_central + cell.count;
    for (size_t i = 0; i < cell.count; i++)
        cell.log_central[i] = dhyper(least + (double)i, white, black, drawn, true);

    const Summary extreme[] = {[ALTERNATIVE_TWO_SIDED] = SUMMARY_NO_LIKELIER,
                               [ALTERNATIVE_LESS] = SUMMARY_AT_MOST,
                               [ALTERNATIVE_GREATER] = SUMMARY_AT_LEAST};
    bool is_least = cell.seen == 0, is_most = cell.seen + 1 == cell.count;
    *verdict = (Verdict){
        .p_value = fmin(1, summarise(&cell, extreme[hypothesis->alternative], hypothesis->null_value)),
        .exact = true};
    verdict->estimate = is_least  ? 0
                        : is_most ? INFINITY
                                  : odds_ratio_where(&cell, SUMMARY_MEAN, (double)cell.seen);
    if (hypothesis->level > 0) {
        double tail = hypothesis_tail(hypothesis),
               lower = is_least ? 0 : odds_ratio_where(&cell, SUMMARY_AT_LEAST, tail);
        verdict_set_interval(verdict, hypothesis->alternative, lower,
                             is_most ? INFINITY : odds_ratio_where(&cell, SUMMARY_AT_MOST, tail), 0,
                             INFINITY);
    }
    free(cell.log_central);
    return NULL;
}
