/* An argument of the samplers and of the diagnostics that cannot be read across lanes. */
#pragma once

#include "harness/language/builtin.h"

/* Whether a wide function must take this argument a lane at a time: it holds, at any depth, a data frame or
 * an item whose shape differs between lanes. */
bool arg_needs_single_lanes(const Call *call, size_t position);
