#include "harness/measures/sample.h"

#include <Rmath.h>
#include <math.h>

enum { CRITICAL_VALUES = 256 };

struct Sample {
    double alpha;
    Sample *reference;
    const Chunk *block;
    const char *estimand;
    uint32_t known; /* a bit for each quantity that has been worked out for this block */
    const double *quantities[QUANTITY_COUNT];
    double normal_critical;
    struct {
        double df, value;
    } critical[CRITICAL_VALUES];
    double room[QUANTITY_COUNT][SAMPLE_BLOCK];
};

static const char *const FIELDS[] = {
    [QUANTITY_ESTIMATE] = "estimate", [QUANTITY_SE] = "se",           [QUANTITY_LOWER] = "lower",
    [QUANTITY_UPPER] = "upper",       [QUANTITY_P_VALUE] = "p.value", [QUANTITY_DF] = "df",
    [QUANTITY_TRUTH] = "truth"};

Quantity quantity_of_field(const char *field) {
    for (Quantity quantity = QUANTITY_ESTIMATE; quantity <= QUANTITY_TRUTH; quantity++)
        if (g_str_equal(field, FIELDS[quantity])) return quantity;
    return QUANTITY_NONE;
}

Sample *sample_new(double alpha, Sample *reference) {
    Sample *sample = g_new(Sample, 1);
    sample->alpha = alpha;
    sample->reference = reference;
    sample->normal_critical = qnorm(alpha / 2, 0, 1, false, false);
    for (size_t i = 0; i < CRITICAL_VALUES; i++) sample->critical[i].df = NAN;
    return sample;
}

void sample_free(Sample *sample) {
    g_free(sample);
}

void sample_load(Sample *sample, const Chunk *block, const char *estimand) {
    sample->block = block;
    sample->estimand = estimand;
    sample->known = 0;
}

size_t sample_count(const Sample *sample) {
    return sample->block->count;
}

static const double *stored(const Sample *sample, Quantity quantity) {
    return chunk_find_for(sample->block, FIELDS[quantity], sample->estimand);
}

static bool lacks(const double *column, size_t i) {
    return !column || chunk_is_absent(column[i]);
}

/* A t quantile costs a microsecond, and most studies have few distinct degrees of freedom. */
static double student_critical_value(Sample *sample, double df) {
    if (df == INFINITY) return sample->normal_critical;
    if (!(df > 0)) return NAN;
    size_t slot = (uint32_t)MIN(df, 1e9) % CRITICAL_VALUES;
    if (sample->critical[slot].df != df) {
        sample->critical[slot].df = df;
        sample->critical[slot].value = qt(sample->alpha / 2, df, false, false);
    }
    return sample->critical[slot].value;
}

static inline double critical_value(Sample *sample, const double *dfs, size_t i) {
    return lacks(dfs, i) ? sample->normal_critical : student_critical_value(sample, dfs[i]);
}

/* Only an absent end is built from the standard error. A missing one is the method's own answer. */
static const double *interval_end(Sample *sample, Quantity end, double *out) {
    const double *given = stored(sample, end);
    const double *other = stored(sample, end == QUANTITY_LOWER ? QUANTITY_UPPER : QUANTITY_LOWER);
    const double *estimate = stored(sample, QUANTITY_ESTIMATE), *se = stored(sample, QUANTITY_SE);
    if (!estimate || !se) return given;
    const double *dfs = stored(sample, QUANTITY_DF);
    double sign = end == QUANTITY_LOWER ? -1 : 1;
    for (size_t i = 0, count = sample_count(sample); i < count; i++)
        out[i] = !lacks(given, i)  ? given[i]
                 : lacks(other, i) ? estimate[i] + sign * critical_value(sample, dfs, i) * se[i]
                                   : NAN;
    return out;
}

static double indicator(bool truth, double a, double b) {
    return isunordered(a, b) ? NAN : (double)truth;
}

/* The two-sided test of zero, as a p-value or as whether it rejects. */
static const double *test_of_zero(Sample *sample, bool as_p_value, double *out) {
    const double *p = stored(sample, QUANTITY_P_VALUE), *dfs = stored(sample, QUANTITY_DF);
    const double *estimate = stored(sample, QUANTITY_ESTIMATE), *se = stored(sample, QUANTITY_SE);
    if (!p && !(estimate && se)) return NULL;
    const double alpha = sample->alpha;
    for (size_t i = 0, count = sample_count(sample); i < count; i++) {
        if (!estimate || !se || !lacks(p, i)) {
            out[i] = as_p_value ? p[i] : indicator(p[i] <= alpha, p[i], alpha);
            continue;
        }
        double statistic = fabs(estimate[i] / se[i]);
        if (as_p_value) {
            out[i] = 2 * pt(statistic, lacks(dfs, i) ? INFINITY : dfs[i], false, false);
        } else {
            double critical = critical_value(sample, dfs, i);
            out[i] = indicator(statistic >= critical, statistic, critical);
        }
    }
    return out;
}

static const double *difference(Sample *sample, Quantity from, Quantity taken, double *out) {
    const double *a = sample_get(sample, from), *b = sample_get(sample, taken);
    if (!a || !b) return NULL;
    for (size_t i = 0, count = sample_count(sample); i < count; i++) out[i] = a[i] - b[i];
    return out;
}

static const double *from_truth(Sample *sample, Quantity quantity, double *out) {
    if (!sample_get(sample, QUANTITY_TRUTH)) return sample_get(sample, quantity);
    return difference(sample, quantity, QUANTITY_TRUTH, out);
}

static const double *square(Sample *sample, Quantity quantity, double *out) {
    const double *x = sample_get(sample, quantity);
    if (!x) return NULL;
    for (size_t i = 0, count = sample_count(sample); i < count; i++) out[i] = x[i] * x[i];
    return out;
}

static const double *relative_error(Sample *sample, double *out) {
    const double *error = sample_get(sample, QUANTITY_ERROR), *truth = sample_get(sample, QUANTITY_TRUTH);
    if (!error || !truth) return NULL;
    for (size_t i = 0, count = sample_count(sample); i < count; i++)
        out[i] = truth[i] == 0 ? NAN : error[i] / truth[i];
    return out;
}

static const double *covered(Sample *sample, double *out) {
    const double *truth = sample_get(sample, QUANTITY_TRUTH);
    if (!truth) return NULL;
    const double *lower = sample_get(sample, QUANTITY_LOWER), *upper = sample_get(sample, QUANTITY_UPPER);
    if (!lower || !upper) return NULL;
    for (size_t i = 0, count = sample_count(sample); i < count; i++)
        out[i] = isnan(truth[i])
                     ? NAN
                     : indicator((lower[i] <= truth[i]) & (truth[i] <= upper[i]), lower[i], upper[i]);
    return out;
}

static const double *failed(const Sample *sample, double *out) {
    const int32_t *states = sample->block->states;
    for (size_t i = 0, count = sample_count(sample); i < count; i++)
        out[i] = states[i] == CHUNK_NOT_STORED ? NAN : (double)(states[i] != CHUNK_SUCCEEDED);
    return out;
}

static const double *work_out(Sample *sample, Quantity quantity, double *out) {
    switch (quantity) {
    case QUANTITY_LOWER:
    case QUANTITY_UPPER: return interval_end(sample, quantity, out);
    case QUANTITY_P_VALUE: return test_of_zero(sample, true, out);
    case QUANTITY_REJECTED: return test_of_zero(sample, false, out);
    case QUANTITY_ERROR: return from_truth(sample, QUANTITY_ESTIMATE, out);
    case QUANTITY_LOWER_ERROR: return from_truth(sample, QUANTITY_LOWER, out);
    case QUANTITY_UPPER_ERROR: return from_truth(sample, QUANTITY_UPPER, out);
    case QUANTITY_RELATIVE_ERROR: return relative_error(sample, out);
    case QUANTITY_SQUARED_ERROR: return square(sample, QUANTITY_ERROR, out);
    case QUANTITY_VARIANCE: return square(sample, QUANTITY_SE, out);
    case QUANTITY_WIDTH: return difference(sample, QUANTITY_UPPER, QUANTITY_LOWER, out);
    case QUANTITY_COVERED: return covered(sample, out);
    case QUANTITY_FAILED: return failed(sample, out);
    case QUANTITY_REFERENCE_ERROR:
        return sample->reference ? sample_get(sample->reference, QUANTITY_ERROR) : NULL;
    default: return stored(sample, quantity);
    }
}

const double *sample_get(Sample *sample, Quantity quantity) {
    if (!(sample->known >> quantity & 1)) {
        sample->quantities[quantity] = work_out(sample, quantity, sample->room[quantity]);
        sample->known |= 1u << quantity;
    }
    return sample->quantities[quantity];
}
