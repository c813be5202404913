/* Least squares by Householder's QR decomposition, across lanes and in the layout of matrix.h.
 * Golub and Van Loan (2013), Matrix Computations, 4th edition, sections 5.2 and 5.3. */
#pragma once

#include "estimators/regression/matrix.h"
#include "estimators/status.h"

/* A column depends on those before it when they leave less than this share of its norm, as in R's lm. */
#define QR_TOLERANCE 1e-7

/* The compact form that R's qr() returns. R is the upper triangle of `matrix`; the k-th reflector is
 * leading[k] followed by column k below the diagonal. The caller owns both arrays. */
typedef struct {
    double *matrix;  /* [rows * columns][width] */
    double *leading; /* [columns][width] */
    size_t rows, columns, width;
} Qr;

/* Decomposes qr->matrix in place, without pivoting. independent[width] receives the number of columns before
 * the first that depends on earlier ones, so qr->columns at full rank. */
void qr_decompose(const Qr *qr, double tolerance, size_t *independent);
/* Replace y[rows][width] by Q'y and by Q y. */
void qr_apply_transposed(const Qr *qr, double *y);
void qr_apply(const Qr *qr, double *y);
/* At full rank: replaces y by Q'y and writes coefficients[columns][width]. */
void qr_coefficients(const Qr *qr, double *y, double *coefficients);
/* Replaces Q'y by the residuals. */
void qr_residuals(const Qr *qr, double *effects);

/* One replicate's fit of y[rows] on x[rows * columns]. It replaces y by the residuals and the upper triangle
 * of x by R, so matrix_cholesky_inverse(v, x, rows, columns, 1) then gives the inverse of X'X. */
Status least_squares(double *x, double *y, size_t rows, size_t columns, double *coefficients);
