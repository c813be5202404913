/* Between the items of a list and the arguments of a call. */
#pragma once

#include "harness/language/builtin.h"

/* The argument's name, or else the variable that it is; NULL with neither. */
const char *argument_label(const Argument *argument);
/* The items of a list as the arguments of a call, with `extra` places left after them. */
Argument *list_arguments(Call *call, const Value *list, bool named, size_t extra);
