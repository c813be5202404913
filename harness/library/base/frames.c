/* Data frames: lists of equally long columns, without row names. */
#include "harness/library/values/groups.h"
#include "harness/library/values/lists.h"
#include "harness/library/values/matching.h"
#include "harness/library/values/subsets.h"

#include <glib.h>

typedef struct {
    GPtrArray *values, *names;
} Columns;

static const char *code_text_of(Call *call, const Node *node) {
    g_autofree char *text = node_deparse(node);
    return call_text(call, "%s", text);
}

static void add_column(Columns *columns, const char *name, Value *value) {
    g_ptr_array_add(columns->names, (char *)name);
    g_ptr_array_add(columns->values, value);
}

/* The name of column j of an argument that has `count`, of which this one may have its `own` name. */
static const char *part_name(Call *call, const char *prefix, const char *own, size_t j, size_t count) {
    bool named = own && *own;
    if (count == 1 && (named || prefix)) return named ? own : prefix;
    if (!named) own = call_text(call, "%zu", j + 1);
    return prefix ? call_text(call, "%s.%s", prefix, own) : own;
}

static bool add_argument(Call *call, Columns *columns, const Argument *argument) {
    Value *x = argument->value;
    const char *name = argument->name && *argument->name ? argument->name : NULL;
    if (x && value_inherits(x, "table")) x = BUILTIN(call, "as.data.frame", {x});
    if (!x || !value_is_vector(x) || value_rank(x) > 2 || (x->type == TYPE_LIST && value_is_matrix(x))) {
        if (call->lanes.active) call_fail(call, "a column must be a vector, a matrix or a list of columns");
        return false;
    }
    if (x->type == TYPE_NULL) return true;
    if (!name && x->type != TYPE_LIST && value_columns(x) == 1)
        name = argument->node ? code_text_of(call, argument->node)
                              : call_text(call, "V%u", columns->names->len + 1);
    size_t count = x->type == TYPE_LIST ? x->length : value_columns(x), rows = value_rows(x);
    const Value *labels = value_is_matrix(x)     ? value_labels(x, 1)
                          : x->type == TYPE_LIST ? value_names(x)
                                                 : NULL;
    const size_t *cells = new_positions(call, x->length);
    for (size_t j = 0; j < count; j++) {
        const char *part = part_name(call, name, labels ? labels->strings[j] : NULL, j, count);
        if (x->type == TYPE_LIST) {
            if (!add_argument(call, columns, &(Argument){x->items[j], part})) return false;
            continue;
        }
        Value *column = x->has_attributes ? new_picked(call, x, cells + j * rows, rows) : x;
        if (value_is_factor(x))
            set_levels(call, column, x->attributes[ATTRIBUTE_LEVELS], value_inherits(x, "ordered"));
        add_column(columns, part, column);
    }
    return true;
}

/* As make.names(unique = TRUE): a name that code can use without quotes, and that no earlier column has. */
static const char *usable_name(Call *call, const char *name, GHashTable *taken) {
    bool starts_well = g_ascii_isalpha(*name) || *name & 0x80 || (*name == '.' && !g_ascii_isdigit(name[1]));
    g_autofree char *stem = g_strconcat(starts_well ? "" : "X", name, NULL);
    for (char *at = stem; *at; at++)
        if (!g_ascii_isalnum(*at) && *at != '_' && !(*at & 0x80)) *at = '.';
    const char *result = call_text(call, "%s", stem);
    for (size_t k = 1; !g_hash_table_add(taken, (char *)result); k++)
        result = call_text(call, "%s.%zu", stem, k);
    return result;
}

static Value *full_column(Call *call, Value *column, size_t rows, bool text_as_factor) {
    if (column->length != rows) {
        if (!column->length || rows % column->length)
            return call_fail(call, "the columns differ in length: %zu and %zu", rows, column->length);
        column = BUILTIN(call, "rep_len", {column}, {new_number(call, (double)rows)});
    }
    return column && text_as_factor && column->type == TYPE_STRING ? as_factor(call, column) : column;
}

/* Argument 0 is `row.names`. */
static Value *build_frame(Call *call, bool check_names, bool text_as_factor) {
    if (arg_present(call, 0))
        return call_fail(call, "data frames have no row names here; keep the labels in a column");
    if (!DOTS_LACK(call, "check.rows", "check.names", "fix.empty.names", "deparse.level")) return NULL;
    g_autoptr(GPtrArray) values = g_ptr_array_new();
    g_autoptr(GPtrArray) given_names = g_ptr_array_new();
    g_autoptr(GHashTable) taken = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t k = 0; k < call->dot_count; k++)
        if (!add_argument(call, &(Columns){values, given_names}, call->dots + k)) return NULL;
    size_t rows = 0;
    for (size_t j = 0; j < values->len; j++) rows = MAX(rows, ((Value *)values->pdata[j])->length);
    Value *frame = new_vector(call, TYPE_LIST, values->len),
          *names = new_vector(call, TYPE_STRING, values->len);
    for (size_t j = 0; j < values->len; j++) {
        Value *column = full_column(call, values->pdata[j], rows, text_as_factor);
        if (!column) return NULL;
        value_set_item(frame, j, column);
        names->strings[j] =
            check_names ? usable_name(call, given_names->pdata[j], taken) : given_names->pdata[j];
    }
    value_set_attribute(frame, ATTRIBUTE_NAMES, names);
    set_class(call, frame, "data.frame");
    return frame;
}

static Value *data_frame(Call *call) {
    bool check_names, text_as_factor;
    if (!arg_flag(call, 1, &check_names) || !arg_flag(call, 2, &text_as_factor)) return NULL;
    return build_frame(call, check_names, text_as_factor);
}

/* The value comes through the dots, because a lone vector's column is named after its code. */
static Value *as_data_frame(Call *call) {
    if (call->dot_count != 1) return call_fail(call, "give one value; there are no row names here");
    Value *x = call->dots[0].value;
    bool is_table = value_inherits(x, "table"), text_as_factor = is_table;
    if (value_is_frame(x)) return x;
    if (call->args[0] && !arg_flag(call, 0, &text_as_factor)) return NULL;
    if (is_table)
        return BUILTIN(call, ".table_frame", {x}, {new_logical(call, text_as_factor)}, {call->args[1]});
    if (value_is_matrix(x)) return BUILTIN(call, ".matrix_frame", {x}, {new_logical(call, text_as_factor)});
    return BUILTIN(call, "data.frame", {x, NULL, call->dots[0].node},
                   {new_logical(call, x->type == TYPE_LIST), "check.names"},
                   {new_logical(call, text_as_factor), "stringsAsFactors"});
}

static Value *evaluate_in(Call *call, const Value *quoted, Value *data) {
    return call_evaluate(call, quoted, value_quoted(quoted), data);
}

/* In `select` a column's name stands for its position. */
static Value *selected_columns(Call *call, Value *x, const Value *select) {
    Value *positions = new_vector(call, TYPE_LIST, x->length);
    for (size_t j = 0; j < x->length; j++) value_set_item(positions, j, new_number(call, (double)j + 1));
    value_set_attribute(positions, ATTRIBUTE_NAMES, value_names(x));
    Value *chosen = evaluate_in(call, select, positions);
    return chosen ? BUILTIN(call, "[", {x}, {chosen}) : NULL;
}

static Value *subset(Call *call) {
    Value *x = arg_vector(call, 0), *rows = NULL;
    if (!x) return NULL;
    bool frame = value_is_frame(x), selects = call->given & ARG(2);
    if (selects && !frame) return call_fail(call, "'select' needs a data frame; use x[rows, columns]");
    if (call->given & ARG(1)) {
        Value *keep = evaluate_in(call, call->args[1], frame ? x : NULL);
        rows = keep ? BUILTIN(call, ".kept_rows", {x}, {keep}) : NULL;
        if (!rows) return NULL;
    }
    bool rectangular = frame || value_is_matrix(x);
    if (selects) x = selected_columns(call, x, call->args[2]);
    if (!x || !rows) return x;
    if (!rectangular) return BUILTIN(call, "[", {x}, {rows});
    return BUILTIN(call, "[", {x}, {rows}, {NULL}, {new_logical(call, false), "drop"});
}

/* Every expression sees the columns as they were. */
static Value *transform(Call *call) {
    Value *data = call->args[0], *result = data;
    if (!value_is_frame(data)) return call_fail(call, "the first argument must be a data frame");
    for (size_t k = 0; k < call->dot_count; k++)
        if (!call->dots[k].name || !call->dots[k].value)
            return call_fail(call, "write each column as name = value");
    for (size_t k = 0; result && k < call->dot_count; k++) {
        Value *column = evaluate_in(call, call->dots[k].value, data);
        result = column ? BUILTIN(call, "[[<-", {result}, {new_string(call, call->dots[k].name)},
                                  {column, "value"})
                        : NULL;
    }
    return result;
}

static Value *within(Call *call) {
    Value *data = call->args[0];
    if (data->type != TYPE_LIST) return call_fail(call, "'data' must be a data frame or a list");
    Value *variables = call_evaluate_variables(call, call->args[1], data);
    return variables ? BUILTIN(call, ".set_columns", {data}, {variables}) : NULL;
}

static bool is_call(const Node *node, const char *name, size_t count) {
    return node_calls(node, name) && node->count == count;
}

static bool add_variable(Call *call, Columns *columns, const Node *node) {
    Value *value = call_evaluate(call, call->args[0], node, call->args[1]);
    if (value) add_column(columns, code_text_of(call, node), value);
    return value;
}

/* Adds the values of the terms of a + b + ... to `columns`. */
static bool add_groups(Call *call, Columns *columns, const Node *node) {
    if (node) node = term_unwrapped(node);
    if (node && is_call(node, "+", 2))
        return add_groups(call, columns, node->children[0].node) &&
               add_groups(call, columns, node->children[1].node);
    if (!node || node->kind == NODE_CONSTANT || term_is_compound(node))
        return call_fail(call, "the groups of the formula must be variables joined by +");
    return add_variable(call, columns, node);
}

static Value *formula_side(Call *call, const Node *node, bool (*add)(Call *, Columns *, const Node *)) {
    g_autoptr(GPtrArray) values = g_ptr_array_new();
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    if (!add(call, &(Columns){values, names}, node)) return NULL;
    Value *list = new_vector(call, TYPE_LIST, values->len);
    for (size_t j = 0; j < values->len; j++) value_set_item(list, j, values->pdata[j]);
    value_set_attribute(list, ATTRIBUTE_NAMES,
                        new_strings(call, (const char *const *)names->pdata, names->len));
    return list;
}

static Value *formula_columns(Call *call) {
    const Node *root = value_quoted(call->args[0]);
    bool two_sided;
    if (!arg_flag(call, 2, &two_sided)) return NULL;
    bool one_sided = !two_sided && root && is_call(root, "~", 1);
    if (!one_sided && (!root || !is_call(root, "~", 2)))
        return call_fail(call, "the formula needs two sides, as in y ~ group");
    if (call->args[1] && call->args[1]->type != TYPE_LIST)
        return call_fail(call, "'data' must be a data frame");
    Value *response = one_sided ? value_null() : formula_side(call, root->children[0].node, add_variable),
          *groups = response ? formula_side(call, root->children[!one_sided].node, add_groups) : NULL;
    return groups ? NEW_LIST(call, {"response", response}, {"groups", groups}) : NULL;
}

static Value *bind_columns(Call *call) {
    bool text_as_factor;
    return arg_flag(call, 1, &text_as_factor) ? build_frame(call, false, text_as_factor) : NULL;
}

static const Builtin builtins[] = {
    {"data.frame", "..., row.names = NULL, check.names = TRUE, stringsAsFactors = FALSE", data_frame,
     .wide = DOTS, .wide_items = DOTS,
     .help = "A list of equally long columns, from vectors, matrices and lists. Short columns are recycled. "
             "There are no row names.",
     .example = "data.frame(arm = c('a', 'b'), y = rnorm(4))"},
    {".table_frame", "x, stringsAsFactors, responseName",
     .body = "cells <- expand.grid(dimnames(x), stringsAsFactors = stringsAsFactors)\n"
             "cells[[responseName]] <- as.vector(x)\n"
             "cells"},
    {".matrix_frame", "x, stringsAsFactors",
     .body = "labels <- if (is.null(colnames(x))) character(ncol(x)) else colnames(x)\n"
             "colnames(x) <- ifelse(labels == '', paste0('V', seq_len(ncol(x))), labels)\n"
             "data.frame(x, check.names = FALSE, stringsAsFactors = stringsAsFactors)"},
    {"as.data.frame", "..., stringsAsFactors = NULL, responseName = 'Freq'", as_data_frame, .wide = DOTS,
     .wide_items = DOTS, .help = "A matrix or list as a data frame; a table as a row for each cell.",
     .example = "as.data.frame(table(arm = c('a', 'b', 'a')))"},
    {"cbind.data.frame", "..., row.names = NULL, stringsAsFactors = FALSE", bind_columns, .wide = DOTS,
     .wide_items = DOTS,
     .help = "What cbind does when an argument is a data frame: data.frame, with names left as they are.",
     .example = "cbind.data.frame(a = 1:2, b = c('x', 'y'))"},
    {"rbind.data.frame", "...",
     .body = ".refuse_options(list(...), 'rbind', c('deparse.level', 'make.row.names', 'stringsAsFactors', "
             "'factor.exclude'))\n"
             "parts <- lapply(list(...), function(part) if (is.matrix(part)) as.data.frame(part) else part)\n"
             "frames <- Filter(is.data.frame, parts)\n"
             "parts <- Filter(function(part) length(part) > 0 && NROW(part) > 0, parts)\n"
             "if (length(parts) == 0) return(if (length(frames) > 0) frames[[1]] else data.frame())\n"
             "model <- Find(is.data.frame, parts)\n"
             "if (is.null(model)) model <- parts[[1]]\n"
             "keys <- if (is.null(names(model))) paste0('X', seq_along(model)) else names(model)\n"
             "parts <- lapply(unname(parts), function(part) {\n"
             "  if (length(part) != length(keys)) stop('rbind: the arguments differ in their number of "
             "columns')\n"
             "  if (!is.list(part) || is.null(names(part)) || identical(names(part), keys)) "
             "return(as.list(part))\n"
             "  if (!setequal(names(part), keys)) stop('rbind: the names of the columns do not match')\n"
             "  as.list(part)[keys]\n"
             "})\n"
             "columns <- lapply(seq_along(keys), function(j) {\n"
             "  pieces <- lapply(parts, function(part) part[[j]])\n"
             "  cells <- unlist(lapply(pieces, as.vector), use.names = FALSE)\n"
             "  if (!is.factor(model[[j]])) return(cells)\n"
             "  known <- lapply(pieces, function(piece) if (is.character(piece)) piece else levels(piece))\n"
             "  factor(cells, unique(unlist(known)), ordered = all(sapply(pieces, is.ordered) == "
             "sapply(pieces, is.factor)))\n"
             "})\n"
             "structure(columns, names = keys, class = 'data.frame')",
     .help = "What rbind does when an argument is a data frame: columns are matched by name, and a vector or "
             "list is one row.",
     .example = "rbind.data.frame(list(a = 1, b = 'x'), list(a = 2, b = 'y'))"},
    {"subset", "x, subset = NULL, select = NULL", subset, .varies = true, .wide = ARG(0),
     .wide_items = ARG(0), .quoted = ARG(1) | ARG(2),
     .help = "The elements or rows where a condition, which may name columns, is TRUE; and the columns in "
             "`select`.",
     .example = "subset(data.frame(a = 1:4, b = 5:8), a > 2, select = b)"},
    {".kept_rows", "x, keep",
     .body = "if (!is.logical(keep)) stop('subset: the condition must be logical')\n"
             "which(rep_len(keep, max(NROW(x), length(keep))))"},
    {"transform", "`_data`, ...", transform, .varies = true, .wide = ARG(0), .wide_items = ARG(0),
     .quoted = DOTS, .help = "The data frame with columns added or replaced by expressions in its columns.",
     .example = "transform(data.frame(a = 1:3), b = a^2)"},
    {"within", "data, expr", within, .varies = true, .quoted = ARG(1),
     .help = "The data frame after expr has changed its columns, or added some, as variables. It runs once a "
             "replicate, so transform is faster.",
     .example = "within(data.frame(a = 1:3), { b <- a^2; b[a > 2] <- NA })"},
    {".set_columns", "data, variables",
     .body = "for (name in rev(names(variables))) data[[name]] <- variables[[name]]\ndata"},
    {"data.matrix", "frame",
     .body = "if (is.data.frame(frame)) frame[] <- lapply(frame, function(column) as.numeric(if "
             "(is.character(column)) factor(column) else column))\n"
             "as.matrix(frame)",
     .help = "A data frame as a numeric matrix, with codes in place of factors and text.",
     .example = "data.matrix(data.frame(a = 1:2, b = c('y', 'x')))"},
    {".without_nan", "groups",
     .body = "lapply(groups, function(g) if (is.numeric(g) && anyNA(g)) replace(g, is.na(g), NA) else g)"},
    {"xtabs", "formula, data = NULL",
     .body = "sides <- .formula_columns(formula, data, FALSE)\n"
             "groups <- lapply(.without_nan(sides$groups), as.factor)\n"
             "if (is.null(sides$response)) return(structure(table(groups), class = c('xtabs', 'table')))\n"
             "y <- sides$response[[1]]\n"
             "if (is.matrix(y) || anyNA(y)) stop('xtabs: the left side must be one vector without NA')\n"
             "structure(tapply(y, groups, sum, default = 0), class = c('xtabs', 'table'))",
     .help = "A table of counts from ~ a + b, or of the sums of y from y ~ a + b.",
     .example = "xtabs(~ arm + event, data.frame(arm = c('a', 'b', 'a'), event = c(0, 1, 1)))"},
    {".formula_columns", "formula, data = NULL, two_sided = TRUE", formula_columns, .varies = true,
     .wide = WIDE_RESULT, .wide_items = ARG(1)},
    {"aggregate", "x, by = NULL, FUN = NULL, ..., data = NULL",
     .body =
         ".refuse_options(list(...), 'aggregate', c('subset', 'na.action', 'simplify', 'drop'))\n"
         "if (inherits(x, 'formula')) {\n"
         "  if (!is.null(data) && is.null(FUN)) FUN <- by\n"
         "  sides <- .formula_columns(x, if (is.null(data)) by else data)\n"
         "  x <- sides$response[[1]]\n"
         "  x <- if (is.matrix(x)) as.data.frame(x) else data.frame(sides$response, check.names = FALSE)\n"
         "  if (any(lengths(sides$groups) != nrow(x))) stop('aggregate: the variables differ in length')\n"
         "  by <- lapply(sides$groups, function(group) group[complete.cases(x)])\n"
         "  x <- na.omit(x)\n"
         "}\n"
         "FUN <- match.fun(FUN)\n"
         "if (!is.list(by)) stop('aggregate: by must be a list')\n"
         "x <- as.data.frame(x)\n"
         "if (any(lengths(by) != nrow(x))) stop('aggregate: x and by differ in length')\n"
         "labels <- if (is.null(names(by))) character(length(by)) else names(by)\n"
         "names(by) <- ifelse(labels == '', paste0('Group.', seq_along(by)), labels)\n"
         "groups <- unname(split(seq_len(nrow(x)), .without_nan(by), drop = TRUE))\n"
         "if (length(groups) == 0) stop('aggregate: there are no rows')\n"
         "first <- vapply(groups, function(rows) rows[1], 0)\n"
         "values <- lapply(x, function(column) {\n"
         "  results <- lapply(groups, function(rows) FUN(column[rows], ...))\n"
         "  if (any(lengths(results) != 1)) stop('aggregate: FUN must give one value; use sapply over split "
         "for more')\n"
         "  unlist(results, use.names = FALSE)\n"
         "})\n"
         "data.frame(c(lapply(by, function(group) group[first]), values), check.names = FALSE)",
     .help = "A data frame of FUN, which gives one value, for each group: aggregate(y ~ a + b, data, FUN) or "
             "aggregate(x, list(a, b), FUN).",
     .example = "aggregate(y ~ arm, data.frame(arm = c('a', 'b'), y = 1:4), mean)"},
};

TOPIC(frames, "Data frames", builtins);
