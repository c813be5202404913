/* Making empty vectors, asking what a value is, and converting it. */
#include "harness/library/values/subsets.h"

#include <float.h>
#include <math.h>

static const Type logical_type = TYPE_LOGICAL, number_type = TYPE_NUMBER, string_type = TYPE_STRING;

static Value *blank_vector(Call *call, Type type, size_t position) {
    size_t length;
    if (!arg_length(call, position, &length)) return NULL;
    Value *result = new_vector(call, type, length);
    if (type == TYPE_STRING)
        for (size_t i = 0; i < length; i++) result->strings[i] = "";
    else if (type != TYPE_LIST)
        for (size_t i = 0; i < length; i++) result->numbers[i] = 0;
    return result;
}

static Value *typed_vector(Call *call) {
    return blank_vector(call, *(const Type *)call->builtin->detail, 0);
}

static Value *mode_vector(Call *call) {
    static const char *const modes[] = {"logical", "numeric", "double", "integer", "character", "list", NULL};
    static const Type types[] = {TYPE_LOGICAL, TYPE_NUMBER, TYPE_NUMBER, TYPE_NUMBER, TYPE_STRING, TYPE_LIST};
    int mode;
    return arg_choice(call, 0, modes, &mode) ? blank_vector(call, types[mode], 1) : NULL;
}

static const char *mode_name(const Value *x) {
    static const char *const names[] = {"NULL", "logical", "numeric", "character", "list"};
    return value_is_vector(x) ? names[x->type] : "function";
}

static Value *mode_of(Call *call) {
    return new_string(call, mode_name(call->args[0]));
}

static Value *has_mode(Call *call) {
    const Value *x = call->args[0];
    return new_logical(call,
                       strcmp(mode_name(x), call->builtin->detail) == 0 && !value_inherits(x, "factor"));
}

static Value *has_class(Call *call) {
    return new_logical(call, value_inherits(call->args[0], call->builtin->detail));
}

static Value *is_atomic(Call *call) {
    return new_logical(call, call->args[0]->type < TYPE_LIST);
}

static Value *is_matrix(Call *call) {
    return new_logical(call, value_is_matrix(call->args[0]));
}

static Value *is_array(Call *call) {
    return new_logical(call, value_rank(call->args[0]) > 0);
}

static Value *is_vector(Call *call) {
    const Value *x = call->args[0];
    bool plain = value_is_vector(x) && x->type != TYPE_NULL;
    for (Attribute attribute = ATTRIBUTE_DIM; attribute < ATTRIBUTE_COUNT; attribute++)
        plain = plain && !x->attributes[attribute];
    return new_logical(call, plain);
}

static Value *converted(Call *call, Type type) {
    Value *x = arg_vector(call, 0);
    if (!x) return NULL;

    if (type == TYPE_LOGICAL && value_is_factor(x)) {
        if (x->width > 1) return call_by_lane(call);
        x = call_coerce(call, x, TYPE_STRING);
    }
    if (x) x = call_coerce(call, x, type);
    return x ? without_attributes(call, x) : NULL;
}

static Value *as_type(Call *call) {
    return converted(call, *(const Type *)call->builtin->detail);
}

static Value *as_integer(Call *call) {

    const Value *x = converted(call, TYPE_NUMBER);
    if (!x) return NULL;
    Value *result = new_storage(call, TYPE_NUMBER, x->length, x->width > 1);
    LaneMask overflowed = 0;
    for (size_t i = 0; i < x->length * x->width; i++) {
        bool fits = fabs(x->numbers[i]) < 2147483648.0;
        result->numbers[i] = fits ? (double)(int32_t)x->numbers[i] : number_na();
        if (!fits && !isnan(x->numbers[i]))
            overflowed |= x->width > 1 ? lane_bit(i % x->width) : ~(LaneMask)0;
    }
    overflowed &= call->lanes.active;
    if (overflowed) call_warn(call, overflowed, "NAs introduced by coercion to integer range");
    return result;
}

static Value *as_list(Call *call) {
    Value *x = arg_vector(call, 0);
    if (!x) return NULL;
    if (x->type == TYPE_LIST && !value_is_frame(x)) return x;
    Value *result = new_vector(call, TYPE_LIST, x->length);
    for (size_t i = 0; i < x->length; i++) value_set_item(result, i, call_element(call, x, i));
    value_set_attribute(result, ATTRIBUTE_NAMES, value_names(x));
    return result;
}

static Value *as_vector(Call *call) {
    static const char *const modes[] = {"any",     "logical",   "numeric", "double",
                                        "integer", "character", "list",    NULL};
    int mode;
    Value *x = arg_vector(call, 0);
    if (!x || !arg_choice(call, 1, modes, &mode)) return NULL;
    if (mode) return BUILTIN(call, call_text(call, "as.%s", modes[mode]), {x});
    if (x->type == TYPE_LIST) return as_list(call);
    return value_is_factor(x) ? BUILTIN(call, "as.character", {x}) : without_attributes(call, x);
}

static Value *machine(Call *call) {
    return NEW_LIST(
        call, {"double.eps", new_number(call, DBL_EPSILON)},
        {"double.neg.eps", new_number(call, DBL_EPSILON / 2)}, {"double.xmin", new_number(call, DBL_MIN)},
        {"double.xmax", new_number(call, DBL_MAX)}, {"double.base", new_number(call, FLT_RADIX)},
        {"double.digits", new_number(call, DBL_MANT_DIG)},
        {"double.min.exp", new_number(call, DBL_MIN_EXP - 1)},
        {"double.max.exp", new_number(call, DBL_MAX_EXP)}, {"integer.max", new_number(call, INT32_MAX)});
}

#define IS(name, function, about, what)                                                                      \
    {                                                                                                        \
        name, "x", function, .detail = (about), .wide = ARG(0), .wide_items = ARG(0),                        \
                             .help = "Whether x is " what ".", .example = name "(1:3)"                       \
    }

static const Builtin builtins[] = {
    {"numeric", "length = 0", typed_vector, .detail = &number_type, .help = "A vector of zeros.",
     .example = "numeric(3)"},
    {"double", "length = 0", typed_vector, .detail = &number_type, .help = "The same as numeric.",
     .example = "double(3)"},
    {"integer", "length = 0", typed_vector, .detail = &number_type,
     .help = "The same as numeric: integers and doubles are one type.", .example = "integer(3)"},
    {"logical", "length = 0", typed_vector, .detail = &logical_type, .help = "A vector of FALSE.",
     .example = "logical(3)"},
    {"character", "length = 0", typed_vector, .detail = &string_type, .help = "A vector of empty strings.",
     .example = "character(3)"},
    {"vector", "mode = 'logical', length = 0", mode_vector,
     .help = "A blank vector of mode 'logical', 'numeric', 'character' or 'list'.",
     .example = "vector('list', 3)"},
    {"mode", "x", mode_of, .wide = ARG(0), .wide_items = ARG(0),
     .help = "'NULL', 'logical', 'numeric', 'character', 'list' or 'function'.", .example = "mode(1:3)"},
    IS("is.numeric", has_mode, "numeric", "numbers, and not a factor"),
    IS("is.logical", has_mode, "logical", "logical"),
    IS("is.character", has_mode, "character", "strings"),
    IS("is.list", has_mode, "list", "a list or a data frame"),
    IS("is.function", has_mode, "function", "a function"),
    IS("is.factor", has_class, "factor", "a factor"),
    IS("is.ordered", has_class, "ordered", "an ordered factor"),
    IS("is.table", has_class, "table", "a table"),
    IS("is.data.frame", has_class, "data.frame", "a data frame"),
    IS("is.atomic", is_atomic, NULL, "numbers, logicals, strings or NULL"),
    IS("is.matrix", is_matrix, NULL, "an array with two dimensions"),
    IS("is.array", is_array, NULL, "a matrix or any other array"),
    IS("is.vector", is_vector, NULL, "a vector or list with no attribute but names"),
    {"as.numeric", "x", as_type, .detail = &number_type, .wide = ARG(0), .wide_items = ARG(0),
     .help = "x as numbers, without names or dimensions. A factor gives its codes.",
     .example = "as.numeric(c('1.5', '2'))"},
    {"as.double", "x", as_type, .detail = &number_type, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The same as as.numeric.", .example = "as.double(TRUE)"},
    {"as.integer", "x", as_integer, .wide = ARG(0),
     .help = "x cut towards zero to whole numbers; NA beyond .Machine$integer.max.",
     .example = "as.integer(c(2.9, -2.9))"},
    {"as.logical", "x", as_type, .detail = &logical_type, .wide = ARG(0),
     .help = "x as logicals: zero is FALSE and other numbers are TRUE.",
     .example = "as.logical(c(0, 2, NA))"},
    {"as.character", "x", as_type, .detail = &string_type,
     .help = "x as strings, numbers with 15 significant digits. A factor gives its labels.",
     .example = "as.character(1 / 3)"},
    {"as.list", "x", as_list, .wide = ARG(0), .wide_items = ARG(0),
     .help = "A list of the elements of x, or of the columns of a data frame.",
     .example = "as.list(c(a = 1, b = 2))"},
    {"as.vector", "x, mode = 'any'", as_vector, .wide = ARG(0), .wide_items = ARG(0),
     .help = "The elements of x without names or dimensions. A factor gives its labels.",
     .example = "as.vector(diag(2))"},
    {".Machine", NULL, machine,
     .help = "The limits of numbers: double.eps, double.xmin, double.xmax, integer.max and others.",
     .example = "sqrt(.Machine$double.eps)"},
};

TOPIC(types, "Types and conversion", builtins);
