#include "harness/library/simulation/callback.h"

bool callback_init(Callback *callback, Call *call, size_t position, size_t leading, const char *role) {
    Value *function = arg_function(call, position);
    if (!function) return false;
    const size_t count = leading + call->dot_count;
    Argument *arguments = call_scratch(call, count, sizeof *arguments);
    for (size_t i = 0; i < count; i++) arguments[i] = i < leading ? (Argument){0} : call->dots[i - leading];
    *callback = (Callback){call, function, role, arguments, count};
    return true;
}

Value *callback_apply(const Callback *callback) {
    return call_apply(callback->call, callback->function, callback->arguments, callback->count);
}

void callback_numbers(const Callback *callback, Lanes *lanes, double *result, size_t length) {
    call_apply_numeric(callback->call, lanes, callback->function, callback->arguments, callback->count,
                       callback->role, result, length);
}
