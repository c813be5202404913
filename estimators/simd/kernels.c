#include "estimators/simd/kernels.h"

#include <string.h>

/* path/table.c defines one each time it is built. */
extern const Kernels kernels_portable, kernels_avx2, kernels_avx512;

static bool is_wanted(const Kernels *kernels, const char *name) {
    return !name || strcmp(name, kernels->name) == 0;
}

const Kernels *kernels_select(const char *name) {
#ifdef __x86_64__
    bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    if (has_avx512 && is_wanted(&kernels_avx512, name)) return &kernels_avx512;
    if (__builtin_cpu_supports("avx2") && is_wanted(&kernels_avx2, name)) return &kernels_avx2;
#endif
    return is_wanted(&kernels_portable, name) ? &kernels_portable : NULL;
}
