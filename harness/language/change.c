#include "harness/language/change.h"

void value_set_item(Value *list, size_t i, Value *item) {
    value_forget_item(list, list->items[i]);
    value_note_item(list, item);
    value_replace(&list->items[i], value_retain(item));
}

void value_set_attribute(Value *value, Attribute attribute, Value *content) {
    if (value->type == TYPE_NULL) return;
    value_replace(&value->attributes[attribute],
                  content && content->type != TYPE_NULL ? value_retain(content) : NULL);
    value->has_attributes = false;
    for (size_t i = 0; i < ATTRIBUTE_COUNT; i++) value->has_attributes |= value->attributes[i] != NULL;
}

static void fill_row(Value *target, size_t i, double number) {
    double *row = target->numbers + i * target->width;
    for (size_t j = 0; j < target->width; j++) row[j] = number;
}

void value_copy_element(Value *target, size_t to, const Value *source, size_t from) {
    size_t width = target->width;
    if (target->type == TYPE_LIST)
        value_set_item(target, to, source->items[from]);
    else if (target->type == TYPE_STRING)
        target->strings[to] = source->strings[from];
    else if (source->width == 1)
        fill_row(target, to, source->numbers[from]);
    else
        memmove(target->numbers + to * width, source->numbers + from * width, width * sizeof(double));
}

void value_clear_element(Value *target, size_t i) {
    if (target->type == TYPE_LIST)
        value_set_item(target, i, value_null());
    else if (target->type == TYPE_STRING)
        target->strings[i] = NULL;
    else
        fill_row(target, i, number_na());
}
