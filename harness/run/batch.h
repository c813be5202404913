/* Runs one batch of replicates: `generate`, `truth`, then each method in a scope of its own. */
#pragma once

#include "harness/store/replicates.h"
#include "harness/study/session.h"

/* Replicates that some methods of one cell need. */
typedef struct {
    size_t cell;
    ReplicateRange range;
    size_t *methods;
    size_t method_count;
} Segment;

/* What one thread needs to compute a segment. */
typedef struct {
    Session *session;
    const Segment *segment;
    StreamKey generate_key, truth_key;
    StreamKey *method_keys;
    size_t peak_memory; /* of the last batch */
    size_t pace;        /* the most replicates that the next batch should have */
} Batcher;

/* Enters the segment's cell. Clear the batcher whatever the result. */
bool batcher_start(Batcher *batcher, Session *session, const Segment *segment, GError **error);
void batcher_clear(Batcher *batcher);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Batcher, batcher_clear)

typedef enum { BATCH_DONE, BATCH_TOO_WIDE, BATCH_STOPPED } BatchEnd;

/* Fills these replicates of each method's chunk. It stops with an error when interrupted, and when a stage
 * passes a limit in each of the cell's first replicates, as it would go on to do in all. */
BatchEnd batcher_run(Batcher *batcher, ReplicateRange range, Chunk *const *chunks, GError **error);
