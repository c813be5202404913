/* Reads a table from CSV as spreadsheets, R, Stata and pandas save it. docs/data.md lists what it accepts. */
#pragma once

#include "harness/csv/table.h"
#include "harness/language/builtin.h"

/* An error names the file (`name`), the line and the cause. */
CsvTable *csv_table_read(GBytes *content, const char *name, GError **error);
void csv_table_free(CsvTable *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsvTable, csv_table_free)

/* The table as a data frame. Its strings stay the table's, so the table must outlive it. */
Value *csv_table_value(const CsvTable *table, Call *call);
