#include "harness/language/interpreter.h"

#include "harness/language/adapter.h"
#include "harness/language/apply.h"
#include "harness/language/compiler.h"
#include "harness/language/forms.h"
#include "harness/language/frame.h"

#include <pthread.h>

/* Enough for the deepest nesting within one function, and for any builtin. */
enum { STACK_RESERVE = 2 << 20, STACK_A_CALL = 16 << 10 };

size_t interpreter_stack_size(Limits limits) {
    return 4 * STACK_RESERVE + (size_t)limits.depth * STACK_A_CALL;
}

/* The lowest address that the calling thread's recursion may reach. */
static uintptr_t find_stack_end(void) {
    static _Thread_local uintptr_t end;
    pthread_attr_t attributes;
    if (!end && pthread_getattr_np(pthread_self(), &attributes) == 0) {
        void *bottom;
        size_t size;
        if (pthread_attr_getstack(&attributes, &bottom, &size) == 0)
            end = (uintptr_t)bottom + MIN(STACK_RESERVE, size / 2);
        pthread_attr_destroy(&attributes);
    }
    return end;
}

Interpreter *interpreter_new(const Program *program, const Kernels *kernels, Limits limits,
                             const atomic_int *interrupt) {
    static const atomic_int never;
    Interpreter *in = aligned_alloc(_Alignof(Interpreter), sizeof(Interpreter));
    if (!in) g_error("failed to allocate an interpreter");
    *in = (Interpreter){.program = program,
                        .kernels = kernels,
                        .limits = limits,
                        .steps_max = (uint64_t)MIN(limits.steps, 1e18),
                        .interrupt = interrupt ? interrupt : &never,
                        .globals = {.references = 1},
                        .undo = g_array_new(FALSE, FALSE, sizeof(Undo))};
    interpreter_set_lanes(in, 1, 0);
    interpreter_open_scope(in);
    return in;
}

void interpreter_free(Interpreter *in) {
    if (!in) return;
    while (in->scope) interpreter_close_scope(in);
    heap_trim(&in->heap);
    g_array_unref(in->undo);
    if (in->narrow_sites) g_hash_table_unref(in->narrow_sites);
    g_free(in->globals.slots);
    g_free(in->pool);
    free(in);
}

/* ---- Scopes ---- */

void interpreter_open_scope(Interpreter *in) {
    OpenScope *scope = g_new(OpenScope, 1);
    *scope = (OpenScope){in->scope, in->scope ? in->scope->depth + 1 : 1, in->pool_count, in->undo->len};
    in->scope = scope;
}

static void undo_assignments(Interpreter *in, size_t mark) {
    for (size_t i = in->undo->len; i-- > mark;) {
        const Undo *undo = &g_array_index(in->undo, Undo, i);
        Slot *slot = &undo->frame->slots[undo->slot];
        Value *newer = slot->value;
        *slot = undo->before;
        value_release(newer);
        frame_release(&in->heap, undo->frame);
    }
    g_array_set_size(in->undo, (guint)mark);
}

/* A frame of this scope that is still alive is part of a cycle of closures. An older one is left alone. */
static void break_cycles(Interpreter *in, OpenScope *scope) {
    while (scope->captured) {
        Frame *frame = scope->captured;
        scope->captured = frame->next;
        if (frame->next) frame->next->previous = &scope->captured;
        frame->next = NULL;
        frame->previous = NULL;
        frame->references++;
        if (frame->scope == scope->depth) frame_clear(frame);
        frame_release(&in->heap, frame);
    }
}

void interpreter_close_scope(Interpreter *in) {
    OpenScope *scope = in->scope;
    undo_assignments(in, scope->undo_mark);
    pool_release(in, scope->pool_mark);
    break_cycles(in, scope);
    if (scope->texts) g_hash_table_unref(scope->texts);
    in->heap.held -= scope->text_bytes;
    in->scope = scope->outer;
    g_free(scope);
}

/* ---- Running ---- */

void interpreter_set_lanes(Interpreter *in, size_t count, size_t memory) {
    size_t most = (size_t)MIN(in->limits.memory, 1e18);
    in->lane_count = count;
    in->width = count == 1 ? 1 : (count + LANES_STEP - 1) / LANES_STEP * LANES_STEP;
    in->spare = count == 1 ? ~(LaneMask)0 : 0;
    in->memory_before = in->heap.peak = in->heap.held;
    in->memory_max = count == 1 ? most : MIN(most, in->heap.held + MIN(memory, most));
    in->seeded = false;
}

void interpreter_set_streams(Interpreter *in, StreamKey key, uint64_t first) {
    in->key = key;
    in->first_replicate = first;
    in->seeded = false;
}

/* Code may have been compiled, or a name defined, since the last run. */
static void grow_globals(Interpreter *in) {
    size_t count = program_global_count(in->program);
    if (count <= in->global_count) return;
    in->globals.slots = g_renew(Slot, in->globals.slots, count);
    for (; in->global_count < count; in->global_count++) in->globals.slots[in->global_count] = (Slot){0};
}

static void activate(Interpreter *in, LaneMask lanes) {
    in->live = lanes_below(in->lane_count);
    in->active = lanes & in->live;
    in->failed = in->warned = 0;
    in->halt = HALT_NONE;
    in->steps = 0;
    in->stack_end = find_stack_end();
}

static void begin_run(Interpreter *in, LaneMask lanes) {
    grow_globals(in);
    activate(in, lanes);
    if (in->seeded) in->streams_before = in->streams;
}

static Outcome end_run(Interpreter *in, Value *value) {
    pool_keep(in, value);
    bool drew = in->seeded && memcmp(&in->streams, &in->streams_before, sizeof(Streams)) != 0;
    LaneMask succeeded = value && !in->halt ? in->active : 0;
    return (Outcome){succeeded ? value : NULL, succeeded, in->messages, in->halt, drew};
}

Outcome interpreter_run(Interpreter *in, const Code *code, LaneMask lanes) {
    begin_run(in, lanes);
    return end_run(in, in->active && machine_step(in, 1) ? body_evaluate(in, code->root, NULL) : NULL);
}

Outcome interpreter_call(Interpreter *in, const char *name, const Argument *arguments, size_t count,
                         LaneMask lanes) {
    const Signature *signature = program_signature(in->program, name);
    begin_run(in, lanes);
    if (!signature) machine_fail(in, "there is no function '%s'", name);
    return end_run(in, signature && in->active ? value_apply(in, signature->value, arguments, count) : NULL);
}

/* ---- The host's view ---- */

void interpreter_define(Interpreter *in, const char *name, Value *value) {
    uint32_t index = program_global(in->program, name);
    if (index >= in->global_count) grow_globals(in);
    Slot *slot = slot_for_change(in, &in->globals, index);
    value_replace(&slot->value, value_retain(value));
    slot->defined = ~(LaneMask)0;
}

Value *interpreter_lookup(Interpreter *in, const char *name, LaneMask lanes) {
    uint32_t index = program_global(in->program, name);
    if (index >= in->global_count) return NULL;
    const Slot *slot = &in->globals.slots[index];
    return slot->value && !(lanes & ~slot->defined) ? pool_keep(in, value_retain(slot->value)) : NULL;
}

const char **interpreter_variables(Interpreter *in, size_t lane) {
    const char **names = g_new0(const char *, in->global_count + 1);
    size_t count = 0;
    for (uint32_t slot = 0; slot < in->global_count; slot++)
        if (in->globals.slots[slot].defined >> lane & 1)
            names[count++] = program_global_name(in->program, slot);
    return names;
}

Call *interpreter_host(Interpreter *in) {
    activate(in, 1);
    call_begin(&in->host, in, NULL);
    return &in->host;
}

Value *interpreter_lane(Interpreter *in, Value *value, size_t lane) {
    return pool_keep(in, value_lane(in, value, lane));
}

size_t interpreter_peak_memory(const Interpreter *in) {
    return in->heap.peak - in->memory_before;
}
