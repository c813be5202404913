/* Data whose rows are the units to resample: a vector, a matrix or a data frame. */
#pragma once

#include "harness/language/builtin.h"

/* Strings cannot be gathered across lanes. */
bool units_need_one_lane(const Value *data);
/* Fails the call unless the data have one of those forms, and at least two units. */
bool units_check(Call *call, const Value *data);
size_t units_count(const Value *data);
bool units_constant(const Value *data, size_t lane);
/* The units index[count][width], from 0. Their names are dropped, since those would differ between lanes. */
Value *units_gather(Call *call, const Value *data, const uint32_t *index, size_t count);
