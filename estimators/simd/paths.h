/* The tables that path/table.c defines, one each time it is built. Others reach them by kernels_select. */
#pragma once

#include "estimators/simd/kernels.h"

extern const Kernels kernels_portable, kernels_avx2, kernels_avx512;
