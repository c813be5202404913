#include "harness/run/width.h"

#include "estimators/simd/lanes.h"

#include <glib.h>
#include <time.h>

/* A batch that outgrows the cache, or keeps its results from the disk for long, is tried narrower. Memory
 * alone cannot decide: chains hold many draws but work on few, and want every lane. */
enum { CACHE_BYTES = 2 << 20, PATIENCE_SECONDS = 2 };

Width width_new(size_t most) {
    Width width = {.most = most, .fitting = most};
    width_restart(&width);
    return width;
}

void width_restart(Width *width) {
    *width = (Width){.most = width->most, .fitting = width->fitting, .fastest = width->most};
}

size_t width_next(const Width *width) {
    return MIN(width->fitting, width->fastest);
}

/* Trials go by the thread's own time, which other programs do not disturb but which is slow to read. */
double width_clock(const Width *width) {
    struct timespec now;
    clock_gettime(width->settled || width_next(width) == 1 ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static size_t whole_steps(size_t count) {
    return count < LANES_STEP ? 1 : count / LANES_STEP * LANES_STEP;
}

static size_t narrower(size_t count) {
    return count <= LANES_STEP ? 1 : MAX(LANES_STEP, whole_steps(count / 4));
}

/* A halt that was long in coming is likely a runaway replicate, which would run away again at each width. */
void width_note_halt(Width *width, size_t count, double seconds) {
    width->fitting = seconds > 0.25 ? 1 : narrower(count);
    width->hold = MAX(2 * width->hold, count);
    width->held = width->hold;
}

static void try_narrower(Width *width, size_t count, size_t bytes, double seconds, uint64_t left) {
    double cost = seconds / (double)count;
    if (width->wider_cost > 0 && cost > width->wider_cost) {
        width->fastest = width->wider;
        width->settled = true;
    } else if (count > LANES_STEP && left >= 2 * count &&
               (bytes > CACHE_BYTES || seconds > PATIENCE_SECONDS)) {
        width->wider = count;
        width->wider_cost = cost;
        width->fastest = narrower(count);
    } else {
        width->settled = count > 1;
    }
}

void width_note_batch(Width *width, size_t count, size_t bytes, double seconds, uint64_t left) {
    /* Touching new pages can double the first batch's time, which would make any narrower one look good. */
    bool telling = width->warm || seconds > PATIENCE_SECONDS;
    if (telling && !width->settled && count == width_next(width))
        try_narrower(width, count, bytes, seconds, left);
    width->warm = true;
    width->held -= MIN(width->held, count);
    if (width->held) return;
    size_t columns = count <= 1 ? 1 : (count + LANES_STEP - 1) / LANES_STEP * LANES_STEP;
    size_t fitting = whole_steps(BATCH_BYTES_MAX / 8 * 7 / (bytes / columns + 1));
    width->fitting = MIN(width->most, MAX(fitting, whole_steps(count)));
}
