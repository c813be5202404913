/* Operations on the bits of 32-bit integers. */
#include "harness/language/builtin.h"

#include <math.h>

static double combine_bits(char operation, double a, double b) {
    if (!(fabs(a) <= INT32_MAX && fabs(b) <= INT32_MAX)) return number_na();
    uint32_t left = (uint32_t)(int32_t)a, right = (uint32_t)(int32_t)b, bits;
    switch (operation) {
    case '&': bits = left & right; break;
    case '|': bits = left | right; break;
    case '^': bits = left ^ right; break;
    default:
        if (right > 31) return number_na();
        bits = operation == '<' ? left << right : left >> right;
    }
    /* R keeps the least integer for NA. */
    return (int32_t)bits == INT32_MIN ? number_na() : (int32_t)bits;
}

static Value *bitwise(Call *call) {
    const Value *a = arg_numbers(call, 0), *b = a ? arg_numbers(call, 1) : NULL;
    if (!b) return NULL;
    size_t length = !a->length || !b->length ? 0 : a->length > b->length ? a->length : b->length;
    Value *result = new_wide(call, TYPE_NUMBER, length);
    char operation = *(const char *)call->builtin->detail;
    for (size_t i = 0; i < length; i++)
        for (size_t j = 0; j < result->width; j++)
            result->numbers[i * result->width + j] =
                combine_bits(operation, value_number(a, i % a->length, j), value_number(b, i % b->length, j));
    return result;
}

#define BITWISE(operation) bitwise, .detail = (operation), .wide = ARG(0) | ARG(1)

static const Builtin builtins[] = {
    {"bitwAnd", "a, b", BITWISE("&"), .help = "The bits set in both integers.", .example = "bitwAnd(12, 10)"},
    {"bitwOr", "a, b", BITWISE("|"), .help = "The bits set in either integer.", .example = "bitwOr(12, 10)"},
    {"bitwXor", "a, b", BITWISE("^"), .help = "The bits set in just one of the integers.",
     .example = "bitwXor(12, 10)"},
    {"bitwNot", "a", .body = "bitwXor(a, -1)", .help = "The integer with every bit flipped.",
     .example = "bitwNot(12)"},
    {"bitwShiftL", "a, n", BITWISE("<"), .help = "The bits moved n places up.",
     .example = "bitwShiftL(1, 4)"},
    {"bitwShiftR", "a, n", BITWISE(">"), .help = "The bits moved n places down.",
     .example = "bitwShiftR(16, 2)"},
};

TOPIC(bits, "Bits", builtins);
