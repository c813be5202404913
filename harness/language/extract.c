/* Reading with [, [[ and $. */
#include "harness/language/adapter.h"
#include "harness/language/compiler.h"
#include "harness/language/subscript.h"

static Value *unsettled(Call *call, SubscriptEnd verdict) {
    return verdict == SUBSCRIPT_BY_LANE ? call_by_lane(call) : NULL;
}

static Value *gather(Call *call, Value *target, const Positions *cells) {
    Interpreter *in = call->interpreter;
    size_t width = cells->width;
    if (!machine_room(in, (double)cells->count, MAX(width, target->width))) return NULL;
    if (width == 1) return new_selection(call, target, cells->at, cells->count);
    Value *result = pool_keep(in, value_new(&in->heap, target->type, cells->count, width));
    size_t step = target->width > 1;
    for (size_t i = 0; i < cells->count * width; i += width) {
        for (size_t j = 0; j < width; j++) {
            size_t cell = cells->at[i + j];
            result->numbers[i + j] =
                cell == SIZE_MAX ? number_na() : target->numbers[cell * target->width + j * step];
        }
    }
    if (value_is_factor(target)) value_copy_attributes(result, target);
    return result;
}

/* Gives the result of x[i, j, ...] its dimensions; with `drop`, those of length 1 go. */
static void shape_result(Call *call, Value *result, const Value *target, const Selection *selection,
                         bool drop) {
    Value *dimnames = target->attributes[ATTRIBUTE_DIMNAMES];
    size_t kept[RANK_MAX], rank = 0, named = 0, last_named = 0;
    value_set_attribute(result, ATTRIBUTE_NAMES, NULL);
    for (size_t axis = 0; axis < selection->rank; axis++)
        if (!drop || selection->axes[axis].count != 1) kept[rank++] = axis;
    if (!dimnames && rank <= 1) return;

    Value *dim = new_vector(call, TYPE_NUMBER, rank);
    Value *labels = dimnames ? new_copy(call, dimnames) : new_vector(call, TYPE_LIST, selection->rank);
    for (size_t k = 0; k < rank; k++) dim->numbers[k] = (double)selection->axes[kept[k]].count;
    for (size_t axis = 0; axis < selection->rank; axis++) {
        const Positions *positions = &selection->axes[axis];
        if (!labels->items[axis]->length) continue;
        value_set_item(labels, axis,
                       positions->count
                           ? new_selection(call, labels->items[axis], positions->at, positions->count)
                           : value_null());
        named++;
        last_named = axis;
    }
    if (rank <= 1) {
        /* A single element keeps a name only when there is no doubt which. */
        if (rank || named == 1)
            value_set_attribute(result, ATTRIBUTE_NAMES, labels->items[rank ? kept[0] : last_named]);
        return;
    }
    labels = new_selection(call, labels, kept, rank);
    value_set_attribute(result, ATTRIBUTE_DIM, dim);
    for (size_t k = 0; k < rank; k++)
        if (labels->items[k]->length) value_set_attribute(result, ATTRIBUTE_DIMNAMES, labels);
    value_set_attribute(result, ATTRIBUTE_CLASS, target->attributes[ATTRIBUTE_CLASS]);
}

/* Several elements of a one-dimensional table are such a table too. */
static void keep_one_dimension(Call *call, Value *result, const Value *target) {
    Value *dimnames = target->attributes[ATTRIBUTE_DIMNAMES], *names = result->attributes[ATTRIBUTE_NAMES];
    value_set_attribute(result, ATTRIBUTE_DIM, new_number(call, (double)result->length));
    value_set_attribute(result, ATTRIBUTE_CLASS, target->attributes[ATTRIBUTE_CLASS]);
    if (!dimnames || !names) return;
    dimnames = new_copy(call, dimnames);
    value_set_item(dimnames, 0, names);
    value_set_attribute(result, ATTRIBUTE_DIMNAMES, dimnames);
    value_set_attribute(result, ATTRIBUTE_NAMES, NULL);
}

/* Whether lanes that take different elements still get results of one shape. */
static bool gathers_alike(const Value *target, const Selection *selection) {
    const Value *dimnames = target->attributes[ATTRIBUTE_DIMNAMES];
    if (!value_is_numeric(target) || value_names(target)) return false;
    for (size_t axis = 0; dimnames && axis < selection->rank; axis++)
        if (selection->axes[axis].width > 1 && dimnames->items[axis]->length) return false;
    return true;
}

static Value *extract_several(Call *call, Value *target, const Argument *subscripts, size_t count,
                              bool drop) {
    if (count == 0 || (count == 1 && !subscripts[0].value)) return target;
    Selection selection;
    SubscriptEnd verdict = subscript_select(call, target, subscripts, count, BOUNDS_READ, &selection);
    if (verdict != SUBSCRIPT_DONE) return unsettled(call, verdict);
    if (selection.cells.width > 1 && !gathers_alike(target, &selection)) return call_by_lane(call);
    if (target->width > 1 && selection.cells.count > LANES_STEP && lanes_single(call->interpreter->active))
        return call_by_lane(call);
    Value *result = gather(call, target, &selection.cells);
    const Value *dim = target->attributes[ATTRIBUTE_DIM];
    if (result && selection.rank)
        shape_result(call, result, target, &selection, drop);
    else if (result && dim && dim->length == 1 && (result->length > 1 || !drop))
        keep_one_dimension(call, result, target);
    return result;
}

static Value *extract_one(Call *call, Value *target, const Argument *subscripts, size_t count) {
    const Value *index = count ? subscripts[0].value : NULL;
    if (count == 1 && index && index->type == TYPE_STRING && index->length == 1 &&
        target->type == TYPE_LIST) {
        Value *item = index->strings[0] ? value_field(target, index->strings[0]) : NULL;
        return item ? item : value_null();
    }
    Argument plain = {count == 1 && index && index->type == TYPE_LOGICAL
                          ? call_coerce(call, (Value *)index, TYPE_NUMBER)
                          : NULL};
    Selection selection;
    SubscriptEnd verdict =
        subscript_select(call, target, plain.value ? &plain : subscripts, count, BOUNDS_STRICT, &selection);
    if (verdict != SUBSCRIPT_DONE) return unsettled(call, verdict);
    const Positions *cells = &selection.cells;
    if (cells->count != 1 || !index)
        return call_fail(call, "the subscript must select exactly one element, not %zu", cells->count);
    if (cells->width > 1)
        return value_is_numeric(target) && !value_names(target) ? gather(call, target, cells)
                                                                : call_by_lane(call);
    return target->type == TYPE_LIST && cells->at[0] == SIZE_MAX ? value_null()
                                                                 : call_element(call, target, cells->at[0]);
}

static Value *extract_field(Call *call, Value *target, const Value *name) {
    if (target->type != TYPE_LIST)
        return call_fail(call, "only a list has fields, not %s; for a named vector write x[\"name\"]",
                         value_describe(target));
    if (!name || name->type != TYPE_STRING || name->length != 1)
        return call_fail(call, "a field's name must be one string");
    size_t position = subscript_field(target, name->strings[0]);
    return position == SIZE_MAX ? value_null() : target->items[position];
}

/* ---- Data frames ---- */

static Value *select_columns(Call *call, Value *frame, const Value *index) {
    Positions columns;
    SubscriptEnd verdict =
        subscript_positions(call, index, frame->length, value_names(frame), BOUNDS_STRICT, &columns);
    if (verdict != SUBSCRIPT_DONE || columns.width > 1)
        return unsettled(call, verdict == SUBSCRIPT_DONE ? SUBSCRIPT_BY_LANE : verdict);
    for (size_t i = 0; i < columns.count; i++)
        if (columns.at[i] == SIZE_MAX) return call_fail(call, "a column's subscript is missing");
    Value *result = new_selection(call, frame, columns.at, columns.count);
    value_set_attribute(result, ATTRIBUTE_CLASS, frame->attributes[ATTRIBUTE_CLASS]);
    return result;
}

static Value *extract_rows(Call *call, Value *frame, const Argument *subscripts, bool drop) {
    Value *rows = subscripts[0].value;
    if (rows && rows->type == TYPE_STRING) {
        /* Only a table such as anova's labels its rows. */
        const Value *labels = frame->attributes[ATTRIBUTE_DIMNAMES];
        if (!labels) return call_fail(call, "a data frame has no row names");
        if (!(rows = BUILTIN(call, "match", {rows}, {labels->items[0]}))) return NULL;
    }
    Value *result = select_columns(call, frame, subscripts[1].value);
    if (!result || result->type != TYPE_LIST) return result;
    for (size_t i = 0; rows && i < result->length; i++) {
        Value *column = result->items[i];
        column = subscript_extract(call, SUBSCRIPT_SINGLE, column, (Argument[]){{rows}, {NULL}},
                                   value_is_matrix(column) ? 2 : 1, false);
        if (!column || column == call_by_lane(call)) return column;
        value_set_item(result, i, column);
    }
    return drop && result->length == 1 ? result->items[0] : result;
}

static Value *extract_from_frame(Call *call, SubscriptKind kind, Value *frame, const Argument *subscripts,
                                 size_t count, bool drop) {
    if (count > 2) return call_fail(call, "incorrect number of dimensions");
    if (count == 2 && kind == SUBSCRIPT_DOUBLE) {
        Value *column = extract_one(call, frame, subscripts + 1, 1);
        return column && column != call_by_lane(call)
                   ? subscript_extract(call, kind, column, subscripts, 1, drop)
                   : column;
    }
    if (count == 2) return extract_rows(call, frame, subscripts, drop);
    if (subscripts[0].value && value_is_matrix(subscripts[0].value))
        return call_fail(call,
                         "a matrix as the subscript of a data frame is not supported; use as.matrix first");
    return select_columns(call, frame, subscripts[0].value);
}

Value *subscript_extract(Call *call, SubscriptKind kind, Value *target, const Argument *subscripts,
                         size_t count, bool drop) {
    if (target->type == TYPE_SPLIT) return call_by_lane(call);
    if (target->type == TYPE_NULL) return target;
    if (!value_is_vector(target))
        return call_fail(call, "%s has no elements to select", value_describe(target));
    if (kind == SUBSCRIPT_FIELD) return extract_field(call, target, count == 1 ? subscripts[0].value : NULL);
    if (count >= (kind == SUBSCRIPT_DOUBLE ? 2 : 1) && value_is_frame(target))
        return extract_from_frame(call, kind, target, subscripts, count, drop);
    if (kind == SUBSCRIPT_SINGLE && count == 1 && subscripts[0].value && value_inherits(target, "acf"))
        return BUILTIN(call, ".acf_at", {target}, {subscripts[0].value});
    return kind == SUBSCRIPT_DOUBLE ? extract_one(call, target, subscripts, count)
                                    : extract_several(call, target, subscripts, count, drop);
}

/* ---- The evaluator's own path, for single elements. Everything else goes to the builtin. ---- */

static Value *quick_element(Interpreter *in, SubscriptKind kind, Value *target, Value *const *indices,
                            size_t count) {
    if (kind == SUBSCRIPT_FIELD) {
        if (target->type != TYPE_LIST || !indices[0] || indices[0]->type != TYPE_STRING ||
            indices[0]->length != 1)
            return NULL;
        size_t position = subscript_field(target, indices[0]->strings[0]);
        return position == SIZE_MAX ? value_null() : value_retain(target->items[position]);
    }
    bool from_list = kind == SUBSCRIPT_DOUBLE && target->type == TYPE_LIST;
    bool labelled = target->attributes[ATTRIBUTE_NAMES] || target->attributes[ATTRIBUTE_DIMNAMES];
    if (!from_list && (!value_is_plain_numeric(target) || (labelled && kind == SUBSCRIPT_SINGLE)))
        return NULL;
    size_t cell = subscript_cell(in, target, indices, count);
    if (cell == SIZE_MAX) return NULL;
    if (from_list) return value_retain(target->items[cell]);
    if (target->width == 1 || lanes_single(in->active))
        return value_new_number(&in->heap, target->type, value_number(target, cell, lanes_first(in->active)));
    Value *element = value_new(&in->heap, target->type, 1, target->width);
    value_copy_element(element, 0, target, cell);
    return element;
}

Value *evaluate_subscript(Interpreter *in, const Node *node, Frame *frame) {
    Value *parts[3] = {NULL}, *result = NULL;
    for (size_t i = 0; i < node->count && in->active; i++)
        parts[i] = evaluate(in, node->children[i].node, frame);
    if (parts[0] && in->active)
        result = quick_element(in, node->operation, parts[0], parts + 1, node->count - 1);
    if (!result && in->active) {
        if (!node->code->sealed) in->site = node;
        result = builtin_apply(in, node->callee->builtin, (Argument[]){{parts[0]}, {parts[1]}, {parts[2]}},
                               node->count, node->targets, NULL);
    }
    for (size_t i = 0; i < node->count; i++) value_release(parts[i]);
    return result;
}
