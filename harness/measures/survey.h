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
} Survey;

Survey *survey_new(Summaries *summaries);
void survey_free(Survey *survey);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Survey, survey_free)

void survey_add(Survey *survey, const Chunk *block);
void survey_add_estimand(Survey *survey, const char *estimand);
/* Only the block's estimands. */
void survey_add_estimands(Survey *survey, const Chunk *block);

/* The block's columns that have values, by position and then by name. */
GPtrArray *survey_columns(const Chunk *block);
/* Those among them that belong to one field. */
GPtrArray *survey_field_columns(const GPtrArray *columns, const char *field);
/* Whether a field with these columns has one value for each estimand. */
bool survey_follows_estimands(const GPtrArray *columns, const GPtrArray *estimands);
