/* From subscripts to positions. */
#include "harness/language/subscript.h"

#include "harness/language/forms.h"

#include <math.h>

static SubscriptEnd refuse(Call *call, const char *message) {
    call_fail(call, "%s", message);
    return SUBSCRIPT_FAILED;
}

static SubscriptEnd out_of_bounds(Call *call) {
    return refuse(call, "subscript out of bounds");
}

static size_t *start_positions(Call *call, Positions *positions, size_t most, size_t width) {
    *positions = (Positions){call_scratch(call, most * width, sizeof(size_t)), .width = width};
    return positions->at;
}

static void add_position(Positions *positions, size_t position) {
    positions->at[positions->count++] = position;
    if (position != SIZE_MAX && position >= positions->extent) positions->extent = position + 1;
}

static SubscriptEnd from_logicals(Call *call, const Value *index, size_t length, Positions *positions) {
    size_t span = index->length ? MAX(length, index->length) : 0, count = 0;
    size_t *at = start_positions(call, positions, span + 1, 1);
    for (size_t i = 0, j = 0; i < span; i++, j = j + 1 == index->length ? 0 : j + 1) {
        at[count] = isnan(index->numbers[j]) ? SIZE_MAX : i;
        count += index->numbers[j] != 0;
    }
    positions->count = count;
    positions->extent = span;
    return SUBSCRIPT_DONE;
}

static SubscriptEnd from_exclusions(Call *call, const Value *index, size_t length, Positions *positions) {
    bool *excluded = memset(call_scratch(call, length, sizeof(bool)), 0, length * sizeof(bool));
    for (size_t i = 0; i < index->length; i++) {
        double number = -index->numbers[i];
        if (!(number > -1))
            return refuse(call, "negative subscripts cannot be mixed with positive or missing ones");
        if (number >= 1 && number < length + 1.0) excluded[(size_t)number - 1] = true;
    }
    start_positions(call, positions, length, 1);
    for (size_t i = 0; i < length; i++)
        if (!excluded[i]) add_position(positions, i);
    return SUBSCRIPT_DONE;
}

static SubscriptEnd from_numbers(Call *call, const Value *index, size_t length, Positions *positions) {
    start_positions(call, positions, index->length, 1);
    for (size_t i = 0; i < index->length; i++) {
        double number = index->numbers[i];
        if (!isfinite(number))
            add_position(positions, SIZE_MAX);
        else if (number >= 1)
            add_position(positions, (size_t)MIN(number, 1e18) - 1);
        else if (number <= -1)
            return from_exclusions(call, index, length, positions);
    }
    return SUBSCRIPT_DONE;
}

static size_t find_name(const char *const *names, size_t count, const char *name) {
    for (size_t i = 0; name && *name && i < count; i++)
        if (names[i] && names[i][0] == name[0] && strcmp(names[i], name) == 0) return i;
    return SIZE_MAX;
}

static SubscriptEnd from_names(Call *call, const Value *index, size_t length, const Value *names,
                               Bounds bounds, Positions *positions) {
    start_positions(call, positions, index->length, 1);
    size_t added = 0;
    if (bounds == BOUNDS_EXTEND) positions->added = call_scratch(call, index->length, sizeof(char *));
    for (size_t i = 0; i < index->length; i++) {
        const char *name = index->strings[i];
        size_t position = names ? find_name(names->strings, names->length, name) : SIZE_MAX;
        if (position == SIZE_MAX && bounds == BOUNDS_STRICT) {
            call_fail(call, "subscript out of bounds: nothing is named '%s'", name ? name : "NA");
            return SUBSCRIPT_FAILED;
        }
        if (position == SIZE_MAX && bounds == BOUNDS_EXTEND) {
            position = find_name(positions->added, added, name);
            if (position == SIZE_MAX) positions->added[position = added++] = name;
            position += length;
        }
        add_position(positions, position);
    }
    return SUBSCRIPT_DONE;
}

/* Lanes may differ in which elements they take, but not in how many. */
static SubscriptEnd from_wide(Call *call, const Value *index, size_t length, Positions *positions) {
    if (index->type != TYPE_NUMBER) return SUBSCRIPT_BY_LANE;
    size_t width = index->width, *at = start_positions(call, positions, index->length, width);
    LaneMask active = call->interpreter->active;
    double end = length + 1.0;
    for (size_t i = 0; i < index->length * width; i += width) {
        for (size_t j = 0; j < width; j++) {
            double number = index->numbers[i + j];
            bool inside = number >= 1 && number < end;
            if (!inside && active >> j & 1) return SUBSCRIPT_BY_LANE;
            at[i + j] = inside ? (size_t)(int64_t)number - 1 : 0;
        }
    }
    positions->count = index->length;
    return SUBSCRIPT_DONE;
}

static SubscriptEnd from_uniform(Call *call, const Value *index, size_t length, const Value *names,
                                 Bounds bounds, Positions *positions) {
    switch (index->type) {
    case TYPE_LOGICAL: return from_logicals(call, index, length, positions);
    case TYPE_STRING: return from_names(call, index, length, names, bounds, positions);
    case TYPE_NULL:
    case TYPE_NUMBER: return from_numbers(call, index, length, positions);
    case TYPE_SPLIT: return SUBSCRIPT_BY_LANE;
    default: call_fail(call, "%s cannot be a subscript", value_describe(index)); return SUBSCRIPT_FAILED;
    }
}

SubscriptEnd subscript_positions(Call *call, const Value *index, size_t length, const Value *names,
                                 Bounds bounds, Positions *positions) {
    if (!index) {
        start_positions(call, positions, length, 1);
        for (size_t i = 0; i < length; i++) add_position(positions, i);
        return SUBSCRIPT_DONE;
    }
    if (index->width > 1) {
        const Value *agreed = pool_keep(call->interpreter, value_agreed(call->interpreter, (Value *)index));
        if (!agreed) return from_wide(call, index, length, positions);
        index = agreed;
    }
    SubscriptEnd verdict = from_uniform(call, index, length, names, bounds, positions);
    if (verdict == SUBSCRIPT_DONE && bounds == BOUNDS_STRICT && positions->extent > length)
        return out_of_bounds(call);
    return verdict;
}

/* Each row of the matrix gives the coordinates of one cell. */
static SubscriptEnd from_coordinates(Call *call, const Value *index, const Value *dim, Positions *cells) {
    if (index->width > 1) return SUBSCRIPT_BY_LANE;
    size_t rows = value_rows(index);
    start_positions(call, cells, rows, 1);
    for (size_t i = 0; i < rows; i++) {
        double cell = 0, stride = 1;
        for (size_t axis = 0; axis < dim->length && cell >= 0; stride *= dim->numbers[axis++]) {
            double coordinate = trunc(index->numbers[i + axis * rows]);
            if (coordinate < 0 || coordinate > dim->numbers[axis]) return out_of_bounds(call);
            cell = coordinate == 0 ? -1 : cell + (coordinate - 1) * stride;
        }
        if (cell != -1) add_position(cells, isnan(cell) ? SIZE_MAX : (size_t)cell);
    }
    return SUBSCRIPT_DONE;
}

/* Every combination of the cells so far with the next axis, whose elements lie `stride` apart. */
static void cross(Call *call, Positions *cells, const Positions *axis, size_t stride) {
    Positions inner = *cells;
    size_t width = MAX(inner.width, axis->width),
           *at = start_positions(call, cells, inner.count * axis->count, width);
    cells->count = inner.count * axis->count;
    for (size_t k = 0; k < axis->count; k++) {
        for (size_t i = 0; i < inner.count; i++) {
            for (size_t j = 0; j < width; j++) {
                size_t near = inner.at[i * inner.width + lane_column(inner.width, j)];
                size_t far = axis->at[k * axis->width + lane_column(axis->width, j)];
                *at++ = near == SIZE_MAX || far == SIZE_MAX ? SIZE_MAX : near + far * stride;
            }
        }
    }
}

static SubscriptEnd select_by_axes(Call *call, const Value *target, const Argument *subscripts,
                                   Selection *selection) {
    const Value *dim = target->attributes[ATTRIBUTE_DIM], *dimnames = target->attributes[ATTRIBUTE_DIMNAMES];
    size_t stride = 1;
    for (size_t axis = 0; axis < selection->rank; stride *= (size_t)dim->numbers[axis++]) {
        const Value *names = dimnames && dimnames->items[axis]->length ? dimnames->items[axis] : NULL;
        Positions *positions = &selection->axes[axis];
        SubscriptEnd verdict = subscript_positions(call, subscripts[axis].value, (size_t)dim->numbers[axis],
                                                   names, BOUNDS_STRICT, positions);
        if (verdict != SUBSCRIPT_DONE) return verdict;
        if (axis == 0) {
            selection->cells = *positions;
            continue;
        }
        double count = (double)selection->cells.count * positions->count;
        if (!machine_room(call->interpreter, count, MAX(selection->cells.width, positions->width)))
            return SUBSCRIPT_FAILED;
        cross(call, &selection->cells, positions, stride);
    }
    return SUBSCRIPT_DONE;
}

SubscriptEnd subscript_select(Call *call, const Value *target, const Argument *subscripts, size_t count,
                              Bounds bounds, Selection *selection) {
    const Value *dim = target->attributes[ATTRIBUTE_DIM], *index = count ? subscripts[0].value : NULL;
    selection->rank = count > 1 ? count : 0;
    if (count > 1 && (!dim || dim->length != count || count > RANK_MAX))
        return refuse(call, "incorrect number of dimensions");
    if (count > 1) return select_by_axes(call, target, subscripts, selection);
    if (dim && dim->length > 1 && index && value_is_matrix(index) && value_columns(index) == dim->length) {
        if (index->type == TYPE_NUMBER) return from_coordinates(call, index, dim, &selection->cells);
        if (index->type == TYPE_STRING)
            return refuse(call, "a matrix of names as a subscript is not supported");
    }
    return subscript_positions(call, index, target->length, value_names(target), bounds, &selection->cells);
}

size_t subscript_field(const Value *list, const char *name) {
    const Value *names = value_names(list);
    size_t found = names ? find_name(names->strings, names->length, name) : SIZE_MAX, starts = 0;
    if (!names || found != SIZE_MAX || !name) return found;
    for (size_t i = 0; i < names->length; i++) {
        if (!names->strings[i] || !g_str_has_prefix(names->strings[i], name)) continue;
        found = i;
        starts++;
    }
    return starts == 1 ? found : SIZE_MAX;
}

static double agreed_number(Interpreter *in, const Value *index) {
    if (index->type != TYPE_NUMBER || index->length != 1 || index->has_attributes) return NAN;
    if (index->width == 1) return index->numbers[0];
    double equal[LANES_MAX];
    LaneMask missing;
    const double *first = index->numbers + lanes_first(in->active);
    in->kernels->binary[BINARY_EQUAL](equal, index->numbers, 1, first, 0, index->width);
    return in->active & ~in->kernels->truth(equal, index->width, &missing) ? NAN : *first;
}

size_t subscript_cell(Interpreter *in, const Value *target, Value *const *indices, size_t count) {
    if (count == 2 && !value_is_matrix(target)) return SIZE_MAX;
    size_t rows = count == 2 ? value_rows(target) : target->length;
    double row = agreed_number(in, indices[0]), column = count == 2 ? agreed_number(in, indices[1]) : 1;
    if (!(row >= 1 && row <= rows && column >= 1 && column <= value_columns(target))) return SIZE_MAX;
    return (size_t)row - 1 + ((size_t)column - 1) * rows;
}
