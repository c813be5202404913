/* The distribution of a set of numbers, as quantiles, a histogram or a density. */
#pragma once

#include "reports/plot/plot.h"

typedef struct {
    double *values; /* those that the axis admits, in increasing order */
    size_t count;
    size_t known; /* these and the others that are not missing */
} Sample;

typedef struct {
    double low, high;
} Interval;

#define INTERVAL_EMPTY ((Interval){INFINITY, -INFINITY})
Interval interval_joined(Interval a, Interval b);

Sample sample_new(const GArray *numbers, bool logarithmic);
void sample_clear(Sample *sample);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Sample, sample_clear)

/* R's default, type 7. The sample must not be empty. */
double sample_quantile(const Sample *sample, double p);
/* All of the sample, but for outliers so far away that they would flatten the picture. */
Interval sample_range(const Sample *sample, bool logarithmic);
size_t sample_count_outside(const Sample *sample, Interval range);

/* Each draws over `range` of the panel's x axis, scaled so that the whole sample has area 1. `bins` may be 0.
 * `overlaid` says that the panel holds other samples too. */
void panel_add_histogram(Panel *panel, const Sample *sample, Interval range, size_t bins, Pen pen,
                         bool overlaid, const char *name);
void panel_add_density(Panel *panel, const Sample *sample, Interval range, Pen pen, const char *name);

#define HISTOGRAM_OPACITY 0.45
