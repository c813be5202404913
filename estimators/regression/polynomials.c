#include "estimators/regression/polynomials.h"

#include "estimators/regression/matrix.h"

#include <math.h>

Status orthonormal_polynomials(const double *x, size_t n, size_t basis, size_t degree, double *result) {
    double mean = 0;
    for (size_t i = 0; i < basis; i++) mean += x[i] / (double)basis;
    for (size_t i = 0; i < n; i++) result[i] = 1 / sqrt((double)basis);
    for (size_t d = 1; d <= degree; d++) {
        double *column = result + d * n, before, after, overlap;
        for (size_t i = 0; i < n; i++) column[i] = (x[i] - mean) * result[(d - 1) * n + i];
        vector_dot(&before, column, column, basis, 1);
        /* Only the last two overlap in exact arithmetic; the others remove rounding errors. */
        for (size_t k = d; k-- > 0;) {
            vector_dot(&overlap, column, result + k * n, basis, 1);
            vector_subtract_multiple(column, &overlap, result + k * n, n, 1);
        }
        vector_dot(&after, column, column, basis, 1);
        if (!(after > 1e-20 * before)) return "'degree' must be less than the number of unique points";
        for (size_t i = 0; i < n; i++) column[i] /= sqrt(after);
    }
    return NULL;
}
