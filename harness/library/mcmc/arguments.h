/* What both the samplers and the diagnostics need of a call. */
#pragma once

#include "estimators/arena.h"
#include "harness/language/builtin.h"

/* Memory that lasts until the call returns, or is released to an earlier mark. */
Arena call_arena(Call *call);

/* Whether the argument is there and is not NULL. */
bool arg_present(const Call *call, size_t position);
/* One number strictly between 0 and 1. */
bool arg_share(Call *call, size_t position, double *share);

/* Whether a wide function must take this argument a lane at a time: it holds, at any depth, a data frame or
 * an item whose shape differs between lanes. */
bool arg_needs_single_lanes(const Call *call, size_t position);
