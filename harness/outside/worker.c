#include "harness/outside/worker.h"

#include "harness/outside/protocol.h"

enum { START_SECONDS_LEAST = 30 };

struct OutsideWorker {
    const OutsideCommand *command;
    Interpreter *interpreter;
    const atomic_int *interrupt;
    Process *process; /* or NULL */
    bool knows_cell;  /* the process has been sent `shared` */
    /* By variable: its value in the cell, what is sent for that, and what is sent for one replicate. */
    Value **in_cell;
    Field *shared, *own;
    const char *messages[LANES_MAX];
};

OutsideWorker *worker_new(const OutsideCommand *command, Interpreter *interpreter,
                          const atomic_int *interrupt) {
    size_t count = command->variable_count;
    OutsideWorker *worker = g_new(OutsideWorker, 1);
    *worker = (OutsideWorker){command,
                              interpreter,
                              interrupt,
                              .in_cell = g_new0(Value *, count),
                              .shared = g_new0(Field, count),
                              .own = g_new0(Field, count)};
    return worker;
}

bool worker_start(OutsideWorker *worker, GError **error) {
    if (worker->process) return true;
    double seconds = MAX(worker->command->timeout, START_SECONDS_LEAST);
    worker->process = launcher_start(worker->command->launcher, seconds, worker->interrupt, error);
    worker->knows_cell = false;
    return worker->process != NULL;
}

void worker_free(OutsideWorker *worker) {
    if (!worker) return;
    if (worker->process) g_free(process_stop(worker->process, PROCESS_GRACE_SECONDS));
    g_free(worker->in_cell);
    g_free(worker->shared);
    g_free(worker->own);
    g_free(worker);
}

/* A permutation of 31 bits, since each step can be undone. Seeds drawn at random would repeat some 200 times
 * in a million replicates. */
uint32_t worker_seed(StreamKey key, uint64_t replicate) {
    uint32_t seed = (uint32_t)replicate;
    for (unsigned round = 0; round < 4; round++) {
        seed += (uint32_t)(key.word[round / 2] >> round % 2 * 32);
        seed = seed * 0x9E3779B1u & G_MAXINT32;
        seed ^= seed >> 15;
    }
    return seed;
}

/* ---- What is sent ---- */

static bool is_data(const Value *value, size_t lane) {
    if (value && value->type == TYPE_SPLIT) value = value->items[lane];
    return value && !value_is_function(value);
}

void worker_enter_cell(OutsideWorker *worker, const Field *labels, size_t count) {
    worker->knows_cell = false;
    for (size_t i = 0; i < worker->command->variable_count; i++) {
        const char *name = worker->command->variables[i];
        Value *value = worker->in_cell[i] = interpreter_lookup(worker->interpreter, name, 1);
        worker->shared[i] = (Field){name, is_data(value, 0) ? value : NULL};
        for (size_t j = 0; !worker->shared[i].value && j < count; j++)
            if (strcmp(labels[j].name, name) == 0) worker->shared[i] = labels[j];
    }
}

/* The cell's values are held, so one that a replicate has changed, by whatever route, is another object. */
static void find_own_variables(OutsideWorker *worker, size_t lane) {
    for (size_t i = 0; i < worker->command->variable_count; i++) {
        const char *name = worker->command->variables[i];
        Value *value = interpreter_lookup(worker->interpreter, name, lane_bit(lane));
        worker->own[i] = (Field){name, value != worker->in_cell[i] && is_data(value, lane) ? value : NULL};
    }
}

/* ---- A batch ---- */

typedef struct {
    StreamKey key;
    uint64_t first;
    LaneMask pending, succeeded, lost;
    LaneMask suspected; /* they have lost a process once */
    Call *host;
    Value *results;
} Exchange;

static bool send_pending(OutsideWorker *worker, const Exchange *exchange, GError **error) {
    const OutsideCommand *command = worker->command;
    if (!worker_start(worker, error)) return false;
    GString *out = process_outbox(worker->process);
    if (!worker->knows_cell) protocol_write_shared(out, worker->shared, command->variable_count);
    worker->knows_cell = true;
    protocol_write_batch(out, (size_t)__builtin_popcountll(exchange->pending));
    FOR_EACH_LANE (lane, exchange->pending) {
        uint64_t replicate = exchange->first + lane;
        find_own_variables(worker, lane);
        protocol_write_replicate(out, replicate + 1, worker_seed(exchange->key, replicate), worker->own,
                                 command->variable_count, lane);
    }
    return true;
}

/* A death may be due to an earlier replicate, to memory that has built up, or to a signal meant for the whole
 * job. So a replicate is blamed only when it also loses a fresh process, or when it takes too long. */
static void lose_process(OutsideWorker *worker, Exchange *exchange, size_t lane, ProcessEvent event,
                         const char *message) {
    g_autofree char *end =
        process_stop(g_steal_pointer(&worker->process), event == PROCESS_ENDED ? PROCESS_GRACE_SECONDS : 0);
    if (event == PROCESS_ENDED) message = call_text(exchange->host, "the worker %s", end);
    if (event == PROCESS_TOO_LONG)
        message = call_text(exchange->host, "the worker's result is longer than %d MB",
                            PROCESS_LINE_BYTES_MAX >> 20);
    if (event == PROCESS_LATE)
        message =
            call_text(exchange->host, "the worker passed its time limit of %g seconds; \"timeout\" raises it",
                      worker->command->timeout);
    if (event == PROCESS_LATE || exchange->suspected & lane_bit(lane)) {
        worker->messages[lane] = message;
        exchange->pending &= ~lane_bit(lane);
        exchange->lost |= lane_bit(lane);
    }
    exchange->suspected |= lane_bit(lane);
}

/* Takes replies until all have come or the process is lost. */
static void receive_pending(OutsideWorker *worker, Exchange *exchange) {
    FOR_EACH_LANE (lane, exchange->pending) {
        const char *line;
        size_t length;
        ProcessEvent event =
            process_read_line(worker->process, worker->command->timeout, worker->interrupt, &line, &length);
        Reply reply = {.out_of_step = true};
        if (event == PROCESS_LINE)
            reply = protocol_read_reply(exchange->host, line, length, exchange->first + lane + 1);
        if (reply.out_of_step) {
            lose_process(worker, exchange, lane, event, reply.message);
            return;
        }
        exchange->pending &= ~lane_bit(lane);
        worker->messages[lane] = reply.message;
        if (!reply.value) continue;
        value_set_item(exchange->results, lane, reply.value);
        exchange->succeeded |= lane_bit(lane);
    }
}

Outcome worker_run(OutsideWorker *worker, StreamKey key, uint64_t first, LaneMask lanes, GError **error) {
    Call *host = interpreter_host(worker->interpreter);
    Exchange exchange = {key, first, lanes, .host = host, .results = new_vector(host, TYPE_SPLIT, LANES_MAX)};
    while (exchange.pending && !*worker->interrupt && send_pending(worker, &exchange, error))
        receive_pending(worker, &exchange);
    if (exchange.pending || *worker->interrupt) return (Outcome){.halt = HALT_INTERRUPTED};
    return (Outcome){exchange.succeeded ? exchange.results : NULL, exchange.succeeded, worker->messages,
                     exchange.lost == lanes ? HALT_LIMIT : HALT_NONE, true};
}
