/* Replacing with [, [[ and $. The whole batch changes at once while every lane keeps one shape; otherwise the
 * target is split and each lane changes alone. Nothing changes until all checks have passed. */
#include "harness/language/adapter.h"
#include "harness/language/forms.h"
#include "harness/language/subscript.h"

static SubscriptEnd replace(Call *call, Value **place, const Replacement *change);

__attribute__((format(printf, 2, 3))) static SubscriptEnd refuse(Call *call, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    call_fail(call, "in an assignment: %s", message);
    return SUBSCRIPT_FAILED;
}

static Value *own(Interpreter *in, Value **place) {
    if (!value_claim(*place)) value_replace(place, value_copy(&in->heap, *place));
    return *place;
}

/* Lengthens a vector with NA. Spare capacity makes x[n + 1] <- v cheap. */
static void lengthen(Interpreter *in, Value **place, size_t length) {
    Value *old = *place;
    size_t before = old->length;
    if (!value_claim(old) || !value_make_room(old, length)) {
        Value *longer = value_new(&in->heap, old->type, length, old->width);
        for (size_t i = 0; i < before; i++) value_copy_element(longer, i, old, i);
        value_copy_attributes(longer, old);
        value_replace(place, longer);
    }
    (*place)->length = length;
    for (size_t i = before; i < length; i++) {
        if ((*place)->type == TYPE_LIST) (*place)->items[i] = NULL;
        value_clear_element(*place, i);
    }
}

static void extend(Call *call, Value **place, const Positions *positions) {
    size_t before = (*place)->length, length = positions->extent;
    Value *old_names = value_names(*place);
    Value *names = old_names || positions->added ? new_vector(call, TYPE_STRING, length) : NULL;
    for (size_t i = 0; names && i < length; i++) {
        if (i < before)
            names->strings[i] = old_names ? old_names->strings[i] : "";
        else
            names->strings[i] = positions->added ? positions->added[i - before] : "";
    }
    lengthen(call->interpreter, place, length);
    if ((*place)->attributes[ATTRIBUTE_DIM]) value_set_attribute(*place, ATTRIBUTE_CLASS, NULL);
    value_set_attribute(*place, ATTRIBUTE_DIM, NULL);
    value_set_attribute(*place, ATTRIBUTE_DIMNAMES, NULL);
    value_set_attribute(*place, ATTRIBUTE_NAMES, names);
}

static SubscriptEnd delete_items(Call *call, Value **place, const Positions *positions) {
    Value *list = *place;
    size_t length = list->length, count = 0;
    size_t *staying = call_scratch(call, length, sizeof(size_t));
    for (size_t i = 0; i < length; i++) staying[i] = i;
    for (size_t i = 0; i < positions->count; i++)
        if (positions->at[i] < length) staying[positions->at[i]] = SIZE_MAX;
    for (size_t i = 0; i < length; i++)
        if (staying[i] != SIZE_MAX) staying[count++] = i;
    Value *result = new_selection(call, list, staying, count);
    value_set_attribute(result, ATTRIBUTE_CLASS, list->attributes[ATTRIBUTE_CLASS]);
    value_replace(place, value_retain(result));
    return SUBSCRIPT_DONE;
}

/* Labels become the codes of the target's levels; as in R, another label becomes NA. */
static Value *as_codes(Call *call, Value *value, const Value *levels) {
    const Value *labels = call_coerce(call, value, TYPE_STRING);
    if (!labels) return NULL;
    Value *codes = new_vector(call, TYPE_NUMBER, labels->length);
    for (size_t i = 0; i < labels->length; i++) {
        codes->numbers[i] = number_na();
        for (size_t k = 0; labels->strings[i] && k < levels->length; k++)
            if (g_strcmp0(labels->strings[i], levels->strings[k]) == 0) codes->numbers[i] = k + 1.0;
    }
    return codes;
}

static void scatter_numbers(Interpreter *in, Value *target, const Positions *cells, const Value *value,
                            LaneMask kept) {
    size_t width = target->width;
    for (size_t i = 0, from = 0; i < cells->count; i++, from = from + 1 == value->length ? 0 : from + 1) {
        const size_t *at = cells->at + i * cells->width;
        if (cells->width > 1) {
            FOR_EACH_LANE (lane, in->active)
                if (at[lane] != SIZE_MAX)
                    target->numbers[at[lane] * width + lane] = value_number(value, from, lane);
        } else if (*at != SIZE_MAX && width == 1) {
            target->numbers[*at] = value->numbers[from];
        } else if (*at != SIZE_MAX) {
            in->kernels->blend(target->numbers + *at * width, value->numbers + from * value->width,
                               value->width, 1, width, ~kept & lanes_below(width));
        }
    }
}

static void scatter(Interpreter *in, Value *target, const Positions *cells, const Value *value,
                    LaneMask kept) {
    if (value_is_numeric(target)) {
        scatter_numbers(in, target, cells, value, kept);
        return;
    }
    for (size_t i = 0; i < cells->count; i++) {
        size_t at = cells->at[i], from = i % value->length;
        if (at != SIZE_MAX && kept)
            value_merge_item(in, target, at, value->items[from], in->active, kept);
        else if (at != SIZE_MAX)
            value_copy_element(target, at, value, from);
    }
}

static SubscriptEnd check_lengths(Call *call, const Selection *selection, const Value *value,
                                  SubscriptKind kind) {
    const Positions *cells = &selection->cells;
    if (kind != SUBSCRIPT_SINGLE && (cells->count != 1 || cells->at[0] == SIZE_MAX))
        return refuse(call, "[[ must select exactly one element");
    if (!cells->count) return SUBSCRIPT_DONE;
    if (!value->length) return refuse(call, "the replacement has length zero");
    if (cells->count % value->length && (selection->rank || kind != SUBSCRIPT_SINGLE))
        return refuse(call, "%zu values cannot fill %zu place%s", value->length, cells->count,
                      cells->count == 1 ? "" : "s");
    if (cells->count % value->length)
        call_warn(call, call->lanes.active,
                  "number of items to replace is not a multiple of replacement length");
    for (size_t i = 0; value->length > 1 && i < cells->count * cells->width; i++)
        if (cells->at[i] == SIZE_MAX) return refuse(call, "a missing subscript needs a single value");
    return call->interpreter->active ? SUBSCRIPT_DONE : SUBSCRIPT_FAILED;
}

/* x[test] <- number, where the lanes differ in the test: a select. */
static bool replace_where(Call *call, Value **place, const Replacement *change) {
    Interpreter *in = call->interpreter;
    const Value *test = change->count == 1 ? change->subscripts[0].value : NULL, *value = change->value;
    Value *target = *place;
    if (!test || test->type != TYPE_LOGICAL || test->width == 1 || change->kind != SUBSCRIPT_SINGLE ||
        !value_is_plain_numeric(target) || test->length != target->length || value->type > target->type ||
        value->length != 1 || lanes_single(in->active))
        return false;
    if (target->width == 1) value_replace(place, value_widen(in, target));
    target = own(in, place);
    for (size_t i = 0; i < target->length * in->width; i += in->width) {
        LaneMask missing, chosen = in->kernels->truth(test->numbers + i, in->width, &missing);
        in->kernels->blend(target->numbers + i, value->numbers, value->width, 1, in->width,
                           chosen & in->active);
    }
    return true;
}

/* The elements to store, as a vector: x[[i]] <- v stores v itself in a list. */
static Value *elements_to_store(Call *call, const Value *target, const Replacement *change) {
    Value *value = change->value;
    bool whole =
        change->kind != SUBSCRIPT_SINGLE && (target->type == TYPE_LIST || target->type == TYPE_NULL ||
                                             change->kind == SUBSCRIPT_FIELD || value->type > TYPE_STRING);
    if (whole || value_is_function(value)) {
        Value *list = new_vector(call, TYPE_LIST, 1);
        value_set_item(list, 0, value);
        return list;
    }
    if (value_is_factor(target)) return as_codes(call, value, target->attributes[ATTRIBUTE_LEVELS]);
    return value_is_factor(value) && target->type != TYPE_LIST ? call_coerce(call, value, TYPE_NUMBER)
                                                               : value;
}

static SubscriptEnd store(Call *call, Value **place, const Selection *selection, Value *value,
                          LaneMask kept) {
    Interpreter *in = call->interpreter;
    const Positions *cells = &selection->cells;
    Value *target = *place;
    Type type = MAX(target->type, value->type);
    bool numeric = type <= TYPE_NUMBER, grows = cells->extent > target->length;
    bool wide = kept || target->width > 1 || value->width > 1 || cells->width > 1;
    if ((kept && (grows || type != target->type)) || (type == TYPE_STRING && wide) ||
        (!numeric && cells->width > 1))
        return SUBSCRIPT_BY_LANE;
    if (type == TYPE_NULL) return SUBSCRIPT_DONE;
    size_t width = numeric && wide ? in->width : 1;
    if ((grows || width > target->width) &&
        !machine_room(in, (double)MAX(cells->extent, target->length), width))
        return SUBSCRIPT_FAILED;

    if (!numeric) value = call_coerce(call, value, type);
    if (type != target->type) {
        size_t mark = call_mark(call);
        value_replace(place, value_retain(call_coerce(call, target, type)));
        call_release(call, mark);
    }
    if (width > (*place)->width) value_replace(place, value_widen(in, *place));
    if (grows) extend(call, place, cells);
    scatter(in, own(in, place), cells, value, kept);
    return SUBSCRIPT_DONE;
}

static bool some_lane_is_null(const Interpreter *in, const Value *split) {
    FOR_EACH_LANE (lane, in->active)
        if (split->items[lane]->type == TYPE_NULL) return true;
    return false;
}

static SubscriptEnd replace_in_vector(Call *call, Value **place, const Replacement *change) {
    Value *target = *place, *value = change->value;
    bool as_item = target->type == TYPE_LIST && change->kind != SUBSCRIPT_SINGLE;
    if (value->type == TYPE_SPLIT && (!as_item || some_lane_is_null(call->interpreter, value)))
        return SUBSCRIPT_BY_LANE;
    if (value_is_factor(target) && value_varies(value)) return SUBSCRIPT_BY_LANE;
    if (replace_where(call, place, change)) return SUBSCRIPT_DONE;

    Selection selection;
    SubscriptEnd verdict =
        subscript_select(call, target, change->subscripts, change->count, BOUNDS_EXTEND, &selection);
    if (verdict != SUBSCRIPT_DONE) return verdict;
    if (value->type == TYPE_NULL && target->type == TYPE_NULL) return SUBSCRIPT_DONE;
    if (value->type == TYPE_NULL && target->type == TYPE_LIST && !selection.rank)
        return change->kept || selection.cells.width > 1 ? SUBSCRIPT_BY_LANE
                                                         : delete_items(call, place, &selection.cells);
    value = elements_to_store(call, target, change);
    verdict = value ? check_lengths(call, &selection, value, change->kind) : SUBSCRIPT_FAILED;
    return verdict == SUBSCRIPT_DONE ? store(call, place, &selection, value, change->kept) : verdict;
}

/* ---- Data frames. Each change is made on a copy of the list of columns, which then takes its place. ---- */

/* Repeats a column up to the frame's number of rows. */
static Value *fit_column(Call *call, Value *column, size_t rows) {
    if (!value_is_vector(column) || value_rows(column) != rows) {
        if (!value_is_vector(column) || !column->length || rows % column->length ||
            (!rows && column->length > 1) || value_is_matrix(column)) {
            refuse(call, "the replacement has %zu rows where the data frame has %zu", value_rows(column),
                   rows);
            return NULL;
        }
    } else if (!column->attributes[ATTRIBUTE_NAMES]) {
        return column;
    }
    size_t *positions = call_scratch(call, rows, sizeof(size_t));
    for (size_t i = 0; i < rows; i++) positions[i] = i % column->length;
    column = new_selection(call, column, positions, rows);
    value_set_attribute(column, ATTRIBUTE_NAMES, NULL);
    return column;
}

/* The part of the value that goes to the k-th of the chosen columns, each of which has `rows` chosen. */
static Value *share_of_column(Call *call, Value *value, size_t k, size_t columns, size_t rows) {
    if (value->type == TYPE_LIST && value->length) return value->items[k % value->length];
    if (columns == 1 || value->length <= 1 || value->type == TYPE_SPLIT) return value;
    if (rows * columns % value->length) {
        refuse(call, "%zu values cannot fill %zu places", value->length, rows * columns);
        return NULL;
    }
    size_t *positions = call_scratch(call, rows, sizeof(size_t));
    for (size_t i = 0; i < rows; i++) positions[i] = (k * rows + i) % value->length;
    return new_selection(call, value, positions, rows);
}

static SubscriptEnd replace_in_column(Call *call, Value **column, Value *rows, size_t row_count,
                                      Value *share) {
    if ((*column)->type == TYPE_NULL) {
        value_replace(column, value_new(&call->interpreter->heap, TYPE_LOGICAL, row_count, 1));
        for (size_t i = 0; i < row_count; i++) value_clear_element(*column, i);
    }
    if (value_is_factor(share) && !value_is_factor(*column) && share->width == 1)
        share = call_coerce(call, share, TYPE_STRING);
    return replace(call, column, &(Replacement){SUBSCRIPT_SINGLE, &(Argument){rows}, 1, share});
}

static SubscriptEnd change_columns(Call *call, Value **frame, const Replacement *change, size_t row_count) {
    Value *rows = change->count == 2 ? change->subscripts[0].value : NULL, *value = change->value;
    const Value *index = change->count ? change->subscripts[change->count - 1].value : NULL;
    if (index && value_is_matrix(index))
        return refuse(call, "a matrix as the subscript of a data frame is not supported");
    if (rows && rows->type == TYPE_STRING) return refuse(call, "a data frame has no row names");
    Positions columns, chosen = {.count = row_count};
    SubscriptEnd verdict =
        subscript_positions(call, index, (*frame)->length, value_names(*frame), BOUNDS_EXTEND, &columns);
    if (verdict == SUBSCRIPT_DONE && rows)
        verdict = subscript_positions(call, rows, row_count, NULL, BOUNDS_EXTEND, &chosen);
    if (verdict != SUBSCRIPT_DONE || columns.width > 1)
        return verdict == SUBSCRIPT_FAILED ? verdict : SUBSCRIPT_BY_LANE;
    if (value->type == TYPE_NULL && !rows) return delete_items(call, frame, &columns);
    if (columns.extent > (*frame)->length && !columns.added) return refuse(call, "a new column needs a name");
    if (columns.extent > (*frame)->length) extend(call, frame, &columns);

    for (size_t k = 0; k < columns.count && verdict == SUBSCRIPT_DONE; k++) {
        if (columns.at[k] == SIZE_MAX) return refuse(call, "a column's subscript is missing");
        Value **column = &own(call->interpreter, frame)->items[columns.at[k]];
        Value *share = change->kind == SUBSCRIPT_SINGLE
                           ? share_of_column(call, value, k, columns.count, chosen.count)
                           : value;
        if (share && share->type == TYPE_SPLIT) return SUBSCRIPT_BY_LANE;
        if (share && !rows)
            share = fit_column(call, share, (*frame)->length > 1 || row_count ? row_count : share->length);
        if (!share) return SUBSCRIPT_FAILED;
        value_forget_item(*frame, *column);
        if (rows)
            verdict = replace_in_column(call, column, rows, row_count, share);
        else
            value_replace(column, value_retain(share));
        value_note_item(*frame, *column);
    }
    for (size_t k = 0; verdict == SUBSCRIPT_DONE && chosen.extent > row_count && k < (*frame)->length; k++) {
        Value **column = &own(call->interpreter, frame)->items[k];
        if (!value_is_vector(*column)) return SUBSCRIPT_BY_LANE;
        if (value_is_matrix(*column)) return refuse(call, "rows cannot be added beside a matrix");
        if ((*column)->length < chosen.extent) extend(call, column, &chosen);
    }
    return verdict;
}

/* As in d[is.na(d)] <- 0. */
static SubscriptEnd replace_cells(Call *call, Value **frame, Value *cells, Value *value) {
    if (value_varies(*frame) || value_varies(cells) || value_varies(value)) return SUBSCRIPT_BY_LANE;
    Value *changed = BUILTIN(call, ".replace_cells", {*frame}, {cells}, {value});
    if (changed) value_replace(frame, value_retain(changed));
    return changed ? SUBSCRIPT_DONE : SUBSCRIPT_FAILED;
}

static SubscriptEnd replace_in_frame(Call *call, Value **place, const Replacement *change) {
    const Value *first = (*place)->length ? (*place)->items[0] : value_null();
    if (change->kept || first->type == TYPE_SPLIT) return SUBSCRIPT_BY_LANE;
    if (change->count > 2) return refuse(call, "incorrect number of dimensions");
    Value *cells =
        change->count == 1 && change->kind == SUBSCRIPT_SINGLE ? change->subscripts[0].value : NULL;
    if (cells && value_is_matrix(cells)) return replace_cells(call, place, cells, change->value);
    Value *frame = value_retain(*place);
    SubscriptEnd verdict = change_columns(call, &frame, change, value_rows(first));
    if (verdict == SUBSCRIPT_DONE)
        value_replace(place, frame);
    else
        value_release(frame);
    return verdict;
}

/* ---- Choosing the way ---- */

static SubscriptEnd replace(Call *call, Value **place, const Replacement *change) {
    const Value *target = *place;
    if (target->type == TYPE_SPLIT) return SUBSCRIPT_BY_LANE;
    if (!value_is_vector(target))
        return refuse(call, "%s has no elements to replace", value_describe(target));
    if (value_is_frame(target)) return replace_in_frame(call, place, change);
    return replace_in_vector(call, place, change);
}

/* The change as the one active lane sees it. */
static SubscriptEnd replace_for_lane(Interpreter *in, Value **place, const Replacement *change,
                                     LaneMask kept) {
    size_t lane = lanes_first(in->active), mark = in->pool_count;
    Argument *subscripts = pool_scratch(in, change->count * sizeof(Argument));
    for (size_t i = 0; i < change->count; i++) {
        Value *index = change->subscripts[i].value;
        subscripts[i] = (Argument){index ? pool_keep(in, value_lane(in, index, lane)) : NULL};
    }
    Value *value = pool_keep(in, value_lane(in, change->value, lane));
    Call call;
    call_begin(&call, in, NULL);
    SubscriptEnd verdict =
        replace(&call, place, &(Replacement){change->kind, subscripts, change->count, value, kept});
    pool_release(in, mark);
    return verdict;
}

static void replace_each_lane(Interpreter *in, Value **place, const Replacement *change) {
    LaneMask entry = in->active;
    Value *split = value_split(in, *place, entry | change->kept);
    FOR_EACH_LANE (lane, entry)
        if (machine_resume(in, lane_bit(lane))) replace_for_lane(in, &split->items[lane], change, 0);
    *place = value_pack(in, split, entry | change->kept);
    machine_resume(in, entry);
}

bool subscript_replace(Interpreter *in, Value **place, const Replacement *change) {
    SubscriptEnd verdict;
    if (in->width > 1 && lanes_single(in->active)) {
        verdict = replace_for_lane(in, place, change, change->kept);
    } else {
        size_t mark = in->pool_count;
        Call call;
        call_begin(&call, in, NULL);
        verdict = replace(&call, place, change);
        pool_release(in, mark);
    }
    if (verdict == SUBSCRIPT_BY_LANE) replace_each_lane(in, place, change);
    return in->active != 0;
}

Value *call_replace(Call *call, Value *target, const Replacement *change) {
    target = value_retain(target);
    bool done = subscript_replace(call->interpreter, &target, change);
    call->lanes.active &= call->interpreter->active;
    pool_keep(call->interpreter, target);
    return done ? target : NULL;
}
