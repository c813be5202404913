/* Making and reshaping matrices and arrays. */
#include "harness/library/values/matching.h"
#include "harness/library/values/subsets.h"

#include <math.h>

/* The cells of a new array: argument 0 as a plain vector. NULL when the call is over. */
static Value *arg_cells(Call *call) {
    Value *data = call->args[0];
    if (!data || data->type == TYPE_NULL || !value_is_vector(data))
        return call_fail(call, "'data' must be a vector, not %s", value_describe(data ? data : value_null()));
    return value_is_factor(data) ? call_coerce(call, data, TYPE_STRING) : data;
}

static bool needs_labels_by_lane(const Value *data) {
    return data && data->width > 1 && value_is_factor(data);
}

static Value *recycled(Call *call, const Value *data, size_t length) {
    if (value_is_numeric(data) && data->length == length) {
        Value *result = new_storage(call, data->type, length, data->width > 1);
        if (length) memcpy(result->numbers, data->numbers, length * data->width * sizeof(double));
        return result;
    }
    size_t *positions = call_scratch(call, length, sizeof *positions);
    for (size_t i = 0; i < length; i++) positions[i] = data->length ? i % data->length : ABSENT;
    return new_picked(call, data, positions, length);
}

/* The cells of x, taken as rows by columns, in the order of its transpose. */
static Value *transposed_cells(Call *call, const Value *x, size_t rows, size_t columns) {
    size_t *positions = call_scratch(call, x->length, sizeof *positions);
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < columns; j++) positions[i * columns + j] = j * rows + i;
    return new_picked(call, x, positions, x->length);
}

static Value *with_dimnames(Call *call, Value *x, Value *dimnames) {
    return dimnames && dimnames->length ? BUILTIN(call, "dimnames<-", {x}, {dimnames}) : x;
}

static Value *matrix(Call *call) {
    if (needs_labels_by_lane(call->args[0])) return call_by_lane(call);
    const Value *data = arg_cells(call);
    size_t rows, columns;
    bool by_row, rows_given = call->given & ARG(1), columns_given = call->given & ARG(2);
    if (!data || !arg_length(call, 1, &rows) || !arg_length(call, 2, &columns) || !arg_flag(call, 3, &by_row))
        return NULL;
    size_t n = data->length;
    if (!rows_given) rows = columns ? (n + columns - 1) / columns : 0;
    if (rows_given && !columns_given) columns = rows ? (n + rows - 1) / rows : 0;
    if (!call_room(call, (double)rows * (double)columns)) return NULL;
    if (n > 1 && rows * columns == 0 && !(rows_given && columns_given))
        return call_fail(call, "a matrix without rows or columns cannot hold the data");
    if (n > 1 && (rows * columns % n != 0 || rows * columns == 0))
        call_warn(call, call->lanes.active, "the data do not fill the matrix a whole number of times");
    Value *result = recycled(call, data, rows * columns);
    if (by_row) result = transposed_cells(call, result, columns, rows);
    set_dim(call, result, rows, columns);
    return with_dimnames(call, result, call->args[4]);
}

static Value *array(Call *call) {
    if (needs_labels_by_lane(call->args[0])) return call_by_lane(call);
    const Value *data = arg_cells(call);
    if (!data) return NULL;
    Value *dim = call->args[1] ? arg_numbers(call, 1) : new_number(call, (double)data->length);
    if (!dim) return NULL;
    double cells = 1;
    for (size_t d = 0; d < dim->length; d++) {
        if (!(dim->numbers[d] >= 0 && isfinite(dim->numbers[d])))
            return call_fail(call, "a dimension is negative or missing");
        cells *= trunc(dim->numbers[d]);
    }
    if (!call_room(call, cells)) return NULL;
    Value *result = BUILTIN(call, "dim<-", {recycled(call, data, (size_t)cells)}, {dim});
    return result ? with_dimnames(call, result, call->args[2]) : NULL;
}

/* Gives the result the dimensions of x, and their names, in this order. */
static void pick_dimensions(Call *call, Value *result, const Value *x, const size_t *order, size_t count) {
    const Value *dimnames = x->attributes[ATTRIBUTE_DIMNAMES];
    value_set_attribute(result, ATTRIBUTE_DIM, new_picked(call, x->attributes[ATTRIBUTE_DIM], order, count));
    if (dimnames) value_set_attribute(result, ATTRIBUTE_DIMNAMES, new_subset(call, dimnames, order, count));
}

static Value *transpose(Call *call) {
    Value *x = call->args[0];
    if (value_is_frame(x)) {
        x = BUILTIN(call, "as.matrix", {x});
        return x ? BUILTIN(call, "t", {x}) : NULL;
    }
    if (x->type == TYPE_NULL || !value_is_vector(x) || value_rank(x) > 2)
        return call_fail(call, "'x' must be a matrix or a vector");
    Value *result = transposed_cells(call, x, value_rows(x), value_columns(x));
    value_set_attribute(result, ATTRIBUTE_LEVELS, x->attributes[ATTRIBUTE_LEVELS]);
    value_set_attribute(result, ATTRIBUTE_CLASS, x->attributes[ATTRIBUTE_CLASS]);
    if (value_is_matrix(x)) {
        pick_dimensions(call, result, x, (const size_t[]){1, 0}, 2);
        return result;
    }
    set_dim(call, result, 1, x->length);
    if (x->attributes[ATTRIBUTE_DIMNAMES])
        value_set_attribute(
            result, ATTRIBUTE_DIMNAMES,
            new_subset(call, x->attributes[ATTRIBUTE_DIMNAMES], (const size_t[]){ABSENT, 0}, 2));
    else if (value_names(x))
        set_dimnames(call, result, NULL, value_names(x));
    return result;
}

static const size_t *arg_permutation(Call *call, size_t rank) {
    size_t *order = new_positions(call, rank);
    for (size_t d = 0; d < rank; d++) order[d] = rank - 1 - d;
    if (!arg_present(call, 1)) return order;
    const Value *given = arg_numbers(call, 1);
    if (!given) return NULL;
    const Value *all = new_indices(call, order, rank);
    const size_t *found = match_positions(call, all, given);
    for (size_t d = 0; d < rank; d++) {
        if (found[d] == ABSENT || given->length != rank) {
            call_fail(call, "'perm' must hold each of 1 to %zu once", rank);
            return NULL;
        }
        order[found[d]] = rank - 1 - d;
    }
    return order;
}

static Value *aperm(Call *call) {
    const Value *x = call->args[0];
    size_t rank = value_rank(x);
    if (!rank) return call_fail(call, "'a' must be an array");
    const size_t *order = arg_permutation(call, rank);
    if (!order) return NULL;
    size_t *strides = new_positions(call, rank), *positions = new_positions(call, x->length), filled = 1;
    for (size_t d = 0; d < rank; d++) strides[d] = d ? strides[d - 1] * value_extent(x, d - 1) : 1;
    /* Each dimension repeats the block made so far, shifted by its stride. */
    for (size_t d = 0; d < rank && x->length; filled *= value_extent(x, order[d++]))
        for (size_t i = filled; i < filled * value_extent(x, order[d]); i++)
            positions[i] = positions[i - filled] + strides[order[d]];
    Value *result = new_picked(call, x, positions, x->length);
    pick_dimensions(call, result, x, order, rank);
    if (value_inherits(x, "table")) set_class(call, result, "table");
    return result;
}

static Value *drop(Call *call) {
    Value *x = call->args[0];
    size_t rank = value_rank(x), *kept = new_positions(call, rank), count = 0, labelled = 0;
    Value *names = NULL;
    for (size_t d = 0; d < rank; d++)
        if (value_extent(x, d) != 1) kept[count++] = d;
    if (count == rank) return x;
    for (size_t d = 0; d < rank; d++) {
        if (!value_labels(x, d) || (count && value_extent(x, d) == 1)) continue;
        names = value_labels(x, d);
        labelled++;
    }
    Value *result = recycled(call, x, x->length);
    if (count > 1) pick_dimensions(call, result, x, kept, count);
    if (!labelled) value_set_attribute(result, ATTRIBUTE_DIMNAMES, NULL);
    if (count <= 1 && labelled == 1) value_set_attribute(result, ATTRIBUTE_NAMES, names);
    return result;
}

static Value *diagonal_of(Call *call, const Value *x, bool named) {
    size_t rows = value_rows(x), count = rows < value_columns(x) ? rows : value_columns(x);
    size_t *positions = new_positions(call, count);
    Value *names = NULL;
    if (named && value_labels(x, 0) && value_labels(x, 1)) {
        names = new_picked(call, value_labels(x, 0), positions, count);
        if (!value_identical(names, new_picked(call, value_labels(x, 1), positions, count))) names = NULL;
    }
    for (size_t i = 0; i < count; i++) positions[i] *= rows + 1;
    Value *result = new_picked(call, x, positions, count);
    value_set_attribute(result, ATTRIBUTE_NAMES, names);
    return result;
}

static Value *diag(Call *call) {
    const Value *x = call->args[0];
    bool named, sized = call->args[1] || call->args[2];
    if (!arg_flag(call, 3, &named)) return NULL;
    if (value_is_matrix(x))
        return sized ? call_fail(call, "a matrix takes no 'nrow' or 'ncol'") : diagonal_of(call, x, named);
    if (!arg_numbers(call, 0)) return NULL;
    if (value_rank(x) > 2) return call_fail(call, "'x' must be a matrix or a vector");
    size_t rows = x->length;
    if (x->length == 1 && !sized) {
        if (x->width > 1) return call_by_lane(call);
        if (!arg_length(call, 0, &rows)) return NULL;
        x = new_number(call, 1);
    }
    if (call->args[1] && !arg_length(call, 1, &rows)) return NULL;
    size_t columns = rows, width = x->width;
    if ((call->args[2] && !arg_length(call, 2, &columns)) || !call_room(call, (double)rows * (double)columns))
        return NULL;
    if (!x->length && rows && columns) return call_fail(call, "'x' is empty");
    Value *result = new_storage(call, x->type, rows * columns, width > 1);
    for (size_t i = 0; i < result->length * width; i++) result->numbers[i] = 0;
    for (size_t i = 0; i < rows && i < columns; i++)
        value_copy_element(result, i * (rows + 1), x, i % x->length);
    set_dim(call, result, rows, columns);

    return result;
}

/* row when the row of the table has no detail, and col when it has. */
static Value *cell_indices(Call *call) {
    const Value *x = call->args[0];
    if (!value_is_matrix(x) && !value_is_frame(x)) return call_fail(call, "'x' must be a matrix");
    size_t rows = value_is_frame(x) ? value_frame_rows(x) : value_rows(x),
           columns = value_is_frame(x) ? x->length : value_columns(x);
    Value *result = new_vector(call, TYPE_NUMBER, rows * columns);
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < rows; i++)
            result->numbers[j * rows + i] = (double)(call->builtin->detail ? j : i) + 1;
    set_dim(call, result, rows, columns);
    return result;
}

static const Builtin builtins[] = {
    {"matrix", "data = NA, nrow = 1, ncol = 1, byrow = FALSE, dimnames = NULL", matrix, .wide = ARG(0),
     .wide_items = ARG(0),
     .help = "A matrix filled from `data` by column, or by row. A missing nrow or ncol follows from the "
             "data's length.",
     .example = "matrix(1:6, nrow = 2, byrow = TRUE)"},
    {"array", "data = NA, dim = length(data), dimnames = NULL", array, .wide = ARG(0), .wide_items = ARG(0),
     .help = "An array with any number of dimensions, the first varying fastest.",
     .example = "array(1:12, c(2, 3, 2))"},
    {"as.matrix", "x",
     .body = "if (is.matrix(x)) return(x)\n"
             "if (inherits(x, 'dist')) {\n"
             "  points <- seq_len((1 + sqrt(1 + 8 * length(x))) / 2)\n"
             "  half <- matrix(0, length(points), length(points), dimnames = list(points, points))\n"
             "  half[lower.tri(half)] <- x\n"
             "  return(half + t(half))\n"
             "}\n"
             "if (!is.data.frame(x)) return(matrix(x, dimnames = list(names(x), NULL)))\n"
             "text <- vapply(x, function(column) is.character(column) || is.factor(column), TRUE)\n"
             "if (any(text) && !all(text)) stop('as.matrix: the data frame mixes text with numbers; select "
             "columns first')\n"
             "do.call(cbind, if (any(text)) lapply(x, as.character) else as.list(x))",
     .help =
         "A vector as one column, or a data frame as a matrix. Its columns must be all numbers or all text.",
     .example = "as.matrix(data.frame(a = 1:2, b = 3:4))"},
    {"t", "x", transpose, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The transpose. A vector becomes one row.", .example = "t(matrix(1:6, 2))"},
    {"aperm", "a, perm = NULL", aperm, .wide = ARG(0), .wide_items = ARG(0),
     .help = "An array with its dimensions in the order `perm`, by default reversed.",
     .example = "aperm(array(1:12, c(2, 3, 2)), c(2, 1, 3))"},
    {"drop", "x", drop, .wide = ARG(0), .wide_items = ARG(0),
     .help = "x without its dimensions of length one.", .example = "drop(matrix(1:3, 1))"},
    {"diag", "x = 1, nrow = NULL, ncol = NULL, names = TRUE", diag, .wide = ARG(0),
     .help = "The diagonal of a matrix; a matrix with a vector as its diagonal; or, for one number alone, "
             "the identity of that size.",
     .example = "diag(c(2, 5))"},
    {"diag<-", "x, value",
     .body = "if (!is.matrix(x)) stop('diag<-: only a matrix has a diagonal')\n"
             "if (!(length(value) %in% c(1, min(dim(x))))) stop('diag<-: the new diagonal has the wrong "
             "length')\n"
             "x[seq(1, by = nrow(x) + 1, length.out = min(dim(x)))] <- value\n"
             "x",
     .help = "Replaces the diagonal.", .example = "m <- matrix(0.5, 3, 3); diag(m) <- 1; m"},
    {"row", "x", cell_indices, .wide = ARG(0), .help = "A matrix of each cell's row number.",
     .example = "row(diag(2))"},
    {"col", "x", cell_indices, .detail = "columns", .wide = ARG(0),
     .help = "A matrix of each cell's column number.", .example = "col(diag(2))"},
    {"upper.tri", "x, diag = FALSE",
     .body = "x <- as.matrix(x)\nif (diag) row(x) <= col(x) else row(x) < col(x)",
     .help = "Which cells lie above the diagonal.", .example = "upper.tri(diag(3))"},
    {"lower.tri", "x, diag = FALSE",
     .body = "x <- as.matrix(x)\nif (diag) row(x) >= col(x) else row(x) > col(x)",
     .help = "Which cells lie below the diagonal.", .example = "lower.tri(diag(3))"},
    {"toeplitz", "x", .body = "matrix(x[abs(outer(seq_along(x), seq_along(x), '-')) + 1], length(x))",
     .help = "The symmetric matrix with first row x and constant diagonals.",
     .example = "toeplitz(0.5^(0:2))"},
    {"dist", "x, method = 'euclidean'",
     .body = "x <- as.matrix(x)\n"
             "method <- match.arg(method, c('euclidean', 'manhattan', 'maximum'))\n"
             "if (!all(is.finite(x))) stop('dist: x has missing or infinite values')\n"
             "if (!is.null(rownames(x))) stop('dist: row names are not kept; use unname(x)')\n"
             "pairs <- which(lower.tri(diag(1, nrow(x))), arr.ind = TRUE)\n"
             "gaps <- abs(x[pairs[, 1], , drop = FALSE] - x[pairs[, 2], , drop = FALSE])\n"
             "structure(switch(method, euclidean = sqrt(rowSums(gaps^2)), manhattan = rowSums(gaps),\n"
             "                 maximum = apply(gaps, 1, max)), class = 'dist')",
     .help = "The 'euclidean', 'manhattan' or 'maximum' distance between each pair of rows. as.matrix gives "
             "the full square.",
     .example = "as.matrix(dist(matrix(runif(6), 3)))"},
    {"arrayInd", "ind, .dim",
     .body = "strides <- cumprod(c(1, .dim))[seq_along(.dim)]\n"
             "unname(outer(as.vector(ind) - 1, strides, '%/%')) %% rep(.dim, each = length(ind)) + 1",
     .help = "The row, column and further indices of positions in an array of these dimensions.",
     .example = "arrayInd(5, c(2, 3))"},
    {"outer", "X, Y, FUN = '*', ...",
     .body = "shape <- function(v) if (is.array(v)) dim(v) else length(v)\n"
             "labels <- function(v)\n"
             "  if (!is.array(v)) list(names(v)) else if (is.null(dimnames(v))) vector('list', "
             "length(dim(v))) else dimnames(v)\n"
             "cells <- match.fun(FUN)(rep(X, times = length(Y)), rep(Y, each = length(X)), ...)\n"
             "if (length(cells) != length(X) * length(Y)) stop('outer: FUN must give a value for each pair; "
             "see Vectorize')\n"
             "array(cells, c(shape(X), shape(Y)), c(labels(X), labels(Y)))",
     .help = "The matrix of FUN(X[i], Y[j]). FUN is called once, with two long vectors.",
     .example = "outer(1:3, 1:3, function(i, j) 0.5^abs(i - j))"},
    {"%o%", "X, Y", .body = "outer(X, Y)", .help = "The outer product.", .example = "1:2 %o% 1:3"},
};

TOPIC(matrices, "Matrices and arrays", builtins);
