#include "harness/run/execute.h"

#include "harness/run/pool.h"
#include "harness/run/schedule.h"
#include "harness/run/shard.h"
#include "harness/study/engine.h"

#include <math.h>

enum { COMMIT_MICROSECONDS = 1000000 };

typedef struct {
    Execution *execution;
    uint64_t before, total; /* replicates computed in earlier rounds, and by the end of this one */
    gint64 committed;
} Round;

static bool take(void *context, size_t cell, size_t method, Chunk *chunk, GError **error) {
    Execution *execution = ((Round *)context)->execution;
    execution->computed += chunk->count;
    return store_put_chunk(execution->store, stored_task(execution->run, cell, method)->work, chunk, error);
}

static bool tick(void *context, uint64_t done, GError **error) {
    Round *round = context;
    const Execution *execution = round->execution;
    if (execution->progress) execution->progress(execution->context, round->before + done, round->total);
    if (g_get_monotonic_time() - round->committed < COMMIT_MICROSECONDS) return true;
    round->committed = g_get_monotonic_time();
    return store_commit(execution->store, error);
}

/* The checkpoint after this one: half as many again, rounded up to two significant digits. */
static uint64_t next_checkpoint(uint64_t replicates) {
    uint64_t next = replicates + (replicates + 1) / 2, unit = 1;
    while (next > 100 * unit) unit *= 10;
    return (next + unit - 1) / unit * unit;
}

/* Moves a cell whose replicates are all stored on to its next checkpoint, or closes it. */
static bool advance_cell(Execution *execution, size_t cell, bool *closed, GError **error) {
    const Replicates *target = &execution->study->replicates;
    uint64_t count = stored_task(execution->run, cell, 0)->replicates;
    double mcse;
    if (!engine_may_continue(error) ||
        !measures_largest_mcse(execution->store, execution->run, execution->scope, cell, target->measure,
                               count, &mcse, error))
        return false;
    *closed = mcse <= target->mcse || count >= target->max || isnan(mcse);
    execution->cells_short += *closed && !(mcse <= target->mcse);
    return *closed || store_set_replicates(execution->store, execution->run, cell,
                                           MIN(next_checkpoint(count), target->max), error);
}

/* Gives the number of cells left open. */
static bool advance(Execution *execution, bool *closed, size_t *open, GError **error) {
    const StoredRun *run = execution->run;
    *open = 0;
    for (size_t cell = 0; execution->study->replicates.measure && cell < run->cell_count; cell++) {
        if (closed[cell] || !shard_share(run, cell, run->shard, run->shards).count) continue;
        if (!advance_cell(execution, cell, &closed[cell], error)) return false;
        *open += !closed[cell];
    }
    return true;
}

bool execute(Execution *execution, GError **error) {
    g_autoptr(Pool) pool = pool_new(execution->study, execution->threads);
    g_autoptr(Schedule) schedule = schedule_new();
    g_autofree bool *closed = g_new0(bool, execution->run->cell_count);
    Round round = {execution, .committed = g_get_monotonic_time()};
    for (size_t open = 1; open > 0;) {
        if (!schedule_missing(schedule, execution->store, execution->study, execution->run, error))
            return false;
        execution->reused = schedule->reused;
        round.before = round.total;
        round.total += schedule->missing;
        const GArray *segments = schedule->segments;
        if (!pool_compute(pool, (const Segment *)segments->data, segments->len, &(Sink){take, tick, &round},
                          error) ||
            !store_commit(execution->store, error) || !advance(execution, closed, &open, error))
            return false;
    }
    return engine_may_continue(error);
}

static bool has_gap(const Execution *execution, size_t cell, bool *found, GError **error) {
    *found = false;
    for (size_t method = 0; method < execution->run->method_count; method++) {
        const StoredTask *task = stored_task(execution->run, cell, method);
        g_autoptr(GArray) gaps =
            store_missing(execution->store, task->work, (ReplicateRange){0, task->replicates}, error);
        if (!gaps) return false;
        *found |= gaps->len > 0;
    }
    return true;
}

bool execute_stored(Execution *execution, GError **error) {
    for (size_t cell = 0; execution->study->replicates.measure && cell < execution->run->cell_count; cell++)
        for (bool stop = false; !stop;)
            if (!has_gap(execution, cell, &stop, error) ||
                (!stop && !advance_cell(execution, cell, &stop, error)))
                return false;
    return true;
}
