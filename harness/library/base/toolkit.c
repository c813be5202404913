#include "harness/library/base/toolkit.h"

#include "estimators/inference/order.h"
#include "harness/language/syntax.h"

#include <glib.h>
#include <math.h>

Value *array_labels(const Value *x, size_t dimension) {
    const Value *dimnames = x->attributes[ATTRIBUTE_DIMNAMES];
    if (!dimnames || dimension >= dimnames->length) return NULL;
    return dimnames->items[dimension]->length ? dimnames->items[dimension] : NULL;
}

size_t frame_rows(const Value *frame) {
    return frame->length ? value_rows(frame->items[0]) : 0;
}

bool element_missing(const Value *x, size_t i) {
    if (value_is_numeric(x)) return isnan(x->numbers[i]);
    if (x->type == TYPE_STRING) return !x->strings[i];
    const Value *item = x->items[i];
    return item->type < TYPE_LIST && item->length == 1 && element_missing(item, 0);
}

bool any_lane_missing(const Call *call, const Value *x) {
    LaneMask missing = 0;
    if (x->width == 1) {
        for (size_t i = 0; i < x->length; i++) missing |= isnan(x->numbers[i]) != 0;
        return missing;
    }
    for (size_t i = 0; i < x->length; i++) {
        LaneMask row = 0;
        call->lanes.kernels->truth(x->numbers + i * x->width, x->width, &row);
        missing |= row;
    }
    return missing & call->lanes.active;
}

Value *arg_vector(Call *call, size_t position) {
    Value *x = call->args[position];
    if (!x) return value_null();
    if (value_is_vector(x)) return x;
    return call_fail(call, "'%s' must be a vector, not %s", arg_name(call, position), value_describe(x));
}

Value *arg_strings(Call *call, size_t position) {
    Value *x = arg_vector(call, position);
    return !x || x->type == TYPE_STRING ? x : BUILTIN(call, "as.character", {x});
}

const char *argument_label(const Argument *argument) {
    if (argument->name && *argument->name) return argument->name;
    return argument->node && argument->node->kind == NODE_NAME ? argument->node->name : NULL;
}

size_t *new_positions(Call *call, size_t count) {
    size_t *positions = call_scratch(call, count, sizeof *positions);
    for (size_t i = 0; i < count; i++) positions[i] = i;
    return positions;
}

Value *new_indices(Call *call, const size_t *positions, size_t count) {
    Value *result = new_vector(call, TYPE_NUMBER, count);
    for (size_t i = 0; i < count; i++)
        result->numbers[i] = positions[i] == ABSENT ? number_na() : (double)(positions[i] + 1);
    return result;
}

Value *new_storage(Call *call, Type type, size_t length, bool wide) {
    bool numeric = type == TYPE_NUMBER || type == TYPE_LOGICAL;
    return wide && numeric ? new_wide(call, type, length) : new_vector(call, type, length);
}

Value *new_strings(Call *call, const char *const *strings, size_t count) {
    Value *result = new_vector(call, TYPE_STRING, count);
    for (size_t i = 0; i < count; i++) result->strings[i] = strings[i];
    return result;
}

Value *new_picked(Call *call, const Value *x, const size_t *positions, size_t count) {
    Value *result = new_storage(call, x->type == TYPE_NULL ? TYPE_LOGICAL : x->type, count, x->width > 1);
    bool plain = value_is_numeric(x) && x->width == 1;
    for (size_t i = 0; i < count; i++) {
        if (positions[i] == ABSENT)
            value_clear_element(result, i);
        else if (plain)
            result->numbers[i] = x->numbers[positions[i]];
        else
            value_copy_element(result, i, x, positions[i]);
    }
    return result;
}

static Value *picked_labels(Call *call, const Value *labels, const size_t *positions, size_t count) {
    if (!labels) return NULL;
    Value *result = new_vector(call, TYPE_STRING, count);
    for (size_t i = 0; i < count; i++)
        result->strings[i] = positions[i] == ABSENT ? "" : labels->strings[positions[i]];
    return result;
}

/* The dimnames of x with other labels for its first dimension. */
static Value *relabelled(Call *call, const Value *x, Value *labels) {
    if (!x->attributes[ATTRIBUTE_DIMNAMES]) return NULL;
    Value *dimnames = new_copy(call, x->attributes[ATTRIBUTE_DIMNAMES]);
    value_set_item(dimnames, 0, labels && labels->length ? labels : value_null());
    return dimnames;
}

Value *new_subset(Call *call, const Value *x, const size_t *positions, size_t count) {
    if (x->type == TYPE_NULL) return value_null();
    Value *result = new_picked(call, x, positions, count);
    if (!x->has_attributes) return result;
    Value *names = picked_labels(call, value_names(x), positions, count);
    bool one_way = array_rank(x) == 1 && count > 1;
    if (one_way) {
        value_set_attribute(result, ATTRIBUTE_DIM, new_number(call, (double)count));
        value_set_attribute(result, ATTRIBUTE_DIMNAMES, relabelled(call, x, names));
    } else {
        value_set_attribute(result, ATTRIBUTE_NAMES, names);
    }
    value_set_attribute(result, ATTRIBUTE_LEVELS, x->attributes[ATTRIBUTE_LEVELS]);
    if (one_way || !array_rank(x))
        value_set_attribute(result, ATTRIBUTE_CLASS, x->attributes[ATTRIBUTE_CLASS]);
    return result;
}

static Value *matrix_rows(Call *call, const Value *x, const size_t *positions, size_t count) {
    size_t rows = value_rows(x), columns = value_columns(x);
    size_t *cells = call_scratch(call, count * columns, sizeof *cells);
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < count; i++) cells[j * count + i] = j * rows + positions[i];
    Value *result = new_picked(call, x, cells, count * columns);
    set_dim(call, result, count, columns);
    Value *labels = picked_labels(call, array_labels(x, 0), positions, count);
    value_set_attribute(result, ATTRIBUTE_DIMNAMES, relabelled(call, x, labels));
    return result;
}

Value *new_rows(Call *call, const Value *x, const size_t *positions, size_t count) {
    if (value_is_matrix(x)) return matrix_rows(call, x, positions, count);
    if (!is_frame(x)) return new_subset(call, x, positions, count);
    Value *result = new_copy(call, x);
    for (size_t j = 0; j < x->length; j++)
        value_set_item(result, j, new_rows(call, x->items[j], positions, count));
    return result;
}

Value *without_attributes(Call *call, Value *x) {
    if (!x->has_attributes) return x;
    Value *result = new_copy(call, x);
    for (Attribute attribute = 0; attribute < ATTRIBUTE_COUNT; attribute++)
        value_set_attribute(result, attribute, NULL);
    return result;
}

Argument *list_arguments(Call *call, const Value *list, bool named, size_t extra) {
    Argument *arguments = call_scratch(call, list->length + extra, sizeof *arguments);
    for (size_t i = 0; i < list->length; i++) {
        const char *name = named ? value_name(list, i) : NULL;
        arguments[i] = (Argument){list->items[i], name && *name ? name : NULL};
    }
    return arguments;
}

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
