/* Stores a table of replicates that were computed elsewhere as a run. */
#pragma once

#include "harness/csv/reader.h"
#include "harness/store/runs.h"
#include "harness/store/standard.h"

/* Names of columns; NULL for none. */
typedef struct {
    const char *file;                /* for messages */
    const char *fields[FIELD_COUNT]; /* the truth may be a number */
    const char *method, *replicate;
    const char *const *by; /* NULL ends them */
} ImportColumns;

typedef struct Import Import;

/* Checks the table and completes `run`, which has its settings, with the grid and tasks. Both must outlive
 * the result, which owns what was added to `run`. */
Import *import_new(const CsvTable *table, const ImportColumns *columns, StoredRun *run, GError **error);
void import_free(Import *import);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Import, import_free)

/* Begins the run and stores its replicates. */
bool import_store(Import *import, Store *store, GError **error);
