/* Chooses how many replicates run as one batch. No result depends on the choice, so it may follow the clock.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What one thread's batch may hold. */
enum { BATCH_BYTES_MAX = 64 << 20 };

typedef struct {
    size_t most;       /* that the user allows */
    size_t fitting;    /* that memory allows */
    size_t fastest;    /* as far as trials have shown */
    bool warm;         /* a batch has run, and paid for fresh memory */
    bool settled;      /* no more trials */
    double wider_cost; /* seconds a replicate before the trial that is under way, or 0 */
    size_t wider;
    uint64_t held, hold; /* replicates until `fitting` may grow again, and how many after the next halt */
} Width;

Width width_new(size_t most);
/* Forgets what holds for one cell only. */
void width_restart(Width *width);
size_t width_next(const Width *width);

/* Time a batch by this clock, and say how many replicates are `left` after it. */
double width_clock(const Width *width);
void width_note_halt(Width *width, size_t count, double seconds);
void width_note_batch(Width *width, size_t count, size_t bytes, double seconds, uint64_t left);
