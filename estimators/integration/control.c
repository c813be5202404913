#include "estimators/integration/control.h"

#include "estimators/regression/least_squares.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double sum_of_squares(const double *x, size_t n) {
    return vector_dot_one(x, x, n);
}

/* The estimate is the intercept when the values are regressed on the controls less their means. */
static Status regress(double *x, size_t count, size_t terms, double *coefficients, ControlledMean *result) {
    double *y = x + terms * count, *fitted = y + count, *first_row = fitted + terms;
    if (least_squares(x, y, count, terms, fitted)) return "a control is constant, or depends on the others";
    memcpy(coefficients, fitted + 1, (terms - 1) * sizeof *fitted);

    first_row[0] = 1;
    matrix_solve_upper_transposed(x, count, terms, first_row, 1);
    result->estimate = fitted[0];
    result->df = (double)(count - terms);
    const double residual = sum_of_squares(y, count);
    result->se = sqrt(residual / result->df * sum_of_squares(first_row, terms));

    /* Below its first row, R times the coefficients holds what the controls explain. */
    double explained = 0;
    for (size_t i = 1; i < terms; i++) {
        double effect = 0;
        for (size_t k = i; k < terms; k++) effect += x[k * count + i] * fitted[k];
        explained += effect * effect;
    }
    result->reduction = (explained + residual) / (double)(count - 1) / (residual / result->df);
    return NULL;
}

Status control_variates(const double *values, const double *controls, const double *means, size_t count,
                        size_t columns, double *coefficients, ControlledMean *result) {
    const size_t terms = columns + 1;
    if (count <= terms) return "there must be at least two more values than controls";
    double *x = calloc((terms + 1) * count + 2 * terms, sizeof *x);
    if (!x) return "out of memory";
    for (size_t i = 0; i < count; i++) x[i] = 1;
    for (size_t k = 0; k < columns; k++)
        for (size_t i = 0; i < count; i++) x[(k + 1) * count + i] = controls[k * count + i] - means[k];
    memcpy(x + terms * count, values, count * sizeof *x);

    const Status status = isfinite(sum_of_squares(x, (terms + 1) * count))
                              ? regress(x, count, terms, coefficients, result)
                              : "a value, control or mean is missing, infinite or too large";
    free(x);
    return status;
}
