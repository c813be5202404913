/* Tests on ranks. */
#pragma once

#include "estimators/inference/hypothesis.h"

/* Sums over the runs of equal values, each of some length t. */
typedef struct {
    double pairs;   /* t (t - 1) */
    double triples; /* t (t - 1) (t - 2) */
} Ties;

/* Ranks from 1, equal values sharing their mean. `scratch` has room for 2 n. */
Ties rank_observations(Observations sample, double *ranks, size_t *scratch);

typedef struct {
    Hypothesis hypothesis;
    double root_tolerance; /* for an interval from the normal approximation */
    double digits;         /* significant digits that decide ties; infinite for all */
} WilcoxonOptions;

/* The signed-rank test when y.x is NULL, else the rank-sum test (Wilcoxon 1945). With a level it adds the
 * estimate of Hodges and Lehmann (1963) and its interval (Bauer 1972). */
Status wilcoxon_test(Observations x, Observations y, const WilcoxonOptions *options, Verdict *verdict);

/* Kruskal and Wallis (1952). No group is empty. */
Status kruskal_wallis_test(const Observations *groups, size_t count, Verdict *verdict);
