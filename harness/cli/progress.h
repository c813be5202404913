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

/* Such as "0.25 s", "42 s", "3 min 20 s" or "5 h 10 min". Free it with g_free. */
char *duration_text(double seconds);
/* "1 cell" or "1,200 cells". Free it with g_free. */
char *counted_text(uint64_t count, const char *noun);
