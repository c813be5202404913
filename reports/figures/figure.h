/* From an entry of `figures` to a plot. */
#pragma once

#include "reports/figures/scene.h"

/* These two serve tables too. Its `title`, or else one that says what it shows. Free it with g_free. */
char *figure_title(const cJSON *spec, const Space *space);
/* Its `name`, or else one made from its type and what it shows. Free it with g_free. */
char *figure_stem(const cJSON *spec);

/* NULL, with a problem to free, when there is nothing to draw. `style` overrides the spec's unless NULL. */
Plot *figure_plot(ReportRun *run, const cJSON *spec, size_t index, const char *style, char **problem);
/* Where its `curve` or `quantile` must be evaluated: an array of CurveRequest. */
GArray *figure_curve_requests(ReportRun *run, const cJSON *spec);
