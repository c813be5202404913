#include "estimators/diagnostics/precision.h"

#include "estimators/diagnostics/autocorrelation.h"

#include <math.h>

/* Equation 10 of Vehtari et al., in which differences between the chains count as correlation. */
typedef struct {
    Autocovariances autocovariances;
    double within, total;
} Correlations;

static double correlation_at(Correlations *self, size_t lag) {
    return lag == 0 ? 1 : 1 - (self->within - autocovariance_at(&self->autocovariances, lag)) / self->total;
}

/* Adds the autocorrelations in pairs while a pair is positive, and lets no pair exceed the one before. The
 * next even lag is added once, which steadies the estimate for antithetic chains. */
static double autocorrelation_time(Correlations *correlations, size_t length) {
    double sum = 0, ceiling = INFINITY;
    for (size_t lag = 0;; lag += 2) {
        double even = correlation_at(correlations, lag), pair = even + correlation_at(correlations, lag + 1);
        if (pair > 0 && lag + 5 < length) {
            ceiling = fmin(ceiling, pair);
            sum += ceiling;
        } else {
            /* With no pair to go on, posterior answers 2. */
            return lag == 0 ? 2 : 2 * sum - 1 + (even > 0 || pair >= 0 ? even : 0);
        }
    }
}

static double ess_of(Draws draws) {
    if (draws.length < 3 || !draws_vary(draws)) return NAN;
    double n = (double)draws.length, count = (double)draws_count(draws);
    Correlations correlations = {autocovariances_new(draws_centred(draws))};
    double variance = autocovariance_at(&correlations.autocovariances, 0);
    correlations.within = variance * n / (n - 1);
    correlations.total = variance + draws_variance(draws_chain_means(draws));
    if (!(correlations.total > 0 && isfinite(correlations.total))) return NAN;
    return count / fmax(autocorrelation_time(&correlations, draws.length), 1 / log10(count));
}

double effective_sample_size(Draws draws, EssType type) {
    if (!draws_vary(draws)) return NAN;
    if (type == ESS_MEAN) return ess_of(draws_split(draws));
    if (type == ESS_BULK) return ess_of(draws_normal_scores(draws_split(draws)));
    double low = ess_of(draws_split(draws_below_quantile(draws, 0.05)));
    double high = ess_of(draws_split(draws_below_quantile(draws, 0.95)));
    return isnan(low) || low < high ? low : high;
}

BatchMeans batch_means(Draws draws, size_t batch_size) {
    if (batch_size == 0) batch_size = (size_t)sqrt((double)draws.length);
    if (!draws_vary(draws)) return (BatchMeans){NAN, NAN};
    size_t each = draws.length / batch_size;
    double *means = arena_numbers(draws.arena, each * draws.chains);
    Draws batches = {means, each, draws.chains, draws.arena, draws.kernels};
    if (draws_count(batches) < 2) return (BatchMeans){NAN, NAN};
    for (size_t batch = 0; batch < draws_count(batches); batch++)
        means[batch] = draws_mean(draws_part(draws, batch / each, batch % each * batch_size, batch_size));
    return (BatchMeans){sqrt(draws_variance(batches) * (double)batch_size / (double)draws_count(draws)),
                        (double)draws_count(batches) - 1};
}

static double spectral_standard_error(Draws draws) {
    double total = 0;
    for (size_t chain = 0; chain < draws.chains; chain++)
        total += spectrum_at_zero(draws_part(draws, chain, 0, draws.length));
    return total > 0 ? sqrt(total / (double)draws.chains / (double)draws_count(draws)) : NAN;
}

double mean_standard_error(Draws draws, McseType type) {
    if (!draws_vary(draws)) return NAN;
    if (type == MCSE_BATCH_MEANS) return batch_means(draws, 0).se;
    if (type == MCSE_SPECTRAL) return spectral_standard_error(draws);
    double size = type == MCSE_ESS ? effective_sample_size(draws, ESS_MEAN) : (double)draws_count(draws);
    return sqrt(draws_variance(draws) / size);
}

double mean_squared_jump(Draws draws) {
    if (draws.length < 2) return NAN;
    size_t jumps = draws.length - 1;
    double *jump = arena_numbers(draws.arena, jumps), total = 0;
    for (const double *x = draws.x; x < draws.x + draws_count(draws); x += draws.length) {
        draws.kernels->binary[BINARY_SUBTRACT](jump, x + 1, 1, x, 1, jumps);
        total += cross_covariance(jump, jump, jumps, 0);
    }
    return isfinite(total) ? total / (double)draws.chains : NAN;
}
