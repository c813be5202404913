/* What the figures of measures share. Each shows results with their Monte Carlo intervals. */
#pragma once

#include "reports/figures/scene.h"

const Result *selection_result(const Selection *selection, size_t item);
/* Says in the caption how the intervals are shown, and how many results could not be. */
void scene_note_results(Scene *scene, const Selection *selection, const char *shown_as);
/* A solid pen of the same colour. */
Pen pen_thinner(Pen pen, double width, double opacity);
/* On a log axis an interval that nearly reaches zero would flatten all else. */
Reach interval_reach(const Axis *axis);
