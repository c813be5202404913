#pragma once

#include "harness/language/machine.h"

/* The active lanes in which a condition is true. A lane with a missing one goes to `missing` or, without
 * that, fails, as does a lane whose condition is not a single value. Takes the reference, which may be null.
 */
LaneMask condition_lanes(Interpreter *in, Value *condition, const char *construct, LaneMask *missing);

/* Those of `lanes` in which some element of the test is `wanted`; all, for a test that is not numbers. */
LaneMask lanes_choosing(const Kernels *kernels, const Value *test, LaneMask lanes, bool wanted);

/* One logical in the active lanes. */
Value *logical_from_lanes(Interpreter *in, LaneMask truth, LaneMask missing);
