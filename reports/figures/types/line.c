/* A measure against a factor, or against another measure. */
#include "reports/data/wording.h"
#include "reports/figures/curves.h"
#include "reports/figures/measures.h"
#include "reports/figures/types.h"
#include "reports/output/text.h"

#include <math.h>

enum { MARKERS_MAX = 30, CURVE_POINTS = 160 };

static double level_position(const Scene *scene, size_t item) {
    const Dimension *dimension = scene->space.dimensions[scene->along.at[0]];
    return dimension_number(dimension,
                            space_level(&scene->space, scene_place(scene, item), scene->along.at[0]));
}

/* Whether the levels along the axis are counts, between which nothing lies. */
static bool along_counts(const Scene *scene) {
    for (size_t g = 0; g < scene->positions.count; g++) {
        double x = level_position(scene, scene->positions.first[g]);
        if (x < 1 || x != floor(x)) return false;
    }
    return true;
}

static void set_numeric_axis(Scene *scene) {
    g_autofree char *label = word_dimension(scene->spec, &scene->space, scene->along.at[0]);
    scene_label_axis(scene, 'x', label);
    for (size_t p = 0; p < scene->plot->panels->len; p++) {
        Axis *axis = &((Panel *)scene->plot->panels->pdata[p])->x;
        axis->whole = along_counts(scene);
        for (size_t g = 0; g < scene->positions.count && scene->positions.count <= 12 && axis->group == 0;
             g++) {
            double x = level_position(scene, scene->positions.first[g]);
            g_autofree char *text = text_number(x, 6);
            if (!spec_get(scene->spec, "xlim") && !spec_get(scene->spec, "scales"))
                axis_add_tick(axis, x, text);
        }
    }
}

/* Each item asks for the stretch from its own level up to the next. */
static void request_curves_between_levels(Scene *scene, const Strand *strand, bool numeric) {
    int factor = numeric && scene->along.at[0] >= DIMENSION_FIRST_FACTOR
                     ? scene->along.at[0] - DIMENSION_FIRST_FACTOR
                     : -1;
    bool counts = numeric && along_counts(scene);
    for (size_t i = 0; i < strand->count; i++) {
        size_t item = strand->items[i],
               steps = factor >= 0 && i + 1 < strand->count ? CURVE_POINTS / strand->count + 1 : 1;
        double from = numeric ? level_position(scene, item) : (double)scene->positions.of[item];
        double to = steps > 1 ? level_position(scene, strand->items[i + 1]) : from;
        g_autoptr(GArray) grid = even_grid(from, to, steps + 1, strand->panel->x.log);
        GArray *x = g_array_new(FALSE, FALSE, sizeof(double));
        for (size_t k = 0; k < steps; k++) {
            double at = counts ? round(g_array_index(grid, double, k)) : g_array_index(grid, double, k);
            if (!k || (at > g_array_index(x, double, x->len - 1) && at < to)) g_array_append_val(x, at);
        }
        scene_request_curve(scene, item, factor, x);
    }
}

static void request_curves_over_measure(Scene *scene, const Selection *selection, int measure) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < selection->results->len; i++) {
        const Result *other = result_beside(scene->run, selection_result(selection, i), measure);
        if (other && axis_admits(&scene_strand(scene, 0)->panel->x, other->value))
            low = fmin(low, other->value), high = fmax(high, other->value);
    }
    spec_limits(scene->spec, "xlim", &low, &high);
    for (size_t s = 0; s < scene->strands->len && low <= high; s++)
        scene_request_curve(scene, scene_strand(scene, s)->items[0], -1,
                            even_grid(low, high, CURVE_POINTS, spec_log(scene->spec, 'x')));
}

/* `x_measure` is -1 unless a measure runs along the x axis. */
static void add_line(Scene *scene, const Selection *selection, const Strand *strand, int x_measure,
                     bool dense) {
    static const Result none = {.value = NAN, .lower = NAN, .upper = NAN};
    Panel *panel = strand->panel;
    Pen pen = scene_pen(scene, strand->items[0]);
    g_autofree char *name = scene_series_name(scene, strand->items[0]);
    if (strand->count > 12 || scene->plot->panels->len > 6) pen.size *= 0.8;
    Mark *intervals = panel_add_mark(panel, dense ? MARK_BAND : MARK_SEGMENTS,
                                     pen_thinner(pen, 0.9, dense ? 0.22 : 1), name);
    Pen joining = pen;
    if (panel->x.categorical) joining.width = 0.6;
    Mark *line = panel_add_mark(panel, MARK_LINE, joining, name),
         *points = panel_add_mark(panel, MARK_POINTS, pen, name);
    intervals->reach = interval_reach(&panel->y);
    intervals->pen.capped = true;
    for (size_t i = 0; i < strand->count; i++) {
        size_t item = strand->items[i], position = scene->positions.of[item];
        const Result *result = selection_result(selection, item), *other = &none;
        if (x_measure >= 0 && result_beside(scene->run, result, x_measure))
            other = result_beside(scene->run, result, x_measure);
        double x = x_measure >= 0         ? other->value
                   : panel->x.categorical ? (double)position + scene_dodge(scene, strand, position, 0.4)
                                          : level_position(scene, item);
        mark_add(line, (Row){x, result->value});
        bool drawn = axis_admits(&panel->x, x) && axis_admits(&panel->y, result->value);
        mark_add(intervals, drawn ? (Row){x, result->lower, x, result->upper} : (Row){NAN, NAN, NAN, NAN});
        if (drawn && x_measure >= 0)
            mark_add(intervals, (Row){other->lower, result->value, other->upper, result->value});
        if (drawn && !dense) mark_add(points, (Row){x, result->value});
    }
}

void figure_line(Scene *scene) {
    g_auto(Selection) selection = selection_new(scene->run, scene->spec);
    if (!scene_begin(scene, &selection.space, selection.places)) return;
    const char *x = spec_text(scene->spec, "x", NULL);
    bool against_measure = x && space_find(&scene->space, x) < 0;
    int x_measure = against_measure ? dimension_find(scene->run->space.dimensions[DIMENSION_MEASURE], x) : -1;
    if (against_measure && x_measure < 0) {
        scene->problem = g_strdup_printf("the run has no result for the measure %s", x);
        return;
    }
    scene->along = spec_dimensions(scene->spec, against_measure ? "along" : "x", &scene->space);
    int best = scene->along.count ? -1 : scene_best_axis(scene);
    dimensions_append(&scene->along, against_measure && best == DIMENSION_METHOD ? -1 : best);
    if (!scene->along.count && !against_measure) dimensions_append(&scene->along, DIMENSION_METHOD);
    scene_choose_series(scene);
    scene_arrange(scene);

    bool numeric = !against_measure && scene->space.dimensions[scene->along.at[0]]->numeric;
    bool dense = numeric && scene->positions.count > MARKERS_MAX;
    g_autofree char *x_label = against_measure ? word_measure(scene->spec, &scene->space, x) : NULL;
    if (against_measure)
        scene_label_axis(scene, 'x', x_label);
    else if (numeric)
        set_numeric_axis(scene);
    else
        scene_name_positions(scene, 'x', &scene->along, &scene->positions);
    scene_label_measures(scene);
    scene_add_references(scene);
    scene_add_legend(scene, (LegendEntry){.line = true, .point = !dense});
    scene_note_results(scene, &selection,
                       dense ? "Bands are 95% Monte Carlo intervals" : "Bars are 95% Monte Carlo intervals");
    scene_add_curves(scene);
    for (size_t s = 0; s < scene->strands->len; s++) {
        add_line(scene, &selection, scene_strand(scene, s), x_measure, dense);
        if (scene->requests && !against_measure)
            request_curves_between_levels(scene, scene_strand(scene, s), numeric);
    }
    if (scene->requests && against_measure) request_curves_over_measure(scene, &selection, x_measure);
}
