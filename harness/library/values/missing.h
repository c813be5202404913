/* Finding NA and NaN. */
#pragma once

#include "harness/language/builtin.h"

/* Whether element i of a uniform vector is NA or NaN. */
bool element_missing(const Value *x, size_t i);
/* Whether a numeric value holds one in any active lane; false for any other value. */
bool any_lane_missing(const Call *call, const Value *x);
/* Where NA meets NaN, the compiler's order of operands decides which survives, and that differs between a
 * batch's loops and a single lane's. So a batch in which this value has either must go lane by lane. */
bool batch_has_missing(const Call *call, const Value *x);
/* x with NA for each NaN, of which a factor would make a level. */
Value *nan_as_na(Call *call, Value *x);
