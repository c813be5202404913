/* Adaptive Gauss-Kronrod quadrature with extrapolation: QUADPACK's QAGS and QAGI, through GSL.
 * Piessens, de Doncker-Kapenga, Ueberhuber and Kahaner (1983), QUADPACK.
 * The program must have called gsl_set_error_handler_off(). */
#pragma once

#include "estimators/simd/lanes.h"
#include "estimators/status.h"

typedef struct {
    double absolute, relative; /* either tolerance is enough */
    size_t subdivisions;       /* at most */
} QuadratureOptions;

typedef struct {
    double value, error;
    size_t subdivisions;
    Status status; /* why the tolerance was not met */
} QuadratureResult;

/* Integrates from lower[width] to upper[width], which may be infinite, into integrals[width]. The function
 * takes any number of points a lane and gives as many values. A value that is not finite fails the lane. */
void quadrature(Lanes *lanes, LaneFunction function, const double *lower, const double *upper,
                QuadratureOptions options, QuadratureResult *integrals);
