/* Text files as people save them. */
#pragma once

#include <glib.h>

#define CSV_ERROR g_quark_from_static_string("buffon-csv")
/* The code of such an error: the exit status for bad input. */
enum { CSV_ERROR_INPUT = 2 };

/* The content as UTF-8 with "\n" line ends and no byte-order mark. It may be UTF-8, UTF-16 (with or without
 * a mark) or Windows-1252; anything else gives an error that starts with `name`. Free it with g_free. */
char *text_decode(GBytes *content, const char *name, GError **error);
