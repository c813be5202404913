/* Adaptive rejection sampling in one dimension, and its Metropolis form for densities of any shape. */
#pragma once

#include "estimators/generation/hull.h"

typedef struct {
    BulkFunction log_density;
    BulkFunction derivative; /* of log_density; without it `evaluate` is NULL, and secants are used */
    bool metropolis;         /* needs finite limits, and no derivative */
    double lower, upper;
    size_t knots_max;
    /* Results. */
    Hull hull;
    size_t proposals, evaluations, moves;
} AdaptiveRejection;

/* Builds the first hull over at most knots_max points, in any order. */
bool adaptive_rejection_start(Workspace work, AdaptiveRejection *sampler, const double *points, size_t count);
/* Independent draws. Fails on any sign that the target is not log-concave. */
bool adaptive_rejection_draw(Workspace work, AdaptiveRejection *sampler, size_t n, double *draws);
/* The n states of a Markov chain after `start`. */
bool adaptive_rejection_chain(Workspace work, AdaptiveRejection *sampler, double start, size_t n,
                              double *draws);
