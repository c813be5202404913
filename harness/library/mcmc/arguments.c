#include "harness/library/mcmc/arguments.h"

static bool is_uneven(const Value *value) {
    for (size_t i = 0; value->type == TYPE_LIST && i < value->length; i++)
        if (is_uneven(value->items[i])) return true;
    return value->type == TYPE_SPLIT || value_is_frame(value);
}

bool arg_needs_single_lanes(const Call *call, size_t position) {
    return call->lanes.width > 1 && call->args[position] && is_uneven(call->args[position]);
}
