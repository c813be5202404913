/* Compares one method in one cell between two runs. */
#pragma once

#include "harness/diff/result.h"
#include "harness/measures/sample.h"

/* A task, and the rows that its run has stored for it. */
typedef struct {
    const StoredTask *task; /* NULL on a side that lacks it */
    const Summary *rows;
    size_t row_count;
    Sample *sample;
} PairSide;

/* Adds a copy of `result` for each estimand, with contrasts that are not judged yet. */
bool pair_compare(Diff *diff, const PairSide sides[2], DiffResult result, GError **error);
