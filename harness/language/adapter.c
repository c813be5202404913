#include "harness/language/adapter.h"

#include "harness/language/compiler.h"
#include "harness/language/forms.h"
#include "harness/language/narrowing.h"

enum { FEW = 8 };

/* What call_by_lane returns. */
static Value by_lane;

Value *call_by_lane(Call *call) {
    (void)call;
    return &by_lane;
}

static void on_failure(void *context, LaneMask failed, const char *message) {
    Call *call = context;
    Interpreter *in = call->interpreter;
    const char *name = call->builtin ? call->builtin->name : NULL;
    g_autofree char *text =
        name ? g_strdup_printf("%s: %s", name + (*name == '.'), message) : g_strdup(message);
    machine_fail_lanes(in, call->lanes.width == 1 ? in->active : failed, text);
    call->lanes.active &= ~in->failed;
}

void call_begin(Call *call, Interpreter *in, const Signature *signature) {
    call->interpreter = in;
    call->signature = signature;
    call->builtin = signature ? signature->builtin : NULL;
    call->given = 0;
    call->dots = NULL;
    call->dot_count = 0;
    call->written = NULL;
    call->lanes = (Lanes){1, in->active & -in->active, &in->streams, in->kernels, on_failure, call};
}

static bool refuse_missing(Call *call, unsigned missing) {
    call_fail(call, "the argument '%s' is missing", arg_name(call, (size_t)__builtin_ctz(missing)));
    return false;
}

static bool bind_arguments(Call *call, const Argument *arguments, size_t count, const int *targets) {
    const Signature *signature = call->signature;
    for (size_t p = 0; p < signature->count; p++) call->args[p] = signature->defaults[p];
    for (size_t i = 0; i < count; i++) {
        Value *value = arguments[i].value;
        unsigned bit = parameter_bit(signature->function, targets[i]);
        if (bit == DOTS) {
            if (!value && call->builtin->name[0] != '[')
                return call_fail(call, "argument %zu is empty", i + 1);
            call->dots[call->dot_count++] = arguments[i];
        } else if (value) {
            call->given |= bit;
            call->args[__builtin_ctz(bit)] =
                value->type == TYPE_NULL && signature->nullable & bit ? NULL : value;
        }
    }
    unsigned missing = signature->required & ~call->given;
    return !missing || refuse_missing(call, missing);
}

/* What the arguments allow. */
typedef struct {
    bool wide, lifted;
    size_t longest;
} Shape;

static void weigh(Call *call, Value **argument, unsigned bit, Shape *shape) {
    Interpreter *in = call->interpreter;
    Value *value = *argument;
    if (!value) return;
    if (call->builtin->opaque & bit) {
        shape->wide |= value->width > 1 || value->type == TYPE_SPLIT || value->type == TYPE_LIST;
        return;
    }
    if (value->length > shape->longest) shape->longest = value->length;
    if (value->width == 1 && (value->type < TYPE_LIST || !value_varies(value))) return;
    bool accepted = value->width > 1 ? call->builtin->wide & bit
                                     : call->builtin->wide_items & bit && !value_holds_split(value);
    if (accepted && !lanes_single(in->active)) {
        shape->wide = true;
        return;
    }
    Value *agreed = pool_keep(in, value_agreed(in, value));
    if (!agreed)
        shape->lifted = true;
    else
        *argument = agreed->type == TYPE_NULL && call->signature->nullable & bit ? NULL : agreed;
}

/* Sets the call's width; false when it must go lane by lane. */
static bool choose_width(Call *call) {
    Interpreter *in = call->interpreter;
    const Builtin *builtin = call->builtin;
    Shape shape = {.wide = builtin->varies};
    for (size_t p = 0; p < call->signature->count; p++) weigh(call, &call->args[p], ARG(p), &shape);
    for (size_t i = 0; i < call->dot_count; i++) weigh(call, &call->dots[i].value, DOTS, &shape);
    if (shape.lifted || (builtin->varies && !builtin->wide)) return false;
    if (shape.wide && builtin->wide && !lanes_single(in->active)) {
        call->lanes.width = in->width;
        call->lanes.active = in->active;
        if (shape.longest > 1000) machine_room(in, (double)shape.longest, in->width);
    }
    return true;
}

/* Runs the C code and settles which lanes go on. */
static Value *invoke(Call *call) {
    Interpreter *in = call->interpreter;
    LaneMask entry = in->active;
    if (!entry) return NULL;
    Value *result = call->builtin->function(call);
    if (in->heap.held > in->memory_max) machine_check_limits(in);
    if (!machine_resume(in, entry) || (result && !machine_may_hold(in, result))) return NULL;
    return result ? value_retain(result) : machine_fail(in, "%s: gave no result", call->builtin->name);
}

static Value *lane_argument(Interpreter *in, Value *value, size_t lane) {
    return value ? pool_keep(in, value_lane(in, value, lane)) : NULL;
}

static Value *invoke_lane(const Call *batch, size_t lane) {
    Interpreter *in = batch->interpreter;
    size_t mark = in->pool_count;
    Call call;
    call_begin(&call, in, batch->signature);
    call.given = batch->given;
    call.written = batch->written;
    for (size_t p = 0; p < batch->signature->count; p++) {
        call.args[p] = lane_argument(in, batch->args[p], lane);
        if (call.args[p] == value_null() && batch->signature->nullable & ARG(p)) call.args[p] = NULL;
    }
    call.dot_count = batch->dot_count;
    if (call.dot_count) call.dots = pool_scratch(in, call.dot_count * sizeof(Argument));
    for (size_t i = 0; i < call.dot_count; i++) {
        call.dots[i] = batch->dots[i];
        call.dots[i].value = lane_argument(in, batch->dots[i].value, lane);
    }
    Value *result = invoke(&call);
    if (result == &by_lane)
        result = machine_fail(in, "%s: cannot take these arguments", batch->builtin->name);
    pool_release(in, mark);
    return result;
}

static Value *invoke_each_lane(const Call *call) {
    Interpreter *in = call->interpreter;
    LaneMask entry = in->active;
    if (lanes_single(entry)) return invoke_lane(call, lanes_first(entry));
    const Node *site = in->narrow_sites ? in->site : NULL;
    gint64 start = site ? g_get_monotonic_time() : 0;
    Value *split = value_new(&in->heap, TYPE_SPLIT, in->width, 1);
    FOR_EACH_LANE (lane, entry)
        if (machine_resume(in, lane_bit(lane))) split->items[lane] = invoke_lane(call, lane);
    if (site) narrowing_note(in, site, call->builtin->name, start);
    if (machine_resume(in, entry)) return value_pack(in, split, in->active);
    value_release(split);
    return NULL;
}

Value *builtin_apply(Interpreter *in, const Signature *signature, const Argument *arguments, size_t count,
                     const int *targets, const Node *written) {
    if (!signature->builtin->function)
        return machine_fail(in, "%s must be called by its name", signature->builtin->name);
    size_t mark = in->pool_count;
    Argument few[FEW];
    Call call;
    call_begin(&call, in, signature);
    call.written = written;
    call.dots = count <= FEW ? few : pool_scratch(in, count * sizeof(Argument));
    Value *result = NULL;
    if (bind_arguments(&call, arguments, count, targets)) {
        if (call.builtin->varies && !call.builtin->only_calls) machine_seed(in);
        result = in->width == 1 || choose_width(&call) ? invoke(&call) : &by_lane;
        if (result == &by_lane) result = invoke_each_lane(&call);
    }
    pool_release(in, mark);
    return result;
}
