/* An outside program as a method. Each thread has a worker of its own, whose process starts when it is first
 * needed and is replaced when it is lost. */
#pragma once

#include "harness/language/interpreter.h"
#include "harness/outside/launcher.h"

typedef struct {
    Launcher *launcher;
    const char **variables; /* that it is sent */
    size_t variable_count;
    double timeout; /* seconds for one replicate */
} OutsideCommand;

typedef struct OutsideWorker OutsideWorker;

OutsideWorker *worker_new(const OutsideCommand *command, Interpreter *interpreter,
                          const atomic_int *interrupt);
void worker_free(OutsideWorker *worker);

/* Starts its process, unless it has one. */
bool worker_start(OutsideWorker *worker, GError **error);

/* Call when a cell's variables have been set, in the scope that holds them. A variable that is a function is
 * left out, unless it is among the `labels`, which are sent in its place. */
void worker_enter_cell(OutsideWorker *worker, const Field *labels, size_t count);

/* As interpreter_run, where lane j is replicate first + j of the stream with this key. It halts at a limit
 * when every lane lost its process, and as interrupted, with an error, when none can be started. */
Outcome worker_run(OutsideWorker *worker, StreamKey key, uint64_t first, LaneMask lanes, GError **error);

/* From 0 to 2^31 - 1, which is what R can take, and different for each replicate of one stream. */
uint32_t worker_seed(StreamKey key, uint64_t replicate);
