/* Sequences, repetition, differences and running values. */
#include "harness/library/values/missing.h"
#include "harness/library/values/subsets.h"

#include <float.h>
#include <math.h>

enum { SEQ_FROM, SEQ_TO, SEQ_BY, SEQ_LENGTH, SEQ_ALONG };

static Value *progression(Call *call, double from, double by, double length) {
    if (!call_room(call, length)) return NULL;
    Value *result = new_vector(call, TYPE_NUMBER, (size_t)length);
    for (size_t i = 0; i < result->length; i++) result->numbers[i] = from + (double)i * by;
    return result;
}

static Value *seq_along(Call *call) {
    return progression(call, 1, 1, (double)call->args[0]->length);
}

static Value *seq_len(Call *call) {
    size_t length;
    return arg_length(call, 0, &length) ? progression(call, 1, 1, (double)length) : NULL;
}

static Value *seq_colon(Call *call, double from, double to) {
    return BUILTIN(call, ":", {new_number(call, from)}, {new_number(call, to)});
}

static Value *seq_by_steps(Call *call, double from, double to, double by) {
    double span = to - from, steps = span / by;
    if (span == 0) return new_number(call, from);
    if (!isfinite(steps)) return call_fail(call, "'by' is too small to reach 'to'");
    if (steps < 0) return call_fail(call, "'by' has the wrong sign");
    if (fabs(span) < 100 * DBL_EPSILON * fmax(fabs(from), fabs(to))) return new_number(call, from);
    /* The slack keeps an end that rounding has put just out of reach; it must not be overshot. */
    Value *result = progression(call, from, by, floor(steps + 1e-10) + 1);
    if (!result) return NULL;
    double *last = result->numbers + result->length - 1;
    *last = by > 0 ? fmin(*last, to) : fmax(*last, to);
    return result;
}

static Value *seq_of_length(Call *call, const double *numbers, unsigned given, double length) {
    double from = numbers[SEQ_FROM], to = numbers[SEQ_TO], by = numbers[SEQ_BY];
    if (!(given & ARG(SEQ_TO))) return progression(call, from, by, length);
    if (!(given & ARG(SEQ_FROM))) {
        Value *result = progression(call, 1 - length, 1, length);
        for (size_t i = 0; result && i < result->length; i++)
            result->numbers[i] = to + result->numbers[i] * by;
        return result;
    }
    if (given & ARG(SEQ_BY)) return call_fail(call, "give at most three of from, to, by and length.out");
    Value *result = progression(call, from, length > 1 ? (to - from) / (length - 1) : 0, length);
    if (result && length > 1) result->numbers[result->length - 1] = to;
    return result;
}

static Value *seq(Call *call) {
    const Value *from = call->args[SEQ_FROM], *along = call->args[SEQ_ALONG];
    unsigned given = call->given & (ARG(SEQ_ALONG + 1) - 1);
    if (!arg_present(call, SEQ_LENGTH)) given &= ~ARG(SEQ_LENGTH);
    if (given == ARG(SEQ_FROM) && (!from || from->length != 1 || from->type != TYPE_NUMBER))
        return progression(call, 1, 1, from ? (double)from->length : 0);
    double numbers[] = {1, 1, 1, along ? (double)along->length : 0};
    for (size_t i = SEQ_FROM; i <= SEQ_LENGTH; i++) {
        if (!(given & ARG(i))) continue;
        if (!arg_number(call, i, numbers + i)) return NULL;
        if (!isfinite(numbers[i])) return call_fail(call, "'%s' must be finite", arg_name(call, i));
    }
    if (given == ARG(SEQ_FROM)) return seq_colon(call, 1, numbers[SEQ_FROM]);
    if (given & (ARG(SEQ_LENGTH) | ARG(SEQ_ALONG))) {
        if (numbers[SEQ_LENGTH] < 0) return call_fail(call, "'length.out' must not be negative");
        return seq_of_length(call, numbers, given, ceil(numbers[SEQ_LENGTH]));
    }
    if (given & ARG(SEQ_BY)) return seq_by_steps(call, numbers[SEQ_FROM], numbers[SEQ_TO], numbers[SEQ_BY]);
    return seq_colon(call, numbers[SEQ_FROM], numbers[SEQ_TO]);
}

/* `length` positions that go round x, staying `each` times on an element. */
static size_t *cycle(Call *call, const Value *x, size_t each, size_t length) {
    size_t *positions = call_scratch(call, length, sizeof *positions);
    for (size_t i = 0, at = 0, stay = 0; i < length; i++) {
        positions[i] = x->length ? at : ABSENT;
        if (++stay < each) continue;
        stay = 0;
        if (++at == x->length) at = 0;
    }
    return positions;
}

static Value *repeated(Call *call, const Value *x, const size_t *positions, size_t length) {
    Value *result = new_subset(call, x, positions, length);
    if (value_is_frame(x)) value_set_attribute(result, ATTRIBUTE_CLASS, NULL);
    if (!value_rank(result)) return result;
    Value *plain = without_attributes(call, result);
    value_set_attribute(plain, ATTRIBUTE_NAMES, value_names(result));
    return plain;
}

static Value *rep_times(Call *call, const Value *x, const Value *times, size_t each) {
    double stretched = (double)x->length * (double)each, total = 0;
    if (times->length != 1 && (double)times->length != stretched)
        return call_fail(call, "'times' must be one count, or a count for each element");
    for (size_t i = 0; i < times->length; i++) {
        if (!(times->numbers[i] > -1 && isfinite(times->numbers[i])))
            return call_fail(call, "'times' must not be negative or missing");
        total += trunc(times->numbers[i]);
    }
    if (times->length == 1) total *= stretched;
    if (!call_room(call, total)) return NULL;
    size_t length = (size_t)total, at = 0;
    if (times->length == 1) return repeated(call, x, cycle(call, x, each, length), length);
    size_t *positions = call_scratch(call, length, sizeof *positions);
    for (size_t i = 0; i < times->length; i++)
        for (size_t k = (size_t)times->numbers[i]; k > 0; k--) positions[at++] = i / each;
    return repeated(call, x, positions, length);
}

static Value *rep(Call *call) {
    const Value *x = arg_vector(call, 0), *length_out = call->args[2];
    size_t each, length;
    if (!x || !arg_length(call, 3, &each)) return NULL;
    if (length_out->length == 1 && value_is_numeric(length_out) && element_missing(length_out, 0)) {
        const Value *times = arg_numbers(call, 1);
        return times ? rep_times(call, x, times, each) : NULL;
    }
    if (!arg_length(call, 2, &length)) return NULL;
    if (!each && length) return call_fail(call, "'each' must be positive");
    return repeated(call, x, cycle(call, x, each, length), length);
}

static Value *rep_len(Call *call) {
    const Value *x = arg_vector(call, 0);
    size_t length;
    if (!x || !arg_length(call, 1, &length)) return NULL;
    if (!x->length && length) return call_fail(call, "there is nothing to repeat");
    return (value_is_factor(x) ? new_subset : new_picked)(call, x, cycle(call, x, 1, length), length);
}

static Value *rev(Call *call) {
    const Value *x = arg_vector(call, 0);
    if (!x) return NULL;
    size_t *positions = call_scratch(call, x->length, sizeof *positions);
    for (size_t i = 0; i < x->length; i++) positions[i] = x->length - 1 - i;
    return new_subset(call, x, positions, x->length);
}

/* head when the row has no detail, and tail when it has. As in R, tail rounds its count up. */
static Value *end_rows(Call *call) {
    const Value *x = arg_vector(call, 0);
    double n;
    if (!x || !arg_number(call, 1, &n)) return NULL;
    if (value_rank(x) > 2) return call_fail(call, "arrays of over two dimensions are not supported");
    size_t rows = value_is_frame(x) ? value_frame_rows(x) : value_rows(x);
    double wanted = n < 0 ? fmax((double)rows + n, 0) : fmin(n, (double)rows);
    size_t count = (size_t)(call->builtin->detail ? ceil(wanted) : wanted);
    size_t *positions = new_positions(call, count);
    if (!call->builtin->detail) return new_rows(call, x, positions, count);
    for (size_t i = 0; i < count; i++) positions[i] += rows - count;
    Value *result = new_rows(call, x, positions, count);
    if (!value_is_matrix(x) || value_labels(x, 0) || !count) return result;
    Value *labels = new_vector(call, TYPE_STRING, count);
    int label_width = (int)strlen(call_text(call, "[%zu,]", rows));
    for (size_t i = 0; i < count; i++)
        labels->strings[i] = call_text(call, "%*s", label_width, call_text(call, "[%zu,]", positions[i] + 1));
    set_dimnames(call, result, labels, value_labels(x, 1));
    return result;
}

static Value *lagged_difference(Call *call, const Value *x, size_t lag) {
    size_t rows = value_rows(x), kept = rows - lag, width = x->width;
    Value *result = new_rows(call, x, new_positions(call, rows) + lag, kept);
    result->type = TYPE_NUMBER;
    for (size_t j = 0; j < value_columns(x); j++) {
        double *column = result->numbers + j * kept * width;
        call->lanes.kernels->binary[BINARY_SUBTRACT](column, column, 1, x->numbers + j * rows * width, 1,
                                                     kept * width);
    }
    return result;
}

static Value *diff(Call *call) {
    Value *x = arg_numbers(call, 0);
    size_t lag, differences;
    if (!x || !arg_count(call, 1, 1, &lag) || !arg_count(call, 2, 1, &differences)) return NULL;
    if ((double)lag * (double)differences >= (double)value_rows(x)) return new_picked(call, x, NULL, 0);
    if (!call_room(call, (double)x->length * (double)differences)) return NULL;
    while (differences--) x = lagged_difference(call, x, lag);
    return x;
}

static Value *cumulate(Call *call) {
    const Value *x = arg_numbers(call, 0);
    if (!x) return NULL;
    BinaryKernel operation = *(const BinaryKernel *)call->builtin->detail;
    Value *result = new_storage(call, TYPE_NUMBER, x->length, x->width > 1);
    size_t width = x->width;
    if (x->length) memcpy(result->numbers, x->numbers, width * sizeof(double));
    for (size_t at = width; at < x->length * width; at += width)
        call->lanes.kernels->binary[operation](result->numbers + at, result->numbers + at - width, 1,
                                               x->numbers + at, 1, width);
    value_set_attribute(result, ATTRIBUTE_NAMES, value_names(x));
    return result;
}

static Value *array_indices(Call *call, const Value *x, const size_t *positions, size_t count) {
    size_t rank = value_rank(x);
    Value *result = new_matrix(call, count, rank), *columns = new_vector(call, TYPE_STRING, rank);
    size_t *rows = new_positions(call, count);
    for (size_t d = 0, stride = 1; d < rank; stride *= value_extent(x, d++)) {
        columns->strings[d] = rank == 2 ? (d ? "col" : "row") : call_text(call, "dim%zu", d + 1);
        for (size_t i = 0; i < count; i++) {
            size_t index = positions[i] / stride % value_extent(x, d);
            result->numbers[d * count + i] = (double)(index + 1);
            if (d == 0) rows[i] = index;
        }
    }
    const Value *labels = value_labels(x, 0);
    set_dimnames(call, result, labels && count ? new_picked(call, labels, rows, count) : NULL, columns);
    return result;
}

static Value *named_indices(Call *call, const Value *x, const size_t *positions, size_t count) {
    Value *result = new_indices(call, positions, count);
    const Value *names = value_names(x);
    if (names) value_set_attribute(result, ATTRIBUTE_NAMES, new_picked(call, names, positions, count));
    return result;
}

static Value *which(Call *call) {
    const Value *x = call->args[0];
    bool by_dimension;
    if (x->type != TYPE_LOGICAL) return call_fail(call, "'x' must be logical, not %s", value_describe(x));
    if (!arg_flag(call, 1, &by_dimension)) return NULL;
    size_t *positions = call_scratch(call, x->length, sizeof *positions), count = 0;
    for (size_t i = 0; i < x->length; i++) {
        positions[count] = i;
        count += x->numbers[i] > 0;
    }
    return (by_dimension && value_rank(x) ? array_indices : named_indices)(call, x, positions, count);
}

static size_t extreme_position(const Value *x, size_t lane, double sign) {
    size_t best = ABSENT;
    double greatest = NAN;
    for (size_t i = 0; i < x->length; i++) {
        double number = sign * value_number(x, i, lane);
        if (number <= greatest || isnan(number)) continue;
        greatest = number;
        best = i;
    }
    return best;
}

static Value *which_extreme(Call *call) {
    double sign = *(const double *)call->builtin->detail;
    Value *x = arg_vector(call, 0);
    if (!x) return NULL;
    if (call->lanes.width > 1 && (x->has_attributes || !value_is_numeric(x))) return call_by_lane(call);
    x = call_coerce(call, x, TYPE_NUMBER);
    if (!x) return NULL;
    if (x->width == 1) {
        size_t best = extreme_position(x, 0, sign);
        return best == ABSENT ? new_indices(call, NULL, 0) : named_indices(call, x, &best, 1);
    }
    Value *result = new_wide(call, TYPE_NUMBER, 1);
    memset(result->numbers, 0, x->width * sizeof(double));
    FOR_EACH_LANE (lane, call->lanes.active) {
        size_t best = extreme_position(x, lane, sign);
        if (best == ABSENT) return call_by_lane(call);
        result->numbers[lane] = (double)(best + 1);
    }
    return result;
}

#define SEQ_PARAMETERS "from = 1, to = 1, by = NULL, length.out = NULL, along.with = NULL"
#define CUMULATES(kernel) cumulate, .detail = &(const BinaryKernel){kernel}, .wide = ARG(0)

static const Builtin builtins[] = {
    {"seq", SEQ_PARAMETERS, seq,
     .help = "Evenly spaced numbers, fixed by any three of from, to, by and length.out.",
     .example = "seq(0, 1, by = 0.25)"},
    {"seq.int", SEQ_PARAMETERS, seq, .help = "The same as seq.", .example = "seq.int(2, 10, length.out = 3)"},
    {"seq_len", "length.out", seq_len, .help = "1, 2, ..., length.out; empty for 0.",
     .example = "seq_len(3)"},
    {"seq_along", "along.with", seq_along, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The positions of the elements of a vector or list.", .example = "seq_along(c(5, 7, 9))"},
    {"sequence", "nvec",
     .body = "nvec <- trunc(nvec)\nseq_len(sum(nvec)) - rep.int(cumsum(nvec) - nvec, nvec)",
     .help = "1 to nvec[1], then 1 to nvec[2], and so on.", .example = "sequence(c(2, 3))"},
    {"rep", "x, times = 1, length.out = NA, each = 1", rep, .wide = ARG(0), .wide_items = ARG(0),
     .help = "Repeats each element `each` times, then the whole `times` times or up to length.out. `times` "
             "may hold a count for each element.",
     .example = "rep(c('a', 'b'), times = c(2, 3))"},
    {"rep.int", "x, times", .body = "unname(rep(x, times))", .help = "As rep(x, times), without names.",
     .example = "rep.int(1:2, 2)"},
    {"rep_len", "x, length.out", rep_len, .wide = ARG(0), .wide_items = ARG(0),
     .help = "x recycled to the given length, without names.", .example = "rep_len(1:3, 7)"},
    {"rev", "x", rev, .wide = ARG(0), .wide_items = ARG(0), .help = "The elements in reverse order.",
     .example = "rev(1:4)"},
    {"head", "x, n = 6", end_rows, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The first n elements or rows; for negative n, all but the last -n.",
     .example = "head(1:10, -7)"},
    {"tail", "x, n = 6", end_rows, .detail = "tail", .wide = ARG(0), .wide_items = ARG(0),
     .help = "The last n elements or rows; for negative n, all but the first -n.",
     .example = "tail(1:10, 2)"},
    {"append", "x, values, after = length(x)",
     .body = "if (after >= length(x)) c(x, values)\n"
             "else c(x[seq_len(after)], values, x[(after + 1):length(x)])",
     .help = "x with `values` inserted after a position.", .example = "append(1:4, 0, after = 2)"},
    {"replace", "x, list, values", .body = "x[list] <- values\nx",
     .help = "x with the elements at `list` replaced by `values`.", .example = "replace(1:4, 2, 0)"},
    {"diff", "x, lag = 1, differences = 1", diff, .wide = ARG(0),
     .help = "Differences between elements, or rows of a matrix, that lie `lag` apart.",
     .example = "diff(c(1, 4, 9, 16))"},
    {"cumprod", "x", CUMULATES(BINARY_MULTIPLY), .help = "Running products.", .example = "cumprod(1:5)"},
    {"cummax", "x", CUMULATES(BINARY_MAX), .help = "Running maxima.", .example = "cummax(c(1, 3, 2, 5))"},
    {"cummin", "x", CUMULATES(BINARY_MIN), .help = "Running minima.", .example = "cummin(c(5, 3, 4, 1))"},
    {"which", "x, arr.ind = FALSE", which,
     .help = "The positions where x is TRUE; with arr.ind, a matrix of their rows and columns.",
     .example = "which(c(3, 8, 5) > 4)"},
    {"which.max", "x", which_extreme, .detail = &(const double){1}, .wide = ARG(0),
     .help = "The position of the first maximum, ignoring NA.", .example = "which.max(c(3, 8, 5))"},
    {"which.min", "x", which_extreme, .detail = &(const double){-1}, .wide = ARG(0),
     .help = "The position of the first minimum, ignoring NA.", .example = "which.min(c(3, 8, 5))"},
    {"rle", "x",
     .body = "if (!is.vector(x) || is.list(x)) stop('rle: x must be a plain vector')\n"
             "n <- length(x)\n"
             "changes <- x[-1] != x[-n]\n"
             "ends <- if (n > 0) c(which(changes | is.na(changes)), n) else numeric()\n"
             "structure(list(lengths = diff(c(0, ends)), values = x[ends]), class = 'rle')",
     .help = "The runs of equal values in x: their `lengths` and `values`.",
     .example = "rle(c(1, 1, 0, 0, 0, 1))$lengths"},
    {"inverse.rle", "x", .body = "rep(unname(x$values), x$lengths)", .help = "The vector whose runs are x.",
     .example = "inverse.rle(rle(c(1, 1, 0)))"},
};

TOPIC(sequences, "Sequences and positions", builtins);
