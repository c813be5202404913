#include "harness/measures/inventory.h"

#include "harness/measures/sample.h"

/* A message that quotes a number differs in every replicate; beyond this many they are counted together. */
enum { MESSAGES_MAX = 100 };

Inventory *inventory_new(Summaries *summaries) {
    Inventory *inventory = g_new(Inventory, 1);
    *inventory = (Inventory){.summaries = summaries,
                             .estimands = g_ptr_array_new(),
                             .messages = g_array_new(FALSE, FALSE, sizeof(FailureCount)),
                             .known_estimands = g_hash_table_new(g_str_hash, g_str_equal),
                             .known_messages = g_hash_table_new(g_str_hash, g_str_equal)};
    return inventory;
}

void inventory_free(Inventory *inventory) {
    if (!inventory) return;
    g_ptr_array_unref(inventory->estimands);
    g_array_unref(inventory->messages);
    g_hash_table_unref(inventory->known_estimands);
    g_hash_table_unref(inventory->known_messages);
    g_free(inventory);
}

void inventory_add_estimand(Inventory *inventory, const char *estimand) {
    if (g_hash_table_contains(inventory->known_estimands, estimand)) return;
    char *kept = (char *)summaries_text(inventory->summaries, estimand);
    g_hash_table_add(inventory->known_estimands, kept);
    g_ptr_array_add(inventory->estimands, kept);
}

static int compare_columns(const void *a, const void *b) {
    const ChunkColumn *left = *(ChunkColumn *const *)a, *right = *(ChunkColumn *const *)b;
    if (left->position != right->position) return left->position < right->position ? -1 : 1;
    int order = strcmp(left->element, right->element);
    return order ? order : strcmp(left->field, right->field);
}

GPtrArray *inventory_columns(const Chunk *block) {
    GPtrArray *columns = g_ptr_array_new();
    for (size_t c = 0; c < block->columns->len; c++)
        if (chunk_has_values(block, chunk_column_at(block, c)->values))
            g_ptr_array_add(columns, block->columns->pdata[c]);
    g_ptr_array_sort(columns, compare_columns);
    return columns;
}

GPtrArray *inventory_field_columns(const GPtrArray *columns, const char *field) {
    GPtrArray *own = g_ptr_array_new();
    for (size_t c = 0; c < columns->len; c++)
        if (g_str_equal(((ChunkColumn *)columns->pdata[c])->field, field))
            g_ptr_array_add(own, columns->pdata[c]);
    return own;
}

bool inventory_follows_estimands(const GPtrArray *columns, const GPtrArray *estimands) {
    if (columns->len > 0 && quantity_of_field(((ChunkColumn *)columns->pdata[0])->field)) return true;
    if (columns->len != estimands->len) return false;
    for (size_t i = 0; i < columns->len; i++)
        if (!g_str_equal(((ChunkColumn *)columns->pdata[i])->element, estimands->pdata[i])) return false;
    return true;
}

void inventory_add_estimands(Inventory *inventory, const Chunk *block) {
    g_autoptr(GPtrArray) columns = inventory_columns(block);
    bool has_vector = false;
    for (size_t c = 0; c < columns->len; c++) {
        const ChunkColumn *column = columns->pdata[c];
        if (!*column->element || !quantity_of_field(column->field)) continue;
        inventory_add_estimand(inventory, column->element);
        has_vector = true;
    }
    for (size_t i = 0; i < block->count && !has_vector; i++)
        if (block->states[i] == CHUNK_SUCCEEDED) {
            inventory_add_estimand(inventory, "");
            return;
        }
}

/* The place of the message in the list, from 1. */
static size_t message_place(Inventory *inventory, const char *message, uint64_t replicate) {
    size_t place = GPOINTER_TO_SIZE(g_hash_table_lookup(inventory->known_messages, message));
    if (place) return place;
    if (inventory->messages->len > MESSAGES_MAX) return inventory->messages->len;
    if (inventory->messages->len == MESSAGES_MAX) message = "(other messages)";
    FailureCount failure = {.message = summaries_text(inventory->summaries, message), .replicate = replicate};
    g_array_append_val(inventory->messages, failure);
    g_hash_table_insert(inventory->known_messages, (char *)failure.message,
                        GSIZE_TO_POINTER(inventory->messages->len));
    return inventory->messages->len;
}

void inventory_add(Inventory *inventory, const Chunk *block) {
    inventory_add_estimands(inventory, block);
    size_t successes = 0;
    for (size_t i = 0; i < block->count; i++) successes += block->states[i] == CHUNK_SUCCEEDED;
    inventory->successes += successes;
    if (successes == block->count) return;
    g_autofree size_t *places = g_new0(size_t, block->messages->len + 1);
    for (size_t i = 0; i < block->count; i++) {
        int32_t state = block->states[i];
        if (state <= 0) continue;
        if (!places[state])
            places[state] = message_place(inventory, chunk_message(block, i), block->first + i);
        g_array_index(inventory->messages, FailureCount, places[state] - 1).count++;
        inventory->failures++;
    }
}
