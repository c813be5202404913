#include "harness/language/frame.h"

#include "harness/language/evaluate.h"
#include "harness/language/forms.h"

Frame *frame_new(Interpreter *in, const Function *function, Frame *parent) {
    uint8_t size_class;
    Frame *frame = heap_take(&in->heap, sizeof(Frame) + function->slot_count * sizeof(Slot), &size_class);
    *frame = (Frame){.references = 1,
                     .scope = in->scope->depth,
                     .function = function,
                     .parent = parent,
                     .slots = (Slot *)(frame + 1),
                     .size_class = size_class};
    for (size_t i = 0; i < function->slot_count; i++) frame->slots[i] = (Slot){0};
    if (parent) parent->references++;
    return frame;
}

void frame_clear(Frame *frame) {
    for (size_t i = 0; i < frame->function->slot_count; i++) {
        frame->slots[i].defined = 0;
        value_replace(&frame->slots[i].value, NULL);
    }
}

void frame_release(Heap *heap, Frame *frame) {
    while (frame && --frame->references == 0) {
        Frame *parent = frame->parent;
        if (frame->previous) *frame->previous = frame->next;
        if (frame->next) frame->next->previous = frame->previous;
        frame_clear(frame);
        heap_give(heap, frame, frame->size_class);
        frame = parent;
    }
}

/* Cycles that this misses are broken when their scope closes. */
void frame_leave(Interpreter *in, Frame *frame) {
    uint32_t own = 1;
    for (size_t i = 0; frame->references > 1 && i < frame->function->slot_count; i++) {
        const Value *value = frame->slots[i].value;
        own += value && value->type == TYPE_CLOSURE && value->frame == frame && value->references == 1;
    }
    if (own > 1 && own == frame->references) frame_clear(frame);
    frame_release(&in->heap, frame);
}

static void capture(Interpreter *in, Frame *frame) {
    frame->references++;
    if (frame->previous) return;
    frame->previous = &in->scope->captured;
    frame->next = in->scope->captured;
    if (frame->next) frame->next->previous = &frame->next;
    in->scope->captured = frame;
}

Value *evaluate_function(Interpreter *in, const Node *node, Frame *frame) {
    static const char *formula_text = "formula";
    static Value formula_class = {.type = TYPE_STRING, .length = 1, .width = 1, .strings = &formula_text};
    Value *closure = value_new(&in->heap, TYPE_CLOSURE, 0, 1);
    closure->function = node->function;
    closure->frame = frame;
    if (frame) capture(in, frame);
    if (node->function->kind == FUNCTION_QUOTED && node_calls(node->function->body, "~"))
        value_set_attribute(closure, ATTRIBUTE_CLASS, &formula_class);
    return closure;
}

Slot *slot_for_change(Interpreter *in, Frame *frame, uint32_t index) {
    Slot *slot = &frame->slots[index];
    unsigned depth = in->scope->depth;
    if (frame->scope == depth || slot->saved == depth) return slot;
    g_array_append_vals(in->undo, &(Undo){frame, index, *slot}, 1);
    frame->references++;
    if (slot->value) value_retain(slot->value);
    slot->saved = depth;
    return slot;
}

void variable_write(Interpreter *in, Frame *frame, uint32_t index, Value *value) {
    Slot *slot = slot_for_change(in, frame, index);
    LaneMask kept = slot_kept_lanes(in, slot);
    if (kept)
        slot->value = value_merge(in, value, in->active, slot->value, kept);
    else
        value_replace(&slot->value, value);
    slot->defined = in->active | kept | in->spare;
}

Frame *variable_outer_home(Interpreter *in, const Node *name, Frame *frame, uint32_t *slot) {
    for (Address address = name->address;; address = frame->function->outer[*slot]) {
        frame = frame_at(in, frame, address);
        *slot = address.slot;
        if (!frame->function || *slot < frame->function->parameter_count) return frame;
        const LaneMask here = frame->slots[*slot].defined & in->active;
        if (here) {
            in->active = here;
            return frame;
        }
    }
}
