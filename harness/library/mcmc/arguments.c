#include "harness/library/mcmc/arguments.h"

static void *allocate(void *call, size_t bytes) {
    return call_scratch(call, bytes, 1);
}

Arena call_arena(Call *call) {
    return (Arena){allocate, call};
}

bool arg_present(const Call *call, size_t position) {
    return call->args[position] && call->args[position]->type != TYPE_NULL;
}

bool arg_share(Call *call, size_t position, double *share) {
    if (!arg_number(call, position, share)) return false;
    return (*share > 0 && *share < 1) ||
           call_fail(call, "%s must lie between 0 and 1", arg_name(call, position));
}

static bool is_uneven(const Value *value) {
    for (size_t i = 0; value->type == TYPE_LIST && i < value->length; i++)
        if (is_uneven(value->items[i])) return true;
    return value->type == TYPE_SPLIT || value_inherits(value, "data.frame");
}

bool arg_needs_single_lanes(const Call *call, size_t position) {
    return call->lanes.width > 1 && call->args[position] && is_uneven(call->args[position]);
}
