/* Putting numbers into intervals and counting them. */
#include "estimators/sorting/order.h"
#include "harness/library/values/matching.h"
#include "harness/library/values/missing.h"

#include <glib.h>
#include <math.h>

typedef struct {
    const double *breaks;
    size_t count, step;
    bool left_open;
    bool ends_closed; /* the outermost interval also holds its open end */
} Intervals;

/* How many breaks lie to the left of x. */
static size_t interval_of(const Intervals *intervals, double x) {
    size_t low = 0, high = intervals->count, step = intervals->step;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        double edge = intervals->breaks[middle * step];
        bool passed = intervals->left_open ? edge < x : edge <= x;
        low = passed ? middle + 1 : low;
        high = passed ? high : middle;
    }
    if (!intervals->ends_closed || !intervals->count) return low;
    if (intervals->left_open) return low == 0 && x == intervals->breaks[0] ? 1 : low;
    return low == intervals->count && x == intervals->breaks[(low - 1) * step] ? low - 1 : low;
}

static void fail_unsorted_lanes(Call *call, const Value *vec) {
    FOR_EACH_LANE (lane, vec->width > 1 ? call->lanes.active : lane_bit(0)) {
        bool sorted = true;
        for (size_t i = 0; i < vec->length; i++)
            sorted = sorted && value_number(vec, i ? i - 1 : 0, lane) <= value_number(vec, i, lane);
        if (sorted) continue;
        lanes_fail(&call->lanes, vec->width > 1 ? lane_bit(lane) : call->lanes.active,
                   "'vec' must be in ascending order, without NA");
    }
}

static Value *find_interval(Call *call) {
    const Value *x = arg_numbers(call, 0), *vec = x ? arg_numbers(call, 1) : NULL;
    if (!vec) return NULL;
    Intervals intervals = {.count = vec->length, .step = vec->width};
    bool inside;
    if (!arg_flag(call, 2, &intervals.ends_closed) || !arg_flag(call, 3, &inside) ||
        !arg_flag(call, 4, &intervals.left_open))
        return NULL;
    fail_unsorted_lanes(call, vec);
    if (!call->lanes.active) return NULL;
    Value *result = new_wide(call, TYPE_NUMBER, x->length);
    for (size_t j = 0; j < result->width; j++) {
        intervals.breaks = vec->numbers + lane_column(vec->width, j);
        for (size_t i = 0; i < x->length; i++) {
            double number = value_number(x, i, j);
            size_t found = interval_of(&intervals, number);
            if (inside && vec->length) found = found == 0 ? 1 : found - (found == vec->length);
            result->numbers[i * result->width + j] = isnan(number) ? number_na() : (double)found;
        }
    }
    return result;
}

/* Equal intervals over the range of x, with the ends moved out by a thousandth of it. */
static Value *even_breaks(Call *call, const Value *x, double intervals) {
    if (!(intervals >= 2)) return call_fail(call, "there must be at least two intervals");
    if (!call_room(call, intervals + 1)) return NULL;
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < x->length; i++) {
        if (x->numbers[i] < low) low = x->numbers[i];
        if (x->numbers[i] > high) high = x->numbers[i];
    }
    if (!isfinite(high - low)) return call_fail(call, "'x' has no finite range to divide");
    double margin = (high > low ? high - low : low != 0 ? fabs(low) : 1) / 1000;
    double from = high > low ? low : low - margin, to = high > low ? high : high + margin;
    size_t count = (size_t)intervals;
    Value *breaks = new_vector(call, TYPE_NUMBER, count + 1);
    for (size_t i = 1; i < count; i++) breaks->numbers[i] = from + (double)i * ((to - from) / (double)count);
    breaks->numbers[0] = low - margin;
    breaks->numbers[count] = high + margin;
    return breaks;
}

static Value *sorted_breaks(Call *call, const Value *given) {
    if (given->length < 2 || any_lane_missing(call, given))
        return call_fail(call, "'breaks' must be a count or at least two numbers, without NA");
    Value *breaks = new_copy(call, given);
    order_sort(breaks->numbers, breaks->length);
    for (size_t i = 1; i < breaks->length; i++)
        if (breaks->numbers[i] == breaks->numbers[i - 1]) return call_fail(call, "'breaks' are not unique");
    return breaks;
}

/* Writes the breaks with this many digits, and says whether that tells them apart. */
static bool write_breaks(Call *call, const Intervals *intervals, size_t digits, const char **texts) {
    const char *format = call_text(call, "%%.%zug", digits);
    const char *infinity = isinf(intervals->breaks[0]) ? " Inf" : "Inf"; /* R pads it to the width of -Inf */
    bool distinct = true;
    for (size_t i = 0; i < intervals->count; i++) {
        char text[G_ASCII_DTOSTR_BUF_SIZE];
        double edge = intervals->breaks[i] + 0.0;
        texts[i] = isinf(edge) ? (edge < 0 ? "-Inf" : infinity)
                               : call_text(call, "%s", g_ascii_formatd(text, sizeof text, format, edge));
        distinct = distinct && (i == 0 || strcmp(texts[i], texts[i - 1]) != 0);
    }
    return distinct;
}

static Value *interval_labels(Call *call, const Intervals *intervals, size_t digits) {
    const char **texts = call_scratch(call, intervals->count, sizeof *texts);
    bool distinct = write_breaks(call, intervals, MIN(digits, 17), texts);
    while (!distinct && ++digits <= 12) distinct = write_breaks(call, intervals, digits, texts);
    Value *labels = new_vector(call, TYPE_STRING, intervals->count - 1);
    for (size_t i = 0; i < labels->length; i++) {
        bool closed_left = !intervals->left_open || (intervals->ends_closed && i == 0);
        bool closed_right = intervals->left_open || (intervals->ends_closed && i + 1 == labels->length);
        labels->strings[i] = distinct ? call_text(call, "%c%s,%s%c", closed_left ? '[' : '(', texts[i],
                                                  texts[i + 1], closed_right ? ']' : ')')
                                      : call_text(call, "Range_%zu", i + 1);
    }
    return labels;
}

static Value *interval_codes(Call *call, const Value *x, const Intervals *intervals) {
    Value *codes = new_storage(call, TYPE_NUMBER, x->length, x->width > 1);
    for (size_t i = 0; i < x->length * x->width; i++) {
        size_t found = isnan(x->numbers[i]) ? 0 : interval_of(intervals, x->numbers[i]);
        codes->numbers[i] = found == 0 || found == intervals->count ? number_na() : (double)found;
    }
    return codes;
}

static Value *cut(Call *call) {
    const Value *x = arg_numbers(call, 0), *breaks = x ? arg_numbers(call, 1) : NULL;
    Intervals intervals = {.step = 1};
    size_t digits;
    bool ordered;
    if (!breaks || !arg_flag(call, 3, &intervals.ends_closed) || !arg_flag(call, 4, &intervals.left_open) ||
        !arg_count(call, 5, 1, &digits) || !arg_flag(call, 6, &ordered))
        return NULL;
    if (breaks->length == 1 && x->width > 1) return call_by_lane(call);
    breaks = breaks->length == 1 ? even_breaks(call, x, breaks->numbers[0]) : sorted_breaks(call, breaks);
    if (!breaks) return NULL;
    intervals.breaks = breaks->numbers;
    intervals.count = breaks->length;
    Value *codes = interval_codes(call, x, &intervals), *labels = arg_vector(call, 2);
    if (!labels) return NULL;
    if (labels->type == TYPE_NULL) {
        set_levels(call, codes, interval_labels(call, &intervals, digits), ordered);
        return codes;
    }
    if (labels->type == TYPE_LOGICAL && labels->length == 1 && labels->numbers[0] == 0) return codes;
    if (labels->length != breaks->length - 1)
        return call_fail(call, "there are %zu intervals but %zu labels", breaks->length - 1, labels->length);
    set_levels(call, codes, interval_labels(call, &intervals, digits), ordered);
    return BUILTIN(call, "levels<-", {codes}, {labels});
}

static Value *tabulate(Call *call) {
    const Value *bin = call->args[0];
    if (bin->type != TYPE_NUMBER) return call_fail(call, "'bin' must be numbers or a factor");
    size_t count = 1, width = bin->width;
    if (call->args[1]) {
        if (!arg_length(call, 1, &count)) return NULL;
    } else {
        if (width > 1) return call_by_lane(call);
        double greatest = 1;
        for (size_t i = 0; i < bin->length; i++) greatest = fmax(greatest, bin->numbers[i]);
        if (!call_room(call, greatest)) return NULL;
        count = (size_t)greatest;
    }
    Value *counts = new_storage(call, TYPE_NUMBER, count, width > 1);
    for (size_t i = 0; i < count * width; i++) counts->numbers[i] = 0;
    for (size_t i = 0; i < bin->length; i++) {
        for (size_t j = 0; j < width; j++) {
            double number = bin->numbers[i * width + j];
            if (number >= 1 && number < (double)count + 1)
                counts->numbers[((size_t)number - 1) * width + j]++;
        }
    }
    return counts;
}

static const Builtin builtins[] = {
    {"findInterval", "x, vec, rightmost.closed = FALSE, all.inside = FALSE, left.open = FALSE", find_interval,
     .wide = ARG(0) | ARG(1),
     .help = "For each x, how many of the ascending breaks `vec` are at or below it.",
     .example = "findInterval(c(0.5, 2, 7), c(1, 2, 5))"},
    {"cut",
     "x, breaks, labels = NULL, include.lowest = FALSE, right = TRUE, dig.lab = 3, ordered_result = FALSE",
     cut, .wide = ARG(0),
     .help = "A factor of the interval that holds each x. `breaks` are the edges, or the number of equal "
             "intervals; labels = FALSE gives plain codes.",
     .example = "cut(c(1, 5, 9), c(0, 3, 6, 10))"},
    {"tabulate", "bin, nbins = max(1, bin)", tabulate, .wide = ARG(0),
     .help = "How often each of 1 to nbins occurs. Give nbins to keep the replicates of a batch together.",
     .example = "tabulate(c(1, 3, 3), 4)"},
};

TOPIC(binning, "Intervals and counts", builtins);
