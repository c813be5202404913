/* Matching, distinct values, equality and missing values. */
#include "harness/library/values/matching.h"
#include "harness/library/values/missing.h"
#include "harness/library/values/subsets.h"

#include <math.h>

/* For each element, or row of a matrix or data frame, the position of the first that equals it. */
static size_t *first_equal(Call *call, const Value *x, size_t *count) {
    bool frame = value_is_frame(x);
    *count = frame ? value_frame_rows(x) : value_rows(x);
    if (!frame && !value_is_matrix(x)) return match_positions(call, x, x);
    size_t rows = *count, columns = frame ? x->length : value_columns(x);
    size_t *cells = new_positions(call, frame ? 0 : x->length), *first = new_positions(call, rows);
    Value *keys = new_vector(call, TYPE_NUMBER, rows);
    for (size_t i = 0; i < rows; i++) first[i] = 0;
    for (size_t j = 0; j < columns; j++) {
        const Value *column = frame ? x->items[j] : new_picked(call, x, cells + j * rows, rows);
        const size_t *within = first_equal(call, column, count);
        /* The pair of positions, as the bits of a number that is neither zero nor NaN. */
        for (size_t i = 0; i < rows; i++) {
            uint64_t pair = (uint64_t)(first[i] + 1) << 31 | within[i];
            memcpy(keys->numbers + i, &pair, sizeof pair);
        }
        first = match_positions(call, keys, keys);
    }
    return first;
}

static Value *duplicated(Call *call) {
    const Value *x = arg_vector(call, 0);
    bool from_last;
    if (!x || !arg_flag(call, 2, &from_last)) return NULL;
    if (!value_identical(call->args[1], new_logical(call, false)))
        return call_fail(call, "'incomparables' is not supported");
    if (value_rank(x) > 2) return call_fail(call, "arrays of over two dimensions are not supported");
    size_t count;
    const size_t *first = first_equal(call, x, &count);
    size_t *kept = new_positions(call, count);
    for (size_t i = 0; from_last && i < count; i++) kept[first[i]] = i;
    Value *result = new_vector(call, TYPE_LOGICAL, count);
    for (size_t i = 0; i < count; i++) result->numbers[i] = kept[first[i]] != i;
    return result;
}

static Value *unique(Call *call) {
    const Value *repeats = duplicated(call), *x = call->args[0];
    if (!repeats) return NULL;
    size_t *positions = new_positions(call, repeats->length), count = 0;
    for (size_t i = 0; i < repeats->length; i++)
        if (repeats->numbers[i] == 0) positions[count++] = i;
    if (x->type == TYPE_NULL || value_is_matrix(x) || value_is_frame(x))
        return new_rows(call, x, positions, count);
    Value *result = new_picked(call, x, positions, count);
    if (value_is_factor(x))
        set_levels(call, result, x->attributes[ATTRIBUTE_LEVELS], value_inherits(x, "ordered"));
    return result;
}

static bool matches_as_text(const Value *x) {
    return x->type >= TYPE_STRING || value_is_factor(x);
}

/* `match` when the row has no detail, and %in% when it has. */
static Value *match(Call *call) {
    Value *x = arg_vector(call, 0), *table = x ? arg_vector(call, 1) : NULL;
    if (!table) return NULL;
    Type type = matches_as_text(x) || matches_as_text(table) ? TYPE_STRING : TYPE_NUMBER;
    if (type == TYPE_STRING && value_varies(x)) return call_by_lane(call);
    if (x->type == TYPE_LIST && table->type == TYPE_LIST) type = TYPE_LIST;
    x = call_coerce(call, x, type);
    table = x ? call_coerce(call, table, type) : NULL;
    if (!table) return NULL;
    bool locates = !call->builtin->detail;
    double absent = 0;
    if (locates) {
        const Value *nomatch = arg_numbers(call, 2);
        if (!nomatch) return NULL;
        absent = nomatch->length && !isnan(nomatch->numbers[0]) ? trunc(nomatch->numbers[0]) : number_na();
    }
    const size_t *positions = match_positions(call, x, table);
    Value *result = new_storage(call, locates ? TYPE_NUMBER : TYPE_LOGICAL, x->length, x->width > 1);
    for (size_t i = 0; i < x->length * x->width; i++)
        result->numbers[i] = positions[i] == ABSENT ? absent : locates ? (double)(positions[i] + 1) : 1;
    return result;
}

static Value *identical(Call *call) {
    return new_logical(call, value_identical(call->args[0], call->args[1]));
}

static Value *complete_cases(Call *call) {
    Value *columns = NULL;
    for (size_t k = 0; k < call->dot_count; k++) {
        Value *part = call->dots[k].value;
        if (!part || !value_is_vector(part)) return call_fail(call, "give vectors, matrices or data frames");
        Value *wrapped = part->type == TYPE_LIST ? part : NEW_LIST(call, {"", part});
        columns = columns ? BUILTIN(call, "c", {columns}, {wrapped}) : wrapped;
        if (!columns) return NULL;
    }
    if (!columns) return call_fail(call, "there is nothing to look at");
    size_t rows = value_frame_rows(columns);
    Value *result = new_vector(call, TYPE_LOGICAL, rows);
    for (size_t i = 0; i < rows; i++) result->numbers[i] = 1;
    for (size_t j = 0; j < columns->length; j++) {
        const Value *column = columns->items[j];
        if (!value_is_vector(column) || value_rows(column) != rows)
            return call_fail(call, "the arguments differ in their number of rows");
        for (size_t i = 0; rows && i < column->length; i++)
            if (element_missing(column, i)) result->numbers[i % rows] = 0;
    }
    return result;
}

static const Builtin builtins[] = {
    {"unique", "x, incomparables = FALSE, fromLast = FALSE", unique,
     .help = "The distinct elements, or rows of a matrix or data frame, in their first order.",
     .example = "unique(c(3, 1, 3, 2))"},
    {"duplicated", "x, incomparables = FALSE, fromLast = FALSE", duplicated,
     .help = "Which elements, or rows, repeat an earlier one.", .example = "duplicated(c(3, 1, 3))"},
    {"anyDuplicated", "x", .body = "match(TRUE, duplicated(x), 0)",
     .help = "The position of the first repeat, or 0.", .example = "anyDuplicated(c(3, 1, 3))"},
    {"match", "x, table, nomatch = NA", match, .wide = ARG(0),
     .help = "The first position of each x in `table`.", .example = "match(c('b', 'z'), letters)"},
    {"%in%", "x, table", match, .detail = "tests", .wide = ARG(0),
     .help = "Whether each x occurs in `table`; never NA.", .example = "c(2, 7) %in% 1:5"},
    {"is.element", "el, table", .body = "el %in% table", .help = "The same as %in%.",
     .example = "is.element(2, 1:5)"},
    {"union", "x, y",
     .body = "if (is.factor(x) && is.factor(y)) unique(c(x, y)) else unique(c(as.vector(x), as.vector(y)))",
     .help = "The distinct values in x or y.", .example = "union(1:3, 2:5)"},
    {"intersect", "x, y",
     .body = "if (is.null(x) || is.null(y)) return(NULL)\n"
             "if (!is.factor(x) || !is.factor(y)) { x <- as.vector(x); y <- as.vector(y) }\n"
             "c(unique(x[x %in% y]), y[0])",
     .help = "The distinct values in both x and y.", .example = "intersect(1:3, 2:5)"},
    {"setdiff", "x, y",
     .body = "x <- as.vector(x)\n"
             "if (is.list(x)) x[!duplicated(x) & !(x %in% y)] else unique(x[!(x %in% y)])",
     .help = "The distinct values in x but not in y.", .example = "setdiff(1:5, 2:3)"},
    {"setequal", "x, y", .body = "all(x %in% y) && all(y %in% x)",
     .help = "Whether x and y hold the same values, in any order and number.",
     .example = "setequal(1:2, c(2, 1, 1))"},
    {"identical", "x, y", identical,
     .help = "Whether two values are exactly the same, attributes included. 1L and 1 are.",
     .example = "identical(c(a = 1), c(a = 1))"},
    {"all.equal",
     "target, current, tolerance = sqrt(.Machine$double.eps), scale = NULL, check.attributes = TRUE, "
     "check.names = TRUE",
     .body =
         "if (mode(target) != mode(current)) return(paste0('Modes: ', mode(target), ', ', mode(current)))\n"
         "if (is.function(target)) stop('all.equal: functions cannot be compared; use identical')\n"
         "if (length(target) != length(current)) return('Lengths differ')\n"
         "if (!is.list(target) && !identical(class(target)[1], class(current)[1])) return('Classes differ')\n"
         "if (check.attributes) {\n"
         "  if (check.names && !identical(names(target), names(current))) return('Names differ')\n"
         "  for (key in c('dim', 'dimnames', 'levels', 'class'))\n"
         "    if (!identical(attr(target, key), attr(current, key))) return('Attributes differ')\n"
         "}\n"
         "if (is.list(target)) {\n"
         "  for (i in seq_along(target)) {\n"
         "    verdict <- all.equal(target[[i]], current[[i]], tolerance, scale, check.attributes, "
         "check.names)\n"
         "    if (!isTRUE(verdict)) return(paste0('Component ', i, ': ', verdict))\n"
         "  }\n"
         "  return(TRUE)\n"
         "}\n"
         "a <- as.vector(target)\n"
         "b <- as.vector(current)\n"
         "if (any(is.na(a) != is.na(b))) return('Missing values differ')\n"
         "apart <- which(a != b)\n"
         "if (length(apart) == 0) return(TRUE)\n"
         "if (!is.numeric(a)) return('Values differ')\n"
         "gap <- mean(abs(a[apart] - b[apart]))\n"
         "size <- if (is.null(scale)) mean(abs(a[apart])) else scale\n"
         "kind <- if (!is.null(scale)) (if (scale == 1) 'absolute' else 'scaled')\n"
         "        else if (is.finite(size) && size > tolerance) 'relative' else 'absolute'\n"
         "if (kind != 'absolute') gap <- gap / size\n"
         "if (isTRUE(gap <= tolerance)) TRUE else paste('Mean', kind, 'difference:', signif(gap, 7))",
     .help = "TRUE when two values agree within a mean relative tolerance; otherwise text about the first "
             "difference, which may be worded unlike R's. Test it with isTRUE.",
     .example = "isTRUE(all.equal(0.1 + 0.2, 0.3))"},
    {"anyNA", "x", .body = "if (is.data.frame(x)) any(vapply(x, anyNA, TRUE)) else any(is.na(x))",
     .help = "Whether any element is NA or NaN.", .example = "anyNA(c(1, NA))"},
    {"is.na<-", "x, value", .body = "replace(x, value, NA)", .help = "Makes the elements at `value` missing.",
     .example = "x <- 1:3; is.na(x) <- 2; x"},
    {"complete.cases", "...", complete_cases,
     .help = "Which rows have no missing value in any of the vectors, matrices or data frames.",
     .example = "complete.cases(c(1, NA, 3), c(1, 2, NA))"},
    {"na.omit", "object",
     .body =
         "if (is.data.frame(object) || is.matrix(object)) object[complete.cases(object), , drop = FALSE]\n"
         "else if (is.list(object) || length(dim(object)) > 2) object else object[!is.na(object)]",
     .help = "The elements, or rows, without missing values.", .example = "na.omit(c(1, NA, 3))"},
};

TOPIC(sets, "Sets, equality and missing values", builtins);
