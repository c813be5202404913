#include "harness/language/endless.h"

#include "harness/language/compiler.h"

static bool assigns(const Node *node, const char *name) {
    if (!node) return false;
    if (node->kind == NODE_FUNCTION) return assigns(node->function->body, name);
    if (node->kind != NODE_CALL) return false;
    if ((node_is_assignment(node) || node_calls(node, "for")) &&
        node_assigned(node->children[0].node)->name == name)
        return true;
    for (size_t i = 0; i < node->count; i++)
        if (assigns(node->children[i].node, name)) return true;
    return assigns(node->callee, name);
}

/* A batch has doubts only where all its lanes have: one that halts is run again a replicate at a time. */
static bool calls_pure_builtin(const Interpreter *in, const Node *call) {
    const Node *callee = call->callee;
    if (!call->name || callee->address.hops != ADDRESS_GLOBAL ||
        !(in->active & ~in->globals.slots[callee->address.slot].defined))
        return false;
    if (!callee->builtin) return callee->sealed;
    const Builtin *builtin = callee->builtin->builtin;
    return !builtin->body && !builtin->varies && !builtin->outside;
}

/* Whether the code has the same value at every turn of the loop. */
static bool is_fixed(const Interpreter *in, const Node *loop, const Node *node) {
    if (!node || node->kind == NODE_CONSTANT) return true;
    if (node->kind == NODE_NAME)
        return !assigns(loop, node->name) && !g_hash_table_contains(in->program->set_from_afar, node->name);
    if (node->kind == NODE_FUNCTION || !calls_pure_builtin(in, node)) return false;
    for (size_t i = 0; i < node->count; i++)
        if (!is_fixed(in, loop, node->children[i].node)) return false;
    return is_fixed(in, loop, node->callee);
}

bool loop_may_end(Interpreter *in, const Node *loop) {
    /* Under tryCatch, a failure is a way out like any other. */
    if (loop->jumps || in->guards) return true;
    if (loop->count == 1) return machine_pass_limit(in, "repeat: the loop never ends: it has no break");
    if (!is_fixed(in, loop, loop->children[0].node)) return true;
    g_autofree char *condition = node_deparse(loop->children[0].node);
    g_autofree char *message = g_strdup_printf(
        "while: the loop never ends: it has no break, and does not change the condition %.200s", condition);
    return machine_pass_limit(in, message);
}
