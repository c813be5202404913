/* Lists as arguments, and arguments as lists. */
#pragma once

#include "harness/language/builtin.h"

/* The argument's name, or else the variable that it is; NULL with neither. */
const char *argument_label(const Argument *argument);
/* Fails the call if one of its dots has any of these names, which NULL ends. They are options of R's
 * function, and would otherwise be taken for data. */
bool dots_lack_options(Call *call, const char *const *options);
#define DOTS_LACK(call, ...) dots_lack_options(call, (const char *const[]){__VA_ARGS__, NULL})
/* The items of a list as the arguments of a call, with `extra` places left after them. */
Argument *list_arguments(Call *call, const Value *list, bool named, size_t extra);
/* Whether a wide function must take this argument a lane at a time: it holds, at any depth, a data frame or
 * an item whose shape differs between lanes. */
bool arg_needs_single_lanes(const Call *call, size_t position);
