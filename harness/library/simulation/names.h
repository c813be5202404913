/* For arguments that are paired by position, though both may have names. */
#pragma once

#include "harness/language/builtin.h"

/* Fails the call, and gives false, if `names` are the `expected` ones in another order. Either may be NULL.
 * The message calls them the names of `what` and of `other`. */
bool require_same_order(Call *call, const Value *names, const char *what, const Value *expected,
                        const char *other);
