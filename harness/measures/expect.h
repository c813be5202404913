/* Judges a study's `expect` entries, with a false-alarm chance of 0.1% for all of them together. */
#pragma once

#include "harness/measures/measures.h"

/* An entry with both `below` and `above` is two of these. */
typedef struct {
    size_t entry; /* its place in `expect`, from 0 */
    const char *measure;
    const bool *cells;             /* which of the run's cells it selects; NULL for all */
    const char *method, *estimand; /* NULL for all */
    Relation relation;
    double value;
    /* In place of `value`, or NULL. It runs in the cell's scope with `method` and `estimand` as strings, and
     * gives one number, or one for each estimand. */
    const Code *code;
    double se;        /* of the expected value */
    double tolerance; /* allowed on top of Monte Carlo error */
} Expectation;

/* The CheckVerdicts, which point into `summaries`, for store_put_verdicts. A missing value fails. An entry
 * that selects no result, or whose code fails, is an error. */
GArray *expect_judge(const StoredRun *run, const Summaries *summaries, const MeasureScope *scope,
                     const Expectation *expectations, size_t count, GError **error);

/* One line that says what was found and what was expected. Free it with g_free. */
char *expect_describe(const StoredRun *run, const CheckVerdict *verdict);
