/* The user's densities and samplers, as the estimators of estimators/generation take them. */
#pragma once

#include "estimators/generation/workspace.h"
#include "harness/language/builtin.h"

/* What a sampler gives: a vector, or a matrix with a row for each point. */
typedef struct {
    size_t dimension;
    bool matrix;
    Value *column_names; /* or NULL */
} PointShape;

static const PointShape SCALAR_POINTS = {1};

Workspace call_workspace(Call *call);
PointShape point_shape(const Value *points);
/* Room for `count` points. NULL when it fails the call. */
Value *new_points(Call *call, PointShape shape, size_t count);

/* Each of these fails the call, and gives false, if the argument is unfit. */

/* Learns the shape of a sampler's points from two draws, which are thrown away. */
bool bulk_probe(Call *call, Value *sampler, const char *name, PointShape *shape);
bool bulk_wrap(Call *call, Value *function, const char *name, PointShape shape, BulkFunction *result);
/* An argument that was left out gives a null `evaluate`. */
bool arg_bulk(Call *call, size_t position, PointShape shape, BulkFunction *result);
/* The three arguments from `position` on: log_density, propose and log_proposal. */
bool arg_proposal(Call *call, size_t position, PointShape *shape, BulkFunction *log_density,
                  BulkFunction *proposal, BulkFunction *log_proposal);
/* The two from `position` on: lower and upper. */
bool arg_limits(Call *call, size_t position, double *lower, double *upper);
