/* Linear equations, inverses and determinants. */
#include "estimators/regression/matrix.h"
#include "harness/library/algebra/operands.h"
#include "harness/library/values/missing.h"

#include <float.h>
#include <gsl/gsl_linalg.h>
#include <math.h>

typedef struct {
    gsl_matrix_view matrix;
    gsl_permutation order;
    int sign;
    bool singular;
} Lu;

static Lu lu_of(Call *call, const Value *a) {
    const size_t n = value_rows(a);
    Lu lu = {gsl_matrix_view_array(new_transposed(call, a->numbers, n, n), n, n),
             {n, call_scratch(call, n, sizeof(size_t))}};
    gsl_linalg_LU_decomp(&lu.matrix.matrix, &lu.order, &lu.sign);
    for (size_t i = 0; i < n; i++) lu.singular |= lu.matrix.matrix.data[i * (n + 1)] == 0;
    return lu;
}

static void lu_solve(const Lu *lu, double *b, size_t columns) {
    for (size_t j = 0; j < columns; j++) {
        gsl_vector_view column = gsl_vector_view_array(b + j * lu->order.size, lu->order.size);
        gsl_linalg_LU_svx(&lu->matrix.matrix, &lu->order, &column.vector);
    }
}

static double one_norm(const double *a, size_t n) {
    double greatest = 0;
    for (size_t j = 0; j < n; j++) {
        double sum = 0;
        for (size_t i = 0; i < n; i++) sum += fabs(a[j * n + i]);
        greatest = fmax(greatest, sum);
    }
    return greatest;
}

static Value *solve(Call *call) {
    Value *a = call->args[0], *b = call->args[1];
    if (value_inherits(a, "qr"))
        return b ? BUILTIN(call, "qr.solve", {a}, {b}) : BUILTIN(call, "qr.solve", {a});
    double tolerance = DBL_EPSILON;
    if (!(a = arg_square(call, 0)) || (b && !(b = arg_matrix(call, 1))) ||
        (call->args[2] && !arg_number(call, 2, &tolerance)))
        return NULL;
    const size_t n = value_rows(a);
    if (b && value_rows(b) != n)
        return call_fail(call, "'b' has %zu rows, and 'a' has %zu", value_rows(b), n);
    const Lu lu = lu_of(call, a);
    if (lu.singular) return call_fail(call, "the system is exactly singular");
    Value *inverse = new_matrix(call, n, n);
    for (size_t k = 0; k < n * n; k++) inverse->numbers[k] = k % (n + 1) == 0;
    lu_solve(&lu, inverse->numbers, n);
    const double condition = 1 / (one_norm(a->numbers, n) * one_norm(inverse->numbers, n));
    if (condition < tolerance) return call_fail(call, "the system is computationally singular");

    Value *result = b ? new_numbers(call, b->numbers, b->length) : inverse,
          *names = value_is_matrix(a) ? value_labels(a, 1) : NULL;
    if (b) lu_solve(&lu, result->numbers, value_columns(b));
    if (b && !value_is_matrix(b)) {
        value_set_attribute(result, ATTRIBUTE_NAMES, names);
        return result;
    }
    if (b) set_dim(call, result, n, value_columns(b));
    set_dimnames(call, result, names, b ? value_labels(b, 1) : value_labels(a, 0));
    return result;
}

static Value *determinant(Call *call) {
    const Value *x = arg_square(call, 0);
    bool logarithm;
    if (!x || !arg_flag(call, 1, &logarithm)) return NULL;
    const Lu lu = lu_of(call, x);
    double modulus = 0, sign = lu.sign;
    for (size_t i = 0, n = value_rows(x); i < n; i++) {
        const double pivot = lu.matrix.matrix.data[i * (n + 1)];
        modulus += log(fabs(pivot));
        if (pivot < 0) sign = -sign;
    }
    if (lu.singular) modulus = -INFINITY;
    return NEW_LIST(call, {"modulus", new_number(call, logarithm ? modulus : exp(modulus))},
                    {"sign", new_number(call, lu.singular ? 1 : sign)});
}

/* A copy with the call's width, as a matrix. */
static Value *new_working_copy(Call *call, Value *x) {
    Value *copy = new_numbers(call, call_widen(call, x)->numbers, x->length);
    set_dim(call, copy, value_rows(x), value_columns(x));
    return copy;
}

static Value *chol(Call *call) {
    Value *x = arg_square(call, 0);
    if (!x) return NULL;
    Value *r = new_working_copy(call, x);
    value_set_attribute(r, ATTRIBUTE_DIMNAMES, x->attributes[ATTRIBUTE_DIMNAMES]);
    const LaneMask failed = matrix_cholesky(r->numbers, value_rows(r), r->width);
    if (failed)
        lanes_fail(&call->lanes, r->width == 1 ? call->lanes.active : failed,
                   "the matrix is not positive definite");
    return call->lanes.active ? r : NULL;
}

static bool require_full_diagonal(Call *call, const Value *r, size_t n) {
    FOR_EACH_LANE (lane, call->lanes.active)
        for (size_t i = 0; i < n; i++)
            if (value_number(r, i * (value_rows(r) + 1), lane) == 0)
                lanes_fail(&call->lanes, lane_bit(lane),
                           "the matrix is singular: its diagonal has a zero at %zu", i + 1);
    return call->lanes.active;
}

static Value *chol2inv(Call *call) {
    Value *x = arg_numbers(call, 0);
    if (!x) return NULL;
    if (batch_has_missing(call, x)) return call_by_lane(call);
    const size_t n = value_columns(x);
    if (value_rows(x) < n) return call_fail(call, "'x' has fewer rows than columns");
    if (!require_full_diagonal(call, x, n)) return NULL;
    Value *inverse = new_matrix(call, n, n);
    matrix_cholesky_inverse(inverse->numbers, call_widen(call, x)->numbers, value_rows(x), n, inverse->width);
    return inverse;
}

static Value *triangular_solve(Call *call) {
    Value *r = arg_numbers(call, 0), *x = r ? arg_numbers(call, 1) : NULL;
    bool upper, transpose;
    if (!x || !arg_flag(call, 3, &upper) || !arg_flag(call, 4, &transpose)) return NULL;
    size_t k = value_columns(r);
    if (call->args[2] && !arg_count(call, 2, 1, &k)) return NULL;
    const size_t stride = value_rows(r), width = call->lanes.width, row = width * sizeof(double);
    if (k > stride || k > value_columns(r) || k > value_rows(x))
        return call_fail(call, "the matrices have fewer than %zu rows or columns", k);
    if (batch_has_missing(call, r) || batch_has_missing(call, x)) return call_by_lane(call);
    if (!require_full_diagonal(call, r, k)) return NULL;

    /* A lower triangle is the transpose of an upper one. */
    const double *given = call_widen(call, r)->numbers, *b = call_widen(call, x)->numbers;
    double *turned = upper ? NULL : call_scratch(call, k * k, row);
    for (size_t j = 0; turned && j < k; j++)
        for (size_t i = 0; i <= j; i++)
            memcpy(turned + (j * k + i) * width, given + (i * stride + j) * width, row);
    Value *result =
        value_is_matrix(x) ? new_matrix(call, k, value_columns(x)) : new_wide(call, TYPE_NUMBER, k);
    for (size_t j = 0; j < value_columns(x); j++) {
        double *column = memcpy(result->numbers + j * k * width, b + j * value_rows(x) * width, k * row);
        (transpose == upper ? matrix_solve_upper_transposed : matrix_solve_upper)(
            upper ? given : turned, upper ? stride : k, k, column, width);
    }
    return result;
}

static const Builtin builtins[] = {
    {"solve", "a, b = NULL, tol = .Machine$double.eps", solve,
     .help = "Solves a %*% x = b; without b, inverts a. It fails when the reciprocal condition number is "
             "below `tol`.",
     .example = "solve(matrix(c(2, 1, 1, 3), 2), c(1, 2))"},
    {"determinant", "x, logarithm = TRUE", determinant,
     .help = "The modulus of the determinant, by default its logarithm, and its sign.",
     .example = "determinant(diag(3) * 2)$modulus"},
    {"det", "x", .body = "d <- determinant(x)\nd$sign * exp(d$modulus)", .help = "The determinant.",
     .example = "det(matrix(1:4, 2))"},
    {"chol", "x", chol, .wide = ARG(0),
     .help = "The upper triangular R with t(R) %*% R equal to x, of which only the upper triangle is read.",
     .example = "chol(matrix(c(1, 0.5, 0.5, 1), 2))"},
    {"chol2inv", "x", chol2inv, .wide = ARG(0), .help = "The inverse of a matrix, from its Cholesky factor.",
     .example = "chol2inv(chol(matrix(c(1, 0.5, 0.5, 1), 2)))"},
    {"backsolve", "r, x, k = ncol(r), upper.tri = TRUE, transpose = FALSE", triangular_solve,
     .wide = ARG(0) | ARG(1), .help = "Solves r %*% y = x for an upper triangular r.",
     .example = "backsolve(matrix(c(1, 0, 2, 4), 2), c(5, 8))"},
    {"forwardsolve", "l, x, k = ncol(l), upper.tri = FALSE, transpose = FALSE", triangular_solve,
     .wide = ARG(0) | ARG(1), .help = "Solves l %*% y = x for a lower triangular l.",
     .example = "forwardsolve(matrix(c(1, 2, 0, 4), 2), c(5, 8))"},
    {"mahalanobis", "x, center, cov, inverted = FALSE",
     .body = "x <- if (is.null(dim(x))) matrix(x, nrow = 1) else as.matrix(x)\n"
             "if (!isFALSE(center)) {\n"
             "  if (length(center) != ncol(x)) stop(\"mahalanobis: 'center' must have a number for each "
             "column\")\n"
             "  x <- x - rep(unname(center), each = nrow(x))\n"
             "}\n"
             "rowSums(x %*% (if (inverted) cov else solve(cov)) * x)",
     .help = "The squared Mahalanobis distance of each row of x from `center`.",
     .example = "mahalanobis(c(1, 2), c(0, 0), diag(2))"},
};

TOPIC(linear_equations, "Linear equations", builtins);
