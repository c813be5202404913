#include "reports/data/space.h"

#include "reports/output/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

Dimension *dimension_new(const char *name) {
    Dimension *dimension = g_new(Dimension, 1);
    *dimension = (Dimension){g_strdup(name), g_ptr_array_new_with_free_func(g_free),
                             g_array_new(FALSE, FALSE, sizeof(double)),
                             g_hash_table_new(g_str_hash, g_str_equal), true};
    return dimension;
}

void dimension_free(Dimension *dimension) {
    if (!dimension) return;
    g_hash_table_unref(dimension->index);
    g_array_unref(dimension->numbers);
    g_ptr_array_unref(dimension->levels);
    g_free(dimension->name);
    g_free(dimension);
}

static double level_number(const char *level) {
    double number = g_str_equal(level, "Inf") ? INFINITY : g_str_equal(level, "-Inf") ? -INFINITY : NAN;
    text_is_number(level, &number);
    return number;
}

int dimension_find(const Dimension *dimension, const char *level) {
    return GPOINTER_TO_INT(g_hash_table_lookup(dimension->index, level)) - 1;
}

uint32_t dimension_add(Dimension *dimension, const char *level) {
    int found = dimension_find(dimension, level);
    if (found >= 0) return found;
    char *copy = g_strdup(level);
    double number = level_number(level);
    g_ptr_array_add(dimension->levels, copy);
    g_array_append_val(dimension->numbers, number);
    g_hash_table_insert(dimension->index, copy, GUINT_TO_POINTER(dimension->levels->len));
    dimension->numeric &= isfinite(number);
    return dimension->levels->len - 1;
}

static int compare_levels(const void *a, const void *b) {
    double first = level_number(*(char *const *)a), second = level_number(*(char *const *)b);
    return (first > second) - (first < second);
}

void dimension_sort(Dimension *dimension) {
    for (size_t i = 0; i < dimension->levels->len; i++)
        if (isnan(dimension_number(dimension, i))) return;
    g_ptr_array_sort(dimension->levels, compare_levels);
    for (size_t i = 0; i < dimension->levels->len; i++) {
        g_array_index(dimension->numbers, double, i) = level_number(dimension->levels->pdata[i]);
        g_hash_table_insert(dimension->index, dimension->levels->pdata[i], GSIZE_TO_POINTER(i + 1));
    }
}

int space_find(const Space *space, const char *name) {
    for (int d = space->count - 1; d >= 0 && name; d--)
        if (g_str_equal(space->dimensions[d]->name, name)) return d;
    return -1;
}

bool dimensions_have(const Dimensions *list, int dimension) {
    for (int i = 0; i < list->count; i++)
        if (list->at[i] == dimension) return true;
    return false;
}

void dimensions_append(Dimensions *list, int dimension) {
    if (dimension >= 0 && !dimensions_have(list, dimension)) list->at[list->count++] = dimension;
}

void dimensions_prepend(Dimensions *list, int dimension) {
    if (dimension >= 0 && !dimensions_have(list, dimension))
        *list = dimensions_joined((Dimensions){1, {dimension}}, list);
}

Dimensions dimensions_joined(Dimensions first, const Dimensions *second) {
    for (int i = 0; i < second->count; i++) dimensions_append(&first, second->at[i]);
    return first;
}

Dimensions dimensions_without(const Dimensions *list, int dimension) {
    Dimensions rest = {0};
    for (int i = 0; i < list->count; i++)
        if (list->at[i] != dimension) dimensions_append(&rest, list->at[i]);
    return rest;
}

typedef struct {
    uint64_t key;
    size_t place;
} Keyed;

static int compare_keyed(const void *a, const void *b) {
    const Keyed *first = a, *second = b;
    if (first->key != second->key) return first->key > second->key ? 1 : -1;
    return (first->place > second->place) - (first->place < second->place);
}

Grouping grouping_new(const Space *space, const Dimensions *list, const GArray *places) {
    size_t count = places->len;
    g_autofree Keyed *keyed = g_new(Keyed, count + 1);
    for (size_t i = 0; i < count; i++) {
        keyed[i] = (Keyed){0, i};
        for (int d = 0; d < list->count; d++)
            keyed[i].key = keyed[i].key * space->dimensions[list->at[d]]->levels->len +
                           space_level(space, &g_array_index(places, Place, i), list->at[d]);
    }
    qsort(keyed, count, sizeof *keyed, compare_keyed);
    Grouping grouping = {0, g_new0(size_t, count + 1), g_new0(size_t, count + 1)};
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || keyed[i].key != keyed[i - 1].key) grouping.first[grouping.count++] = keyed[i].place;
        grouping.of[keyed[i].place] = grouping.count - 1;
    }
    return grouping;
}

void grouping_clear(Grouping *grouping) {
    g_free(grouping->first);
    g_free(grouping->of);
    *grouping = (Grouping){0};
}

size_t grouping_count(const Space *space, const Dimensions *list, const GArray *places) {
    g_auto(Grouping) grouping = grouping_new(space, list, places);
    return grouping.count;
}

Dimensions space_unplaced(const Space *space, Dimensions placed, const GArray *places) {
    Dimensions order = {1, {DIMENSION_MEASURE}}, needed = {0};
    for (int d = DIMENSION_FIRST_FACTOR; d < space->count; d++) dimensions_append(&order, d);
    order = dimensions_joined(
        order, &(Dimensions){4, {DIMENSION_ESTIMAND, DIMENSION_METHOD, DIMENSION_REPLICATE, DIMENSION_VIEW}});
    size_t told_apart = grouping_count(space, &placed, places);
    for (int i = 0; i < order.count; i++) {
        int d = order.at[i];
        if (dimensions_have(&placed, d) || space->dimensions[d]->levels->len < 2) continue;
        dimensions_append(&placed, d);
        size_t count = grouping_count(space, &placed, places);
        /* A factor that follows from the others says nothing new, but a reader always needs the method. */
        bool needed_anyway = d < DIMENSION_FIRST_FACTOR && d != DIMENSION_ESTIMAND &&
                             grouping_count(space, &(Dimensions){1, {d}}, places) > 1;
        if (count > told_apart || needed_anyway) dimensions_append(&needed, d);
        told_apart = count;
    }
    return needed;
}
