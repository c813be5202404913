/* Shares segments among threads. Each thread works through a stretch of one segment, a batch at a time. One
 * that finds no segment left takes the far half of another's stretch, so no cost need be known beforehand. */
#pragma once

#include "harness/run/batch.h"

typedef struct Claims Claims;

Claims *claims_new(const Segment *segments, size_t count, size_t threads);
void claims_free(Claims *claims);

/* The segment of the thread's next stretch; NULL when there is no work left for it. */
const Segment *claims_next_stretch(Claims *claims, size_t thread);
/* The next replicates of its stretch, at most `most`; none at its end. `left` counts them and those after. */
ReplicateRange claims_next_batch(Claims *claims, size_t thread, size_t most, uint64_t *left);
/* Puts back the thread's last batch. */
void claims_return_batch(Claims *claims, size_t thread);

/* Gives out no more. */
void claims_stop(Claims *claims);
/* The replicates of finished batches, counted once for each method. */
uint64_t claims_done(Claims *claims);
