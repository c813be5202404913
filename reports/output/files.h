/* Writing and removing files. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define REPORT_ERROR g_quark_from_static_string("buffon-report")
/* The code of such an error: the exit status for work that could not be finished. */
enum { REPORT_ERROR_UNFINISHED = 3 };

/* Writes FOLDER/STEM.EXTENSION whole or not at all, making the folder if need be. */
bool files_write(const char *folder, const char *stem, const char *extension, const char *text,
                 GError **error);

/* Removes a scratch folder with all that it holds, as far as it can. It follows no link. */
void files_remove_folder(const char *folder);
