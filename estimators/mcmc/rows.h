/* Arithmetic for samplers on arrays laid out [rows][width], where a row holds one number for each chain.
 * Only the functions that take a mask spare the other lanes. One chain alone skips the vector kernels,
 * whose call would cost more than its work. */
#pragma once

#include "estimators/simd/kernels.h"

#include <math.h>
#include <string.h>

typedef double Row[LANES_MAX];

/* Where element i of a lane stands in an array of rows. */
static inline size_t rows_at(const Lanes *lanes, size_t i, size_t lane) {
    return i * lanes->width + lane_column(lanes->width, lane);
}

/* Sets aside the active lanes that are not in `keep`. Bring them back with lanes->active |= parked. */
static inline LaneMask lanes_park(Lanes *lanes, LaneMask keep) {
    LaneMask parked = lanes->active & ~keep;
    lanes->active &= keep;
    return parked;
}

static inline void rows_fill(const Lanes *lanes, double *result, double number, size_t rows) {
    for (size_t i = 0; i < rows * lanes->width; i++) result[i] = number;
}

static inline void rows_copy(const Lanes *lanes, double *result, const double *x, size_t rows) {
    memcpy(result, x, rows * lanes->width * sizeof *x);
}

static inline void rows_blend(const Lanes *lanes, double *result, const double *x, size_t rows,
                              LaneMask mask) {
    if (!mask) return;
    if (lanes->width > 1)
        lanes->kernels->blend(result, x, lanes->width, rows, lanes->width, mask);
    else
        for (size_t i = 0; i < rows; i++) result[i] = x[i];
}

static inline void rows_combine(const Lanes *lanes, BinaryKernel operation, double *result, const double *a,
                                const double *b, size_t rows) {
    size_t n = rows * lanes->width;
    if (n == 1 && operation == BINARY_ADD)
        *result = *a + *b;
    else if (n == 1 && operation == BINARY_SUBTRACT)
        *result = *a - *b;
    else if (n == 1 && operation == BINARY_MULTIPLY)
        *result = *a * *b;
    else
        lanes->kernels->binary[operation](result, a, 1, b, 1, n);
}

/* result = x * number */
static inline void rows_scale(const Lanes *lanes, double *result, const double *x, double number,
                              size_t rows) {
    lanes->kernels->binary[BINARY_MULTIPLY](result, x, 1, &number, 0, rows * lanes->width);
}

/* result = a * b + c */
static inline void rows_multiply_add(const Lanes *lanes, double *result, const double *a, const double *b,
                                     const double *c, size_t rows) {
    if (lanes->width > 1)
        lanes->kernels->multiply_add(result, a, 1, b, 1, c, 1, rows * lanes->width);
    else
        for (size_t i = 0; i < rows; i++) result[i] = a[i] * b[i] + c[i];
}

/* result = factor * x, where the factor is one row. */
static inline void rows_stretch(const Lanes *lanes, double *result, const double *factor, const double *x,
                                size_t rows) {
    for (size_t i = 0; i < rows * lanes->width; i += lanes->width)
        rows_combine(lanes, BINARY_MULTIPLY, result + i, factor, x + i, 1);
}

/* result += factor * x, where the factor is one row. */
static inline void rows_add_scaled(const Lanes *lanes, double *result, const double *factor, const double *x,
                                   size_t rows) {
    for (size_t i = 0; i < rows * lanes->width; i += lanes->width)
        rows_multiply_add(lanes, result + i, factor, x + i, result + i, 1);
}

/* One row: the inner product in each lane. */
static inline void rows_dot(const Lanes *lanes, double *result, const double *a, const double *b,
                            size_t rows) {
    rows_fill(lanes, result, 0, 1);
    for (size_t i = 0; i < rows * lanes->width; i += lanes->width)
        rows_multiply_add(lanes, result, a + i, b + i, result, 1);
}

/* log(exp(a) + exp(b)) */
static inline void row_log_sum(const Lanes *lanes, double *result, const double *a, const double *b) {
    Row gap;
    for (size_t j = 0; j < lanes->width; j++) gap[j] = -fabs(a[j] - b[j]);
    lanes->kernels->unary[UNARY_EXP](gap, gap, lanes->width);
    lanes->kernels->unary[UNARY_LOG1P](gap, gap, lanes->width);
    rows_combine(lanes, BINARY_MAX, result, a, b, 1);
    rows_combine(lanes, BINARY_ADD, result, result, gap, 1);
}

/* The active lanes in which a[lane] < b[lane]; a step of 0 makes an operand one number. NaN is not less. */
static inline LaneMask row_less(const Lanes *lanes, const double *a, size_t a_step, const double *b,
                                size_t b_step) {
    if (lanes->width == 1) return *a < *b ? lanes->active : 0;
    return lanes->kernels->below(a, a_step, b, b_step, lanes->width) & lanes->active;
}

static inline LaneMask row_below(const Lanes *lanes, const double *row, double bound) {
    return row_less(lanes, row, 1, &bound, 0);
}

static inline LaneMask row_above(const Lanes *lanes, const double *row, double bound) {
    return row_less(lanes, &bound, 0, row, 1);
}

/* Picks each active lane with probability min(1, exp(log_chance)). */
static inline LaneMask row_chance(const Lanes *lanes, const double *log_chance) {
    Row margin;
    lanes->kernels->exponential(lanes, margin, 1);
    rows_combine(lanes, BINARY_ADD, margin, margin, log_chance, 1);
    return row_above(lanes, margin, 0);
}

/* A count for each lane, stored by binary digit so that all lanes count at once. Starts as {0}. */
typedef struct {
    LaneMask digit[64];
} Tally;

static inline void tally_add(Tally *tally, LaneMask lanes) {
    for (LaneMask *digit = tally->digit; lanes; digit++) {
        *digit ^= lanes;
        lanes &= ~*digit;
    }
}

static inline double tally_count(const Tally *tally, size_t lane) {
    uint64_t count = 0;
    for (size_t i = 0; i < 64; i++) count |= (tally->digit[i] >> lane & 1) << i;
    return (double)count;
}
