/* Writing and reading the replicates of a piece of work (StoredTask.work). */
#pragma once

#include "harness/store/chunk.h"
#include "harness/store/store.h"

typedef struct {
    uint64_t first, count;
} ReplicateRange;

/* The ReplicateRanges within the given one that are not stored yet, in order. */
GArray *store_missing(Store *store, int64_t work, ReplicateRange range, GError **error);

/* Stores the chunk's replicates, in any order of chunks. Those that are stored already, or that the chunk
 * marks as not stored, are passed over. The values of failed replicates become absent. A few thousand
 * replicates or more a chunk keep the overhead small. */
bool store_put_chunk(Store *store, int64_t work, Chunk *chunk, GError **error);

/* Reads any ranges of replicates, whatever chunks they were written in, and checks them. */
typedef struct ReplicateReader ReplicateReader;

ReplicateReader *replicate_reader_new(Store *store, int64_t work);
void replicate_reader_free(ReplicateReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ReplicateReader, replicate_reader_free)
/* Exactly this range, with CHUNK_NOT_STORED where there is a gap. The reader owns the chunk, which lasts
 * until the next read. It may have columns in which every value is absent. */
Chunk *replicate_reader_read(ReplicateReader *reader, ReplicateRange range, GError **error);

/* Checks every chunk of a run, for a reader that takes the columns straight from the database. */
bool store_check_chunks(Store *store, int64_t run, GError **error);

/* Counts of replicates. Those that differ are among the repeated, of which the target's copy stays. */
typedef struct {
    uint64_t copied, repeated, differing;
} CopyTally;

/* Copies from another store the chunks that reach into the range, and adds to the tally. */
bool store_copy_replicates(Store *target, int64_t work, Store *source, int64_t source_work,
                           ReplicateRange range, CopyTally *tally, GError **error);
