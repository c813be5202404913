/* The distinct values of a column, sorted so that the order of the rows does not matter. */
#pragma once

#include "harness/csv/reader.h"

typedef struct {
    size_t count;
    char **labels;
    double *numbers; /* NULL unless the column holds numbers */
    uint32_t *of_row;
} ColumnLevels;

/* The column has no missing value. */
ColumnLevels column_levels(const CsvColumn *column, size_t rows);
void column_levels_clear(ColumnLevels *levels);
