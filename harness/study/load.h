/* Reading a study. A mistake gives NULL and a message with its file, line and key. So does a plugin or a
 * command, unless the study is `trusted`. */
#pragma once

#include "harness/study/study.h"

Study *study_load(const char *path, bool trusted, GError **error);

/* From copies: the study's text, and a table from the paths in it to GBytes. No file is opened. */
Study *study_load_copies(const char *path, const char *text, GHashTable *files, bool trusted, GError **error);
