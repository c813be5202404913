/* The distribution of a set of numbers, as quantiles, a histogram or a density. */
#pragma once

#include "reports/plot/plot.h"

#include <math.h>

typedef struct {
    double *values; /* those that the axis admits, in increasing order */
    size_t count;
    size_t known; /* these and the others that are not missing */
} Spread;

typedef struct {
    double low, high;
} Range;

#define RANGE_EMPTY ((Range){INFINITY, -INFINITY})
Range range_joined(Range a, Range b);

Spread spread_new(const GArray *numbers, bool logarithmic);
void spread_clear(Spread *sample);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Spread, spread_clear)

/* R's default, type 7. The sample must not be empty. */
double spread_quantile(const Spread *sample, double p);
/* All of the sample, but for outliers so far away that they would flatten the picture. */
Range spread_range(const Spread *sample, bool logarithmic);
size_t spread_count_outside(const Spread *sample, Range range);

/* Each draws over `range` of the panel's x axis, scaled so that the whole sample has area 1. `bins` may be 0.
 * `overlaid` says that the panel holds other samples too. */
void panel_add_histogram(Panel *panel, const Spread *sample, Range range, size_t bins, Pen pen, bool overlaid,
                         const char *name);
void panel_add_density(Panel *panel, const Spread *sample, Range range, Pen pen, const char *name);

#define HISTOGRAM_OPACITY 0.45
