/* Tests of association between two samples of one length. */
#pragma once

#include "estimators/inference/hypothesis.h"

/* The interval, from Fisher's z, needs more than three pairs. */
Status pearson_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict);
/* The statistic is the number of concordant pairs when the test is exact, and otherwise a z. */
Status kendall_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict);
/* The statistic is the sum of squared differences in rank. */
Status spearman_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict);
