/* Writes the cells of a CSV file. */
#pragma once

#include <glib.h>

/* Reads back as the same number, whatever the locale. NaN is an empty cell; infinities are Inf and -Inf. */
void csv_append_number(GString *out, double number);
/* Text, kept from being run as a formula, and the comma after it. */
void csv_append_cell(GString *out, const char *text);
