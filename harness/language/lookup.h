/* Reading variables, and the parameters whose values wait to be evaluated. */
#pragma once

#include "harness/language/frame.h"

/* The value of a name, looking from `address` outwards. With `callable`, only a function will do. */
Value *variable_read(Interpreter *in, const Node *name, Frame *frame, Address address, bool callable);
