/* Builtins calling back into the language. */
#include "harness/language/apply.h"
#include "harness/language/compiler.h"
#include "harness/language/forms.h"
#include "harness/language/frame.h"

/* A call of width 1 stands for the interpreter's active lanes; a wide one says itself which it means. */
static bool enter(Call *call) {
    Interpreter *in = call->interpreter;
    return machine_resume(in, call->lanes.width > 1 ? call->lanes.active : in->active);
}

static Value *leave(Call *call, bool one_lane, Value *result) {
    Interpreter *in = call->interpreter;
    call->lanes.active = call->lanes.width > 1 ? in->active : in->active & -in->active;
    if (result && one_lane && in->width > 1)
        value_replace(&result, value_lane(in, result, lanes_first(in->active)));
    return pool_keep(in, result);
}

static bool is_one_lane(const Call *call) {
    return call->lanes.width == 1 && lanes_single(call->interpreter->active);
}

Value *call_apply(Call *call, Value *function, const Argument *arguments, size_t count) {
    if (!enter(call)) return NULL;
    bool one_lane = is_one_lane(call);
    return leave(call, one_lane, value_apply(call->interpreter, function, arguments, count));
}

Value *call_builtin(Call *call, const char *name, const Argument *arguments, size_t count) {
    const Signature *signature = program_signature(call->interpreter->program, name);
    if (!signature) return call_fail(call, "there is no function '%s'", name);
    return call_apply(call, signature->value, arguments, count);
}

static Value *frame_variables(Call *call, const Function *function, const Frame *frame) {
    Field *fields = call_scratch(call, function->slot_count + 1, sizeof *fields);
    for (size_t i = 0; i < function->slot_count; i++) {
        bool set = frame->slots[i].defined & call->interpreter->active;
        fields[i] = (Field){function->names[i], set ? frame->slots[i].value : NULL};
    }
    return value_retain(new_fields(call, fields, function->slot_count));
}

static Value *evaluate_quoted(Call *call, const Value *quoted, const Node *node, Value *data,
                              bool variables) {
    Interpreter *in = call->interpreter;
    if (!enter(call) || !machine_descend(in)) return NULL;
    bool one_lane = is_one_lane(call);
    const Function *function = quoted->function;
    Frame *frame = frame_new(in, function, quoted->frame);
    for (size_t slot = 0; data && slot < function->slot_count; slot++) {
        Value *column = value_field(data, function->names[slot]);
        if (column) frame_bind(in, frame, slot, column);
    }
    Value *result = body_evaluate(in, node ? node : function->body, frame);
    if (result && variables) value_replace(&result, frame_variables(call, function, frame));
    frame_leave(in, frame);
    in->depth--;
    return leave(call, one_lane, result);
}

Value *call_evaluate(Call *call, const Value *quoted, const Node *node, Value *data) {
    return value_quoted(quoted) ? evaluate_quoted(call, quoted, node, data, false) : (Value *)quoted;
}

Value *call_evaluate_variables(Call *call, const Value *quoted, Value *data) {
    return value_quoted(quoted) ? evaluate_quoted(call, quoted, NULL, data, true)
                                : new_vector(call, TYPE_LIST, 0);
}

static bool has_length(Lanes *lanes, LaneMask mask, const Value *value, const char *role, size_t length) {
    if (!value_is_plain_numeric(value))
        lanes_fail(lanes, mask, "%s must give numbers, not %s", role, value_describe(value));
    else if (value->length != length)
        lanes_fail(lanes, mask, "%s gave %zu number%s, not %zu", role, value->length,
                   value->length == 1 ? "" : "s", length);
    return (lanes->active & mask) != 0;
}

static void read_numbers(Lanes *lanes, const Value *value, const char *role, double *result, size_t length) {
    size_t width = lanes->width;
    if (value->type != TYPE_SPLIT && width > 1) {
        if (has_length(lanes, lanes->active, value, role, length))
            lanes->kernels->blend(result, value->numbers, value->width, length, width, lanes_below(width));
        return;
    }
    FOR_EACH_LANE (lane, lanes->active) {
        const Value *part = value->type == TYPE_SPLIT ? value->items[lane] : value;
        if (!has_length(lanes, lane_bit(lane), part, role, length)) continue;
        for (size_t i = 0; i < length; i++)
            result[i * width + lane_column(width, lane)] = value_number(part, i, lane);
    }
}

void call_apply_numeric(Call *call, Lanes *lanes, Value *function, const Argument *arguments, size_t count,
                        const char *role, double *result, size_t length) {
    Interpreter *in = call->interpreter;
    LaneMask entry = in->active | lanes->active;
    /* A closure counts its own step. Without one, nothing could stop a search that calls a builtin. */
    if (machine_resume(in, lanes->active) && (function->type == TYPE_CLOSURE || machine_step(in, 1))) {
        Value *value = value_apply(in, function, arguments, count);
        lanes->active = in->active;
        if (value) read_numbers(lanes, value, role, result, length);
        value_release(value);
    }
    machine_resume(in, entry);
    lanes->active &= ~in->failed;
    call->lanes.active &= ~in->failed;
}

typedef struct {
    Call *call;
    Value *function;
    const Value *like;
    const char *role;
    size_t length;
    Argument arguments[]; /* x, then the dots */
} Callback;

static void evaluate_callback(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    Callback *callback = context;
    Call *call = callback->call;
    Value *point = value_new(&call->interpreter->heap, TYPE_NUMBER, length, lanes->width);
    if (length) memcpy(point->numbers, x, length * lanes->width * sizeof(double));
    if (callback->like && callback->like->length == length) value_copy_attributes(point, callback->like);
    callback->arguments[0].value = point;
    call_apply_numeric(call, lanes, callback->function, callback->arguments, 1 + call->dot_count,
                       callback->role, result, callback->length);
    value_release(point);
}

LaneFunction call_lane_function(Call *call, Value *function, const Value *like, const char *role,
                                size_t length) {
    Callback *callback = call_scratch(call, 1, sizeof(Callback) + (1 + call->dot_count) * sizeof(Argument));
    *callback = (Callback){call, function, like, role, length};
    callback->arguments[0] = (Argument){0};
    for (size_t i = 0; i < call->dot_count; i++) callback->arguments[1 + i] = call->dots[i];
    return (LaneFunction){evaluate_callback, callback};
}
