#include "harness/library/values/lists.h"

#include "harness/language/syntax.h"

#include <glib.h>

const char *argument_label(const Argument *argument) {
    if (argument->name && *argument->name) return argument->name;
    return argument->node && argument->node->kind == NODE_NAME ? argument->node->name : NULL;
}

bool dots_lack_options(Call *call, const char *const *options) {
    for (size_t k = 0; k < call->dot_count; k++)
        if (call->dots[k].name && g_strv_contains(options, call->dots[k].name))
            return call_fail(call, "'%s' is not supported", call->dots[k].name);
    return true;
}

Argument *list_arguments(Call *call, const Value *list, bool named, size_t extra) {
    Argument *arguments = call_scratch(call, list->length + extra, sizeof *arguments);
    for (size_t i = 0; i < list->length; i++) {
        const char *name = named ? value_name(list, i) : NULL;
        arguments[i] = (Argument){list->items[i], name && *name ? name : NULL};
    }
    return arguments;
}

static bool is_uneven(const Value *value) {
    for (size_t i = 0; value->type == TYPE_LIST && i < value->length; i++)
        if (is_uneven(value->items[i])) return true;
    return value->type == TYPE_SPLIT || value_is_frame(value);
}

bool arg_needs_single_lanes(const Call *call, size_t position) {
    return call->lanes.width > 1 && call->args[position] && is_uneven(call->args[position]);
}
