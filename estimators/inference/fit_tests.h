/* Tests of a sample's distribution. Each sample is sorted. */
#pragma once

#include "estimators/inference/hypothesis.h"

/* Kolmogorov's test, given the hypothesised distribution function at each observation. */
Status kolmogorov_test(Observations sorted, const double *probabilities, const Hypothesis *hypothesis,
                       Verdict *verdict);
/* Smirnov's test of two samples. When exact, it is conditional on the ties. */
Status smirnov_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict);
/* The Shapiro-Wilk test of normality, by Royston (1995), Remark AS R94. */
Status shapiro_wilk_test(Observations sorted, Verdict *verdict);
