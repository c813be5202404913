/* Signs that chains have not yet reached their target. None can show that they have. */
#pragma once

#include "estimators/diagnostics/draws.h"

typedef enum {
    RHAT_RANK,   /* the worse of split R-hat on normal scores and on folded ones (Vehtari et al. 2021) */
    RHAT_SPLIT,  /* of half chains (Gelman et al. 2013) */
    RHAT_CLASSIC /* of whole chains (Gelman and Rubin 1992), without their correction for degrees of freedom
                  */
} RhatType;

double potential_scale_reduction(Draws draws, RhatType type);

/* The length of the central interval of all the draws over the mean length of each chain's own (Brooks and
 * Gelman 1998). */
double interval_ratio(Draws draws, double level);

/* The rest take one chain. */

/* The difference between the means of the first and last shares of the chain, in standard errors (Geweke
 * 1992), as coda's geweke.diag. */
double geweke_score(Draws chain, double first, double last);

typedef struct {
    double quantile, accuracy,
        probability;  /* P(X <= quantile) is to be this accurate with this probability */
    double tolerance; /* the distance from stationarity that ends burn-in */
} RunLengthGoal;

typedef struct {
    double burn_in, total, thin;
} RunLength;

/* What independent draws would need, which is also the least that the pilot chain should have. */
double run_length_minimum(RunLengthGoal goal);
/* Raftery and Lewis (1992), as coda's raftery.diag. */
RunLength run_length(Draws chain, RunLengthGoal goal);

/* sqrt(n / 2) times the greatest distance between the empirical distributions of the chain's halves, each
 * thinned to n draws (Robert and Casella 2004). For independent draws it has Kolmogorov's limit. */
double split_ks_statistic(Draws chain, size_t thin);
double split_ks_p_value(double statistic);

/* Fills the cumulative sums of the deviations from the mean (Yu and Mykland 1998), and gives the share of
 * their points that are peaks or troughs (Brooks 1998): a half for independent, symmetric draws. */
double cusum_hairiness(Draws chain, double *path);

/* The sum of (x[i] - x[i - 1]) density[i] over the draws in ascending order (Philippe and Robert 2001). With
 * a normalised density it is about the mass of the region that the chain has explored. */
double riemann_sum(Draws chain, const double *density);
