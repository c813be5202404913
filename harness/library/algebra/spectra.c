/* Eigenvalues and singular values. */
#include "harness/library/algebra/operands.h"

#include <float.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

/* A vector's sign is arbitrary, so one is fixed: that of its first element that is clearly not zero. */
static bool leads_negative(const double *vector, size_t n) {
    size_t i = 0;
    while (i + 1 < n && fabs(vector[i]) < 1e-8) i++;
    return vector[i] < 0;
}

static void negate(double *vector, size_t n) {
    for (size_t i = 0; i < n; i++) vector[i] = -vector[i];
}

static bool is_symmetric(const double *a, size_t n) {
    double difference = 0, size = 0;
    for (size_t k = 0; k < n * n; k++) {
        difference += fabs(a[k] - a[k % n * n + k / n]);
        size += fabs(a[k]);
    }
    return difference <= 100 * DBL_EPSILON * size;
}

/* `a` and `vectors` are stored by row. Only the lower triangle is read. */
static Status symmetric_eigen(double *a, size_t n, double *values, double *vectors) {
    gsl_eigen_symmv_workspace *space = gsl_eigen_symmv_alloc(n);
    if (!space) return "out of memory";
    for (size_t k = 0; k < n * n; k++)
        if (k % n > k / n) a[k] = a[k % n * n + k / n];
    gsl_matrix_view matrix = gsl_matrix_view_array(a, n, n), v = gsl_matrix_view_array(vectors, n, n);
    gsl_vector_view lambda = gsl_vector_view_array(values, n);
    const int code = gsl_eigen_symmv(&matrix.matrix, &lambda.vector, &v.matrix, space);
    gsl_eigen_symmv_sort(&lambda.vector, &v.matrix, GSL_EIGEN_SORT_VAL_DESC);
    gsl_eigen_symmv_free(space);
    return code ? "the eigenvalues did not converge" : NULL;
}

static Status general_eigen(Call *call, double *a, size_t n, double *values, double *vectors) {
    double *pairs = call_scratch(call, n * (n + 1), 2 * sizeof *pairs);
    gsl_eigen_nonsymmv_workspace *space = gsl_eigen_nonsymmv_alloc(n);
    if (!space) return "out of memory";
    gsl_matrix_view matrix = gsl_matrix_view_array(a, n, n);
    gsl_vector_complex_view lambda = gsl_vector_complex_view_array(pairs, n);
    gsl_matrix_complex_view v = gsl_matrix_complex_view_array(pairs + 2 * n, n, n);
    const int code = gsl_eigen_nonsymmv(&matrix.matrix, &lambda.vector, &v.matrix, space);
    gsl_eigen_nonsymmv_free(space);
    if (code) return "the eigenvalues did not converge";
    gsl_eigen_nonsymmv_sort(&lambda.vector, &v.matrix, GSL_EIGEN_SORT_ABS_DESC);
    for (size_t i = 0; i < n; i++) {
        if (fabs(pairs[2 * i + 1]) > 10 * DBL_EPSILON * fabs(pairs[2 * i]))
            return "the eigenvalues are complex, which is not supported";
        values[i] = pairs[2 * i];
    }
    for (size_t k = 0; k < n * n; k++) vectors[k] = pairs[2 * (n + k)];
    return NULL;
}

static Value *eigen(Call *call) {
    const Value *x = arg_square(call, 0) ? arg_finite_matrix(call, 0) : NULL;
    bool only_values;
    if (!x || !arg_flag(call, 2, &only_values)) return NULL;
    const size_t n = value_rows(x);
    bool symmetric = is_symmetric(x->numbers, n);
    if (call->args[1] && !arg_flag(call, 1, &symmetric)) return NULL;
    Value *values = new_vector(call, TYPE_NUMBER, n), *vectors = new_matrix(call, n, n);
    double *a = new_transposed(call, x->numbers, n, n), *by_row = call_scratch(call, n * n, sizeof *by_row);
    const Status status = symmetric ? symmetric_eigen(a, n, values->numbers, by_row)
                                    : general_eigen(call, a, n, values->numbers, by_row);
    if (status) return call_fail(call, "%s", status);
    transpose_into(vectors->numbers, by_row, n, n);
    for (double *v = vectors->numbers; v < vectors->numbers + n * n; v += n)
        if (leads_negative(v, n)) negate(v, n);
    return NEW_LIST(call, {"values", values}, {"vectors", only_values ? value_null() : vectors});
}

/* The first `count` columns; a null pointer for none. */
static Value *new_leading_columns(Call *call, const double *x, size_t rows, size_t count) {
    if (!count) return NULL;
    Value *matrix = new_numbers(call, x, rows * count);
    set_dim(call, matrix, rows, count);
    return matrix;
}

static Value *svd(Call *call) {
    const Value *x = arg_finite_matrix(call, 0);
    if (!x) return NULL;
    /* GSL wants a tall matrix by row, and a flat one by column is just that. */
    const size_t rows = value_rows(x), columns = value_columns(x);
    const bool flat = rows < columns;
    const size_t m = flat ? columns : rows, n = flat ? rows : columns;
    size_t left = n, right = n;
    if ((call->args[1] && !arg_count(call, 1, 0, &left)) || (call->args[2] && !arg_count(call, 2, 0, &right)))
        return NULL;
    if (left > n || right > n) return call_fail(call, "'nu' and 'nv' cannot exceed the smaller dimension");
    Value *d = new_vector(call, TYPE_NUMBER, n);
    double *a =
        flat ? new_numbers(call, x->numbers, x->length)->numbers : new_transposed(call, x->numbers, m, n);
    double *square = call_scratch(call, n * (n + 1), sizeof *square);
    gsl_matrix_view tall = gsl_matrix_view_array(a, m, n), small = gsl_matrix_view_array(square, n, n);
    gsl_vector_view values = gsl_vector_view_array(d->numbers, n),
                    work = gsl_vector_view_array(square + n * n, n);
    if (gsl_linalg_SV_decomp(&tall.matrix, &small.matrix, &values.vector, &work.vector))
        return call_fail(call, "the singular values did not converge");
    double *u = new_transposed(call, flat ? square : a, n, rows),
           *v = new_transposed(call, flat ? a : square, n, columns);
    for (size_t j = 0; j < n; j++)
        if (leads_negative(v + j * columns, columns)) {
            negate(v + j * columns, columns);
            negate(u + j * rows, rows);
        }
    return NEW_LIST(call, {"d", d}, {"u", new_leading_columns(call, u, rows, left)},
                    {"v", new_leading_columns(call, v, columns, right)});
}

static const Builtin builtins[] = {
    {"eigen", "x, symmetric = NULL, only.values = FALSE", eigen,
     .help = "The eigenvalues, greatest first, and unit eigenvectors. Each vector starts with a positive "
             "element, so its sign "
             "may differ from R's. Complex eigenvalues fail.",
     .example = "eigen(matrix(c(2, 1, 1, 2), 2))$values"},
    {"svd", "x, nu = NULL, nv = NULL", svd,
     .help = "The singular values d and vectors u and v. Each column of v starts with a positive element, so "
             "signs may differ from R's.",
     .example = "svd(matrix(1:6, 3))$d"},
    {"ginv", "X, tol = sqrt(.Machine$double.eps)",
     .body = "s <- svd(X)\n"
             "s$v %*% (ifelse(s$d > tol * s$d[1], 1 / s$d, 0) * t(s$u))",
     .help = "The Moore-Penrose inverse, as in the MASS package.", .example = "ginv(cbind(1:3, 2 * 1:3))"},
    {"prcomp", "x, retx = TRUE, center = TRUE, scale. = FALSE",
     .body = "x <- as.matrix(x)\n"
             "if (isTRUE(center)) center <- colMeans(x)\n"
             "if (isTRUE(scale.)) scale. <- sqrt(colSums(scale(x, center, FALSE)^2) / max(1, nrow(x) - 1))\n"
             "x <- scale(x, center, scale.)\n"
             "s <- svd(x, nu = 0)\n"
             "rotation <- s$v\n"
             "dimnames(rotation) <- list(colnames(x), paste0('PC', seq_len(ncol(rotation))))\n"
             "list(sdev = s$d / sqrt(max(1, nrow(x) - 1)), rotation = rotation, center = center, scale = "
             "scale., x = if (retx) x %*% rotation)",
     .help = "Principal components: sdev, rotation, center, scale and the scores x. Their signs are those of "
             "svd.",
     .example = "prcomp(matrix(rnorm(60), 20))$sdev"},
};

TOPIC(spectra, "Eigenvalues and singular values", builtins);
