#include "estimators/integration/importance.h"

#include <float.h>
#include <math.h>

Status importance_weigh(const Kernels *kernels, const double *log_target, const double *log_proposal,
                        size_t count, double *weights, ImportanceWeights *result) {
    if (count < 2) return "a standard error needs at least two draws";
    double largest = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(log_proposal[i]))
            return "the proposal's log density is not finite at one of its own draws";
        if (isnan(log_target[i]) || log_target[i] == INFINITY)
            return "the target's log density is missing or +Inf at a draw; outside its support it must be "
                   "-Inf";
        weights[i] = log_target[i] - log_proposal[i];
        if (weights[i] > largest) largest = weights[i];
    }
    if (largest == -INFINITY) return "the weights are all zero: no draw lies where the target has density";

    double total = 0, variance = 0;
    kernels->binary[BINARY_SUBTRACT](weights, weights, 1, &largest, 0, count);
    kernels->unary[UNARY_EXP](weights, weights, count);
    kernels->sum(&total, weights, count, 1);
    kernels->binary[BINARY_DIVIDE](weights, weights, 1, &total, 0, count);
    kernels->variance(&variance, weights, count, 1);
    const double n = (double)count;
    *result = (ImportanceWeights){.weights = weights,
                                  .count = count,
                                  .log_constant = largest + log(total / n),
                                  .log_constant_se = sqrt(n * variance),
                                  .ess = n / (1 + n * (n - 1) * variance)};
    return NULL;
}

Status importance_estimate(const ImportanceWeights *weights, const double *values, bool normalised,
                           double *estimate, double *se) {
    const double *w = weights->weights, n = (double)weights->count;
    double mean = 0, squares = 0, largest = DBL_MIN;
    for (size_t i = 0; i < weights->count; i++) {
        const double term = w[i] > 0 ? w[i] * values[i] : 0;
        mean += term;
        if (fabs(term) > largest) largest = fabs(term);
    }
    /* The squares for a rare event would underflow. Scaling by a power of 2 changes no digit. */
    const double unit = largest < 1 ? ldexp(1, ilogb(largest)) : 1;
    for (size_t i = 0; i < weights->count; i++) {
        const double term = w[i] > 0 ? w[i] * values[i] : 0;
        const double deviation = (term - mean * (normalised ? w[i] : 1 / n)) / unit;
        squares += deviation * deviation;
    }
    if (!isfinite(squares)) return "the function is missing, infinite or too large at a draw";

    const double scale = normalised ? 1 : exp(weights->log_constant);
    *estimate = scale * mean;
    *se = scale * (unit * sqrt(squares * n / (n - 1)));
    if (!isnormal(scale) || !isfinite(*estimate))
        return "the mean weight is too large or too small to hold: normalise, and read its log";
    return NULL;
}
