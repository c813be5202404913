/* Finding NA and NaN. */
#pragma once

#include "harness/language/builtin.h"

/* Whether element i of a uniform vector is NA or NaN. */
bool element_missing(const Value *x, size_t i);
/* Whether a numeric value holds one in any active lane; false for any other value. */
bool any_lane_missing(const Call *call, const Value *x);
