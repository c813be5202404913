#include "estimators/inference/multiplicity.h"

#include <math.h>
#include <string.h>

/* Closed testing with Simes's test (Hommel 1988). Among the sets of m hypotheses that hold a given one, the
 * largest p-value belongs to the set that it forms with the m - 1 least significant others. */
static void adjust_hommel(const double *p, size_t count, size_t n, double *adjusted) {
    for (size_t m = 2; m <= n; m++) {
        double others = INFINITY;
        for (size_t k = 2, i = n - m + 1; k <= m; k++, i++)
            others = fmin(others, (double)m * (i < count ? p[i] : 1) / (double)k);
        for (size_t i = 0; i < count; i++)
            adjusted[i] = fmax(adjusted[i], fmin(others, (double)m * p[i < n - m ? i : n - m]));
    }
}

void adjust_p_values(Adjustment method, const double *p, size_t count, size_t n, double *adjusted) {
    memcpy(adjusted, p, count * sizeof *p);
    if (method == ADJUST_HOMMEL) adjust_hommel(p, count, n, adjusted);
    if (method == ADJUST_HOMMEL || method == ADJUST_NONE || count == 0) return;
    double harmonic = 1;
    for (size_t k = 2; method == ADJUST_BENJAMINI_YEKUTIELI && k <= n; k++) harmonic += 1 / (double)k;
    for (size_t i = 0; i < count; i++) {
        double factor = harmonic * (double)n / (double)(i + 1);
        if (method == ADJUST_HOLM || method == ADJUST_HOCHBERG) factor = (double)(n - i);
        adjusted[i] = fmin(1, (method == ADJUST_BONFERRONI ? (double)n : factor) * p[i]);
    }
    if (method == ADJUST_HOLM)
        for (size_t i = 1; i < count; i++) adjusted[i] = fmax(adjusted[i], adjusted[i - 1]);
    else
        for (size_t i = count - 1; i-- > 0;) adjusted[i] = fmin(adjusted[i], adjusted[i + 1]);
}
