#include "harness/language/call.h"

#include "harness/language/adapter.h"
#include "harness/language/apply.h"
#include "harness/language/branch.h"
#include "harness/language/compiler.h"
#include "harness/language/evaluate.h"
#include "harness/language/forms.h"
#include "harness/language/frame.h"
#include "harness/language/lookup.h"

/* The list behind a child that is "...", else NULL. */
static const Value *dots_of(Interpreter *in, const Node *child, Frame *frame) {
    if (!child || child->kind != NODE_NAME || child->name[0] != '.' || !node_is_dots(child)) return NULL;
    return frame_at(in, frame, child->address)->slots[child->address.slot].value;
}

static inline Argument *gather_arguments(Interpreter *in, const Node *call, size_t first, Frame *frame,
                                         size_t *count, bool evaluated) {
    size_t most = call->count;
    for (size_t i = first; !call->targets && i < call->count; i++) {
        const Value *dots = dots_of(in, call->children[i].node, frame);
        if (dots) most += dots->length;
    }
    Argument *arguments = pool_scratch(in, most * sizeof(Argument)), *next = arguments;
    for (size_t i = first; i < call->count; i++) {
        const Child *child = &call->children[i];
        const Value *dots = call->targets ? NULL : dots_of(in, child->node, frame);
        for (size_t j = 0; dots && j < dots->length; j++)
            *next++ = (Argument){dots->items[j], *value_name(dots, j) ? value_name(dots, j) : NULL};
        if (dots) continue;
        Value *value = child->node && evaluated ? pool_keep(in, evaluate(in, child->node, frame)) : NULL;
        if (!in->active) return NULL;
        *next++ = (Argument){value, child->name, child->node};
    }
    *count = (size_t)(next - arguments);
    return arguments;
}

Argument *arguments_evaluate(Interpreter *in, const Node *call, size_t first, Frame *frame, size_t *count) {
    return gather_arguments(in, call, first, frame, count, true);
}

/* Calls a closure that has lazy parameters. An argument that jumps must run while its own function does. */
static Value *call_lazily(Interpreter *in, const Node *call, Frame *frame, const Value *closure) {
    const Function *function = closure->function;
    size_t count = 0;
    Argument *arguments = gather_arguments(in, call, 0, frame, &count, false);
    int *targets = pool_scratch(in, count * sizeof(int));
    if (!arguments || !callee_match(in, closure, arguments, count, targets)) return NULL;
    Promises promises = {frame, pool_scratch(in, function->parameter_count * sizeof(Node *))};
    for (size_t p = 0; p < function->parameter_count; p++) promises.code[p] = NULL;
    for (size_t i = 0; i < count && in->active; i++) {
        const Node *code = arguments[i].node;
        if (code && code->kind != NODE_CONSTANT && !code->jumps && function->lazy >> targets[i] & 1)
            promises.code[targets[i]] = code;
        else if (code)
            arguments[i].value = pool_keep(in, evaluate(in, code, frame));
    }
    return in->active ? closure_apply(in, closure, arguments, count, targets, &promises) : NULL;
}

/* Arguments were enclosed for the builtin of the callee's name. Another function wants their values. */
static bool force_enclosed(Interpreter *in, Argument *arguments, size_t count) {
    for (size_t i = 0; i < count && in->active; i++) {
        const Node *node = arguments[i].node;
        if (node && node->kind == NODE_FUNCTION && node->function->kind != FUNCTION_WRITTEN &&
            !arguments[i].value->has_attributes)
            arguments[i].value = pool_keep(in, value_apply(in, arguments[i].value, NULL, 0));
    }
    return in->active != 0;
}

static Value *find_callee(Interpreter *in, const Node *call, Frame *frame) {
    const Node *name = call->callee;
    if (!call->name) return evaluate(in, name, frame);
    if (call->targets && name->address.hops == ADDRESS_GLOBAL &&
        !in->globals.slots[name->address.slot].defined)
        return name->builtin->value;
    return variable_read(in, name, frame, name->address, true);
}

static Value *call_function(Interpreter *in, const Node *node, Frame *frame, Value *callee) {
    const Signature *signature = node->callee->builtin;
    if (callee->type == TYPE_CLOSURE && callee->function->lazy &&
        !(signature && signature->builtin->quoted | signature->builtin->delayed))
        return call_lazily(in, node, frame, callee);
    size_t count = 0;
    Argument *arguments = arguments_evaluate(in, node, 0, frame, &count);
    if (!arguments) return NULL;
    if (!node->code->sealed) in->site = node;
    bool expected = signature && callee == signature->value;
    if (expected && node->targets)
        return callee->type == TYPE_BUILTIN
                   ? builtin_apply(in, signature, arguments, count, node->targets, node)
                   : closure_apply(in, callee, arguments, count, node->targets, NULL);
    return expected || !signature || force_enclosed(in, arguments, count)
               ? value_apply(in, callee, arguments, count)
               : NULL;
}

/* As in R, a branch runs only where the test chooses it for some element. */
static Value *branch_value(Interpreter *in, const Node *branch, Frame *frame, const Value *test,
                           bool wanted) {
    LaneMask entry = in->active, chosen = lanes_choosing(in->kernels, test, entry, wanted);
    Partial result = {0};
    if (machine_resume(in, chosen)) partial_add(in, &result, evaluate(in, branch, frame));
    /* In the other lanes any value will do, and numbers can be read in every lane. */
    if (machine_resume(in, entry & ~chosen) && !(result.value && value_is_numeric(result.value)))
        partial_add(in, &result, value_null());
    result.lanes |= entry & ~chosen;
    return pool_keep(in, partial_finish(in, &result));
}

static Value *call_if_else(Interpreter *in, const Node *node, Frame *frame, Value *callee) {
    static const int targets[] = {0, 1, 2};
    const Node *parts[3] = {0};
    for (size_t i = 0; i < 3; i++) parts[node->targets[i]] = node->children[i].node;
    if (callee != node->callee->builtin->value || !parts[0] || !parts[1] || !parts[2])
        return call_function(in, node, frame, callee);
    Argument arguments[3] = {{pool_keep(in, evaluate(in, parts[0], frame))}};
    for (size_t i = 1; i < 3 && in->active; i++)
        arguments[i].value = branch_value(in, parts[i], frame, arguments[0].value, i == 1);
    if (!node->code->sealed) in->site = node;
    return in->active ? builtin_apply(in, callee->signature, arguments, 3, targets, NULL) : NULL;
}

typedef Value *Caller(Interpreter *in, const Node *node, Frame *frame, Value *callee);

/* The callee decides which arguments run, so lanes that hold different ones part before any does. */
static inline Value *evaluate_with(Interpreter *in, const Node *node, Frame *frame, Caller *caller) {
    size_t mark = in->pool_count;
    Value *callee = pool_keep(in, find_callee(in, node, frame)), *result = NULL;
    if (callee && callee->type == TYPE_SPLIT) {
        Partial parts = {0};
        LaneMask rest = in->active;
        for (Value *function; (function = callee_next(in, callee, &rest));)
            partial_add(in, &parts, caller(in, node, frame, function));
        result = partial_finish(in, &parts);
    } else if (callee) {
        result = caller(in, node, frame, callee);
    }
    pool_release(in, mark);
    return result;
}

Value *evaluate_call(Interpreter *in, const Node *node, Frame *frame) {
    return evaluate_with(in, node, frame, call_function);
}

Value *evaluate_if_else(Interpreter *in, const Node *node, Frame *frame) {
    return evaluate_with(in, node, frame, call_if_else);
}
