/* Calling a function on each part of a value, for all lanes at once, and gathering the results. */
#include "harness/language/syntax.h"
#include "harness/library/values/lists.h"
#include "harness/library/values/subsets.h"

/* A list of function(sources[0][[i]], sources[1][[i]], ..., then the other arguments), for each i. The first
 * `source_count` of `arguments` are filled here. */
static Value *map_elements(Call *call, Value *function, Value *const *sources, size_t source_count,
                           Argument *arguments, size_t count, size_t length) {
    Value *results = new_vector(call, TYPE_LIST, length);
    for (size_t i = 0; i < length; i++) {
        if (!call_steps(call, 1)) return NULL;
        size_t mark = call_mark(call);
        for (size_t k = 0; k < source_count; k++)
            arguments[k].value = call_element(call, sources[k], i % sources[k]->length);
        Value *result = call_apply(call, function, arguments, count);
        if (!result) return NULL;
        value_set_item(results, i, result);
        call_release(call, mark);
    }
    return results;
}

static Value *lapply(Call *call) {
    if (call->args[0]->type == TYPE_SPLIT) return call_by_lane(call);
    Value *x = arg_vector(call, 0), *function = x ? arg_function(call, 1) : NULL;
    if (!function) return NULL;
    Argument *arguments = call_scratch(call, 1 + call->dot_count, sizeof *arguments);
    arguments[0] = (Argument){NULL};
    for (size_t k = 0; k < call->dot_count; k++) arguments[k + 1] = call->dots[k];
    Value *results = map_elements(call, function, &x, 1, arguments, 1 + call->dot_count, x->length);
    if (results) value_set_attribute(results, ATTRIBUTE_NAMES, value_names(x));
    return results;
}

static void name_after(Call *call, Value *results, Value *x) {
    Value *names = value_names(x);
    if (!names && x->type == TYPE_STRING) names = without_attributes(call, x);
    if (!names || !results->length) return;
    size_t *positions = new_positions(call, results->length);
    for (size_t i = names->length; i < results->length; i++) positions[i] = ABSENT;
    value_set_attribute(results, ATTRIBUTE_NAMES, new_picked(call, names, positions, results->length));
}

typedef struct {
    bool simplify, higher, use_names;
} Gathering;

/* Reads `simplify`, which may be 'array', and USE.NAMES after it. */
static bool arg_gathering(Call *call, size_t position, Gathering *gathering) {
    static const char *const choices[] = {"array", NULL};
    int choice;
    gathering->simplify = gathering->higher = call->args[position]->type == TYPE_STRING;
    bool read = gathering->higher ? arg_choice(call, position, choices, &choice)
                                  : arg_flag(call, position, &gathering->simplify);
    return read && arg_flag(call, position + 1, &gathering->use_names);
}

static Value *gathered(Call *call, Value *results, Value *x, Gathering gathering) {
    if (gathering.use_names && x) name_after(call, results, x);
    if (!gathering.simplify) return results;
    return BUILTIN(call, "simplify2array", {results}, {new_logical(call, gathering.higher)});
}

static Value *sapply(Call *call) {
    if (call->args[0]->type == TYPE_SPLIT) return call_by_lane(call);
    Gathering gathering;
    Value *results = arg_gathering(call, 2, &gathering) ? lapply(call) : NULL;
    return results ? gathered(call, results, call->args[0], gathering) : NULL;
}

static Value *mapply(Call *call) {
    Value *more = call->args[1] ? call->args[1] : value_null();
    bool split = more->type == TYPE_SPLIT;
    for (size_t k = 0; k < call->dot_count; k++)
        split = split || (call->dots[k].value && call->dots[k].value->type == TYPE_SPLIT);
    if (split) return call_by_lane(call);
    Gathering gathering;
    Value *function = arg_function(call, 0), **sources = call_scratch(call, call->dot_count, sizeof *sources);
    if (!function || !arg_gathering(call, 2, &gathering)) return NULL;
    if (more->type != TYPE_LIST && more->type != TYPE_NULL)
        return call_fail(call, "'MoreArgs' must be a list");
    size_t count = call->dot_count + more->length, longest = 0, shortest = SIZE_MAX;
    Argument *arguments = call_scratch(call, count, sizeof *arguments),
             *fixed = list_arguments(call, more, true, 0);
    for (size_t k = 0; k < call->dot_count; k++) {
        sources[k] = call->dots[k].value;
        if (!sources[k] || !value_is_vector(sources[k]))
            return call_fail(call, "argument %zu is not a vector", k + 2);
        arguments[k] = (Argument){.name = call->dots[k].name};
        if (sources[k]->length > longest) longest = sources[k]->length;
        if (sources[k]->length < shortest) shortest = sources[k]->length;
    }
    for (size_t k = 0; k < more->length; k++) arguments[call->dot_count + k] = fixed[k];
    Value *results =
        map_elements(call, function, sources, call->dot_count, arguments, count, shortest ? longest : 0);
    return results ? gathered(call, results, call->dot_count ? sources[0] : NULL, gathering) : NULL;
}

static Value *do_call(Call *call) {
    const Value *list = call->args[1];
    if (list->type == TYPE_SPLIT) return call_by_lane(call);
    if (list->type != TYPE_LIST) return call_fail(call, "'args' must be a list");
    Value *function = arg_function(call, 0);
    return function ? call_apply(call, function, list_arguments(call, list, true, 0), list->length) : NULL;
}

static Value *match_fun(Call *call) {
    return arg_function(call, 0);
}

/* The names of the parameters before any dots. */
static Value *parameter_names(Call *call) {
    const Value *closure = call->args[0];
    if (closure->type != TYPE_CLOSURE)
        return call_fail(call, "Vectorize needs a function that the study defines");
    const Function *function = closure->function;
    Value *names = new_vector(call, TYPE_STRING,
                              function->dots < 0 ? function->parameter_count : (size_t)function->dots);
    for (size_t i = 0; i < names->length; i++) names->strings[i] = function->parameters[i].name;
    return names;
}

/* How many values of x lie under no named item. */
static size_t count_unnamed(const Value *x) {
    if (x->type != TYPE_LIST) return x->length;
    size_t count = 0;
    for (size_t i = 0; i < x->length; i++) count += *value_name(x, i) ? 0 : count_unnamed(x->items[i]);
    return count;
}

/* c would number the only unnamed value of an inner list; unlist gives it the list's own name. */
static void pass_name_down(Call *call, Argument *item) {
    Value *names = new_vector(call, TYPE_STRING, item->value->length);
    for (size_t i = 0; i < names->length; i++) {
        const char *own = value_name(item->value, i);
        names->strings[i] = call_text(call, "%s%s%s", item->name, *own ? "." : "", own);
    }
    *item = (Argument){new_copy(call, item->value)};
    value_set_attribute(item->value, ATTRIBUTE_NAMES, names);
}

static Value *flattened(Call *call, Value *x, bool recursive, bool named) {
    if (x->type != TYPE_LIST) return x;
    if (!call_steps(call, 1)) return NULL;
    Argument *items = list_arguments(call, x, named, 0);
    for (size_t i = 0; recursive && i < x->length; i++) {
        if (x->items[i]->type != TYPE_LIST) continue;
        if (items[i].name && count_unnamed(x->items[i]) == 1) pass_name_down(call, items + i);
        items[i].value = flattened(call, items[i].value, true, named);
        if (!items[i].value) return NULL;
    }
    return call_builtin(call, ".unlist", items, x->length);
}

static Value *unlist(Call *call) {
    bool recursive, named;
    if (!arg_flag(call, 1, &recursive) || !arg_flag(call, 2, &named)) return NULL;
    Value *result = flattened(call, call->args[0], recursive, named);
    return !result || named || call->args[0]->type != TYPE_LIST ? result : BUILTIN(call, "unname", {result});
}

static Value *lengths(Call *call) {
    const Value *x = arg_vector(call, 0);
    bool named;
    if (!x || !arg_flag(call, 1, &named)) return NULL;
    Value *result = new_vector(call, TYPE_NUMBER, x->length);
    for (size_t i = 0; i < x->length; i++)
        result->numbers[i] = x->type == TYPE_LIST ? (double)x->items[i]->length : 1;
    value_set_attribute(result, ATTRIBUTE_DIM, x->attributes[ATTRIBUTE_DIM]);
    if (!named) return result;
    value_set_attribute(result, ATTRIBUTE_NAMES, x->attributes[ATTRIBUTE_NAMES]);
    value_set_attribute(result, ATTRIBUTE_DIMNAMES, x->attributes[ATTRIBUTE_DIMNAMES]);
    return result;
}

static bool share_dimensions(const Value *list) {
    const Value *dim = list->items[0]->attributes[ATTRIBUTE_DIM];
    for (size_t i = 0; dim && i < list->length; i++) {
        const Value *other = list->items[i]->attributes[ATTRIBUTE_DIM];
        if (!other || !value_identical(dim, other)) return false;
    }
    return dim;
}

/* The items, all of one length, as columns or as the slices of a further dimension. */
static Value *stacked(Call *call, Value *list, bool higher) {
    const Value *first = list->items[0];
    size_t rank = higher && share_dimensions(list) ? value_rank(first) : 0, inner = rank ? rank : 1;
    Value *dim = new_vector(call, TYPE_NUMBER, inner + 1), *dimnames = new_vector(call, TYPE_LIST, inner + 1);
    for (size_t d = 0; d < inner; d++) {
        dim->numbers[d] = (double)(rank ? value_extent(first, d) : first->length);
        Value *labels = rank ? value_labels(first, d) : value_names(first);
        if (labels) value_set_item(dimnames, d, labels);
    }
    dim->numbers[inner] = (double)list->length;
    if (value_names(list)) value_set_item(dimnames, inner, value_names(list));
    Value *cells = flattened(call, list, false, false);
    return cells ? BUILTIN(call, "array", {cells}, {dim}, {dimnames}) : NULL;
}

static Value *simplify2array(Call *call) {
    Value *list = call->args[0];
    bool higher;
    if (!arg_flag(call, 1, &higher)) return NULL;
    if (list->type != TYPE_LIST || !list->length) return list;
    size_t length = list->items[0]->length;
    for (size_t i = 0; i < list->length; i++) {
        const Value *item = list->items[i];
        if (item->length != length || !length || value_is_function(item)) return list;
    }
    return length == 1 ? flattened(call, list, false, true) : stacked(call, list, higher);
}

static const Builtin builtins[] = {
    {"lapply", "X, FUN, ...", lapply, .varies = true, .wide = WIDE_RESULT, .opaque = ARG(0) | DOTS,
     .help = "A list of FUN(element, ...) for each element of X.",
     .example = "lapply(1:3, function(n) rnorm(n))"},
    {"sapply", "X, FUN, ..., simplify = TRUE, USE.NAMES = TRUE", sapply, .varies = true, .wide = WIDE_RESULT,
     .opaque = ARG(0) | DOTS,
     .help = "As lapply, but results of one length become a vector, or the columns of a matrix.",
     .example = "sapply(1:3, function(k) mean(runif(10)^k))"},
    {"vapply", "X, FUN, FUN.VALUE, ..., USE.NAMES = TRUE",
     .body = "values <- sapply(X, FUN, ..., simplify = FALSE, USE.NAMES = USE.NAMES)\n"
             "size <- length(FUN.VALUE)\n"
             "if (any(lengths(values) != size)) stop('vapply: each result must have length ', size)\n"
             "for (value in values)\n"
             "  if (mode(value) != mode(FUN.VALUE) && !(is.logical(value) && is.numeric(FUN.VALUE)))\n"
             "    stop('vapply: each result must be ', mode(FUN.VALUE), ', but one is ', mode(value))\n"
             "cells <- c(FUN.VALUE[0], unlist(values, FALSE, FALSE))\n"
             "if (size == 1) return(setNames(cells, if (USE.NAMES) names(values)))\n"
             "if (is.array(FUN.VALUE))\n"
             "  return(array(cells, c(dim(FUN.VALUE), length(values)), if (USE.NAMES)\n"
             "    c(lapply(seq_along(dim(FUN.VALUE)), function(d) dimnames(FUN.VALUE)[[d]]), "
             "list(names(values)))))\n"
             "rows <- if (is.null(names(FUN.VALUE)) && length(values) > 0) names(values[[1]]) else "
             "names(FUN.VALUE)\n"
             "matrix(cells, size, length(values), dimnames = if (USE.NAMES) list(rows, names(values)))",
     .help = "As sapply, but each result must have the length and type of FUN.VALUE.",
     .example = "vapply(1:3, function(k) k^2, numeric(1))"},
    {"mapply", "FUN, ..., MoreArgs = NULL, SIMPLIFY = TRUE, USE.NAMES = TRUE", mapply, .varies = true,
     .wide = WIDE_RESULT, .opaque = ARG(1) | DOTS, .help = "As sapply over several vectors in step.",
     .example = "mapply(function(a, b) a + b, 1:3, 4:6)"},
    {"Map", "f, ...", .body = "mapply(FUN = f, ..., SIMPLIFY = FALSE)",
     .help = "As mapply, always giving a list.", .example = "Map(function(a, b) a + b, 1:2, 3:4)"},
    {".parameter_names", "FUN", parameter_names},
    {"Vectorize", "FUN, vectorize.args = NULL, SIMPLIFY = TRUE, USE.NAMES = TRUE",
     .body =
         "parameters <- .parameter_names(FUN)\n"
         "if (is.null(vectorize.args)) vectorize.args <- parameters\n"
         "if (!all(vectorize.args %in% parameters)) stop('Vectorize: vectorize.args must name parameters of "
         "FUN')\n"
         "function(...) {\n"
         "  given <- list(...)\n"
         "  keys <- if (is.null(names(given))) character(length(given)) else names(given)\n"
         "  keys[keys == ''] <- setdiff(parameters, keys)[seq_len(sum(keys == ''))]\n"
         "  if (!all(keys %in% parameters)) stop('Vectorize: an argument is not a parameter, by its whole "
         "name')\n"
         "  names(given) <- keys\n"
         "  varied <- intersect(parameters, intersect(keys, vectorize.args))\n"
         "  do.call(mapply, c(list(FUN = FUN, MoreArgs = given[setdiff(keys, varied)], SIMPLIFY = SIMPLIFY,\n"
         "                         USE.NAMES = USE.NAMES), given[varied]))\n"
         "}",
     .help = "A function that calls FUN for each element of its arguments, as integrate and outer need.",
     .example = "Vectorize(function(a, b) max(a, b))(1:3, 2)"},
    {"Filter", "f, x", .body = "x[which(as.logical(unlist(lapply(x, f))))]",
     .help = "The elements for which f is TRUE.", .example = "Filter(function(k) k %% 2 == 0, 1:6)"},
    {"Position", "f, x, right = FALSE, nomatch = NA_integer_",
     .body = "f <- match.fun(f)\n"
             "for (i in if (right) rev(seq_along(x)) else seq_along(x)) if (f(x[[i]])) return(i)\n"
             "nomatch",
     .help = "The position of the first element for which f is TRUE.",
     .example = "Position(function(k) k > 4, c(2, 5, 8))"},
    {"Find", "f, x, right = FALSE, nomatch = NULL",
     .body = "i <- Position(f, x, right, 0)\nif (i > 0) x[[i]] else nomatch",
     .help = "The first element for which f is TRUE.", .example = "Find(function(k) k > 4, c(2, 5, 8))"},
    {"Negate", "f", .body = "f <- match.fun(f)\nfunction(...) !f(...)",
     .help = "A function that gives the opposite of f.", .example = "Filter(Negate(is.null), list(1, NULL))"},
    {"Reduce", "f, x, init, right = FALSE, accumulate = FALSE",
     .body = "f <- match.fun(f)\n"
             "items <- unname(as.list(x))\n"
             "if (right) items <- rev(items)\n"
             "if (!missing(init)) items <- c(list(init), items)\n"
             "if (length(items) == 0) return(if (accumulate) list())\n"
             "state <- items[[1]]\n"
             "for (i in seq_along(items)[-1]) {\n"
             "  state <- if (right) f(items[[i]], state) else f(state, items[[i]])\n"
             "  if (accumulate) items[i] <- list(state)\n"
             "}\n"
             "if (!accumulate) return(state)\n"
             "if (right) items <- rev(items)\n"
             "if (all(lengths(items) == 1)) unlist(items, recursive = FALSE) else items",
     .help = "Combines the elements in turn with a function of two arguments; with `accumulate`, gives every "
             "stage.",
     .example = "Reduce(function(x, e) 0.5 * x + e, rnorm(5), accumulate = TRUE)"},
    {"do.call", "what, args", do_call, .varies = true, .wide = WIDE_RESULT, .opaque = ARG(1),
     .help = "Calls a function with the items of a list as its arguments. Only a built-in function can be "
             "named by a string.",
     .example = "do.call(rbind, list(1:2, 3:4))"},
    {"match.fun", "FUN", match_fun, .help = "The function itself, or the built-in function with this name.",
     .example = "match.fun('+')(1, 2)"},
    {"unlist", "x, recursive = TRUE, use.names = TRUE", unlist, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The contents of a list as one vector.",
     .example = "unlist(list(a = 1, b = list(c = 2, d = 3)))"},
    {"lengths", "x, use.names = TRUE", lengths, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The length of each item of a list.", .example = "lengths(list(1:3, 1))"},
    {"simplify2array", "x, higher = TRUE", simplify2array, .wide = ARG(0), .wide_items = ARG(0),
     .help = "A list of items of one length as a vector, matrix or array; any other list unchanged.",
     .example = "simplify2array(list(1:2, 3:4))"},
    {"modifyList", "x, val",
     .body = "for (key in setdiff(names(val), ''))\n"
             "  x[[key]] <- if (key %in% names(x) && is.list(x[[key]]) && is.list(val[[key]])) "
             "modifyList(x[[key]], val[[key]])\n"
             "              else val[[key]]\n"
             "x",
     .help = "The list x with its named items replaced by those of `val`; NULL removes one.",
     .example = "modifyList(list(a = 1, b = 2), list(b = 3))"},
};

TOPIC(apply, "Applying functions", builtins);
