/* Brings a run's replicates into its store. */
#pragma once

#include "harness/run/record.h"

typedef struct {
    const Study *study;
    Store *store;
    StoredRun *run;
    const MeasureScope *scope;
    size_t threads;
    /* Told how far the work that is known so far has come. May be NULL. */
    void (*progress)(void *context, uint64_t done, uint64_t total);
    void *context;

    /* Results. Replicates count once for each method. */
    uint64_t computed, reused;
    size_t cells_short; /* of the target MCSE, at the most replicates allowed or for want of the measure */
} Execution;

/* Computes what is missing, committing every second or so, and for a target MCSE goes on from checkpoint to
 * checkpoint. Whatever the result, the caller ends the run. */
bool execute(Execution *execution, GError **error);
/* Computes nothing, but for a target MCSE takes each cell through its checkpoints as far as the store allows.
 */
bool execute_stored(Execution *execution, GError **error);
