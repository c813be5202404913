#include "reports/figures/defaults.h"

#include "reports/data/wording.h"
#include "reports/figures/scene.h"
#include "reports/output/text.h"

#include <math.h>

enum { DEFAULT_PANELS_MAX = 12, DEFAULT_ROWS_MAX = 40 };

GPtrArray *measures_worth_showing(const ReportRun *run) {
    const Dimension *measures = run->space.dimensions[DIMENSION_MEASURE];
    int failure_rate = dimension_find(measures, "failure_rate");
    g_autofree bool *shown = g_new0(bool, measures->levels->len);
    for (size_t i = 0; i < run->results->len; i++) {
        const Result *result = &g_array_index(run->results, Result, i);
        int measure = (int)result->place.level[DIMENSION_MEASURE];
        shown[measure] |= !isnan(result->value) &&
                          (measure != failure_rate || result->value > 0 || measures->levels->len == 1);
    }
    GPtrArray *names = g_ptr_array_new();
    for (size_t m = 0; m < measures->levels->len; m++)
        if (shown[m]) g_ptr_array_add(names, measures->levels->pdata[m]);
    return names;
}

static void add_natural_reference(cJSON *spec, const ReportRun *run, const char *measure) {
    static const char *const at_zero[] = {"bias", "relative_bias", "relative_error", "relative_precision",
                                          NULL};
    double reference = g_strv_contains(at_zero, measure)   ? 0
                       : g_str_equal(measure, "rejection") ? run->alpha
                       : g_str_equal(measure, "coverage") || g_str_equal(measure, "bias_eliminated_coverage")
                           ? 1 - run->alpha
                           : NAN;
    if (isnan(reference) || dimension_find(run->space.coded, measure) >= 0) return;
    cJSON_AddNumberToObject(spec, "reference", reference);
    g_autofree char *number = text_number(reference, 6),
                    *caption = g_strdup_printf("The dashed line is at %s.", number);
    cJSON_AddStringToObject(spec, "caption", caption);
}

/* Whether the levels are more evenly spaced on a log scale. */
static bool spreads_by_ratios(const Dimension *dimension) {
    size_t last = dimension->levels->len - 1;
    double low = dimension_number(dimension, 0), middle = dimension_number(dimension, last / 2),
           high = dimension_number(dimension, last);
    return last >= 2 && low > 0 && high >= 8 * low && middle < (low + high) / 3.2;
}

static cJSON *default_figure(const ReportRun *run, const char *measure) {
    cJSON *spec = cJSON_CreateObject();
    cJSON_AddStringToObject(spec, "measure", measure);
    cJSON_AddStringToObject(spec, "name", measure);
    add_natural_reference(spec, run, measure);
    g_auto(Selection) selection = selection_new(run, spec);
    g_auto(Scene) scene = {.spec = spec};
    scene_begin(&scene, &selection.space, selection.places);
    Dimensions unplaced = scene_unplaced(&scene), rows = dimensions_without(&unplaced, DIMENSION_METHOD);
    int x = scene_best_axis(&scene);
    bool numeric = x >= 0 && x != DIMENSION_METHOD && scene.space.dimensions[x]->numeric;
    dimensions_append(&scene.along, x);
    scene_choose_series(&scene);
    Dimensions panels = scene_unplaced(&scene);
    bool few_panels = grouping_count(&scene.space, &panels, scene.places) <= DEFAULT_PANELS_MAX;
    bool few_rows = grouping_count(&scene.space, &rows, scene.places) <= DEFAULT_ROWS_MAX &&
                    scene.places->len <= 3 * DEFAULT_ROWS_MAX;
    const char *type = numeric && few_panels ? "line"
                       : few_rows            ? "forest"
                       : few_panels          ? "line"
                                             : "nested_loop";
    cJSON_AddStringToObject(spec, "type", type);
    if (numeric && few_panels && x >= DIMENSION_FIRST_FACTOR && spreads_by_ratios(scene.space.dimensions[x]))
        cJSON_AddStringToObject(spec, "log", "x");
    return spec;
}

cJSON *figures_of(const ReportRun *run) {
    const cJSON *given = spec_get(run->study, "figures");
    if (cJSON_IsArray(given)) return cJSON_Duplicate(given, true);
    cJSON *specs = cJSON_CreateArray();
    g_autoptr(GPtrArray) measures = measures_worth_showing(run);
    size_t tasks = run->cell_count * run->space.dimensions[DIMENSION_METHOD]->levels->len;
    size_t samples = tasks * run->space.dimensions[DIMENSION_ESTIMAND]->levels->len;
    /* One number makes no figure, but its replicates do. */
    for (size_t m = 0; m < measures->len && samples > 1; m++)
        if (!word_difference_stem(&run->space, measures->pdata[m]))
            cJSON_AddItemToArray(specs, default_figure(run, measures->pdata[m]));
    static const char *const of_estimates[] = {"mean", "bias", "empirical_se", "mse", "rmse", NULL};
    bool estimates = false;
    for (size_t m = 0; m < measures->len; m++)
        estimates |= g_strv_contains(of_estimates, measures->pdata[m]) &&
                     dimension_find(run->space.coded, measures->pdata[m]) < 0;
    if (estimates && samples <= 60) {
        cJSON *spec = cJSON_CreateObject();
        cJSON_AddStringToObject(spec, "type", samples == 1 ? "histogram" : "box");
        cJSON_AddStringToObject(spec, "name", "estimates");
        cJSON_AddItemToArray(specs, spec);
    }
    for (size_t m = 0; m < measures->len && samples == 1 && !estimates; m++)
        cJSON_AddItemToArray(specs, default_figure(run, measures->pdata[m]));
    return specs;
}
