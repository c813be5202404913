/* What the samplers of this folder share. Each works on one replicate, so its lanes have width 1. One that
 * returns false has failed that lane, with the cause. */
#pragma once

#include "estimators/arena.h"
#include "estimators/random/stream.h"
#include "estimators/simd/kernels.h"

/* A user's function of many points at once. Points are a matrix stored by column, with a row for each.
 * A density writes a number for each of the `count` points; a sampler gets no x and writes `count` points. */
typedef struct {
    bool (*evaluate)(void *context, const double *x, size_t count, double *result);
    void *context;
} BulkFunction;

typedef struct {
    Lanes *lanes;
    Arena arena;
} Workspace;

static inline bool bulk_evaluate(BulkFunction function, const double *x, size_t count, double *result) {
    return count == 0 || function.evaluate(function.context, x, count, result);
}

/* Also refuses NaN and +Inf, calling the function `name`. */
bool bulk_log_density(Workspace work, BulkFunction function, const char *name, const double *x, size_t count,
                      double *result);

/* Copies row `from` of a matrix with `source_rows` rows to row `to` of one with `target_rows`. */
static inline void bulk_copy_row(double *target, size_t target_rows, size_t to, const double *source,
                                 size_t source_rows, size_t from, size_t columns) {
    for (size_t k = 0; k < columns; k++) target[k * target_rows + to] = source[k * source_rows + from];
}

static inline Stream workspace_stream(Workspace work) {
    return lanes_stream(work.lanes, lanes_first(work.lanes->active));
}

/* Fails the lane and gives false. */
#define WORKSPACE_FAIL(work, ...) (lanes_fail((work).lanes, (work).lanes->active, __VA_ARGS__), false)

/* Whether one log density lies above another by more than rounding, or a numerical maximum, explains. */
bool log_density_exceeds(double value, double bound);
