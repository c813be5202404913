/* Sorting, ordering and ranking. Strings sort by their bytes, as R's do in the C locale. */
#include "estimators/sorting/order.h"
#include "harness/library/values/lists.h"
#include "harness/library/values/matching.h"
#include "harness/library/values/missing.h"
#include "harness/library/values/subsets.h"

#include <math.h>

typedef enum { MISSING_FIRST, MISSING_LAST, MISSING_DROPPED, MISSING_KEPT } MissingPlace;

static bool arg_missing_place(Call *call, size_t position, MissingPlace *place) {
    const Value *given = call->args[position];
    if (!given || given->length != 1 || !value_is_numeric(given)) {
        call_fail(call, "'na.last' must be TRUE, FALSE or NA");
        return false;
    }
    *place = isnan(given->numbers[0]) ? MISSING_DROPPED
             : given->numbers[0] != 0 ? MISSING_LAST
                                      : MISSING_FIRST;
    return true;
}

static bool check_sortable(Call *call, const Value *x) {
    if (!x || x->type >= TYPE_LIST) call_fail(call, "cannot sort %s", x ? value_describe(x) : "nothing");
    return x && x->type < TYPE_LIST;
}

/* Sorts `positions` by one key, keeping the order of ties, and gives how many are left. */
static size_t order_by(Call *call, const Value *x, bool decreasing, MissingPlace place, size_t *positions,
                       size_t count) {
    const double *keys = sort_keys(call, x);
    if (decreasing) {
        double *negated = call_scratch(call, x->length, sizeof *negated);
        for (size_t i = 0; i < x->length; i++) negated[i] = -keys[i];
        keys = negated;
    }
    size_t *scratch = call_scratch(call, count, sizeof *scratch), present = count;
    order_positions(keys, positions, count, scratch);
    while (present > 0 && isnan(keys[positions[present - 1]])) present--;
    if (place == MISSING_FIRST && present < count) {
        for (size_t i = 0; i < count; i++) scratch[i] = positions[(i + present) % count];
        memcpy(positions, scratch, count * sizeof *positions);
    }
    return place == MISSING_DROPPED ? present : count;
}

static bool has_negative_zero(const Value *x) {
    uint64_t found = 0;
    for (size_t i = 0; i < x->length * x->width; i++) {
        uint64_t bits;
        memcpy(&bits, x->numbers + i, sizeof bits);
        found |= bits == (uint64_t)1 << 63;
    }
    return found;
}

static Value *sorted_numbers(Call *call, const Value *x, bool decreasing) {
    Value *result = new_storage(call, x->type, x->length, x->width > 1);
    size_t count = x->length * x->width;
    double sign = decreasing ? -1 : 1;
    for (size_t i = 0; i < count; i++) result->numbers[i] = sign * x->numbers[i];
    if (x->width == 1)
        order_sort(result->numbers, x->length);
    else
        order_sort_columns(call->lanes.kernels, result->numbers, x->length, x->width);
    if (decreasing)
        for (size_t i = 0; i < count; i++) result->numbers[i] = -result->numbers[i];
    return result;
}

static Value *sort(Call *call) {
    const Value *x = call->args[0];
    bool decreasing;
    MissingPlace place;
    if (!check_sortable(call, x) || !arg_flag(call, 1, &decreasing) || !arg_missing_place(call, 2, &place))
        return NULL;
    bool with_index;
    if (!arg_flag(call, 4, &with_index)) return NULL;
    if (with_index)
        return BUILTIN(call, ".sort_with_index", {call->args[0]}, {call->args[1]}, {call->args[2]});
    /* Equal numbers are then alike in every bit, so any algorithm gives the one answer. */
    if (value_is_numeric(x) && !value_names(x) && !value_is_factor(x) && !any_lane_missing(call, x) &&
        !has_negative_zero(x))
        return sorted_numbers(call, x, decreasing);
    if (x->width > 1) return call_by_lane(call);
    size_t *positions = new_positions(call, x->length);
    return new_subset(call, x, positions, order_by(call, x, decreasing, place, positions, x->length));
}

static Value *order(Call *call) {
    MissingPlace place;
    const Value *decreasing = arg_numbers(call, 1);
    if (!decreasing || !arg_missing_place(call, 0, &place) || !DOTS_LACK(call, "method")) return NULL;
    if (any_lane_missing(call, decreasing) ||
        (decreasing->length != 1 && decreasing->length != call->dot_count))
        return call_fail(call, "'decreasing' must be TRUE or FALSE, once or for each key");
    for (size_t k = 0; k < call->dot_count; k++) {
        if (!check_sortable(call, call->dots[k].value)) return NULL;
        if (call->dots[k].value->length != call->dots[0].value->length)
            return call_fail(call, "the keys differ in length");
    }
    size_t count = call->dot_count ? call->dots[0].value->length : 0, *positions = new_positions(call, count);
    for (size_t k = call->dot_count; k-- > 0;)
        count = order_by(call, call->dots[k].value, decreasing->numbers[decreasing->length == 1 ? 0 : k] != 0,
                         place, positions, count);
    return new_indices(call, positions, count);
}

typedef enum { TIES_AVERAGE, TIES_FIRST, TIES_LAST, TIES_RANDOM, TIES_MAX, TIES_MIN } Ties;

/* The rank, from 0, of the element at sorted place i in a tie that runs from `start` to `last`. */
static double tied_rank(Ties ties, size_t start, size_t last, size_t i) {
    switch (ties) {
    case TIES_AVERAGE: return (double)(start + last) / 2;
    case TIES_LAST: return (double)(start + last - i);
    case TIES_MAX: return (double)last;
    case TIES_MIN: return (double)start;
    default: return (double)i;
    }
}

static Value *ranks_of(Call *call, const Value *x, Ties ties, MissingPlace place) {
    size_t n = x->length, *positions = new_positions(call, n);
    if (ties == TIES_RANDOM) {
        Value *draws = new_vector(call, TYPE_NUMBER, n);
        call->lanes.kernels->uniform(&call->lanes, draws->numbers, n);
        order_by(call, draws, false, MISSING_LAST, positions, n);
    }
    size_t present = order_by(call, x, false, MISSING_DROPPED, positions, n);
    const double *keys = sort_keys(call, x);
    Value *ranks = new_vector(call, TYPE_NUMBER, n);
    double first_rank = 1 + (place == MISSING_FIRST ? (double)(n - present) : 0);
    for (size_t start = 0, end = 0; start < present; start = end) {
        while (end < present && keys[positions[end]] == keys[positions[start]]) end++;
        for (size_t i = start; i < end; i++)
            ranks->numbers[positions[i]] = first_rank + tied_rank(ties, start, end - 1, i);
    }
    size_t next = place == MISSING_FIRST ? 0 : present, kept = 0;
    for (size_t i = 0; i < n; i++) {
        if (isnan(keys[i]))
            ranks->numbers[i] = place == MISSING_KEPT ? number_na() : (double)++next;
        else
            positions[kept++] = i;
    }
    value_set_attribute(ranks, ATTRIBUTE_NAMES, value_names(x));
    return place == MISSING_DROPPED ? new_subset(call, ranks, positions, kept) : ranks;
}

static Value *rank(Call *call) {
    static const char *const methods[] = {"average", "first", "last", "random", "max", "min", NULL};
    const Value *x = call->args[0], *na_last = call->args[1];
    MissingPlace place = MISSING_KEPT;
    int ties;
    bool keep = na_last->type == TYPE_STRING && na_last->length == 1 && na_last->strings[0] &&
                strcmp(na_last->strings[0], "keep") == 0;
    if (!check_sortable(call, x) || !arg_choice(call, 2, methods, &ties)) return NULL;
    if (!keep && !arg_missing_place(call, 1, &place)) return NULL;
    if (call->lanes.width > 1 && ties == TIES_RANDOM) return call_by_lane(call);
    return ranks_of(call, x, (Ties)ties, place);
}

static const Builtin builtins[] = {
    {"sort", "x, decreasing = FALSE, na.last = NA, partial = NULL, index.return = FALSE", sort,
     .wide = ARG(0),
     .help = "The elements in order, dropping NA unless na.last is TRUE or FALSE. Strings sort as in R's C "
             "locale: capitals before small letters. With `partial` all are sorted still. `index.return` "
             "gives list(x, ix).",
     .example = "sort(c(3, 1, 2))"},
    {"order", "..., na.last = TRUE, decreasing = FALSE", order,
     .help = "The positions that put the first vector in order. Later vectors break ties; remaining ties "
             "keep their order.",
     .example = "order(c(2, 1, 2), c(9, 5, 7))"},
    {"rank", "x, na.last = TRUE, ties.method = 'average'", rank, .varies = true, .wide = WIDE_RESULT,
     .help = "The rank of each element. ties.method is 'average', 'first', 'last', 'random', 'max' or 'min'; "
             "na.last = 'keep' leaves NA as NA.",
     .example = "rank(c(10, 30, 10))"},
    {"is.unsorted", "x, na.rm = FALSE, strictly = FALSE",
     .body = "if (na.rm) x <- x[!is.na(x)]\n"
             "if (length(x) < 2) FALSE else if (anyNA(x)) NA\n"
             "else if (strictly) any(x[-1] <= x[-length(x)]) else any(x[-1] < x[-length(x)])",
     .help = "Whether x is out of ascending order.", .example = "is.unsorted(c(1, 3, 2))"},
    {".sort_with_index", "x, decreasing, na.last",
     .body = "if (is.na(na.last)) x <- x[!is.na(x)]\n"
             "ix <- order(x, decreasing = decreasing, na.last = na.last)\n"
             "list(x = x[ix], ix = ix)"},
};

TOPIC(sorting, "Sorting and ranks", builtins);
