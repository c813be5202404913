/* The Hodges-Lehmann estimate of a centre: the median of the means of all pairs, each point also pairing with
 * itself (Hodges and Lehmann 1963). */
#include <buffon_plugin.h>

#include <math.h>
#include <stdlib.h>

static int ascending(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static void hodges_lehmann(BuffonCall *call, const BuffonArray *arguments) {
    const double *x = arguments[0].values;
    size_t n = arguments[0].length, count = 0;
    for (size_t i = 0; i < n; i++)
        if (!isfinite(x[i])) buffon_fail(call, "x[%zu] is not finite", i + 1);
    if (n == 0) {
        buffon_fail(call, "x is empty");
        return;
    }
    double *means = buffon_scratch(call, n * (n + 1) / 2, sizeof *means);
    if (!means) return;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i; j < n; j++) means[count++] = (x[i] + x[j]) / 2;
    qsort(means, count, sizeof *means, ascending);
    buffon_number(call, "estimate", (means[(count - 1) / 2] + means[count / 2]) / 2);
}

static const BuffonFunction functions[] = {{"hodges_lehmann", "x", hodges_lehmann}};
BUFFON_PLUGIN(functions);
