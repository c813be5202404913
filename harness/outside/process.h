/* A child that reads lines on descriptor 3 and writes lines on descriptor 4, so that nothing it prints can be
 * taken for one. It leads a process group, all of which ends with it, and with buffon however that ends. */
#pragma once

#include "harness/outside/error.h"

#include <stdatomic.h>

enum { PROCESS_LINE_BYTES_MAX = 32 << 20, PROCESS_GRACE_SECONDS = 2 };

typedef struct Process Process;

/* No shell reads the words. The first is looked up in PATH unless it holds a slash. */
Process *process_start(char *const *words, const char *folder, char *const *environment, GError **error);

/* What is appended here goes out while process_read_line waits. */
GString *process_outbox(Process *process);

typedef enum {
    PROCESS_LINE,
    PROCESS_ENDED,
    PROCESS_LATE,
    PROCESS_TOO_LONG,
    PROCESS_INTERRUPTED
} ProcessEvent;

/* The line has no newline, and lasts until the next call. */
ProcessEvent process_read_line(Process *process, double seconds, const atomic_int *interrupt,
                               const char **line, size_t *length);

/* Closes its input, waits up to `seconds` for it to end, kills what is left and frees it. Gives how it ended,
 * as in "ended with status 1": free that with g_free. */
char *process_stop(Process *process, double seconds);
