/* Working memory that the caller provides and takes back all at once, so that an estimator frees nothing. */
#pragma once

#include <stddef.h>
#include <string.h>

typedef struct {
    /* Never returns NULL. The memory suits any scalar type. */
    void *(*allocate)(void *context, size_t bytes);
    void *context;
} Arena;

static inline void *arena_zeroed(Arena arena, size_t count, size_t size) {
    return memset(arena.allocate(arena.context, count * size + 1), 0, count * size);
}

static inline double *arena_numbers(Arena arena, size_t count) {
    return arena_zeroed(arena, count, sizeof(double));
}
