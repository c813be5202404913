/* Dense linear algebra across lanes. A matrix is stored by column and each of its elements is a row of
 * `width` lanes, so width 1 is an ordinary matrix as R stores it. Sums run in index order at every width.
 * These are written here because GSL's routines take one matrix at a time. */
#pragma once

#include "estimators/simd/lanes.h"

/* result[width] = the sum of a[i] * b[i] over n elements. */
void vector_dot(double *result, const double *a, const double *b, size_t n, size_t width);
/* The same at width 1. */
double vector_dot_one(const double *a, const double *b, size_t n);
/* y[i] -= factor * x[i], with a factor for each lane. The arrays do not overlap. */
void vector_subtract_multiple(double *y, const double *factor, const double *x, size_t n, size_t width);

/* An operand of a product. Its own width is 1 or the product's. `rows` and `columns` are as stored. */
typedef struct {
    const double *numbers;
    size_t rows, columns, width;
    bool transposed;
} MatrixView;

/* result = a b. The inner sizes must agree. */
void matrix_product(double *result, MatrixView a, MatrixView b, size_t width);

/* Replaces a symmetric n by n matrix, of which the upper triangle is read, by the upper triangular R with
 * R'R = A. Returns the columns of the width in which it is not positive definite, so 0 for success. */
LaneMask matrix_cholesky(double *a, size_t n, size_t width);

/* In these, R is the leading n by n upper triangle of a matrix with `stride` rows. */

/* Replaces b by the x with R x = b, or R'x = b. */
void matrix_solve_upper(const double *r, size_t stride, size_t n, double *b, size_t width);
void matrix_solve_upper_transposed(const double *r, size_t stride, size_t n, double *b, size_t width);
/* The n by n inverse of R'R. */
void matrix_cholesky_inverse(double *inverse, const double *r, size_t stride, size_t n, size_t width);
