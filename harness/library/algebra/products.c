/* Matrix products and norms. */
#include "estimators/regression/matrix.h"
#include "harness/library/algebra/operands.h"
#include "harness/library/values/missing.h"

typedef struct {
    bool left_transposed, right_transposed;
} Product;

static MatrixView view_of(const Value *x, bool transposed) {
    return (MatrixView){x->numbers, value_rows(x), value_columns(x), x->width, transposed};
}

/* The side that a product sums over, and the side that it keeps. */
static size_t inner_size(MatrixView m, bool left) {
    return m.transposed == left ? m.rows : m.columns;
}

static size_t outer_size(MatrixView m, bool left) {
    return inner_size(m, !left);
}

/* Turns a vector so that the product sums over its length if that is `wanted`, and otherwise over nothing. */
static void orient(MatrixView *vector, bool left, size_t wanted) {
    vector->transposed = (vector->rows == wanted) == left;
}

static Value *multiply(Call *call) {
    const Product *kind = call->builtin->detail;
    const Value *x = arg_numbers(call, 0), *y = x && call->args[1] ? arg_numbers(call, 1) : x;
    if (!y) return NULL;
    MatrixView a = view_of(x, kind->left_transposed), b = view_of(y, kind->right_transposed);
    if (!value_is_matrix(x) && !value_is_matrix(y) && !kind->right_transposed) {
        orient(&a, true, y->length);
        orient(&b, false, inner_size(a, true));
        if (x->length != y->length && x->length != 1 && y->length != 1) a.transposed = true;
    } else if (value_is_matrix(x) != value_is_matrix(y)) {
        if (value_is_matrix(y))
            orient(&a, true, inner_size(b, false));
        else
            orient(&b, false, inner_size(a, true));
    }
    const size_t rows = outer_size(a, true), columns = outer_size(b, false), inner = inner_size(a, true);
    if (inner != inner_size(b, false))
        return call_fail(call, "non-conformable arguments: %zu by %zu, and %zu by %zu", a.rows, a.columns,
                         b.rows, b.columns);
    if (!call_room(call, (double)rows * (double)columns)) return NULL;
    Value *result = new_matrix(call, rows, columns);
    matrix_product(result->numbers, a, b, result->width);
    if (batch_has_missing(call, result)) return call_by_lane(call);
    if (x->attributes[ATTRIBUTE_DIMNAMES] || y->attributes[ATTRIBUTE_DIMNAMES])
        set_dimnames(call, result, value_is_matrix(x) ? value_labels(x, a.transposed) : NULL,
                     value_is_matrix(y) ? value_labels(y, !b.transposed) : NULL);
    return result;
}

static Value *kronecker(Call *call) {
    const Value *x = arg_numbers(call, 0), *y = x ? arg_numbers(call, 1) : NULL;
    if (!y || !call_room(call, (double)x->length * (double)y->length)) return NULL;
    const size_t m = value_rows(y), n = value_columns(y), rows = value_rows(x) * m, width = call->lanes.width;
    Value *result = value_is_matrix(x) || value_is_matrix(y) ? new_matrix(call, rows, value_columns(x) * n)
                                                             : new_wide(call, TYPE_NUMBER, rows);
    for (size_t k = 0; k < result->length; k++) {
        const size_t i = k % rows, j = k / rows;
        for (size_t c = 0; c < width; c++)
            result->numbers[k * width + c] =
                value_number(x, j / n * value_rows(x) + i / m, c) * value_number(y, j % n * m + i % m, c);
    }
    return result;
}

#define BOTH (ARG(0) | ARG(1))

static const Builtin builtins[] = {
    {"%*%", "x, y", multiply, .detail = &(const Product){false, false}, .wide = BOTH,
     .help = "The matrix product. A vector is a row or a column, whichever fits.",
     .example = "matrix(1:4, 2) %*% c(1, -1)"},
    {"crossprod", "x, y = NULL", multiply, .detail = &(const Product){true, false}, .wide = BOTH,
     .help = "t(x) %*% y, or t(x) %*% x.", .example = "crossprod(cbind(1, 1:5))"},
    {"tcrossprod", "x, y = NULL", multiply, .detail = &(const Product){false, true}, .wide = BOTH,
     .help = "x %*% t(y), or x %*% t(x).", .example = "tcrossprod(1:3)"},
    {"kronecker", "X, Y", kronecker, .wide = BOTH, .help = "The Kronecker product.",
     .example = "kronecker(diag(2), matrix(1, 2, 2))"},
    {"%x%", "X, Y", kronecker, .wide = BOTH, .help = "The same as kronecker.",
     .example = "diag(2) %x% matrix(1, 2, 2)"},
    {"norm", "x, type = 'O'",
     .body = "if (type == '2') return(svd(x)$d[1])\n"
             "if (!is.matrix(x)) stop(\"norm: 'x' must be a matrix\")\n"
             "switch(toupper(substr(type, 1, 1)), O = , `1` = max(colSums(abs(x))), I = "
             "max(rowSums(abs(x))), F = , E = sqrt(sum(x^2)),\n"
             "  M = max(abs(x)), stop(\"norm: 'type' must be one of O, I, F, M and 2\"))",
     .help = "A matrix norm: the greatest absolute column sum ('O') or row sum ('I'), Frobenius's ('F'), the "
             "greatest absolute "
             "element ('M'), or the spectral norm ('2').",
     .example = "norm(matrix(1:4, 2), 'F')"},
    {"isSymmetric", "object, tol = 100 * .Machine$double.eps",
     .body = "is.matrix(object) && nrow(object) == ncol(object) && isTRUE(all.equal(object, t(object), "
             "tolerance = tol))",
     .help = "Whether a matrix equals its transpose, within a tolerance.", .example = "isSymmetric(diag(2))"},
};

TOPIC(matrix_products, "Matrix products", builtins);
