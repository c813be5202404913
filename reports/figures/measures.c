/* Figures of measures, each with its Monte Carlo interval. */
#include "reports/figures/curves.h"
#include "reports/figures/types.h"
#include "reports/output/text.h"

#include <math.h>

enum { MARKERS_MAX = 30, CURVE_POINTS = 160 };

static const Result *result_of(const Selection *selection, size_t item) {
    return selection->results->pdata[item];
}

static void note_results(Scene *scene, const Selection *selection, const char *shown_as) {
    g_autofree char *replicates = word_replicates(selection->results);
    plot_note(scene->plot, "%s, from %s.", shown_as, replicates);
    size_t undrawn = 0;
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        for (size_t i = 0; i < strand->count; i++)
            undrawn += !axis_admits(panel_axis_named(strand->panel, scene->value_axis),
                                    result_of(selection, strand->items[i])->value);
    }
    scene_note_undrawn(scene, undrawn);
}

static Pen thinner(Pen pen, double width, double opacity) {
    pen.width = width;
    pen.opacity = opacity;
    pen.dash = 0;
    return pen;
}

/* On a log axis an interval that nearly reaches zero would flatten all else. */
static Reach interval_reach(const Axis *axis) {
    return axis->log ? REACH_NEAR : REACH_ALL;
}

/* ---- Line ---- */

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
        const Result *other = result_beside(scene->run, result_of(selection, i), measure);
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
    Mark *intervals =
        panel_add_mark(panel, dense ? MARK_BAND : MARK_SEGMENTS, thinner(pen, 0.9, dense ? 0.22 : 1), name);
    Pen joining = pen;
    if (panel->x.categorical) joining.width = 0.6;
    Mark *line = panel_add_mark(panel, MARK_LINE, joining, name),
         *points = panel_add_mark(panel, MARK_POINTS, pen, name);
    intervals->reach = interval_reach(&panel->y);
    intervals->pen.capped = true;
    for (size_t i = 0; i < strand->count; i++) {
        size_t item = strand->items[i], position = scene->positions.of[item];
        const Result *result = result_of(selection, item), *other = &none;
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
    note_results(scene, &selection,
                 dense ? "Bands are 95% Monte Carlo intervals" : "Bars are 95% Monte Carlo intervals");
    scene_add_curves(scene);
    for (size_t s = 0; s < scene->strands->len; s++) {
        add_line(scene, &selection, scene_strand(scene, s), x_measure, dense);
        if (scene->requests && !against_measure)
            request_curves_between_levels(scene, scene_strand(scene, s), numeric);
    }
    if (scene->requests && against_measure) request_curves_over_measure(scene, &selection, x_measure);
}

/* ---- Forest ---- */

static void add_forest_strand(Scene *scene, const Selection *selection, const Strand *strand) {
    g_autofree char *name = scene_series_name(scene, strand->items[0]);
    Mark *bars = NULL, *points = NULL;
    for (size_t i = 0; i < strand->count; i++) {
        size_t item = strand->items[i], position = scene->positions.of[item];
        const Result *result = result_of(selection, item);
        if (!i || (!scene->by.count && scene_pen(scene, item).colour != points->pen.colour)) {
            Pen pen = scene_pen(scene, item);
            bars = panel_add_mark(strand->panel, MARK_SEGMENTS, thinner(pen, 1.1, 1), name);
            points = panel_add_mark(strand->panel, MARK_POINTS, pen, name);
            bars->reach = interval_reach(&strand->panel->x);
        }
        double y = (double)position + scene_dodge(scene, strand, position, 0.72);
        if (!axis_admits(&strand->panel->x, result->value)) continue;
        mark_add(bars, (Row){result->lower, y, result->upper, y});
        mark_add(points, (Row){result->value, y});
    }
}

void figure_forest(Scene *scene) {
    g_auto(Selection) selection = selection_new(scene->run, scene->spec);
    if (!scene_begin(scene, &selection.space, selection.places)) return;
    scene->value_axis = 'x';
    scene->along = spec_dimensions(scene->spec, "y", &scene->space);
    if (!scene->along.count) {
        Dimensions unplaced = scene_unplaced(scene), others = dimensions_without(&unplaced, DIMENSION_METHOD);
        scene->along = others.count && !scene->by.count ? others : unplaced;
        if (!scene->along.count)
            dimensions_append(&scene->along, scene->by.count ? scene->by.at[0] : DIMENSION_METHOD);
    }
    scene_choose_series(scene);
    scene_arrange(scene);
    scene_name_positions(scene, 'y', &scene->along, &scene->positions);
    Dimensions marked = dimensions_joined(scene->along, &scene->by);
    for (size_t p = 0; p < scene->plot->panels->len; p++)
        panel_rule_rows(scene->plot->panels->pdata[p], marked.count > scene->along.count);
    double in_a_row =
        (double)grouping_count(&scene->space, &marked, scene->places) / (double)scene->positions.count;
    scene->plot->panel_height = fmin(fmax((double)scene->positions.count * (9 + 6.5 * in_a_row), 70), 1500);
    scene->plot->panel_width = 75;
    scene_label_measures(scene);
    scene_add_references(scene);
    if (marked.count > scene->along.count)
        scene_add_legend(scene, (LegendEntry){.line = true, .point = true});
    note_results(scene, &selection, "Bars are 95% Monte Carlo intervals");
    for (size_t s = 0; s < scene->strands->len; s++)
        add_forest_strand(scene, &selection, scene_strand(scene, s));
}

/* ---- Heat map ---- */

void figure_heatmap(Scene *scene) {
    g_auto(Selection) selection = selection_new(scene->run, scene->spec);
    if (!scene_begin(scene, &selection.space, selection.places)) return;
    scene->value_axis = 'z';
    Dimensions across = spec_dimensions(scene->spec, "x", &scene->space),
               down = spec_dimensions(scene->spec, "y", &scene->space);
    scene->along = dimensions_joined(across, &down);
    if (!across.count) dimensions_append(&across, scene_best_axis(scene));
    scene->along = dimensions_joined(across, &down);
    if (!down.count) dimensions_append(&down, scene_best_axis(scene));
    scene->along = dimensions_joined(across, &down);
    g_auto(Grouping) columns = grouping_new(&scene->space, &across, scene->places);
    g_auto(Grouping) rows = grouping_new(&scene->space, &down, scene->places);
    /* As many panels in a row as leave the tiles room for their text. */
    if (columns.count > 3) scene->wrap = columns.count > 4 ? 1 : 2;
    scene_arrange(scene);
    scene_name_positions(scene, 'x', &across, &columns);
    scene_name_positions(scene, 'y', &down, &rows);
    scene->plot->panel_height = fmin(fmax(24 * (double)rows.count, 60), 400);
    scene->plot->panel_width = fmin(36 * (double)columns.count, 160);
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        Panel *panel = strand->panel;
        panel->centre = scene_reference(scene, strand->panel_index);
        panel->y.reversed = down.count != 1 || !scene->space.dimensions[down.at[0]]->numeric;

        Mark *tiles = panel_add_mark(panel, MARK_TILES, PEN_REFERENCE, "");
        for (size_t i = 0; i < strand->count; i++) {
            size_t item = strand->items[i];
            const Result *result = result_of(&selection, item);
            mark_add(tiles,
                     (Row){(double)columns.of[item], (double)rows.of[item], result->value, result->mcse});
        }
    }
    scene_label_measures(scene);
    note_results(scene, &selection, "Tiles show value (MCSE) where it fits");
}

/* ---- Nested loop: Rücker and Schwarzer (2014) ---- */

#define LOOP_STRIP_HEIGHT 23.0

static void add_loop_key(Scene *scene, Panel *panel, int place) {
    Dimensions only = {1, {scene->along.at[place]}};
    g_auto(Grouping) levels = grouping_new(&scene->space, &only, scene->places);
    double height = panel->y.strip / scene->along.count,
           foot = panel->y.strip - (place + 1) * height + 0.12 * height;
    g_autofree char *name = word_dimension(scene->spec, &scene->space, only.at[0]);
    g_autoptr(GString) text = g_string_new(name);
    for (size_t g = 0; g < levels.count; g++) {
        g_autofree char *level =
            word_levels(scene->spec, &scene->space, scene_place(scene, levels.first[g]), &only, LEVELS_BARE);
        bool elided = levels.count > 12 && g > 2;
        if (!elided || g + 1 == levels.count)
            g_string_append_printf(text, "%s%s", elided ? ", …, " : g ? ", " : ": ", level);
    }
    g_auto(GStrv) fitted = style_wrap(text->str, FONT_SIZE_SMALL, 380, 1);
    Pen pen = thinner(PEN_REFERENCE, 0.6, 1);
    mark_add(panel_add_mark(panel, MARK_TEXT, pen, fitted[0]), (Row){0.01, foot + 0.62 * height});
    Mark *steps = panel_add_mark(panel, MARK_LINE, pen, name);
    steps->in_strip = true;
    for (size_t g = 0; g < scene->positions.count; g++) {
        double y = foot + 0.36 * height * (double)levels.of[scene->positions.first[g]] /
                              (double)MAX(levels.count - 1, 1);
        mark_add(steps, (Row){(double)g, y});
        mark_add(steps, (Row){(double)g + 1, y});
    }
}

static void add_loop_strand(Scene *scene, const Selection *selection, const Strand *strand) {
    Pen pen = scene_pen(scene, strand->items[0]);
    g_autofree char *name = scene_series_name(scene, strand->items[0]);
    pen.width = scene->positions.count > 150 ? 0.5 : 1;
    Mark *band = panel_add_mark(strand->panel, MARK_BAND, thinner(pen, 0, 0.2), name);
    Mark *steps = panel_add_mark(strand->panel, MARK_LINE, pen, name);
    band->reach = interval_reach(&strand->panel->y);
    for (size_t i = 0; i < strand->count; i++) {
        const Result *result = result_of(selection, strand->items[i]);
        size_t position = scene->positions.of[strand->items[i]];
        if (i && scene->positions.of[strand->items[i - 1]] + 1 != position) {
            mark_add(band, (Row){NAN, NAN, NAN, NAN});
            mark_add(steps, (Row){NAN, NAN});
        }
        for (size_t x = position; x <= position + 1; x++) {
            mark_add(band, (Row){(double)x, result->lower, (double)x, result->upper});
            mark_add(steps, (Row){(double)x, result->value});
        }
    }
}

void figure_nested_loop(Scene *scene) {
    g_auto(Selection) selection = selection_new(scene->run, scene->spec);
    if (!scene_begin(scene, &selection.space, selection.places)) return;
    scene->along = spec_dimensions(scene->spec, "x", &scene->space);
    if (!scene->along.count) {
        Dimensions unplaced = scene_unplaced(scene);
        scene->along = dimensions_without(&unplaced, DIMENSION_METHOD);
    }
    scene_choose_series(scene);
    scene->wrap = 1;
    scene_arrange(scene);
    double strip = LOOP_STRIP_HEIGHT * scene->along.count;
    scene->plot->panel_height = (scene->panels.count > 1 ? 130 : 200) + strip;
    for (size_t p = 0; p < scene->plot->panels->len; p++) {
        Panel *panel = scene->plot->panels->pdata[p];
        panel->x.hidden = true;
        panel->x.log = false;
        panel->x.low = 0;
        panel->x.high = (double)scene->positions.count;
        panel->y.strip = strip / scene->plot->panel_height;
        for (int place = 0; place < scene->along.count; place++) add_loop_key(scene, panel, place);
    }
    scene_label_measures(scene);
    scene_add_references(scene);
    scene_add_legend(scene, (LegendEntry){.line = true});
    note_results(scene, &selection, "Bands are 95% Monte Carlo intervals");
    for (size_t s = 0; s < scene->strands->len; s++)
        add_loop_strand(scene, &selection, scene_strand(scene, s));
}
