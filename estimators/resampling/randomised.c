#include "estimators/resampling/randomised.h"

#include "estimators/sorting/order.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A statistic summed in another order differs in its last digits, yet is a tie. Near zero those digits are
 * not the observed value's own, so the spread of the null values sets a second scale. */
static double tie_tolerance(double observed, const double *null, size_t step, size_t count, double *scratch) {
    size_t finite = 0;
    for (size_t b = 0; b < count; b++) {
        scratch[finite] = fabs(null[b * step] - observed);
        finite += isfinite(scratch[finite]) != 0;
    }
    if (finite == 0) return 0;
    const double spread = order_select(scratch, finite, finite * 9 / 10);
    return fmax(1e-8 * spread, 64 * DBL_EPSILON * fabs(observed));
}

void randomised_p_value(Lanes *lanes, const double *observed, const double *null, size_t count, bool complete,
                        Alternative alternative, double *scratch, double *p_value) {
    const size_t width = lanes->width, own = !complete;
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t j = lane_column(width, lane);
        const double tolerance = tie_tolerance(observed[j], null + j, width, count, scratch);
        size_t lower = own, upper = own, missing = 0;
        for (size_t b = 0; b < count; b++) {
            const double value = null[b * width + j];
            lower += value <= observed[j] + tolerance;
            upper += value >= observed[j] - tolerance;
            missing += isnan(value) != 0;
        }
        if (isnan(observed[j])) lanes_fail(lanes, lane_bit(lane), "the statistic of the data is missing");
        if (missing)
            lanes_fail(lanes, lane_bit(lane),
                       "the statistic is missing in %zu of %zu data sets under the null", missing, count);
        const size_t both = 2 * (lower < upper ? lower : upper);
        const size_t extreme = alternative == ALTERNATIVE_LESS      ? lower
                               : alternative == ALTERNATIVE_GREATER ? upper
                                                                    : both;
        p_value[j] = fmin(1, (double)extreme / (double)(count + own));
    }
}

static void evaluate(Lanes *lanes, const Permutations *test, double *result) {
    test->statistic.evaluate(test->statistic.context, lanes, test->arranged, test->total, result);
}

void permutation_sample(Lanes *lanes, const Permutations *test, size_t count, double *null) {
    const size_t width = lanes->width;
    uint32_t offsets[LANES_MAX];
    memcpy(test->arranged, test->pooled, test->total * width * sizeof(double));
    for (size_t b = 0; b < count && lanes->active; b++) {
        /* A Fisher-Yates shuffle, stopped once the first group is drawn. It may start from any order. */
        for (size_t i = 0; i < test->first; i++) {
            double *row = test->arranged + i * width;
            lanes->kernels->indices(lanes, offsets, 1, (uint32_t)(test->total - i));
            for (size_t j = 0; j < width; j++) {
                const double drawn = row[offsets[j] * width + j];
                row[offsets[j] * width + j] = row[j];
                row[j] = drawn;
            }
        }
        evaluate(lanes, test, null + b * width);
    }
}

/* Steps to the next subset in lexicographic order; false after the last. */
static bool next_subset(size_t *members, size_t size, size_t total) {
    size_t i = size;
    while (i > 0 && members[i - 1] == total - size + i - 1) i--;
    if (i == 0) return false;
    members[i - 1]++;
    for (; i < size; i++) members[i] = members[i - 1] + 1;
    return true;
}

void permutation_enumerate(Lanes *lanes, const Permutations *test, size_t *members, double *null) {
    const size_t width = lanes->width;
    for (size_t i = 0; i < test->first; i++) members[i] = i;
    do {
        size_t inside = 0, outside = test->first;
        for (size_t unit = 0; unit < test->total; unit++) {
            const size_t row = inside < test->first && members[inside] == unit ? inside++ : outside++;
            memcpy(test->arranged + row * width, test->pooled + unit * width, width * sizeof(double));
        }
        evaluate(lanes, test, null);
        null += width;
    } while (lanes->active && next_subset(members, test->first, test->total));
}
