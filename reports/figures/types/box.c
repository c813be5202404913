/* Box plots of a field. */
#include "reports/figures/replicates.h"
#include "reports/figures/spread.h"
#include "reports/figures/types.h"

#include <math.h>

enum { BOXES_A_GROUP = 8, OUTLIERS_A_SIDE = 40 };

/* Gives the number of values that no axis can show. */
static size_t add_box(Scene *scene, const Strand *strand, size_t item, double half_width) {
    Panel *panel = strand->panel;
    g_auto(Spread) sample = scene_read_sample(scene, item, &panel->y);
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
    if (!scene_begin_replicates(scene, NULL)) return;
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
    scene_label_field(scene);
    scene_name_positions(scene, 'x', &scene->along, &scene->positions);
    plot_note(scene->plot, "Boxes span the quartiles, and whiskers up to 1.5 times as far beyond them.");
    scene_add_references_or_truth(scene);
    size_t undrawn = 0;
    for (size_t s = 0; s < scene->strands->len; s++)
        for (size_t i = 0; i < scene_strand(scene, s)->count; i++)
            undrawn += add_box(scene, scene_strand(scene, s), scene_strand(scene, s)->items[i],
                               fmin(0.34 / (double)scene->series.count, 0.25));
    scene_add_legend(scene, (LegendEntry){.swatch = true});
    scene_note_undrawn(scene, undrawn);
}
