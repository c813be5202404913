/* Made-up runs in scratch databases, for testing what reads them. */
#pragma once

#include "harness/store/replicates.h"
#include "harness/store/summaries.h"
#include "tests/unit/test.h"

typedef struct {
    char *folder, *path;
    Store *store;
} Scratch;

Scratch scratch_open(void);
/* Removes its folder too. */
void scratch_clear(Scratch *scratch);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Scratch, scratch_clear)

/* A run that has not begun, with cells "1", "2"... of the factor "cell" and methods "a", "b"... Runs with the
 * same seed saw the same data; those with the same `version` too share their work. */
StoredRun *scratch_run(uint64_t seed, const char *version, size_t cells, size_t methods, uint64_t replicates);

/* Stores the chunk and frees it. */
void scratch_put(Store *store, const StoredRun *run, size_t cell, size_t method, Chunk *chunk);

/* The row, or one with no value and a failed test. */
const Summary *scratch_row(const Summaries *summaries, size_t cell, size_t method, const char *estimand,
                           const char *measure);
