/* The zip plot of Morris, White and Crowther (2019): intervals ranked by their distance from the truth. */
#include "reports/figures/replicates.h"
#include "reports/figures/types.h"

#include <Rmath.h>
#include <math.h>

enum { ZIP_INTERVALS = 250 };

typedef struct {
    double lower, upper, truth;
    double distance; /* of the truth from the middle, in half-widths */
} Covering;

static int compare_coverings(const void *a, const void *b) {
    double first = ((const Covering *)a)->distance, second = ((const Covering *)b)->distance;
    return (first > second) - (first < second);
}

/* The intervals as the measure `coverage` sees them, nearest the truth first. */
static GArray *read_coverings(Scene *scene, const Place *place) {
    enum { TRUTH, LOWER, UPPER, ESTIMATE, SE, DF };
    static const char *const names[] = {"truth", "lower", "upper", "estimate", "se", "df"};
    g_autoptr(GPtrArray) fields = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    for (size_t f = 0; f < G_N_ELEMENTS(names); f++)
        g_ptr_array_add(fields, scene_read_field(scene, place, names[f]));
    const GArray *truths = fields->pdata[TRUTH], *lowers = fields->pdata[LOWER];
    GArray *coverings = g_array_new(FALSE, FALSE, sizeof(Covering));
    double last_df = NAN, critical = NAN;
    for (size_t i = 0; i < truths->len; i++) {
        Covering c = {replicate_value(lowers, i), replicate_value(fields->pdata[UPPER], i),
                      replicate_value(truths, i)};
        if (i >= lowers->len || field_is_absent(c.lower)) {
            double df = isnan(replicate_value(fields->pdata[DF], i)) ? INFINITY
                                                                     : replicate_value(fields->pdata[DF], i);
            if (df != last_df) critical = qt(1 - scene->run->alpha / 2, df, true, false);
            last_df = df;
            c.lower = replicate_value(fields->pdata[ESTIMATE], i) -
                      critical * replicate_value(fields->pdata[SE], i);
            c.upper = replicate_value(fields->pdata[ESTIMATE], i) +
                      critical * replicate_value(fields->pdata[SE], i);
        }
        if (isnan(c.lower) || isnan(c.upper) || isnan(c.truth)) continue;
        c.distance = fabs(c.lower + c.upper - 2 * c.truth) / (c.upper - c.lower);
        c.distance =
            c.lower <= c.truth && c.truth <= c.upper ? fmin(c.distance, 1) : fmax(c.distance, 1 + 1e-9);
        g_array_append_val(coverings, c);
    }
    g_array_sort(coverings, compare_coverings);
    return coverings;
}

void figure_zip(Scene *scene) {
    if (!scene_begin_replicates(scene, NULL)) return;
    scene->value_axis = 'x';
    scene_arrange(scene);
    scene_label_axis(scene, 'x', "Interval minus truth");
    scene_label_axis(scene, 'y', "Centile of distance");
    Pen pens[] = {style_named_pen(scene->plot->style, scene->plot->style->grey ? "grey" : "sky"),
                  style_named_pen(scene->plot->style, scene->plot->style->grey ? "black" : "red")};
    const char *const names[] = {"Covers", "Misses"};
    for (size_t s = 0; s < scene->strands->len; s++) {
        Panel *panel = scene_strand(scene, s)->panel;
        g_autoptr(GArray) coverings =
            read_coverings(scene, scene_place(scene, scene_strand(scene, s)->items[0]));
        size_t count = MIN(coverings->len, scene->strands->len > 6 ? ZIP_INTERVALS / 2 : ZIP_INTERVALS);
        Mark *marks[2];
        for (int m = 0; m < 2; m++) {
            pens[m].width = 0.5;
            marks[m] = panel_add_mark(panel, MARK_SEGMENTS, pens[m], names[m]);
            plot_add_legend(scene->plot, names[m], (LegendEntry){.pen = pens[m], .line = true});
        }
        for (size_t i = 0; i < count; i++) {
            double share = ((double)i + 0.5) / (double)count;
            const Covering *c = &g_array_index(coverings, Covering, (size_t)(share * coverings->len));
            mark_add(marks[c->distance > 1],
                     (Row){c->lower - c->truth, 100 * share, c->upper - c->truth, 100 * share});
        }
        panel_add_reference(panel, MARK_VLINE, 0)->pen.dash = 0;
        panel_add_reference(panel, MARK_HLINE, 100 * (1 - scene->run->alpha));
        if (count < coverings->len)
            plot_note(scene->plot, "%zu intervals are drawn in a panel, at evenly spaced ranks.", count);
        if (!count) plot_note(scene->plot, "An empty panel has no intervals.");
    }
    scene_add_references(scene);
    plot_note(scene->plot, "At the nominal coverage, the misses would start at the dashed line.");
}
