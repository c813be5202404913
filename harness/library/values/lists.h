/* Lists as arguments, and arguments as lists. */
#pragma once

#include "harness/language/builtin.h"

/* The argument's name, or else the variable that it is; NULL with neither. */
const char *argument_label(const Argument *argument);
/* The items of a list as the arguments of a call, with `extra` places left after them. */
Argument *list_arguments(Call *call, const Value *list, bool named, size_t extra);
/* Whether a wide function must take this argument a lane at a time: it holds, at any depth, a data frame or
 * an item whose shape differs between lanes. */
bool arg_needs_single_lanes(const Call *call, size_t position);
