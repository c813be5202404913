/* One method's field against another's, replicate by replicate. */
#include "reports/data/wording.h"
#include "reports/figures/replicates.h"
#include "reports/figures/spread.h"
#include "reports/figures/types.h"

#include <math.h>

static void label_method(Scene *scene, char axis, int method) {
    Place place = {.level = {[DIMENSION_METHOD] = method}};
    g_autofree char *field = word_field(scene->spec, scene_field(scene));
    g_autofree char *name =
        word_levels(scene->spec, &scene->space, &place, &(Dimensions){1, {DIMENSION_METHOD}}, LEVELS_BARE);
    g_autofree char *label = g_strdup_printf("%s: %s", field, name);
    scene_label_axis(scene, axis, label);
}

/* Gives the range of both methods' values. */
static Range add_pairs(Scene *scene, const Strand *strand, int across) {
    Place place = *scene_place(scene, strand->items[0]);
    g_autoptr(GArray) y = scene_read_field(scene, &place, scene_field(scene));
    place.level[DIMENSION_METHOD] = across;
    g_autoptr(GArray) x = scene_read_field(scene, &place, scene_field(scene));
    g_autofree char *name = scene_series_name(scene, strand->items[0]);
    Pen pen = scene->by.count ? scene_pen(scene, strand->items[0]) : style_pen(scene->plot->style, 0);
    Mark *points = panel_add_mark(strand->panel, MARK_POINTS, pen_for_crowd(pen, x->len), name);
    Range range = RANGE_EMPTY;
    for (size_t i = 0; i < x->len; i++) {
        Row row = {replicate_value(x, i), replicate_value(y, i)};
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
    if (scene->problem || !scene_begin_replicates(scene, methods->levels->pdata[up])) return;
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
