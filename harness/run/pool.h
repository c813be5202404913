/* Computes segments on several threads, and hands the chunks to the caller's thread as they come. */
#pragma once

#include "harness/run/batch.h"

enum { THREADS_MAX = 1024 };

/* Either function stops the work by giving false with an error. */
typedef struct {
    bool (*take)(void *context, size_t cell, size_t method, Chunk *chunk, GError **error);
    /* Called about ten times a second, with the replicates done so far, counted once a method. May be NULL.
     */
    bool (*tick)(void *context, uint64_t done, GError **error);
    void *context;
} Sink;

typedef struct Pool Pool;

/* The processors that this process may use, but no more than a scheduler gave its job. */
size_t pool_default_threads(void);

Pool *pool_new(const Study *study, size_t threads);
void pool_free(Pool *pool);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Pool, pool_free)

/* The session that a thread computes in, for use between calls of pool_compute. */
Session *pool_session(Pool *pool, size_t thread, GError **error);

/* After an interrupt or an error in the study's code, the batches that were finished still reach the sink. */
bool pool_compute(Pool *pool, const Segment *segments, size_t count, const Sink *sink, GError **error);

/* Computes one range of a cell for every method. Gives the chunks in the methods' order. */
GPtrArray *pool_compute_all(Pool *pool, size_t cell, ReplicateRange range, GError **error);
