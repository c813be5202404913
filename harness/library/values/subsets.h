/* Taking elements and rows by position, from uniform or wide values. */
#pragma once

#include "harness/language/builtin.h"

/* A position that selects NA, or that nothing matched. */
#define ABSENT SIZE_MAX

/* 0, 1, ..., count - 1 */
size_t *new_positions(Call *call, size_t count);
/* Positions as the language counts them: from 1, and NA for ABSENT. */
Value *new_indices(Call *call, const size_t *positions, size_t count);

/* Elements by position, without attributes. */
Value *new_picked(Call *call, const Value *x, const size_t *positions, size_t count);
/* As x[positions]: with names, levels and the shape of a one-way table. */
Value *new_subset(Call *call, const Value *x, const size_t *positions, size_t count);
/* As x[positions, , drop = FALSE], for a matrix or a data frame; otherwise as new_subset. */
Value *new_rows(Call *call, const Value *x, const size_t *positions, size_t count);
/* The elements without any attribute. It is x itself when x has none, so it must not be changed. */
Value *without_attributes(Call *call, Value *x);
