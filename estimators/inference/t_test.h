/* Student's t-test, and its form for unequal variances (Welch 1947), across lanes. */
#pragma once

#include "estimators/inference/hypothesis.h"
#include "estimators/simd/kernels.h"

typedef struct {
    const double *x, *y; /* [count][width], without NaN; y is NULL for one sample */
    size_t x_count, y_count;
    const double *null_value; /* [width] */
    Alternative alternative;
    double level;
    bool equal_variances;
} TTest;

/* The caller's arrays. Each is [width], but `interval` is [2][width] and `means` has a row for each sample.
 * `interval` may be NULL. */
typedef struct {
    double *statistic, *df, *p_value, *interval, *means, *standard_error;
} TTestResult;

/* Fails the lanes whose data are too few, constant or infinite. */
void t_test(Lanes *lanes, const TTest *test, const TTestResult *result);
