#include "harness/language/apply.h"

#include "harness/language/adapter.h"
#include "harness/language/compiler.h"
#include "harness/language/evaluate.h"
#include "harness/language/forms.h"
#include "harness/language/frame.h"

enum { FEW = 8 };

Value *body_evaluate(Interpreter *in, const Node *body, Frame *frame) {
    Partial returned = {0}, *outer = in->returned;
    in->returned = &returned;
    Value *value = evaluate(in, body, frame);
    in->returned = outer;
    if (!returned.lanes) return value;
    partial_add(in, &returned, value);
    return partial_finish(in, &returned);
}

/* "..." is kept as a list. */
static Value *gather_dots(Interpreter *in, int dots, const Argument *arguments, size_t count,
                          const int *targets) {
    Value *list = value_new(&in->heap, TYPE_LIST, count, 1),
          *names = value_new(&in->heap, TYPE_STRING, count, 1);
    bool named = false;
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        if (targets[i] != dots || !arguments[i].value) continue;
        named |= arguments[i].name != NULL;
        names->strings[length] = arguments[i].name ? arguments[i].name : "";
        value_set_item(list, length++, arguments[i].value);
    }
    list->length = names->length = length;
    value_set_attribute(list, ATTRIBUTE_NAMES, named ? names : NULL);
    value_release(names);
    return list;
}

Value *closure_apply(Interpreter *in, const Value *closure, const Argument *arguments, size_t count,
                     const int *targets, const Promises *promises) {
    const Function *function = closure->function;
    if (!machine_descend(in)) return NULL;
    Frame *frame = frame_new(in, function, closure->frame);
    frame->promises = promises;
    for (size_t i = 0; i < count; i++) {
        if (targets[i] == function->dots || !(arguments[i].value || (promises && arguments[i].node)))
            continue;
        if (arguments[i].value) frame_bind(in, frame, (size_t)targets[i], arguments[i].value);
        frame->given |= (uint64_t)1 << targets[i];
    }
    if (function->dots >= 0)
        variable_write(in, frame, (uint32_t)function->dots,
                       gather_dots(in, function->dots, arguments, count, targets));
    Value *result = body_evaluate(in, function->body, frame);
    frame->promises = NULL;
    frame_leave(in, frame);
    in->depth--;
    return result;
}

Value *callee_next(Interpreter *in, const Value *functions, LaneMask *rest) {
    if (!machine_resume(in, *rest)) return NULL;
    Value *function = functions->items[lanes_first(in->active)];
    FOR_EACH_LANE (lane, *rest)
        if (functions->items[lane] != function) in->active &= ~lane_bit(lane);
    *rest &= ~in->active;
    return function;
}

static Value *split_apply(Interpreter *in, Value *functions, const Argument *arguments, size_t count) {
    Partial result = {0};
    LaneMask rest = in->active;
    for (Value *function; (function = callee_next(in, functions, &rest));)
        partial_add(in, &result, value_apply(in, function, arguments, count));
    return partial_finish(in, &result);
}

static bool match_by_position(const Function *function, const Argument *arguments, size_t count,
                              int *targets) {
    for (size_t i = 0; i < count; i++) {
        if (arguments[i].name) return false;
        targets[i] = function->dots >= 0 ? MIN((int)i, function->dots) : (int)i;
    }
    return function->dots >= 0 || count <= function->parameter_count;
}

bool callee_match(Interpreter *in, const Value *callee, const Argument *arguments, size_t count,
                  int *targets) {
    bool builtin = callee->type == TYPE_BUILTIN;
    const Function *function = builtin ? callee->signature->function : callee->function;
    CodeError error;
    if (!count || match_by_position(function, arguments, count, targets) ||
        match_arguments(function, arguments, count, targets, &error) == count)
        return true;
    machine_fail(in, "%s: %s", builtin ? callee->signature->builtin->name : "in a call", error.message);
    return false;
}

Value *value_apply(Interpreter *in, Value *callee, const Argument *arguments, size_t count) {
    if (callee->type == TYPE_SPLIT) return split_apply(in, callee, arguments, count);
    if (!value_is_function(callee) || callee->has_attributes)
        return machine_fail(in, "%s cannot be called as a function", value_describe(callee));
    size_t mark = in->pool_count;
    int few[FEW], *targets = count <= FEW ? few : pool_scratch(in, count * sizeof(int));
    Value *result = NULL;
    if (callee_match(in, callee, arguments, count, targets))
        result = callee->type == TYPE_BUILTIN
                     ? builtin_apply(in, callee->signature, arguments, count, targets, NULL)
                     : closure_apply(in, callee, arguments, count, targets, NULL);
    pool_release(in, mark);
    return result;
}

const Node *value_quoted(const Value *value) {
    return value->type == TYPE_CLOSURE && value->function->kind != FUNCTION_WRITTEN ? value->function->body
                                                                                    : NULL;
}
