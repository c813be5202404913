#include "harness/language/arithmetic.h"

#include "harness/language/adapter.h"
#include "harness/language/compiler.h"
#include "harness/language/evaluate.h"
#include "harness/language/forms.h"

static Type result_type(BinaryKernel operation) {
    return operation >= BINARY_LESS ? TYPE_LOGICAL : TYPE_NUMBER;
}

static bool is_scalar(const Value *value) {
    return value->length == 1 && value->width == 1;
}

static bool fills(const Value *value, const Value *result) {
    return value->length == result->length && value->width == result->width;
}

static void compute(const Interpreter *in, BinaryKernel operation, Value *result, const Value *a,
                    const Value *b) {
    size_t length = result->length, width = result->width;
    if ((is_scalar(a) || fills(a, result)) && (is_scalar(b) || fills(b, result))) {
        in->kernels->binary[operation](result->numbers, a->numbers, fills(a, result), b->numbers,
                                       fills(b, result), length * width);
        return;
    }
    /* Stretches in which neither operand starts again; a single row when one of them must be spread. */
    for (size_t done = 0, i = 0, j = 0; done < length;) {
        size_t rows = a->width == b->width ? MIN(length - done, MIN(a->length - i, b->length - j)) : 1;
        in->kernels->binary[operation](result->numbers + done * width, a->numbers + i * a->width,
                                       a->width == width, b->numbers + j * b->width, b->width == width,
                                       rows * width);
        done += rows;
        i = i + rows == a->length ? 0 : i + rows;
        j = j + rows == b->length ? 0 : j + rows;
    }
}

static size_t result_length(const Value *a, const Value *b) {
    return a->length && b->length ? MAX(a->length, b->length) : 0;
}

static Value *attribute_of(const Value *value, Attribute attribute, const Value *result) {
    return value->length == result->length ? value->attributes[attribute] : NULL;
}

static bool inherit_attributes(Call *call, Value *result, const Value *a, const Value *b) {
    const Value *a_dim = a->attributes[ATTRIBUTE_DIM], *b_dim = b->attributes[ATTRIBUTE_DIM];
    if (a_dim && b_dim && !value_identical(a_dim, b_dim))
        return call_fail(call, "the arrays' dimensions do not conform");
    const Value *array = a_dim ? a : b_dim ? b : NULL;
    if (array && array->length != 1 && array->length < result->length)
        return call_fail(call, "the vector is longer than the matrix");
    for (Attribute i = 0; i < ATTRIBUTE_COUNT; i++) {
        Value *first = attribute_of(a, i, result);
        value_set_attribute(result, i, first ? first : attribute_of(b, i, result));
    }
    if (result->attributes[ATTRIBUTE_DIM]) value_set_attribute(result, ATTRIBUTE_NAMES, NULL);
    if (result->type == TYPE_LOGICAL) value_set_attribute(result, ATTRIBUTE_CLASS, NULL);
    return true;
}

Value *call_binary(Call *call, BinaryKernel operation, Value *a, Value *b) {
    Interpreter *in = call->interpreter;
    size_t length = result_length(a, b);
    Value *result =
        pool_keep(in, value_new(&in->heap, result_type(operation), length, MAX(a->width, b->width)));
    if ((a->has_attributes || b->has_attributes) && !inherit_attributes(call, result, a, b)) return NULL;
    if (length && (length % a->length || length % b->length))
        call_warn(call, call->lanes.active,
                  "longer object length is not a multiple of shorter object length");
    compute(in, operation, result, a, b);
    return result;
}

/* ---- The evaluator's own path, for bare numbers. Everything else goes to the operator's builtin. ---- */

static bool is_bare(const Value *value) {
    return value_is_numeric(value) && !value->has_attributes;
}

/* One lane alone need not pay for the others. */
static void narrow_for_one_lane(Interpreter *in, Value **value) {
    if ((*value)->width > 1 && lanes_single(in->active))
        value_replace(value, value_lane(in, *value, lanes_first(in->active)));
}

static Value *apply_operator(Interpreter *in, const Node *node, Value *a, Value *b) {
    if (!node->code->sealed) in->site = node;
    Value *result =
        builtin_apply(in, node->callee->builtin, (Argument[]){{a}, {b}}, node->count, node->targets, NULL);
    value_release(a);
    value_release(b);
    return result;
}

/* The commonest operations on two numbers are not worth a kernel's call. */
static bool compute_scalar(BinaryKernel operation, double *result, double a, double b) {
    if (isnan(a) || isnan(b)) return false;
    double value;
    switch (operation) {
    case BINARY_ADD: value = a + b; break;
    case BINARY_SUBTRACT: value = a - b; break;
    case BINARY_MULTIPLY: value = a * b; break;
    case BINARY_DIVIDE: value = a / b; break;
    case BINARY_LESS: value = a < b; break;
    case BINARY_GREATER: value = a > b; break;
    case BINARY_EQUAL: value = a == b; break;
    default: return false;
    }
    if (isnan(value)) return false;
    *result = value;
    return true;
}

static bool can_hold(Value *operand, size_t length, size_t width) {
    return operand->length == length && operand->width == width && value_claim(operand);
}

Value *evaluate_binary(Interpreter *in, const Node *node, Frame *frame) {
    Value *a = evaluate(in, node->children[0].node, frame);
    Value *b = a ? evaluate(in, node->children[1].node, frame) : NULL;
    if (!b) {
        value_release(a);
        return NULL;
    }
    size_t length = result_length(a, b);
    bool aligned = a->length == b->length || a->length == 1 || b->length == 1;
    if (!is_bare(a) || !is_bare(b) || !aligned || !length) return apply_operator(in, node, a, b);

    narrow_for_one_lane(in, &a);
    narrow_for_one_lane(in, &b);
    size_t width = MAX(a->width, b->width);
    Value *result = NULL;
    if (can_hold(a, length, width))
        result = value_retain(a);
    else if (can_hold(b, length, width))
        result = value_retain(b);
    else if (length < 1000 || machine_room(in, (double)length, width))
        result = value_new(&in->heap, TYPE_NUMBER, length, width);
    if (result) {
        result->type = result_type(node->operation);
        if (length * width > 1 ||
            !compute_scalar(node->operation, result->numbers, a->numbers[0], b->numbers[0]))
            compute(in, node->operation, result, a, b);
    }
    value_release(a);
    value_release(b);
    return result;
}

Value *evaluate_unary(Interpreter *in, const Node *node, Frame *frame) {
    Value *operand = evaluate(in, node->children[0].node, frame);
    if (!operand) return NULL;
    if (!is_bare(operand)) return apply_operator(in, node, operand, NULL);
    narrow_for_one_lane(in, &operand);
    Value *result = value_claim(operand) ? value_retain(operand)
                                         : value_new(&in->heap, TYPE_NUMBER, operand->length, operand->width);
    result->type = node->operation == UNARY_NOT ? TYPE_LOGICAL : TYPE_NUMBER;
    in->kernels->unary[node->operation](result->numbers, operand->numbers, operand->length * operand->width);
    value_release(operand);
    return result;
}
