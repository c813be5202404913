/* The results of one method in one cell for consecutive replicates, as columns. Where chunks begin and end
 * varies with timing, shards and resuming, so no result may depend on it. A chunk belongs to one thread. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* A NaN with every bit set stands where a replicate does not have the field at all, or has failed. Any
 * other NaN is a value that the method gave as missing. */
static inline bool chunk_is_absent(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits == UINT64_MAX;
}

static inline void chunk_fill_absent(double *numbers, size_t count) {
    memset(numbers, 0xFF, count * sizeof *numbers);
}

/* `element` is "" for a scalar, and otherwise the element's name or its position from 1 as text. The
 * elements of estimate, se, lower, upper, df, p.value and truth are the estimands, so they must be labelled
 * alike; a scalar among them serves every estimand. */
typedef struct {
    char *field, *element;
    size_t position; /* of the element, from 0 */
    double *values;  /* one a replicate */
} ChunkColumn;

/* A replicate's state: one of these two, or 1 + the index of its failure's message. */
enum { CHUNK_SUCCEEDED = 0, CHUNK_NOT_STORED = -1 };

typedef struct {
    uint64_t first; /* from 0 */
    size_t count;
    size_t capacity;
    GPtrArray *columns; /* of ChunkColumn */
    int32_t *states;
    GPtrArray *messages;
    GHashTable *column_index, *message_index;
} Chunk;

/* Every replicate starts as a success without fields. `count` may be lowered later, to keep a start. */
Chunk *chunk_new(uint64_t first, size_t count);
void chunk_free(Chunk *chunk);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Chunk, chunk_free)

/* Marks the replicates from this offset on as not stored. */
void chunk_forget(Chunk *chunk, size_t offset);
/* Moves the chunk to another range within its capacity, where no replicate is stored yet. */
void chunk_reuse(Chunk *chunk, uint64_t first, size_t count);

static inline const ChunkColumn *chunk_column_at(const Chunk *chunk, size_t i) {
    return chunk->columns->pdata[i];
}

/* "se", or "se[slope]" for an element. Free it with g_free. */
char *chunk_column_name(const ChunkColumn *column);

/* The values of a column, which is added with every value absent if it is new. They stay where they are. */
double *chunk_column(Chunk *chunk, const char *field, const char *element, size_t position);
/* The same, or NULL when there is no such column. */
const double *chunk_find(const Chunk *chunk, const char *field, const char *element);
/* Whether any of a column's values (or NULL) is not absent. */
bool chunk_has_values(const Chunk *chunk, const double *values);
/* The column of this estimand if it has values, or else the scalar one if that has, or NULL. */
const double *chunk_find_for(const Chunk *chunk, const char *field, const char *estimand);

/* Fails replicate first + offset. Its values may hold anything: they are not stored. */
void chunk_fail(Chunk *chunk, size_t offset, const char *message);
/* NULL unless that replicate failed. */
const char *chunk_message(const Chunk *chunk, size_t offset);

/* Copies the replicates that the two have in common, over ones that have no values yet. */
void chunk_copy(Chunk *target, const Chunk *source);

/* Whether the bits are the same. All NaNs but the absent one count as equal. */
bool chunk_same_value(double a, double b);
/* Whether the replicates at this offset have the same values or the same failure. If not, `column` (which may
 * be NULL) gets one that differs, or NULL for a failure. */
bool chunk_same_replicate(const Chunk *a, const Chunk *b, size_t offset, const ChunkColumn **column);
