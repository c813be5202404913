/* Decides whether the difference in one measure is more than chance. */
#pragma once

#include "harness/diff/result.h"

#define DIFF_ROUNDING_ERROR 1e-9

/* Sets the difference from the two sides, taken as independent. */
void contrast_set_independent(Contrast *contrast);
/* Sets `limit` and `changed`. `chance` is that of a false alarm. */
void contrast_judge(Contrast *contrast, double chance, double tolerance);
/* The difference over its limit, for ranking. */
double contrast_strength(const Contrast *contrast);
