/* The one adapter between batches and builtins: it calls a builtin once for all lanes where it can, and
 * otherwise once a lane. */
#pragma once

#include "harness/language/machine.h"

/* `targets` gives each argument's parameter. Arguments are borrowed; the result follows evaluate.h. With
 * `written`, the node of the call, an argument that has no other reference may be overwritten. */
Value *builtin_apply(Interpreter *in, const Signature *signature, const Argument *arguments, size_t count,
                     const int *targets, const Node *written);

/* Makes `call` a call of width 1 that stands for all active lanes. */
void call_begin(Call *call, Interpreter *in, const Signature *signature);
