/* One run of a study, read from its database. */
#pragma once

#include "reports/data/space.h"

#include <cJSON.h>
#include <sqlite3.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(sqlite3_stmt, sqlite3_finalize)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(cJSON, cJSON_Delete)

/* NaN is missing. */
typedef struct {
    Place place;
    double value, mcse, lower, upper;
    int64_t replicates;
} Result;

typedef struct {
    sqlite3 *database;
    int64_t id;
    char *name, *reference;
    double alpha;
    cJSON *study;
    Space space;
    size_t cell_count;
    GArray *results; /* in order of cell and method */
    GError *failure; /* of the first query that failed */
} ReportRun;

ReportRun *report_run_load(sqlite3 *database, int64_t id, GError **error);
void report_run_free(ReportRun *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ReportRun, report_run_free)

/* A query with the run's number as ?1, and its next row. After a failure there are no more rows, so ask
 * report_run_is_sound before trusting anything that was read. */
sqlite3_stmt *report_query(ReportRun *run, const char *sql);
bool report_next_row(ReportRun *run, sqlite3_stmt *query);
bool report_run_is_sound(const ReportRun *run, GError **error);

/* "" and NaN for NULL. */
const char *row_text(sqlite3_stmt *row, int column);
double row_number(sqlite3_stmt *row, int column);
/* Reads a cell's number, and a method's name from the next column. False if the run has no such. */
bool row_place(const ReportRun *run, sqlite3_stmt *row, int column, Place *place);

/* The result of another measure at the same cell, method and estimand, or NULL. */
const Result *result_beside(const ReportRun *run, const Result *result, int measure);

/* A field over the first `most` replicates at a place, as an array of doubles. It holds NaN where a replicate
 * failed or lacks the field, and is empty when none has it. */
GArray *report_read_field(ReportRun *run, const Place *place, const char *field, size_t most);
/* Whether a number that was read so stands for a field that the replicate does not have. */
bool field_is_absent(double number);
/* Copies little-endian doubles into this machine's, or back. */
void doubles_convert(void *target, const void *source, size_t count);
