/* For samplers that take or give many points at once, as a matrix with a row for each. */
#pragma once

#include "harness/language/builtin.h"

/* A vector or matrix of finite numbers, as a new matrix of the call's width with the same column names. */
Value *arg_points(Call *call, size_t position);

/* A user's function of one row of such a matrix. */
LaneFunction points_function(Call *call, Value *function, const Value *points, const char *role,
                             size_t length);

/* The rows of a matrix at which a logical vector is true. Their number may differ between lanes. */
Value *points_where(Call *call, Value *points, Value *wanted);

/* Whether the value is numbers, all finite. Otherwise its lanes fail with "NAME must be finite numbers". */
bool require_finite(Call *call, const Value *value, const char *name);
