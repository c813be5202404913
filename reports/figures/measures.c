#include "reports/figures/measures.h"

#include "reports/data/wording.h"

#include <math.h>

const Result *selection_result(const Selection *selection, size_t item) {
    return selection->results->pdata[item];
}

void scene_note_results(Scene *scene, const Selection *selection, const char *shown_as) {
    g_autofree char *replicates = word_replicates(selection->results);
    plot_note(scene->plot, "%s, from %s.", shown_as, replicates);
    size_t undrawn = 0;
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        for (size_t i = 0; i < strand->count; i++)
            undrawn += !axis_admits(panel_axis_named(strand->panel, scene->value_axis),
                                    selection_result(selection, strand->items[i])->value);
    }
    scene_note_undrawn(scene, undrawn);
}

Pen pen_thinner(Pen pen, double width, double opacity) {
    pen.width = width;
    pen.opacity = opacity;
    pen.dash = 0;
    return pen;
}

Reach interval_reach(const Axis *axis) {
    return axis->log ? REACH_NEAR : REACH_ALL;
}
