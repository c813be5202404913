/* Splits text into records of cells, and finds out what separates them. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    const char *text; /* without surrounding space */
    bool quoted;
} CsvCell;

typedef struct {
    size_t line;   /* where it starts, from 1 */
    size_t start;  /* its first cell */
    size_t width;  /* its cells */
    size_t span;   /* up to the last that is not empty */
    size_t filled; /* those that are not empty */
} CsvRecord;

typedef struct {
    char delimiter;
    GArray *cells, *records; /* empty rows are left out */
    GStringChunk *texts;
} CsvRecords;

CsvRecords *csv_records_read(const char *text, const char *name, GError **error);
void csv_records_free(CsvRecords *records);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsvRecords, csv_records_free)

static inline const CsvRecord *csv_record(const CsvRecords *records, size_t row) {
    return &g_array_index(records->records, CsvRecord, row);
}

/* An empty cell beyond the record's end. */
CsvCell csv_cell(const CsvRecords *records, size_t row, size_t column);
/* The most common span among the first records. */
size_t csv_usual_span(const CsvRecords *records);

/* Sets an error that starts with the file and line, and gives false. */
G_GNUC_PRINTF(4, 5) bool csv_fail(GError **error, const char *name, size_t line, const char *format, ...);
