/* Matching and ordering elements of any type, and the factors that come of it. */
#pragma once

#include "harness/language/builtin.h"
#include "harness/library/values/subsets.h"

/* For each element of x (in every lane), its first position in the uniform `table`, or ABSENT. Both hold
 * numbers, or strings, or are lists. */
size_t *match_positions(Call *call, const Value *x, const Value *table);
/* Numbers that sort as the uniform, atomic x does: strings by their bytes, and NaN for NA. */
const double *sort_keys(Call *call, const Value *x);
/* As as.factor. A vector other than a factor must be uniform. NULL when it fails the call. */
Value *as_factor(Call *call, Value *x);
void set_levels(Call *call, Value *codes, Value *levels, bool ordered);
