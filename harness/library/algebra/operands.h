/* Reading the arguments of linear algebra. Each function fails the call and gives NULL for a bad one. */
#pragma once

#include "harness/language/builtin.h"

/* Numbers as they are, or a data frame as a matrix. */
Value *arg_matrix(Call *call, size_t position);
/* A square matrix, or one number. */
Value *arg_square(Call *call, size_t position);
/* A uniform matrix without NA or infinities, and with at least one element. */
Value *arg_finite_matrix(Call *call, size_t position);

/* result[columns * rows] = the transpose of x[rows * columns]. GSL stores by row, so this converts either
 * way. */
double *transpose_into(double *result, const double *x, size_t rows, size_t columns);
double *new_transposed(Call *call, const double *x, size_t rows, size_t columns);
