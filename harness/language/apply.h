/* Calling functions in the active lanes. Arguments are borrowed; results follow evaluate.h. */
#pragma once

#include "harness/language/machine.h"

Value *value_apply(Interpreter *in, Value *callee, const Argument *arguments, size_t count);

/* The steps of value_apply, for a caller that knows more. */

/* Lanes that hold the same function call it together. Activates the next such group, taking it from `rest`.
 */
Value *callee_next(Interpreter *in, const Value *functions, LaneMask *rest);
/* Gives each argument's parameter in `targets`, or fails the lanes. */
bool callee_match(Interpreter *in, const Value *callee, const Argument *arguments, size_t count,
                  int *targets);
/* `promises` may be NULL. */
Value *closure_apply(Interpreter *in, const Value *closure, const Argument *arguments, size_t count,
                     const int *targets, const Promises *promises);

/* Runs the body of a function, or top-level code, gathering the lanes that return early. */
Value *body_evaluate(Interpreter *in, const Node *body, Frame *frame);
