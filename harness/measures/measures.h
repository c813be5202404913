/* Performance measures and their Monte Carlo standard errors, computed from stored replicates. The run
 * says which measures, and gives alpha, the reference method and the kind of MCSE. */
#pragma once

#include "harness/language/interpreter.h"
#include "harness/store/summaries.h"

/* The named measures, in their usual order. NULL ends the list. */
const char *const *measure_names(void);
/* For a named measure: whether it means nothing without a truth; without a reference method. */
bool measure_needs_truth(const char *name);
bool measure_needs_reference(const char *name);
/* Whether a study without a truth may ask for it all the same. */
bool measure_takes_truth_as_zero(const char *name);
/* The length of the MEASURE in "MEASURE_difference", or 0 for any other name. */
size_t measure_difference_stem(const char *name);

/* What code needs in order to run. Wherever a scope is NULL, measures written as code are left out. */
typedef struct {
    Interpreter *interpreter; /* with one lane, and the study's source, constants and data defined */
    const Code *const *codes; /* one for each of the run's measures; NULL for a named one */
    /* Defines a cell's factors and population, in a scope that has been opened for it. */
    bool (*enter_cell)(void *context, size_t cell, GError **error);
    void *context;
    const atomic_int *interrupt; /* may be NULL; when it is set, work ends with STORE_ERROR_INTERRUPTED */
} MeasureScope;

/* Every measure of every task, over those of its replicates that are stored, for store_put_summaries. Code
 * that fails gives a missing value with a note. */
Summaries *measures_summarise(Store *store, const StoredRun *run, const MeasureScope *scope, GError **error);

/* What the user should be told about the summaries, such as a measure that is missing everywhere and why.
 * Free the lines with g_strfreev. */
char **measures_warnings(const Summaries *summaries);

/* For a stopping rule: the largest MCSE of one measure (or MEASURE_difference) among the methods and
 * estimands of a cell, over its first `replicates`. A share of 0 or 1 gives a binomial bound, not 0. NaN
 * when no method has the measure. */
bool measures_largest_mcse(Store *store, const StoredRun *run, const MeasureScope *scope, size_t cell,
                           const char *measure, uint64_t replicates, double *mcse, GError **error);
