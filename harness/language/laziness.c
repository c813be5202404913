/* Which arguments wait until they are used, as all do in R. One that the function needs at once may as well
 * be evaluated at the call, which is faster. One that an inner function mentions must be, since that function
 * may outlive the caller's frame. Sets of parameters are bits. */
#include "harness/language/compiler.h"

static uint64_t bit_of(const Function *function, const Node *name) {
    for (size_t p = 0; p < function->parameter_count; p++)
        if (function->parameters[p].name == name->name) return (uint64_t)1 << p;
    return 0;
}

/* The parameters that are mentioned in inner functions or, when `inside`, anywhere. */
static uint64_t held(const Function *function, const Node *node, bool inside) {
    if (!node || node->kind == NODE_CONSTANT) return 0;
    if (node->kind == NODE_NAME) return inside ? bit_of(function, node) : 0;
    if (node->kind == NODE_FUNCTION) {
        uint64_t found = held(function, node->function->body, true);
        for (size_t p = 0; p < node->function->parameter_count; p++)
            found |= held(function, node->function->parameters[p].node, true);
        return found;
    }
    uint64_t found = held(function, node->callee, inside);
    for (size_t i = 0; i < node->count; i++) found |= held(function, node->children[i].node, inside);
    return found;
}

/* How many of a call's first arguments surely run, outside any guard against failure. */
static size_t sure_arguments(const Node *call) {
    static const char *const choosers[] = {"if", "while", "switch", "ifelse", "&&", "||", NULL};
    static const char *const guards[] = {"tryCatch", "try", "suppressWarnings", "missing", NULL};
    if (!call->name || g_strv_contains(guards, call->name)) return 0;
    if (g_strv_contains(choosers, call->name)) return MIN(call->count, 1);
    return call->callee->builtin || call->callee->sealed ? call->count : 0;
}

static uint64_t needed(const Function *function, const Node *node) {
    if (!node || node->kind == NODE_CONSTANT || node->kind == NODE_FUNCTION) return 0;
    if (node->kind == NODE_NAME) return bit_of(function, node);
    if (node_is_assignment(node) || node_calls(node, "for")) return needed(function, node->children[1].node);
    uint64_t found = needed(function, node->callee);
    for (size_t i = 0, count = sure_arguments(node); i < count; i++) {
        const Node *child = node->children[i].node;
        found |= needed(function, child);
        if (child && child->jumps) break;
    }
    return found;
}

uint64_t function_lazy_parameters(const Function *function) {
    uint64_t lazy = 0, eager = needed(function, function->body), kept = held(function, function->body, false);
    for (size_t p = 0; p < function->parameter_count; p++) {
        const Node *fallback = function->parameters[p].node;
        if ((int)p != function->dots) lazy |= (uint64_t)1 << p;
        kept |= held(function, fallback, false);
    }
    /* An inner function may be the first to ask for a default, and that for further parameters. */
    for (uint64_t before = 0; kept != before;) {
        before = kept;
        for (size_t p = 0; p < function->parameter_count; p++)
            if (kept >> p & 1) kept |= held(function, function->parameters[p].node, true);
    }
    return lazy & ~eager & ~kept;
}
