#include "estimators/resampling/intervals.h"

#include "estimators/sorting/order.h"

#include <Rmath.h>
#include <math.h>

static double element(Strided x, size_t i) {
    return x.first[i * x.step];
}

static double normal_quantile(double p) {
    return qnorm(p, 0, 1, 1, 0);
}

static size_t finite_replicates(const BootstrapFit *fit, double *values) {
    size_t kept = 0;
    for (size_t b = 0; b < fit->replicates.count; b++) {
        values[kept] = element(fit->replicates, b);
        kept += isfinite(values[kept]) != 0;
    }
    return kept;
}

static size_t finite_pivots(const BootstrapFit *fit, double *values) {
    size_t kept = 0;
    for (size_t b = 0; b < fit->replicates.count; b++) {
        const double se = element(fit->replicate_se, b);
        values[kept] = (element(fit->replicates, b) - fit->estimate) / se;
        kept += isfinite(values[kept]) && se > 0;
    }
    return kept;
}

static bool all_equal(const double *values, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (values[i] != values[0]) return false;
    return true;
}

/* The order statistic of rank (count + 1) p, interpolated on the normal scale: equation 5.8. */
static double tail_quantile(double *values, size_t count, double p, bool *extreme) {
    const double slots = (double)count + 1;
    double rank = slots * p;
    /* 1000 (1 - 0.95) / 2 means 25, whatever rounding makes of it. */
    if (fabs(rank - round(rank)) < 1e-12 * slots) rank = round(rank);
    *extreme |= rank <= 1 || rank >= (double)count;
    rank = fmin(fmax(rank, 1), (double)count);

    const double whole = floor(rank);
    QuantilePoint point = {(size_t)whole - 1, 0};
    if (rank > whole) {
        const double below = normal_quantile(whole / slots), above = normal_quantile((whole + 1) / slots);
        point.weight = (normal_quantile(p) - below) / (above - below);
    }
    return order_select_point(values, count, point);
}

/* Equation 5.27, with the influence of a unit in proportion to the estimate minus the estimate without it. */
static double acceleration(const BootstrapFit *fit) {
    double largest = 0, squares = 0, cubes = 0;
    for (size_t i = 0; i < fit->jackknife.count; i++)
        largest = fmax(largest, fabs(fit->estimate - element(fit->jackknife, i)));
    for (size_t i = 0; i < fit->jackknife.count; i++) {
        const double influence = (fit->estimate - element(fit->jackknife, i)) / largest;
        squares += influence * influence;
        cubes += influence * influence * influence;
    }
    return cubes / (6 * squares * sqrt(squares));
}

/* Moves the two tail probabilities for bias and skewness: equation 5.21. */
static Status adjust_tails(const BootstrapFit *fit, const double *values, size_t count, double tails[2]) {
    size_t below = 0;
    for (size_t b = 0; b < count; b++) below += values[b] < fit->estimate;
    if (below == 0 || below == count)
        return "the resamples all lie on one side of the estimate, so the BCa bias correction is infinite";
    const double w = normal_quantile((double)below / (double)count), a = acceleration(fit);
    if (!isfinite(a))
        return "the BCa acceleration is undefined: the jackknife values are missing or all equal the "
               "estimate";
    for (size_t side = 0; side < 2; side++) {
        const double z = w + normal_quantile(tails[side]);
        if (a * z >= 1) return "the BCa acceleration is too large for this confidence level";
        tails[side] = pnorm(w + z / (1 - a * z), 0, 1, 1, 0);
    }
    return NULL;
}

Status bootstrap_interval(const BootstrapFit *fit, BootstrapType type, double level, double *scratch,
                          BootstrapInterval *interval) {
    const bool studentized = type == BOOTSTRAP_STUDENTIZED;
    if (!(level > 0 && level < 1)) return "the confidence level must lie between 0 and 1";
    if (!isfinite(fit->estimate)) return "the estimate is missing or infinite";
    if (studentized && !(fit->estimate_se > 0 && isfinite(fit->estimate_se)))
        return "the statistic's own standard error must be positive and finite";

    const size_t count = studentized ? finite_pivots(fit, scratch) : finite_replicates(fit, scratch);
    if (count < 2) return "fewer than two resamples give a finite value";
    if (all_equal(scratch, count)) return "the statistic is constant: every resample gives the same value";
    *interval = (BootstrapInterval){.dropped = fit->replicates.count - count};

    double tails[2] = {(1 - level) / 2, (1 + level) / 2};
    if (type == BOOTSTRAP_NORMAL) {
        const double margin = -normal_quantile(tails[0]) * fit->se;
        interval->lower = fit->estimate - margin;
        interval->upper = fit->estimate + margin;
        return NULL;
    }
    const Status status = type == BOOTSTRAP_BCA ? adjust_tails(fit, scratch, count, tails) : NULL;
    if (status) return status;

    const double low = tail_quantile(scratch, count, tails[0], &interval->extreme);
    const double high = tail_quantile(scratch, count, tails[1], &interval->extreme);
    if (type == BOOTSTRAP_BASIC) {
        interval->lower = 2 * fit->estimate - high;
        interval->upper = 2 * fit->estimate - low;
    } else if (studentized) {
        interval->lower = fit->estimate - fit->estimate_se * high;
        interval->upper = fit->estimate - fit->estimate_se * low;
    } else {
        interval->lower = low;
        interval->upper = high;
    }
    return NULL;
}
