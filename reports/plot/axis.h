/* The ranges and ticks of axes. */
#pragma once

#include "reports/plot/plot.h"

/* Gives every axis a range that shows the marks of all the panels in its group. */
void plot_set_ranges(Plot *plot);

/* The ticks for an axis of this length, as a new array of Tick. */
GArray *axis_choose_ticks(const Axis *given, double length, bool horizontal);

/* Where a number falls on the axis: 0 at `low` and 1 at `high`. */
double axis_share(const Axis *axis, double number);

/* The first of 1, 2, 5, 10, 20 and so on, at any power of ten, that is at least `least`. */
double round_step(double least);
