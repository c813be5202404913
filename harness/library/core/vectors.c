/* Making vectors and lists, and their lengths and names. */
#include "harness/language/builtin.h"

static const char *combined_name(Call *call, const Argument *part, size_t i) {
    const char *own = value_is_vector(part->value) ? value_name(part->value, i) : "";
    if (!part->name || !*part->name) return own;
    if (*own) return call_text(call, "%s.%s", part->name, own);
    return part->value->length > 1 ? call_text(call, "%s%zu", part->name, i + 1) : part->name;
}

static size_t part_length(const Value *value) {
    return value_is_vector(value) ? value->length : 1;
}

static void name_combination(Call *call, Value *result) {
    Value *names = new_vector(call, TYPE_STRING, result->length);
    for (size_t k = 0, at = 0; k < call->dot_count; k++)
        for (size_t i = 0; i < part_length(call->dots[k].value); i++)
            names->strings[at++] = combined_name(call, &call->dots[k], i);
    value_set_attribute(result, ATTRIBUTE_NAMES, names);
}

/* c keeps an order that all the factors share, and passes over NULL after the first. unlist does neither. */
static bool joins_for_unlist(const Call *call) {
    return call->builtin->detail;
}

static Value *combine_factors(Call *call, bool use_names) {
    bool ordered = !joins_for_unlist(call);
    Argument *labels = call_scratch(call, call->dot_count, sizeof(Argument));
    Argument *levels = call_scratch(call, call->dot_count, sizeof(Argument));
    for (size_t k = 0; k < call->dot_count; k++) {
        Value *part = call->dots[k].value;
        labels[k] = levels[k] = (Argument){part};
        if (part->type == TYPE_NULL) continue;
        labels[k] = (Argument){call_coerce(call, part, TYPE_STRING), call->dots[k].name};
        levels[k] = (Argument){part->attributes[ATTRIBUTE_LEVELS]};
        ordered =
            ordered && value_inherits(part, "ordered") && value_identical(levels[k].value, levels[0].value);
    }
    Value *x = call_builtin(call, "c", labels, call->dot_count);
    if (x && !use_names) x = BUILTIN(call, "unname", {x});
    Value *all = x ? call_builtin(call, "c", levels, call->dot_count) : NULL;
    Value *distinct = all ? BUILTIN(call, "unique", {all}) : NULL;
    return distinct
               ? BUILTIN(call, "factor", {x}, {distinct, "levels"}, {new_logical(call, ordered), "ordered"})
               : NULL;
}

static Value *concatenate(Call *call, Type type, size_t length, bool wide) {
    if (!call_room(call, (double)length)) return NULL;
    Value *result = wide ? new_wide(call, type, length) : new_vector(call, type, length);
    for (size_t k = 0, at = 0; k < call->dot_count; k++) {
        Value *part = call->dots[k].value;
        if (type == TYPE_STRING && value_is_factor(part)) part = call_coerce(call, part, TYPE_NUMBER);
        if (type > TYPE_NUMBER && part->type != type) part = call_coerce(call, part, type);
        if (type <= TYPE_NUMBER && part->width == result->width)
            memcpy(result->numbers + at * part->width, part->numbers,
                   part->length * part->width * sizeof(double));
        else
            for (size_t i = 0; i < part->length; i++) value_copy_element(result, at + i, part, i);
        at += part->length;
    }
    return result;
}

static Value *combine(Call *call) {
    Type type = TYPE_NULL;
    size_t length = 0, factors = 0;
    bool wide = false, named = false, recursive, use_names;
    if (!arg_flag(call, 0, &recursive) || !arg_flag(call, 1, &use_names)) return NULL;
    for (size_t k = 0; k < call->dot_count; k++) {
        const Value *part = call->dots[k].value;
        if (part->type == TYPE_SPLIT || part->width > call->lanes.width) return call_by_lane(call);
        Type own = value_is_function(part) ? TYPE_LIST : part->type;
        if (own > type) type = own;
        length += part_length(part);
        wide |= part->width > 1;
        factors += value_is_factor(part) || (factors && part->type == TYPE_NULL && !joins_for_unlist(call));
        named |= call->dots[k].name || (part->has_attributes && value_names(part));
    }
    bool all_factors = factors && factors == call->dot_count;
    if (wide && (type == TYPE_STRING || all_factors)) return call_by_lane(call);
    if (all_factors) return combine_factors(call, use_names);
    Value *result = concatenate(call, type, length, wide);
    if (result && named && use_names && length) name_combination(call, result);
    return result && recursive ? BUILTIN(call, "unlist", {result}, {call->args[1], "use.names"}) : result;
}

static Value *list(Call *call) {
    Value *result = new_vector(call, TYPE_LIST, call->dot_count),
          *names = new_vector(call, TYPE_STRING, call->dot_count);
    for (size_t i = 0; i < call->dot_count; i++) {
        value_set_item(result, i, call->dots[i].value);
        names->strings[i] = call->dots[i].name ? call->dots[i].name : "";
        if (*names->strings[i] && !result->has_attributes)
            value_set_attribute(result, ATTRIBUTE_NAMES, names);
    }
    return result;
}

static Value *length(Call *call) {
    const Value *x = call->args[0];
    return x->type == TYPE_SPLIT ? call_by_lane(call) : new_number(call, (double)part_length(x));
}

static Value *names(Call *call) {
    if (call->args[0]->type == TYPE_SPLIT) return call_by_lane(call);
    Value *found = value_names(call->args[0]);
    return found ? found : value_null();
}

static Value *set_names(Call *call) {
    Value *x = call->args[0];
    if (x->type == TYPE_SPLIT) return call_by_lane(call);
    if (!value_is_vector(x)) return call_fail(call, "%s cannot have names", value_describe(x));
    Value *given = call_coerce(call, call->args[1], TYPE_STRING), *result = new_copy(call, x), *padded = NULL;
    if (!given) return NULL;
    if (given->length > x->length)
        return call_fail(call, "%zu names for %zu elements", given->length, x->length);
    if (call->args[1]->type != TYPE_NULL) padded = new_vector(call, TYPE_STRING, x->length);
    for (size_t i = 0; padded && i < given->length; i++) padded->strings[i] = given->strings[i];
    Value *dim = x->attributes[ATTRIBUTE_DIM], *dimnames = x->attributes[ATTRIBUTE_DIMNAMES];
    if (dim && dim->length == 1) {
        dimnames = dimnames ? new_copy(call, dimnames) : new_vector(call, TYPE_LIST, 1);
        if (padded) value_set_item(dimnames, 0, padded);
        value_set_attribute(result, ATTRIBUTE_DIMNAMES, padded ? dimnames : NULL);
    } else {
        value_set_attribute(result, ATTRIBUTE_NAMES, padded);
    }
    return result;
}

static Value *is_null(Call *call) {
    return call->args[0]->type == TYPE_SPLIT ? call_by_lane(call)
                                             : new_logical(call, call->args[0]->type == TYPE_NULL);
}

static const Builtin builtins[] = {
    {"c", "..., recursive = FALSE, use.names = TRUE", combine, .wide = DOTS, .opaque = DOTS,
     .help = "Joins its arguments into one vector, of the most general type among them.",
     .example = "c(a = 1, b = 2:3)"},
    {".unlist", "..., recursive = FALSE, use.names = TRUE", combine, .detail = "unlist", .wide = DOTS,
     .opaque = DOTS},
    {"list", "...", list, .opaque = DOTS,
     .help = "A list of its arguments. A method returns its fields as one.",
     .example = "list(estimate = 1, se = 0.5)"},
    {"length", "x", length, .opaque = ARG(0), .help = "The number of elements.", .example = "length(4:20)"},
    {"names", "x", names, .opaque = ARG(0), .help = "The elements' names, or NULL.",
     .example = "names(c(a = 1, b = 2))"},
    {"names<-", "x, value", set_names, .opaque = ARG(0), .help = "Sets the elements' names.",
     .example = "x <- 1:2; names(x) <- c('a', 'b'); x"},
    {"is.null", "x", is_null, .opaque = ARG(0), .help = "Whether x is NULL.", .example = "is.null(list()$a)"},
};

TOPIC(vectors, "Vectors and lists", builtins);
