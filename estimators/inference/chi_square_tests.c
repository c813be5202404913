#include "estimators/inference/count_tests.h"

#include "estimators/random/generators.h"

#include <Rmath.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

static double pearson_term(double observed, double expected, double correction) {
    double excess = fabs(observed - expected) - correction;
    return excess * excess / expected;
}

static void note_expected(Verdict *verdict, double expected) {
    if (expected < 5) verdict->warning = "Chi-squared approximation may be incorrect";
}

/* ---- Proportions ---- */

static double wilson_bound(double p, double n, double z) {
    if (z < 0 ? p <= 0 : p >= 1) return z >= 0;
    return (p + z * z / (2 * n) + z * sqrt(p * (1 - p) / n + z * z / (4 * n * n))) / (1 + z * z / n);
}

/* Sets the estimate and its interval. Returns Yates's correction, which never exceeds what it corrects. */
static double estimate_proportions(const double *x, const double *n, const double *null_values, size_t count,
                                   const Hypothesis *hypothesis, Verdict *verdict) {
    double z = qnorm(hypothesis_tail(hypothesis), 0, 1, false, false), p = x[0] / n[0];
    double correction = hypothesis->correct && count <= 2 ? 0.5 : 0;
    if (count == 1 && null_values) {
        correction = fmin(correction, fabs(x[0] - n[0] * null_values[0]));
        verdict->estimate = p;
        verdict_set_interval(verdict, hypothesis->alternative, wilson_bound(p - correction / n[0], n[0], -z),
                             wilson_bound(p + correction / n[0], n[0], z), 0, 1);
    } else if (count == 2 && !null_values) {
        double q = x[1] / n[1], reciprocals = 1 / n[0] + 1 / n[1];
        correction = fmin(correction, fabs(p - q) / reciprocals);
        double margin = z * sqrt(p * (1 - p) / n[0] + q * (1 - q) / n[1]) + correction * reciprocals;
        verdict->estimate = p - q;
        verdict_set_interval(verdict, hypothesis->alternative, fmax(-1, p - q - margin),
                             fmin(1, p - q + margin), -1, 1);
    }
    return correction;
}

void proportions_test(const double *successes, const double *trials, const double *null_values, size_t count,
                      const Hypothesis *hypothesis, Verdict *verdict) {
    *verdict = (Verdict){.df = {(double)count - !null_values}};
    double correction = estimate_proportions(successes, trials, null_values, count, hypothesis, verdict);
    double all_successes = 0, all_trials = 0;
    for (size_t i = 0; i < count; i++) all_successes += successes[i], all_trials += trials[i];
    for (size_t i = 0; i < count; i++) {
        double p = null_values ? null_values[i] : all_successes / all_trials, n = trials[i];
        verdict->statistic += pearson_term(successes[i], n * p, correction) +
                              pearson_term(n - successes[i], n * (1 - p), correction);
        note_expected(verdict, n * fmin(p, 1 - p));
    }
    verdict->corrected = correction > 0;
    double direction = sign(verdict->estimate - (null_values ? null_values[0] : 0));
    verdict->p_value = verdict->df[0] > 1 ? pchisq(verdict->statistic, verdict->df[0], false, false)
                                          : hypothesis_normal_p_value(hypothesis->alternative,
                                                                      direction * sqrt(verdict->statistic));
}

/* ---- Tables ---- */

static double add_up(const double *x, size_t count, size_t stride) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += x[i * stride];
    return sum;
}

static double row_total(const CountTable *table, size_t i) {
    return add_up(table->counts + i, table->columns, table->rows);
}

static double column_total(const CountTable *table, size_t j) {
    return add_up(table->counts + j * table->rows, table->rows, 1);
}

static double pearson_statistic(const double *counts, const double *expected, size_t cells,
                                double correction) {
    double statistic = 0;
    for (size_t k = 0; k < cells; k++) statistic += pearson_term(counts[k], expected[k], correction);
    return statistic;
}

Status chi_square_test(const CountTable *table, bool correct, double *expected, double *variances,
                       Verdict *verdict) {
    size_t rows = table->rows, columns = table->columns;
    double total = add_up(table->counts, rows * columns, 1),
           correction = correct && rows == 2 && columns == 2 ? 0.5 : 0;
    if (total == 0) return "at least one entry of 'x' must be positive";
    *verdict = (Verdict){.df = {(double)((rows - 1) * (columns > 1 ? columns - 1 : 1))}};
    for (size_t j = 0, k = 0; j < columns; j++) {
        double column = column_total(table, j);
        for (size_t i = 0; i < rows; i++, k++) {
            double row = columns > 1 ? row_total(table, i) : total * table->probabilities[i];
            expected[k] = columns > 1 ? row * column / total : row;
            variances[k] = expected[k] * (1 - row / total) * (columns > 1 ? 1 - column / total : 1);
            correction = fmin(correction, fabs(table->counts[k] - expected[k]));
            note_expected(verdict, expected[k]);
        }
    }
    verdict->corrected = correction > 0;
    verdict->statistic = pearson_statistic(table->counts, expected, rows * columns, correction);
    verdict->p_value = pchisq(verdict->statistic, verdict->df[0], false, false);
    return NULL;
}

/* Fills each column from what the rows have left; the last column holds that until the end. */
static void draw_table(const CountTable *table, Stream stream, double *counts) {
    double *left = counts + (table->columns - 1) * table->rows;
    for (size_t i = 0; i < table->rows; i++) left[i] = row_total(table, i);
    for (size_t j = 0; j + 1 < table->columns; j++) {
        double wanted = column_total(table, j), below = add_up(left, table->rows, 1);
        for (size_t i = 0; i < table->rows; i++) {
            below -= left[i];
            double taken = counts[j * table->rows + i] =
                stream_hypergeometric(stream, left[i], below, wanted);
            left[i] -= taken;
            wanted -= taken;
        }
    }
}

Status chi_square_simulate(const CountTable *table, const double *expected, size_t tables, Stream stream,
                           Verdict *verdict) {
    size_t cells = table->rows * table->columns, as_extreme = 0;
    for (size_t k = 0; k < cells; k++) {
        if (table->counts[k] != floor(table->counts[k])) return "a simulated p-value needs whole counts";
        if (expected[k] == 0) return "cannot compute simulated p-value with zero marginals";
    }
    double *counts = calloc(cells + 1, sizeof *counts);
    if (!counts) return out_of_memory_for_test;
    for (size_t b = 0; b < tables; b++) {
        if (table->columns > 1)
            draw_table(table, stream, counts);
        else
            stream_multinomial(stream, column_total(table, 0), table->probabilities, cells, counts);
        as_extreme +=
            pearson_statistic(counts, expected, cells, 0) >= verdict->statistic * (1 - 64 * DBL_EPSILON);
    }
    free(counts);
    verdict->p_value = ((double)as_extreme + 1) / ((double)tables + 1);
    verdict->warning = NULL;
    return NULL;
}

void mcnemar_test(const CountTable *table, bool correct, Verdict *verdict) {
    size_t n = table->rows;
    *verdict = (Verdict){.df = {(double)(n * (n - 1)) / 2},
                         .corrected = correct && n == 2 && table->counts[1] != table->counts[2]};
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < j; i++) {
            double above = table->counts[j * n + i], below = table->counts[i * n + j];
            double excess = fabs(above - below) - verdict->corrected;
            verdict->statistic += excess * excess / (above + below);
        }
    verdict->p_value = pchisq(verdict->statistic, verdict->df[0], false, false);
}
