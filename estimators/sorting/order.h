/* Sorting, order statistics, sample quantiles and ranks. Unless it says otherwise a function wants no NaN:
 * with one it still ends, but its result means nothing. */
#pragma once

#include "estimators/simd/kernels.h"

enum { QUANTILE_TYPE_DEFAULT = 7, QUANTILE_TYPE_MAX = 9 };

void order_sort(double *x, size_t n);
/* Sorts every column of x[rows][width] at once. Zeros may change sign, which order_sort never does. */
void order_sort_columns(const Kernels *kernels, double *x, size_t rows, size_t width);

/* These three rearrange x, take linear time and need n > 0. */

/* The k-th smallest, from 0. Afterwards nothing before x[k] is greater and nothing after it is less. */
double order_select(double *x, size_t n, size_t k);
double order_median(double *x, size_t n);
/* The quantile of type 1 to 9 of Hyndman and Fan (1996), for p from 0 to 1. */
double order_quantile(double *x, size_t n, double p, int type);

/* A quantile lies `weight` of the way from order statistic `low`, counted from 0, to the next one.
 * The weight is below 1, and is 0 where there is no next one. */
typedef struct {
    size_t low;
    double weight;
} QuantilePoint;

QuantilePoint order_quantile_point(size_t n, double p, int type);
QuantilePoint order_median_point(size_t n);
/* The quantile at a point: of x in any order, which is rearranged; and of sorted[0], sorted[step], ... */
double order_select_point(double *x, size_t n, QuantilePoint point);
double order_read_point(const double *sorted, size_t step, QuantilePoint point);

/* Rearranges `positions` so that key[positions[i]] ascends, NaN last, and ties keep their order.
 * `scratch` has room for n. */
void order_positions(const double *key, size_t *positions, size_t n, size_t *scratch);
