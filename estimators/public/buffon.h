/* buffon's estimators as a C library. Link with `pkg-config --cflags --libs buffon`.
 *
 * Each function follows the function of buffon's language that its comment names, and `buffon help NAME`
 * gives the method and its source. A matrix is stored by column. A choice among variants is one of the words
 * listed, and NULL means the first. Counts are below 2^31. After a failure the results mean nothing.
 *
 * Later versions add functions and words, and change nothing that is here. Names that start with buffon_,
 * Buffon or BUFFON_ are the library's, and it has no others. */
#ifndef BUFFON_H
#define BUFFON_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A random stream and the text of the last failure. There is no other state, so give each thread its own. */
typedef struct Buffon Buffon;

/* NULL for success, or the cause of a failure, which lasts until the next call with the same Buffon. */
typedef const char *BuffonStatus;

/* The fields of a method in a study. Those that a function does not give are NaN. */
typedef struct {
    double estimate, se, df, lower, upper, p_value;
} BuffonEstimate;

/* A statistic, an integrand or a log density. `evaluate` may call the library, with the same Buffon. */
typedef struct {
    double (*evaluate)(const double *x, size_t n, void *context);
    void *context;
} BuffonCallback;

/* Such as "1.2.0". */
const char *buffon_version(void);

/* ---- Streams ---- */

/* It starts at replicate 1, which draws what `buffon eval --seed` does. Here and in every other function,
 * running out of memory aborts the program. */
Buffon *buffon_new(uint64_t seed);
void buffon_free(Buffon *buffon);

/* Goes to the start of a replicate's own stream. So replicates may run in any order, on any thread. */
void buffon_set_replicate(Buffon *buffon, uint64_t replicate);

/* Fills draws[n] from a distribution, with all its parameters in this order:
 *   "uniform" min, max            "normal" mean, sd              "lognormal" meanlog, sdlog
 *   "exponential" scale           "gamma" shape, scale           "inverse_gamma" shape, rate
 *   "weibull" shape, scale        "beta" shape1, shape2          "chi_square" df
 *   "t" df                        "f" df1, df2                   "cauchy" location, scale
 *   "logistic" location, scale    "laplace" location, scale      "slash" location, scale
 *   "binomial" size, prob         "poisson" lambda               "geometric" prob
 *   "negative_binomial" size, prob                               "hypergeometric" white, black, drawn
 *   "truncated_normal" lower, upper, mean, sd */
BuffonStatus buffon_draw(Buffon *buffon, const char *distribution, const double *parameters,
                         size_t parameter_count, size_t n, double *draws);

/* ---- Classical inference. Data must be finite. `alternative` is "two.sided", "less" or "greater", and
 * `level` is that of the interval, such as 0.95. ---- */

/* quantile(x, p), of type 7. */
BuffonStatus buffon_quantile(Buffon *buffon, const double *x, size_t n, double p, double *quantile);

/* t.test of x[m] against y[n], or of x alone when y is NULL. `type` is "welch" or "pooled". */
BuffonStatus buffon_t_test(Buffon *buffon, const double *x, size_t m, const double *y, size_t n, double mu,
                           const char *type, const char *alternative, double level, BuffonEstimate *result);

/* lm and glm of y[rows] on x[rows * columns], which must hold the intercept's column if there is to be one.
 * `family` is "binomial", for y of 0 and 1, or "poisson", each with its canonical link. Each of
 * coefficients[columns] has Wald's interval and test of zero. */
BuffonStatus buffon_lm(Buffon *buffon, const double *x, const double *y, size_t rows, size_t columns,
                       double level, BuffonEstimate *coefficients);
BuffonStatus buffon_glm(Buffon *buffon, const double *x, const double *y, size_t rows, size_t columns,
                        const char *family, double level, BuffonEstimate *coefficients);

/* ---- Resampling ---- */

/* bootstrap and bootstrap_ci of the rows of x. The statistic is given a matrix with the same columns, and its
 * number of rows as n. `type` is "percentile", "normal", "basic" or "bca". It fails if the statistic of any
 * resample is not finite. With too few resamples for the level, an end is the most extreme of them. */
BuffonStatus buffon_bootstrap(Buffon *buffon, const double *x, size_t rows, size_t columns,
                              BuffonCallback statistic, size_t resamples, const char *type, double level,
                              BuffonEstimate *result);

/* permutation_test, from random divisions. The statistic is given m + n numbers, the first group's first, and
 * its value in the data is the estimate. */
BuffonStatus buffon_permutation_test(Buffon *buffon, const double *x, size_t m, const double *y, size_t n,
                                     BuffonCallback statistic, size_t permutations, const char *alternative,
                                     BuffonEstimate *result);

/* ---- Surveys. Stratum h has sizes[h] units, of which sampled[h] are in the sample. Units and samples are
 * listed stratum after stratum. ---- */

/* stratified_sample. Fills `index` with the sampled units, counted from 0. */
BuffonStatus buffon_stratified_sample(Buffon *buffon, const size_t *sizes, const size_t *sampled,
                                      size_t strata, size_t *index);

/* survey_total, from the sample's y: the estimate, its se and the design's df. */
BuffonStatus buffon_survey_total(Buffon *buffon, const double *y, const size_t *sizes, const size_t *sampled,
                                 size_t strata, BuffonEstimate *result);

/* ---- Monte Carlo integration. Each gives an estimate and its se. ---- */

/* monte_carlo_integrate over the box from lower[dimension] to upper[dimension], with at most this many
 * evaluations. `type` is "random", "antithetic", "sobol" or "halton". */
BuffonStatus buffon_monte_carlo_integrate(Buffon *buffon, BuffonCallback integrand, const double *lower,
                                          const double *upper, size_t dimension, size_t evaluations,
                                          const char *type, BuffonEstimate *result);

/* control_variates: the mean of values[n], given controls[n * columns] with known means[columns]. */
BuffonStatus buffon_control_variates(Buffon *buffon, const double *values, const double *controls,
                                     const double *means, size_t n, size_t columns, BuffonEstimate *result);

/* importance_sampling, from a function's values and the two log densities at n draws of the proposal. `type`
 * is "plain", or "normalised" for a target that is known only up to a constant. */
BuffonStatus buffon_importance_sampling(Buffon *buffon, const double *values, const double *log_density,
                                        const double *log_proposal, size_t n, const char *type,
                                        BuffonEstimate *result);

/* black_scholes. `type` is "call" or "put". */
BuffonStatus buffon_black_scholes(Buffon *buffon, double spot, double strike, double rate, double volatility,
                                  double maturity, const char *type, double *price);

/* ---- Markov chain Monte Carlo ---- */

/* Runs "metropolis", "adaptive_metropolis", "slice_sampler" or "nuts" from init[dimension], and fills the
 * matrix draws[(iterations - burn_in) * dimension]. scale[dimension] is the sd of a step, the width of a
 * slice or, for "nuts", about the target's own sd; NULL means ones. `acceptance` may be NULL. */
BuffonStatus buffon_mcmc(Buffon *buffon, const char *sampler, BuffonCallback log_density, const double *init,
                         const double *scale, size_t dimension, size_t iterations, size_t burn_in,
                         double *draws, double *acceptance);

/* "ess", "ess_bulk", "ess_tail", "mcse", "rhat" or "esjd" of one quantity's draws[length * chains]. It is NaN
 * where the draws are too few, constant or not finite, except that constant draws have an "esjd" of 0. */
BuffonStatus buffon_diagnostic(Buffon *buffon, const char *diagnostic, const double *draws, size_t length,
                               size_t chains, double *value);

#ifdef __cplusplus
}
#endif

#endif
