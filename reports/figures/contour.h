/* Contour lines of a function on a grid. */
#pragma once

#include "reports/data/series.h"
#include "reports/plot/plot.h"

/* Adds to a MARK_SEGMENTS the contours of the series' z, at evenly spaced levels. */
void mark_add_contours(Mark *mark, const Series *grid);
