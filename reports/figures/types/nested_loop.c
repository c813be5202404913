/* The nested loop plot of Rücker and Schwarzer (2014): every cell along one axis. */
#include "reports/data/wording.h"
#include "reports/figures/measures.h"
#include "reports/figures/types.h"

#include <math.h>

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
    Pen pen = pen_thinner(PEN_REFERENCE, 0.6, 1);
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
    Mark *band = panel_add_mark(strand->panel, MARK_BAND, pen_thinner(pen, 0, 0.2), name);
    Mark *steps = panel_add_mark(strand->panel, MARK_LINE, pen, name);
    band->reach = interval_reach(&strand->panel->y);
    for (size_t i = 0; i < strand->count; i++) {
        const Result *result = selection_result(selection, strand->items[i]);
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
    scene_note_results(scene, &selection, "Bands are 95% Monte Carlo intervals");
    for (size_t s = 0; s < scene->strands->len; s++)
        add_loop_strand(scene, &selection, scene_strand(scene, s));
}
