/* Kernels over [rows][width]. Every column is folded from its first row to its last, whatever the width. */
#pragma once

#include "estimators/simd/path/elementwise.h"

static LaneMask truth_kernel(const double *row, size_t width, LaneMask *missing) {
    if (width == 1) {
        *missing = isnan(*row) != 0;
        return fabs(*row) > 0;
    }
    LaneMask truth = 0, nan = 0;
    for (size_t j = 0; j < width; j += VECTOR_SIZE) {
        Vector x = load(row + j, VECTOR_SIZE);
        truth |= (LaneMask)mask_bits(is_true(x)) << j;
        nan |= (LaneMask)mask_bits(is_nan(x)) << j;
    }
    *missing = nan;
    return truth;
}

static LaneMask below_kernel(const double *a, size_t a_step, const double *b, size_t b_step, size_t width) {
    Operand left = operand(a, a_step), right = operand(b, b_step);
    LaneMask below = 0;
    for (size_t j = 0; j < width; j += VECTOR_SIZE)
        below |=
            (LaneMask)mask_bits(less(operand_at(left, j, VECTOR_SIZE), operand_at(right, j, VECTOR_SIZE)))
            << j;
    return below;
}

static void shelve_kernel(double *target, const double *row, size_t width) {
    if ((uintptr_t)target % sizeof(Vector))
        memcpy(target, row, width * sizeof *row);
    else
        for (size_t j = 0; j < width; j += VECTOR_SIZE)
            store_uncached(target + j, load(row + j, VECTOR_SIZE));
}

static void blend_kernel(double *target, const double *source, size_t source_width, size_t rows, size_t width,
                         LaneMask mask) {
    if (width == 1) {
        if (mask && rows) memmove(target, source, rows * sizeof *target);
        return;
    }
    for (size_t i = 0; i < rows; i++, target += width, source += source_width) {
        Operand from = operand(source, source_width > 1);
        for (size_t j = 0; j < width; j += VECTOR_SIZE) {
            Vector old = load(target + j, VECTOR_SIZE);
            store(target + j, pick(mask_of_bits(mask >> j), operand_at(from, j, VECTOR_SIZE), old),
                  VECTOR_SIZE);
        }
    }
}

typedef double Pair __attribute__((vector_size(16)));

/* Plain loads: the gather instructions are no faster, and far slower on some processors. */
static void gather_kernel(double *result, const double *x, size_t x_width, const uint32_t *index, size_t rows,
                          size_t width) {
    if (x_width == 1) {
#pragma GCC unroll 8
        for (size_t i = 0; i < rows * width; i++) result[i] = x[index[i]];
        return;
    }
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < width; j += LANES_STEP, result += LANES_STEP, index += LANES_STEP) {
            const double *columns = x + j;
#pragma GCC unroll 4
            for (size_t k = 0; k < LANES_STEP; k += 2) {
                Pair pair = {columns[index[k] * width + k], columns[index[k + 1] * width + k + 1]};
                memcpy(result + k, &pair, sizeof pair);
            }
        }
}

/* Neighbouring columns that fill one vector, or the only column. */
typedef struct {
    const double *top;
    size_t rows, width, count;
} Columns;

INLINE Vector columns_row(Columns x, size_t i) {
    return load(x.top + i * x.width, x.count);
}

INLINE void fold(Vector (*function)(Columns), double *result, const double *x, size_t rows, size_t width) {
    if (width == 1) {
        *result = function((Columns){x, rows, 1, 1})[0];
        return;
    }
    for (size_t j = 0; j < width; j += VECTOR_SIZE)
        store(result + j, function((Columns){x + j, rows, width, VECTOR_SIZE}), VECTOR_SIZE);
}

#define FOLD(name)                                                                                           \
    static void name##_kernel(double *result, const double *x, size_t rows, size_t width) {                  \
        fold(name##_of, result, x, rows, width);                                                             \
    }

/* The NaN with the larger payload, so that NA outranks NaN as it does in R. `worst` is a NaN. */
INLINE Vector worse_nan(Vector worst, Vector x) {
    const uint64_t payload = ((uint64_t)1 << 51) - 1;
    Words one = (Words)splat(1);
    Vector old = (Vector)(((Words)worst & payload) | one), new = (Vector)(((Words)x & payload) | one);
    return pick(is_nan(x) & less(old, new), x, worst);
}

static Vector worst_nan(Columns x) {
    Vector worst = splat(NAN);
    for (size_t i = 0; i < x.rows; i++) worst = worse_nan(worst, columns_row(x, i));
    return worst;
}

INLINE Vector settle_fold(Vector result, Columns x) {
    return RARELY(any(is_nan(result))) ? pick(is_nan(result), worst_nan(x), result) : result;
}

/* A running sum with the rounding errors made so far (Sum2 of Ogita, Rump and Oishi 2005). */
typedef struct {
    Vector sum, error;
} Total;

INLINE Total total_add(Total total, Vector x) {
    Vector sum = total.sum + x, taken = sum - total.sum;
    Vector lost = add_aside(subtract_aside(total.sum, sum - taken), subtract_aside(x, taken));
    return (Total){sum, total.error + lost};
}

INLINE Vector total_value(Total total) {
    return pick(is_finite(total.sum), total.sum + total.error, total.sum);
}

INLINE Total total_of(Columns x, double scale) {
    Total total = {splat(0), splat(0)};
    for (size_t i = 0; i < x.rows; i++) total = total_add(total, columns_row(x, i) * scale);
    return total;
}

INLINE Vector high_half(Vector x) {
    return (Vector)((Words)x & ~(((uint64_t)1 << 27) - 1));
}

/* Corrects a first quotient by its remainder, which products of half-length numbers give exactly. */
INLINE Vector total_divide(Total total, size_t count) {
    Vector n = splat((double)count), inverse = splat(1 / (double)count), quotient = total.sum * inverse;
    Vector high = high_half(quotient), low = quotient - high, n_high = high_half(n), n_low = n - n_high;
    Vector remainder = total.sum - high * n_high - high * n_low - low * n_high - low * n_low;
    return pick(is_finite(quotient), quotient + (remainder + total.error) * inverse, quotient);
}

/* Partial sums can overflow though the result does not, so this adds again on a smaller scale. */
static Vector mend_sum(Vector result, Columns x, size_t divisor) {
    Vector again = total_divide(total_of(x, 0x1p-64), divisor) * 0x1p64;
    return settle_fold(pick(is_finite(result), result, again), x);
}

INLINE Vector sum_of(Columns x) {
    Total total = total_of(x, 1);
    Vector sum = total.sum + total.error;
    return RARELY(!all(is_finite(sum))) ? mend_sum(sum, x, 1) : sum;
}

INLINE Vector mean_of(Columns x) {
    Vector mean = total_divide(total_of(x, 1), x.rows);
    return RARELY(!all(is_finite(mean))) ? mend_sum(mean, x, x.rows) : mean;
}

INLINE Vector variance_about(Vector mean, Columns x) {
    if (x.rows < 2) return worst_nan(x);
    Total squares = {splat(0), splat(0)};
    for (size_t i = 0; i < x.rows; i++) {
        Vector deviation = columns_row(x, i) - mean;
        squares = total_add(squares, deviation * deviation);
    }
    return settle_fold(total_divide(squares, x.rows - 1), x);
}

INLINE Vector variance_of(Columns x) {
    return variance_about(mean_of(x), x);
}

INLINE Vector extreme_of(Columns x, bool largest) {
    Vector extreme = splat(largest ? -INFINITY : INFINITY);
    Mask nan = mask_of_bits(0);
    for (size_t i = 0; i < x.rows; i++) {
        Vector row = columns_row(x, i);
        extreme = pick(largest ? less(extreme, row) : less(row, extreme), row, extreme);
        nan |= is_nan(row);
    }
    return RARELY(any(nan)) ? pick(nan, worst_nan(x), extreme) : extreme;
}

INLINE Vector min_of(Columns x) {
    return extreme_of(x, false);
}

INLINE Vector max_of(Columns x) {
    return extreme_of(x, true);
}

FOLD(sum)
FOLD(mean)
FOLD(variance)
FOLD(min)
FOLD(max)

INLINE void accumulate(double *result, Columns x) {
    Total total = {splat(0), splat(0)};
    Vector worst = splat(NAN);
    for (size_t i = 0; i < x.rows; i++) {
        Vector row = columns_row(x, i);
        total = total_add(total, row);
        Vector sum = total.sum + total.error;
        if (RARELY(any(is_nan(sum)))) {
            worst = worse_nan(worst, row);
            sum = total_value(total);
            sum = pick(is_nan(sum), worst, sum);
        }
        store(result + i * x.width, sum, x.count);
    }
}

static void cumsum_kernel(double *result, const double *x, size_t rows, size_t width) {
    if (width == 1) {
        accumulate(result, (Columns){x, rows, 1, 1});
        return;
    }
    for (size_t j = 0; j < width; j += VECTOR_SIZE)
        accumulate(result + j, (Columns){x + j, rows, width, VECTOR_SIZE});
}
