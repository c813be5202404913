#include "estimators/random/rejection.h"

#include <Rmath.h>
#include <math.h>

/* Algorithm PTRS of Hörmann (1993), The transformed rejection method for generating Poisson random
 * variables. */
double rejection_poisson(Stream stream, double mean) {
    if (!isfinite(mean)) return mean;
    double b = 0.931 + 2.53 * sqrt(mean), a = -0.059 + 0.02483 * b;
    double height = 1.1239 + 1.1328 / (b - 3.4), squeeze = 0.9277 - 3.6224 / (b - 2);
    for (;;) {
        double u = stream_uniform(stream) - 0.5, v = stream_uniform(stream), edge = 0.5 - fabs(u);
        double k = floor((2 * a / edge + b) * u + mean + 0.43);
        if (edge >= 0.07 && v <= squeeze) return k;
        if (k < 0 || (edge < 0.013 && v > edge)) continue;
        if (v * height / (a / (edge * edge) + b) <= dpois(k, mean, false)) return k;
    }
}

/* Algorithm BTRS of Hörmann (1993), The generation of binomial random variates. */
double rejection_binomial(Stream stream, double size, double probability) {
    bool flipped = probability > 0.5;
    double p = flipped ? 1 - probability : probability, sd = sqrt(size * p * (1 - p));
    double b = 1.15 + 2.53 * sd, a = -0.0873 + 0.0248 * b + 0.01 * p;
    double height = (2.83 + 5.1 / b) * sd, squeeze = 0.92 - 4.2 / b, mode = floor((size + 1) * p);
    for (;;) {
        double u = stream_uniform(stream) - 0.5, v = stream_uniform(stream), edge = 0.5 - fabs(u);
        double k = floor((2 * a / edge + b) * u + size * p + 0.5);
        if (k < 0 || k > size) continue;
        if ((edge >= 0.07 && v <= squeeze) ||
            v * height / (a / (edge * edge) + b) * dbinom(mode, size, p, false) <= dbinom(k, size, p, false))
            return flipped ? size - k : k;
    }
}
