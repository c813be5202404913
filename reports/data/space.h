/* The dimensions that place a result, and ways to group places by them. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The factors follow these, in the study's order. */
enum {
    DIMENSION_METHOD,
    DIMENSION_ESTIMAND,
    DIMENSION_MEASURE,
    DIMENSION_REPLICATE,
    DIMENSION_VIEW,
    DIMENSION_FIRST_FACTOR,
    DIMENSIONS_MAX = DIMENSION_FIRST_FACTOR + 32
};

typedef struct {
    char *name;
    GPtrArray *levels; /* texts, in the order in which they are shown */
    GArray *numbers;   /* NaN for a level that is not a number */
    GHashTable *index;
    bool numeric; /* all its levels are finite numbers */
} Dimension;

Dimension *dimension_new(const char *name);
void dimension_free(Dimension *dimension);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Dimension, dimension_free)
/* The index of a level, which is added if it is new. */
uint32_t dimension_add(Dimension *dimension, const char *level);
/* -1 when there is none. */
int dimension_find(const Dimension *dimension, const char *level);
/* Where all levels are numbers, puts them in increasing order. Their indices change. */
void dimension_sort(Dimension *dimension);

static inline double dimension_number(const Dimension *dimension, size_t level) {
    return g_array_index(dimension->numbers, double, level);
}

typedef struct {
    uint32_t cell;
    uint32_t level[DIMENSION_FIRST_FACTOR];
} Place;

/* It owns nothing, so a figure may copy it and swap in dimensions of its own. */
typedef struct {
    Dimension *dimensions[DIMENSIONS_MAX];
    int count;
    uint32_t *cell_levels; /* [cell][factor] */
    Dimension *coded;      /* the measures written as code, which may have the names of named ones */
} Space;

/* -1 when there is none. */
int space_find(const Space *space, const char *name);

static inline uint32_t space_level(const Space *space, const Place *place, int dimension) {
    size_t factors = space->count - DIMENSION_FIRST_FACTOR;
    return dimension < DIMENSION_FIRST_FACTOR
               ? place->level[dimension]
               : space->cell_levels[place->cell * factors + dimension - DIMENSION_FIRST_FACTOR];
}

static inline const char *space_level_text(const Space *space, const Place *place, int dimension) {
    return space->dimensions[dimension]->levels->pdata[space_level(space, place, dimension)];
}

/* Some dimensions, slowest first. */
typedef struct {
    int count;
    int at[DIMENSIONS_MAX];
} Dimensions;

bool dimensions_have(const Dimensions *list, int dimension);
/* Each does nothing where it would repeat a dimension, or for -1. */
void dimensions_append(Dimensions *list, int dimension);
void dimensions_prepend(Dimensions *list, int dimension);
Dimensions dimensions_joined(Dimensions first, const Dimensions *second);
Dimensions dimensions_without(const Dimensions *list, int dimension);

/* The combinations of levels that occur among some places, in order. */
typedef struct {
    size_t count;
    size_t *first; /* by group: one of its places */
    size_t *of;    /* by place: its group */
} Grouping;

Grouping grouping_new(const Space *space, const Dimensions *list, const GArray *places);
void grouping_clear(Grouping *grouping);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Grouping, grouping_clear)
size_t grouping_count(const Space *space, const Dimensions *list, const GArray *places);

/* The dimensions that are needed besides `placed` to tell all the places apart: measure, factors, estimand,
 * method, replicate and view, in that order. */
Dimensions space_unplaced(const Space *space, Dimensions placed, const GArray *places);
