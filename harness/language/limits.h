/* What bounds a run of code, and how the run ends when it cannot go on. */
#pragma once

#include <stdbool.h>

/* What one replicate may use in one stage. */
typedef struct {
    double memory;  /* bytes */
    double steps;   /* turns of loops and calls of functions */
    unsigned depth; /* nested calls */
} Limits;

#define LIMITS_DEFAULT ((Limits){.memory = 2e9, .steps = 1e8, .depth = 2000})
#define VECTOR_LENGTH_MAX 2e9
#define LIST_NESTING_MAX 1000

/* Why a run stopped for all lanes at once. */
typedef enum {
    HALT_NONE,
    HALT_TOO_WIDE,   /* nothing is known about the batch: run it again with fewer lanes */
    HALT_LIMIT,      /* the only lane passed a limit, and has failed with a message that says which */
    HALT_INTERRUPTED /* nothing is known about the batch */
} Halt;

/* Whether the run says nothing about its lanes, not even that they failed. */
static inline bool halt_is_void(Halt halt) {
    return halt == HALT_TOO_WIDE || halt == HALT_INTERRUPTED;
}
