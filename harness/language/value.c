#include "harness/language/value.h"

#include <glib.h>
#include <math.h>

Value *value_null(void) {
    static double nothing;
    static Value null = {.type = TYPE_NULL, .width = 1, .numbers = &nothing};
    return &null;
}

bool value_inherits(const Value *value, const char *class_name) {
    const Value *classes = value->attributes[ATTRIBUTE_CLASS];
    for (size_t i = 0; classes && i < classes->length; i++)
        if (g_strcmp0(classes->strings[i], class_name) == 0) return true;
    return false;
}

bool value_is_frame(const Value *value) {
    return value->type == TYPE_LIST && value_inherits(value, "data.frame");
}

size_t value_frame_rows(const Value *frame) {
    return frame->length ? value_rows(frame->items[0]) : 0;
}

const char *value_describe(const Value *value) {
    if (value_is_factor(value)) return "a factor";
    if (value_is_frame(value)) return "a data frame";
    if (value_inherits(value, "formula")) return "a formula";
    if (value_is_matrix(value)) return "a matrix";
    switch (value->type) {
    case TYPE_NULL: return "NULL";
    case TYPE_LOGICAL: return value->length == 1 ? "a logical value" : "a logical vector";
    case TYPE_NUMBER: return value->length == 1 ? "a number" : "a numeric vector";
    case TYPE_STRING: return "text";
    case TYPE_LIST: return "a list";
    case TYPE_SPLIT: return "a value that differs between replicates";
    default: return "a function";
    }
}

Value *value_names(const Value *value) {
    const Value *dimnames = value->attributes[ATTRIBUTE_DIMNAMES];
    if (dimnames && dimnames->length == 1 && dimnames->items[0]->type == TYPE_STRING)
        return dimnames->items[0];
    return value->attributes[ATTRIBUTE_NAMES];
}

Value *value_labels(const Value *value, size_t dimension) {
    const Value *dimnames = value->attributes[ATTRIBUTE_DIMNAMES];
    if (!dimnames || dimension >= dimnames->length) return NULL;
    return dimnames->items[dimension]->length ? dimnames->items[dimension] : NULL;
}

const char *value_name(const Value *value, size_t i) {
    const Value *names = value_names(value);
    return names && names->strings[i] ? names->strings[i] : "";
}

Value *value_field(const Value *list, const char *name) {
    const Value *names = list->type == TYPE_LIST ? value_names(list) : NULL;
    for (size_t i = 0; names && i < list->length; i++) {
        const char *candidate = names->strings[i];
        if (candidate && candidate[0] == name[0] && strcmp(candidate, name) == 0) return list->items[i];
    }
    return NULL;
}

bool value_holds_split(const Value *value) {
    for (size_t i = 0; value->type == TYPE_LIST && i < value->length; i++)
        if (value_holds_split(value->items[i])) return true;
    return value->type == TYPE_SPLIT;
}

bool value_varies(const Value *value) {
    if (value->type != TYPE_LIST) return value->width > 1 || value->type == TYPE_SPLIT;
    for (size_t i = 0; i < value->length; i++)
        if (value_varies(value->items[i])) return true;
    return false;
}

static bool elements_identical(const Value *a, const Value *b, size_t i) {
    if (a->type == TYPE_STRING) return g_strcmp0(a->strings[i], b->strings[i]) == 0;
    if (a->type == TYPE_LIST) return value_identical(a->items[i], b->items[i]);
    double x = a->numbers[i], y = b->numbers[i];
    return x == y || (isnan(x) && isnan(y) && number_is_na(x) == number_is_na(y));
}

bool value_same_attributes(const Value *a, const Value *b) {
    if (!a->has_attributes && !b->has_attributes) return true;
    for (size_t i = 0; i < ATTRIBUTE_COUNT; i++) {
        const Value *x = a->attributes[i], *y = b->attributes[i];
        if (x != y && !(x && y && value_identical(x, y))) return false;
    }
    return true;
}

bool value_identical(const Value *a, const Value *b) {
    if (a == b) return true;
    if (a->type != b->type || a->length != b->length || !value_same_attributes(a, b)) return false;
    if (a->type == TYPE_CLOSURE) return a->function == b->function && a->frame == b->frame;
    if (!value_is_vector(a)) return false;
    for (size_t i = 0; i < a->length; i++)
        if (!elements_identical(a, b, i)) return false;
    return true;
}
