#include "reports/figures/spread.h"

#include "reports/plot/axis.h"

#include <math.h>
#include <stdlib.h>

enum { BINS_MAX = 1000, DENSITY_POINTS = 400 };

Range range_joined(Range a, Range b) {
    return (Range){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static int compare_numbers(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

Spread spread_new(const GArray *numbers, bool logarithmic) {
    size_t length = numbers ? numbers->len : 0;
    Spread sample = {.values = g_new(double, length + 1)};
    for (size_t i = 0; i < length; i++) {
        double number = g_array_index(numbers, double, i);
        sample.known += !isnan(number);
        if (axis_admits(&(Axis){.log = logarithmic}, number)) sample.values[sample.count++] = number;
    }
    qsort(sample.values, sample.count, sizeof(double), compare_numbers);
    return sample;
}

void spread_clear(Spread *sample) {
    g_clear_pointer(&sample->values, g_free);
}

double spread_quantile(const Spread *sample, double p) {
    double position = p * (double)(sample->count - 1);
    size_t below = (size_t)position, above = MIN(below + 1, sample->count - 1);
    return sample->values[below] +
           (position - (double)below) * (sample->values[above] - sample->values[below]);
}

Range spread_range(const Spread *sample, bool logarithmic) {
    if (!sample->count) return RANGE_EMPTY;
    Range all = {sample->values[0], sample->values[sample->count - 1]};
    double low = spread_quantile(sample, 0.02), high = spread_quantile(sample, 0.98),
           reach = 0.75 * (high - low);
    return logarithmic || reach == 0 ? all
                                     : (Range){fmax(all.low, low - reach), fmin(all.high, high + reach)};
}

size_t spread_count_outside(const Spread *sample, Range range) {
    size_t outside = sample->known - sample->count;
    for (size_t i = 0; i < sample->count; i++)
        outside += sample->values[i] < range.low || sample->values[i] > range.high;
    return outside;
}

static double scaled(const Panel *panel, double number) {
    return panel->x.log ? log(number) : number;
}

static double unscaled(const Panel *panel, double position) {
    return panel->x.log ? exp(position) : position;
}

static double scaled_quartile_range(const Panel *panel, const Spread *sample) {
    return scaled(panel, spread_quantile(sample, 0.75)) - scaled(panel, spread_quantile(sample, 0.25));
}

/* The step of the lattice on which a discrete sample lies, or 0. Bins that cut across it would show combs. */
static double lattice_step(const Spread *sample, double span) {
    double step = INFINITY;
    for (size_t i = 1; i < sample->count; i++) {
        double gap = sample->values[i] - sample->values[i - 1];
        if (gap > 1e-9 * span) step = fmin(step, gap);
    }
    if (!isfinite(step) || span / step > 5000 || sample->count < 10) return 0;
    for (size_t i = 1; i < sample->count; i++) {
        double steps = (sample->values[i] - sample->values[0]) / step;
        if (fabs(steps - round(steps)) > 1e-4) return 0;
    }
    return step;
}

/* Freedman and Diaconis's width, kept between 8 and 60 bins and rounded. */
static double choose_bins(const Panel *panel, const Spread *sample, Range *range, size_t bins) {
    double span = range->high - range->low;
    if (bins) return span / (double)MIN(bins, BINS_MAX);
    double width = 2 * scaled_quartile_range(panel, sample) / cbrt((double)sample->count);
    width = fmin(fmax(width, span / 60), span / 8);
    double step = panel->x.log ? 0 : lattice_step(sample, span), origin = 0;
    if (step > 0) {
        width = step * ceil(width / step - 0.3);
        width = fmax(width, step);
        origin = sample->values[0] - step / 2;
    } else {
        width = round_step(width * 0.75);
    }
    range->low = origin + floor((range->low - origin) / width) * width;
    range->high = origin + ceil((range->high - origin) / width) * width;
    return width;
}

static Range scaled_range(const Panel *panel, Range range) {
    range = (Range){scaled(panel, range.low), scaled(panel, range.high)};
    double room =
        range.high - range.low > 1e-12 * fabs(range.low) + 1e-290 ? 0 : fmax(0.05 * fabs(range.low), 0.5);
    return (Range){range.low - room, range.high + room};
}

void panel_add_histogram(Panel *panel, const Spread *sample, Range range, size_t bins, Pen pen, bool overlaid,
                         const char *name) {
    if (!sample->count || !(range.low <= range.high)) return;
    range = scaled_range(panel, range);
    double width = choose_bins(panel, sample, &range, bins);
    size_t count = (size_t)fmin(fmax(round((range.high - range.low) / width), 1), BINS_MAX);
    g_autofree double *counts = g_new0(double, count);
    for (size_t i = 0; i < sample->count; i++) {
        double position = (scaled(panel, sample->values[i]) - range.low) / width;
        if (position >= -1e-9 && position <= (double)count + 1e-9)
            counts[MIN((size_t)fmax(position, 0), count - 1)]++;
    }
    Pen fill = pen;
    fill.opacity = overlaid ? 0.22 : HISTOGRAM_OPACITY;
    pen.width = overlaid ? 0.9 : 0.6;
    /* One outline, as separate boxes would show seams. */
    Mark *area = panel_add_mark(panel, MARK_BAND, fill, name),
         *outline = panel_add_mark(panel, MARK_LINE, pen, name);
    size_t first = 0, last = count;
    while (first < last && counts[first] == 0) first++;
    while (last > first && counts[last - 1] == 0) last--;
    for (size_t b = first; b < last; b++) {
        double left = unscaled(panel, range.low + (double)b * width),
               right = unscaled(panel, range.low + (double)(b + 1) * width);
        double height = counts[b] / ((double)sample->known * (right - left));
        if (b == first) mark_add(outline, (Row){left, 0});
        for (int side = 0; side < 2; side++) {
            mark_add(area, (Row){side ? right : left, 0, 0, height});
            mark_add(outline, (Row){side ? right : left, height});
        }
        if (b + 1 == last) mark_add(outline, (Row){right, 0});
    }
    panel->y.grounded = true;
}

/* Silverman's rule, as in R's density(). */
static double bandwidth(const Panel *panel, const Spread *sample) {
    double mean = 0, squares = 0, count = (double)sample->count;
    for (size_t i = 0; i < sample->count; i++) mean += scaled(panel, sample->values[i]) / count;
    for (size_t i = 0; i < sample->count; i++) squares += pow(scaled(panel, sample->values[i]) - mean, 2);
    double deviation = sqrt(squares / fmax(count - 1, 1)),
           quartiles = scaled_quartile_range(panel, sample) / 1.34;
    return 0.9 * (quartiles > 0 ? fmin(deviation, quartiles) : deviation) * pow(count, -0.2);
}

void panel_add_density(Panel *panel, const Spread *sample, Range range, Pen pen, const char *name) {
    if (!sample->count || !(range.low <= range.high)) return;
    range = scaled_range(panel, range);
    double width =
        fmin(fmax(bandwidth(panel, sample), (range.high - range.low) / 2000), range.high - range.low);
    double low = fmax(range.low, scaled(panel, sample->values[0])) - 2.5 * width;
    double high = fmin(range.high, scaled(panel, sample->values[sample->count - 1])) + 2.5 * width;
    if (!(low < high)) return;
    double step = (high - low) / (DENSITY_POINTS - 1), heights[DENSITY_POINTS] = {0},
           weights[DENSITY_POINTS] = {0};
    width = fmax(width, step);
    for (size_t i = 0; i < sample->count; i++) {
        double position = (scaled(panel, sample->values[i]) - low) / step;
        if (position < 0 || position >= DENSITY_POINTS - 1) continue;
        weights[(size_t)position] += 1 - (position - floor(position));
        weights[(size_t)position + 1] += position - floor(position);
    }
    for (int from = 0; from < DENSITY_POINTS; from++)
        for (int to = 0; weights[from] > 0 && to < DENSITY_POINTS; to++) {
            double z = (to - from) * step / width;
            if (fabs(z) < 6) heights[to] += weights[from] * exp(-z * z / 2);
        }
    pen.width = 1.3;
    Mark *line = panel_add_mark(panel, MARK_LINE, pen, name);
    for (int i = 0; i < DENSITY_POINTS; i++) {
        double x = unscaled(panel, low + i * step);
        mark_add(line, (Row){x, heights[i] / ((double)sample->known * width * sqrt(2 * G_PI) *
                                              (panel->x.log ? x : 1))});
    }
    panel->y.grounded = true;
}
