/* From one type of vector to another. */
#include "harness/language/format.h"
#include "harness/language/forms.h"

#include <math.h>

static const char *text_of(Call *call, const Value *value, size_t i) {
    char text[NUMBER_TEXT_SIZE];
    double number = value->numbers[i];
    if (isnan(number) && (value->type == TYPE_LOGICAL || value_is_factor(value) || number_is_na(number)))
        return NULL;
    if (value->type == TYPE_LOGICAL) return number != 0 ? "TRUE" : "FALSE";
    const Value *levels = value->attributes[ATTRIBUTE_LEVELS];
    if (levels) return number >= 1 && number <= levels->length ? levels->strings[(size_t)number - 1] : NULL;
    return machine_text(call->interpreter, format_number(text, number, 15));
}

static double number_of(Call *call, const char *text, Type type) {
    double number = number_na();
    if (!text) return number;
    if (type == TYPE_LOGICAL) {
        if (g_strv_contains((const char *const[]){"TRUE", "true", "True", "T", NULL}, text)) return 1;
        return g_strv_contains((const char *const[]){"FALSE", "false", "False", "F", NULL}, text) ? 0
                                                                                                  : number;
    }
    if (parse_number(text, &number)) return number;
    call_warn(call, call->lanes.active, "NAs introduced by coercion");
    return number_na();
}

static Value *between_numeric(Call *call, const Value *value, Type type) {
    Value *result = new_copy(call, value);
    result->type = type;
    for (size_t i = 0; type == TYPE_LOGICAL && i < value->length * value->width; i++)
        result->numbers[i] = isnan(value->numbers[i]) ? number_na() : value->numbers[i] != 0;
    return result;
}

static Value *from_list(Call *call, const Value *list, Type type) {
    Value *result =
        value_varies(list) ? new_wide(call, type, list->length) : new_vector(call, type, list->length);
    for (size_t i = 0; i < list->length; i++) {
        Value *item = list->items[i];
        if (item->type >= TYPE_LIST || item->length != 1 || item->width > result->width)
            return call_fail(call, "a list becomes a plain vector only when each item is a single value");
        item = call_coerce(call, item, type);
        if (!item) return NULL;
        value_copy_element(result, i, item, 0);
    }
    return result;
}

static Value *convert(Call *call, Value *value, Type type) {
    if (value->type == TYPE_LIST) return from_list(call, value, type);
    if (value_is_numeric(value) && type <= TYPE_NUMBER) return between_numeric(call, value, type);
    Value *result = new_vector(call, type, value->length);
    for (size_t i = 0; i < value->length; i++) {
        if (type == TYPE_LIST)
            value_set_item(result, i, call_element(call, value, i));
        else if (type == TYPE_STRING)
            result->strings[i] = text_of(call, value, i);
        else
            result->numbers[i] = number_of(call, value->strings[i], type);
    }
    return result;
}

Value *call_coerce(Call *call, Value *value, Type type) {
    if (value->type == type && !value_is_factor(value)) return value;
    if (value_is_function(value) && type == TYPE_LIST) {
        Value *list = new_vector(call, TYPE_LIST, 1);
        value_set_item(list, 0, value);
        return list;
    }
    if (!value_is_vector(value) || (type == TYPE_STRING && value->width > 1))
        return call_fail(call, "%s cannot become a vector of this type", value_describe(value));
    Value *result = convert(call, value, type);
    if (!result) return NULL;
    value_copy_attributes(result, value);
    if (value_is_factor(value) || value->type == TYPE_LIST || type == TYPE_LIST) {
        value_set_attribute(result, ATTRIBUTE_LEVELS, NULL);
        value_set_attribute(result, ATTRIBUTE_CLASS, NULL);
    }
    return result;
}
