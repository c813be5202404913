#include "harness/library/values/matching.h"

#include "estimators/sorting/order.h"
#include "harness/library/values/missing.h"
#include "harness/library/values/subsets.h"

#include <glib.h>
#include <math.h>

/* Equal for numbers that match: both zeros are one, and NA differs from NaN. */
static uint64_t number_key(double number) {
    if (isnan(number)) number = number_is_na(number) ? number_na() : NAN;
    number += 0.0;
    uint64_t key;
    memcpy(&key, &number, sizeof key);
    return key;
}

static size_t element_hash(const Value *x, size_t i) {
    uint64_t key = 0;
    if (value_is_numeric(x))
        key = number_key(x->numbers[i]);
    else if (x->type == TYPE_LIST)
        key = x->items[i]->type < TYPE_LIST && x->items[i]->length ? element_hash(x->items[i], 0) : 0;
    else if (x->strings[i])
        key = g_str_hash(x->strings[i]);
    key = (key ^ key >> 32) * 0x9E3779B97F4A7C15;
    return (size_t)(key >> 32);
}

static bool elements_match(const Value *a, size_t i, const Value *b, size_t j) {
    if (value_is_numeric(a)) return number_key(a->numbers[i]) == number_key(b->numbers[j]);
    if (a->type == TYPE_LIST) return value_identical(a->items[i], b->items[j]);
    return g_strcmp0(a->strings[i], b->strings[j]) == 0;
}

/* The slot of an open-addressed hash table that holds the match of x[i], or where it would go. */
static size_t *find_slot(size_t *slots, size_t mask, const Value *table, const Value *x, size_t i) {
    size_t at = element_hash(x, i) & mask;
    while (slots[at] != ABSENT && !elements_match(x, i, table, slots[at])) at = (at + 1) & mask;
    return slots + at;
}

size_t *match_positions(Call *call, const Value *x, const Value *table) {
    size_t size = 4, count = x->length * x->width;
    while (size < 2 * table->length) size *= 2;
    size_t *slots = call_scratch(call, size, sizeof *slots);
    for (size_t i = 0; i < size; i++) slots[i] = ABSENT;
    size_t *positions = call_scratch(call, count, sizeof *positions);
    for (size_t i = 0; i < table->length; i++) {
        size_t *slot = find_slot(slots, size - 1, table, table, i);
        if (*slot == ABSENT) *slot = i;
        if (x == table) positions[i] = *slot;
    }
    if (x == table) return positions;
    for (size_t i = 0; i < count; i++) positions[i] = *find_slot(slots, size - 1, table, x, i);
    return positions;
}

static int compare_strings(const void *a, const void *b) {
    return strcmp(**(const char *const *const *)a, **(const char *const *const *)b);
}

const double *sort_keys(Call *call, const Value *x) {
    if (x->type != TYPE_STRING) return x->numbers;
    double *keys = call_scratch(call, x->length, sizeof *keys);
    const char ***sorted = call_scratch(call, x->length, sizeof *sorted);
    size_t count = 0;
    for (size_t i = 0; i < x->length; i++) {
        keys[i] = NAN;
        if (x->strings[i]) sorted[count++] = x->strings + i;
    }
    if (count) qsort(sorted, count, sizeof *sorted, compare_strings);
    for (size_t i = 0, rank = 0; i < count; i++) {
        rank += i > 0 && strcmp(*sorted[i - 1], *sorted[i]) != 0;
        keys[sorted[i] - x->strings] = (double)rank;
    }
    return keys;
}

void set_levels(Call *call, Value *codes, Value *levels, bool ordered) {
    static const char *const classes[] = {"ordered", "factor"};
    value_set_attribute(codes, ATTRIBUTE_LEVELS, levels);
    value_set_attribute(codes, ATTRIBUTE_CLASS, new_strings(call, classes + !ordered, 1 + ordered));
}

/* The positions of the first of each distinct value but NA, in ascending order of value. */
static size_t *sorted_distinct(Call *call, const Value *x, const size_t *first, size_t *count) {
    size_t *distinct = call_scratch(call, x->length, sizeof *distinct), n = 0;
    for (size_t i = 0; i < x->length; i++) {
        bool missing = x->type == TYPE_NUMBER ? number_is_na(x->numbers[i]) : element_missing(x, i);
        if (first[i] == i && !missing) distinct[n++] = i;
    }
    size_t *order = new_positions(call, n);
    order_positions(sort_keys(call, new_picked(call, x, distinct, n)), order, n, new_positions(call, n));
    for (size_t i = 0; i < n; i++) order[i] = distinct[order[i]];
    *count = n;
    return order;
}

Value *as_factor(Call *call, Value *x) {
    if (value_is_factor(x)) return x;
    if (x->type >= TYPE_LIST) return call_fail(call, "cannot make a factor of %s", value_describe(x));
    size_t *first = match_positions(call, x, x), count, level_count = 0;
    size_t *distinct = sorted_distinct(call, x, first, &count);
    Value *labels = call_coerce(call, new_picked(call, x, distinct, count), TYPE_STRING);
    if (!labels) return NULL;
    Value *codes = new_vector(call, TYPE_NUMBER, x->length);
    for (size_t i = 0; i < x->length; i++) codes->numbers[i] = number_na();
    /* Numbers that print alike, such as 0.3 and 0.1 + 0.2, are one level. */
    const char **levels = call_scratch(call, count, sizeof *levels);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || strcmp(labels->strings[i], labels->strings[i - 1]) != 0)
            levels[level_count++] = labels->strings[i];
        codes->numbers[distinct[i]] = (double)level_count;
    }
    for (size_t i = 0; i < x->length; i++) codes->numbers[i] = codes->numbers[first[i]];
    value_set_attribute(codes, ATTRIBUTE_NAMES, value_names(x));
    set_levels(call, codes, new_strings(call, levels, level_count), false);
    return codes;
}
