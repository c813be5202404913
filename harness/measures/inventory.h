/* What a task's replicates hold: how many succeeded, which estimands, and why the others failed. */
#pragma once

#include "harness/store/chunk.h"
#include "harness/store/summaries.h"

typedef struct {
    Summaries *summaries; /* owns the texts */
    uint64_t successes, failures;
    GPtrArray *estimands; /* in the order in which they were met */
    GArray *messages;     /* of FailureCount, without cell and method */
    GHashTable *known_estimands, *known_messages;
} Inventory;

Inventory *inventory_new(Summaries *summaries);
void inventory_free(Inventory *inventory);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Inventory, inventory_free)

void inventory_add(Inventory *inventory, const Chunk *block);
void inventory_add_estimand(Inventory *inventory, const char *estimand);
/* Only the block's estimands. */
void inventory_add_estimands(Inventory *inventory, const Chunk *block);

/* The block's columns that have values, by position and then by name. */
GPtrArray *inventory_columns(const Chunk *block);
/* Those among them that belong to one field. */
GPtrArray *inventory_field_columns(const GPtrArray *columns, const char *field);
/* Whether a field with these columns has one value for each estimand. */
bool inventory_follows_estimands(const GPtrArray *columns, const GPtrArray *estimands);
