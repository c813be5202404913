/* Files that are compiled into the program, so that it needs no checkout or installation beside it. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *path;
    const char *bytes; /* a NUL follows them */
    size_t size;
} EmbeddedFile;

/* Each table ends with an entry without a path. */
extern const EmbeddedFile embedded_studies[]; /* by their paths under studies/ */
extern const EmbeddedFile embedded_kit[];     /* the plugin header, and the helpers for R and Python */
