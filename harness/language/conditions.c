/* Catching failures. A lane that failed inside a guard keeps its variables, so it can simply be revived. */
#include "harness/language/adapter.h"
#include "harness/language/apply.h"
#include "harness/language/evaluate.h"
#include "harness/language/forms.h"

static Value *guarded(Interpreter *in, const Node *node, Frame *frame, bool catching_warnings) {
    bool outer = in->catching_warnings;
    in->catching_warnings = catching_warnings;
    in->guards++;
    Value *value = evaluate(in, node, frame);
    in->guards--;
    in->catching_warnings = outer;
    return value;
}

/* Makes the failed lanes among `lanes` the active ones. A limit cannot be caught. */
static bool revive(Interpreter *in, LaneMask lanes) {
    lanes &= in->halt ? 0 : in->failed;
    in->failed &= ~lanes;
    in->warned &= ~lanes;
    return machine_resume(in, lanes);
}

/* The active lanes' messages, in the pool. */
static Value *messages(Call *call) {
    Interpreter *in = call->interpreter;
    if (lanes_single(in->active)) return new_string(call, in->messages[lanes_first(in->active)]);
    Value *split = value_new(&in->heap, TYPE_SPLIT, in->width, 1);
    FOR_EACH_LANE (lane, in->active) split->items[lane] = value_retain(new_string(call, in->messages[lane]));
    return pool_keep(in, value_pack(in, split, in->active));
}

static Value *handle(Interpreter *in, const Node *handler, Frame *frame, bool warning) {
    size_t mark = in->pool_count;
    Call call;
    call_begin(&call, in, NULL);
    Value *condition = NEW_LIST(&call, {"message", messages(&call)}, {"call", value_null()});
    Value *classes = new_vector(&call, TYPE_STRING, 3);
    classes->strings[0] = warning ? "simpleWarning" : "simpleError";
    classes->strings[1] = warning ? "warning" : "error";
    classes->strings[2] = "condition";
    value_set_attribute(condition, ATTRIBUTE_CLASS, classes);
    Value *function = pool_keep(in, evaluate(in, handler, frame));
    Value *result = function ? value_apply(in, function, &(Argument){condition}, 1) : NULL;
    pool_release(in, mark);
    return result;
}

Value *evaluate_try_catch(Interpreter *in, const Node *node, Frame *frame) {
    const Node *code = NULL, *on_error = NULL, *on_warning = NULL;
    for (size_t i = 0; i < node->count; i++) {
        const char *name = node->children[i].name;
        if ((!name || strcmp(name, "expr") == 0) && !code)
            code = node->children[i].node;
        else if (g_strcmp0(name, "error") == 0)
            on_error = node->children[i].node;
        else if (g_strcmp0(name, "warning") == 0)
            on_warning = node->children[i].node;
        else
            return machine_fail(in, "tryCatch: only error = and warning = are supported, not %s",
                                name ? name : "a second expression");
    }
    if (!code) return machine_fail(in, "tryCatch: there is no code to run");
    LaneMask entry = in->active;
    Partial result = {0};
    partial_add(in, &result, guarded(in, code, frame, in->catching_warnings || on_warning));
    LaneMask warnings = entry & in->warned, errors = entry & in->failed & ~warnings;
    if (on_error && revive(in, errors)) partial_add(in, &result, handle(in, on_error, frame, false));
    if (on_warning && revive(in, warnings)) partial_add(in, &result, handle(in, on_warning, frame, true));
    return partial_finish(in, &result);
}

Value *evaluate_try(Interpreter *in, const Node *node, Frame *frame) {
    LaneMask entry = in->active;
    Partial result = {0};
    size_t position = node->count == 2 && g_strcmp0(node->children[0].name, "silent") == 0;
    partial_add(in, &result, guarded(in, node->children[position].node, frame, in->catching_warnings));
    for (LaneMask errors = entry & in->failed & ~in->warned; errors; errors &= errors - 1) {
        if (!revive(in, errors & -errors)) break;
        size_t mark = in->pool_count;
        Call call;
        call_begin(&call, in, NULL);
        Value *message = messages(&call);
        set_class(&call, message, "try-error");
        partial_add(in, &result, value_retain(message));
        pool_release(in, mark);
    }
    return partial_finish(in, &result);
}

Value *evaluate_suppress_warnings(Interpreter *in, const Node *node, Frame *frame) {
    bool outer = in->catching_warnings;
    in->catching_warnings = false;
    Value *value = evaluate(in, node->children[0].node, frame);
    in->catching_warnings = outer;
    return value;
}
