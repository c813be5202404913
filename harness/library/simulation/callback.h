/* Calling the user's function from an estimator. */
#pragma once

#include "harness/language/builtin.h"

/* The arguments of one call of the user's function: `leading` to be filled in, then the call's dots. */
typedef struct {
    Call *call;
    Value *function;
    const char *role; /* what messages call it */
    Argument *arguments;
    size_t count;
} Callback;

/* For the function at `position`. Fails the call and gives false unless it is one. */
bool callback_init(Callback *callback, Call *call, size_t position, size_t leading, const char *role);
Value *callback_apply(const Callback *callback);
/* Writes the function's `length` numbers to result[length][width]. */
void callback_numbers(const Callback *callback, Lanes *lanes, double *result, size_t length);
