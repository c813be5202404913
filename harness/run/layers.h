/* Evaluating the code of curves and of an illustration's layers, in whatever scope is open. A failure is an
 * error that points into the study file. */
#pragma once

#include "harness/study/session.h"
#include "reports/data/series.h"

/* Runs code at top level; NULL with an error. */
Value *layer_run(Session *session, const cJSON *node, GError **error);

/* The code's value at each of `x`, which `variable` holds: all at once or, if that fails, one at a time.
 * `factor` (or NULL) names a second variable to set, and then they always go one at a time. Gives an array of
 * doubles, which is empty where the code gives NULL. */
GArray *layer_curve(Session *session, const cJSON *node, const char *variable, const char *factor,
                    const GArray *x, GError **error);

/* Adds a layer's series to the list, each placed like `model`. A curve or contour is evaluated over the grids
 * `x` and `y`, which the other layers ignore. */
bool layer_evaluate(Session *session, const cJSON *layer, const Series *model, GArray *x, GArray *y,
                    GArray *list, GError **error);
