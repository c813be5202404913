/* Computes one replicate again, and leaves what it made in the session's interpreter. */
#pragma once

#include "harness/study/session.h"

typedef struct {
    Session *session;
    size_t cell;
    uint64_t replicate; /* from 0 */
    char *error;        /* why `generate` failed, or NULL */
    char *method_error; /* why the last method failed, or NULL */
    bool in_method;
} Replay;

/* Enters the cell and runs `generate`. Free the replay before the session is used for anything else. */
Replay *replay_new(Session *session, size_t cell, uint64_t replicate, GError **error);
void replay_free(Replay *replay);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Replay, replay_free)

/* Runs one method and gives its whole value, or NULL with `method_error`. The value and the method's
 * variables last until the next call. */
Value *replay_method(Replay *replay, size_t method);
