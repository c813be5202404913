/* A builtin making values. Each goes to the pool, which the adapter empties after the call. */
#include "harness/language/forms.h"
#include "harness/language/syntax.h"

static Value *make(Call *call, Type type, size_t length, size_t width) {
    Interpreter *in = call->interpreter;
    return type == TYPE_NULL ? value_null() : pool_keep(in, value_new(&in->heap, type, length, width));
}

Value *new_vector(Call *call, Type type, size_t length) {
    return make(call, type, length, 1);
}

Value *new_wide(Call *call, Type type, size_t length) {
    return make(call, type, length, type == TYPE_NUMBER || type == TYPE_LOGICAL ? call->lanes.width : 1);
}

Value *new_storage(Call *call, Type type, size_t length, bool wide) {
    return wide ? new_wide(call, type, length) : new_vector(call, type, length);
}

Value *new_overwriting(Call *call, Value *x) {
    if (call->written && x->type == TYPE_NUMBER && !x->has_attributes && value_claim(x)) return x;
    return make(call, TYPE_NUMBER, x->length, x->width);
}

/* As in R, $ takes the start of a name too. */
bool call_wants(const Call *call, const char *field) {
    return !call->written || !call->written->field || g_str_has_prefix(field, call->written->field);
}

Value *new_matrix(Call *call, size_t rows, size_t columns) {
    Value *matrix = new_wide(call, TYPE_NUMBER, rows * columns);
    set_dim(call, matrix, rows, columns);
    return matrix;
}

Value *new_number(Call *call, double number) {
    return pool_keep(call->interpreter, value_new_number(&call->interpreter->heap, TYPE_NUMBER, number));
}

Value *new_numbers(Call *call, const double *numbers, size_t length) {
    Value *value = new_wide(call, TYPE_NUMBER, length);
    if (length) memcpy(value->numbers, numbers, length * value->width * sizeof(double));
    return value;
}

Value *new_labelled(Call *call, const double *numbers, size_t length, Value *names) {
    Value *value = new_numbers(call, numbers, length);
    value_set_attribute(value, ATTRIBUTE_NAMES, names);
    return value;
}

Value *new_filled(Call *call, size_t length, double number, Value *names) {
    Value *value = new_wide(call, TYPE_NUMBER, length);
    for (size_t k = 0; k < length * value->width; k++) value->numbers[k] = number;
    value_set_attribute(value, ATTRIBUTE_NAMES, names);
    return value;
}

Value *new_logical(Call *call, bool truth) {
    return pool_keep(call->interpreter, value_new_number(&call->interpreter->heap, TYPE_LOGICAL, truth));
}

Value *new_string(Call *call, const char *text) {
    Value *value = new_vector(call, TYPE_STRING, 1);
    value->strings[0] = text;
    return value;
}

Value *new_strings(Call *call, const char *const *strings, size_t count) {
    Value *result = new_vector(call, TYPE_STRING, count);
    for (size_t i = 0; i < count; i++) result->strings[i] = strings[i];
    return result;
}

Value *new_copy(Call *call, const Value *value) {
    if (value->type == TYPE_NULL || value_is_function(value)) return (Value *)value;
    return pool_keep(call->interpreter, value_copy(&call->interpreter->heap, value));
}

Value *new_selection(Call *call, const Value *value, const size_t *positions, size_t count) {
    Value *result = make(call, value->type, count, value->width), *names = value_names(value);
    if (value->type == TYPE_NULL) return result;
    bool plain = value->width == 1 && value_is_numeric(value);
    for (size_t i = 0; i < count; i++) {
        if (positions[i] >= value->length)
            value_clear_element(result, i);
        else if (plain)
            result->numbers[i] = value->numbers[positions[i]];
        else
            value_copy_element(result, i, value, positions[i]);
    }
    if (names) value_set_attribute(result, ATTRIBUTE_NAMES, new_selection(call, names, positions, count));
    if (value_is_factor(value)) {
        value_set_attribute(result, ATTRIBUTE_LEVELS, value->attributes[ATTRIBUTE_LEVELS]);
        value_set_attribute(result, ATTRIBUTE_CLASS, value->attributes[ATTRIBUTE_CLASS]);
    }
    return result;
}

Value *new_fields(Call *call, const Field *fields, size_t count) {
    Value *list = new_vector(call, TYPE_LIST, count), *names = new_vector(call, TYPE_STRING, count);
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        if (!fields[i].value) continue;
        names->strings[length] = fields[i].name;
        value_set_item(list, length++, fields[i].value);
    }
    list->length = names->length = length;
    value_set_attribute(list, ATTRIBUTE_NAMES, names);
    return list;
}

void set_dim(Call *call, Value *value, size_t rows, size_t columns) {
    Value *dim = new_vector(call, TYPE_NUMBER, 2);
    dim->numbers[0] = (double)rows;
    dim->numbers[1] = (double)columns;
    value_set_attribute(value, ATTRIBUTE_DIM, dim);
}

void set_dimnames(Call *call, Value *matrix, Value *row_names, Value *column_names) {
    Value *dimnames = new_vector(call, TYPE_LIST, 2);
    if (row_names && row_names->length) value_set_item(dimnames, 0, row_names);
    if (column_names && column_names->length) value_set_item(dimnames, 1, column_names);
    bool any = dimnames->items[0]->length || dimnames->items[1]->length;
    value_set_attribute(matrix, ATTRIBUTE_DIMNAMES, any ? dimnames : NULL);
}

void set_class(Call *call, Value *value, const char *class_name) {
    value_set_attribute(value, ATTRIBUTE_CLASS, class_name ? new_string(call, class_name) : NULL);
}

const char *call_text(Call *call, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return machine_text(call->interpreter, text);
}

void *call_scratch(Call *call, size_t count, size_t size) {
    return pool_scratch(call->interpreter, count * size);
}

static void *allocate(void *call, size_t bytes) {
    return call_scratch(call, bytes, 1);
}

Arena call_arena(Call *call) {
    return (Arena){allocate, call};
}

Value *call_widen(Call *call, Value *value) {
    if (value->width >= call->lanes.width || !value_is_numeric(value)) return value;
    return pool_keep(call->interpreter, value_widen(call->interpreter, value));
}

Value *call_element(Call *call, Value *value, size_t i) {
    if (value->type == TYPE_LIST) return value->items[i];
    Value *element = new_selection(call, value, &i, 1);
    value_set_attribute(element, ATTRIBUTE_NAMES, NULL);
    return element;
}

size_t call_mark(const Call *call) {
    return call->interpreter->pool_count;
}

void call_release(Call *call, size_t mark) {
    pool_release(call->interpreter, mark);
}
