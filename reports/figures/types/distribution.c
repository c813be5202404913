/* Histograms and densities of a field. */
#include "reports/figures/curves.h"
#include "reports/figures/replicates.h"
#include "reports/figures/spread.h"
#include "reports/figures/types.h"
#include "reports/output/text.h"

#include <math.h>

enum { CURVE_POINTS = 401 };

static void draw_distributions(Scene *scene, bool binned) {
    if (!scene_begin_replicates(scene, NULL)) return;
    scene->value_axis = 'x';
    if (!binned) scene_choose_series(scene);
    scene_arrange(scene);
    scene_label_field(scene);
    scene_label_axis(scene, 'y', "Density");
    size_t count = scene->strands->len, outside = 0;
    g_autofree Spread *samples = g_new(Spread, count);
    for (size_t s = 0; s < count; s++)
        samples[s] =
            scene_read_sample(scene, scene_strand(scene, s)->items[0], &scene_strand(scene, s)->panel->x);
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
    scene_add_references_or_truth(scene);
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
