/* Low-discrepancy points in the unit cube, and how evenly any points fill it. */
#pragma once

#include "estimators/random/stream.h"
#include "estimators/status.h"

typedef enum { POINTS_SOBOL, POINTS_HALTON } PointKind;

typedef struct {
    PointKind kind;
    size_t count, dimension;
    double *points; /* [dimension][count], owned by the caller */
} PointSet;

/* Fills in the first points of the sequence, from the origin on. The Sobol points are those of Bratley and
 * Fox (1988), in Gray-code order. */
Status points_fill(const PointSet *set);

/* Writes a randomised copy of filled points to result[dimension][count][width]. Each point is then uniform,
 * and strictly inside the cube. Sobol points get the linear scramble of Matousek (1998) and a digital shift,
 * which keep them a net; Halton points get the shift modulo 1 of Cranley and Patterson (1976). */
void points_randomise(const Lanes *lanes, const PointSet *set, double *result);

typedef enum { DISCREPANCY_L2_STAR, DISCREPANCY_CENTRED, DISCREPANCY_STAR } DiscrepancyType;

/* Of points[dimension][count]. The star discrepancy needs one or two dimensions. */
Status points_discrepancy(const double *points, size_t count, size_t dimension, DiscrepancyType type,
                          double *discrepancy);
