/* Figures of a stored field over the replicates. */
#include "reports/figures/curves.h"
#include "reports/figures/spread.h"
#include "reports/figures/types.h"
#include "reports/output/text.h"

#include <Rmath.h>
#include <math.h>

enum { VALUES_IN_ALL = 4000000, VALUES_LEAST = 2000, VALUES_MOST = 1000000, BOXES_A_GROUP = 8 };
enum { CURVE_POINTS = 401, QQ_POINTS = 150, ZIP_INTERVALS = 250, RUNNING_POINTS = 500, OUTLIERS_A_SIDE = 40 };

static const char *field_of(const Scene *scene) {
    return spec_is(scene->spec, "type", "zip") ? "estimate" : spec_text(scene->spec, "field", "estimate");
}

static size_t most_replicates(const Scene *scene) {
    return CLAMP(VALUES_IN_ALL / scene->places->len, VALUES_LEAST, VALUES_MOST);
}

static GArray *read_field(Scene *scene, const Place *place, const char *field) {
    GArray *values = report_read_field(scene->run, place, field, most_replicates(scene) + 1);
    if (values->len <= most_replicates(scene)) return values;
    g_autofree char *count = text_count((gint64)most_replicates(scene));
    plot_note(scene->plot, "Drawn from the first %s replicates.", count);
    return g_array_set_size(values, most_replicates(scene));
}

static double value_at(const GArray *values, size_t i) {
    return i < values->len ? g_array_index(values, double, i) : NAN;
}

/* An item for each cell, method and estimand that stores the field; only of `method`, unless that is NULL. */
static bool begin(Scene *scene, const char *method) {
    ReportRun *run = scene->run;
    g_autoptr(GArray) places = g_array_new(FALSE, FALSE, sizeof(Place));
    g_autoptr(sqlite3_stmt) row =
        report_query(run, "SELECT DISTINCT cell, method, element FROM replicate_columns WHERE run = ?1 "
                          "AND field = ?2 AND method = coalesce(?3, method)");
    const char *field = spec_is(scene->spec, "type", "zip") ? "truth" : field_of(scene);
    sqlite3_bind_text(row, 2, field, -1, SQLITE_STATIC);
    sqlite3_bind_text(row, 3, method, -1, SQLITE_STATIC);
    bool stored = false;
    while (report_next_row(run, row)) {
        Place place;
        if (!row_place(run, row, 0, &place)) continue;
        stored = true;
        place.level[DIMENSION_ESTIMAND] =
            dimension_add(run->space.dimensions[DIMENSION_ESTIMAND], row_text(row, 2));
        if (spec_keeps(scene->spec, &run->space, &place, NULL)) g_array_append_val(places, place);
    }
    if (!stored) scene->problem = g_strdup_printf("no replicate has the field %s", field);
    return scene_begin(scene, &run->space, places);
}

static void label_field(Scene *scene) {
    g_autofree char *label = word_field(scene->spec, field_of(scene));
    scene_label_axis(scene, scene->value_axis, label);
}

/* The truth where it is the same in every replicate, or NaN. */
static double fixed_truth(Scene *scene, const Place *place) {
    g_autoptr(GArray) truths = read_field(scene, place, "truth");
    double truth = NAN;
    for (size_t i = 0; i < truths->len; i++) {
        if (isnan(truth)) truth = value_at(truths, i);
        if (!isnan(value_at(truths, i)) && value_at(truths, i) != truth) return NAN;
    }
    return truth;
}

/* The spec's reference lines, or else the truth in each panel whose estimates all have the same. */
static void add_references_or_truth(Scene *scene) {
    scene_add_references(scene);
    if (spec_get(scene->spec, "reference") || !g_str_equal(field_of(scene), "estimate")) return;
    double truth = NAN;
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        if (!s || strand->panel != scene_strand(scene, s - 1)->panel)
            truth = fixed_truth(scene, scene_place(scene, strand->items[0]));
        for (size_t i = 0; i < strand->count && isfinite(truth); i++)
            if (fixed_truth(scene, scene_place(scene, strand->items[i])) != truth) truth = NAN;
        if (!isfinite(truth) ||
            (s + 1 < scene->strands->len && strand->panel == scene_strand(scene, s + 1)->panel))
            continue;
        panel_add_reference(strand->panel, scene->value_axis == 'x' ? MARK_VLINE : MARK_HLINE, truth)->reach =
            REACH_NEAR;
        plot_note(scene->plot, "The dashed line is the truth.");
    }
}

static Spread read_sample(Scene *scene, size_t item, const Axis *axis) {
    g_autoptr(GArray) values = read_field(scene, scene_place(scene, item), field_of(scene));
    return spread_new(values, axis->log);
}

/* ---- Histogram and density ---- */

static void draw_distributions(Scene *scene, bool binned) {
    if (!begin(scene, NULL)) return;
    scene->value_axis = 'x';
    if (!binned) scene_choose_series(scene);
    scene_arrange(scene);
    label_field(scene);
    scene_label_axis(scene, 'y', "Density");
    size_t count = scene->strands->len, outside = 0;
    g_autofree Spread *samples = g_new(Spread, count);
    for (size_t s = 0; s < count; s++)
        samples[s] = read_sample(scene, scene_strand(scene, s)->items[0], &scene_strand(scene, s)->panel->x);
    for (size_t s = 0; s < count; s++) {
        const Strand *strand = scene_strand(scene, s);
        Panel *panel = strand->panel;
        Range range = RANGE_EMPTY;
        for (size_t other = 0; other < count; other++)
            if (scene_strand(scene, other)->panel->x.group == panel->x.group)
                range = range_joined(range, spread_range(&samples[other], panel->x.log));
        spec_limits(scene->spec, "xlim", &range.low, &range.high);
        outside += spread_count_outside(&samples[s], range);
        Pen pen = scene_pen(scene, strand->items[0]);
        g_autofree char *name = scene_series_name(scene, strand->items[0]);
        if (binned)
            panel_add_histogram(panel, &samples[s], range, (size_t)spec_number(scene->spec, "bins", 0), pen,
                                scene->series.count > 1, name);
        else
            panel_add_density(panel, &samples[s], range, pen, name);
        if (range.low < range.high)
            scene_request_curve(scene, strand->items[0], -1,
                                even_grid(range.low, range.high, CURVE_POINTS, panel->x.log));
    }
    for (size_t s = 0; s < count; s++) spread_clear(&samples[s]);
    bool swatch = binned && !scene->plot->style->grey;
    scene_add_legend(scene, (LegendEntry){.swatch = swatch, .line = !swatch});
    add_references_or_truth(scene);
    scene_add_curves(scene);
    g_autofree char *number = text_count((gint64)outside);
    if (outside)
        plot_note(scene->plot, "Beyond the axis, but counted in the scaling: %s of the values.", number);
}

void figure_histogram(Scene *scene) {
    draw_distributions(scene, true);
}

void figure_density(Scene *scene) {
    draw_distributions(scene, false);
}

/* ---- QQ ---- */

/* Ranks from 0: all of a small sample, and else ever closer together towards the tails. */
static GArray *qq_ranks(size_t count) {
    GArray *ranks = g_array_new(FALSE, FALSE, sizeof(size_t));
    double reach = qnorm(1 - 0.5 / (double)count, 0, 1, true, false);
    for (size_t i = 0; i < MIN(count, QQ_POINTS); i++) {
        double p = pnorm(reach * (2.0 * (double)i / (QQ_POINTS - 1) - 1), 0, 1, true, false);
        size_t rank = count <= QQ_POINTS ? i : MIN((size_t)(p * (double)count), count - 1);
        if (!i || rank > g_array_index(ranks, size_t, ranks->len - 1)) g_array_append_val(ranks, rank);
    }
    return ranks;
}

static void add_qq(Scene *scene, const Strand *strand, const Curves *curves) {
    size_t item = strand->items[0];
    g_auto(Spread) sample = read_sample(scene, item, &(Axis){0});
    scene_note_undrawn(scene, sample.known - sample.count);
    if (!sample.count) return;
    Pen pen = scene_pen(scene, item), guide = PEN_REFERENCE;
    g_autofree char *name = scene_series_name(scene, item);
    bool own_quantiles = spec_get(scene->spec, "quantile");
    if (!own_quantiles && scene->by.count) guide.colour = pen.colour;
    pen.size *= 0.62;
    Mark *points = panel_add_mark(strand->panel, MARK_POINTS, pen, name),
         *line = panel_add_mark(strand->panel, MARK_LINE, guide, "reference");
    line->reach = REACH_NONE;
    double slope = (spread_quantile(&sample, 0.75) - spread_quantile(&sample, 0.25)) /
                   (2 * qnorm(0.75, 0, 1, true, false));
    double middle = (spread_quantile(&sample, 0.75) + spread_quantile(&sample, 0.25)) / 2;
    g_autoptr(GArray) ranks = qq_ranks(sample.count);
    GArray *probabilities = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t i = 0; i < ranks->len; i++) {
        size_t rank = g_array_index(ranks, size_t, i);
        double p = ((double)rank + 0.5) / (double)sample.count;
        g_array_append_val(probabilities, p);
        double x = !own_quantiles                   ? qnorm(p, 0, 1, true, false)
                   : curves->of && curves->of[item] ? series_at(curves->of[item], SERIES_Y, i)
                                                    : NAN;
        mark_add(points, (Row){x, sample.values[rank]});
        if (!i || i + 1 == ranks->len) mark_add(line, (Row){x, own_quantiles ? x : middle + slope * x});
    }
    scene_request_curve(scene, item, -1, probabilities);
}

void figure_qq(Scene *scene) {
    if (!begin(scene, NULL)) return;
    scene_choose_series(scene);
    scene_arrange(scene);
    bool own_quantiles = spec_get(scene->spec, "quantile");
    label_field(scene);
    scene_label_axis(scene, 'x', own_quantiles ? "Theoretical quantile" : "Standard normal quantile");
    g_auto(Curves) curves = own_quantiles && !scene->requests ? curves_read(scene, 1) : (Curves){0};
    scene_add_references(scene);
    for (size_t s = 0; s < scene->strands->len; s++) add_qq(scene, scene_strand(scene, s), &curves);
    scene_add_legend(scene, (LegendEntry){.point = true});
    plot_note(scene->plot,
              own_quantiles ? "The dashed line is equality." : "Dashed lines pass through the quartiles.");
}

/* ---- Box ---- */

/* Gives the number of values that no axis can show. */
static size_t add_box(Scene *scene, const Strand *strand, size_t item, double half_width) {
    Panel *panel = strand->panel;
    g_auto(Spread) sample = read_sample(scene, item, &panel->y);
    if (!sample.count) return sample.known;
    size_t position = scene->positions.of[item], low = 0, high = sample.count - 1;
    double x = (double)position + scene_dodge(scene, strand, position, 0.8),
           median = spread_quantile(&sample, 0.5);
    double first = spread_quantile(&sample, 0.25), third = spread_quantile(&sample, 0.75),
           reach = 1.5 * (third - first);
    while (low < high && sample.values[low] < first - reach) low++;
    while (high > low && sample.values[high] > third + reach) high--;
    Pen fill = scene_fill(scene, item), pen = fill;
    pen.dash = 0;
    pen.opacity = 1;
    mark_add(panel_add_mark(panel, MARK_BOXES, fill, "quartiles"),
             (Row){x - half_width, first, x + half_width, third});
    Mark *lines = panel_add_mark(panel, MARK_SEGMENTS, pen, "whiskers and median");
    mark_add(lines, (Row){x, sample.values[low], x, first});
    mark_add(lines, (Row){x, third, x, sample.values[high]});
    mark_add(lines, (Row){x - half_width, median, x + half_width, median});
    pen.size = 0.28;
    pen.opacity = 0.5;
    Mark *outliers = panel_add_mark(panel, MARK_POINTS, pen, "outliers");
    outliers->reach = REACH_NEAR;
    size_t above = sample.count - 1 - high;
    for (size_t i = 0; i < low; i += 1 + i * low / OUTLIERS_A_SIDE / OUTLIERS_A_SIDE / 4)
        mark_add(outliers, (Row){x, sample.values[i]});
    for (size_t i = 0; i < above; i += 1 + i * above / OUTLIERS_A_SIDE / OUTLIERS_A_SIDE / 4)
        mark_add(outliers, (Row){x, sample.values[sample.count - 1 - i]});
    if (outliers->rows->len < low + above)
        plot_note(scene->plot, "Where outliers crowd, only some are drawn.");
    return sample.known - sample.count;
}

void figure_box(Scene *scene) {
    if (!begin(scene, NULL)) return;
    scene->along = spec_dimensions(scene->spec, "x", &scene->space);
    bool crowded =
        !scene->by.count &&
        grouping_count(&scene->space, &(Dimensions){1, {DIMENSION_METHOD}}, scene->places) > BOXES_A_GROUP &&
        !dimensions_have(&scene->panel, DIMENSION_METHOD);
    if (!scene->along.count)
        dimensions_append(&scene->along, crowded ? DIMENSION_METHOD : scene_best_axis(scene));
    if (!scene->along.count) dimensions_append(&scene->along, DIMENSION_METHOD);
    scene_choose_series(scene);
    scene_arrange(scene);
    label_field(scene);
    scene_name_positions(scene, 'x', &scene->along, &scene->positions);
    plot_note(scene->plot, "Boxes span the quartiles, and whiskers up to 1.5 times as far beyond them.");
    add_references_or_truth(scene);
    size_t undrawn = 0;
    for (size_t s = 0; s < scene->strands->len; s++)
        for (size_t i = 0; i < scene_strand(scene, s)->count; i++)
            undrawn += add_box(scene, scene_strand(scene, s), scene_strand(scene, s)->items[i],
                               fmin(0.34 / (double)scene->series.count, 0.25));
    scene_add_legend(scene, (LegendEntry){.swatch = true});
    scene_note_undrawn(scene, undrawn);
}

/* ---- Method against method ---- */

static void label_method(Scene *scene, char axis, int method) {
    Place place = {.level = {[DIMENSION_METHOD] = method}};
    g_autofree char *field = word_field(scene->spec, field_of(scene));
    g_autofree char *name =
        word_levels(scene->spec, &scene->space, &place, &(Dimensions){1, {DIMENSION_METHOD}}, LEVELS_BARE);
    g_autofree char *label = g_strdup_printf("%s: %s", field, name);
    scene_label_axis(scene, axis, label);
}

/* Gives the range of both methods' values. */
static Range add_pairs(Scene *scene, const Strand *strand, int across) {
    Place place = *scene_place(scene, strand->items[0]);
    g_autoptr(GArray) y = read_field(scene, &place, field_of(scene));
    place.level[DIMENSION_METHOD] = across;
    g_autoptr(GArray) x = read_field(scene, &place, field_of(scene));
    g_autofree char *name = scene_series_name(scene, strand->items[0]);
    Pen pen = scene->by.count ? scene_pen(scene, strand->items[0]) : style_pen(scene->plot->style, 0);
    Mark *points = panel_add_mark(strand->panel, MARK_POINTS, pen_for_crowd(pen, x->len), name);
    Range range = RANGE_EMPTY;
    for (size_t i = 0; i < x->len; i++) {
        Row row = {value_at(x, i), value_at(y, i)};
        if (!axis_admits(&strand->panel->x, row.x) || !axis_admits(&strand->panel->y, row.y)) continue;
        mark_add(points, row);
        range = range_joined(range, (Range){fmin(row.x, row.y), fmax(row.x, row.y)});
    }
    return range;
}

void figure_scatter(Scene *scene) {
    const Dimension *methods = scene->run->space.dimensions[DIMENSION_METHOD];
    const char *first = spec_text(scene->spec, "x", methods->levels->pdata[0]);
    const char *another =
        methods->levels->pdata[methods->levels->len > 1 && g_str_equal(first, methods->levels->pdata[0])];
    int across = dimension_find(methods, first),
        up = dimension_find(methods, spec_text(scene->spec, "y", another));
    if (across < 0 || up < 0) scene->problem = g_strdup("the run lacks one of its methods");
    if (scene->problem || !begin(scene, methods->levels->pdata[up])) return;
    scene_arrange(scene);
    label_method(scene, 'x', across);
    label_method(scene, 'y', up);
    scene_add_references(scene);
    size_t count = scene->strands->len;
    g_autofree Range *ranges = g_new(Range, count);
    for (size_t s = 0; s < count; s++) ranges[s] = add_pairs(scene, scene_strand(scene, s), across);
    for (size_t s = 0; s < count; s++) {
        Panel *panel = scene_strand(scene, s)->panel;
        if (s && panel == scene_strand(scene, s - 1)->panel) continue;
        Range range = RANGE_EMPTY;
        for (size_t other = 0; other < count; other++) {
            const Panel *its = scene_strand(scene, other)->panel;
            if (its->x.group == panel->x.group && its->y.group == panel->y.group)
                range = range_joined(range, ranges[other]);
        }
        Mark *line = panel_add_mark(panel, MARK_LINE, PEN_REFERENCE, "equality");
        mark_add(line, (Row){range.low, range.low});
        mark_add(line, (Row){range.high, range.high});
        panel->equal_units = !panel->x.log && !panel->y.log;
    }
    scene_add_legend(scene, (LegendEntry){.point = true});
    plot_note(
        scene->plot,
        "Each point is a replicate in which both methods gave a finite value. The dashed line is equality.");
}

/* ---- Zip plot: Morris, White and Crowther (2019) ---- */

typedef struct {
    double lower, upper, truth;
    double distance; /* of the truth from the middle, in half-widths */
} Covering;

static int compare_coverings(const void *a, const void *b) {
    double first = ((const Covering *)a)->distance, second = ((const Covering *)b)->distance;
    return (first > second) - (first < second);
}

/* The intervals as the measure `coverage` sees them, nearest the truth first. */
static GArray *read_coverings(Scene *scene, const Place *place) {
    static const char *const names[] = {"truth", "lower", "upper", "estimate", "se", "df"};
    g_autoptr(GPtrArray) fields = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    for (size_t f = 0; f < G_N_ELEMENTS(names); f++)
        g_ptr_array_add(fields, read_field(scene, place, names[f]));
    const GArray *truths = fields->pdata[0], *lowers = fields->pdata[1];
    GArray *coverings = g_array_new(FALSE, FALSE, sizeof(Covering));
    double last_df = NAN, critical = NAN;
    for (size_t i = 0; i < truths->len; i++) {
        Covering c = {value_at(lowers, i), value_at(fields->pdata[2], i), value_at(truths, i)};
        if (i >= lowers->len || field_is_absent(c.lower)) {
            double df = isnan(value_at(fields->pdata[5], i)) ? INFINITY : value_at(fields->pdata[5], i);
            if (df != last_df) critical = qt(1 - scene->run->alpha / 2, last_df = df, true, false);
            c.lower = value_at(fields->pdata[3], i) - critical * value_at(fields->pdata[4], i);
            c.upper = value_at(fields->pdata[3], i) + critical * value_at(fields->pdata[4], i);
        }
        if (isnan(c.lower) || isnan(c.upper) || isnan(c.truth)) continue;
        c.distance = fabs(c.lower + c.upper - 2 * c.truth) / (c.upper - c.lower);
        c.distance =
            c.lower <= c.truth && c.truth <= c.upper ? fmin(c.distance, 1) : fmax(c.distance, 1 + 1e-9);
        g_array_append_val(coverings, c);
    }
    g_array_sort(coverings, compare_coverings);
    return coverings;
}

void figure_zip(Scene *scene) {
    if (!begin(scene, NULL)) return;
    scene->value_axis = 'x';
    scene_arrange(scene);
    scene_label_axis(scene, 'x', "Interval minus truth");
    scene_label_axis(scene, 'y', "Centile of distance");
    Pen pens[] = {style_named_pen(scene->plot->style, scene->plot->style->grey ? "grey" : "sky"),
                  style_named_pen(scene->plot->style, scene->plot->style->grey ? "black" : "red")};
    const char *const names[] = {"Covers", "Misses"};
    for (size_t s = 0; s < scene->strands->len; s++) {
        Panel *panel = scene_strand(scene, s)->panel;
        g_autoptr(GArray) coverings =
            read_coverings(scene, scene_place(scene, scene_strand(scene, s)->items[0]));
        size_t count = MIN(coverings->len, scene->strands->len > 6 ? ZIP_INTERVALS / 2 : ZIP_INTERVALS);
        Mark *marks[2];
        for (int m = 0; m < 2; m++) {
            pens[m].width = 0.5;
            marks[m] = panel_add_mark(panel, MARK_SEGMENTS, pens[m], names[m]);
            plot_add_legend(scene->plot, names[m], (LegendEntry){.pen = pens[m], .line = true});
        }
        for (size_t i = 0; i < count; i++) {
            double share = ((double)i + 0.5) / (double)count;
            const Covering *c = &g_array_index(coverings, Covering, (size_t)(share * coverings->len));
            mark_add(marks[c->distance > 1],
                     (Row){c->lower - c->truth, 100 * share, c->upper - c->truth, 100 * share});
        }
        panel_add_reference(panel, MARK_VLINE, 0)->pen.dash = 0;
        panel_add_reference(panel, MARK_HLINE, 100 * (1 - scene->run->alpha));
        if (count < coverings->len)
            plot_note(scene->plot, "%zu intervals are drawn in a panel, at evenly spaced ranks.", count);
        if (!count) plot_note(scene->plot, "An empty panel has no intervals.");
    }
    scene_add_references(scene);
    plot_note(scene->plot, "At the nominal coverage, the misses would start at the dashed line.");
}

/* ---- Running mean ---- */

static size_t add_running_mean(Scene *scene, const Strand *strand) {
    g_autoptr(GArray) values = read_field(scene, scene_place(scene, strand->items[0]), field_of(scene));
    Pen pen = scene_pen(scene, strand->items[0]), shade = pen;
    g_autofree char *name = scene_series_name(scene, strand->items[0]);
    shade.opacity = 0.2;
    Mark *band = panel_add_mark(strand->panel, MARK_BAND, shade, name),
         *line = panel_add_mark(strand->panel, MARK_LINE, pen, name);
    band->reach = REACH_NEAR;
    /* The first few means are so wild that they would flatten the rest. */
    double length = values->len, next = fmin(length / 100, strand->panel->x.log ? 10 : INFINITY), count = 0,
           mean = 0, squares = 0;
    size_t infinite = 0;
    for (size_t i = 0; i < values->len; i++) {
        double value = value_at(values, i), step = value - mean, x = (double)i + 1;
        infinite += isinf(value) != 0;
        if (!isfinite(value)) continue;
        mean += step / ++count;
        squares += step * (value - mean);
        if (x < next && x < length) continue;
        next = x + fmin(length / RUNNING_POINTS, x / 60);
        double half = 1.959964 * sqrt(squares / (count - 1) / count);
        mark_add(band, (Row){x, mean - half, x, mean + half});
        mark_add(line, (Row){x, mean});
    }
    if (line->rows->len == 1) line->kind = MARK_POINTS;
    strand->panel->x.whole = true;
    return infinite;
}

void figure_running(Scene *scene) {
    if (!begin(scene, NULL)) return;
    scene_choose_series(scene);
    scene_arrange(scene);
    g_autofree char *field = word_field(scene->spec, field_of(scene)),
                    *label = g_strdup_printf("%s: running mean", field);
    scene_label_axis(scene, 'x', "Replicates");
    scene_label_axis(scene, 'y', label);
    plot_note(scene->plot, "Bands are pointwise 95%% Monte Carlo intervals.");
    add_references_or_truth(scene);
    size_t infinite = 0;
    for (size_t s = 0; s < scene->strands->len; s++)
        infinite += add_running_mean(scene, scene_strand(scene, s));
    scene_add_legend(scene, (LegendEntry){.line = true});
    if (infinite) plot_note(scene->plot, "Left out of the means: %zu infinite values.", infinite);
}
