/* Loops and jumps. A loop turns until its last lane has left it. */
#include "harness/language/apply.h"
#include "harness/language/arithmetic.h"
#include "harness/language/branch.h"
#include "harness/language/call.h"
#include "harness/language/compiler.h"
#include "harness/language/endless.h"
#include "harness/language/evaluate.h"
#include "harness/language/forms.h"
#include "harness/language/frame.h"

Value *evaluate_jump(Interpreter *in, const Node *node, Frame *frame) {
    (void)frame;
    *(node->operation == JUMP_BREAK ? &in->jumps->broken : &in->jumps->continued) |= in->active;
    in->active = 0;
    return NULL;
}

Value *evaluate_return(Interpreter *in, const Node *node, Frame *frame) {
    Value *value = node->count ? evaluate(in, node->children[0].node, frame) : value_null();
    partial_add(in, in->returned, value);
    in->active = 0;
    return NULL;
}

static void open_loop(Interpreter *in, Jumps *jumps, Jumps **outer) {
    *jumps = (Jumps){0};
    *outer = in->jumps;
    in->jumps = jumps;
}

/* Takes the lanes in `leaving` out of the loop, and says whether any is left for another turn. */
static bool go_on_without(Interpreter *in, LaneMask leaving) {
    in->jumps->broken |= in->active & leaving;
    return machine_resume(in, in->active & ~leaving) && machine_step(in, 1);
}

static void end_turn(Interpreter *in) {
    machine_resume(in, in->active | in->jumps->continued);
    in->jumps->continued = 0;
}

static Value *close_loop(Interpreter *in, Jumps *outer) {
    machine_resume(in, in->active | in->jumps->broken);
    in->jumps = outer;
    return in->active ? value_null() : NULL;
}

Value *evaluate_while(Interpreter *in, const Node *node, Frame *frame) {
    enum { SUSPECT_TURN = 200 };
    Jumps jumps, *outer;
    open_loop(in, &jumps, &outer);
    for (uint64_t turn = 0; in->active; turn++) {
        LaneMask staying = in->active;
        if (node->count == 2)
            staying = condition_lanes(in, evaluate(in, node->children[0].node, frame), "while", NULL);
        /* A `next` in the condition starts a turn too. */
        if (jumps.continued) machine_step(in, 1);
        if (go_on_without(in, ~staying) && (turn != SUSPECT_TURN || loop_may_end(in, node)))
            value_release(evaluate(in, node->children[node->count - 1].node, frame));
        end_turn(in);
    }
    return close_loop(in, outer);
}

/* What a for loop runs over. from:to is counted, not stored. */
typedef struct {
    Value *values; /* NULL for a range */
    double from, step;
    size_t length;
} Sequence;

static bool is_plain_number(const Value *value) {
    return value->type == TYPE_NUMBER && value->length == 1 && value->width == 1 &&
           isfinite(value->numbers[0]);
}

static bool sequence_start(Interpreter *in, const Node *node, Frame *frame, Sequence *sequence) {
    if (node_calls(node, ":") && node->count == 2 && node->targets && node->callee->sealed) {
        size_t count;
        Argument *ends = arguments_evaluate(in, node, 0, frame, &count);
        if (!ends) return false;
        if (is_plain_number(ends[0].value) && is_plain_number(ends[1].value)) {
            double from = ends[0].value->numbers[0], to = ends[1].value->numbers[0];
            *sequence =
                (Sequence){NULL, from, to < from ? -1 : 1, (size_t)fmin(range_length(from, to), 1e18)};
            return true;
        }
        in->site = node;
        sequence->values = value_apply(in, node->callee->builtin->value, ends, count);
    } else {
        sequence->values = evaluate(in, node, frame);
    }
    if (!pool_keep(in, sequence->values)) return false;
    if (value_is_function(sequence->values)) return machine_fail(in, "for: cannot loop over a function");
    sequence->length = sequence->values->type == TYPE_SPLIT ? SIZE_MAX : sequence->values->length;
    return true;
}

static LaneMask exhausted_lanes(const Interpreter *in, const Sequence *sequence, size_t i) {
    LaneMask lanes = i < sequence->length ? 0 : in->active;
    if (sequence->values && sequence->values->type == TYPE_SPLIT)
        FOR_EACH_LANE (lane, in->active)
            if (i >= sequence->values->items[lane]->length) lanes |= lane_bit(lane);
    return lanes;
}

static Value *element_of(Interpreter *in, Value *values, size_t i) {
    if (values->type == TYPE_LIST) return value_retain(values->items[i]);
    if (values->type == TYPE_SPLIT || (value_is_factor(values) && values->width > 1)) {
        Value *split = value_split(in, value_retain(values), in->active);
        FOR_EACH_LANE (lane, in->active)
            value_replace(&split->items[lane], element_of(in, split->items[lane], i));
        return value_pack(in, split, in->active);
    }
    const Value *levels = values->attributes[ATTRIBUTE_LEVELS];
    Value *element = value_new(&in->heap, levels ? TYPE_STRING : values->type, 1, values->width);
    if (!levels)
        value_copy_element(element, 0, values, i);
    else if (values->numbers[i] >= 1 && values->numbers[i] <= levels->length)
        value_copy_element(element, 0, levels, (size_t)values->numbers[i] - 1);
    return element;
}

Value *evaluate_for(Interpreter *in, const Node *node, Frame *frame) {
    size_t mark = in->pool_count;
    Address address = node->children[0].node->address;
    Sequence sequence = {0};
    Value *result = NULL;
    if (sequence_start(in, node->children[1].node, frame, &sequence)) {
        Jumps jumps, *outer;
        open_loop(in, &jumps, &outer);
        for (size_t i = 0; go_on_without(in, exhausted_lanes(in, &sequence, i)); i++) {
            variable_write(in, frame_at(in, frame, address), address.slot,
                           sequence.values
                               ? element_of(in, sequence.values, i)
                               : value_new_number(&in->heap, TYPE_NUMBER, sequence.from + sequence.step * i));
            value_release(evaluate(in, node->children[2].node, frame));
            end_turn(in);
        }
        result = close_loop(in, outer);
    }
    pool_release(in, mark);
    return result;
}
