/* A field's running mean over the replicates. */
#include "reports/data/wording.h"
#include "reports/figures/replicates.h"
#include "reports/figures/types.h"

#include <math.h>

enum { RUNNING_POINTS = 500 };

static size_t add_running_mean(Scene *scene, const Strand *strand) {
    g_autoptr(GArray) values =
        scene_read_field(scene, scene_place(scene, strand->items[0]), scene_field(scene));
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
        double value = replicate_value(values, i), step = value - mean, x = (double)i + 1;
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
    if (!scene_begin_replicates(scene, NULL)) return;
    scene_choose_series(scene);
    scene_arrange(scene);
    g_autofree char *field = word_field(scene->spec, scene_field(scene)),
                    *label = g_strdup_printf("%s: running mean", field);
    scene_label_axis(scene, 'x', "Replicates");
    scene_label_axis(scene, 'y', label);
    plot_note(scene->plot, "Bands are pointwise 95%% Monte Carlo intervals.");
    scene_add_references_or_truth(scene);
    size_t infinite = 0;
    for (size_t s = 0; s < scene->strands->len; s++)
        infinite += add_running_mean(scene, scene_strand(scene, s));
    scene_add_legend(scene, (LegendEntry){.line = true});
    if (infinite) plot_note(scene->plot, "Left out of the means: %zu infinite values.", infinite);
}
