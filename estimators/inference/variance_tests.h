/* Tests that compare variances, or compare means by analysis of variance. */
#pragma once

#include "estimators/inference/hypothesis.h"

/* The F test of the ratio of two variances. */
Status variance_ratio_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict);
/* Bartlett (1937): that all the groups have one variance. */
Status bartlett_test(const Observations *groups, size_t count, Verdict *verdict);
/* That all the groups have one mean; without equal variances, by Welch (1951). */
Status one_way_test(const Observations *groups, size_t count, bool equal_variances, Verdict *verdict);
