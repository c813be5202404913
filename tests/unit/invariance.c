#include "tests/unit/invariance.h"

#include "tests/unit/language.h"

#include <Rmath.h>
#include <glib.h>

enum { CHAINS = 8192, BINS = 6, FIELDS = 3, STATISTICS = 6 };

/* Transforms the points to what should be independent uniforms, and so to normals. Tests the uniforms on a
 * grid, and the normals by their first two moments, which see a small shift sooner. */
static double least_p_value(const double *ends) {
    double counts[BINS][BINS] = {{0}}, sum[2] = {0}, squares[2] = {0}, product = 0;
    for (const double *end = ends; end < ends + CHAINS * FIELDS; end += FIELDS) {
        double u[2] = {pgamma(end[0], 3, 1, true, false), pnorm(end[1], end[0], 1, true, false)};
        if (!(u[0] > 0 && u[0] < 1 && u[1] > 0 && u[1] < 1)) return 0;
        double z[2] = {qnorm(u[0], 0, 1, true, false), end[1] - end[0]};
        counts[(int)(u[0] * BINS)][(int)(u[1] * BINS)]++;
        product += z[0] * z[1];
        for (int k = 0; k < 2; k++) {
            sum[k] += z[k];
            squares[k] += z[k] * z[k];
        }
    }
    double expected = (double)CHAINS / (BINS * BINS), pearson = 0;
    for (int i = 0; i < BINS; i++)
        for (int j = 0; j < BINS; j++)
            pearson += (counts[i][j] - expected) * (counts[i][j] - expected) / expected;
    double p = fmin(pchisq(pearson, BINS * BINS - 1, false, false),
                    pchisq(product * product / CHAINS, 1, false, false));
    for (int k = 0; k < 2; k++) {
        p = fmin(p, pchisq(sum[k] * sum[k] / CHAINS, 1, false, false));
        p = fmin(p, 2 * pchisq(squares[k], CHAINS, squares[k] < CHAINS, false));
    }
    return p;
}

bool invariance_check(const char *code, bool invariant, const char *file, unsigned line) {
    g_autofree char *program = g_strdup_printf(INVARIANCE_TARGET "draws <- {%s}$draws\n"
                                                                 "end <- draws[nrow(draws), 1:2]\n"
                                                                 "c(end, all(end != start))",
                                               code);
    g_autofree double *ends = language_numbers(program, CHAINS, FIELDS);
    double moved = 0, p = STATISTICS * least_p_value(ends);
    for (size_t chain = 0; chain < CHAINS; chain++) moved += ends[chain * FIELDS + 2] / CHAINS;
    return test_check(moved > 0.5 && (p > INVARIANCE_FALSE_ALARM) == invariant, file, line,
                      "%s: p = %g, and %.0f%% of the chains moved", code, p, 100 * moved);
}
