#include "harness/language/forms.h"

/* Longer vectors seldom agree between lanes, and are worth remembering once one lane is copied out. */
enum { SHORT = 8 };

static Value *lane_of_wide(Interpreter *in, Value *value, size_t lane) {
    if (value->narrowed && value->narrowed_lane == lane) return value_retain(value->narrowed);
    Value *result = value_new(&in->heap, value->type, value->length, 1);
    for (size_t i = 0; i < value->length; i++) result->numbers[i] = value->numbers[i * value->width + lane];
    value_copy_attributes(result, value);
    if (value->length > SHORT) {
        value_replace(&value->narrowed, value_retain(result));
        value->narrowed_lane = (uint8_t)lane;
    }
    return result;
}

Value *value_lane(Interpreter *in, Value *value, size_t lane) {
    if (value->type == TYPE_SPLIT)
        return value->items[lane] ? value_retain(value->items[lane]) : value_null();
    if (value->width > 1) return lane_of_wide(in, value, lane);
    if (in->width == 1 || !value_varies(value)) return value_retain(value);
    Value *result = value_new(&in->heap, TYPE_LIST, value->length, 1);
    for (size_t i = 0; i < value->length; i++)
        value_note_item(result, result->items[i] = value_lane(in, value->items[i], lane));
    result->nesting = value->nesting;
    value_copy_attributes(result, value);
    return result;
}

static bool same_bits(const double *a, const double *b, size_t count) {
    return memcmp(a, b, count * sizeof(double)) == 0;
}

Value *value_agreed(Interpreter *in, Value *value) {
    size_t first = lanes_first(in->active);
    if (lanes_single(in->active)) return value_lane(in, value, first);
    if (value->width == 1 || value->length > SHORT) return NULL;
    for (size_t i = 0; i < value->length; i++) {
        const double *row = value->numbers + i * value->width;
        FOR_EACH_LANE (lane, in->active)
            if (!same_bits(row + lane, row + first, 1)) return NULL;
    }
    return value_lane(in, value, first);
}

Value *value_widen(Interpreter *in, const Value *value) {
    if (value->width > 1) return value_copy(&in->heap, value);
    Value *wide = value_new(&in->heap, value->type, value->length, in->width);
    in->kernels->blend(wide->numbers, value->numbers, 1, value->length, in->width, lanes_below(in->width));
    value_copy_attributes(wide, value);
    return wide;
}

/* Parting or merging lanes copies what a list shares, which has no bound but this. Callers are not ready for
 * lanes to fail here, so the batch goes on with NULL for the rest, and halts at its next step. */
static bool is_out_of_memory(Interpreter *in) {
    if (in->heap.held <= in->memory_max || in->lane_count == 1) return false;
    if (!in->halt) in->halt = HALT_TOO_WIDE;
    in->steps = in->steps_max;
    return true;
}

static void fill_lanes(Interpreter *in, Value *split, Value *value, LaneMask lanes) {
    FOR_EACH_LANE (lane, lanes)
        value_replace(&split->items[lane], is_out_of_memory(in) ? value_null() : value_lane(in, value, lane));
    value_note_item(split, value);
}

Value *value_split(Interpreter *in, Value *value, LaneMask lanes) {
    if (value->type == TYPE_SPLIT && value_claim(value)) return value;
    Value *split = value_new(&in->heap, TYPE_SPLIT, in->width, 1);
    fill_lanes(in, split, value, lanes);
    value_release(value);
    return split;
}

static bool same_shape(const Value *a, const Value *b) {
    return a->type == b->type && a->length == b->length && value_same_attributes(a, b);
}

/* For uniform values of the same shape. Unlike identical(), it tells 0 from -0. */
static bool interchangeable(const Value *a, const Value *b) {
    if (a == b) return true;
    if (value_is_numeric(a)) return same_bits(a->numbers, b->numbers, a->length);
    return a->type != TYPE_LIST && a->type != TYPE_SPLIT && value_identical(a, b);
}

static bool fits_wide(const Interpreter *in, const Value *value) {
    return value_is_numeric(value) &&
           in->heap.held + value->length * in->width * sizeof(double) <= in->memory_max;
}

Value *value_pack(Interpreter *in, Value *split, LaneMask lanes) {
    Value *first = split->items[lanes_first(lanes)], *packed;
    bool uniform = true;
    FOR_EACH_LANE (lane, lanes) value_note_item(split, split->items[lane]);
    FOR_EACH_LANE (lane, lanes) {
        if (!same_shape(first, split->items[lane])) return split;
        uniform = uniform && interchangeable(first, split->items[lane]);
    }
    if (uniform) {
        packed = value_retain(first);
    } else if (fits_wide(in, first)) {
        const double *columns[LANES_MAX];
        size_t width = in->width;
        for (size_t j = 0; j < width; j++) columns[j] = (lanes >> j & 1 ? split->items[j] : first)->numbers;
        packed = value_new(&in->heap, first->type, first->length, width);
        for (size_t i = 0; i < first->length; i++)
            for (size_t j = 0; j < width; j++) packed->numbers[i * width + j] = columns[j][i];
        value_copy_attributes(packed, first);
    } else {
        return split;
    }
    value_release(split);
    return packed;
}

static Value *merge_numbers(Interpreter *in, Value *a, LaneMask a_lanes, Value *b, LaneMask b_lanes) {
    bool into_b = b->width > 1 && value_claim(b);
    Value *target = into_b ? b : a, *source = into_b ? a : b;
    if (!into_b && (a->width == 1 || !value_claim(a))) value_replace(&target, value_widen(in, a));
    in->kernels->blend(target->numbers, source->numbers, source->width, target->length, in->width,
                       into_b ? a_lanes : b_lanes);
    value_release(source);
    return target;
}

void value_merge_item(Interpreter *in, Value *list, size_t i, Value *item, LaneMask lanes, LaneMask kept) {
    Value **place = &list->items[i];
    value_forget_item(list, *place);
    if (is_out_of_memory(in))
        value_replace(place, value_null());
    else
        *place = value_merge(in, value_retain(item), lanes, *place, kept);
    value_note_item(list, *place);
}

static Value *merge_items(Interpreter *in, Value *a, LaneMask a_lanes, Value *b, LaneMask b_lanes) {
    if (!value_claim(b)) value_replace(&b, value_copy(&in->heap, b));
    for (size_t i = 0; i < b->length; i++) value_merge_item(in, b, i, a->items[i], a_lanes, b_lanes);
    b->nesting = MAX(a->nesting, b->nesting);
    value_release(a);
    return b;
}

Value *value_merge(Interpreter *in, Value *a, LaneMask a_lanes, Value *b, LaneMask b_lanes) {
    if (!a || !b) return a ? a : b;
    if (a->type != TYPE_SPLIT && same_shape(a, b)) {
        if (a == b || (a->width == 1 && b->width == 1 && interchangeable(a, b))) {
            value_release(a);
            return b;
        }
        if (fits_wide(in, a)) return merge_numbers(in, a, a_lanes, b, b_lanes);
        /* A class may promise more than its shape shows, as a data frame does of its columns' lengths. */
        if (a->type == TYPE_LIST && !a->attributes[ATTRIBUTE_CLASS])
            return merge_items(in, a, a_lanes, b, b_lanes);
    }
    Value *split = value_split(in, b, b_lanes);
    fill_lanes(in, split, a, a_lanes);
    value_release(a);
    return split;
}
