#include "harness/library/simulation/units.h"

static size_t count_variables(const Value *data) {
    return data->type == TYPE_LIST ? data->length : 1;
}

static const Value *variable_of(const Value *data, size_t k) {
    return data->type == TYPE_LIST ? data->items[k] : data;
}

size_t units_count(const Value *data) {
    return count_variables(data) ? value_rows(variable_of(data, 0)) : 0;
}

bool units_need_one_lane(const Value *data) {
    for (size_t k = 0; k < count_variables(data); k++)
        if (!value_is_numeric(variable_of(data, k))) return true;
    return false;
}

bool units_check(Call *call, const Value *data) {
    const char *mistake = NULL;
    for (size_t k = 0; k < count_variables(data) && !mistake; k++) {
        const Value *variable = variable_of(data, k), *dim = variable->attributes[ATTRIBUTE_DIM];
        if ((!value_is_numeric(variable) && variable->type != TYPE_STRING) || (dim && dim->length > 2))
            mistake = "the data must be a vector, a matrix or a data frame";
        else if (value_rows(variable) != units_count(data))
            mistake = "the columns of the data differ in length";
    }
    if (!mistake && units_count(data) < 2) mistake = "there must be at least two observations to resample";
    if (mistake) call_fail(call, "%s", mistake);
    return !mistake;
}

static bool same_element(const Value *variable, size_t a, size_t b, size_t lane) {
    if (variable->type != TYPE_STRING)
        return value_number(variable, a, lane) == value_number(variable, b, lane);
    return variable->strings[a] && variable->strings[b] &&
           !strcmp(variable->strings[a], variable->strings[b]);
}

bool units_constant(const Value *data, size_t lane) {
    const size_t units = units_count(data);
    for (size_t k = 0; k < count_variables(data); k++)
        for (size_t i = 0; i < variable_of(data, k)->length; i++)
            if (!same_element(variable_of(data, k), i, i - i % units, lane)) return false;
    return true;
}

static Value *gather_variable(Call *call, const Value *variable, const uint32_t *index, size_t count) {
    const size_t rows = value_rows(variable), columns = value_columns(variable), width = call->lanes.width;
    const bool text = variable->type == TYPE_STRING;
    Value *result = (text ? new_vector : new_wide)(call, variable->type, count * columns);
    for (size_t k = 0; k < columns; k++) {
        if (text)
            for (size_t i = 0; i < count; i++)
                result->strings[k * count + i] = variable->strings[k * rows + index[i]];
        else
            call->lanes.kernels->gather(result->numbers + k * count * width,
                                        variable->numbers + k * rows * variable->width, variable->width,
                                        index, count, width);
    }
    if (value_is_matrix(variable)) {
        set_dim(call, result, count, columns);
        if (value_labels(variable, 1)) set_dimnames(call, result, NULL, value_labels(variable, 1));
    } else if (value_is_factor(variable)) {
        value_set_attribute(result, ATTRIBUTE_LEVELS, variable->attributes[ATTRIBUTE_LEVELS]);
        value_set_attribute(result, ATTRIBUTE_CLASS, variable->attributes[ATTRIBUTE_CLASS]);
    }
    return result;
}

Value *units_gather(Call *call, const Value *data, const uint32_t *index, size_t count) {
    if (data->type != TYPE_LIST) return gather_variable(call, data, index, count);
    Value *result = new_vector(call, TYPE_LIST, data->length);
    for (size_t k = 0; k < data->length; k++)
        value_set_item(result, k, gather_variable(call, data->items[k], index, count));
    value_set_attribute(result, ATTRIBUTE_NAMES, data->attributes[ATTRIBUTE_NAMES]);
    value_set_attribute(result, ATTRIBUTE_CLASS, data->attributes[ATTRIBUTE_CLASS]);
    return result;
}
