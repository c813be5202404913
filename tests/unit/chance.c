#include "tests/unit/chance.h"

#include <Rmath.h>
#include <glib.h>

double chance_check_mean(const char *code, size_t replicates, double expected, double sd, const char *file,
                         unsigned line) {
    g_autofree double *x = language_numbers(code, replicates, 1);
    double n = (double)replicates, mean = 0, squares = 0;
    for (size_t i = 0; i < replicates; i++) mean += x[i] / n;
    for (size_t i = 0; i < replicates; i++) squares += (x[i] - mean) * (x[i] - mean);
    double se = (isnan(sd) ? sqrt(squares / (n - 1)) : sd) / sqrt(n);
    test_check(fabs(mean - expected) < 4.5 * se, file, line, "%s: %g (%g), not %g", code, mean, se, expected);
    return se;
}

double law_p_value(const char *code, size_t replicates, const double *probabilities, size_t cells) {
    g_autofree double *x = language_numbers(code, replicates, 1), *seen = g_new0(double, cells);
    for (size_t i = 0; i < replicates; i++) {
        if (!CHECK(x[i] >= 1 && x[i] <= (double)cells && x[i] == floor(x[i]), "%s gave %g", code, x[i]))
            return NAN;
        seen[(size_t)x[i] - 1]++;
    }
    double statistic = 0, freedom = -1;
    for (size_t k = 0; k < cells; k++) {
        double expected = (double)replicates * probabilities[k];
        if (expected > 0 || seen[k] > 0) statistic += (seen[k] - expected) * (seen[k] - expected) / expected;
        freedom += expected > 0;
    }
    return pchisq(statistic, freedom, false, false);
}
