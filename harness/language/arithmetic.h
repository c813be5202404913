/* Elementwise work on numbers, with R's recycling. */
#pragma once

#include "harness/language/builtin.h"

#include <math.h>

/* a OP b for uniform or wide numeric values, with the attributes that R would keep. */
Value *call_binary(Call *call, BinaryKernel operation, Value *a, Value *b);

/* How many numbers from:to holds. R forgives the same rounding. */
static inline double range_length(double from, double to) {
    return floor(fabs(to - from) + 1 + 1.1920928955078125e-07);
}
