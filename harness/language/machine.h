/* The interpreter's state. Code runs for the lanes in `active`: a branch narrows that mask and restores it,
 * and a lane that fails or jumps simply leaves it. So nothing is ever run twice or rolled back. */
#pragma once

#include "harness/language/heap.h"
#include "harness/language/limits.h"
#include "harness/language/program.h"

#include <glib.h>
#include <stdatomic.h>

typedef struct {
    Value *value;
    LaneMask defined;
    unsigned saved; /* the scope that last recorded how to undo a change */
} Slot;

/* The arguments of a call under way that wait to be used. */
typedef struct {
    Frame *caller;
    const Node **code; /* by parameter, or NULL */
} Promises;

struct Frame {
    uint32_t references;
    unsigned scope; /* that made it */
    const Function *function;
    Frame *parent;           /* NULL when that is the globals */
    Frame *next, **previous; /* among its scope's frames that a closure has held */
    uint64_t given;          /* the parameters that the caller supplied */
    const Promises *promises;
    Slot *slots;
    uint8_t size_class;
};

typedef struct {
    Frame *frame;
    uint32_t slot;
    Slot before;
} Undo;

typedef struct OpenScope {
    struct OpenScope *outer;
    unsigned depth;
    size_t pool_mark, undo_mark;
    Frame *captured;
    GHashTable *texts;
    size_t text_bytes;
} OpenScope;

/* The lanes that have left the innermost loop's turn, and the innermost function. */
typedef struct {
    LaneMask broken, continued;
} Jumps;
typedef struct {
    Value *value;
    LaneMask lanes;
} Partial;

struct Interpreter {
    Streams streams, streams_before;
    StreamKey key;
    uint64_t first_replicate;
    bool seeded;

    const Program *program;
    const Kernels *kernels;
    size_t lane_count, width;
    LaneMask active;
    LaneMask failed, warned; /* `warned` failed by a warning that a handler is waiting for */
    LaneMask live;           /* may run again, so their variables must be preserved */
    LaneMask spare;          /* not in this batch, yet assigned along with it: see interpreter_set_lanes */
    const char *messages[LANES_MAX];
    unsigned guards; /* how many tryCatch are open */
    bool catching_warnings;
    Jumps *jumps;
    Partial *returned;

    Limits limits;
    Halt halt;
    uint64_t steps, steps_max;
    size_t memory_max, memory_before;
    unsigned depth;
    uintptr_t stack_end;
    const atomic_int *interrupt;

    Heap heap;
    Value **pool; /* references that are let go together, back to a mark */
    size_t pool_count, pool_capacity;
    Frame globals;
    size_t global_count;
    OpenScope *scope;
    GArray *undo;
    Call host;

    const Node *site;         /* the study's latest call */
    GHashTable *narrow_sites; /* node to NarrowSite, while they are watched */
};

/* ---- Failure and limits ---- */

void machine_fail_lanes(Interpreter *in, LaneMask lanes, const char *message);
/* Fails the active lanes and returns NULL. */
__attribute__((format(printf, 2, 3))) Value *machine_fail(Interpreter *in, const char *format, ...);
/* Each of these halts the run and returns false when a limit is passed. */
bool machine_check_limits(Interpreter *in);
bool machine_room(Interpreter *in, double length, size_t width);
bool machine_descend(Interpreter *in); /* on success the caller lowers `depth` again */
bool machine_pass_limit(Interpreter *in, const char *message);
bool machine_check_list(Interpreter *in, const Value *list);

/* Checks a value that a builtin made or an assignment changed. */
static inline bool machine_may_hold(Interpreter *in, const Value *value) {
    return !value->nesting || machine_check_list(in, value);
}

static inline bool machine_step(Interpreter *in, size_t steps) {
    in->steps += steps;
    return (in->steps <= in->steps_max && in->heap.held <= in->memory_max &&
            !atomic_load_explicit(in->interrupt, memory_order_relaxed)) ||
           machine_check_limits(in);
}

/* Makes those of `lanes` active that have not failed, and says whether there is any. */
static inline bool machine_resume(Interpreter *in, LaneMask lanes) {
    return (in->active = lanes & ~in->failed) != 0;
}

/* ---- Things that are freed together ---- */

void pool_grow(Interpreter *in);

/* Hands an owned reference, or a null pointer, to the pool. */
static inline Value *pool_keep(Interpreter *in, Value *value) {
    if (!value || !value->heap) return value;
    if (in->pool_count == in->pool_capacity) pool_grow(in);
    return in->pool[in->pool_count++] = value;
}

static inline void pool_release(Interpreter *in, size_t mark) {
    while (in->pool_count > mark) value_release(in->pool[--in->pool_count]);
}

void *pool_scratch(Interpreter *in, size_t bytes);
/* A copy that lives as long as the open scope. */
const char *machine_text(Interpreter *in, const char *text);
/* Prepares the streams for drawing. Most stages of most batches never need them. */
void machine_seed(Interpreter *in);
