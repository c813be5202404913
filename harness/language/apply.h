/* Calling functions in the active lanes. Arguments are borrowed; results follow evaluate.h. */
#pragma once

#include "harness/language/machine.h"

Value *value_apply(Interpreter *in, Value *callee, const Argument *arguments, size_t count);

/* `targets` gives each argument's parameter. */
Value *builtin_apply(Interpreter *in, const Signature *signature, const Argument *arguments, size_t count,
                     const int *targets);

/* Runs the body of a function, or top-level code, gathering the lanes that return early. */
Value *body_evaluate(Interpreter *in, const Node *body, Frame *frame);

/* Evaluates the children from `first` on, spreading "...". The values and the array go to the pool.
 * NULL when no lane is left. */
Argument *arguments_evaluate(Interpreter *in, const Node *call, size_t first, Frame *frame, size_t *count);

/* Makes `call` a call of width 1 that stands for all active lanes. */
void call_begin(Call *call, Interpreter *in, const Signature *signature);
