/* The kernels' functions of one number. They have the same bits on every machine; the C library's need not.
 */
#pragma once

#include "estimators/simd/kernels.h"

static inline double scalar_apply(const Lanes *lanes, UnaryKernel function, double x) {
    lanes->kernels->unary[function](&x, &x, 1);
    return x;
}
