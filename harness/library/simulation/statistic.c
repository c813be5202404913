#include "harness/library/simulation/statistic.h"

#include "harness/library/simulation/units.h"

/* Some elements of a value. */
typedef struct {
    const Value *value;
    size_t first, count;
} Slice;

static Slice whole(const Value *value) {
    return (Slice){value, 0, value ? value->length : 0};
}

static Slice find_part(const Value *result, Part part) {
    static const char *const names[] = {"estimate", "se"};
    if (result->type == TYPE_LIST) {
        const Value *field = value_field(result, names[part]);
        return whole(field || part == PART_ESTIMATE ? field : value_field(result, "stderr"));
    }
    for (size_t at = 0; at < 2 && result->length == 2 && result->has_attributes; at++)
        if (!strcmp(value_name(result, at), names[part]) && !strcmp(value_name(result, !at), names[!part]))
            return (Slice){result, at, 1};
    return whole(part == PART_ESTIMATE ? result : NULL);
}

static bool holds_numbers(Slice slice, size_t length) {
    return slice.value && value_is_plain_numeric(slice.value) && length > 0 && slice.count == length;
}

static void copy_slice(Lanes *lanes, LaneMask mask, Slice slice, size_t length, double *numbers) {
    if (!holds_numbers(slice, length)) {
        lanes_fail(lanes, mask, "the statistic must return as many numbers for a resample as for the data");
        return;
    }
    const double *source = slice.value->numbers + slice.first * slice.value->width;
    if (lanes->width == 1)
        memcpy(numbers, source, length * sizeof *numbers);
    else
        lanes->kernels->blend(numbers, source, slice.value->width, length, lanes->width, mask);
}

void statistic_read(Lanes *lanes, const Value *result, Part part, size_t length, double *numbers) {
    const Slice shared = value_is_split(result) ? whole(result) : find_part(result, part);
    if (!value_is_split(shared.value)) {
        copy_slice(lanes, lanes->active, shared, length, numbers);
        return;
    }
    FOR_EACH_LANE (lane, lanes->active) {
        const Value *own = shared.value->items[lane];
        copy_slice(lanes, lane_bit(lane), value_is_split(result) ? find_part(own, part) : whole(own), length,
                   numbers);
    }
}

static void evaluate_statistic(void *context, Lanes *lanes, const uint32_t *index, size_t count,
                               double *result) {
    const UserStatistic *statistic = context;
    Call *call = statistic->callback.call;
    const size_t mark = call_mark(call);
    statistic->callback.arguments[0].value = units_gather(call, statistic->data, index, count);
    const Value *value = callback_apply(&statistic->callback);
    if (value) statistic_read(lanes, value, PART_ESTIMATE, statistic->length, result);
    if (value && statistic->has_se && lanes->active)
        statistic_read(lanes, value, PART_SE, statistic->length, result + statistic->length * lanes->width);
    if (!value || !call_steps(call, 1)) lanes->active = 0;
    call_release(call, mark);
}

Resampler statistic_resampler(Call *call, UserStatistic *statistic) {
    const size_t units = units_count(statistic->data), width = call->lanes.width;
    const size_t length = statistic->length * (statistic->has_se ? 2 : 1);
    double *result = call_scratch(call, length * width, sizeof *result);
    memset(result, 0, length * width * sizeof *result);
    return (Resampler){{evaluate_statistic, statistic, length},
                       units,
                       call_scratch(call, units * width, sizeof(uint32_t)),
                       result};
}

bool statistic_is_split(const Value *result) {
    return value_is_split(result) || value_is_split(find_part(result, PART_ESTIMATE).value) ||
           value_is_split(find_part(result, PART_SE).value);
}

bool statistic_learn_shape(UserStatistic *statistic, const Value *result) {
    Call *call = statistic->callback.call;
    const Slice estimate = find_part(result, PART_ESTIMATE), se = find_part(result, PART_SE);
    if (!holds_numbers(estimate, estimate.count)) {
        call_fail(call, "the statistic must return numbers, or a list with the field 'estimate'");
        return false;
    }
    if (se.value && !holds_numbers(se, estimate.count)) {
        call_fail(call, "the statistic must return one standard error for each estimate");
        return false;
    }
    statistic->length = estimate.count;
    statistic->names = estimate.count == estimate.value->length ? value_names(estimate.value) : NULL;
    statistic->has_se = se.value != NULL;
    return true;
}
