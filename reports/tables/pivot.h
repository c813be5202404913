/* From an entry of `tables` to a table. */
#pragma once

#include "reports/data/run.h"
#include "reports/tables/table.h"

typedef struct {
    Table *table; /* NULL when it selects no result */
    char *title, *note;
    size_t rows_left_out;
} Pivot;

/* The study's `tables`, or else one for each measure. Free them with cJSON_Delete. */
cJSON *tables_of(const ReportRun *run);

/* `max_rows` may be 0 for all. */
Pivot pivot_new(const ReportRun *run, const cJSON *spec, size_t max_rows);
void pivot_clear(Pivot *pivot);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Pivot, pivot_clear)
