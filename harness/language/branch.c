/* Blocks and branches. Each branch runs for the lanes that chose it, and the results are merged. */
#include "harness/language/branch.h"

#include "harness/language/evaluate.h"
#include "harness/language/forms.h"

#include <math.h>

Value *evaluate_constant(Interpreter *in, const Node *node, Frame *frame) {
    (void)in, (void)frame;
    return node->constant;
}

Value *evaluate_block(Interpreter *in, const Node *node, Frame *frame) {
    Value *value = value_null();
    for (size_t i = 0; i < node->count && value; i++) {
        value_release(value);
        value = evaluate(in, node->children[i].node, frame);
    }
    return value;
}

static LaneMask true_lanes(Interpreter *in, const Value *test, LaneMask lanes, const char *construct,
                           LaneMask *unknown) {
    if (!value_is_numeric(test) || test->length != 1) {
        g_autofree char *message =
            value_is_numeric(test) || test->type == TYPE_NULL
                ? g_strdup_printf("%s: the condition has length %zu, not 1", construct, test->length)
                : g_strdup_printf("%s: the condition is %s, not TRUE or FALSE", construct,
                                  value_describe(test));
        machine_fail_lanes(in, lanes, message);
        return 0;
    }
    if (test->width > 1) return lanes & in->kernels->truth(test->numbers, test->width, unknown);
    if (isnan(test->numbers[0])) *unknown |= lanes;
    return test->numbers[0] != 0 ? lanes & ~*unknown : 0;
}

LaneMask condition_lanes(Interpreter *in, Value *condition, const char *construct, LaneMask *missing) {
    LaneMask truth = 0, unknown = 0;
    if (!condition) return 0;
    if (condition->type != TYPE_SPLIT)
        truth = true_lanes(in, condition, in->active, construct, &unknown);
    else
        FOR_EACH_LANE (lane, in->active)
            truth |= true_lanes(in, condition->items[lane], lane_bit(lane), construct, &unknown);
    value_release(condition);
    unknown &= in->active;
    if (missing) {
        *missing = unknown;
    } else if (unknown) {
        g_autofree char *message =
            g_strdup_printf("%s: the condition is NA or NaN where TRUE or FALSE is needed", construct);
        machine_fail_lanes(in, unknown, message);
    }
    return truth;
}

LaneMask lanes_choosing(const Kernels *kernels, const Value *test, LaneMask lanes, bool wanted) {
    LaneMask seen = 0;
    if (test->type == TYPE_SPLIT) {
        FOR_EACH_LANE (lane, lanes)
            seen |= lanes_choosing(kernels, test->items[lane], lane_bit(lane), wanted);
        return seen;
    }
    if (!value_is_numeric(test)) return lanes;
    for (size_t i = 0; i < test->length && lanes & ~seen; i++) {
        LaneMask missing, truth = kernels->truth(test->numbers + i * test->width, test->width, &missing);
        LaneMask chosen = wanted ? truth : ~truth & ~missing;
        seen |= test->width > 1 ? chosen : chosen & 1 ? lanes : 0;
    }
    return seen & lanes;
}

/* Evaluates `branch`, or NULL without one, in `lanes`. */
static void take_branch(Interpreter *in, const Node *node, const Node *branch, Frame *frame, LaneMask lanes,
                        Partial *result) {
    if (!machine_resume(in, lanes)) return;
    Value *value = branch ? evaluate(in, branch, frame) : value_null();
    if (value && node->unused) value_replace(&value, value_null());
    partial_add(in, result, value);
}

Value *evaluate_if(Interpreter *in, const Node *node, Frame *frame) {
    LaneMask yes = condition_lanes(in, evaluate(in, node->children[0].node, frame), "if", NULL);
    LaneMask no = in->active & ~yes;
    Partial result = {0};
    take_branch(in, node, node->children[1].node, frame, yes, &result);
    take_branch(in, node, node->count > 2 ? node->children[2].node : NULL, frame, no, &result);
    return partial_finish(in, &result);
}

Value *logical_from_lanes(Interpreter *in, LaneMask truth, LaneMask missing) {
    truth &= in->active;
    missing &= in->active;
    if (missing == in->active) return value_new_number(&in->heap, TYPE_LOGICAL, number_na());
    if (!missing && (!truth || truth == in->active))
        return value_new_number(&in->heap, TYPE_LOGICAL, truth != 0);
    Value *result = value_new(&in->heap, TYPE_LOGICAL, 1, in->width);
    memset(result->numbers, 0, in->width * sizeof(double));
    in->kernels->blend(result->numbers, &(double){1}, 1, 1, in->width, truth);
    if (missing) in->kernels->blend(result->numbers, &(double){number_na()}, 1, 1, in->width, missing);
    return result;
}

Value *evaluate_short_circuit(Interpreter *in, const Node *node, Frame *frame) {
    bool any = node->operation == BINARY_OR;
    LaneMask left_missing = 0, right_missing = 0, right = 0;
    LaneMask left =
        condition_lanes(in, evaluate(in, node->children[0].node, frame), node->name, &left_missing);
    LaneMask settled = in->active & (any ? left : ~left & ~left_missing);
    if (machine_resume(in, in->active & ~settled))
        right = condition_lanes(in, evaluate(in, node->children[1].node, frame), node->name, &right_missing);
    settled |= in->active & (any ? right : ~right & ~right_missing);
    if (!machine_resume(in, in->active | settled)) return NULL;
    LaneMask missing = (left_missing | right_missing) & ~settled;
    return logical_from_lanes(in, any ? settled : ~settled & ~missing, missing);
}

/* The child that a selector picks; 0 for none; SIZE_MAX for a selector that is no single number or string. */
static size_t switch_choice(const Node *node, const Value *selector, size_t lane) {
    if (selector->type == TYPE_SPLIT) selector = selector->items[lane];
    if (selector->length != 1 || selector->type > TYPE_STRING) return SIZE_MAX;
    if (value_is_numeric(selector)) {
        double number = value_number(selector, 0, lane);
        return number >= 1 && number < node->count ? (size_t)number : 0;
    }
    size_t fallback = 0;
    for (size_t i = 1; i < node->count; i++) {
        if (!node->children[i].name) fallback = i;
        if (!node->children[i].name || g_strcmp0(node->children[i].name, selector->strings[0]) != 0) continue;
        while (i < node->count && !node->children[i].node) i++;
        return i < node->count ? i : 0;
    }
    return fallback;
}

Value *evaluate_switch(Interpreter *in, const Node *node, Frame *frame) {
    Value *selector = evaluate(in, node->children[0].node, frame);
    Partial result = {0};
    for (LaneMask rest = in->active; selector && machine_resume(in, rest);) {
        size_t choice = switch_choice(node, selector, lanes_first(in->active));
        if (value_varies(selector))
            FOR_EACH_LANE (lane, in->active)
                if (switch_choice(node, selector, lane) != choice) in->active &= ~lane_bit(lane);
        rest &= ~in->active;
        if (choice == SIZE_MAX)
            machine_fail(in, "switch: the selector must be one number or one string");
        else
            take_branch(in, node, choice ? node->children[choice].node : NULL, frame, in->active, &result);
    }
    value_release(selector);
    return partial_finish(in, &result);
}
