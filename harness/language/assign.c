/* Assignment. a$b[i] <- v is a path of steps from the variable a down to the part that changes. */
#include "harness/language/apply.h"
#include "harness/language/call.h"
#include "harness/language/forms.h"
#include "harness/language/frame.h"
#include "harness/language/lookup.h"
#include "harness/language/subscript.h"

typedef struct {
    const Node *node;
    Argument *arguments; /* after the object */
    size_t count;
} Step;

/* Calls a step's function on the object, with `value` last when it is the setter. */
static Value *apply_step(Interpreter *in, Frame *frame, const Step *step, const Node *name, Value *object,
                         Value *value) {
    Value *function = pool_keep(in, variable_read(in, name, frame, name->address, true));
    if (!function) return NULL;
    Argument *arguments = pool_scratch(in, (step->count + 2) * sizeof(Argument));
    arguments[0] = (Argument){object};
    for (size_t i = 0; i < step->count; i++) arguments[i + 1] = step->arguments[i];
    arguments[step->count + 1] = (Argument){value, "value"};
    return value_apply(in, function, arguments, step->count + 1 + (value != NULL));
}

/* x[i] <- number, where nothing but that element changes. */
static bool quick_store(Interpreter *in, Value *target, const Step *step, const Value *value, LaneMask kept) {
    if (!value_is_plain_numeric(target) || value->type > target->type || value->length != 1 ||
        step->count < 1 || step->count > 2 || (target->width == 1 && (kept || value->width > 1)))
        return false;
    Value *indices[2] = {step->arguments[0].value, step->arguments[step->count - 1].value};
    size_t cell = indices[0] && indices[1] ? subscript_cell(in, target, indices, step->count) : SIZE_MAX;
    if (cell == SIZE_MAX || !value_claim(target)) return false;
    if (target->width == 1)
        target->numbers[cell] = value->numbers[0];
    else
        in->kernels->blend(target->numbers + cell * target->width, value->numbers, value->width, 1,
                           target->width, in->active);
    return true;
}

static bool set_part(Interpreter *in, Frame *frame, Value **place, const Step *step, Value *value,
                     LaneMask kept) {
    if (!step->node->setter)
        return quick_store(in, *place, step, value, kept) ||
               (subscript_replace(
                    in, place,
                    &(Replacement){step->node->operation, step->arguments, step->count, value, kept}) &&
                machine_may_hold(in, *place));
    Value *changed = apply_step(in, frame, step, step->node->setter, *place, value);
    if (!changed) return false;
    if (kept)
        *place = value_merge(in, changed, in->active, *place, kept);
    else
        value_replace(place, changed);
    return true;
}

/* The position of the list item that a step names, when the rest of the path can change it where it is. */
static size_t item_in_place(Interpreter *in, const Value *list, const Step *step, const Value *value) {
    Value *index = step->count == 1 ? step->arguments[0].value : NULL;
    if (!index || step->node->setter || step->node->operation == SUBSCRIPT_SINGLE ||
        list->type != TYPE_LIST || value_is_frame(list) || value->type == TYPE_NULL)
        return SIZE_MAX;
    if (index->type != TYPE_STRING || index->length != 1) return subscript_cell(in, list, &index, 1);
    size_t position = subscript_field(list, index->strings[0]);
    return position != SIZE_MAX && strcmp(value_name(list, position), index->strings[0]) == 0 ? position
                                                                                              : SIZE_MAX;
}

static bool update(Interpreter *in, Frame *frame, Value **place, const Step *steps, size_t count,
                   Value *value, LaneMask kept) {
    if (count == 1) return set_part(in, frame, place, steps, value, kept);
    size_t position = item_in_place(in, *place, steps, value);
    if (position != SIZE_MAX) {
        if (!value_claim(*place)) value_replace(place, value_copy(&in->heap, *place));
        Value **item = &(*place)->items[position];
        value_forget_item(*place, *item);
        bool done = update(in, frame, item, steps + 1, count - 1, value, kept);
        value_note_item(*place, *item);
        return done && machine_may_hold(in, *place);
    }
    /* Lanes that fail on the way may be revived, and must then find the variable as it was. */
    const LaneMask entry = in->active;
    Value *part = apply_step(in, frame, steps, steps->node->callee, *place, NULL);
    bool done = part && update(in, frame, &part, steps + 1, count - 1, value, 0) &&
                set_part(in, frame, place, steps, part, kept | (entry & in->failed & in->live));
    value_release(part);
    return done;
}

/* Evaluates the subscripts, from the variable outwards. Says whether a replacement function is involved. */
static bool read_steps(Interpreter *in, const Node *target, Frame *frame, Step *steps, size_t count) {
    if (!count) return false;
    bool calls = read_steps(in, target->children[0].node, frame, steps, count - 1);
    Step *step = &steps[count - 1];
    step->node = target;
    if (in->active) step->arguments = arguments_evaluate(in, target, 1, frame, &step->count);
    return calls || target->setter;
}

static bool assign_part(Interpreter *in, const Node *target, Frame *frame, Frame *home, uint32_t index,
                        Value *value) {
    size_t count = 0;
    const Node *name = target;
    for (; name->kind == NODE_CALL; name = name->children[0].node) count++;
    Step *steps = pool_scratch(in, count * sizeof(Step));
    bool calls = read_steps(in, target, frame, steps, count);
    if (!in->active) return false;

    /* The variable may come from further out. And a replacement function may assign to it meanwhile. */
    if (calls || in->active & ~home->slots[index].defined) {
        Value *object = variable_read(in, name, frame, name->address, false);
        bool done = object && update(in, frame, &object, steps, count, value, 0);
        if (done)
            variable_write(in, home, index, object);
        else
            value_release(object);
        return done;
    }
    Slot *slot = slot_for_change(in, home, index);
    LaneMask kept = slot_kept_lanes(in, slot);
    slot->defined = in->active | kept | in->spare;
    return update(in, frame, &slot->value, steps, count, value, kept);
}

/* Takes the value's reference. */
static inline void assign(Interpreter *in, const Node *target, Frame *frame, Frame *home, uint32_t slot,
                          Value *value) {
    if (target->kind != NODE_CALL) {
        variable_write(in, home, slot, value);
        return;
    }
    size_t mark = in->pool_count;
    assign_part(in, target, frame, home, slot, pool_keep(in, value));
    pool_release(in, mark);
}

/* Lanes can differ in how far out the variable is set, so those that share a home are assigned together. */
static void assign_outward(Interpreter *in, const Node *target, const Node *name, Frame *frame,
                           Value *value) {
    LaneMask assigned = 0;
    for (LaneMask rest = in->active; machine_resume(in, rest); assigned |= in->active) {
        uint32_t slot;
        Frame *home = variable_outer_home(in, name, frame, &slot);
        rest &= ~in->active;
        assign(in, target, frame, home, slot, value_retain(value));
    }
    value_release(value);
    machine_resume(in, assigned);
}

Value *evaluate_assignment(Interpreter *in, const Node *node, Frame *frame) {
    const Node *target = node->children[0].node, *name = target;
    Value *value = evaluate(in, node->children[1].node, frame);
    if (!value) return NULL;
    Value *result = node->unused ? value_null() : value_retain(value);
    while (name->kind == NODE_CALL) name = name->children[0].node;
    if (node->operation == ASSIGN_OUTER)
        assign_outward(in, target, name, frame, value);
    else
        assign(in, target, frame, frame_at(in, frame, name->address), name->address.slot, value);
    if (!in->active) value_replace(&result, NULL);
    return result;
}
