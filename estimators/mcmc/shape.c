#include "estimators/mcmc/shape.h"

#include "estimators/regression/matrix.h"

#include <float.h>

static Shape shape_new(Arena arena, const Lanes *lanes, size_t dimension, bool diagonal) {
    size_t rows = diagonal ? dimension : dimension * dimension;
    return (Shape){dimension, diagonal, arena_numbers(arena, rows * lanes->width)};
}

Shape shape_from_sd(Arena arena, Lanes *lanes, size_t dimension, const double *sd, size_t count,
                    const char *name) {
    Shape shape = shape_new(arena, lanes, dimension, true);
    for (size_t i = 0; i < dimension; i++) {
        const double *row = sd + (i % count) * lanes->width;
        lanes_fail(lanes, ~(row_above(lanes, row, 0) & row_below(lanes, row, INFINITY)),
                   "%s must be positive and finite", name);
        rows_copy(lanes, shape_element(&shape, lanes, i, i), row, 1);
    }
    return shape;
}

/* Allows for the rounding in a matrix that was found by inversion. */
static bool is_symmetric(const Lanes *lanes, size_t lane, size_t d, const double *matrix) {
    for (size_t j = 0; j < d; j++)
        for (size_t i = j; i < d; i++) {
            double gap = matrix[rows_at(lanes, j * d + i, lane)] - matrix[rows_at(lanes, i * d + j, lane)];
            double size = matrix[rows_at(lanes, i * d + i, lane)] * matrix[rows_at(lanes, j * d + j, lane)];
            if (!(fabs(gap) <= 1e-6 * sqrt(fabs(size)))) return false;
        }
    return true;
}

Shape shape_from_covariance(Arena arena, Lanes *lanes, size_t dimension, const double *covariance,
                            const char *name) {
    FOR_EACH_LANE (lane, lanes->active)
        if (!is_symmetric(lanes, lane, dimension, covariance))
            lanes_fail(lanes, lane_bit(lane), "%s must be a symmetric matrix of finite numbers", name);
    /* The upper triangle by column is L by row. */
    Shape shape = shape_new(arena, lanes, dimension, false);
    rows_copy(lanes, shape.factor, covariance, dimension * dimension);
    matrix_cholesky(shape.factor, dimension, lanes->width);
    /* A pivot that is only rounding error would confine the chain to a plane. */
    for (size_t i = 0; i < dimension; i++) {
        Row pivot, noise;
        const double *root = shape_element(&shape, lanes, i, i);
        rows_combine(lanes, BINARY_MULTIPLY, pivot, root, root, 1);
        rows_scale(lanes, noise, covariance + (i * dimension + i) * lanes->width,
                   4 * DBL_EPSILON * (double)dimension, 1);
        lanes_fail(lanes, ~(row_less(lanes, noise, 1, pivot, 1) & row_above(lanes, pivot, 0)),
                   "%s must be a positive definite matrix", name);
    }
    return shape;
}

Shape shape_inverse(Arena arena, Lanes *lanes, const Shape *shape, const char *name) {
    size_t dimension = shape->dimension;
    Shape inverse = shape_new(arena, lanes, dimension, shape->diagonal);
    if (shape->diagonal) {
        rows_fill(lanes, inverse.factor, 1, dimension);
        shape_solve(shape, lanes, inverse.factor);
        return inverse;
    }
    matrix_cholesky_inverse(inverse.factor, shape->factor, dimension, dimension, lanes->width);
    return shape_from_covariance(arena, lanes, dimension, inverse.factor, name);
}

Shape shape_full(Arena arena, const Lanes *lanes, const Shape *shape) {
    Shape full = shape_new(arena, lanes, shape->dimension, false);
    for (size_t i = 0; i < shape->dimension; i++) {
        size_t first = shape->diagonal ? i : 0;
        rows_copy(lanes, shape_element(&full, lanes, i, first), shape_element(shape, lanes, i, first),
                  i + 1 - first);
    }
    return full;
}

void shape_step(const Shape *shape, const Lanes *lanes, double *result, const double *base, const double *z) {
    if (shape->diagonal) {
        rows_multiply_add(lanes, result, shape->factor, z, base, shape->dimension);
        return;
    }
    for (size_t i = 0; i < shape->dimension; i++) {
        Row step;
        rows_dot(lanes, step, shape_element(shape, lanes, i, 0), z, i + 1);
        rows_combine(lanes, BINARY_ADD, result + i * lanes->width, base + i * lanes->width, step, 1);
    }
}

void shape_transposed(const Shape *shape, const Lanes *lanes, double *result, const double *z) {
    if (shape->diagonal) {
        rows_combine(lanes, BINARY_MULTIPLY, result, shape->factor, z, shape->dimension);
        return;
    }
    rows_fill(lanes, result, 0, shape->dimension);
    for (size_t i = 0; i < shape->dimension; i++)
        rows_add_scaled(lanes, result, z + i * lanes->width, shape_element(shape, lanes, i, 0), i + 1);
}

void shape_solve(const Shape *shape, const Lanes *lanes, double *x) {
    if (shape->diagonal)
        rows_combine(lanes, BINARY_DIVIDE, x, x, shape->factor, shape->dimension);
    else
        matrix_solve_upper_transposed(shape->factor, shape->dimension, shape->dimension, x, lanes->width);
}
