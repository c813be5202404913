#include "harness/library/values/subsets.h"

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
    bool one_way = value_rank(x) == 1 && count > 1;
    if (one_way) {
        value_set_attribute(result, ATTRIBUTE_DIM, new_number(call, (double)count));
        value_set_attribute(result, ATTRIBUTE_DIMNAMES, relabelled(call, x, names));
    } else {
        value_set_attribute(result, ATTRIBUTE_NAMES, names);
    }
    value_set_attribute(result, ATTRIBUTE_LEVELS, x->attributes[ATTRIBUTE_LEVELS]);
    if (one_way || !value_rank(x))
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
    Value *labels = picked_labels(call, value_labels(x, 0), positions, count);
    value_set_attribute(result, ATTRIBUTE_DIMNAMES, relabelled(call, x, labels));
    return result;
}

Value *new_rows(Call *call, const Value *x, const size_t *positions, size_t count) {
    if (value_is_matrix(x)) return matrix_rows(call, x, positions, count);
    if (!value_is_frame(x)) return new_subset(call, x, positions, count);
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
