/* Work along the rows, columns or other margins of an array. */
#include "harness/library/values/matching.h"
#include "harness/library/values/missing.h"
#include "harness/library/values/subsets.h"

#include <math.h>

typedef struct {
    bool by_row, mean;
} Folding;

/* Folds again, from the numbers that are present, each column of line[count][width] whose result is NaN. */
static void refold_without_missing(RowKernel fold, double *result, const double *line, size_t count,
                                   size_t width, double *present) {
    for (size_t j = 0; j < width; j++) {
        if (!isnan(result[j])) continue;
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (!isnan(line[i * width + j])) present[kept++] = line[i * width + j];
        fold(result + j, present, kept, 1);
    }
}

static void fold_lines(Call *call, const Value *x, size_t rows, size_t columns, bool drop, Value *result) {
    const Folding *folding = call->builtin->detail;
    RowKernel fold = folding->mean ? call->lanes.kernels->mean : call->lanes.kernels->sum;
    size_t width = x->width, count = folding->by_row ? columns : rows, step = folding->by_row ? rows : 1;
    double *copy = call_scratch(call, count * (width + 1), sizeof *copy), *present = copy + count * width;
    for (size_t k = 0; k < result->length; k++) {
        const double *line = x->numbers + (folding->by_row ? k : k * rows) * width;
        double *out = result->numbers + k * width;
        if (step > 1) {
            for (size_t i = 0; i < count; i++)
                memcpy(copy + i * width, line + i * step * width, width * sizeof *copy);
            line = copy;
        }
        fold(out, line, count, width);
        if (drop) refold_without_missing(fold, out, line, count, width, present);
    }
}

/* Gives the result the dimensions of x from `first` up to `end`, or names when that is one dimension. */
static void keep_dimensions(Call *call, Value *result, const Value *x, size_t first, size_t end) {
    const Value *dimnames = x->attributes[ATTRIBUTE_DIMNAMES];
    const size_t *kept = new_positions(call, end) + first;
    if (end - first == 1) {
        value_set_attribute(result, ATTRIBUTE_NAMES, value_labels(x, first));
        return;
    }
    value_set_attribute(result, ATTRIBUTE_DIM,
                        new_picked(call, x->attributes[ATTRIBUTE_DIM], kept, end - first));
    if (dimnames)
        value_set_attribute(result, ATTRIBUTE_DIMNAMES, new_subset(call, dimnames, kept, end - first));
}

static Value *fold_margin(Call *call) {
    const Folding *folding = call->builtin->detail;
    Value *x = call->args[0];
    if (value_is_frame(x)) x = BUILTIN(call, "as.matrix", {x});
    if (x && x->type == TYPE_SPLIT) return call_by_lane(call);
    bool drop;
    size_t dims, rows = 1, columns = 1;
    if (!x || !arg_flag(call, 1, &drop) || !arg_count(call, 2, 1, &dims)) return NULL;
    size_t rank = value_rank(x);
    if (rank <= dims) return call_fail(call, "'x' must have at least %zu dimensions", dims + 1);
    if (!value_is_numeric(x)) return call_fail(call, "'x' must be numeric");
    for (size_t d = 0; d < rank; d++) *(d < dims ? &rows : &columns) *= value_extent(x, d);
    if (!call_room(call, (double)(folding->by_row ? rows : columns))) return NULL;
    Value *result = new_storage(call, TYPE_NUMBER, folding->by_row ? rows : columns, x->width > 1);
    fold_lines(call, x, rows, columns, drop, result);
    keep_dimensions(call, result, x, folding->by_row ? 0 : dims, folding->by_row ? dims : rank);
    return result;
}

static Value *rowsum(Call *call) {
    const Value *x = arg_numbers(call, 0), *groups = x ? as_factor(call, call->args[1]) : NULL;
    if (!groups) return NULL;
    size_t rows = value_rows(x), columns = value_columns(x), width = x->width;
    if (groups->length != rows) return call_fail(call, "'group' must have one value for each row");
    if (any_lane_missing(call, groups)) return call_fail(call, "'group' has missing values");
    const Value *levels = groups->attributes[ATTRIBUTE_LEVELS];
    size_t *place = new_positions(call, levels->length), *used = new_positions(call, levels->length),
           count = 0;
    for (size_t i = 0; i < rows; i++) place[(size_t)groups->numbers[i] - 1] = ABSENT;
    for (size_t level = 0; level < levels->length; level++) {
        if (place[level] != ABSENT) continue;
        used[count] = level;
        place[level] = count++;
    }
    Value *sums = new_matrix(call, count, columns);
    for (size_t i = 0; i < sums->length * width; i++) sums->numbers[i] = 0;
    for (size_t j = 0; j < columns; j++) {
        for (size_t i = 0; i < rows; i++) {
            double *sum = sums->numbers + (j * count + place[(size_t)groups->numbers[i] - 1]) * width;
            call->lanes.kernels->binary[BINARY_ADD](sum, sum, 1, x->numbers + (j * rows + i) * width, 1,
                                                    width);
        }
    }
    set_dimnames(call, sums, new_picked(call, levels, used, count),
                 value_is_matrix(x) ? value_labels(x, 1) : NULL);
    return sums;
}

#define FOLDS(by_row, mean)                                                                                  \
    "x, na.rm = FALSE, dims = 1", fold_margin, .detail = &(const Folding){by_row, mean}, .wide = ARG(0),     \
                                               .wide_items = ARG(0)

static const Builtin builtins[] = {
    {"rowSums", FOLDS(true, false), .help = "The sum of each row.", .example = "rowSums(matrix(1:6, 2))"},
    {"colSums", FOLDS(false, false), .help = "The sum of each column.", .example = "colSums(matrix(1:6, 2))"},
    {"rowMeans", FOLDS(true, true), .help = "The mean of each row.", .example = "rowMeans(matrix(1:6, 2))"},
    {"colMeans", FOLDS(false, true), .help = "The mean of each column.",
     .example = "colMeans(matrix(1:6, 2))"},
    {"rowsum", "x, group", rowsum, .wide = ARG(0),
     .help = "A matrix of the column sums of x within each group, the groups in order.",
     .example = "rowsum(1:4, c('a', 'b', 'a', 'b'))"},
    {"apply", "X, MARGIN, FUN, ..., simplify = TRUE",
     .body =
         "FUN <- match.fun(FUN)\n"
         "if (is.data.frame(X)) X <- as.matrix(X)\n"
         "d <- dim(X)\n"
         "labels <- dimnames(X)\n"
         "if (is.null(d)) stop('apply: X must be a matrix or an array')\n"
         "if (is.character(MARGIN)) MARGIN <- match(MARGIN, names(labels))\n"
         "if (!all(MARGIN %in% seq_along(d))) stop('apply: MARGIN is not a dimension of X')\n"
         "rest <- seq_along(d)[-MARGIN]\n"
         "cells <- as.vector(aperm(X, c(rest, MARGIN)))\n"
         "within <- seq_len(prod(d[rest]))\n"
         "slice_names <- if (length(rest) == 1) labels[[rest]]\n"
         "values <- lapply((seq_len(prod(d[MARGIN])) - 1) * length(within), function(before) {\n"
         "  slice <- cells[before + within]\n"
         "  if (length(rest) > 1) slice <- array(slice, d[rest], labels[rest])\n"
         "  else if (!is.null(slice_names)) names(slice) <- slice_names\n"
         "  FUN(slice, ...)\n"
         "})\n"
         "if (length(values) == 0) return(numeric())\n"
         "first <- values[[1]]\n"
         "size <- length(first)\n"
         "flat <- simplify && !is.list(first) && all(lengths(values) == size)\n"
         "if (flat && size > 1) {\n"
         "  rows <- names(first)\n"
         "  if (!is.null(rows)) for (value in values) if (!identical(names(value), rows)) rows <- NULL\n"
         "  inner <- if (length(rest) == 1 && size == d[rest] && !is.null(rows) && !is.null(names(labels)))\n"
         "    setNames(list(rows), names(labels)[rest]) else list(rows)\n"
         "  return(array(unlist(values, FALSE, FALSE), c(size, d[MARGIN]), c(inner, labels[MARGIN])))\n"
         "}\n"
         "if (flat) values <- unlist(values, FALSE, FALSE)\n"
         "if (flat && size == 0) values\n"
         "else if (length(MARGIN) == 1) setNames(values, labels[[MARGIN]])\n"
         "else array(values, d[MARGIN], labels[MARGIN])",
     .help = "FUN of each row (MARGIN = 1), column (2) or other slice. Longer results become columns.",
     .example = "apply(matrix(rnorm(12), 3), 1, sd)"},
    {"sweep", "x, MARGIN, STATS, FUN = '-', ...",
     .body = "if (is.data.frame(x)) stop('sweep: use as.matrix on a data frame first')\n"
             "turned <- c(MARGIN, seq_along(dim(x))[-MARGIN])\n"
             "match.fun(FUN)(x, aperm(array(STATS, dim(x)[turned]), order(turned)), ...)",
     .help = "Subtracts a value for each row or column from x, or combines them by FUN.",
     .example = "sweep(matrix(1:4, 2), 2, c(1, 3))"},
    {"scale", "x, center = TRUE, scale = TRUE",
     .body =
         "x <- as.matrix(x)\n"
         "if (isTRUE(center)) center <- colMeans(x, na.rm = TRUE)\n"
         "if (!isFALSE(center)) {\n"
         "  if (length(center) != ncol(x)) stop('scale: center needs a value for each column')\n"
         "  x <- x - rep(as.vector(center), each = nrow(x))\n"
         "}\n"
         "if (isTRUE(scale)) scale <- sqrt(colSums(x^2, na.rm = TRUE) / pmax(1, colSums(!is.na(x)) - 1))\n"
         "if (isFALSE(scale)) return(x)\n"
         "if (length(scale) != ncol(x)) stop('scale: scale needs a value for each column')\n"
         "x / rep(as.vector(scale), each = nrow(x))",
     .help = "A matrix of the columns of x less their means and divided by their standard deviations. These "
             "are not kept as attributes.",
     .example = "scale(c(1, 2, 6))"},
    {"max.col", "m, ties.method = 'random'",
     .body = "method <- match.arg(ties.method, c('random', 'first', 'last'))\n"
             "as.numeric(apply(m, 1, function(line) {\n"
             "  if (anyNA(line)) return(NA)\n"
             "  if (method == 'first') return(which.max(line))\n"
             "  if (method == 'last') return(length(line) + 1 - which.max(rev(line)))\n"
             "  slack <- 1e-5 * max(ifelse(is.finite(line), abs(line), 0))\n"
             "  which.max((line >= max(line) - slack) * runif(length(line)))\n"
             "}))",
     .help =
         "The column of each row's maximum. By default one is drawn from those within a relative 1e-5 of it.",
     .example = "max.col(matrix(c(1, 5, 3, 2), 2), 'first')"},
    {"marginSums", "x, margin = NULL",
     .body = "if (is.null(margin)) return(sum(x))\n"
             "if (is.character(margin)) margin <- match(margin, names(dimnames(x)))\n"
             "sums <- array(apply(x, margin, sum), dim(x)[margin], dimnames(x)[margin])\n"
             "if (is.table(x)) structure(sums, class = 'table') else sums",
     .help = "The totals of a table for each level of the given dimensions.",
     .example = "marginSums(table(c(1, 1, 2), c(1, 2, 2)), 1)"},
    {"addmargins", "A",
     .body = "if (length(dim(A)) != 2 || is.null(rownames(A)) || is.null(colnames(A))) stop('addmargins: A "
             "must be a table of two dimensions')\n"
             "sums <- rbind(cbind(unclass(A), rowSums(A)), c(colSums(A), sum(A)))\n"
             "dimnames(sums) <- lapply(dimnames(A), c, 'Sum')\n"
             "if (is.table(A)) structure(sums, class = c('table', 'matrix', 'array')) else sums",
     .help = "A table of two dimensions with a row and a column of sums.",
     .example = "addmargins(table(c(1, 1, 2), c(1, 2, 2)))"},
    {"margin.table", "x, margin = NULL", .body = "marginSums(x, margin)", .help = "The same as marginSums.",
     .example = "margin.table(matrix(1:4, 2), 2)"},
    {"proportions", "x, margin = NULL",
     .body = "if (is.null(margin)) x / sum(x) else sweep(x, margin, marginSums(x, margin), '/')",
     .help = "Counts as shares of their total, or of each row's (margin = 1) or column's (2).",
     .example = "proportions(table(c('a', 'a', 'b')))"},
    {"prop.table", "x, margin = NULL", .body = "proportions(x, margin)", .help = "The same as proportions.",
     .example = "prop.table(matrix(1:4, 2), 1)"},
};

TOPIC(margins, "Rows, columns and margins", builtins);
