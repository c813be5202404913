/* Slice sampling, one coordinate at a time (Neal 2003). The shape is diagonal and holds the widths. */
#pragma once

#include "estimators/mcmc/chain.h"
#include "estimators/mcmc/shape.h"

/* Steps out to an interval of at most `max_widths` widths, and shrinks it until a draw lies in the slice. */
MarkovKernel *slice_new(Arena arena, const Lanes *lanes, Shape widths, size_t max_widths);

/* Draws one slice for the sweep. Each coordinate takes a uniform step of up to a width either way, which is
 * rejected if it leaves the slice. */
MarkovKernel *metropolised_slice_new(Arena arena, const Lanes *lanes, Shape widths);
