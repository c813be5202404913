/* A row for each result, with its interval. */
#include "reports/figures/measures.h"
#include "reports/figures/types.h"

#include <math.h>

static void add_forest_strand(Scene *scene, const Selection *selection, const Strand *strand) {
    g_autofree char *name = scene_series_name(scene, strand->items[0]);
    Mark *bars = NULL, *points = NULL;
    for (size_t i = 0; i < strand->count; i++) {
        size_t item = strand->items[i], position = scene->positions.of[item];
        const Result *result = selection_result(selection, item);
        if (!i || (!scene->by.count && scene_pen(scene, item).colour != points->pen.colour)) {
            Pen pen = scene_pen(scene, item);
            bars = panel_add_mark(strand->panel, MARK_SEGMENTS, pen_thinner(pen, 1.1, 1), name);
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
    scene_note_results(scene, &selection, "Bars are 95% Monte Carlo intervals");
    for (size_t s = 0; s < scene->strands->len; s++)
        add_forest_strand(scene, &selection, scene_strand(scene, s));
}
