#include "estimators/regression/least_squares.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t reflector_count(const Qr *qr) {
    if (qr->columns < qr->rows) return qr->columns;
    return qr->rows ? qr->rows - 1 : 0;
}

/* y -= v (v'y) / v[0], for the k-th reflector v. */
static void reflect(const Qr *qr, size_t k, double *y) {
    const size_t width = qr->width, below = qr->rows - k - 1;
    const double *head = qr->leading + k * width, *tail = qr->matrix + (k * qr->rows + k + 1) * width;
    double factor[LANES_MAX];
    y += k * width;
    vector_dot(factor, tail, y + width, below, width);
    for (size_t lane = 0; lane < width; lane++) {
        factor[lane] = head[lane] == 0 ? 0 : y[lane] + factor[lane] / head[lane];
        y[lane] -= factor[lane] * head[lane];
    }
    vector_subtract_multiple(y + width, factor, tail, below, width);
}

/* Turns column k, whose sum of squares from the diagonal down is given, into its reflector. */
static void make_reflector(const Qr *qr, size_t k, const double *squares) {
    const size_t width = qr->width;
    double *diagonal = qr->matrix + (k * qr->rows + k) * width, scale[LANES_MAX];
    for (size_t lane = 0; lane < width; lane++) {
        const double norm = diagonal[lane] < 0 ? -sqrt(squares[lane]) : sqrt(squares[lane]);
        scale[lane] = norm == 0 ? 0 : 1 / norm;
        qr->leading[k * width + lane] = norm == 0 ? 0 : 1 + diagonal[lane] * scale[lane];
        diagonal[lane] = -norm;
    }
    for (size_t i = 1; i < qr->rows - k; i++)
        for (size_t lane = 0; lane < width; lane++) diagonal[i * width + lane] *= scale[lane];
}

void qr_decompose(const Qr *qr, double tolerance, size_t *independent) {
    const size_t n = qr->rows, width = qr->width, steps = qr->columns < n ? qr->columns : n;
    for (size_t lane = 0; lane < width; lane++) independent[lane] = steps;
    memset(qr->leading, 0, qr->columns * width * sizeof *qr->leading);
    for (size_t k = 0; k < steps; k++) {
        double *column = qr->matrix + k * n * width, explained[LANES_MAX], left[LANES_MAX];
        vector_dot(explained, column, column, k, width);
        vector_dot(left, column + k * width, column + k * width, n - k, width);
        for (size_t lane = 0; lane < width; lane++)
            if (!(left[lane] > tolerance * tolerance * (explained[lane] + left[lane])) &&
                k < independent[lane])
                independent[lane] = k;
        if (k == reflector_count(qr)) break;
        make_reflector(qr, k, left);
        for (size_t j = k + 1; j < qr->columns; j++) reflect(qr, k, qr->matrix + j * n * width);
    }
}

void qr_apply_transposed(const Qr *qr, double *y) {
    for (size_t k = 0; k < reflector_count(qr); k++) reflect(qr, k, y);
}

void qr_apply(const Qr *qr, double *y) {
    for (size_t k = reflector_count(qr); k-- > 0;) reflect(qr, k, y);
}

void qr_coefficients(const Qr *qr, double *y, double *coefficients) {
    qr_apply_transposed(qr, y);
    memcpy(coefficients, y, qr->columns * qr->width * sizeof *y);
    matrix_solve_upper(qr->matrix, qr->rows, qr->columns, coefficients, qr->width);
}

void qr_residuals(const Qr *qr, double *effects) {
    memset(effects, 0, qr->columns * qr->width * sizeof *effects);
    qr_apply(qr, effects);
}

Status least_squares(double *x, double *y, size_t rows, size_t columns, double *coefficients) {
    if (rows < columns) return "there are fewer observations than coefficients";
    const Qr qr = {x, malloc((columns + 1) * sizeof(double)), rows, columns, 1};
    if (!qr.leading) return "out of memory";
    size_t independent;
    qr_decompose(&qr, QR_TOLERANCE, &independent);
    if (independent == columns) {
        qr_coefficients(&qr, y, coefficients);
        qr_residuals(&qr, y);
    }
    free(qr.leading);
    return independent == columns ? NULL : "the design is singular: a column depends on the others";
}
