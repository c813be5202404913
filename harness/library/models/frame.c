#include "harness/library/models/frame.h"

#include <math.h>

static Value *evaluate_source(Call *call, Value *source, Value *data) {
    if (!source) return value_null();
    const Node *node = value_quoted(source);
    return node ? call_evaluate(call, source, node, data) : source;
}

/* The argument of poly() or scale(), whose results depend on the whole of it. NULL for other variables. */
static const Node *adaptive_argument(const Node *node) {
    if (!node || !(node_calls(node, "poly") || node_calls(node, "scale"))) return NULL;
    for (size_t i = 0; i < node->count; i++)
        if (node->children[i].name && strcmp(node->children[i].name, "x") == 0) return node->children[i].node;
    for (size_t i = 0; i < node->count; i++)
        if (!node->children[i].name) return node->children[i].node;
    return NULL;
}

static Value *evaluate_variable(Call *call, const Terms *terms, size_t v, FrameSources sources,
                                Value *predvars) {
    const Value *formula = value_field(terms->list, "formula");
    const char *label = value_field(terms->list, "variables")->strings[v];
    if (!terms->nodes[v]) {
        Value *column = sources.data ? value_field(sources.data, label) : NULL;
        return column ? column : call_fail(call, "'%s' is not a column of the data", label);
    }
    const Node *argument = adaptive_argument(terms->nodes[v]);
    Value *x = argument ? call_evaluate(call, formula, argument, sources.data) : NULL;
    if (argument && !x) return NULL;
    if (x && sources.predvars) return BUILTIN(call, ".predvar", {sources.predvars->items[v]}, {x});
    Value *value = call_evaluate(call, formula, terms->nodes[v], sources.data);
    if (x && value) value_set_item(predvars, v, NEW_LIST(call, {"x", x}, {"value", value}));
    return value;
}

Value *frame_evaluate(Call *call, const Terms *terms, FrameSources sources) {
    Value *labels = value_field(terms->list, "variables"), *data = sources.data;
    if (data && data->type != TYPE_LIST)
        return call_fail(call, "the data must be a data frame or a list, not %s",
                         value_is_matrix(data) ? "a matrix" : value_describe(data));
    Value *variables = new_vector(call, TYPE_LIST, labels->length),
          *predvars = new_vector(call, TYPE_LIST, labels->length);
    value_set_attribute(variables, ATTRIBUTE_NAMES, labels);
    const bool response = value_field(terms->list, "response")->numbers[0] != 0;
    for (size_t v = response && sources.predvars; v < labels->length; v++) {
        Value *value = evaluate_variable(call, terms, v, sources, predvars);
        if (!value) return NULL;
        value_set_item(variables, v, value);
    }
    Value *subset = evaluate_source(call, sources.subset, data);
    Value *weights = subset ? evaluate_source(call, sources.weights, data) : NULL;
    Value *offset = weights ? evaluate_source(call, sources.offset, data) : NULL;
    if (!offset) return NULL;
    return NEW_LIST(call, {"terms", terms->list}, {"variables", variables}, {"subset", subset},
                    {"weights", weights}, {"offset", offset}, {"predvars", predvars},
                    {"first.column", data && data->length && value_is_frame(data) ? data->items[0] : NULL},
                    {"offset.source", sources.offset});
}

Value *frame_of_formula(Call *call, Value *formula, FrameSources sources) {
    Terms terms;
    Value *columns = sources.data ? sources.data->attributes[ATTRIBUTE_NAMES] : NULL;
    return terms_read(call, formula, columns, &terms) ? frame_evaluate(call, &terms, sources) : NULL;
}

bool arguments_are_shared(Call *call, size_t count) {
    bool varies = false;
    for (size_t i = 0; i < count; i++) {
        if (call->args[i] && value_holds_split(call->args[i])) return false;
        varies |= call->args[i] && value_varies(call->args[i]);
    }
    if (varies) return call->lanes.width > 1;
    call->lanes.width = 1;
    call->lanes.active &= -call->lanes.active;
    return true;
}

/* False when the lanes are missing different elements. Sets `missing` when any is. */
static bool missing_alike(const Call *call, const Value *value, bool *missing) {
    if (!value_is_numeric(value)) {
        for (size_t i = 0; value->type == TYPE_STRING && i < value->length; i++)
            *missing |= !value->strings[i];
        return true;
    }
    const LaneMask active = value->width == 1 ? 1 : call->lanes.active;
    for (size_t i = 0; i < value->length; i++) {
        LaneMask absent;
        call->lanes.kernels->truth(value->numbers + i * value->width, value->width, &absent);
        absent &= active;
        if (absent && absent != active) return false;
        *missing |= absent != 0;
    }
    return true;
}

/* Whether each level of a wide factor without NA is used by all lanes or by none. */
static bool levels_alike(Call *call, const Value *factor) {
    const size_t count = factor->attributes[ATTRIBUTE_LEVELS]->length;
    LaneMask *users = memset(call_scratch(call, count, sizeof *users), 0, count * sizeof *users);
    FOR_EACH_LANE (lane, call->lanes.active)
        for (size_t i = 0; i < factor->length; i++) {
            const double code = value_number(factor, i, lane);
            if (!(code >= 1 && code <= (double)count)) return false;
            users[(size_t)code - 1] |= lane_bit(lane);
        }
    for (size_t level = 0; level < count; level++)
        if (users[level] && users[level] != call->lanes.active) return false;
    return true;
}

bool frame_is_shared(Call *call, const Value *frame) {
    if (call->lanes.width == 1) return true;
    const Value *variables = value_field(frame, "variables"), *subset = value_field(frame, "subset");
    if (value_varies(subset)) return false;
    bool drops_rows = subset->type != TYPE_NULL;
    if (!missing_alike(call, value_field(frame, "weights"), &drops_rows) ||
        !missing_alike(call, value_field(frame, "offset"), &drops_rows))
        return false;
    for (size_t v = 0; v < variables->length; v++)
        if (!missing_alike(call, variables->items[v], &drops_rows)) return false;
    for (size_t v = 0; v < variables->length; v++) {
        const Value *variable = variables->items[v];
        if (variable->width > 1 && value_is_factor(variable) && (drops_rows || !levels_alike(call, variable)))
            return false;
    }
    return true;
}
