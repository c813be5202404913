#include "harness/library/mcmc/population.h"

#include <math.h>

bool require_finite(Call *call, const Value *value, const char *name) {
    if (!value || !value_is_plain_numeric(value) || value->length == 0)
        return call_fail(call, "%s must be finite numbers", name);
    LaneMask faulty = 0;
    for (size_t i = 0; i < value->length; i++)
        FOR_EACH_LANE (lane, call->lanes.active)
            if (!isfinite(value_number(value, i, lane))) faulty |= lane_bit(lane);
    lanes_fail(&call->lanes, faulty, "%s must be finite numbers", name);
    return call->lanes.active;
}

Value *arg_points(Call *call, size_t position) {
    Value *given = call->args[position];
    if (!require_finite(call, given, arg_name(call, position))) return NULL;
    Value *points = new_matrix(call, value_rows(given), value_columns(given));
    memcpy(points->numbers, call_widen(call, given)->numbers,
           given->length * call->lanes.width * sizeof(double));
    if (value_labels(given, 1)) set_dimnames(call, points, NULL, value_labels(given, 1));
    return points;
}

LaneFunction points_function(Call *call, Value *function, const Value *points, const char *role,
                             size_t length) {
    Value *like = new_vector(call, TYPE_NUMBER, value_columns(points));
    value_set_attribute(like, ATTRIBUTE_NAMES, value_labels(points, 1));
    return call_lane_function(call, function, like, role, length);
}

Value *points_where(Call *call, Value *points, Value *wanted) {
    return BUILTIN(call, "[", {points}, {wanted}, {NULL}, {new_logical(call, false), "drop"});
}
