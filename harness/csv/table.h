/* The columns of a CSV file. */
#pragma once

#include "harness/language/value.h"

#include <glib.h>

typedef struct {
    const char *name;
    Type type;          /* TYPE_NUMBER, TYPE_LOGICAL or TYPE_STRING */
    double *numbers;    /* NULL in a column of strings */
    const char **texts; /* as written; NULL where missing */
} CsvColumn;

typedef struct {
    size_t row_count, column_count;
    CsvColumn *columns;
    size_t *lines; /* where each row starts in the file, from 1 */
    GStringChunk *texts;
} CsvTable;
