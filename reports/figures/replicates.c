#include "reports/figures/replicates.h"

#include "reports/data/wording.h"
#include "reports/figures/spread.h"
#include "reports/output/text.h"

#include <math.h>

enum { VALUES_IN_ALL = 4000000, VALUES_LEAST = 2000, VALUES_MOST = 1000000 };

const char *scene_field(const Scene *scene) {
    return spec_is(scene->spec, "type", "zip") ? "estimate" : spec_text(scene->spec, "field", "estimate");
}

static size_t most_replicates(const Scene *scene) {
    return CLAMP(VALUES_IN_ALL / scene->places->len, VALUES_LEAST, VALUES_MOST);
}

GArray *scene_read_field(Scene *scene, const Place *place, const char *field) {
    GArray *values = report_read_field(scene->run, place, field, most_replicates(scene) + 1);
    if (values->len <= most_replicates(scene)) return values;
    g_autofree char *count = text_count((gint64)most_replicates(scene));
    plot_note(scene->plot, "Drawn from the first %s replicates.", count);
    return g_array_set_size(values, most_replicates(scene));
}

double replicate_value(const GArray *values, size_t i) {
    return i < values->len ? g_array_index(values, double, i) : NAN;
}

bool scene_begin_replicates(Scene *scene, const char *method) {
    ReportRun *run = scene->run;
    g_autoptr(GArray) places = g_array_new(FALSE, FALSE, sizeof(Place));
    g_autoptr(sqlite3_stmt) row =
        report_query(run, "SELECT DISTINCT cell, method, element FROM replicate_columns WHERE run = ?1 "
                          "AND field = ?2 AND method = coalesce(?3, method)");
    const char *field = spec_is(scene->spec, "type", "zip") ? "truth" : scene_field(scene);
    sqlite3_bind_text(row, 2, field, -1, SQLITE_STATIC);
    sqlite3_bind_text(row, 3, method, -1, SQLITE_STATIC);
    bool stored = false;
    while (report_next_row(run, row)) {
        Place place;
        if (!row_place(run, row, 0, &place)) continue;
        stored = true;
        place.level[DIMENSION_ESTIMAND] =
            dimension_add(run->space.dimensions[DIMENSION_ESTIMAND], row_text(row, 2));
        if (spec_keeps(scene->spec, &run->space, &place, NULL)) g_array_append_val(places, place);
    }
    if (!stored) scene->problem = g_strdup_printf("no replicate has the field %s", field);
    return scene_begin(scene, &run->space, places);
}

void scene_label_field(Scene *scene) {
    g_autofree char *label = word_field(scene->spec, scene_field(scene));
    scene_label_axis(scene, scene->value_axis, label);
}

/* The truth where it is the same in every replicate, or NaN. */
static double fixed_truth(Scene *scene, const Place *place) {
    g_autoptr(GArray) truths = scene_read_field(scene, place, "truth");
    double truth = NAN;
    for (size_t i = 0; i < truths->len; i++) {
        if (isnan(truth)) truth = replicate_value(truths, i);
        if (!isnan(replicate_value(truths, i)) && replicate_value(truths, i) != truth) return NAN;
    }
    return truth;
}

void scene_add_references_or_truth(Scene *scene) {
    scene_add_references(scene);
    if (spec_get(scene->spec, "reference") || !g_str_equal(scene_field(scene), "estimate")) return;
    double truth = NAN;
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        if (!s || strand->panel != scene_strand(scene, s - 1)->panel)
            truth = fixed_truth(scene, scene_place(scene, strand->items[0]));
        for (size_t i = 0; i < strand->count && isfinite(truth); i++)
            if (fixed_truth(scene, scene_place(scene, strand->items[i])) != truth) truth = NAN;
        if (!isfinite(truth) ||
            (s + 1 < scene->strands->len && strand->panel == scene_strand(scene, s + 1)->panel))
            continue;
        panel_add_reference(strand->panel, scene->value_axis == 'x' ? MARK_VLINE : MARK_HLINE, truth)->reach =
            REACH_NEAR;
        plot_note(scene->plot, "The dashed line is the truth.");
    }
}

Spread scene_read_sample(Scene *scene, size_t item, const Axis *axis) {
    g_autoptr(GArray) values = scene_read_field(scene, scene_place(scene, item), scene_field(scene));
    return spread_new(values, axis->log);
}
