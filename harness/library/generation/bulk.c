#include "harness/library/generation/bulk.h"

#include <math.h>

typedef struct {
    Call *call;
    Value *function;
    const char *name;
    PointShape shape;
} Wrapped;

Workspace call_workspace(Call *call) {
    return (Workspace){&call->lanes, call_arena(call)};
}

PointShape point_shape(const Value *points) {
    const bool matrix = value_is_matrix(points);
    return (PointShape){value_columns(points), matrix, matrix ? value_labels(points, 1) : NULL};
}

Value *new_points(Call *call, PointShape shape, size_t count) {
    if (!call_room(call, (double)count * (double)shape.dimension)) return NULL;
    Value *points = new_vector(call, TYPE_NUMBER, count * shape.dimension);
    if (shape.matrix) set_dim(call, points, count, shape.dimension);
    if (shape.column_names) set_dimnames(call, points, NULL, shape.column_names);
    return points;
}

static Value *not_points(Call *call, const char *name) {
    return call_fail(call,
                     "'%s' is given n, and must return n numbers, or a matrix with n rows, of the same "
                     "shape each time",
                     name);
}

/* A single point may come as a plain vector, as mvrnorm gives it. */
static Value *draw(const Wrapped *wrapped, size_t count) {
    Call *call = wrapped->call;
    Value *points = APPLY(call, wrapped->function, {new_number(call, (double)count)});
    if (!points) return NULL;
    if (!value_is_plain_numeric(points) || points->length != count * wrapped->shape.dimension ||
        (count > 1 && value_rows(points) != count))
        return not_points(call, wrapped->name);
    for (size_t i = 0; i < points->length; i++)
        if (isnan(points->numbers[i])) return call_fail(call, "'%s' drew a missing value", wrapped->name);
    return points;
}

static Value *apply_to_points(const Wrapped *wrapped, const double *x, size_t count) {
    Call *call = wrapped->call;
    Value *points = new_points(call, wrapped->shape, count);
    if (!points) return NULL;
    memcpy(points->numbers, x, points->length * sizeof *x);
    Value *values = APPLY(call, wrapped->function, {points});
    if (!values || (value_is_plain_numeric(values) && values->length == count)) return values;
    return call_fail(call, "'%s' is given many points at once, and must return a number for each",
                     wrapped->name);
}

static bool evaluate(void *context, const double *x, size_t count, double *result) {
    const Wrapped *wrapped = context;
    const size_t mark = call_mark(wrapped->call);
    const Value *values = x ? apply_to_points(wrapped, x, count) : draw(wrapped, count);
    if (values) memcpy(result, values->numbers, values->length * sizeof *result);
    call_release(wrapped->call, mark);
    return values && call_steps(wrapped->call, 1 + count / 64);
}

static bool check_function(Call *call, const Value *function, const char *name) {
    return (function && value_is_function(function)) || call_fail(call, "'%s' must be a function", name);
}

bool bulk_probe(Call *call, Value *sampler, const char *name, PointShape *shape) {
    const Value *points =
        check_function(call, sampler, name) ? APPLY(call, sampler, {new_number(call, 2)}) : NULL;
    if (!points) return false;
    *shape = point_shape(points);
    return (value_is_plain_numeric(points) && value_rows(points) == 2 && shape->dimension > 0) ||
           not_points(call, name);
}

bool bulk_wrap(Call *call, Value *function, const char *name, PointShape shape, BulkFunction *result) {
    Wrapped *wrapped = call_scratch(call, 1, sizeof *wrapped);
    *wrapped = (Wrapped){call, function, name, shape};
    *result = (BulkFunction){evaluate, wrapped};
    return check_function(call, function, name);
}

bool arg_bulk(Call *call, size_t position, PointShape shape, BulkFunction *result) {
    *result = (BulkFunction){0};
    if (!call->args[position]) return true;
    Value *function = arg_function(call, position);
    return function && bulk_wrap(call, function, arg_name(call, position), shape, result);
}

bool arg_proposal(Call *call, size_t position, PointShape *shape, BulkFunction *log_density,
                  BulkFunction *proposal, BulkFunction *log_proposal) {
    Value *sampler = arg_function(call, position + 1);
    return sampler && arg_function(call, position) && arg_function(call, position + 2) &&
           bulk_probe(call, sampler, arg_name(call, position + 1), shape) &&
           arg_bulk(call, position, *shape, log_density) && arg_bulk(call, position + 1, *shape, proposal) &&
           arg_bulk(call, position + 2, *shape, log_proposal);
}

bool arg_limits(Call *call, size_t position, double *lower, double *upper) {
    *lower = -INFINITY;
    *upper = INFINITY;
    if ((call->args[position] && !arg_number(call, position, lower)) ||
        (call->args[position + 1] && !arg_number(call, position + 1, upper)))
        return false;
    return *lower < *upper || call_fail(call, "'lower' must be less than 'upper'");
}
