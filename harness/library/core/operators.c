/* Operators as functions. The evaluator handles bare numbers itself and sends the rest here. */
#include "harness/language/arithmetic.h"

static bool is_comparison(BinaryKernel operation) {
    return operation >= BINARY_LESS && operation <= BINARY_UNEQUAL;
}

/* Text compares by its bytes, as in R's C locale. The order of each pair is then compared with zero. */
static Value *compare_text(Call *call, BinaryKernel operation, Value *a, Value *b) {
    if (call->lanes.width > 1) return call_by_lane(call);
    const Value *left = call_coerce(call, a, TYPE_STRING),
                *right = left ? call_coerce(call, b, TYPE_STRING) : NULL;
    if (!right) return NULL;
    size_t length = !a->length || !b->length ? 0 : a->length > b->length ? a->length : b->length;
    Value *order = new_vector(call, TYPE_NUMBER, length);
    for (size_t i = 0; i < length; i++) {
        const char *x = left->strings[i % a->length], *y = right->strings[i % b->length];
        int sign = x && y ? strcmp(x, y) : 0;
        order->numbers[i] = x && y ? sign : number_na();
    }
    const Value *shaped = left->length == length && left->has_attributes ? left : right;
    if (shaped->length == length) value_copy_attributes(order, shaped);
    return call_binary(call, operation, order, new_number(call, 0));
}

/* The level's position, for comparing an ordered factor with a label. */
static Value *rank_in(Call *call, Value *value, const Value *ordered) {
    return BUILTIN(call, "match", {value}, {ordered->attributes[ATTRIBUTE_LEVELS]});
}

static Value *with_factor(Call *call, BinaryKernel operation, Value *a, Value *b) {
    if (operation == BINARY_EQUAL || operation == BINARY_UNEQUAL) return compare_text(call, operation, a, b);
    const Value *factor = value_is_factor(a) ? a : b;
    if (!is_comparison(operation) || !value_inherits(factor, "ordered"))
        return call_fail(call, "not meaningful for a factor");
    if (value_is_factor(a) && value_is_factor(b) &&
        !value_identical(a->attributes[ATTRIBUTE_LEVELS], b->attributes[ATTRIBUTE_LEVELS]))
        return call_fail(call, "the factors have different levels");
    if (call->lanes.width > 1) return call_by_lane(call);
    a = rank_in(call, a, factor);
    b = a ? rank_in(call, b, factor) : NULL;
    return b ? call_binary(call, operation, a, b) : NULL;
}

static Value *operate(Call *call, BinaryKernel operation, Value *a, Value *b);

/* Arithmetic on a data frame works column by column; a comparison gives a matrix. */
static Value *with_frame(Call *call, BinaryKernel operation, Value *a, Value *b) {
    Value *frame = a->type == TYPE_LIST ? a : b, *other = frame == a ? b : a, *result = new_copy(call, frame);
    if (!value_is_frame(frame)) return call_fail(call, "needs numbers, not a list");
    if (other->length != (other->type == TYPE_LIST ? frame->length : 1))
        return call_fail(call, "a data frame combines only with a single value or a data frame of its size");
    for (size_t i = 0; i < frame->length; i++) {
        Value *left = a->type == TYPE_LIST ? a->items[i] : a, *right = b->type == TYPE_LIST ? b->items[i] : b;
        if (other->type == TYPE_LIST && left->length != right->length)
            return call_fail(call, "the data frames differ in size");
        Value *column = operate(call, operation, left, right);
        if (!column || column == call_by_lane(call)) return column;
        value_set_item(result, i, column);
    }
    return operation >= BINARY_LESS ? BUILTIN(call, "as.matrix", {result}) : result;
}

static Value *operate(Call *call, BinaryKernel operation, Value *a, Value *b) {
    if (value_is_function(a) || value_is_function(b)) return call_fail(call, "needs numbers, not a function");
    if (a->type == TYPE_LIST || b->type == TYPE_LIST) return with_frame(call, operation, a, b);
    if (value_is_factor(a) || value_is_factor(b)) return with_factor(call, operation, a, b);
    if (a->type != TYPE_STRING && b->type != TYPE_STRING) return call_binary(call, operation, a, b);
    return is_comparison(operation) ? compare_text(call, operation, a, b)
                                    : call_fail(call, "needs numbers, not text");
}

static Value *binary(Call *call) {
    BinaryKernel operation = *(const BinaryKernel *)call->builtin->detail;
    Value *second = call->args[1] ? call->args[1] : value_null();
    if (call->given & ARG(1)) return operate(call, operation, call->args[0], second);
    return operate(call, BINARY_MULTIPLY, call->args[0], new_number(call, operation == BINARY_ADD ? 1 : -1));
}

static Value *negation(Call *call) {
    return arg_numbers(call, 0) ? call_binary(call, BINARY_EQUAL, call->args[0], new_number(call, 0)) : NULL;
}

static Value *range(Call *call) {
    double ends[2];
    for (size_t i = 0; i < 2; i++) {
        const Value *end = arg_numbers(call, i);
        if (!end) return NULL;
        if (!end->length) return call_fail(call, "'%s' has length zero", arg_name(call, i));
        if (isnan(ends[i] = end->numbers[0])) return call_fail(call, "'%s' is NA or NaN", arg_name(call, i));
        if (end->length > 1)
            call_warn(call, call->lanes.active,
                      "numerical expression has several elements: only the first used");
    }
    double length = range_length(ends[0], ends[1]), step = ends[1] < ends[0] ? -1 : 1;
    if (!call_room(call, length)) return NULL;
    Value *result = new_vector(call, TYPE_NUMBER, (size_t)length);
    for (size_t i = 0; i < result->length; i++) result->numbers[i] = ends[0] + step * (double)(int64_t)i;
    return result;
}

#define OPERATOR(symbol, parameters, kernel, text, code)                                                     \
    {                                                                                                        \
        symbol, parameters, binary, .detail = &(const BinaryKernel){kernel}, .wide = ARG(0) | ARG(1),        \
                                    .help = (text), .example = (code)                                        \
    }

static const Builtin builtins[] = {
    OPERATOR("+", "e1, e2 = NULL", BINARY_ADD,
             "Addition. Like every operator, it recycles the shorter operand.", "1:4 + c(10, 20)"),
    OPERATOR("-", "e1, e2 = NULL", BINARY_SUBTRACT, "Subtraction, or negation.", "-(1:3) - 1"),
    OPERATOR("*", "e1, e2", BINARY_MULTIPLY, "Elementwise multiplication.", "2 * 1:3"),
    OPERATOR("/", "e1, e2", BINARY_DIVIDE, "Division.", "1 / 1:4"),
    OPERATOR("^", "e1, e2", BINARY_POWER, "Raises to a power.", "2^(0:4)"),
    OPERATOR("%%", "e1, e2", BINARY_MODULO, "The remainder, with the sign of the divisor.", "-7 %% 3"),
    OPERATOR("%/%", "e1, e2", BINARY_QUOTIENT, "Division, rounded down.", "7 %/% 2"),
    OPERATOR("<", "e1, e2", BINARY_LESS, "Less than. Text compares by its bytes, as in R's C locale.",
             "1:3 < 2"),
    OPERATOR("<=", "e1, e2", BINARY_LESS_EQUAL, "At most.", "1:3 <= 2"),
    OPERATOR(">", "e1, e2", BINARY_GREATER, "Greater than.", "1:3 > 2"),
    OPERATOR(">=", "e1, e2", BINARY_GREATER_EQUAL, "At least.", "1:3 >= 2"),
    OPERATOR("==", "e1, e2", BINARY_EQUAL, "Equal, element by element.", "c('a', 'b') == 'a'"),
    OPERATOR("!=", "e1, e2", BINARY_UNEQUAL, "Unequal, element by element.", "1:3 != 2"),
    OPERATOR("&", "e1, e2", BINARY_AND, "Elementwise and.", "c(TRUE, FALSE) & NA"),
    OPERATOR("|", "e1, e2", BINARY_OR, "Elementwise or.", "c(TRUE, FALSE) | NA"),
    {"!", "x", negation, .wide = ARG(0), .help = "Elementwise not.", .example = "!c(TRUE, FALSE)"},
    {"xor", "x, y", .body = "(x | y) & !(x & y)", .help = "Elementwise exclusive or.",
     .example = "xor(TRUE, c(TRUE, FALSE))"},
    {":", "from, to", range, .help = "The numbers from one to the other in steps of 1 or -1.",
     .example = "3:1"},
};

TOPIC(operators, "Operators", builtins);
