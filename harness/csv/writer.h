/* Numbers in CSV. Text goes through text_append_csv. */
#pragma once

#include <glib.h>

/* Reads back as the same number, whatever the locale. NaN is an empty cell; infinities are Inf and -Inf. */
void csv_append_number(GString *out, double number);
