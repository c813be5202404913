#include "harness/run/pool.h"

#include "harness/run/allocator.h"
#include "harness/run/claims.h"
#include "harness/run/schedule.h"
#include "harness/run/width.h"
#include "harness/study/engine.h"

#include <sched.h>

enum {
    CHUNK_REPLICATES_MAX = 16384,
    CHUNKS_BYTES_MAX = 4 << 20, /* of one thread's open chunks */
    QUEUE_BYTES_MAX = 16 << 20,
    CHUNK_MICROSECONDS = 500000,
    TICK_MICROSECONDS = 100000,
    WAKING_BYTES = 256 << 10
};

typedef struct {
    Pool *pool;
    size_t index;
    pthread_t thread;
    Session *session;
    Width width;
    size_t cell;

    /* The chunks that it is filling, one for each method of its segment. */
    Chunk **chunks;
    size_t filled;
    gint64 opened;
} Worker;

typedef struct {
    size_t cell, method;
    Chunk *chunk;
} Delivery;

struct Pool {
    const Study *study;
    size_t threads;
    Worker *workers;
    Claims *claims;

    pthread_mutex_t mutex; /* guards what follows; not GLib's, which ThreadSanitizer cannot see */
    pthread_cond_t arrived, drained;
    GArray *queue; /* of Delivery */
    size_t queued_bytes, running;
    GError *error;
};

size_t pool_default_threads(void) {
    cpu_set_t allowed;
    size_t count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed)
                                                                       : g_get_num_processors();
    /* Not every cluster confines a job to its cores, but Slurm, Grid Engine, PBS, Torque and LSF say how
     * many. */
    static const char *const grants[] = {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS", "NCPUS",
                                         "PBS_NUM_PPN",         "LSB_DJOB_NUMPROC"};
    for (size_t i = 0; i < G_N_ELEMENTS(grants); i++) {
        const char *text = g_getenv(grants[i]);
        guint64 granted;
        if (text && g_ascii_string_to_unsigned(text, 10, 1, G_MAXUINT64, &granted, NULL))
            count = MIN(count, granted);
    }
    return CLAMP(count, 1, THREADS_MAX);
}

Pool *pool_new(const Study *study, size_t threads) {
    Pool *pool = g_new(Pool, 1);
    *pool =
        (Pool){study, threads, g_new(Worker, threads), .queue = g_array_new(FALSE, FALSE, sizeof(Delivery))};
    for (size_t i = 0; i < threads; i++)
        pool->workers[i] = (Worker){pool, i, .width = width_new(engine_width()), .cell = SIZE_MAX,
                                    .chunks = g_new0(Chunk *, study->method_count)};
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&pool->arrived, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_cond_init(&pool->drained, NULL);
    return pool;
}

void pool_free(Pool *pool) {
    if (!pool) return;
    for (size_t i = 0; i < pool->threads; i++) {
        session_free(pool->workers[i].session);
        g_free(pool->workers[i].chunks);
    }
    pthread_mutex_destroy(&pool->mutex);
    pthread_cond_destroy(&pool->arrived);
    pthread_cond_destroy(&pool->drained);
    g_array_unref(pool->queue);
    g_free(pool->workers);
    g_free(pool);
}

Session *pool_session(Pool *pool, size_t thread, GError **error) {
    Worker *worker = &pool->workers[thread];
    if (!worker->session) worker->session = session_new(pool->study, error);
    return worker->session;
}

/* Takes the error. The first one is kept, but any cause counts for more than an interrupt. */
static void stop(Pool *pool, GError *error) {
    claims_stop(pool->claims);
    pthread_mutex_lock(&pool->mutex);
    if (g_error_matches(pool->error, STUDY_ERROR, STUDY_ERROR_INTERRUPTED)) g_clear_error(&pool->error);
    if (!pool->error) pool->error = g_steal_pointer(&error);
    pthread_mutex_unlock(&pool->mutex);
    g_clear_error(&error);
}

/* ---- A worker's chunks ---- */

static size_t bytes_a_replicate(const Chunk *chunk) {
    return chunk->columns->len * sizeof(double) + sizeof *chunk->states;
}

static void deliver(Worker *worker, const Segment *segment) {
    Pool *pool = worker->pool;
    if (!worker->chunks[0]) return;
    pthread_mutex_lock(&pool->mutex);
    while (pool->queued_bytes > QUEUE_BYTES_MAX) pthread_cond_wait(&pool->drained, &pool->mutex);
    for (size_t i = 0; i < segment->method_count; i++) {
        Delivery delivery = {segment->cell, segment->methods[i], g_steal_pointer(&worker->chunks[i])};
        pool->queued_bytes += bytes_a_replicate(delivery.chunk) * MAX(delivery.chunk->count, LANES_MAX);
        delivery.chunk->count = worker->filled;
        g_array_append_val(pool->queue, delivery);
    }
    if (pool->queued_bytes >= WAKING_BYTES) pthread_cond_signal(&pool->arrived);
    pthread_mutex_unlock(&pool->mutex);
    worker->filled = 0;
}

/* Chunks start as one batch, which shows how many columns they have, and then grow once. */
static void make_room(Worker *worker, const Segment *segment, ReplicateRange batch, uint64_t left) {
    Chunk **chunks = worker->chunks;
    if (chunks[0] && worker->filled + batch.count <= chunks[0]->count) return;
    if (chunks[0] && chunks[0]->count <= LANES_MAX) {
        size_t bytes = 1;
        for (size_t i = 0; i < segment->method_count; i++) bytes += bytes_a_replicate(chunks[i]);
        size_t size = MIN(MIN(CHUNK_REPLICATES_MAX, CHUNKS_BYTES_MAX / bytes), worker->filled + left);
        for (size_t i = 0; size >= worker->filled + batch.count && i < segment->method_count; i++) {
            g_autoptr(Chunk) small = chunks[i];
            small->count = worker->filled;
            chunks[i] = chunk_new(small->first, size);
            chunk_copy(chunks[i], small);
        }
        if (size >= worker->filled + batch.count) return;
    }
    deliver(worker, segment);
    for (size_t i = 0; i < segment->method_count; i++) chunks[i] = chunk_new(batch.first, batch.count);
    worker->opened = g_get_monotonic_time();
}

static bool work_through(Worker *worker, Batcher *batcher, GError **error) {
    Claims *claims = worker->pool->claims;
    for (;;) {
        uint64_t left;
        size_t fitting = width_next(&worker->width);
        ReplicateRange batch = claims_next_batch(claims, worker->index, MIN(fitting, batcher->pace), &left);
        if (!batch.count) return true;
        make_room(worker, batcher->segment, batch, left);
        double start = width_clock(&worker->width);
        BatchEnd end = batcher_run(batcher, batch, worker->chunks, error);
        if (end == BATCH_STOPPED) return false;
        double seconds = width_clock(&worker->width) - start;
        if (end == BATCH_TOO_WIDE) {
            width_note_halt(&worker->width, batch.count, seconds);
            claims_return_batch(claims, worker->index);
            continue;
        }
        width_note_batch(&worker->width, batch.count, batcher->peak_memory, seconds, left - batch.count);
        worker->filled += batch.count;
        if (g_get_monotonic_time() - worker->opened > CHUNK_MICROSECONDS) deliver(worker, batcher->segment);
    }
}

static bool work_on(Worker *worker, const Segment *segment, GError **error) {
    Session *session = pool_session(worker->pool, worker->index, error);
    g_auto(Batcher) batcher = {0};
    if (!session || !batcher_start(&batcher, session, segment, error)) return false;
    if (worker->cell != segment->cell) width_restart(&worker->width);
    worker->cell = segment->cell;
    bool fine = work_through(worker, &batcher, error);
    deliver(worker, segment);
    return fine;
}

static void *work(void *data) {
    void *filler = allocator_prefer_huge_pages();
    Worker *worker = data;
    Pool *pool = worker->pool;
    GError *error = NULL;
    for (const Segment *segment; (segment = claims_next_stretch(pool->claims, worker->index));)
        if (!work_on(worker, segment, &error)) stop(pool, g_steal_pointer(&error));
    pthread_mutex_lock(&pool->mutex);
    pool->running--;
    pthread_cond_signal(&pool->arrived);
    pthread_mutex_unlock(&pool->mutex);
    free(filler);
    return NULL;
}

/* ---- The caller's thread ---- */

/* Waits for enough chunks, the deadline or the end. */
static GArray *collect(Pool *pool, gint64 deadline, bool *last) {
    struct timespec until = {deadline / G_USEC_PER_SEC, deadline % G_USEC_PER_SEC * 1000};
    pthread_mutex_lock(&pool->mutex);
    while (pool->running && pool->queued_bytes < WAKING_BYTES)
        if (pthread_cond_timedwait(&pool->arrived, &pool->mutex, &until) != 0) break;
    GArray *deliveries = pool->queue;
    pool->queue = g_array_new(FALSE, FALSE, sizeof(Delivery));
    pool->queued_bytes = 0;
    *last = !pool->running;
    pthread_cond_broadcast(&pool->drained);
    pthread_mutex_unlock(&pool->mutex);
    return deliveries;
}

static void drain(Pool *pool, const Sink *sink) {
    bool open = true;
    gint64 next_tick = g_get_monotonic_time() + TICK_MICROSECONDS;
    for (bool last = false; !last;) {
        g_autoptr(GArray) deliveries = collect(pool, next_tick, &last);
        GError *error = NULL;
        for (size_t i = 0; i < deliveries->len; i++) {
            const Delivery *delivery = &g_array_index(deliveries, Delivery, i);
            if (open && delivery->chunk->count)
                open = sink->take(sink->context, delivery->cell, delivery->method, delivery->chunk, &error);
            chunk_free(delivery->chunk);
        }
        if (g_get_monotonic_time() >= next_tick) {
            if (open && sink->tick) open = sink->tick(sink->context, claims_done(pool->claims), &error);
            next_tick = g_get_monotonic_time() + TICK_MICROSECONDS;
        }
        if (error) stop(pool, error);
    }
}

bool pool_compute(Pool *pool, const Segment *segments, size_t count, const Sink *sink, GError **error) {
    if (!count) return true;
    pool->claims = claims_new(segments, count, pool->threads);
    size_t started = 0;
    GError *cause = NULL;
    pthread_mutex_lock(&pool->mutex);
    while (started < pool->threads && engine_start_thread(&pool->workers[started].thread, pool->study->limits,
                                                          work, &pool->workers[started], &cause))
        started++;
    pool->running = started;
    pthread_mutex_unlock(&pool->mutex);
    if (cause) stop(pool, cause);
    drain(pool, sink);
    for (size_t i = 0; i < started; i++) pthread_join(pool->workers[i].thread, NULL);
    claims_free(g_steal_pointer(&pool->claims));
    if (!pool->error) return true;
    g_propagate_error(error, g_steal_pointer(&pool->error));
    return false;
}

static bool gather(void *chunks, size_t cell, size_t method, Chunk *chunk, GError **error) {
    (void)cell, (void)error;
    chunk_copy(((GPtrArray *)chunks)->pdata[method], chunk);
    return true;
}

GPtrArray *pool_compute_all(Pool *pool, size_t cell, ReplicateRange range, GError **error) {
    g_autoptr(GPtrArray) chunks = g_ptr_array_new_with_free_func((GDestroyNotify)chunk_free);
    for (size_t i = 0; i < pool->study->method_count; i++)
        g_ptr_array_add(chunks, chunk_new(range.first, range.count));
    g_autoptr(GArray) segments = segments_new();
    segments_add(segments, cell, range, NULL, pool->study->method_count);
    bool fine = pool_compute(pool, (const Segment *)segments->data, 1, &(Sink){gather, NULL, chunks}, error);
    return fine ? g_steal_pointer(&chunks) : NULL;
}
