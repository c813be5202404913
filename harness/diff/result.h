/* What a comparison of two runs finds. */
#pragma once

#include "harness/store/summaries.h"

/* In rising order of concern. */
typedef enum {
    DIFF_IDENTICAL,
    DIFF_ROUNDING,
    DIFF_COMPATIBLE,
    DIFF_ADDED,
    DIFF_CHANGED,
    DIFF_REMOVED,
    DIFF_VERDICT_COUNT
} DiffVerdict;

typedef struct {
    Store *store;
    const StoredRun *run;
} DiffSide;

/* Arrays with one element for each side are indexed by these. */
enum { OLD, NEW };

typedef enum {
    CONTRAST_MEAN,
    CONTRAST_SHARE,
    CONTRAST_LOSS,   /* a share of failed or missing values, which only matters when it grows */
    CONTRAST_CERTAIN /* a difference that is no matter of chance */
} ContrastKind;

/* One measure in both runs. */
typedef struct {
    const char *name;
    ContrastKind kind;
    bool paired;
    Summary sides[2];
    Summary difference; /* new minus old */
    double limit;       /* the largest difference in this direction that is put down to chance */
    bool changed;
    bool percentage; /* so a tolerance counts 100 times */
} Contrast;

/* The replicate that moved most. */
typedef struct {
    const char *field; /* NULL when there is none */
    uint64_t replicate;
    double values[2];
} Move;

typedef struct {
    size_t cells[2]; /* SIZE_MAX on a side that lacks the cell */
    const char *method, *estimand;
    DiffVerdict verdict;
    bool paired;
    bool fails; /* under the options given */
    uint64_t replicates[2];
    GArray *contrasts; /* the most telling first; empty unless the replicates differ */
    Move move;
    const char *new_failure; /* the message of the first replicate that fails only in the new run, or NULL */
    uint64_t new_failure_replicate;
} DiffResult;

typedef struct {
    bool exact;
    double tolerance;
} DiffOptions;

typedef struct {
    DiffSide sides[2];
    GArray *results;
    size_t counts[DIFF_VERDICT_COUNT];
    size_t failing;
    Summaries *texts;
} Diff;

static inline DiffResult *diff_result(const Diff *diff, size_t i) {
    return &g_array_index(diff->results, DiffResult, i);
}
