/* Covariances and correlations. */
#include "estimators/regression/matrix.h"
#include "harness/library/algebra/operands.h"
#include "harness/library/values/missing.h"

#include <math.h>

typedef enum { USE_EVERYTHING, USE_ALL, USE_COMPLETE, USE_NA_OR_COMPLETE, USE_PAIRWISE } Use;
typedef enum { METHOD_PEARSON, METHOD_KENDALL, METHOD_SPEARMAN } Method;

typedef struct {
    Value *x, *y; /* of the call's width; the same value when only one was given */
    size_t rows;
    Use use;
    Method method;
    bool correlation;
    LaneMask constant; /* the lanes that met a standard deviation of zero */
} Task;

static double correlation_of(Call *call, Task *task, LaneMask lanes, double product, double x_squares,
                             double y_squares) {
    if (isinf(x_squares) || isinf(y_squares))
        lanes_fail(&call->lanes, lanes, "the data are too large to square");
    if (x_squares == 0 || y_squares == 0) {
        task->constant |= lanes;
        return number_na();
    }
    const double r = product / (sqrt(x_squares) * sqrt(y_squares));
    return r > 1 ? 1 : r < -1 ? -1 : r;
}

/* The columns less their means, followed by their sums of squares. */
static double *centred(Call *call, const double *x, size_t rows, size_t columns) {
    const size_t width = call->lanes.width, height = rows * width;
    double *result = call_scratch(call, (rows + 1) * columns * width, sizeof *result), mean[LANES_MAX];
    for (size_t j = 0; j < columns; j++) {
        double *column = result + j * height;
        call->lanes.kernels->mean(mean, x + j * height, rows, width);
        for (size_t k = 0; k < height; k += width)
            for (size_t c = 0; c < width; c++) column[k + c] = x[j * height + k + c] - mean[c];
        vector_dot(result + columns * height + j * width, column, column, rows, width);
    }
    return result;
}

/* result[p * q][width], for p columns of x and q of y, with at least two rows. */
static void pearson(Call *call, Task *task, const double *x, size_t p, const double *y, size_t q, size_t rows,
                    double *result) {
    const size_t width = call->lanes.width;
    const double *a = centred(call, x, rows, p), *b = x == y ? a : centred(call, y, rows, q);
    matrix_product(result, (MatrixView){a, rows, p, width, true}, (MatrixView){b, rows, q, width}, width);
    FOR_EACH_LANE (lane, call->lanes.active)
        for (size_t k = 0, c = lane_column(width, lane); k < p * q; k++) {
            double *cell = result + k * width + c;
            *cell = task->correlation
                        ? correlation_of(call, task, lane_bit(lane), *cell, a[(p * rows + k % p) * width + c],
                                         b[(q * rows + k / p) * width + c])
                        : *cell / (double)(rows - 1);
        }
}

static double kendall(Call *call, Task *task, const double *x, const double *y, size_t n) {
    double product = 0, x_squares = 0, y_squares = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++) {
            const int a = (x[i] > x[j]) - (x[i] < x[j]), b = (y[i] > y[j]) - (y[i] < y[j]);
            product += a * b;
            x_squares += a * a;
            y_squares += b * b;
        }
    return task->correlation ? correlation_of(call, task, call->lanes.active, product, x_squares, y_squares)
                             : 2 * product;
}

/* One lane's column i of x with column j of y, over the rows that are `complete`. */
static bool pair(Call *call, Task *task, size_t i, size_t j, const bool *complete, double *result) {
    const double *x = task->x->numbers + i * task->rows, *y = task->y->numbers + j * task->rows;
    double *a = call_scratch(call, task->rows, sizeof *a), *b = call_scratch(call, task->rows, sizeof *b);
    size_t n = 0;
    *result = number_na();
    for (size_t k = 0; k < task->rows; k++) {
        const bool missing = isnan(x[k]) || isnan(y[k]);
        if (missing && task->use == USE_EVERYTHING) return true;
        if (missing || !complete[k]) continue;
        a[n] = x[k];
        b[n++] = y[k];
    }
    if (n < 2) return true;
    if (task->method == METHOD_SPEARMAN) {
        const Value *first = BUILTIN(call, "rank", {new_numbers(call, a, n)});
        const Value *second = first ? BUILTIN(call, "rank", {new_numbers(call, b, n)}) : NULL;
        if (!second) return false;
        a = first->numbers;
        b = second->numbers;
    }
    if (task->method == METHOD_KENDALL && !call_steps(call, n * n / 64)) return false;
    if (task->method == METHOD_KENDALL)
        *result = kendall(call, task, a, b, n);
    else
        pearson(call, task, a, 1, b, 1, n, result);
    return true;
}

static bool by_pairs(Call *call, Task *task, double *result) {
    const size_t rows = task->rows, p = value_columns(task->x), q = value_columns(task->y);
    const bool listwise = task->use != USE_EVERYTHING && task->use != USE_PAIRWISE;
    bool *complete = call_scratch(call, rows, sizeof *complete);
    size_t count = 0;
    for (size_t k = 0; k < rows; k++) {
        complete[k] = true;
        for (size_t j = 0; listwise && j < p + q; j++)
            complete[k] &=
                !isnan(j < p ? task->x->numbers[j * rows + k] : task->y->numbers[(j - p) * rows + k]);
        count += complete[k];
    }
    if (task->use == USE_ALL && count < rows) return call_fail(call, "missing observations");
    if (task->use == USE_COMPLETE && !count) return call_fail(call, "no complete element pairs");
    for (size_t k = 0; k < p * q; k++) {
        const size_t mark = call_mark(call);
        if (!pair(call, task, k % p, k / p, complete, result + k) || !call_steps(call, 1)) return false;
        call_release(call, mark);
    }
    return true;
}

static bool task_read(Call *call, Task *task) {
    static const char *const uses[] = {
        "everything", "all.obs", "complete.obs", "na.or.complete", "pairwise.complete.obs", NULL};
    static const char *const methods[] = {"pearson", "kendall", "spearman", NULL};
    int use, method;
    Value *x = arg_matrix(call, 0), *y = x && call->args[1] ? arg_matrix(call, 1) : x;
    if (!y || !arg_choice(call, 2, uses, &use) || !arg_choice(call, 3, methods, &method)) return false;
    *task = (Task){x, y, value_rows(x), (Use)use, (Method)method, call->builtin->detail};
    return true;
}

static Value *covariance(Call *call) {
    Task task;
    if (!task_read(call, &task)) return NULL;
    if (!call->args[1] && !value_is_matrix(task.x))
        return call_fail(call, "supply both 'x' and 'y', or a matrix");
    if (value_rows(task.y) != task.rows)
        return call_fail(call, "incompatible dimensions: %zu and %zu rows", task.rows, value_rows(task.y));
    const bool plain = task.method == METHOD_PEARSON && task.rows > 1 && !any_lane_missing(call, task.x) &&
                       !any_lane_missing(call, task.y);
    if (!plain && call->lanes.width > 1) return call_by_lane(call);
    const size_t p = value_columns(task.x), q = value_columns(task.y);
    if (!call_room(call, (double)p * (double)q)) return NULL;

    const bool matrix = value_is_matrix(task.x) || value_is_matrix(task.y);
    Value *result = matrix ? new_matrix(call, p, q) : new_wide(call, TYPE_NUMBER, 1);
    const double *x = call_widen(call, task.x)->numbers,
                 *y = call->args[1] ? call_widen(call, task.y)->numbers : x;
    if (plain) pearson(call, &task, x, p, y, q, task.rows, result->numbers);
    if (!plain && !by_pairs(call, &task, result->numbers)) return NULL;
    for (size_t j = 0; task.correlation && !call->args[1] && task.rows > 1 && j < p; j++)
        for (size_t c = 0; c < result->width; c++) {
            double *own = result->numbers + j * (p + 1) * result->width + c;
            if (task.use != USE_PAIRWISE || !isnan(*own)) *own = 1;
        }
    if (matrix) set_dimnames(call, result, value_labels(task.x, 1), value_labels(task.y, 1));
    if (task.constant) call_warn(call, task.constant, "the standard deviation is zero");
    return call->lanes.active ? result : NULL;
}

#define PARAMETERS "x, y = NULL, use = 'everything', method = 'pearson'"

static const Builtin builtins[] = {
    {"cov", PARAMETERS, covariance, .wide = ARG(0) | ARG(1),
     .help = "The covariance of two vectors, or of the columns of matrices or data frames. `use` is "
             "'everything', 'all.obs', "
             "'complete.obs', 'na.or.complete' or 'pairwise.complete.obs'; `method` is 'pearson', 'kendall' "
             "or 'spearman'.",
     .example = "cov(matrix(rnorm(40), 20))"},
    {"cor", PARAMETERS, covariance, .detail = "correlation", .wide = ARG(0) | ARG(1),
     .help = "The correlation, with the arguments of cov. A constant gives NA.",
     .example = "cor(1:10, (1:10)^2, method = 'spearman')"},
    {"cov2cor", "V",
     .body = "if (!is.matrix(V) || nrow(V) != ncol(V)) stop(\"cov2cor: 'V' must be a square matrix\")\n"
             "s <- sqrt(1 / unname(diag(V)))\n"
             "r <- s * V * rep(s, each = nrow(V))\n"
             "diag(r) <- 1\n"
             "r",
     .help = "The correlations of a covariance matrix.", .example = "cov2cor(matrix(c(4, 1, 1, 9), 2))"},
};

TOPIC(correlation, "Covariance and correlation", builtins);
