#include "reports/figures/layer.h"

#include "reports/figures/contour.h"

#include <math.h>

static Row row_at(const Series *series, size_t i) {
    double x = series->parts[SERIES_X] ? series_at(series, SERIES_X, i) : (double)i + 1;
    return (Row){x, series_at(series, SERIES_Y, i), series_at(series, SERIES_XEND, i),
                 series_at(series, SERIES_YEND, i)};
}

static size_t length_of(const Stroke *stroke) {
    return series_length(stroke->series, stroke->series->parts[SERIES_Y] ? SERIES_Y : SERIES_X);
}

static Mark *add_rows(const Stroke *stroke, MarkKind kind, Pen pen) {
    Mark *mark = panel_add_mark(stroke->panel, kind, pen, stroke->name);
    for (size_t i = 0; i < length_of(stroke); i++) mark_add(mark, row_at(stroke->series, i));
    return mark;
}

/* ---- Lines and points ---- */

/* The more there is to draw, the finer the line. */
static Pen line_pen(const Stroke *stroke) {
    Pen pen = stroke->pen;
    size_t length = length_of(stroke);
    pen.width = length > 1500 || stroke->count > 10 ? 0.45 : length > 150 ? 0.65 : 1;
    if (stroke->count > 1 && length > 150) pen.opacity = 0.85;
    return pen;
}

static LegendEntry draw_line(const Stroke *stroke) {
    add_rows(stroke, length_of(stroke) == 1 ? MARK_POINTS : MARK_LINE, line_pen(stroke));
    return (LegendEntry){.pen = stroke->pen, .line = true};
}

static LegendEntry draw_steps(const Stroke *stroke) {
    Mark *mark = panel_add_mark(stroke->panel, MARK_LINE, line_pen(stroke), stroke->name);
    for (size_t i = 0; i < length_of(stroke); i++) {
        if (i) mark_add(mark, (Row){row_at(stroke->series, i).x, row_at(stroke->series, i - 1).y});
        mark_add(mark, row_at(stroke->series, i));
    }
    return (LegendEntry){.pen = stroke->pen, .line = true};
}

static LegendEntry draw_points(const Stroke *stroke) {
    add_rows(stroke, MARK_POINTS, pen_for_crowd(stroke->pen, stroke->points));
    return (LegendEntry){.pen = stroke->pen, .point = true};
}

static LegendEntry draw_text(const Stroke *stroke) {
    Mark *mark = panel_add_mark(stroke->panel, MARK_LABELS, stroke->pen, stroke->series->label);
    for (size_t i = 0; i < length_of(stroke); i++) mark_add(mark, row_at(stroke->series, i));
    Pen pen = stroke->pen;
    pen.opacity = 1;
    return (LegendEntry){.pen = pen, .swatch = true};
}

static LegendEntry draw_path(const Stroke *stroke) {
    Pen pen = line_pen(stroke);
    pen.width *= 0.7;
    add_rows(stroke, MARK_LINE, pen);
    add_rows(stroke, MARK_POINTS, pen_for_crowd(stroke->pen, 2 * stroke->points));
    return (LegendEntry){.pen = stroke->pen, .line = true, .point = true};
}

static LegendEntry draw_segments(const Stroke *stroke) {
    add_rows(stroke, MARK_SEGMENTS, line_pen(stroke));
    return (LegendEntry){.pen = stroke->pen, .line = true};
}

static LegendEntry draw_curve(const Stroke *stroke) {
    add_rows(stroke, MARK_LINE, stroke->pen)->reach = REACH_NEAR;
    return (LegendEntry){.pen = stroke->pen, .line = true};
}

static LegendEntry draw_rule(const Stroke *stroke) {
    Pen pen = stroke->pen;
    pen.dash = pen.dash ? pen.dash : PEN_REFERENCE.dash;
    pen.width = 0.8;
    add_rows(stroke, spec_is(stroke->layer, "draw", "hline") ? MARK_HLINE : MARK_VLINE, pen);
    return (LegendEntry){.pen = pen, .line = true};
}

/* ---- Areas and uprights ---- */

static Pen fill_pen(const Stroke *stroke, double opacity, bool outlined) {
    Pen pen = stroke->pen;
    pen.opacity = opacity;
    pen.outlined = outlined;
    pen.width = 0.6;
    return pen;
}

static LegendEntry draw_band(const Stroke *stroke) {
    Pen pen = fill_pen(stroke, 0.22, false);
    add_rows(stroke, MARK_BAND, pen)->reach = REACH_NEAR;
    return (LegendEntry){.pen = pen, .swatch = true};
}

/* Those of several series stand side by side, within `room` of the gap between neighbours. The groups of one
 * series each have their own places, so they do not move. */
static void add_uprights(const Stroke *stroke, MarkKind kind, Pen pen, double room) {
    double gap = INFINITY, count = spec_get(stroke->layer, "group") ? 1 : (double)stroke->count;
    for (size_t i = 1; i < length_of(stroke); i++) {
        double step = fabs(row_at(stroke->series, i).x - row_at(stroke->series, i - 1).x);
        if (step > 0) gap = fmin(gap, step);
    }
    double width = room * (isfinite(gap) ? gap : 1) / count, half = kind == MARK_BOXES ? width / 2 : 0;
    double shift = count > 1 ? width * ((double)stroke->place - (count - 1) / 2) : 0;
    Mark *mark = panel_add_mark(stroke->panel, kind, pen, stroke->name);
    for (size_t i = 0; i < length_of(stroke); i++) {
        Row row = row_at(stroke->series, i);
        mark_add(mark, (Row){row.x + shift - half, 0, row.x + shift + half, row.y});
    }
    stroke->panel->y.grounded = true;
}

static LegendEntry draw_spikes(const Stroke *stroke) {
    add_uprights(stroke, MARK_SEGMENTS, stroke->pen, 0.6);
    return (LegendEntry){.pen = stroke->pen, .line = true};
}

static LegendEntry draw_bars(const Stroke *stroke) {
    Pen pen = fill_pen(stroke, HISTOGRAM_OPACITY, true);
    add_uprights(stroke, MARK_BOXES, pen, 0.8);
    return (LegendEntry){.pen = pen, .swatch = true};
}

static LegendEntry draw_histogram(const Stroke *stroke) {
    g_auto(Spread) sample = spread_new(stroke->series->parts[SERIES_X], stroke->panel->x.log);
    size_t bins = (size_t)spec_number(stroke->layer, "bins", 0);
    panel_add_histogram(stroke->panel, &sample, stroke->range, bins, stroke->pen, stroke->count > 1,
                        stroke->name);
    return (LegendEntry){.pen = fill_pen(stroke, HISTOGRAM_OPACITY, true), .swatch = true};
}

static LegendEntry draw_density(const Stroke *stroke) {
    g_auto(Spread) sample = spread_new(stroke->series->parts[SERIES_X], stroke->panel->x.log);
    panel_add_density(stroke->panel, &sample, stroke->range, stroke->pen, stroke->name);
    return (LegendEntry){.pen = stroke->pen, .line = true};
}

/* ---- Backdrops ---- */

static LegendEntry draw_contour(const Stroke *stroke) {
    Pen pen = stroke->pen;
    pen.width = 0.5;
    Mark *mark = panel_add_mark(stroke->panel, MARK_SEGMENTS, pen, stroke->name);
    mark->reach = REACH_NONE;
    mark_add_contours(mark, stroke->series);
    return (LegendEntry){.pen = pen, .line = true};
}

static LegendEntry draw_image(const Stroke *stroke) {
    const Series *series = stroke->series;
    Panel *panel = stroke->panel;
    size_t columns = series_length(series, SERIES_X), rows = series_length(series, SERIES_Y);
    /* gnuplot needs two rows and two columns for an image. */
    Mark *mark =
        panel_add_mark(panel, columns > 1 && rows > 1 ? MARK_IMAGE : MARK_TILES, stroke->pen, "image");
    double seen[2] = {NAN, NAN};
    bool two_valued = true;
    for (size_t k = 0; k < columns * rows; k++) {
        double z = series_at(series, SERIES_Z, k);
        mark_add(mark, (Row){series_at(series, SERIES_X, k % columns),
                             series_at(series, SERIES_Y, k / columns), z, NAN});
        if (z == seen[0] || z == seen[1] || isnan(z)) continue;
        two_valued &= isnan(seen[1]);
        seen[!isnan(seen[0])] = z;
    }
    panel->z.hidden = two_valued;
    panel->y.reversed = panel->equal_units = panel->x.hidden = panel->y.hidden = true;
    return (LegendEntry){.pen = fill_pen(stroke, 1, false), .swatch = true};
}

typedef struct {
    const char *name;
    LegendEntry (*draw)(const Stroke *stroke);
    LayerRole role;
} Way;

static const Way *way_of(const cJSON *layer) {
    static const Way ways[] = {
        {"line", draw_line},
        {"steps", draw_steps},
        {"points", draw_points},
        {"text", draw_text, LAYER_TEXT},
        {"path", draw_path},
        {"spikes", draw_spikes},
        {"bars", draw_bars},
        {"band", draw_band},
        {"segments", draw_segments},
        {"histogram", draw_histogram, LAYER_DISTRIBUTION},
        {"density", draw_density, LAYER_DISTRIBUTION},
        {"curve", draw_curve, LAYER_CURVE},
        {"hline", draw_rule, LAYER_RULE},
        {"vline", draw_rule, LAYER_RULE},
        {"contour", draw_contour, LAYER_BACKDROP},
        {"image", draw_image, LAYER_BACKDROP},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(ways); i++)
        if (spec_is(layer, "draw", ways[i].name)) return &ways[i];
    return &ways[0];
}

LayerRole layer_role(const cJSON *layer) {
    return way_of(layer)->role;
}

LegendEntry layer_draw(const Stroke *stroke) {
    return way_of(stroke->layer)->draw(stroke);
}
