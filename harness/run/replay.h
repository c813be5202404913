/* Computes one replicate again, and keeps what it made. */
#pragma once

#include "harness/study/session.h"

typedef struct {
    Value *
        value; /* whole, as the code gave it, with NULL in place of any function; a null pointer on failure */
    char *error; /* why it failed, or NULL */
} Replayed;

typedef struct {
    Session *session;  /* in the cell, at one lane, with the variables that `generate` left */
    char *error;       /* why `generate` or `truth` failed, or NULL */
    Replayed *methods; /* in the study's order */
    size_t method_count;
} Replay;

/* Replicates count from 0. The values belong to the session's interpreter, so they may be defined in it. */
Replay *replay_new(const Study *study, size_t cell, uint64_t replicate, GError **error);
void replay_free(Replay *replay);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Replay, replay_free)
