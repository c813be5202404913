#include "harness/library/values/missing.h"

#include <math.h>

bool element_missing(const Value *x, size_t i) {
    if (value_is_numeric(x)) return isnan(x->numbers[i]);
    if (x->type == TYPE_STRING) return !x->strings[i];
    const Value *item = x->items[i];
    return item->type < TYPE_LIST && item->length == 1 && element_missing(item, 0);
}

bool any_lane_missing(const Call *call, const Value *x) {
    if (!value_is_numeric(x)) return false;
    /* The maximum is NaN if any element is. */
    double largest[LANES_MAX];
    LaneMask missing;
    call->lanes.kernels->max(largest, x->numbers, x->length, x->width);
    call->lanes.kernels->truth(largest, x->width, &missing);
    return x->width == 1 ? missing : missing & call->lanes.active;
}

bool batch_has_missing(const Call *call, const Value *x) {
    return call->lanes.width > 1 && any_lane_missing(call, x);
}

Value *nan_as_na(Call *call, Value *x) {
    if (x->type != TYPE_NUMBER || value_is_factor(x) || !any_lane_missing(call, x)) return x;
    x = new_copy(call, x);
    for (size_t i = 0; i < x->length * x->width; i++)
        if (isnan(x->numbers[i])) x->numbers[i] = number_na();
    return x;
}
