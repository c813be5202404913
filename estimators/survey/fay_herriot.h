/* The area-level model of Fay and Herriot (1979): y = x'beta + v + e, where the area effect v has variance A
 * and the sampling error e has the known variance psi. Rao and Molina (2015), chapter 6. */
#pragma once

#include "estimators/status.h"

#include <stddef.h>

typedef struct {
    const double *y, *psi; /* [areas] */
    const double *x;       /* [terms][areas], with its intercept */
    size_t areas, terms;
} AreaModel;

typedef enum {
    AREA_VARIANCE_REML,
    AREA_VARIANCE_MOMENT, /* Prasad and Rao (1990), from the ordinary residuals */
    AREA_VARIANCE_KNOWN
} AreaVarianceMethod;

/* The caller owns the arrays. */
typedef struct {
    double area_variance;                           /* A: read when it is known, and otherwise written */
    double *coefficients;                           /* [terms] */
    double *estimate, *mse, *synthetic, *shrinkage; /* [areas]; shrinkage is the weight of y, A / (A + psi) */
} AreaFit;

/* The MSE is g1 + g2, plus 2 g3 when A is estimated. */
Status fay_herriot_fit(const AreaModel *model, AreaVarianceMethod method, AreaFit *fit);
