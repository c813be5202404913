/* What is derived from a run's replicates: measures, counts of failures and checks. */
#pragma once

#include "harness/store/runs.h"

/* One row of `results`. NaN is missing. */
typedef struct {
    size_t cell, method;
    const char *estimand, *measure;
    double value, mcse;
    uint64_t replicates, failures;
    double lower, upper; /* the 95% Monte Carlo interval */
    double dominance;    /* the largest part of the squared MCSE that one replicate causes */
    double skewness;     /* of the replicates' influences */
    const char *note;    /* or NULL */
    /* These say how to judge a row that was just computed. They are not stored. */
    bool paired; /* a difference from the reference method */
    bool coded;
    bool share; /* of the replicates, or a difference between two; for code, it looks like one */
} Summary;

typedef struct {
    size_t cell, method;
    const char *message;
    uint64_t count;
    uint64_t replicate; /* the first with this message */
} FailureCount;

/* In order of cell and method. */
typedef struct {
    GArray *rows;     /* of Summary */
    GArray *failures; /* of FailureCount */
    GStringChunk *texts;
} Summaries;

Summaries *summaries_new(void);
void summaries_free(Summaries *summaries);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Summaries, summaries_free)

static inline const Summary *summaries_row(const Summaries *summaries, size_t i) {
    return &g_array_index(summaries->rows, Summary, i);
}

/* A copy that lives as long as the summaries; NULL for NULL. */
const char *summaries_text(Summaries *summaries, const char *text);

/* Replaces those of the run. */
bool store_put_summaries(Store *store, const StoredRun *run, const Summaries *summaries, GError **error);
Summaries *store_read_summaries(Store *store, const StoredRun *run, GError **error);

typedef enum { RELATION_EQUALS, RELATION_BELOW, RELATION_ABOVE } Relation;

/* The verdict of one `expect` entry on one result. */
typedef struct {
    size_t entry;
    const Summary *result;
    Relation relation;
    double expected;
    double lower, upper; /* the values that pass */
    bool passed;
} CheckVerdict;

/* Replaces those of the run. */
bool store_put_verdicts(Store *store, const StoredRun *run, const CheckVerdict *verdicts, size_t count,
                        GError **error);
