/* Testing elements and choosing between them. */
#include "harness/language/arithmetic.h"
#include "harness/language/branch.h"

typedef enum { IS_NA, IS_NAN, IS_FINITE, IS_INFINITE } Property;

static bool has_property(double number, Property property) {
    if (property == IS_FINITE) return isfinite(number);
    return property == IS_INFINITE ? isinf(number)
                                   : isnan(number) && (property == IS_NA || !number_is_na(number));
}

static bool element_has(const Value *x, size_t i, Property property) {
    if (x->type == TYPE_LOGICAL && property == IS_NAN) return false; /* its NA may be any NaN */
    if (value_is_numeric(x)) return has_property(x->numbers[i], property);
    if (x->type == TYPE_STRING) return property == IS_NA && !x->strings[i];
    return x->items[i]->type < TYPE_LIST && x->items[i]->length == 1 && element_has(x->items[i], 0, property);
}

static void keep_shape(Value *result, const Value *x) {
    value_copy_attributes(result, x);
    value_set_attribute(result, ATTRIBUTE_LEVELS, NULL);
    value_set_attribute(result, ATTRIBUTE_CLASS, NULL);
}

static Value *test_elements(Call *call) {
    Property property = *(const Property *)call->builtin->detail;
    Value *x = call->args[0];
    if (property == IS_NA && value_inherits(x, "data.frame")) return BUILTIN(call, ".frame_is_na", {x});
    if (value_is_frame(x)) x = BUILTIN(call, "as.matrix", {x});
    if (!x) return NULL;
    if (!value_is_vector(x) || (x->type == TYPE_LIST && property != IS_NA))
        return call_fail(call, "needs a vector, not %s", value_describe(x));
    Value *result = new_wide(call, TYPE_LOGICAL, x->length);
    if (property == IS_NA && value_is_numeric(x))
        call->lanes.kernels->unary[UNARY_IS_NAN](result->numbers, x->numbers, x->length * x->width);
    else
        for (size_t i = 0; i < x->length * x->width; i++) result->numbers[i] = element_has(x, i, property);
    keep_shape(result, x);
    return result;
}

static Value *is_exactly(Call *call) {
    const Value *x = call->args[0];
    if (x->type != TYPE_LOGICAL || x->length != 1) return new_logical(call, false);
    Value *result = new_wide(call, TYPE_LOGICAL, 1);
    for (size_t j = 0; j < x->width; j++)
        result->numbers[j] = x->numbers[j] == *(const double *)call->builtin->detail;
    return result;
}

static void choose_numbers(Call *call, Value *result, const Value *test, const Value *yes, const Value *no) {
    size_t width = result->width, length = result->length;
    bool yes_full = yes->length == length && yes->width == width,
         no_full = no->length == length && no->width == width;
    if ((yes_full || yes->length * yes->width == 1) && (no_full || no->length * no->width == 1)) {
        call->lanes.kernels->choose(result->numbers, test->numbers, yes->numbers, yes_full, no->numbers,
                                    no_full, length * width);
        return;
    }
    for (size_t i = 0; i < length; i++)
        call->lanes.kernels->choose(result->numbers + i * width, test->numbers + i * width,
                                    yes->numbers + i % yes->length * yes->width, yes->width > 1,
                                    no->numbers + i % no->length * no->width, no->width > 1, width);
}

static Value *choose_elements(Call *call, Type type, const Value *test, Value *branches[2]) {
    Value *result = new_vector(call, type, test->length);
    for (size_t k = 0; k < 2; k++) branches[k] = call_coerce(call, branches[k], type);
    for (size_t i = 0; i < test->length; i++) {
        const Value *branch = branches[test->numbers[i] == 0];
        if (!isnan(test->numbers[i]))
            value_copy_element(result, i, branch, i % branch->length);
        else if (type == TYPE_LIST)
            value_set_item(result, i, call_element(call, (Value *)test, i));
    }
    return result;
}

/* As in R, only a branch that is chosen somewhere has a say in the result's type. */
static Value *if_else(Call *call) {
    if (value_is_factor(call->args[0])) return call_fail(call, "'test' must be logical, not a factor");
    Value *test = call_coerce(call, call->args[0], TYPE_LOGICAL),
          *branches[2] = {call->args[1], call->args[2]};
    if (!test) return NULL;
    Type type = TYPE_LOGICAL;
    LaneMask numbers = 0;
    for (size_t k = 0; k < 2; k++) {
        LaneMask choosing = lanes_choosing(call->lanes.kernels, test, call->lanes.active, k == 0);
        if (!choosing) branches[k] = new_logical(call, false);
        if (call->lanes.width > 1 && (!value_is_numeric(branches[k]) || !branches[k]->length))
            return call_by_lane(call);
        if (!value_is_vector(branches[k]) || !branches[k]->length)
            return call_fail(call, "'%s' has no elements", arg_name(call, k + 1));
        if (value_is_factor(branches[k])) branches[k] = call_coerce(call, branches[k], TYPE_NUMBER);
        if (branches[k]->type > type) type = branches[k]->type;
        if (branches[k]->type == TYPE_NUMBER) numbers |= choosing;
    }
    if (numbers && numbers != call->lanes.active) return call_by_lane(call);
    Value *result =
        type > TYPE_NUMBER ? choose_elements(call, type, test, branches) : new_wide(call, type, test->length);
    if (type <= TYPE_NUMBER) choose_numbers(call, result, call_widen(call, test), branches[0], branches[1]);
    keep_shape(result, test);
    return result;
}

/* With na.rm, a missing element gives way to the other. */
static Value *fill_missing(Call *call, Value *a, Value *b) {
    Value *filled = call_binary(call, BINARY_ADD, a, b);
    for (size_t i = 0; filled && i < filled->length; i++) {
        for (size_t j = 0; j < filled->width; j++) {
            double own = value_number(a, i % a->length, j);
            filled->numbers[i * filled->width + j] = isnan(own) ? value_number(b, i % b->length, j) : own;
        }
    }
    return filled;
}

static Value *parallel_extreme(Call *call) {
    bool drop;
    if (!arg_flag(call, 0, &drop)) return NULL;
    if (!call->dot_count) return call_fail(call, "needs at least one vector");
    Value *result = NULL;
    for (size_t k = 0; k < call->dot_count; k++) {
        Value *next = call->dots[k].value;
        if (!value_is_plain_numeric(next))
            return call_fail(call, "needs numbers, not %s", value_describe(next));
        if (k && next->has_attributes) {
            next = new_copy(call, next);
            value_copy_attributes(next, value_null());
        }
        if (k && drop) result = fill_missing(call, result, next);
        if (k && drop && result) next = fill_missing(call, next, result);
        if (k && (!result || !next)) return NULL;
        result = k ? call_binary(call, *(const BinaryKernel *)call->builtin->detail, result, next) : next;
        if (!result) return NULL;
    }
    return result;
}

#define PROPERTY(property) "x", test_elements, .detail = &(const Property){property}, .wide = ARG(0)
#define PARALLEL(kernel)                                                                                     \
    "..., na.rm = FALSE", parallel_extreme, .detail = &(const BinaryKernel){kernel}, .wide = DOTS

static const Builtin builtins[] = {
    {"is.na", PROPERTY(IS_NA), .help = "Which elements are NA or NaN.", .example = "is.na(c(1, NA, NaN))"},
    {"is.nan", PROPERTY(IS_NAN), .help = "Which elements are NaN.", .example = "is.nan(c(1, NA, 0 / 0))"},
    {"is.finite", PROPERTY(IS_FINITE), .help = "Which elements are neither missing nor infinite.",
     .example = "is.finite(c(1, NA, Inf))"},
    {"is.infinite", PROPERTY(IS_INFINITE), .help = "Which elements are Inf or -Inf.",
     .example = "is.infinite(c(1, NA, Inf))"},
    {"isTRUE", "x", is_exactly, .detail = &(const double){1}, .wide = ARG(0),
     .help = "Whether x is a single TRUE.", .example = "isTRUE(NA)"},
    {"isFALSE", "x", is_exactly, .detail = &(const double){0}, .wide = ARG(0),
     .help = "Whether x is a single FALSE.", .example = "isFALSE(1 > 2)"},
    {"ifelse", "test, yes, no", if_else, .wide = ARG(0) | ARG(1) | ARG(2),
     .help =
         "For each element of test, that of yes or of no. Each is evaluated only if some element needs it.",
     .example = "ifelse(1:4 > 2, 'high', 'low')"},
    {"pmin", PARALLEL(BINARY_MIN), .help = "The elementwise minimum.", .example = "pmin(1:4, 2)"},
    {"pmax", PARALLEL(BINARY_MAX), .help = "The elementwise maximum.", .example = "pmax(-1:2, 0)"},
};

TOPIC(choice, "Testing and choosing", builtins);
