/* What goes wrong with code from outside buffon. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* The exit status of a run that cannot go on. It is also the code of each error. */
enum { OUTSIDE_UNFINISHED = 3 };

/* Sets the error and gives false. */
G_GNUC_PRINTF(2, 3) bool outside_fail(GError **error, const char *format, ...);
