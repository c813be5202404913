/* Writing HTML. */
#pragma once

#include "reports/tables/table.h"

/* As printf with only %s, which is escaped; %h, which is HTML already; and %n, a gint64 with commas. */
void html(GString *out, const char *format, ...);

/* From the doctype to the end of the head. `metadata` is HTML. */
void html_open_page(GString *out, const char *title, const char *metadata);
/* A table in a box that scrolls, which the page's script makes sortable. */
void html_table(GString *out, const Table *table);
