/* Finds the replicates that a run or a shard needs and its store lacks. */
#pragma once

#include "harness/run/batch.h"

typedef struct {
    GArray *segments;    /* of Segment: what the last call found */
    uint64_t missing;    /* their replicates, counted once for each method */
    uint64_t reused;     /* likewise, those that were found stored, over all calls */
    GHashTable *covered; /* from a piece of work to how many of its replicates have been looked at */
} Schedule;

Schedule *schedule_new(void);
void schedule_free(Schedule *schedule);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Schedule, schedule_free)

/* Lists what is missing beyond what earlier calls listed. Work that several cells share is listed once. */
bool schedule_missing(Schedule *schedule, Store *store, const Study *study, const StoredRun *run,
                      GError **error);

/* An array of Segment that frees their lists of methods. */
GArray *segments_new(void);
/* Adds a segment for these methods, or for the first `count` when `methods` is NULL. */
void segments_add(GArray *segments, size_t cell, ReplicateRange range, const size_t *methods, size_t count);
