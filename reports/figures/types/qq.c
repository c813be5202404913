/* A field's quantiles against those of a distribution. */
#include "reports/figures/curves.h"
#include "reports/figures/replicates.h"
#include "reports/figures/spread.h"
#include "reports/figures/types.h"

#include <Rmath.h>
#include <math.h>

enum { QQ_POINTS = 150 };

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
    g_auto(Spread) sample = scene_read_sample(scene, item, &(Axis){0});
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
    if (!scene_begin_replicates(scene, NULL)) return;
    scene_choose_series(scene);
    scene_arrange(scene);
    bool own_quantiles = spec_get(scene->spec, "quantile");
    scene_label_field(scene);
    scene_label_axis(scene, 'x', own_quantiles ? "Theoretical quantile" : "Standard normal quantile");
    g_auto(Curves) curves = own_quantiles && !scene->requests ? curves_read(scene, 1) : (Curves){0};
    scene_add_references(scene);
    for (size_t s = 0; s < scene->strands->len; s++) add_qq(scene, scene_strand(scene, s), &curves);
    scene_add_legend(scene, (LegendEntry){.point = true});
    plot_note(scene->plot,
              own_quantiles ? "The dashed line is equality." : "Dashed lines pass through the quartiles.");
}
