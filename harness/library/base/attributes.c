/* Reading and setting classes, dimensions, their names, and levels. */
#include "estimators/shown.h"
#include "harness/library/values/subsets.h"

#include <math.h>

static const char *const attribute_names[] = {"names", "dim", "dimnames", "levels", "class"};

static Value *or_null(Value *value) {
    return value ? value : value_null();
}

static Value *class_of(Call *call) {
    static const char *const array_classes[] = {"matrix", "array"};
    Value *x = call->args[0];
    if (x->attributes[ATTRIBUTE_CLASS]) return x->attributes[ATTRIBUTE_CLASS];
    if (value_rank(x)) return new_strings(call, array_classes + !value_is_matrix(x), 1 + value_is_matrix(x));
    return value_quoted(x) ? new_string(call, "formula") : BUILTIN(call, "mode", {x});
}

static Value *dim_of(Call *call) {
    const Value *x = call->args[0];
    if (!value_is_frame(x)) return or_null(x->attributes[ATTRIBUTE_DIM]);
    Value *dim = new_vector(call, TYPE_NUMBER, 2);
    dim->numbers[0] = (double)value_frame_rows(x);
    dim->numbers[1] = (double)x->length;
    return dim;
}

typedef struct {
    size_t dimension;
    bool vector_is_column;
} Extent;

static Value *extent_of(Call *call) {
    const Extent *extent = call->builtin->detail;
    const Value *dim = dim_of(call);
    if (extent->dimension < dim->length) return new_number(call, dim->numbers[extent->dimension]);
    if (extent->vector_is_column)
        return new_number(call, extent->dimension ? 1 : (double)call->args[0]->length);
    return dim->length ? new_number(call, number_na()) : value_null();
}

static Value *refuse_row_names(Call *call) {
    return call_fail(call, "data frames have no row names here; keep the labels in a column");
}

static Value *dimnames_of(Call *call) {
    if (value_is_frame(call->args[0])) return refuse_row_names(call);
    return or_null(call->args[0]->attributes[ATTRIBUTE_DIMNAMES]);
}

static Value *levels_of(Call *call) {
    return or_null(call->args[0]->attributes[ATTRIBUTE_LEVELS]);
}

static Value *plain_strings(Call *call, Value *value) {
    if (!value_is_vector(value))
        return call_fail(call, "labels must be a vector, not %s", value_describe(value));
    Value *strings = call_coerce(call, value, TYPE_STRING);
    return strings ? without_attributes(call, strings) : NULL;
}

static Value *checked_dim(Call *call, const Value *x, Value *value) {
    if (value_is_frame(x))
        return call_fail(call, "a data frame cannot be given dimensions; use as.matrix first");
    if (!value_is_numeric(value) || !value->length) return call_fail(call, "dimensions must be numbers");
    Value *dim = new_vector(call, TYPE_NUMBER, value->length);
    double cells = 1, span = 1;
    for (size_t i = 0; i < dim->length; i++) {
        if (!(value->numbers[i] >= 0 && value->numbers[i] <= INT32_MAX))
            return call_fail(call, "a dimension is negative, missing or too large");
        dim->numbers[i] = trunc(value->numbers[i]);
        cells *= dim->numbers[i];
        span *= fmax(dim->numbers[i], 1);
    }
    /* An empty array takes no memory, but its rows or columns can still be walked and named. */
    if (cells == (double)x->length) return cells > 0 || call_room(call, span) ? dim : NULL;
    return call_fail(call, "the dimensions make %s cells, but there are %zu values",
                     shown_number(cells, 15).text, x->length);
}

static Value *checked_dimnames(Call *call, const Value *x, Value *value) {
    size_t rank = value_rank(x);
    if (!rank) return call_fail(call, "only a matrix or an array has dimnames");
    if (value->type != TYPE_LIST || value->length > rank)
        return call_fail(call, "dimnames must be a list with an item for each of the %zu dimensions", rank);
    Value *dimnames = new_vector(call, TYPE_LIST, rank);
    bool needed = value->length == rank && value_names(value);
    if (needed) value_set_attribute(dimnames, ATTRIBUTE_NAMES, value_names(value));
    for (size_t i = 0; i < value->length; i++) {
        Value *labels = plain_strings(call, value->items[i]);
        if (!labels) return NULL;
        if (!labels->length) continue;
        if (labels->length != value_extent(x, i))
            return call_fail(call, "there are %zu names for dimension %zu, which has length %zu",
                             labels->length, i + 1, value_extent(x, i));
        value_set_item(dimnames, i, labels);
        needed = true;
    }
    return needed ? dimnames : value_null();
}

/* Other code relies on what these classes promise, so a value that breaks the promise cannot claim them. */
static const char *class_fault(const Value *x) {
    static const char *const built_in[] = {"numeric", "integer", "character", "logical", "function"};
    const Value *classes = x->attributes[ATTRIBUTE_CLASS];
    for (size_t i = 0; classes && classes->length == 1 && i < sizeof built_in / sizeof *built_in; i++)
        if (value_inherits(x, built_in[i]))
            return "a class cannot convert a value; use as.numeric or its like";
    if (value_inherits(x, "factor") && !value_is_factor(x)) return "a factor needs levels";
    if (!value_is_frame(x)) return NULL;
    if (x->type != TYPE_LIST || (x->length && !value_names(x)))
        return "a data frame is a list of named columns";
    for (size_t j = 0; j < x->length; j++)
        if (!value_is_vector(x->items[j]) || value_rows(x->items[j]) != value_frame_rows(x))
            return "the columns of a data frame must be vectors of one length";
    return NULL;
}

static Value *checked_levels(Call *call, const Value *x, Value *value) {
    if (x->type != TYPE_NUMBER) return call_fail(call, "only a factor has levels");
    for (size_t i = 0; i < x->length; i++) {
        FOR_EACH_LANE (lane, call->lanes.active) {
            double code = value_number(x, i, lane);
            if (code < 1 || code > (double)value->length || code > floor(code))
                lanes_fail(&call->lanes, lane_bit(lane), "a factor's code has no level");
        }
    }
    return call->lanes.active ? plain_strings(call, value) : NULL;
}

static Value *checked_content(Call *call, const Value *x, Attribute attribute, Value *value) {
    if (value->type == TYPE_NULL) return value;
    switch (attribute) {
    case ATTRIBUTE_DIM: return checked_dim(call, x, value);
    case ATTRIBUTE_DIMNAMES: return checked_dimnames(call, x, value);
    case ATTRIBUTE_LEVELS: return checked_levels(call, x, value);
    default: return value->length ? plain_strings(call, value) : value_null();
    }
}

static Value *with_attribute(Call *call, Value *x, Attribute attribute, Value *value) {
    if (attribute == ATTRIBUTE_NAMES) return BUILTIN(call, "names<-", {x}, {value});
    if (attribute == ATTRIBUTE_DIMNAMES && value_is_frame(x)) return refuse_row_names(call);
    if (value->type == TYPE_NULL && !x->has_attributes) return x;
    if (x->type == TYPE_NULL || !value_is_vector(x))
        return call_fail(call, "cannot set the %s of %s", attribute_names[attribute], value_describe(x));
    Value *content = checked_content(call, x, attribute, value);
    if (!content) return NULL;
    Value *result = new_copy(call, x);
    if (attribute == ATTRIBUTE_DIM) {
        value_set_attribute(result, ATTRIBUTE_DIMNAMES, NULL);
        if (content->length) value_set_attribute(result, ATTRIBUTE_NAMES, NULL);
    }
    value_set_attribute(result, attribute, content);
    if (value_inherits(x, "factor") && !value_inherits(result, "factor"))
        value_set_attribute(result, ATTRIBUTE_LEVELS, NULL);
    const char *fault = class_fault(result);
    return fault ? call_fail(call, "%s", fault) : result;
}

/* Whatever has levels is read as a factor, where R would read plain numbers. */
static Value *without_stray_levels(Call *call, Value *x) {
    return x && value_is_factor(x) && !value_inherits(x, "factor")
               ? call_fail(call, "only a factor has levels; use factor")
               : x;
}

static Value *assign_attribute(Call *call) {
    return with_attribute(call, call->args[0], *(const Attribute *)call->builtin->detail, call->args[1]);
}

static bool find_attribute(Call *call, const char *name, Attribute *attribute) {
    for (*attribute = 0; name && *attribute < ATTRIBUTE_COUNT; (*attribute)++)
        if (strcmp(name, attribute_names[*attribute]) == 0) return true;
    call_fail(call, "the attribute '%s' is not supported, only names, dim, dimnames, levels and class",
              name ? name : "");
    return false;
}

static Value *attribute_by_name(Call *call) {
    Value *x = call->args[0];
    const char *name = arg_string(call, 1);
    Attribute attribute;
    if (!name || !find_attribute(call, name, &attribute)) return NULL;
    if (call->builtin->detail)
        return without_stray_levels(call, with_attribute(call, x, attribute, call->args[2]));
    return or_null(attribute == ATTRIBUTE_NAMES ? value_names(x) : x->attributes[attribute]);
}

/* Attributes are set in their own order, as dimnames need dim and a class needs levels. */
static Value *structure(Call *call) {
    Value *contents[ATTRIBUTE_COUNT] = {NULL}, *x = call->args[0];
    for (size_t i = 0; i < call->dot_count; i++) {
        Attribute attribute;
        if (!find_attribute(call, call->dots[i].name, &attribute)) return NULL;
        contents[attribute] = call->dots[i].value;
    }
    for (Attribute attribute = 0; x && attribute < ATTRIBUTE_COUNT; attribute++)
        if (contents[attribute]) x = with_attribute(call, x, attribute, contents[attribute]);
    return without_stray_levels(call, x);
}

static Value *unname(Call *call) {
    Value *x = call->args[0];
    if (!x->attributes[ATTRIBUTE_NAMES] && !x->attributes[ATTRIBUTE_DIMNAMES]) return x;
    x = new_copy(call, x);
    value_set_attribute(x, ATTRIBUTE_NAMES, NULL);
    value_set_attribute(x, ATTRIBUTE_DIMNAMES, NULL);
    return x;
}

static Value *assign_length(Call *call) {
    Value *x = arg_vector(call, 0);
    size_t length;
    if (!x || !arg_length(call, 1, &length)) return NULL;
    if (value_is_frame(x)) x = BUILTIN(call, "as.list", {x});
    if (!x) return NULL;
    if (x->type == TYPE_NULL) return length ? new_vector(call, TYPE_LIST, length) : x;
    size_t *positions = new_positions(call, length);
    for (size_t i = x->length; i < length; i++) positions[i] = ABSENT;
    return new_subset(call, x, positions, length);
}

#define ASSIGNS(attribute)                                                                                   \
    assign_attribute, .detail = &(const Attribute){attribute}, .wide = ARG(0), .wide_items = ARG(0)
#define EXTENT(dimension, lenient)                                                                           \
    extent_of, .detail = &(const Extent){dimension, lenient}, .wide = ARG(0), .wide_items = ARG(0)

static const Builtin builtins[] = {
    {"class", "x", class_of, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The class of x. All numbers are 'numeric': there is no class 'integer'.",
     .example = "class(factor('a'))"},
    {"class<-", "x, value", ASSIGNS(ATTRIBUTE_CLASS),
     .help = "Sets the class, as a label for inherits. No method is dispatched on it.",
     .example = "fit <- list(estimate = 1); class(fit) <- 'mine'; fit"},
    {"inherits", "x, what", .body = "any(what %in% class(x))",
     .help = "Whether x has any of the classes in `what`.", .example = "inherits(table(1:2), 'table')"},
    {"unclass", "x", .body = "`class<-`(x, NULL)",
     .help = "x without its class. A factor loses its levels too.", .example = "unclass(table(c(1, 1, 2)))"},
    {"structure", ".Data, ...", structure, .wide = ARG(0), .wide_items = ARG(0),
     .help = "A value with the given names, dim, dimnames, levels or class. There are no other attributes.",
     .example = "structure(1:4, dim = c(2, 2))"},
    {"attr", "x, which", attribute_by_name, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The attribute 'names', 'dim', 'dimnames', 'levels' or 'class'.",
     .example = "attr(diag(2), 'dim')"},
    {"attr<-", "x, which, value", attribute_by_name, .detail = "assigns", .wide = ARG(0),
     .help = "Sets one of the attributes that attr reads.",
     .example = "x <- 1:4; attr(x, 'dim') <- c(2, 2); x"},
    {"unname", "obj", unname, .wide = ARG(0), .wide_items = ARG(0),
     .help = "A value without its names and dimnames.", .example = "unname(c(a = 1))"},
    {"setNames", "object = nm, nm", .body = "`names<-`(object, nm)", .help = "The object with the names nm.",
     .example = "setNames(1:2, c('a', 'b'))"},
    {"length<-", "x, value", assign_length, .wide = ARG(0), .wide_items = ARG(0),
     .help = "Shortens a vector, or pads it with NA.", .example = "x <- 1:2; length(x) <- 3; x"},
    {"dim", "x", dim_of, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The dimensions of a matrix, array or data frame; NULL for a vector.",
     .example = "dim(diag(3))"},
    {"dim<-", "x, value", ASSIGNS(ATTRIBUTE_DIM),
     .help = "Gives a vector dimensions, or removes them with NULL.",
     .example = "x <- 1:6; dim(x) <- c(2, 3); x"},
    {"nrow", "x", EXTENT(0, false), .help = "The number of rows; NULL for a vector.",
     .example = "nrow(diag(3))"},
    {"ncol", "x", EXTENT(1, false), .help = "The number of columns; NULL for a vector.",
     .example = "ncol(diag(3))"},
    {"NROW", "x", EXTENT(0, true), .help = "The number of rows, a vector counting as one column.",
     .example = "NROW(1:3)"},
    {"NCOL", "x", EXTENT(1, true), .help = "The number of columns, a vector counting as one.",
     .example = "NCOL(1:3)"},
    {"dimnames", "x", dimnames_of, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The list of the names along each dimension of a matrix or array.",
     .example = "dimnames(cbind(a = 1, b = 2))"},
    {"dimnames<-", "x, value", ASSIGNS(ATTRIBUTE_DIMNAMES),
     .help = "Names the rows, columns and further dimensions of an array.",
     .example = "m <- diag(2); dimnames(m) <- list(NULL, c('a', 'b')); m"},
    {"rownames", "x", .body = "dimnames(x)[[1]]",
     .help = "The row names of a matrix. A data frame has none, and is refused.",
     .example = "rownames(rbind(a = 1, b = 2))"},
    {"row.names", "x", .body = "rownames(x)", .help = "The same as rownames.",
     .example = "row.names(rbind(a = 1, b = 2))"},
    {"row.names<-", "x, value", .body = "`rownames<-`(x, value)", .help = "The same as rownames<-.",
     .example = "m <- diag(2); row.names(m) <- c('a', 'b'); m"},
    {"colnames", "x", .body = "if (is.data.frame(x)) names(x) else if (length(dim(x)) > 1) dimnames(x)[[2]]",
     .help = "The column names of a matrix or data frame.", .example = "colnames(cbind(a = 1, b = 2))"},
    {"rownames<-", "x, value",
     .body = "if (is.null(value) && (is.data.frame(x) || is.null(dim(x)))) return(x)\n"
             "labels <- dimnames(x)\n"
             "`dimnames<-`(x, if (is.null(labels)) list(value) else `[<-`(labels, 1, list(value)))",
     .help = "Names the rows of a matrix.", .example = "m <- diag(2); rownames(m) <- c('a', 'b'); m"},
    {"colnames<-", "x, value",
     .body = "if (is.data.frame(x)) return(`names<-`(x, value))\n"
             "if (length(dim(x)) < 2) stop('colnames<-: only a matrix or a data frame has columns')\n"
             "labels <- dimnames(x)\n"
             "`dimnames<-`(x, if (is.null(labels)) list(NULL, value) else `[<-`(labels, 2, list(value)))",
     .help = "Names the columns of a matrix or data frame.",
     .example = "m <- diag(2); colnames(m) <- c('a', 'b'); m"},
    {"levels", "x", levels_of, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The levels of a factor; NULL for anything else.", .example = "levels(factor(c('b', 'a')))"},
    {"nlevels", "x", .body = "length(levels(x))", .help = "The number of levels of a factor.",
     .example = "nlevels(gl(3, 2))"},
};

TOPIC(attributes, "Names, dimensions and classes", builtins);
