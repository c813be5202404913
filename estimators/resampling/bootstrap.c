#include "estimators/resampling/bootstrap.h"

#include <math.h>
#include <string.h>

/* Evaluates the statistic on `units` of the index, as replicate `at` of `count`. */
static void record(Lanes *lanes, const Resampler *resampler, size_t units, size_t at, size_t count,
                   double *replicates) {
    const Statistic *statistic = &resampler->statistic;
    const size_t width = lanes->width;
    statistic->evaluate(statistic->context, lanes, resampler->index, units, resampler->result);
    for (size_t k = 0; k < statistic->length; k++)
        memcpy(replicates + (k * count + at) * width, resampler->result + k * width, width * sizeof(double));
}

void bootstrap_resample(Lanes *lanes, const Resampler *resampler, size_t count, double *replicates) {
    for (size_t b = 0; b < count && lanes->active; b++) {
        lanes->kernels->indices(lanes, resampler->index, resampler->units, (uint32_t)resampler->units);
        record(lanes, resampler, resampler->units, b, count, replicates);
    }
}

static void fill_row(uint32_t *index, size_t row, size_t width, size_t unit) {
    for (size_t j = 0; j < width; j++) index[row * width + j] = (uint32_t)unit;
}

void jackknife_resample(Lanes *lanes, const Resampler *resampler, double *replicates) {
    const size_t units = resampler->units;
    for (size_t i = 1; i < units; i++) fill_row(resampler->index, i - 1, lanes->width, i);
    for (size_t out = 0; out < units && lanes->active; out++) {
        record(lanes, resampler, units - 1, out, units, replicates);
        /* Row `out` holds the unit that is left out next. */
        fill_row(resampler->index, out, lanes->width, out);
    }
}

void bootstrap_moments(Lanes *lanes, const double *replicates, size_t count, double *scratch,
                       BootstrapMoments moments) {
    const Kernels *kernels = lanes->kernels;
    const size_t width = lanes->width;
    kernels->mean(moments.mean, replicates, count, width);
    kernels->variance(moments.se, replicates, count, width);
    memset(moments.dropped, 0, width * sizeof(double));
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t j = lane_column(width, lane);
        if (isfinite(moments.mean[j]) && isfinite(moments.se[j])) continue;
        size_t kept = 0;
        for (size_t b = 0; b < count; b++)
            if (isfinite(replicates[b * width + j])) scratch[kept++] = replicates[b * width + j];
        if (kept < 2) {
            lanes_fail(lanes, lane_bit(lane), "the statistic is missing or infinite in %zu of %zu resamples",
                       count - kept, count);
            continue;
        }
        kernels->mean(moments.mean + j, scratch, kept, 1);
        kernels->variance(moments.se + j, scratch, kept, 1);
        moments.dropped[j] = (double)(count - kept);
    }
    kernels->unary[UNARY_SQRT](moments.se, moments.se, width);
}
