/* Tests on counts, which are finite and not negative. */
#pragma once

#include "estimators/inference/hypothesis.h"
#include "estimators/random/stream.h"

/* The exact tests. Counts are whole. A two-sided p-value adds up the outcomes no likelier than the one seen.
 */

/* With the interval of Clopper and Pearson (1934). */
void binomial_test(double successes, double trials, const Hypothesis *hypothesis, Verdict *verdict);
void poisson_test(double events, double exposure, const Hypothesis *hypothesis, Verdict *verdict);
/* Of a 2 by 2 table, stored by column, with the conditional maximum-likelihood odds ratio. */
Status fisher_test(const double table[4], const Hypothesis *hypothesis, Verdict *verdict);

/* The score test that `count` proportions equal `null_values`, or each other when that is NULL. One
 * proportion gets Wilson's interval, and two that are compared get Wald's for their difference. */
void proportions_test(const double *successes, const double *trials, const double *null_values, size_t count,
                      const Hypothesis *hypothesis, Verdict *verdict);

/* A table stored by column. One column is tested against `probabilities`, and more for independence. */
typedef struct {
    const double *counts, *probabilities;
    size_t rows, columns;
} CountTable;

/* Pearson's test. It writes each cell's expected count and the variance of its residual. */
Status chi_square_test(const CountTable *table, bool correct, double *expected, double *variances,
                       Verdict *verdict);
/* Replaces the p-value of an uncorrected test by one from random tables with the same totals (Hope 1968). */
Status chi_square_simulate(const CountTable *table, const double *expected, size_t tables, Stream stream,
                           Verdict *verdict);
/* McNemar's test of symmetry in a square table. */
void mcnemar_test(const CountTable *table, bool correct, Verdict *verdict);
