/* Compares the stored fields of two tasks, replicate by replicate. */
#pragma once

#include "harness/diff/result.h"
#include "harness/measures/moments.h"
#include "harness/store/chunk.h"

/* Something that a replicate has or has not, counted on both sides. */
typedef struct {
    uint64_t trials[2], events[2];
    uint64_t discordant; /* of a paired comparison */
} EventCounts;

typedef struct {
    const char *field, *element;
    const char *name;     /* field[element] */
    DiffVerdict likeness; /* identical, equal to rounding, or DIFF_COMPATIBLE for anything else */
    Moments sides[2], differences;
    EventCounts missing;
    Move move;
    double largest_gap, size; /* of that move; of a usual value */
} FieldComparison;

typedef struct {
    bool paired;
    Summaries *texts;
    GPtrArray *fields; /* of FieldComparison */
    GHashTable *index;
    uint64_t shared; /* replicates that both sides have */
    EventCounts failures;
    DiffVerdict likeness; /* of which replicates fail */
    const char *new_failure;
    uint64_t new_failure_replicate;
} Fields;

Fields *fields_new(bool paired, Summaries *texts);
void fields_free(Fields *fields);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Fields, fields_free)

/* The blocks cover the same range, of at most SAMPLE_BLOCK replicates. */
void fields_add(Fields *fields, const Chunk *const blocks[2]);

/* Each appends the contrasts that it has: of the failures; of a field's mean and its missing values. */
void fields_contrast_failures(const Fields *fields, GArray *contrasts);
void fields_contrast(const Fields *fields, const FieldComparison *field, GArray *contrasts);
