#include "harness/language/lookup.h"

#include "harness/language/apply.h"
#include "harness/language/branch.h"
#include "harness/language/compiler.h"
#include "harness/language/evaluate.h"
#include "harness/language/forms.h"

static const Node *promised_code(const Frame *frame, uint32_t slot) {
    return frame->promises ? frame->promises->code[slot] : NULL;
}

/* As in R, a default or a lazy argument is evaluated when it is first needed. */
static void supply_parameter(Interpreter *in, Frame *frame, uint32_t slot, LaneMask lanes) {
    const Child *parameter = &frame->function->parameters[slot];
    const Node *promised = promised_code(frame, slot);
    LaneMask entry = in->active;
    in->active = lanes;
    if (!promised && !parameter->node) {
        machine_fail(in, "the argument '%s' is missing, with no default", parameter->name);
    } else if (machine_descend(in)) {
        Value *value =
            promised ? evaluate(in, promised, frame->promises->caller) : evaluate(in, parameter->node, frame);
        if (value) variable_write(in, frame, slot, value);
        in->depth--;
    }
    machine_resume(in, entry);
}

static LaneMask callable_lanes(const Value *value, LaneMask lanes) {
    if (!lanes || value->type != TYPE_SPLIT) return lanes && value_is_function(value) ? lanes : 0;
    FOR_EACH_LANE (lane, lanes)
        if (!value_is_function(value->items[lane])) lanes &= ~lane_bit(lane);
    return lanes;
}

static Value *read_builtin(Interpreter *in, const Node *name, bool callable) {
    const Signature *signature = name->builtin;
    if (signature && signature->builtin->parameters) return signature->value;
    if (signature && !callable) return value_apply(in, signature->value, NULL, 0);
    return machine_fail(in, callable ? "could not find the function '%s'" : "the variable '%s' is not set",
                        name->name);
}

Value *variable_read(Interpreter *in, const Node *name, Frame *frame, Address address, bool callable) {
    frame = frame_at(in, frame, address);
    const Slot *slot = &frame->slots[address.slot];
    if (in->active & ~slot->defined && frame->function && address.slot < frame->function->parameter_count) {
        supply_parameter(in, frame, address.slot, in->active & ~slot->defined);
        if (!in->active) return NULL;
    }
    LaneMask entry = in->active, found = entry & slot->defined;
    if (callable) found = callable_lanes(slot->value, found);
    if (found == entry) return value_retain(slot->value);

    Partial result = {found ? value_retain(slot->value) : NULL, found};
    in->active = entry & ~found;
    partial_add(in, &result,
                frame->function
                    ? variable_read(in, name, frame, frame->function->outer[address.slot], callable)
                    : read_builtin(in, name, callable));
    return partial_finish(in, &result);
}

Value *evaluate_name(Interpreter *in, const Node *node, Frame *frame) {
    const Slot *slot = &frame_at(in, frame, node->address)->slots[node->address.slot];
    return in->active & ~slot->defined ? variable_read(in, node, frame, node->address, false)
                                       : value_retain(slot->value);
}

/* The frame of which the form's first argument names a parameter; fails without one. */
static Frame *frame_of_parameter(Interpreter *in, const Node *form, Frame *frame) {
    const Node *name = form->children[0].node;
    frame = name->kind == NODE_NAME ? frame_at(in, frame, name->address) : NULL;
    if (frame && frame->function && name->address.slot < frame->function->parameter_count) return frame;
    machine_fail(in, "%s: needs the name of one of the function's parameters", form->name);
    return NULL;
}

/* An argument is missing too where it only passes on a parameter that has neither a value nor a default. */
static LaneMask valueless_lanes(const Frame *frame, uint32_t slot) {
    LaneMask unset = ~frame->slots[slot].defined;
    if (!(frame->given >> slot & 1)) return frame->function->parameters[slot].node ? 0 : unset;
    const Node *code = promised_code(frame, slot);
    if (!code || code->kind != NODE_NAME || code->address.hops != 0) return 0;
    const Frame *caller = frame->promises->caller;
    return code->address.slot < caller->function->parameter_count
               ? unset & valueless_lanes(caller, code->address.slot)
               : 0;
}

Value *evaluate_missing(Interpreter *in, const Node *node, Frame *frame) {
    frame = frame_of_parameter(in, node, frame);
    if (!frame) return NULL;
    uint32_t slot = node->children[0].node->address.slot;
    bool defaulted = !(frame->given >> slot & 1) && frame->function->parameters[slot].node;
    return logical_from_lanes(in, defaulted ? in->active : valueless_lanes(frame, slot), 0);
}

/* match.arg(x) takes its choices from the default of x. */
Value *evaluate_match_arg(Interpreter *in, const Node *node, Frame *frame) {
    if (node->count == 2) return evaluate_call(in, node, frame);
    Frame *home = frame_of_parameter(in, node, frame);
    if (!home) return NULL;
    const Node *choices = home->function->parameters[node->children[0].node->address.slot].node;
    if (!choices) return machine_fail(in, "match.arg: the parameter has no default to choose from");
    size_t mark = in->pool_count;
    Argument arguments[2] = {{pool_keep(in, evaluate(in, node->children[0].node, frame))}};
    if (in->active) arguments[1].value = pool_keep(in, evaluate(in, choices, home));
    Value *result = in->active ? value_apply(in, node->callee->builtin->value, arguments, 2) : NULL;
    pool_release(in, mark);
    return result;
}
