/* P-values adjusted for multiple comparisons. */
#pragma once

#include <stddef.h>

typedef enum {
    ADJUST_HOLM,
    ADJUST_HOCHBERG,
    ADJUST_HOMMEL,
    ADJUST_BONFERRONI,
    ADJUST_BENJAMINI_HOCHBERG,
    ADJUST_BENJAMINI_YEKUTIELI,
    ADJUST_NONE
} Adjustment;

/* p holds the `count` smallest of n p-values, ascending; the others are taken to be 1. */
void adjust_p_values(Adjustment method, const double *p, size_t count, size_t n, double *adjusted);
