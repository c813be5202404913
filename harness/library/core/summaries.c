/* Summaries of a vector. Each folds whole rows of lanes, in the same order at every width. */
#include "harness/language/builtin.h"

#include <math.h>

static Value *numbers_of(Call *call, Value *x) {
    if (x->type == TYPE_NULL) return new_wide(call, TYPE_NUMBER, 0);
    if (value_is_plain_numeric(x)) return x;
    return call_fail(call, "needs numbers, not %s", value_describe(x));
}

/* The dots as one vector; the columns of a data frame count. */
static Value *gather_dots(Call *call) {
    if (call->dot_count == 1 && call->dots[0].value->type < TYPE_LIST) return call->dots[0].value;
    Argument *parts = call_scratch(call, call->dot_count, sizeof(Argument));
    for (size_t k = 0; k < call->dot_count; k++) {
        Value *part = call->dots[k].value;
        if (value_is_frame(part)) part = BUILTIN(call, "as.matrix", {part});
        if (!part || (part->type != TYPE_STRING && !numbers_of(call, part))) return NULL;
        parts[k] = (Argument){part};
    }
    Value *all = call_builtin(call, "c", parts, call->dot_count);
    return all && all->type == TYPE_SPLIT ? call_by_lane(call) : all ? call_widen(call, all) : NULL;
}

/* x without its missing elements, if the flag at `position` asks for that; else as it is. When lanes would
 * then differ in length, the result is call_by_lane's. */
static Value *without_missing(Call *call, Value *x, size_t position) {
    bool drop;
    if (!x || !arg_flag(call, position, &drop)) return NULL;
    if (!drop || x->type > TYPE_STRING || x == call_by_lane(call)) return x;
    size_t *present = call_scratch(call, x->length, sizeof(size_t)), count = 0;
    for (size_t i = 0; i < x->length; i++) {
        LaneMask missing = x->type == TYPE_STRING && !x->strings[i];
        if (x->width > 1) call->lanes.kernels->truth(x->numbers + i * x->width, x->width, &missing);
        if (x->width > 1 && missing & call->lanes.active) return call_by_lane(call);
        if (x->width > 1 || !(missing || (value_is_numeric(x) && isnan(x->numbers[i])))) present[count++] = i;
    }
    return count == x->length ? x : new_selection(call, x, present, count);
}

static bool is_settled(Call *call, const Value *x) {
    return x && x != call_by_lane(call);
}

/* A summary of no numbers is `empty`. */
static Value *fold(Call *call, Value *x, RowKernel kernel, double empty) {
    if (!is_settled(call, x)) return x;
    if (!(x = numbers_of(call, x))) return NULL;
    if (!x->length) return new_number(call, empty);
    Value *result = new_wide(call, TYPE_NUMBER, 1);
    kernel(result->numbers, x->numbers, x->length, x->width);
    return result;
}

static Value *sum(Call *call) {
    return fold(call, without_missing(call, gather_dots(call), 0), call->lanes.kernels->sum, 0);
}

/* The scale is carried apart, so that a product does not overflow on the way, as R's does not. */
static void product_rows(double *result, const double *x, size_t rows, size_t width) {
    for (size_t j = 0; j < width; j++) {
        double product = 1, scale = 0;
        for (size_t i = 0; i < rows; i++) {
            double factor = x[i * width + j], next = product * factor;
            if (!isnormal(next) && isfinite(product) && isfinite(factor)) {
                int first, second;
                next = frexp(product, &first) * frexp(factor, &second);
                scale += first + second;
            }
            product = isnan(product) ? product : next;
        }
        result[j] = scale == 0 ? product : ldexp(product, (int)fmax(-1e5, fmin(scale, 1e5)));
    }
}

static Value *product(Call *call) {
    return fold(call, without_missing(call, gather_dots(call), 0), product_rows, 1);
}

static Value *extreme_text(Call *call, const Value *x, int direction) {
    if (!x->length) return call_fail(call, "there is no text to compare");
    const char *best = x->strings[0];
    for (size_t i = 1; i < x->length && best; i++)
        if (!x->strings[i] || (strcmp(x->strings[i], best) > 0) == (direction > 0)) best = x->strings[i];
    return new_string(call, best);
}

static Value *extreme_of(Call *call, Value *x, int direction) {
    if (!is_settled(call, x)) return x;
    if (x->type == TYPE_STRING) return extreme_text(call, x, direction);
    if (!x->length) call_warn(call, call->lanes.active, "no non-missing arguments");
    return fold(call, x, direction > 0 ? call->lanes.kernels->max : call->lanes.kernels->min,
                -direction * INFINITY);
}

static Value *extreme(Call *call) {
    return extreme_of(call, without_missing(call, gather_dots(call), 0), *(const int *)call->builtin->detail);
}

static Value *any_or_all(Call *call) {
    bool any = *(const bool *)call->builtin->detail, drop;
    Value *x = gather_dots(call);
    if (!x || !arg_flag(call, 0, &drop)) return NULL;
    if (x == call_by_lane(call)) return x;
    if (!(x = numbers_of(call, x))) return NULL;
    LaneMask settled = 0, unknown = 0, columns = lanes_below(x->width);
    for (size_t i = 0; i < x->length && settled != columns; i++) {
        LaneMask missing, truth = call->lanes.kernels->truth(x->numbers + i * x->width, x->width, &missing);
        settled |= columns & (any ? truth : ~truth & ~missing);
        unknown |= drop ? 0 : missing;
    }
    Value *result = new_wide(call, TYPE_LOGICAL, 1);
    for (size_t j = 0; j < x->width; j++)
        result->numbers[j] = settled >> j & 1 ? any : unknown >> j & 1 ? number_na() : !any;
    return result;
}

static Value *trimmed(Call *call, Value *x, double trim) {
    Value *sorted = BUILTIN(call, "sort", {x});
    if (!sorted) return NULL;
    if (sorted->length < x->length) return new_number(call, number_na());
    size_t cut = trim >= 0.5 ? (x->length - 1) / 2 : (size_t)floor(x->length * trim);
    return new_numbers(call, sorted->numbers + cut, x->length - 2 * cut);
}

static Value *mean(Call *call) {
    double trim;
    Value *x =
        arg_number(call, 1, &trim) && arg_numbers(call, 0) ? without_missing(call, call->args[0], 2) : NULL;
    if (is_settled(call, x) && trim > 0 && x->length)
        x = x->width > 1 ? call_by_lane(call) : trimmed(call, x, trim);
    return fold(call, x, call->lanes.kernels->mean, NAN);
}

/* R gives NA for a missing element, whichever kind, and for fewer than two numbers. */
static Value *variance_of(Call *call, Value *x, size_t na_rm) {
    x = without_missing(call, x, na_rm);
    if (is_settled(call, x) && value_is_numeric(x) && x->length < 2) return new_number(call, number_na());
    Value *result = fold(call, x, call->lanes.kernels->variance, number_na());
    for (size_t j = 0; is_settled(call, result) && j < result->width; j++)
        for (size_t i = 0; isnan(result->numbers[j]) && i < x->length; i++)
            if (isnan(x->numbers[i * x->width + j])) result->numbers[j] = number_na();
    return result;
}

static Value *variance(Call *call) {
    Value *x = call->args[0], *use = call->args[3];
    if (!call->args[1] && !use && !value_is_matrix(x) && x->type != TYPE_LIST) return variance_of(call, x, 2);
    bool drop;
    if (!arg_flag(call, 2, &drop)) return NULL;
    if (!use) use = new_string(call, drop ? "na.or.complete" : "everything");
    return BUILTIN(call, "cov", {x}, {call->args[1] ? call->args[1] : value_null()}, {use, "use"});
}

static Value *standard_deviation(Call *call) {
    Value *result = variance_of(call, call->args[0], 1);
    if (is_settled(call, result))
        call->lanes.kernels->unary[UNARY_SQRT](result->numbers, result->numbers, result->width);
    return result;
}

static Value *cumulative_sum(Call *call) {
    Value *x = numbers_of(call, call->args[0]);
    if (!x) return NULL;
    Value *result = new_overwriting(call, x);
    if (x->length) call->lanes.kernels->cumsum(result->numbers, x->numbers, x->length, x->width);
    if (x->has_attributes) value_set_attribute(result, ATTRIBUTE_NAMES, value_names(x));
    return result;
}

#define OVER_DOTS(function) "..., na.rm = FALSE", function, .wide = DOTS

static const Builtin builtins[] = {
    {"sum", OVER_DOTS(sum), .help = "The sum of all the elements, with compensation for rounding.",
     .example = "sum(1:10)"},
    {"prod", OVER_DOTS(product), .help = "The product of all the elements.", .example = "prod(1:5)"},
    {"min", OVER_DOTS(extreme), .detail = &(const int){-1}, .help = "The least element; Inf without any.",
     .example = "min(3, 1:2)"},
    {"max", OVER_DOTS(extreme), .detail = &(const int){1}, .help = "The greatest element; -Inf without any.",
     .example = "max(3, 1:2)"},
    {"range", "..., na.rm = FALSE, finite = FALSE",
     .body = "if (!finite) return(c(min(..., na.rm = na.rm), max(..., na.rm = na.rm))); x <- c(...); "
             "range(x[is.finite(x)])",
     .help = "The least and the greatest element.", .example = "range(c(2, 9, 4))"},
    {"any", OVER_DOTS(any_or_all), .detail = &(const bool){true}, .help = "Whether some element is TRUE.",
     .example = "any(1:3 > 2)"},
    {"all", OVER_DOTS(any_or_all), .detail = &(const bool){false}, .help = "Whether every element is TRUE.",
     .example = "all(1:3 > 2)"},
    {"mean", "x, trim = 0, na.rm = FALSE", mean, .wide = ARG(0),
     .help = "The mean, after cutting the share `trim` from each end.",
     .example = "mean(c(1, 2, 3, 100), trim = 0.25)"},
    {"var", "x, y = NULL, na.rm = FALSE, use = NULL", variance, .wide = ARG(0) | ARG(1),
     .help = "The variance with divisor n - 1; for a matrix or two vectors, the covariance.",
     .example = "var(1:10)"},
    {"sd", "x, na.rm = FALSE", standard_deviation, .wide = ARG(0),
     .help = "The standard deviation with divisor n - 1.", .example = "sd(1:10)"},
    {"cumsum", "x", cumulative_sum, .wide = ARG(0), .help = "The running sums.", .example = "cumsum(1:5)"},
};

TOPIC(summaries, "Summaries", builtins);
