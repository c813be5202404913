#include "harness/store/chunk.h"

#include <math.h>

static guint column_hash(const void *key) {
    const ChunkColumn *column = key;
    return g_str_hash(column->field) * 31 + g_str_hash(column->element);
}

static gboolean column_equal(const void *a, const void *b) {
    const ChunkColumn *left = a, *right = b;
    return g_str_equal(left->field, right->field) && g_str_equal(left->element, right->element);
}

static void column_free(void *pointer) {
    ChunkColumn *column = pointer;
    g_free(column->field);
    g_free(column->element);
    g_free(column->values);
    g_free(column);
}

Chunk *chunk_new(uint64_t first, size_t count) {
    Chunk *chunk = g_new(Chunk, 1);
    size_t capacity = MAX(count, 1);
    *chunk = (Chunk){.first = first,
                     .count = count,
                     .capacity = capacity,
                     .columns = g_ptr_array_new_with_free_func(column_free),
                     .states = g_new0(int32_t, capacity),
                     .messages = g_ptr_array_new_with_free_func(g_free),
                     .column_index = g_hash_table_new(column_hash, column_equal),
                     .message_index = g_hash_table_new(g_str_hash, g_str_equal)};
    return chunk;
}

void chunk_free(Chunk *chunk) {
    if (!chunk) return;
    g_hash_table_unref(chunk->column_index);
    g_hash_table_unref(chunk->message_index);
    g_ptr_array_unref(chunk->columns);
    g_ptr_array_unref(chunk->messages);
    g_free(chunk->states);
    g_free(chunk);
}

char *chunk_column_name(const ChunkColumn *column) {
    return *column->element ? g_strdup_printf("%s[%s]", column->field, column->element)
                            : g_strdup(column->field);
}

static ChunkColumn *find_column(const Chunk *chunk, const char *field, const char *element) {
    return g_hash_table_lookup(chunk->column_index, &(ChunkColumn){(char *)field, (char *)element});
}

double *chunk_column(Chunk *chunk, const char *field, const char *element, size_t position) {
    ChunkColumn *column = find_column(chunk, field, element);
    if (!column) {
        column = g_new(ChunkColumn, 1);
        *column = (ChunkColumn){g_strdup(field), g_strdup(element), position, g_new(double, chunk->capacity)};
        chunk_fill_absent(column->values, chunk->capacity);
        g_ptr_array_add(chunk->columns, column);
        g_hash_table_add(chunk->column_index, column);
    }
    column->position = MIN(column->position, position);
    return column->values;
}

const double *chunk_find(const Chunk *chunk, const char *field, const char *element) {
    const ChunkColumn *column = find_column(chunk, field, element);
    return column ? column->values : NULL;
}

bool chunk_has_values(const Chunk *chunk, const double *values) {
    for (size_t i = 0; values && i < chunk->count; i++)
        if (!chunk_is_absent(values[i])) return true;
    return false;
}

const double *chunk_find_for(const Chunk *chunk, const char *field, const char *estimand) {
    const double *own = chunk_find(chunk, field, estimand);
    if (chunk_has_values(chunk, own)) return own;
    const double *scalar = *estimand ? chunk_find(chunk, field, "") : NULL;
    return chunk_has_values(chunk, scalar) ? scalar : NULL;
}

void chunk_fail(Chunk *chunk, size_t offset, const char *message) {
    int32_t state = GPOINTER_TO_INT(g_hash_table_lookup(chunk->message_index, message));
    if (!state) {
        char *copy = g_strdup(message);
        g_ptr_array_add(chunk->messages, copy);
        state = (int32_t)chunk->messages->len;
        g_hash_table_insert(chunk->message_index, copy, GINT_TO_POINTER(state));
    }
    chunk->states[offset] = state;
}

const char *chunk_message(const Chunk *chunk, size_t offset) {
    int32_t state = chunk->states[offset];
    return state > 0 ? chunk->messages->pdata[state - 1] : NULL;
}

void chunk_forget(Chunk *chunk, size_t offset) {
    if (offset >= chunk->count) return;
    size_t count = chunk->count - offset;
    for (size_t i = 0; i < chunk->columns->len; i++)
        chunk_fill_absent(chunk_column_at(chunk, i)->values + offset, count);
    memset(chunk->states + offset, 0xFF, count * sizeof *chunk->states);
}

void chunk_reuse(Chunk *chunk, uint64_t first, size_t count) {
    chunk->first = first;
    chunk->count = count;
    chunk_forget(chunk, 0);
    g_hash_table_remove_all(chunk->message_index);
    g_ptr_array_set_size(chunk->messages, 0);
}

static void copy_states(Chunk *target, size_t to, const Chunk *source, size_t from, size_t count) {
    memcpy(target->states + to, source->states + from, count * sizeof *target->states);
    if (source->messages->len == 0) return;
    g_autofree int32_t *translated = g_new0(int32_t, source->messages->len + 1);
    for (size_t i = 0; i < count; i++) {
        int32_t state = source->states[from + i];
        if (state <= 0) continue;
        if (translated[state])
            target->states[to + i] = translated[state];
        else
            chunk_fail(target, to + i, chunk_message(source, from + i));
        translated[state] = target->states[to + i];
    }
}

void chunk_copy(Chunk *target, const Chunk *source) {
    uint64_t first = MAX(target->first, source->first);
    uint64_t end = MIN(target->first + target->count, source->first + source->count);
    if (first >= end) return;
    size_t to = first - target->first, from = first - source->first, count = end - first;
    for (size_t i = 0; i < source->columns->len; i++) {
        const ChunkColumn *column = chunk_column_at(source, i);
        memcpy(chunk_column(target, column->field, column->element, column->position) + to,
               column->values + from, count * sizeof(double));
    }
    copy_states(target, to, source, from, count);
}

bool chunk_same_value(double a, double b) {
    if (isnan(a) && isnan(b)) return chunk_is_absent(a) == chunk_is_absent(b);
    return memcmp(&a, &b, sizeof a) == 0;
}

static const ChunkColumn *differing_column(const Chunk *a, const Chunk *b, size_t offset) {
    for (size_t i = 0; i < a->columns->len; i++) {
        const ChunkColumn *column = chunk_column_at(a, i);
        const double *other = chunk_find(b, column->field, column->element);
        double value = column->values[offset];
        if (other ? !chunk_same_value(value, other[offset]) : !chunk_is_absent(value)) return column;
    }
    return NULL;
}

bool chunk_same_replicate(const Chunk *a, const Chunk *b, size_t offset, const ChunkColumn **column) {
    if (column) *column = NULL;
    if (a->states[offset] != CHUNK_SUCCEEDED || b->states[offset] != CHUNK_SUCCEEDED)
        return (a->states[offset] == CHUNK_NOT_STORED) == (b->states[offset] == CHUNK_NOT_STORED) &&
               g_strcmp0(chunk_message(a, offset), chunk_message(b, offset)) == 0;
    const ChunkColumn *differing = differing_column(a, b, offset);
    if (!differing) differing = differing_column(b, a, offset);
    if (column) *column = differing;
    return !differing;
}
