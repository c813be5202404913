/* Changing a value, which must be one that the caller has just made. These take their own references. */
#pragma once

#include "harness/language/heap.h"

void value_set_item(Value *list, size_t i, Value *item);
void value_set_attribute(Value *value, Attribute attribute, Value *content); /* NULL or R's NULL removes it */
/* Copies element `from` to element `to` of a vector of the same storage; a uniform source fills all lanes. */
void value_copy_element(Value *target, size_t to, const Value *source, size_t from);
/* Makes element i NA, or NULL in a list. */
void value_clear_element(Value *target, size_t i);
