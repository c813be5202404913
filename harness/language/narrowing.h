/* Timing the places in the code where work is done once a lane, for `buffon plan`. */
#pragma once

#include "harness/language/program.h"

typedef struct {
    const Code *code;
    Span span;
    const char *function;
    double seconds;
} NarrowSite;

/* Starts to time such places; and gives those seen since, costliest first. Free the array with g_free. */
void narrowing_watch(Interpreter *interpreter);
NarrowSite *narrowing_sites(const Interpreter *interpreter, size_t *count);

/* Adds the time since `start`, in monotonic microseconds, to the place of this call. */
void narrowing_note(Interpreter *interpreter, const Node *node, const char *function, int64_t start);
