#include "estimators/regression/matrix.h"

#include <math.h>
#include <string.h>

/* Unrolled, so that the compiler keeps a step of lanes in vector registers. */
#define FOR_STEP(k) _Pragma("GCC unroll 8") for (size_t k = 0; (k) < LANES_STEP; (k)++)

/* Strides count doubles. `a` is one number an element where `a_uniform`; `b` is always wide. */
static inline void strided_dot(double *result, const double *a, size_t a_stride, bool a_uniform,
                               const double *b, size_t b_stride, size_t n, size_t width) {
    for (size_t lane = 0; lane < width; lane += LANES_STEP) {
        double sum[LANES_STEP] = {0};
        for (size_t i = 0; i < n; i++) {
            const double *left = a + i * a_stride, *right = b + i * b_stride + lane;
            FOR_STEP(k) sum[k] += left[a_uniform ? 0 : lane + k] * right[k];
        }
        FOR_STEP(k) result[lane + k] = sum[k];
    }
}

static double narrow_dot(const double *a, size_t a_stride, const double *b, size_t b_stride, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += a[i * a_stride] * b[i * b_stride];
    return sum;
}

double vector_dot_one(const double *a, const double *b, size_t n) {
    return narrow_dot(a, 1, b, 1, n);
}

void vector_dot(double *result, const double *a, const double *b, size_t n, size_t width) {
    if (width == 1)
        *result = narrow_dot(a, 1, b, 1, n);
    else
        strided_dot(result, a, width, false, b, width, n, width);
}

static inline void subtract_step(double *restrict y, const double *restrict factor, size_t factor_step,
                                 const double *restrict x) {
    FOR_STEP(k) y[k] -= factor[k * factor_step] * x[k];
}

void vector_subtract_multiple(double *y, const double *factor, const double *x, size_t n, size_t width) {
    if (width == 1) {
        size_t i = 0;
        for (; i + LANES_STEP <= n; i += LANES_STEP) subtract_step(y + i, factor, 0, x + i);
        for (; i < n; i++) y[i] -= *factor * x[i];
        return;
    }
    for (size_t i = 0; i < n * width; i += width)
        for (size_t lane = 0; lane < width; lane += LANES_STEP)
            subtract_step(y + i + lane, factor + lane, 1, x + i + lane);
}

/* The distances, in doubles, to the next row and the next column of the operand as it is used. */
static size_t row_stride(MatrixView m) {
    return (m.transposed ? m.rows : 1) * m.width;
}

static size_t column_stride(MatrixView m) {
    return (m.transposed ? 1 : m.rows) * m.width;
}

/* Walks down the columns of `a`, which suits the cache, and adds the terms in the same order as a dot. */
static void narrow_column_product(double *result, MatrixView a, const double *b, size_t b_stride) {
    memset(result, 0, a.rows * sizeof *result);
    for (size_t k = 0; k < a.columns; k++) {
        const double factor = -b[k * b_stride];
        vector_subtract_multiple(result, &factor, a.numbers + k * a.rows, a.rows, 1);
    }
}

void matrix_product(double *result, MatrixView a, MatrixView b, size_t width) {
    const size_t rows = a.transposed ? a.columns : a.rows, inner = a.transposed ? a.rows : a.columns;
    const size_t columns = b.transposed ? b.rows : b.columns;
    const size_t a_stride = column_stride(a), b_stride = row_stride(b);
    for (size_t j = 0; j < columns; j++) {
        const double *right = b.numbers + j * column_stride(b);
        if (width == 1 && !a.transposed && rows >= LANES_STEP) {
            narrow_column_product(result + j * rows, a, right, b_stride);
            continue;
        }
        for (size_t i = 0; i < rows; i++) {
            const double *left = a.numbers + i * row_stride(a);
            double *cell = result + (j * rows + i) * width;
            if (a.width == 1 && b.width == 1) {
                const double sum = narrow_dot(left, a_stride, right, b_stride, inner);
                for (size_t lane = 0; lane < width; lane++) cell[lane] = sum;
            } else if (a.width == 1) {
                strided_dot(cell, left, a_stride, true, right, b_stride, inner, width);
            } else if (b.width == 1) {
                strided_dot(cell, right, b_stride, true, left, a_stride, inner, width);
            } else {
                strided_dot(cell, left, a_stride, false, right, b_stride, inner, width);
            }
        }
    }
}

LaneMask matrix_cholesky(double *a, size_t n, size_t width) {
    LaneMask failed = 0;
    for (size_t j = 0; j < n; j++) {
        double *column = a + j * n * width, *diagonal = column + j * width, squares[LANES_MAX];
        matrix_solve_upper_transposed(a, n, j, column, width);
        vector_dot(squares, column, column, j, width);
        for (size_t lane = 0; lane < width; lane++) {
            const double pivot = diagonal[lane] - squares[lane];
            if (!(pivot > 0)) failed |= lane_bit(lane);
            diagonal[lane] = sqrt(pivot);
        }
        memset(diagonal + width, 0, (n - j - 1) * width * sizeof *a);
    }
    return failed;
}

void matrix_solve_upper(const double *r, size_t stride, size_t n, double *b, size_t width) {
    for (size_t j = n; j-- > 0;) {
        const double *column = r + j * stride * width;
        for (size_t k = j * width; k < (j + 1) * width; k++) b[k] /= column[k];
        vector_subtract_multiple(b, b + j * width, column, j, width);
    }
}

void matrix_solve_upper_transposed(const double *r, size_t stride, size_t n, double *b, size_t width) {
    for (size_t j = 0; j < n; j++) {
        const double *column = r + j * stride * width;
        double known[LANES_MAX];
        vector_dot(known, column, b, j, width);
        for (size_t lane = 0, k = j * width; lane < width; lane++, k++)
            b[k] = (b[k] - known[lane]) / column[k];
    }
}

void matrix_cholesky_inverse(double *inverse, const double *r, size_t stride, size_t n, size_t width) {
    for (size_t j = 0; j < n; j++) {
        double *column = inverse + j * n * width;
        memset(column, 0, n * width * sizeof *column);
        for (size_t lane = 0; lane < width; lane++) column[j * width + lane] = 1;
        matrix_solve_upper_transposed(r, stride, n, column, width);
        matrix_solve_upper(r, stride, n, column, width);
        /* Mirrored, so that the result is symmetric to the last bit. */
        for (size_t i = 0; i < j; i++)
            memcpy(inverse + (i * n + j) * width, column + i * width, width * sizeof *column);
    }
}
