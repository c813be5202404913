#include "estimators/random/sampling.h"

#include "estimators/sorting/order.h"

#include <stdlib.h>
#include <string.h>

static void *allocate(Lanes *lanes, size_t bytes) {
    void *memory = malloc(bytes + 1);
    if (!memory) lanes_fail(lanes, lanes->active, "there is not enough memory for this sample");
    return memory;
}

/* A position that a shuffle has disturbed, and what it holds now. */
typedef struct {
    uint32_t key; /* the position plus 1, or 0 for a free slot */
    uint32_t item;
} Moved;

static Moved *find_moved(Moved *table, size_t capacity, uint32_t position) {
    size_t slot = position & (capacity - 1);
    while (table[slot].key && table[slot].key != position + 1) slot = (slot + 1) & (capacity - 1);
    return table + slot;
}

/* A Fisher-Yates shuffle that stores only what it moves, so that the cost does not grow with n. */
void sample_distinct(Lanes *lanes, uint32_t n, size_t size, uint32_t *index) {
    size_t width = lanes->width, capacity = 1;
    while (capacity < n && capacity < 2 * size) capacity *= 2;
    for (size_t i = 0; i < size; i++) lanes->kernels->indices(lanes, index + i * width, 1, n - (uint32_t)i);
    Moved *table = allocate(lanes, capacity * sizeof *table);
    if (!table) return;
    FOR_EACH_LANE (lane, lanes->active) {
        memset(table, 0, capacity * sizeof *table);
        uint32_t *drawn = index + lane_column(width, lane);
        for (uint32_t i = 0; i < size; i++, drawn += width) {
            uint32_t position = i + *drawn;
            Moved front = *find_moved(table, capacity, i), *chosen = find_moved(table, capacity, position);
            *drawn = chosen->key ? chosen->item : position;
            *chosen = (Moved){position + 1, front.key ? front.item : i};
        }
    }
    free(table);
}

/* The first of n ascending totals that reaches the target, without a branch to mispredict. */
static uint32_t first_reaching(const double *totals, size_t step, uint32_t n, double target) {
    uint32_t first = 0;
    for (; n > 1; n -= n / 2) first += totals[(first + n / 2 - 1) * step] < target ? n / 2 : 0;
    return first;
}

void sample_weighted(Lanes *lanes, uint32_t n, SamplingWeights weights, size_t size, uint32_t *index) {
    size_t width = lanes->width;
    double *totals = allocate(lanes, (n * weights.width + size * width) * sizeof *totals);
    if (!totals) return;
    double *uniforms = totals + n * weights.width;
    lanes->kernels->cumsum(totals, weights.numbers, n, weights.width);
    lanes->kernels->uniform(lanes, uniforms, size);
    for (size_t j = 0; j < width; j++) {
        const double *own = totals + lane_column(weights.width, j);
        for (size_t i = j; i < size * width; i += width)
            index[i] = first_reaching(own, weights.width, n, uniforms[i] * own[(n - 1) * weights.width]);
    }
    free(totals);
}

/* Each item rings after an exponential time whose rate is its weight, and the first to ring are taken
 * (Efraimidis and Spirakis 2006). */
void sample_weighted_distinct(Lanes *lanes, uint32_t n, SamplingWeights weights, size_t size,
                              uint32_t *index) {
    size_t width = lanes->width;
    memset(index, 0, size * width * sizeof *index);
    double *times = allocate(lanes, n * (sizeof *times + 2 * sizeof(size_t)));
    if (!times) return;
    size_t *order = (size_t *)(times + n);
    FOR_EACH_LANE (lane, lanes->active) {
        Lanes alone = {1, lane_bit(lane), lanes->streams, lanes->kernels};
        lanes->kernels->exponential(&alone, times, n);
        size_t positive = 0;
        for (size_t i = 0; i < n; i++) {
            double weight = weights.numbers[i * weights.width + lane_column(weights.width, lane)];
            if (weight <= 0) continue;
            times[i] /= weight;
            order[positive++] = i;
        }
        if (positive < size) {
            lanes_fail(lanes, lane_bit(lane), "too few positive probabilities");
            continue;
        }
        order_positions(times, order, positive, order + n);
        for (size_t i = 0; i < size; i++) index[i * width + lane_column(width, lane)] = (uint32_t)order[i];
    }
    free(times);
}
