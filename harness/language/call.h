/* Calls as they are written: finding the callee and evaluating its arguments, for apply.h. */
#pragma once

#include "harness/language/machine.h"

/* Evaluates the children from `first` on, spreading "...". The values and the array go to the pool.
 * NULL when no lane is left. */
Argument *arguments_evaluate(Interpreter *in, const Node *call, size_t first, Frame *frame, size_t *count);
