/* The size and shape of a normal step: a lower triangular L for each lane, so that L z has covariance L L'.
 */
#pragma once

#include "estimators/arena.h"
#include "estimators/mcmc/rows.h"

typedef struct {
    size_t dimension;
    bool diagonal;
    double *factor; /* [dimension][width] when diagonal, else [row][column][width] */
} Shape;

/* From standard deviations sd[count][width], where count is 1 or the dimension. Here and below a lane with
 * an unusable value fails, with a message that calls it `name`. */
Shape shape_from_sd(Arena arena, Lanes *lanes, size_t dimension, const double *sd, size_t count,
                    const char *name);
Shape shape_from_covariance(Arena arena, Lanes *lanes, size_t dimension, const double *covariance,
                            const char *name);
/* The shape whose covariance is the inverse of this one's. */
Shape shape_inverse(Arena arena, Lanes *lanes, const Shape *shape, const char *name);
/* A copy that is stored in full. */
Shape shape_full(Arena arena, const Lanes *lanes, const Shape *shape);

/* result = base + L z, and result = L' z. The result may be the base, but not z. */
void shape_step(const Shape *shape, const Lanes *lanes, double *result, const double *base, const double *z);
void shape_transposed(const Shape *shape, const Lanes *lanes, double *result, const double *z);
/* Replaces x by the solution z of L z = x. */
void shape_solve(const Shape *shape, const Lanes *lanes, double *x);

/* The row of lanes that holds L[i, j]. A diagonal shape has those with i = j only. */
static inline double *shape_element(const Shape *shape, const Lanes *lanes, size_t i, size_t j) {
    return shape->factor + (shape->diagonal ? i : i * shape->dimension + j) * lanes->width;
}
