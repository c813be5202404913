/* Replicates as lanes. A wide array holds element i of lane j at [i * width + j]. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A width is 1, or a multiple of LANES_STEP up to LANES_MAX. */
enum { LANES_STEP = 8, LANES_MAX = 64 };

/* Bit j stands for lane j. */
typedef uint64_t LaneMask;

/* The xoshiro256++ state of each lane. */
typedef struct {
    _Alignas(64) uint64_t word[4][LANES_MAX];
} Streams;

/* What sets one family of streams apart from every other. */
typedef struct {
    uint64_t word[2];
} StreamKey;

typedef struct Kernels Kernels;

/* The replicates that a computation is about. Inactive lanes hold arbitrary numbers and their streams never
 * advance. At width 1 exactly one lane is active: it owns the only column, and its bit names the stream. */
typedef struct {
    size_t width;
    LaneMask active;
    Streams *streams;
    const Kernels *kernels;
    void (*on_failure)(void *context, LaneMask failed, const char *message); /* may be NULL */
    void *context;
} Lanes;

/* A function of `length` numbers a lane, such as a log density or a statistic. It computes the active lanes
 * only, may draw from their streams, and fails lanes with lanes_fail. */
typedef struct {
    void (*evaluate)(void *context, Lanes *lanes, const double *x, size_t length, double *result);
    void *context;
} LaneFunction;

static inline LaneMask lane_bit(size_t lane) {
    return (LaneMask)1 << lane;
}

static inline LaneMask lanes_below(size_t count) {
    return count >= LANES_MAX ? ~(LaneMask)0 : lane_bit(count) - 1;
}

/* The lowest lane of the mask; LANES_MAX when it is empty. */
static inline size_t lanes_first(LaneMask mask) {
    return mask ? (size_t)__builtin_ctzll(mask) : LANES_MAX;
}

static inline size_t lanes_next(LaneMask mask, size_t lane) {
    return lanes_first(mask & (~(LaneMask)1 << lane));
}

static inline bool lanes_single(LaneMask mask) {
    return (mask & (mask - 1)) == 0;
}

/* Where a lane stands within a row of the given width. */
static inline size_t lane_column(size_t width, size_t lane) {
    return width == 1 ? 0 : lane;
}

/* The mask is read again at each step, so the body may remove lanes from it. */
#define FOR_EACH_LANE(lane, mask)                                                                            \
    for (size_t lane = lanes_first(mask); (lane) < LANES_MAX; (lane) = lanes_next(mask, lane))

/* Fails the active lanes among `failed` with a message that names the cause, and makes them inactive. */
__attribute__((format(printf, 3, 4))) void lanes_fail(Lanes *lanes, LaneMask failed, const char *format, ...);

/* Evaluates `function` in the active lanes among `wanted`, and gives those of them that did not fail. */
static inline LaneMask lanes_evaluate(Lanes *lanes, LaneMask wanted, LaneFunction function, const double *x,
                                      size_t length, double *result) {
    Lanes part = *lanes;
    part.active = wanted &= lanes->active;
    if (wanted) function.evaluate(function.context, &part, x, length, result);
    lanes->active &= part.active | ~wanted;
    return part.active;
}
