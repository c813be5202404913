/* Autocovariances, and the autoregressions that are fitted to them. */
#pragma once

#include "estimators/diagnostics/draws.h"

/* Each chain less its own mean. */
Draws draws_centred(Draws draws);

/* The sum of a[i + lag] b[i], divided by the whole length n. */
double cross_covariance(const double *a, const double *b, size_t n, size_t lag);

/* Of centred draws, averaged over the chains. Lags are computed as they are first asked for: most chains need
 * only a few, and for the others one Fourier transform gives all the rest. */
typedef struct {
    Draws centred;
    double *values;
    size_t known;
} Autocovariances;

Autocovariances autocovariances_new(Draws centred);
double autocovariance_at(Autocovariances *autocovariances, size_t lag);

/* One step of the Durbin-Levinson recursion. Turns the order - 1 coefficients and the innovation variance of
 * the best linear prediction into those of this order. The last coefficient is the partial autocorrelation.
 */
void autoregression_extend(Autocovariances *autocovariances, size_t order, double *coefficients,
                           double *variance);

/* The variance of one chain's mean times its length, from the autoregression with the least AIC, as coda's
 * spectrum0.ar gives it. A chain that is a straight line gives 0. */
double spectrum_at_zero(Draws chain);
