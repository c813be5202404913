/* Moving between the uniform, wide and split forms of a value. Results are owned references. */
#pragma once

#include "harness/language/machine.h"

/* One lane, uniform all the way down. */
Value *value_lane(Interpreter *in, Value *value, size_t lane);

/* The uniform value that a varying one has in all active lanes, when that is cheap to see; else NULL. */
Value *value_agreed(Interpreter *in, Value *value);

Value *value_widen(Interpreter *in, const Value *value);

/* A split value over `lanes` that the caller may change. Takes the reference. */
Value *value_split(Interpreter *in, Value *value, LaneMask lanes);

/* The most compact form of a split value's `lanes`. Takes the reference. */
Value *value_pack(Interpreter *in, Value *split, LaneMask lanes);

/* `a` in its lanes and `b` in its own. Takes both references; either may be a null pointer. */
Value *value_merge(Interpreter *in, Value *a, LaneMask a_lanes, Value *b, LaneMask b_lanes);

/* Makes item i of a list that the caller may change `item` in `lanes`, and leaves it as it is in `kept`. */
void value_merge_item(Interpreter *in, Value *list, size_t i, Value *item, LaneMask lanes, LaneMask kept);

/* Adds the active lanes' value, which may be a null pointer, to what other lanes have given. */
static inline void partial_add(Interpreter *in, Partial *partial, Value *value) {
    if (!value) return;
    partial->value =
        partial->value ? value_merge(in, value, in->active, partial->value, partial->lanes) : value;
    partial->lanes |= in->active;
}

/* Makes those lanes active again and gives their value. */
static inline Value *partial_finish(Interpreter *in, Partial *partial) {
    if (!machine_resume(in, partial->lanes)) value_replace(&partial->value, NULL);
    return partial->value;
}
