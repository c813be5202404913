/* Memory for values: counted references, and freed blocks kept by size so that a loop reuses warm buffers. */
#pragma once

#include "harness/language/value.h"

enum { SIZE_CLASSES = 200 };

struct Heap {
    void *spare[SIZE_CLASSES];
    size_t spare_bytes;
    size_t held, peak;
    Value *dead; /* waiting to be destroyed, linked through `narrowed` */
    bool destroying;
};

void *heap_take(Heap *heap, size_t bytes, uint8_t *size_class);
void heap_give(Heap *heap, void *block, uint8_t size_class);
/* Returns the kept blocks to the system. */
void heap_trim(Heap *heap);

/* The caller owns the one reference. Numbers are unset, strings NA, items R's NULL (absent when split). */
Value *value_new(Heap *heap, Type type, size_t length, size_t width);
Value *value_new_number(Heap *heap, Type type, double number);
Value *value_copy(Heap *heap, const Value *value);
/* Whether the value may take this length without moving. */
bool value_make_room(Value *value, size_t length);
void value_destroy(Value *value);

/* Closures hold frames and frames hold values, so freeing either can free the other. frame.c defines this. */
void frame_release(Heap *heap, Frame *frame);

static inline Value *value_retain(Value *value) {
    if (value->heap) value->references++;
    return value;
}

/* Takes a null pointer too. */
static inline void value_release(Value *value) {
    if (value && value->heap && --value->references == 0) value_destroy(value);
}

/* Replaces an owned reference by another. */
static inline void value_replace(Value **place, Value *value) {
    Value *old = *place;
    *place = value;
    value_release(old);
}

/* What an item, or a null pointer, adds to its holder's inner_items. */
static inline size_t value_weight(const Value *item) {
    return item ? item->inner_items + (item->type == TYPE_LIST ? item->length : 0) : 0;
}

/* Whoever stores an item other than by value_set_item calls this. A split value is no level of its own. */
static inline void value_note_item(Value *holder, const Value *item) {
    unsigned nesting = item->nesting + (holder->type == TYPE_LIST);
    if (nesting > holder->nesting && nesting <= UINT16_MAX) holder->nesting = (uint16_t)nesting;
    size_t weight = value_weight(item);
    if (holder->type == TYPE_LIST)
        holder->inner_items += weight;
    else if (weight > holder->inner_items)
        holder->inner_items = weight;
}

/* And this before an item of a list is replaced or changed. */
static inline void value_forget_item(Value *list, const Value *item) {
    size_t weight = value_weight(item);
    list->inner_items -= weight < list->inner_items ? weight : list->inner_items;
}

/* Whether the holder of a reference may change the value in place. Call it just before doing so. */
static inline bool value_claim(Value *value) {
    if (!value->heap || value->references != 1) return false;
    value_replace(&value->narrowed, NULL);
    return true;
}

/* For a target that the caller has just made. */
static inline void value_copy_attributes(Value *target, const Value *source) {
    if (target->type == TYPE_NULL || (!source->has_attributes && !target->has_attributes)) return;
    for (size_t i = 0; i < ATTRIBUTE_COUNT; i++)
        value_replace(&target->attributes[i],
                      source->attributes[i] ? value_retain(source->attributes[i]) : NULL);
    target->has_attributes = source->has_attributes;
}
