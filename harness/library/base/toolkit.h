/* What the base functions share. Unless it says otherwise, a function here takes wide values too. */
#pragma once

#include "harness/language/builtin.h"

/* A position that selects NA, or that nothing matched. */
#define ABSENT SIZE_MAX

static inline bool is_frame(const Value *x) {
    return x->type == TYPE_LIST && value_inherits(x, "data.frame");
}

/* The number of dimensions: 0 for a plain vector. */
static inline size_t array_rank(const Value *x) {
    return x->attributes[ATTRIBUTE_DIM] ? x->attributes[ATTRIBUTE_DIM]->length : 0;
}

static inline size_t array_extent(const Value *x, size_t dimension) {
    return (size_t)x->attributes[ATTRIBUTE_DIM]->numbers[dimension];
}

/* The names along one dimension, or NULL. */
Value *array_labels(const Value *x, size_t dimension);
size_t frame_rows(const Value *frame);
/* Whether element i of a uniform vector is NA or NaN. */
bool element_missing(const Value *x, size_t i);
/* Whether a numeric value holds NA or NaN in any active lane. */
bool any_lane_missing(const Call *call, const Value *x);

/* Any vector, list or NULL; otherwise it fails the call. */
Value *arg_vector(Call *call, size_t position);
/* The argument if it holds strings, and otherwise as.character of it. */
Value *arg_strings(Call *call, size_t position);
/* The argument's name, or else the variable that it is; NULL with neither. */
const char *argument_label(const Argument *argument);

/* 0, 1, ..., count - 1 */
size_t *new_positions(Call *call, size_t count);
/* Positions as the language counts them: from 1, and NA for ABSENT. */
Value *new_indices(Call *call, const size_t *positions, size_t count);
/* A vector to be filled: wide when `wide` is set and it holds numbers. */
Value *new_storage(Call *call, Type type, size_t length, bool wide);
Value *new_strings(Call *call, const char *const *strings, size_t count);
/* Elements by position, without attributes. */
Value *new_picked(Call *call, const Value *x, const size_t *positions, size_t count);
/* As x[positions]: with names, levels and the shape of a one-way table. */
Value *new_subset(Call *call, const Value *x, const size_t *positions, size_t count);
/* As x[positions, , drop = FALSE], for a matrix or a data frame; otherwise as new_subset. */
Value *new_rows(Call *call, const Value *x, const size_t *positions, size_t count);
/* The elements without any attribute. It is x itself when x has none, so it must not be changed. */
Value *without_attributes(Call *call, Value *x);
/* The items of a list as the arguments of a call, with `extra` places left after them. */
Argument *list_arguments(Call *call, const Value *list, bool named, size_t extra);

/* For each element of x (in every lane), its first position in the uniform `table`, or ABSENT. Both hold
 * numbers, or strings, or are lists. */
size_t *match_positions(Call *call, const Value *x, const Value *table);
/* Numbers that sort as the uniform, atomic x does: strings by their bytes, and NaN for NA. */
const double *sort_keys(Call *call, const Value *x);
/* As as.factor. A vector other than a factor must be uniform. NULL when it fails the call. */
Value *as_factor(Call *call, Value *x);
void set_levels(Call *call, Value *codes, Value *levels, bool ordered);
