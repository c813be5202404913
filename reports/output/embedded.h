/* A file that is compiled into the program, so that it needs no checkout or installation beside it.
 * embed_files in CMakeLists.txt makes a table of them, which ends with an entry without a path. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *path;
    const char *bytes; /* a NUL follows them */
    size_t size;
} EmbeddedFile;
