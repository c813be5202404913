/* Frames and writing to them. A slot knows in which lanes it is set; the other lanes look further out, as R
 * would. */
#pragma once

#include "harness/language/machine.h"
#include "harness/language/syntax.h"

Frame *frame_new(Interpreter *in, const Function *function, Frame *parent);
/* Lets go of a call's frame, even when its own variables hold closures over it. */
void frame_leave(Interpreter *in, Frame *frame);
void frame_clear(Frame *frame);

static inline Frame *frame_at(Interpreter *in, Frame *frame, Address address) {
    if (address.hops == ADDRESS_GLOBAL) return &in->globals;
    for (int hops = address.hops; hops > 0; hops--) frame = frame->parent;
    return frame;
}

/* Gives a new frame's slot its first value. */
static inline void frame_bind(Interpreter *in, Frame *frame, size_t slot, Value *value) {
    frame->slots[slot].value = value_retain(value);
    frame->slots[slot].defined = in->active | in->spare;
}

/* The slot, after recording how to undo a change to it if the frame is older than the open scope. */
Slot *slot_for_change(Interpreter *in, Frame *frame, uint32_t index);

/* The lanes whose value a change in the active lanes must preserve. */
static inline LaneMask slot_kept_lanes(const Interpreter *in, const Slot *slot) {
    return slot->defined & in->live & ~in->active;
}

/* Sets a variable in the active lanes. Takes the reference. */
void variable_write(Interpreter *in, Frame *frame, uint32_t index, Value *value);
/* The frame, and the slot in it, that `name <<- value` changes in some of the active lanes. Only those stay
 * active. */
Frame *variable_outer_home(Interpreter *in, const Node *name, Frame *frame, uint32_t *slot);
