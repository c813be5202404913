#include "estimators/generation/workspace.h"

#include "estimators/shown.h"

#include <math.h>

bool bulk_log_density(Workspace work, BulkFunction function, const char *name, const double *x, size_t count,
                      double *result) {
    if (!bulk_evaluate(function, x, count, result)) return false;
    for (size_t i = 0; i < count; i++)
        if (!(result[i] < INFINITY))
            return WORKSPACE_FAIL(work, "'%s' is missing or +Inf at %s; outside its support it must be -Inf",
                                  name, SHOWN(x[i]));
    return true;
}

bool log_density_exceeds(double value, double bound) {
    return value > bound && value - bound > 1e-7 + 1e-12 * fabs(value);
}
