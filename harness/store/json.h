/* Writes JSON values. cJSON's own printing loses the last bits of some numbers. */
#pragma once

#include <glib.h>

/* NULL is null. */
void json_append_string(GString *out, const char *text);
/* Reads back as the same number. NaN is null, and infinities are the strings "Inf" and "-Inf". */
void json_append_number(GString *out, double number);
