/* Runs compiled code for a batch of replicates. Each thread has an interpreter of its own. */
#pragma once

#include "harness/language/limits.h"
#include "harness/language/program.h"

#include <stdatomic.h>

/* The stack that a thread needs to reach the depth limit. */
size_t interpreter_stack_size(Limits limits);

/* `interrupt` may be NULL; the interpreter halts soon after it becomes non-zero. */
Interpreter *interpreter_new(const Program *program, const Kernels *kernels, Limits limits,
                             const atomic_int *interrupt);
void interpreter_free(Interpreter *interpreter);

/* Scopes nest. Closing one undoes every assignment made in it, to any variable, and frees every value and
 * text made in it. So a study, a cell, a batch and a method each take a scope, and none can leak into the
 * next. Scopes that hold wide values must close before the number of lanes changes. */
void interpreter_open_scope(Interpreter *interpreter);
void interpreter_close_scope(Interpreter *interpreter);

/* Sets the number of replicates in a batch, 1 (the start) to LANES_MAX. What is assigned while there is
 * one lane holds for all lanes of later batches. Beyond `memory` bytes a batch halts as too wide. */
void interpreter_set_lanes(Interpreter *interpreter, size_t count, size_t memory);
/* Lane j now draws from the stream of replicate first + j under this key. */
void interpreter_set_streams(Interpreter *interpreter, StreamKey key, uint64_t first);

/* Results live until the scope closes; `messages` only until the next run. */
typedef struct {
    Value *value;                /* for the lanes that succeeded; NULL when none did */
    LaneMask succeeded;          /* the other lanes of the run have a message */
    const char *const *messages; /* by lane */
    Halt halt;
    bool drew; /* it may have used the streams */
} Outcome;

/* Runs code at top level in the given lanes. */
Outcome interpreter_run(Interpreter *interpreter, const Code *code, LaneMask lanes);
/* Calls the builtin of this name in the given lanes. */
Outcome interpreter_call(Interpreter *interpreter, const char *name, const Argument *arguments, size_t count,
                         LaneMask lanes);

/* Sets a global variable in all lanes; gets one, or NULL unless it is set in all of `lanes`. */
void interpreter_define(Interpreter *interpreter, const char *name, Value *value);
Value *interpreter_lookup(Interpreter *interpreter, const char *name, LaneMask lanes);
/* The global variables that are set in this lane, ended by NULL. Free the array with g_free. */
const char **interpreter_variables(Interpreter *interpreter, size_t lane);

/* A call of width 1 through which the host makes values (new_vector, call_text), for the open scope. */
Call *interpreter_host(Interpreter *interpreter);
/* One lane of any value, uniform all the way down. */
Value *interpreter_lane(Interpreter *interpreter, Value *value, size_t lane);

/* The most memory held since the number of lanes was last set, beyond what was held then. */
size_t interpreter_peak_memory(const Interpreter *interpreter);
