/* How a run is divided into shards, and where they are kept. Shards count from 1. */
#pragma once

#include "harness/store/replicates.h"
#include "harness/store/runs.h"

/* What one shard has of a cell's replicates so far; for 0 shards, all of them. A fixed count is cut into
 * consecutive ranges. Under a target MCSE a cell's count follows from all its replicates, so whole cells are
 * dealt in turn. */
ReplicateRange shard_share(const StoredRun *run, size_t cell, unsigned shard, unsigned shards);
/* The shards beyond this many get nothing. */
uint64_t shard_most_useful(const StoredRun *run);

/* The folder of one shard within a results folder. Free it with g_free. */
char *shard_folder(const char *results, unsigned shard, unsigned shards);
/* Adds the databases of the shards in a results folder, or in its folder of shards. False if it has none. */
bool shard_find_all(const char *results, GPtrArray *paths);

/* "1-3,7" for chosen[1] to chosen[shards], as Slurm reads it. Free it with g_free. */
char *shard_list_text(const bool *chosen, unsigned shards);
