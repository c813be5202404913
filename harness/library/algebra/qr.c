/* The QR decomposition. */
#include "estimators/regression/least_squares.h"
#include "harness/library/algebra/operands.h"
#include "harness/library/values/subsets.h"

#include <math.h>

/* Whether a column that is not zero has a sum of squares that is, or that overflows. It would seem dependent.
 */
static bool has_extreme_column(const Value *x) {
    for (size_t j = 0, n = value_rows(x); j < value_columns(x); j++) {
        double largest = 0;
        for (size_t i = 0; i < n; i++) largest = fmax(largest, fabs(x->numbers[j * n + i]));
        if (largest > 1e148 || (largest > 0 && largest < 1e-148)) return true;
    }
    return false;
}

/* As in R, a column that depends on earlier ones moves to the end. */
static Value *qr(Call *call) {
    const Value *x = arg_finite_matrix(call, 0);
    double tolerance;
    if (!x || !arg_number(call, 1, &tolerance)) return NULL;
    if (has_extreme_column(x)) return call_fail(call, "a column is too large or too small to square");
    const size_t n = value_rows(x), p = value_columns(x);
    Value *matrix = new_matrix(call, n, p), *leading = new_vector(call, TYPE_NUMBER, p);
    size_t *order = new_positions(call, p), rank;
    for (size_t candidates = p;; candidates--) {
        for (size_t j = 0; j < p; j++)
            memcpy(matrix->numbers + j * n, x->numbers + order[j] * n, n * sizeof(double));
        qr_decompose(&(Qr){matrix->numbers, leading->numbers, n, p, 1}, tolerance, &rank);
        if (rank > candidates) rank = candidates;
        if (rank == candidates || rank == n) break;
        if (!call_steps(call, 1)) return NULL;
        const size_t dependent = order[rank];
        memmove(order + rank, order + rank + 1, (p - rank - 1) * sizeof *order);
        order[p - 1] = dependent;
    }
    const Value *names = value_labels(x, 1);
    set_dimnames(call, matrix, value_labels(x, 0), names ? new_picked(call, names, order, p) : NULL);
    Value *result = NEW_LIST(call, {"qr", matrix}, {"rank", new_number(call, (double)rank)},
                             {"qraux", leading}, {"pivot", new_indices(call, order, p)});
    set_class(call, result, "qr");
    return result;
}

/* Q y, or with a detail Q'y, from the reflectors of the independent columns. */
static Value *qr_multiply(Call *call) {
    const Value *list = call->args[0], *y = arg_matrix(call, 1);
    if (!y) return NULL;
    const bool is_qr = list->type == TYPE_LIST && value_inherits(list, "qr");
    const Value *matrix = is_qr ? value_field(list, "qr") : NULL,
                *leading = matrix ? value_field(list, "qraux") : NULL;
    const Value *rank = leading ? value_field(list, "rank") : NULL;
    if (!rank || !value_is_numeric(matrix) || !value_is_numeric(leading) || !value_is_numeric(rank) ||
        rank->length != 1 || leading->length != value_columns(matrix) ||
        !(rank->numbers[0] >= 0 && rank->numbers[0] <= (double)leading->length))
        return call_fail(call, "'qr' must be a result of qr()");
    const size_t n = value_rows(matrix);
    if (value_rows(y) != n) return call_fail(call, "'qr' and 'y' must have the same number of rows");
    const Qr decomposition = {matrix->numbers, leading->numbers, n, (size_t)rank->numbers[0], 1};
    Value *result = new_numbers(call, y->numbers, y->length);
    value_copy_attributes(result, y);
    for (size_t j = 0; j < value_columns(y); j++)
        (call->builtin->detail ? qr_apply_transposed : qr_apply)(&decomposition, result->numbers + j * n);
    return result;
}

#define DESIGN "d <- qr(cbind(1, 1:4)); "

static const Builtin builtins[] = {
    {"qr", "x, tol = 1e-7", qr, .help = "The QR decomposition, with the rank of x.",
     .example = "qr(cbind(1, 1:4, 2:5))$rank"},
    {"qr.qy", "qr, y", qr_multiply, .help = "Q %*% y, for the complete Q.",
     .example = DESIGN "qr.qy(d, 1:4)"},
    {"qr.qty", "qr, y", qr_multiply, .detail = "transposed", .help = "t(Q) %*% y, for the complete Q.",
     .example = DESIGN "qr.qty(d, 1:4)"},
    {"qr.Q", "qr, complete = FALSE",
     .body = "qr.qy(qr, diag(1, nrow(qr$qr), if (complete) nrow(qr$qr) else min(dim(qr$qr))))",
     .help = "The orthogonal factor.", .example = DESIGN "qr.Q(d)"},
    {"qr.R", "qr, complete = FALSE",
     .body = "r <- if (complete) qr$qr else qr$qr[seq_len(min(dim(qr$qr))), , drop = FALSE]\n"
             "r[lower.tri(r)] <- 0\n"
             "r",
     .help = "The triangular factor.", .example = DESIGN "qr.R(d)"},
    {"qr.coef", "qr, y",
     .body = "b <- matrix(NA_real_, ncol(qr$qr), NCOL(y))\n"
             "b[qr$pivot[seq_len(qr$rank)], ] <- backsolve(qr$qr, qr.qty(qr, y), qr$rank)\n"
             "labels <- colnames(qr$qr)[order(qr$pivot)]\n"
             "if (!is.matrix(y)) return(setNames(b[, 1], labels))\n"
             "if (!is.null(labels) || !is.null(colnames(y))) dimnames(b) <- list(labels, colnames(y))\n"
             "b",
     .help = "The least squares coefficients, with NA for dependent columns.",
     .example = DESIGN "qr.coef(d, c(1, 3, 2, 5))"},
    {"qr.fitted", "qr, y", .body = "qr.qy(qr, qr.qty(qr, y) * (seq_len(NROW(y)) <= qr$rank))",
     .help = "The least squares fitted values.", .example = DESIGN "qr.fitted(d, c(1, 3, 2, 5))"},
    {"qr.resid", "qr, y", .body = "qr.qy(qr, qr.qty(qr, y) * (seq_len(NROW(y)) > qr$rank))",
     .help = "The least squares residuals.", .example = DESIGN "qr.resid(d, c(1, 3, 2, 5))"},
    {"qr.solve", "a, b = NULL, tol = 1e-7",
     .body = "if (!inherits(a, 'qr')) a <- qr(a, tol)\n"
             "if (a$rank < min(dim(a$qr))) stop('qr.solve: the matrix is singular')\n"
             "if (is.null(b)) {\n"
             "  if (nrow(a$qr) != ncol(a$qr)) stop('qr.solve: only square matrices can be inverted')\n"
             "  b <- diag(1, nrow(a$qr))\n"
             "}\n"
             "x <- qr.coef(a, b)\n"
             "if (a$rank < ncol(a$qr)) x[is.na(x)] <- 0\n"
             "x",
     .help = "Solves a %*% x = b, by least squares when a has more rows than columns.",
     .example = "qr.solve(cbind(1, 1:4), c(1, 3, 2, 5))"},
};

TOPIC(qr_decomposition, "The QR decomposition", builtins);
