/* A progress bar on standard error, when that is a terminal. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *title;
    gint64 start;
    bool enabled, shown;
} Progress;

Progress progress_new(const char *title);
/* `progress` is a Progress. */
void progress_show(void *progress, uint64_t done, uint64_t total);
void progress_hide(Progress *progress);
