/* The functions that formulas are written with. */
#include "estimators/regression/matrix.h"
#include "estimators/regression/polynomials.h"
#include "harness/language/builtin.h"

#include <math.h>

static Value *poly(Call *call) {
    const Value *x = arg_numbers(call, 0);
    size_t degree;
    bool raw;
    if (!x || !arg_count(call, 1, 1, &degree) || !arg_flag(call, 2, &raw)) return NULL;
    const size_t n = x->length, width = call->lanes.width;
    if (value_columns(x) != 1) return call_fail(call, "'x' must be a vector");
    if (!call_room(call, ((double)n + 1) * ((double)degree + 1))) return NULL;
    Value *result = new_matrix(call, n, degree), *labels = new_vector(call, TYPE_STRING, degree);
    double *own = call_scratch(call, n * (degree + 2), sizeof *own), *columns = own + n;
    FOR_EACH_LANE (lane, call->lanes.active) {
        Status status = NULL;
        for (size_t i = 0; i < n; i++) {
            own[i] = value_number(x, i, lane);
            if (!raw && !isfinite(own[i])) status = "missing or infinite values are not allowed";
        }
        for (size_t k = 0; raw && k < n * (degree + 1); k++)
            columns[k] = k < n ? 1 : columns[k - n] * own[k % n];
        if (!raw && !status) status = orthonormal_polynomials(own, n, n, degree, columns);
        if (status) lanes_fail(&call->lanes, lane_bit(lane), "%s", status);
        for (size_t k = 0; !status && k < n * degree; k++)
            result->numbers[k * width + lane_column(width, lane)] = columns[n + k];
    }
    for (size_t j = 0; j < degree; j++) labels->strings[j] = call_text(call, "%zu", j + 1);
    set_dimnames(call, result, NULL, labels);
    return call->lanes.active ? result : NULL;
}

/* The polynomial that passes through the points (x, y), evaluated at[m]. Points with an NA are left out. */
static Status extend_polynomial(Call *call, const double *x, const double *y, size_t n, size_t degree,
                                const double *at, size_t m, double *result) {
    double *points = call_scratch(call, (n + m) * (degree + 3), sizeof *points), *values = points + n + m,
           *basis = values + n + m;
    size_t known = 0;
    for (size_t i = 0; i < n; i++)
        if (!isnan(x[i])) {
            points[known] = x[i];
            values[known++] = -y[i];
        }
    memcpy(points + known, at, m * sizeof *at);
    const Status status = orthonormal_polynomials(points, known + m, known, degree, basis);
    memset(result, 0, m * sizeof *result);
    for (size_t d = 0; !status && d <= degree; d++, basis += known + m) {
        double weight;
        vector_dot(&weight, basis, values, known, 1);
        vector_subtract_multiple(result, &weight, basis + known, m, 1);
    }
    return status;
}

/* What poly() or scale() would give for new data, had it kept what it learnt from the old. Each of its
 * columns is a polynomial in its argument, so the old argument and result determine it. */
static Value *predvar(Call *call) {
    const Value *old = call->args[0], *at = arg_numbers(call, 1);
    const Value *x = old->type == TYPE_LIST ? value_field(old, "x") : NULL,
                *y = x ? value_field(old, "value") : NULL;
    if (!at) return NULL;
    if (!y || !value_is_numeric(x) || !value_is_numeric(y) || value_rows(x) != value_rows(y) ||
        value_columns(at) != value_columns(x) ||
        (value_columns(x) != 1 && value_columns(x) != value_columns(y)))
        return call_fail(
            call, "the argument of poly() or scale() has another shape than when the model was fitted");
    const size_t n = value_rows(x), m = value_rows(at), columns = value_columns(y),
                 step = value_columns(x) > 1;
    Value *result = new_matrix(call, m, columns);
    for (size_t j = 0; j < columns; j++) {
        const Status status =
            extend_polynomial(call, x->numbers + j * step * n, y->numbers + j * n, n, step ? 1 : j + 1,
                              at->numbers + j * step * m, m, result->numbers + j * m);
        if (status) return call_fail(call, "%s", status);
    }
    return result;
}

static const Builtin builtins[] = {
    {"I", "x", .body = "x", .help = "Gives x. In a formula it lets + - * and ^ mean arithmetic.",
     .example = "x <- 1:20; y <- rnorm(20); coef(lm(y ~ x + I(x^2)))"},
    {"offset", "object", .body = "object", .help = "In a formula, a term whose coefficient is 1.",
     .example = "time <- 1:20; y <- rpois(20, time); coef(glm(y ~ offset(log(time)), poisson))"},
    {"poly", "x, degree = 1, raw = FALSE", poly, .wide = ARG(0),
     .help = "The orthogonal polynomials of x from degree 1, or with `raw` its powers, as columns.",
     .example = "x <- 1:20; y <- rnorm(20); coef(lm(y ~ poly(x, 3)))"},
    {".predvar", "old, x", predvar},
    {"as.formula", "object", .body = "object",
     .help = "Gives a formula, or its text, which lm, glm and model.matrix take as it is. A formula given as "
             "text may name "
             "only columns of `data`, and calls no functions.",
     .example = "d <- data.frame(a = 1:9, y = rnorm(9)); coef(lm(as.formula(paste('y ~', 'a')), d))"},
    {"formula", "x", .body = "if (inherits(x, 'lm')) x$terms$formula else x",
     .help = "The formula of a fit; otherwise as as.formula.",
     .example = "x <- 1:9; y <- rnorm(9); coef(lm(formula(lm(y ~ x)), subset = x > 2))"},
    {"reformulate", "termlabels, response = NULL, intercept = TRUE",
     .body = "paste(c(response, '~', paste(termlabels, collapse = ' + '), if (!intercept) '- 1'), collapse = "
             "' ')",
     .help = "The text of a formula, from the names of its terms and response: see as.formula.",
     .example = "d <- data.frame(a = 1:9, y = rnorm(9)); coef(lm(reformulate('a', 'y'), d))"},
};

TOPIC(formulas, "Formulas", builtins);
