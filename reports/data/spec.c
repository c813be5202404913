#include "reports/data/spec.h"

#include <math.h>
#include <string.h>

const char *spec_text(const cJSON *spec, const char *key, const char *otherwise) {
    const cJSON *value = spec_get(spec, key);
    return cJSON_IsString(value) ? value->valuestring : otherwise;
}

double spec_number(const cJSON *spec, const char *key, double otherwise) {
    const cJSON *value = spec_get(spec, key);
    return cJSON_IsNumber(value) ? value->valuedouble : otherwise;
}

bool spec_is(const cJSON *spec, const char *key, const char *text) {
    return g_strcmp0(spec_text(spec, key, NULL), text) == 0;
}

bool spec_limits(const cJSON *spec, const char *key, double *low, double *high) {
    const cJSON *first = cJSON_GetArrayItem(spec_get(spec, key), 0);
    if (!cJSON_IsNumber(first) || !cJSON_IsNumber(first->next)) return false;
    *low = first->valuedouble;
    *high = first->next->valuedouble;
    return true;
}

bool spec_log(const cJSON *spec, char axis) {
    return strchr(spec_text(spec, "log", ""), axis) != NULL;
}

Dimensions spec_dimensions(const cJSON *spec, const char *key, const Space *space) {
    Dimensions list = {0};
    const cJSON *names = spec_get(spec, key);
    SPEC_FOR_EACH (name, names) dimensions_append(&list, space_find(space, cJSON_GetStringValue(name)));
    return list;
}

/* Whether a value of `where` names a level. `number` is NaN for a level that is not one. */
static bool names_level(const cJSON *value, const char *text, double number) {
    if (cJSON_IsNumber(value)) return fabs(value->valuedouble - number) <= 1e-14 * fabs(value->valuedouble);
    if (cJSON_IsBool(value)) return g_str_equal(text, cJSON_IsTrue(value) ? "TRUE" : "FALSE");
    return cJSON_IsString(value) && g_str_equal(value->valuestring, text);
}

bool spec_keeps(const cJSON *spec, const Space *space, const Place *place, const Dimensions *ignored) {
    const cJSON *condition;
    cJSON_ArrayForEach(condition, spec_get(spec, "where")) {
        int d = space_find(space, condition->string);
        if (d < 0 || (ignored && dimensions_have(ignored, d))) continue;
        const char *text = space_level_text(space, place, d);
        bool kept = d == DIMENSION_ESTIMAND && !*text; /* a result of no one estimand goes with each */
        SPEC_FOR_EACH (value, condition)
            kept |= names_level(value, text,
                                dimension_number(space->dimensions[d], space_level(space, place, d)));
        if (!kept) return false;
    }
    return true;
}

Selection selection_new(const ReportRun *run, const cJSON *spec) {
    Selection selection = {g_ptr_array_new(), g_array_new(FALSE, FALSE, sizeof(Place)), run->space,
                           dimension_new("measure")};
    const Dimension *all = run->space.dimensions[DIMENSION_MEASURE];
    const cJSON *names = spec_get(spec, "measure");
    SPEC_FOR_EACH (name, names)
        if (cJSON_IsString(name)) dimension_add(selection.measures, name->valuestring);
    g_autofree int *renumbered = g_new(int, all->levels->len);
    for (size_t m = 0; m < all->levels->len; m++)
        renumbered[m] = names ? dimension_find(selection.measures, all->levels->pdata[m])
                              : (int)dimension_add(selection.measures, all->levels->pdata[m]);
    selection.space.dimensions[DIMENSION_MEASURE] = selection.measures;
    for (size_t i = 0; i < run->results->len; i++) {
        Result *result = &g_array_index(run->results, Result, i);
        Place place = result->place;
        int measure = renumbered[place.level[DIMENSION_MEASURE]];
        if (measure < 0 || !spec_keeps(spec, &run->space, &place, NULL)) continue;
        place.level[DIMENSION_MEASURE] = measure;
        g_ptr_array_add(selection.results, result);
        g_array_append_val(selection.places, place);
    }
    return selection;
}

void selection_clear(Selection *selection) {
    g_ptr_array_unref(selection->results);
    g_array_unref(selection->places);
    dimension_free(selection->measures);
}
