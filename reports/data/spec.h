/* Reading an entry of a study's `figures` or `tables`. It was checked when the study was loaded, so whatever
 * is absent or of the wrong kind simply counts as not given. */
#pragma once

#include "reports/data/run.h"

#define spec_get cJSON_GetObjectItemCaseSensitive

const char *spec_text(const cJSON *spec, const char *key, const char *otherwise);
double spec_number(const cJSON *spec, const char *key, double otherwise);
/* Whether the key holds this text. */
bool spec_is(const cJSON *spec, const char *key, const char *text);
/* Leaves both as they are unless the key holds [low, high]. */
bool spec_limits(const cJSON *spec, const char *key, double *low, double *high);
/* Whether `log` names the axis 'x' or 'y'. */
bool spec_log(const cJSON *spec, char axis);

/* Many keys take one value or an array of them. */
static inline const cJSON *spec_first(const cJSON *value) {
    return value && cJSON_IsArray(value) ? value->child : value;
}

#define SPEC_FOR_EACH(item, value)                                                                           \
    for (const cJSON *(item) = spec_first(value); (item); (item) = (item) == (value) ? NULL : (item)->next)

Dimensions spec_dimensions(const cJSON *spec, const char *key, const Space *space);

/* Whether `where` keeps the place. Dimensions in `ignored` (which may be NULL) are not asked. */
bool spec_keeps(const cJSON *spec, const Space *space, const Place *place, const Dimensions *ignored);

/* The results that `measure` and `where` select, and their places. Without `measure` all are selected. */
typedef struct {
    GPtrArray *results;
    GArray *places;
    Space space; /* whose measures stand in the order that `measure` gives them */
    Dimension *measures;
} Selection;

Selection selection_new(const ReportRun *run, const cJSON *spec);
void selection_clear(Selection *selection);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Selection, selection_clear)
