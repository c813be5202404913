/* What measures, fields, dimensions and levels are called in figures and tables. The spec's `labels` come
 * first; the spec may be NULL. Free results with g_free. */
#pragma once

#include "reports/data/spec.h"

char *word_measure(const cJSON *spec, const Space *space, const char *measure);
char *word_field(const cJSON *spec, const char *field);
char *word_dimension(const cJSON *spec, const Space *space, int dimension);

/* Whether a level means nothing without the name of its dimension: a number or a logical. */
bool word_is_cryptic(const Dimension *dimension, size_t level);
/* Whether the words that are its levels need no name before them: the author placed the dimension, and gave
 * it no label. */
bool word_speaks_for_itself(const cJSON *spec, const Space *space, int dimension);

typedef enum {
    LEVELS_BARE,    /* 10, normal */
    LEVELS_NUMBERS, /* n = 10, normal */
    LEVELS_NAMED,   /* n = 10, dist: normal */
    LEVELS_FULL     /* n = 10, dist: normal, method: t */
} LevelWording;

char *word_levels(const cJSON *spec, const Space *space, const Place *place, const Dimensions *list,
                  LevelWording wording);
/* The method of a place and the factors of its cell. */
char *word_place(const Space *space, const Place *place);
/* A sentence naming the levels that `where` fixed and `shown` does not name, or "". */
char *word_fixed_levels(const cJSON *spec, const Space *space, const GArray *places, const Dimensions *shown);
/* "1,000 replicates" or "980 to 1,000 replicates", over the results that have any. */
char *word_replicates(const GPtrArray *results);
/* The length of the MEASURE in a "MEASURE_difference" from the reference, or 0 for any other measure. */
size_t word_difference_stem(const Space *space, const char *measure);
/* What a named measure means, or NULL. Not to be freed. */
const char *word_measure_meaning(const char *measure);
