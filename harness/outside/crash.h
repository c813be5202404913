/* Says where a plugin crashed. The process then ends at once, with status 3: its memory can no longer be
 * trusted, so nothing more is stored, and the database keeps what was committed. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* What a thread is computing. Any text may be NULL. */
typedef struct {
    const char *stage;  /* such as "generate" */
    const char *method; /* in place of a stage */
    const char *cell;
    uint64_t first; /* the number, from 1, of the replicate in lane 0; or 0 outside any replicate */
} CrashSite;

/* Catches fatal signals, and exit(), from now on. Those from outside a plugin take their usual course. */
void crash_watch(void);

/* These are about the calling thread. The texts must last until they are replaced. */
void crash_set_site(CrashSite site);
/* `function` is NULL while the plugin is being loaded. */
void crash_enter_plugin(const char *plugin, const char *function, size_t lane);
void crash_leave_plugin(void);
