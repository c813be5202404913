/* Random draws, a stream in each element of a vector. */
#pragma once

#include "estimators/simd/path/inversion.h"
#include "estimators/simd/xoshiro.h"

typedef struct {
    Words word[4];
} Generators;

INLINE Generators generators_load(const Streams *streams, size_t first) {
    Generators state;
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) memcpy(&state.word[k], &streams->word[k][first], sizeof(Words));
    return state;
}

/* Only these streams advance: the others drew from a copy of their state. */
INLINE void generators_store(Streams *streams, size_t first, Generators state, Mask advanced) {
    Generators old = generators_load(streams, first);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        Vector word = pick(advanced, (Vector)state.word[k], (Vector)old.word[k]);
        memcpy(&streams->word[k][first], &word, sizeof word);
    }
}

INLINE Words generators_next(Generators *state) {
    Words bits = XOSHIRO_OUTPUT(state->word);
    XOSHIRO_ADVANCE(Words, state->word);
    return bits;
}

INLINE Vector generators_uniform(Generators *state) {
    return (Vector)UNIFORM_BITS(generators_next(state)) - UNIFORM_OFFSET;
}

static void uniform_kernel(const Lanes *lanes, double *result, size_t rows) {
    size_t width = lanes->width;
    if (width == 1) {
        size_t lane = lanes_first(lanes->active) % LANES_MAX;
        Xoshiro state = xoshiro_load(lanes->streams, lane);
        for (size_t i = 0; i < rows; i++) result[i] = uniform_of_bits(xoshiro_next(&state));
        if (lanes->active) xoshiro_store(lanes->streams, lane, state);
        return;
    }
    for (size_t j = 0; j < width; j += VECTOR_SIZE) {
        Generators state = generators_load(lanes->streams, j);
        for (size_t i = 0; i < rows; i++)
            store(result + i * width + j, generators_uniform(&state), VECTOR_SIZE);
        generators_store(lanes->streams, j, state, mask_of_bits(lanes->active >> j));
    }
}

/* Works in blocks that stay in the first-level cache between drawing and inverting. */
INLINE void draw_by_inversion(void (*quantile)(double *, const double *, size_t), const Lanes *lanes,
                              double *result, size_t rows) {
    size_t block = lanes->width == 1 ? 1024 : 32;
    for (size_t done = 0; done < rows; done += block, result += block * lanes->width) {
        if (block > rows - done) block = rows - done;
        uniform_kernel(lanes, result, block);
        quantile(result, result, block * lanes->width);
    }
}

static void normal_kernel(const Lanes *lanes, double *result, size_t rows) {
    draw_by_inversion(normal_quantile_kernel, lanes, result, rows);
}

static void exponential_kernel(const Lanes *lanes, double *result, size_t rows) {
    draw_by_inversion(exponential_quantile_kernel, lanes, result, rows);
}

static void indices_kernel(const Lanes *lanes, uint32_t *result, size_t rows, uint32_t bound) {
    size_t width = lanes->width;
    if (width == 1) {
        size_t lane = lanes_first(lanes->active) % LANES_MAX;
        Xoshiro state = xoshiro_load(lanes->streams, lane);
        for (size_t i = 0; i < rows; i++) result[i] = index_of_bits(xoshiro_next(&state), bound);
        if (lanes->active) xoshiro_store(lanes->streams, lane, state);
        return;
    }
    Words bounds = (Words){0} + bound;
    for (size_t j = 0; j < width; j += VECTOR_SIZE) {
        Generators state = generators_load(lanes->streams, j);
        for (size_t i = 0; i < rows; i++) {
            Words bits = generators_next(&state);
            Words product =
                multiply_low_halves(bits >> 32, bounds) + (multiply_low_halves(bits, bounds) >> 32);
            HalfWords indices = __builtin_convertvector(product >> 32, HalfWords);
            memcpy(result + i * width + j, &indices, sizeof indices);
        }
        generators_store(lanes->streams, j, state, mask_of_bits(lanes->active >> j));
    }
}
