/* Profile likelihood intervals for the coefficients of a generalised linear model. As in Venables and Ripley
 * (2002), Modern Applied Statistics with S, section 8.4, the signed root of the rise in deviance is found on
 * a grid and interpolated. The grid and the spline are those of R's confint, so the limits are too,
 * except that one whose signed root is off by 0.01 or more is found again by a direct search. */
#pragma once

#include "estimators/regression/glm.h"

typedef struct {
    size_t column;
    const double *estimate, *se, *deviance, *dispersion; /* [width], of the full fit */
    const double *eta;                                   /* its linear predictor */
    const double *reach;                                 /* [width]: the signed root at which the grid ends */
    double cutoff;                                       /* the signed root at the upper limit */
} GlmProfile;

/* Writes lower[width] and upper[width], with NaN for a limit that the profile does not reach. */
void glm_profile_interval(Lanes *lanes, const GlmModel *model, const GlmProfile *profile, double *lower,
                          double *upper);
