/* Decides what each column of a table holds. */
#pragma once

#include "harness/csv/table.h"

/* Sets the type and numbers of columns that have their texts, and marks the missing ones. `quoted` says of
 * each column whether all its cells were in quotes. */
bool csv_type_columns(CsvTable *table, const bool *quoted, char delimiter, const char *name, GError **error);
