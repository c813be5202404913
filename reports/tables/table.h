/* A grid of text and estimates, written in any of five formats. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    TABLE_TEXT,
    TABLE_MARKDOWN,
    TABLE_LATEX,
    TABLE_CSV,
    TABLE_HTML,
    TABLE_FORMAT_COUNT
} TableFormat;

typedef struct Table Table;

Table *table_new(void);
void table_free(Table *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Table, table_free)

/* Add all columns first. Neighbours with the same `group` (NULL for none) share a heading above their own. */
void table_add_column(Table *table, const char *group, const char *heading);

/* Then add cells, row by row. A label is text that is set flush right when its whole column is numbers. */
void table_add_label(Table *table, const char *text);
void table_add_estimate(Table *table, double value, double mcse);
void table_add_blank(Table *table);

/* Free the text with g_free. */
char *table_format(const Table *table, TableFormat format);
