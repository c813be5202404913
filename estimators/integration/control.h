/* Control variates with coefficients fitted by least squares (Glasserman 2004, section 4.1). */
#pragma once

#include "estimators/status.h"

#include <stddef.h>

typedef struct {
    double estimate, se, df;
    double reduction; /* the variance of the values divided by that of the residuals */
} ControlledMean;

/* The mean of values[count], given controls[columns][count] with known means[columns].
 * Writes a coefficient for each control. */
Status control_variates(const double *values, const double *controls, const double *means, size_t count,
                        size_t columns, double *coefficients, ControlledMean *result);
