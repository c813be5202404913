/* A block of one task's replicates, seen as the quantities that measures average, for one estimand. */
#pragma once

#include "harness/store/replicates.h"

/* Replicates are always taken in blocks of this size from the first, which fixes the order of every sum. */
enum { SAMPLE_BLOCK = 2048 };

/* Each is NaN for a replicate that lacks it. */
typedef enum {
    QUANTITY_NONE,
    QUANTITY_ESTIMATE,
    QUANTITY_SE,
    QUANTITY_LOWER, /* these three are built from the standard error where a method does not give them */
    QUANTITY_UPPER,
    QUANTITY_P_VALUE,
    QUANTITY_DF,
    QUANTITY_TRUTH,
    QUANTITY_ERROR, /* the estimate itself without a truth */
    QUANTITY_RELATIVE_ERROR,
    QUANTITY_SQUARED_ERROR,
    QUANTITY_VARIANCE,
    QUANTITY_WIDTH,
    QUANTITY_LOWER_ERROR,
    QUANTITY_UPPER_ERROR,
    QUANTITY_COVERED,
    QUANTITY_REJECTED,
    QUANTITY_FAILED,
    QUANTITY_REFERENCE_ERROR,
    QUANTITY_COUNT
} Quantity;

/* The quantity that a field of this name is, or QUANTITY_NONE. */
Quantity quantity_of_field(const char *field);

typedef struct Sample Sample;

/* `reference` is the reference method's sample, or NULL. */
Sample *sample_new(double alpha, Sample *reference);
void sample_free(Sample *sample);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sample, sample_free)

/* The block of a task with this many replicates that starts at `first`. */
static inline ReplicateRange sample_range(uint64_t first, uint64_t replicates) {
    return (ReplicateRange){first, MIN(replicates - first, SAMPLE_BLOCK)};
}

void sample_load(Sample *sample, const Chunk *block, const char *estimand);
size_t sample_count(const Sample *sample);
/* NULL when no replicate of the block has the fields for it. */
const double *sample_get(Sample *sample, Quantity quantity);
