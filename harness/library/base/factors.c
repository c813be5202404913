/* Factors, and counting or summarising by them. */
#include "harness/library/values/lists.h"
#include "harness/library/values/matching.h"
#include "harness/library/values/missing.h"
#include "harness/library/values/subsets.h"

static Value *make_factor(Call *call) {
    Value *x = call->args[0];
    return value_is_factor(x) || !value_varies(x) ? as_factor(call, x) : call_by_lane(call);
}

static size_t level_count(const Value *factor) {
    return factor->attributes[ATTRIBUTE_LEVELS]->length;
}

/* Levels that are given the same label become one. */
static Value *assign_levels(Call *call) {
    Value *x = call->args[0], *labels = call->args[1];
    if (!value_is_factor(x)) return BUILTIN(call, "attr<-", {x}, {new_string(call, "levels")}, {labels});
    if (labels->type >= TYPE_LIST) return call_fail(call, "the levels must be a vector");
    if (labels->length < level_count(x))
        return call_fail(call, "the factor has %zu levels, not %zu", level_count(x), labels->length);
    labels = call_coerce(call, labels, TYPE_STRING);
    if (!labels) return NULL;
    const size_t *first = match_positions(call, labels, labels);
    size_t *kept = new_positions(call, labels->length), count = 0;
    double *codes = call_scratch(call, labels->length, sizeof *codes);
    for (size_t i = 0; i < labels->length; i++) {
        if (labels->strings[i] && first[i] == i) kept[count++] = i;
        codes[i] = !labels->strings[i] ? number_na() : first[i] == i ? (double)count : codes[first[i]];
    }
    Value *result = new_copy(call, x);
    for (size_t i = 0; i < x->length * x->width; i++) {
        bool coded = x->numbers[i] >= 1 && x->numbers[i] <= (double)labels->length;
        result->numbers[i] = coded ? codes[(size_t)x->numbers[i] - 1] : number_na();
    }
    value_set_attribute(result, ATTRIBUTE_LEVELS, new_picked(call, labels, kept, count));
    return result;
}

/* The place, from 0, of a code among `count` levels; ABSENT for NA, or for what an inactive lane holds. */
static size_t level_of(double code, size_t count) {
    return code >= 1 && code <= (double)count ? (size_t)code - 1 : ABSENT;
}

static Value *split_by_factor(Call *call, const Value *x, const Value *groups) {
    size_t rows = value_is_frame(x) ? value_frame_rows(x) : x->length, count = level_count(groups);
    if (rows && !groups->length) return call_fail(call, "'f' is empty");
    if (rows && rows % groups->length)
        call_warn(call, call->lanes.active, "the data's length is not a multiple of f's");
    size_t *ends = call_scratch(call, count + 1, sizeof *ends), *positions = new_positions(call, rows);
    size_t *levels = new_positions(call, rows);
    memset(ends, 0, (count + 1) * sizeof *ends);
    for (size_t i = 0; i < rows; i++) {
        levels[i] = level_of(groups->numbers[i % groups->length], count);
        if (levels[i] != ABSENT) ends[levels[i] + 1]++;
    }
    for (size_t level = 0; level < count; level++) ends[level + 1] += ends[level];
    for (size_t i = 0; i < rows; i++)
        if (levels[i] != ABSENT) positions[ends[levels[i]]++] = i;
    Value *parts = new_vector(call, TYPE_LIST, count);
    for (size_t level = 0, start = 0; level < count; start = ends[level++])
        value_set_item(
            parts, level,
            (value_is_frame(x) ? new_rows : new_subset)(call, x, positions + start, ends[level] - start));
    value_set_attribute(parts, ATTRIBUTE_NAMES, groups->attributes[ATTRIBUTE_LEVELS]);
    return parts;
}

static Value *split(Call *call) {
    Value *x = arg_vector(call, 0), *groups = call->args[1];
    bool drop;
    if (!x || !arg_flag(call, 2, &drop)) return NULL;
    if (groups->type == TYPE_LIST) groups = BUILTIN(call, "interaction", {groups}, {call->args[3], "sep"});
    if (groups && drop) groups = BUILTIN(call, "factor", {groups});
    if (groups) groups = as_factor(call, groups);
    return groups ? split_by_factor(call, x, groups) : NULL;
}

/* Counts the combinations of uniform or wide factors. A factor's NA has a place of its own where the extent
 * leaves room for one. */
static void count_cells(Value *counts, Value *const *factors, const Value *dim) {
    size_t width = counts->width;
    for (size_t i = 0; i < counts->length * width; i++) counts->numbers[i] = 0;
    for (size_t i = 0; i < factors[0]->length; i++) {
        for (size_t j = 0; j < width; j++) {
            size_t cell = 0, k = dim->length;
            for (; k > 0; k--) {
                size_t count = level_count(factors[k - 1]), extent = (size_t)dim->numbers[k - 1];
                size_t level = level_of(value_number(factors[k - 1], i, j), count);
                if (level == ABSENT && extent == count) break;
                cell = cell * extent + (level == ABSENT ? count : level);
            }
            if (k == 0) counts->numbers[cell * width + j]++;
        }
    }
}

enum { NA_NEVER, NA_IF_ANY, NA_ALWAYS };

static Value *cross_table(Call *call, Value *const *factors, Value *titles, int use_na) {
    size_t rank = titles->length;
    Value *dim = new_vector(call, TYPE_NUMBER, rank), *dimnames = new_vector(call, TYPE_LIST, rank);
    double cells = 1;
    for (size_t k = 0; k < rank; k++) {
        if (factors[k]->length != factors[0]->length)
            return call_fail(call, "the arguments differ in length");
        size_t count = level_count(factors[k]), *positions = new_positions(call, count + 1);
        positions[count] = ABSENT;
        count += use_na == NA_ALWAYS || (use_na == NA_IF_ANY && any_lane_missing(call, factors[k]));
        if (count)
            value_set_item(dimnames, k,
                           new_picked(call, factors[k]->attributes[ATTRIBUTE_LEVELS], positions, count));
        cells *= dim->numbers[k] = (double)count;
    }
    if (!call_room(call, cells)) return NULL;
    Value *counts = new_wide(call, TYPE_NUMBER, (size_t)cells);
    count_cells(counts, factors, dim);
    value_set_attribute(dimnames, ATTRIBUTE_NAMES, titles);
    value_set_attribute(counts, ATTRIBUTE_DIM, dim);
    value_set_attribute(counts, ATTRIBUTE_DIMNAMES, dimnames);
    set_class(call, counts, "table");
    return counts;
}

/* Unlike factor, table leaves NaN out with NA unless it is asked to count them. */
static Value *counted_factor(Call *call, Value *x, int use_na) {
    return BUILTIN(call, "as.factor", {use_na == NA_NEVER ? nan_as_na(call, x) : x});
}

static Value *table(Call *call) {
    static const char *const uses[] = {"no", "ifany", "always", NULL};
    int use_na;
    if (!arg_choice(call, 0, uses, &use_na) || !DOTS_LACK(call, "deparse.level")) return NULL;
    if (use_na == NA_IF_ANY && call->lanes.width > 1) return call_by_lane(call);
    const Argument *given = call->dots;
    size_t rank = call->dot_count;
    if (rank == 1 && given->value && given->value->type == TYPE_LIST) {
        rank = given->value->length;
        given = list_arguments(call, given->value, true, 0);
    }
    if (!rank) return call_fail(call, "there is nothing to count");
    Value **factors = call_scratch(call, rank, sizeof *factors),
          *titles = new_vector(call, TYPE_STRING, rank);
    for (size_t k = 0; k < rank; k++) {
        if (!given[k].value) return call_fail(call, "argument %zu is empty", k + 1);
        if (given[k].name && strcmp(given[k].name, "exclude") == 0)
            return call_fail(call, "'exclude' is not supported; use useNA");
        factors[k] = counted_factor(call, given[k].value, use_na);
        if (!factors[k]) return NULL;
        if (factors[k]->type == TYPE_SPLIT) return call_by_lane(call);
        titles->strings[k] = argument_label(given + k) ? argument_label(given + k) : "";
    }
    if (call->args[1]) titles = arg_strings(call, 1);
    if (titles && titles->length != rank) return call_fail(call, "'dnn' needs a name for each dimension");
    return titles ? cross_table(call, factors, titles, use_na) : NULL;
}

static const Builtin builtins[] = {
    {"factor", "x = character(), levels, labels = NULL, ordered = is.ordered(x)",
     .body =
         "if (missing(levels)) {\n"
         "  coded <- as.factor(x)\n"
         "  levels <- attr(coded, 'levels')\n"
         "  codes <- as.integer(coded)\n"
         "  if (is.factor(x)) {\n"
         "    used <- tabulate(codes, length(levels)) > 0\n"
         "    codes <- cumsum(used)[codes]\n"
         "    levels <- levels[used]\n"
         "  }\n"
         "} else {\n"
         "  levels <- levels[!is.na(levels) | is.nan(levels)]\n"
         "  if (anyDuplicated(levels) > 0) stop('factor: the levels repeat')\n"
         "  codes <- if (is.factor(x)) match(attr(x, 'levels'), levels)[as.integer(x)] else match(x, "
         "levels)\n"
         "  if ((is.logical(x) && is.numeric(levels) || is.numeric(x) && is.logical(levels)) && "
         "!all(is.na(codes)))\n"
         "    stop('factor: TRUE and FALSE do not match numbers as levels; use as.numeric or as.logical')\n"
         "  if (anyNA(codes) && is.numeric(x)) codes <- match(as.character(x), as.character(levels))\n"
         "}\n"
         "coded <- structure(as.numeric(codes), names = names(x), levels = as.character(levels), class = "
         "c(if (ordered) 'ordered', 'factor'))\n"
         "if (is.null(labels)) return(coded)\n"
         "if (length(labels) == 1 && length(levels) != 1) labels <- paste0(labels, seq_along(levels))\n"
         "if (length(labels) != length(levels)) stop('factor: there are ', length(levels), ' levels but "
         "', length(labels), ' labels')\n"
         "`levels<-`(coded, labels)",
     .help = "x as codes for its levels, by default its sorted distinct values. Giving `levels` keeps the "
             "replicates of a batch together.",
     .example = "factor(c(0, 1, 1), levels = 0:1, labels = c('control', 'treated'))"},
    {"as.factor", "x", make_factor, .wide = ARG(0), .help = "A factor unchanged, or factor(x).",
     .example = "as.factor(c('b', 'a', 'b'))"},
    {"ordered", "x, ...", .body = "factor(x, ..., ordered = TRUE)",
     .help = "A factor whose levels have an order.", .example = "ordered(c(2, 1, 3))"},
    {"as.ordered", "x", .body = "if (is.ordered(x)) x else ordered(x)",
     .help = "An ordered factor unchanged, or ordered(x).", .example = "as.ordered(c(2, 1))"},
    {"reorder", "x, X, FUN = mean, ..., decreasing = FALSE",
     .body = ".refuse_options(list(...), 'reorder', 'order')\n"
             "x <- as.factor(x)\n"
             "factor(x, levels(x)[order(tapply(X, x, FUN, ...), decreasing = decreasing)])",
     .help = "The factor with its levels in the order of FUN of X in each.",
     .example = "reorder(c('a', 'b', 'a'), c(5, 1, 7))"},
    {"levels<-", "x, value", assign_levels, .wide = ARG(0),
     .help = "Renames the levels of a factor. Those given one name are merged.",
     .example = "f <- gl(3, 1); levels(f) <- c('a', 'a', 'b'); f"},
    {"gl", "n, k, length = n * k, labels = seq_len(n), ordered = FALSE",
     .body = "structure(rep_len(rep(seq_len(n), each = k), length), levels = labels, class = c(if (ordered) "
             "'ordered', 'factor'))",
     .help = "A factor of n levels, each repeated k times in turn.",
     .example = "gl(2, 3, labels = c('a', 'b'))"},
    {"droplevels", "x",
     .body = "if (is.factor(x)) return(factor(x))\n"
             "if (!is.data.frame(x)) stop('droplevels: x must be a factor or a data frame')\n"
             "for (j in seq_along(x)) if (is.factor(x[[j]])) x[[j]] <- factor(x[[j]])\n"
             "x",
     .help = "A factor, or a data frame's factors, without the levels that do not occur.",
     .example = "droplevels(gl(3, 1)[1:2])"},
    {"relevel", "x, ref",
     .body = "if (!is.factor(x) || is.ordered(x)) stop('relevel: x must be an unordered factor')\n"
             "first <- if (is.character(ref)) match(ref, levels(x)) else ref\n"
             "if (length(first) != 1 || !(first %in% seq_len(nlevels(x)))) stop('relevel: ref must be one of "
             "the levels')\n"
             "factor(x, c(levels(x)[first], levels(x)[-first]))",
     .help = "The factor with `ref` as its first level, the baseline of a model.",
     .example = "relevel(factor(c('a', 'b')), 'b')"},
    {"interaction", "..., drop = FALSE, sep = '.'",
     .body = "parts <- list(...)\n"
             ".refuse_options(parts, 'interaction', 'lex.order')\n"
             "if (length(parts) == 1 && is.list(parts[[1]])) parts <- parts[[1]]\n"
             "if (length(parts) == 0) stop('interaction: there are no factors')\n"
             "codes <- 1\n"
             "labels <- NULL\n"
             "for (part in lapply(parts, as.factor)) {\n"
             "  codes <- codes + (as.integer(part) - 1) * max(length(labels), 1)\n"
             "  labels <- if (is.null(labels)) levels(part) else as.vector(outer(labels, levels(part), "
             "paste, sep = sep))\n"
             "}\n"
             "crossed <- structure(codes, levels = labels, class = 'factor')\n"
             "if (drop) factor(crossed) else crossed",
     .help = "A factor of the combinations of several, the first varying fastest.",
     .example = "interaction(c('a', 'b'), c('x', 'y'))"},
    {"table", "..., useNA = 'no', dnn = NULL", table, .wide = DOTS, .wide_items = DOTS,
     .help = "How often each value, or combination of values, occurs. useNA is 'no', 'ifany' or 'always'.",
     .example = "table(c('a', 'b', 'a'), c(1, 1, 2))"},
    {"as.table", "x",
     .body = "d <- if (is.array(x)) dim(x) else length(x)\n"
             "labels <- if (is.array(x)) dimnames(x) else list(names(x))\n"
             "if (is.null(labels)) labels <- vector('list', length(d))\n"
             "for (k in seq_along(d)) {\n"
             "  i <- seq_len(d[k]) - 1\n"
             "  if (is.null(labels[[k]])) labels[k] <- list(paste0(LETTERS[i %% 26 + 1], ifelse(i < 26, '', "
             "i %/% 26)))\n"
             "}\n"
             "structure(array(x, d, labels), class = 'table')",
     .help = "A vector or matrix of counts as a table.", .example = "as.table(matrix(1:4, 2))"},
    {"split", "x, f, drop = FALSE, sep = '.'", split, .wide = ARG(0), .wide_items = ARG(0),
     .help = "A list of the elements, or a data frame's rows, in each group of a factor or list of factors.",
     .example = "split(1:6, c('a', 'b'))"},
    {"unsplit", "value, f",
     .body = "if (is.data.frame(value[[1]])) stop('unsplit: data frames are not supported; use "
             "do.call(rbind, value)')\n"
             "positions <- seq_along(if (is.list(f)) f[[1]] else f)\n"
             "places <- split(positions, f)\n"
             "if (!identical(lengths(places, FALSE), lengths(value, FALSE))) stop('unsplit: the pieces do "
             "not fit f')\n"
             "unlist(value, FALSE, FALSE)[match(positions, unlist(places, use.names = FALSE))]",
     .help = "Puts the pieces that split made back in their first order.",
     .example = "unsplit(split(1:4, c(1, 2, 1, 2)), c(1, 2, 1, 2))"},
    {"tapply", "X, INDEX, FUN, ..., default = NA, simplify = TRUE",
     .body = "index <- lapply(if (is.list(INDEX)) INDEX else list(INDEX), as.factor)\n"
             "if (any(lengths(index) != length(X))) stop('tapply: X and INDEX differ in length')\n"
             "groups <- split(X, if (length(index) == 1) index[[1]] else index)\n"
             "filled <- lengths(groups) > 0\n"
             "values <- lapply(groups[filled], FUN, ...)\n"
             "flat <- simplify && all(lengths(values) == 1)\n"
             "if (flat) values <- unlist(values, FALSE, FALSE)\n"
             "cells <- if (flat) rep(default, length(groups)) else vector('list', length(groups))\n"
             "if (any(filled)) cells[filled] <- values\n"
             "labels <- lapply(index, levels)\n"
             "array(cells, lengths(labels), labels)",
     .help = "An array of FUN of the values in each group, with a dimension for each factor of INDEX.",
     .example = "tapply(c(1, 2, 6), c('a', 'a', 'b'), mean)"},
    {"ave", "x, ..., FUN = mean",
     .body = "if (length(list(...)) == 0) return(replace(x, seq_along(x), FUN(x)))\n"
             "for (members in split(seq_along(x), list(...), drop = TRUE)) x[members] <- FUN(x[members])\n"
             "x",
     .help = "Each value replaced by the mean, or FUN, of its group.",
     .example = "ave(c(1, 3, 8), c('a', 'a', 'b'))"},
};

TOPIC(factors, "Factors and tables", builtins);
