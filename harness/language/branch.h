#pragma once

#include "harness/language/machine.h"

/* The active lanes in which a condition is true. A lane with a missing one goes to `missing` or, without
 * that, fails, as does a lane whose condition is not a single value. Takes the reference, which may be null.
 */
LaneMask condition_lanes(Interpreter *in, Value *condition, const char *construct, LaneMask *missing);
