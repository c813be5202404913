/* Sample quantiles and the summaries built on them. */
#include "estimators/sorting/order.h"
#include "harness/language/format.h"
#include "harness/library/values/missing.h"
#include "harness/library/values/subsets.h"

#include <float.h>
#include <math.h>

/* Up to this length, sorting all lanes together beats selecting in each. Beyond these many quantiles,
 * sorting beats selecting at any length. */
enum { SORT_TOGETHER_MAX = 128, SELECTIONS_MAX = 4 };

/* The numbers without NaN; NULL when there is one and `drop` is not set. A wide x has none. */
static const Value *present_numbers(Call *call, const Value *x, bool drop) {
    if (x->width > 1 || !any_lane_missing(call, x)) return x;
    if (!drop) return NULL;
    size_t *positions = call_scratch(call, x->length, sizeof *positions), count = 0;
    for (size_t i = 0; i < x->length; i++)
        if (!isnan(x->numbers[i])) positions[count++] = i;
    return new_picked(call, x, positions, count);
}

static void read_sorted(Call *call, const Value *x, const QuantilePoint *points, Value *result) {
    size_t width = x->width;
    double *sorted = call_scratch(call, x->length * width, sizeof *sorted);
    memcpy(sorted, x->numbers, x->length * width * sizeof *sorted);
    if (width == 1)
        order_sort(sorted, x->length);
    else
        order_sort_columns(call->lanes.kernels, sorted, x->length, width);
    for (size_t k = 0; k < result->length; k++)
        for (size_t j = 0; j < width; j++)
            result->numbers[k * width + j] = order_read_point(sorted + j, width, points[k]);
}

/* Lanes are copied out LANES_STEP at a time, so that each line of the cache is read once. */
static void select_in_lanes(Call *call, const Value *x, const QuantilePoint *points, Value *result) {
    size_t n = x->length, width = x->width, step = width == 1 ? 1 : LANES_STEP;
    double *columns = call_scratch(call, n * step, sizeof *columns);
    memset(result->numbers, 0, result->length * width * sizeof(double));
    for (size_t first = 0; first < width; first += step) {
        LaneMask active = width == 1 ? 1 : call->lanes.active >> first & lanes_below(step);
        for (size_t i = 0; active && i < n; i++)
            for (size_t j = 0; j < step; j++) columns[j * n + i] = x->numbers[i * width + first + j];
        FOR_EACH_LANE (j, active)
            for (size_t k = 0; k < result->length; k++)
                result->numbers[k * width + first + j] = order_select_point(columns + j * n, n, points[k]);
    }
}

static Value *values_at(Call *call, const Value *x, const QuantilePoint *points, size_t count) {
    Value *result = new_storage(call, TYPE_NUMBER, count, x->width > 1);
    if (!x->length) {
        for (size_t k = 0; k < count; k++) value_clear_element(result, k);
        return result;
    }
    bool sorts = count > SELECTIONS_MAX || (x->width > 1 && x->length <= SORT_TOGETHER_MAX);
    (sorts ? read_sorted : select_in_lanes)(call, x, points, result);
    /* The routes may differ in which zero they find. */
    for (size_t i = 0; i < count * x->width; i++) result->numbers[i] += 0.0;
    return result;
}

static Value *median(Call *call) {
    const Value *x = arg_numbers(call, 0);
    bool drop;
    if (!x || !arg_flag(call, 1, &drop)) return NULL;
    if (x->width > 1 && any_lane_missing(call, x)) return call_by_lane(call);
    const Value *present = present_numbers(call, x, drop);
    QuantilePoint point = order_median_point(present ? present->length : 0);
    Value *result = present ? values_at(call, present, &point, 1) : new_number(call, number_na());
    if (!present || !present->length || present->length % 2) result->type = x->type;
    return result;
}

static Value *percent_names(Call *call, const Value *probs) {
    Value *names = new_vector(call, TYPE_STRING, probs->length);
    for (size_t k = 0; k < probs->length; k++) {
        char text[NUMBER_TEXT_SIZE];
        double percent = 100 * fmin(fmax(probs->numbers[k], 0), 1);
        names->strings[k] =
            isnan(probs->numbers[k]) ? "" : call_text(call, "%s%%", format_number(text, percent, 7));
    }
    return names;
}

static const Value *arg_probabilities(Call *call, size_t position) {
    if (!call->args[position]) {
        Value *quartiles = new_vector(call, TYPE_NUMBER, 5);
        for (size_t k = 0; k < 5; k++) quartiles->numbers[k] = (double)k / 4;
        return quartiles;
    }
    const Value *probs = arg_numbers(call, position);
    for (size_t k = 0; probs && k < probs->length; k++)
        if (fabs(probs->numbers[k] - 0.5) > 0.5 + 100 * DBL_EPSILON)
            return call_fail(call, "'probs' must lie between 0 and 1");
    return probs;
}

static Value *quantile(Call *call) {
    const Value *x = arg_numbers(call, 0), *probs = x ? arg_probabilities(call, 1) : NULL;
    bool drop, named;
    size_t type;
    if (!probs || !arg_flag(call, 2, &drop) || !arg_flag(call, 3, &named) || !arg_count(call, 4, 1, &type))
        return NULL;
    if (type > QUANTILE_TYPE_MAX) return call_fail(call, "'type' must be from 1 to 9");
    if (x->width > 1 && any_lane_missing(call, x)) return call_by_lane(call);
    x = present_numbers(call, x, drop);
    if (!x) return call_fail(call, "there are missing values, and na.rm is FALSE");
    QuantilePoint *points = call_scratch(call, probs->length, sizeof *points);
    for (size_t k = 0; k < probs->length; k++)
        points[k] = order_quantile_point(x->length, fmin(fmax(probs->numbers[k], 0), 1), (int)type);
    Value *result = values_at(call, x, points, probs->length);
    for (size_t k = 0; k < probs->length; k++)
        if (isnan(probs->numbers[k])) value_clear_element(result, k);
    if (named && probs->length) value_set_attribute(result, ATTRIBUTE_NAMES, percent_names(call, probs));
    return result;
}

static const Builtin builtins[] = {
    {"median", "x, na.rm = FALSE", median, .wide = ARG(0),
     .help = "The middle value, or the mean of the middle two.", .example = "median(c(5, 1, 3, 8))"},
    {"quantile", "x, probs = seq(0, 1, 0.25), na.rm = FALSE, names = TRUE, type = 7", quantile,
     .wide = ARG(0), .help = "Sample quantiles, by any of the nine definitions that R numbers 1 to 9.",
     .example = "quantile(rnorm(100), c(0.025, 0.975))",
     .reference = "Hyndman and Fan (1996), Sample quantiles in statistical packages, The American "
                  "Statistician 50, 361-365"},
    {"IQR", "x, na.rm = FALSE, type = 7", .body = "diff(quantile(x, c(0.25, 0.75), na.rm, FALSE, type))",
     .help = "The distance between the quartiles.", .example = "IQR(1:9)"},
    {"mad", "x, center = NULL, constant = 1.4826, na.rm = FALSE",
     .body = "if (is.null(center)) center <- median(x, na.rm)\n"
             "constant * median(abs(x - center), na.rm)",
     .help = "The median absolute deviation from `center` (the median), scaled to estimate a normal standard "
             "deviation.",
     .example = "mad(c(1, 2, 4, 8, 100))"},
    {"fivenum", "x, na.rm = TRUE",
     .body = "if (!na.rm && anyNA(x)) return(rep(NA, 5))\n"
             "x <- sort(x)\n"
             "n <- length(x)\n"
             "if (n == 0) return(rep(NA, 5))\n"
             "middle <- (n + 1) / 2\n"
             "hinge <- (floor(middle) + 1) / 2\n"
             "depths <- c(1, hinge, middle, n + 1 - hinge, n)\n"
             "(x[floor(depths)] + x[ceiling(depths)]) / 2",
     .help = "Tukey's minimum, lower hinge, median, upper hinge and maximum.", .example = "fivenum(1:10)"},
    {"boxplot.stats", "x, coef = 1.5",
     .body = "x <- x[!is.na(x)]\n"
             "five <- fivenum(x)\n"
             "spread <- five[4] - five[2]\n"
             "if (coef < 0 || !is.finite(spread)) stop('boxplot.stats: coef must not be negative, and the "
             "hinges must be finite')\n"
             "out <- coef > 0 & (x < five[2] - coef * spread | x > five[4] + coef * spread)\n"
             "five[c(1, 5)] <- range(x[!out])\n"
             "list(stats = five, n = length(x), conf = five[3] + c(-1.58, 1.58) * spread / sqrt(length(x)), "
             "out = x[out])",
     .help = "The whiskers, hinges and median of a box plot as `stats`, its notch as `conf`, and the "
             "outliers as `out`.",
     .example = "boxplot.stats(c(1:9, 30))$out"},
    {"weighted.mean", "x, w = NULL, na.rm = FALSE",
     .body = "if (is.null(w)) return(mean(x, na.rm = na.rm))\n"
             "if (length(w) != length(x)) stop('weighted.mean: x and w differ in length')\n"
             "if (na.rm) { w <- ifelse(is.na(x), 0, w) }\n"
             "sum(ifelse(w == 0, 0, x * w)) / sum(w)",
     .help = "sum(w * x) / sum(w). A value with weight zero is ignored, even if missing.",
     .example = "weighted.mean(c(1, 5), c(3, 1))"},
    {"ppoints", "n, a = if (n <= 10) 3 / 8 else 1 / 2",
     .body = "if (length(n) > 1) n <- length(n)\n(seq_len(n) - a) / (n + 1 - 2 * a)",
     .help = "Plotting positions for n sorted values; qnorm of them gives normal scores.",
     .example = "qnorm(ppoints(5))"},
    {"ecdf", "x",
     .body = "x <- sort(as.numeric(x))\n"
             "if (length(x) == 0) stop('ecdf: x has no values that are not missing')\n"
             "function(v) findInterval(v, x) / length(x)",
     .help = "The empirical distribution function of x, as a function.", .example = "ecdf(c(1, 2, 2, 5))(2)"},
};

TOPIC(quantiles, "Quantiles and robust summaries", builtins);
