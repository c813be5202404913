#include "estimators/diagnostics/autocorrelation.h"

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <math.h>

/* About as many lags as cost what the transforms do. */
enum { DIRECT_LAGS = 256 };

Draws draws_centred(Draws draws) {
    double *x = arena_numbers(draws.arena, draws_count(draws));
    const double *means = draws_chain_means(draws).x;
    for (size_t chain = 0; chain < draws.chains; chain++)
        draws.kernels->binary[BINARY_SUBTRACT](x + chain * draws.length, draws.x + chain * draws.length, 1,
                                               means + chain, 0, draws.length);
    draws.x = x;
    return draws;
}

double cross_covariance(const double *a, const double *b, size_t n, size_t lag) {
    /* Separate sums let the additions overlap. */
    enum { SUMS = 16 };
    double sums[SUMS] = {0}, total = 0;
    size_t i = 0;
    for (; i + SUMS + lag <= n; i += SUMS)
#pragma GCC unroll 16
        for (size_t k = 0; k < SUMS; k++) sums[k] += a[i + k + lag] * b[i + k];
    for (; i + lag < n; i++) total += a[i + lag] * b[i];
    for (size_t k = 0; k < SUMS; k++) total += sums[k];
    return total / (double)n;
}

Autocovariances autocovariances_new(Draws centred) {
    return (Autocovariances){centred, arena_numbers(centred.arena, centred.length), 0};
}

/* The inverse transform of the power spectrum. Padding to twice the length keeps lags from wrapping round. */
static void transform_remaining_lags(Autocovariances *self) {
    Draws draws = self->centred;
    size_t size = 2;
    while (size < 2 * draws.length) size *= 2;
    double *x = arena_numbers(draws.arena, size), *power = arena_numbers(draws.arena, size);
    for (size_t chain = 0; chain < draws.chains; chain++) {
        memset(x, 0, size * sizeof *x);
        memcpy(x, draws.x + chain * draws.length, draws.length * sizeof *x);
        gsl_fft_real_radix2_transform(x, 1, size);
        /* The imaginary part of frequency k is stored at size - k. */
        for (size_t k = 0; k < size; k++) power[k <= size / 2 ? k : size - k] += x[k] * x[k];
    }
    gsl_fft_halfcomplex_radix2_inverse(power, 1, size);
    for (; self->known < draws.length; self->known++)
        self->values[self->known] = power[self->known] / (double)draws_count(draws);
}

double autocovariance_at(Autocovariances *autocovariances, size_t lag) {
    Draws draws = autocovariances->centred;
    if (lag >= draws.length) return 0;
    for (; autocovariances->known <= lag && autocovariances->known < DIRECT_LAGS; autocovariances->known++) {
        double total = 0;
        for (const double *x = draws.x; x < draws.x + draws_count(draws); x += draws.length)
            total += cross_covariance(x, x, draws.length, autocovariances->known);
        autocovariances->values[autocovariances->known] = total / (double)draws.chains;
    }
    if (autocovariances->known <= lag) transform_remaining_lags(autocovariances);
    return autocovariances->values[lag];
}

void autoregression_extend(Autocovariances *autocovariances, size_t order, double *coefficients,
                           double *variance) {
    double unexplained = autocovariance_at(autocovariances, order);
    for (size_t k = 1; k < order; k++)
        unexplained -= coefficients[k - 1] * autocovariance_at(autocovariances, order - k);
    double partial = unexplained / *variance;
    for (size_t low = 1, high = order - 1; low <= high; low++, high--) {
        double a = coefficients[low - 1], b = coefficients[high - 1];
        coefficients[low - 1] = a - partial * b;
        coefficients[high - 1] = b - partial * a;
    }
    coefficients[order - 1] = partial;
    *variance *= 1 - partial * partial;
}

static bool is_straight(Draws chain) {
    for (size_t i = 2; i < chain.length; i++)
        if (chain.x[i] - chain.x[i - 1] != chain.x[1] - chain.x[0]) return false;
    return true;
}

double spectrum_at_zero(Draws chain) {
    if (is_straight(chain)) return 0;
    double n = (double)chain.length;
    size_t most = (size_t)fmin(n - 1, floor(10 * log10(n)));
    Autocovariances autocovariances = autocovariances_new(draws_centred(chain));
    double *coefficients = arena_numbers(chain.arena, most),
           variance = autocovariance_at(&autocovariances, 0);
    double least = INFINITY, spectrum = NAN;
    for (size_t order = 0; order <= most; order++) {
        if (order > 0) autoregression_extend(&autocovariances, order, coefficients, &variance);
        double aic = n * log(variance) + 2 * (double)order, gain = 1;
        if (!(aic < least)) continue;
        least = aic;
        for (size_t k = 0; k < order; k++) gain -= coefficients[k];
        spectrum = variance * n / (n - (double)order - 1) / (gain * gain);
    }
    return spectrum;
}
