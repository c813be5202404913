/* Random draws, a stream in each element of a vector. */
#pragma once

#include "estimators/simd/path/shortcuts.h"
#include "estimators/simd/xoshiro.h"

#include <Random123/threefry.h>

INLINE void seed_lane(Streams *streams, StreamKey key, uint64_t first, size_t lane) {
    const threefry4x64_key_t long_key = {{key.word[0], key.word[1]}};
    threefry4x64_ctr_t counter = {{first + lane}}, state = threefry4x64(counter, long_key);
    xoshiro_store(streams, lane, (Xoshiro){{state.v[0], state.v[1], state.v[2], state.v[3]}});
}

/* Threefry only adds, rotates and xors, so the compiler turns a loop of known length into vectors. */
static void seed_kernel(Streams *streams, StreamKey key, uint64_t first, size_t count) {
    if (count == LANES_MAX)
        for (size_t lane = 0; lane < LANES_MAX; lane++) seed_lane(streams, key, first, lane);
    else
        for (size_t lane = 0; lane < count; lane++) seed_lane(streams, key, first, lane);
}

typedef struct {
    Words word[4];
} Generators;

INLINE Generators generators_load(const Streams *streams, size_t first) {
    Generators state;
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) memcpy(&state.word[k], &streams->word[k][first], sizeof(Words));
    return state;
}

INLINE void generators_keep(Generators *state, Generators moved, Mask mask) {
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++)
        state->word[k] = (Words)pick(mask, (Vector)moved.word[k], (Vector)state->word[k]);
}

/* Only these streams advance: the others drew from a copy of their state. */
INLINE void generators_store(Streams *streams, size_t first, Generators state, Mask advanced) {
    Generators kept = generators_load(streams, first);
    generators_keep(&kept, state, advanced);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) memcpy(&streams->word[k][first], &kept.word[k], sizeof(Words));
}

INLINE Words generators_next(Generators *state) {
    Words bits = XOSHIRO_OUTPUT(state->word);
    XOSHIRO_ADVANCE(Words, state->word);
    return bits;
}

INLINE Vector generators_uniform(Generators *state) {
    return (Vector)UNIFORM_BITS(generators_next(state)) - UNIFORM_OFFSET;
}

/* Each step of a stream waits for the one before, so two vectors of streams take turns. Where a row has only
 * one vector left, both are that one. */
typedef struct {
    size_t column[2];
    Generators state[2];
} Twins;

#define FOR_EACH_TWIN(t) _Pragma("GCC unroll 2") for (size_t t = 0; (t) < 2; (t)++)

INLINE Twins twins_load(const Lanes *lanes, size_t first) {
    size_t second = first + VECTOR_SIZE < lanes->width ? first + VECTOR_SIZE : first;
    return (Twins){{first, second},
                   {generators_load(lanes->streams, first), generators_load(lanes->streams, second)}};
}

INLINE void twins_store(const Lanes *lanes, Twins twins) {
    FOR_EACH_TWIN (t)
        generators_store(lanes->streams, twins.column[t], twins.state[t],
                         mask_of_bits(lanes->active >> twins.column[t]));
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
    for (size_t j = 0; j < width; j += 2 * VECTOR_SIZE) {
        Twins twins = twins_load(lanes, j);
        for (size_t i = 0; i < rows * width; i += width)
            FOR_EACH_TWIN (t)
                store(result + i + twins.column[t], generators_uniform(&twins.state[t]), VECTOR_SIZE);
        twins_store(lanes, twins);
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

/* ---- Indices: the digits, in base `bound`, of a step's 64 bits read as a fraction ---- */

/* As many as have at most 2^32 combinations, so that none is likelier than another by more than 2^-32 of
 * itself. */
INLINE size_t indices_a_step(uint32_t bound, size_t rows) {
    size_t count = 1;
    for (uint64_t combinations = bound; count < rows && (combinations *= bound) <= (uint64_t)1 << 32;)
        count++;
    return count;
}

/* Each half of the fraction stands in the low half of a word. */
typedef struct {
    Words high, low;
} Fractions;

INLINE void store_digits(uint32_t *target, Fractions *fractions, Words bounds) {
    fractions->low = multiply_low_halves(fractions->low, bounds);
    fractions->high = multiply_low_halves(fractions->high, bounds) + (fractions->low >> 32);
    HalfWords digits = high_halves(fractions->high);
    memcpy(target, &digits, sizeof digits);
}

static void narrow_indices(const Lanes *lanes, uint32_t *result, size_t rows, uint32_t bound, size_t digits) {
    size_t lane = lanes_first(lanes->active) % LANES_MAX;
    Xoshiro state = xoshiro_load(lanes->streams, lane);
    for (size_t i = 0; i < rows;) {
        uint64_t fraction = xoshiro_next(&state);
        for (size_t d = 0; d < digits && i < rows; d++, i++, fraction *= bound)
            result[i] = index_of_bits(fraction, bound);
    }
    if (lanes->active) xoshiro_store(lanes->streams, lane, state);
}

static void indices_kernel(const Lanes *lanes, uint32_t *result, size_t rows, uint32_t bound) {
    size_t width = lanes->width, digits = indices_a_step(bound, rows);
    if (width == 1) {
        narrow_indices(lanes, result, rows, bound, digits);
        return;
    }
    Words bounds = (Words){0} + bound;
    for (size_t j = 0; j < width; j += 2 * VECTOR_SIZE) {
        Twins twins = twins_load(lanes, j);
        for (size_t i = 0; i < rows;) {
            Fractions fractions[2];
            FOR_EACH_TWIN (t) {
                Words bits = generators_next(&twins.state[t]);
                fractions[t] = (Fractions){bits >> 32, bits};
            }
            for (size_t end = i + digits < rows ? i + digits : rows; i < end; i++)
                FOR_EACH_TWIN (t) store_digits(result + i * width + twins.column[t], &fractions[t], bounds);
        }
        twins_store(lanes, twins);
    }
}

/* ---- Gamma draws, by the method of Marsaglia and Tsang (2000) ---- */

/* For shapes from 1. A stream stops advancing once its proposal is accepted. */
INLINE Vector accepted_gamma(Generators *state, Mask pending, Vector shape) {
    Vector d = shape - 1.0 / 3, c = (1.0 / 3) / vector_sqrt(d), accepted = splat(1);
    while (any(pending)) {
        Generators moved = *state;
        Vector z = normal_quantile_of(generators_uniform(&moved)), u = generators_uniform(&moved);
        generators_keep(state, moved, pending);
        Vector root = 1 + c * z, v = root * root * root;
        accepted = pick(pending, v, accepted);
        pending &=
            less_equal(v, splat(0)) | less(0.5 * z * z + d * (1 - v + positive_log(v)), positive_log(u));
    }
    return d * accepted;
}

/* Below shape 1, a draw of the next shape up is scaled by U^(1 / shape). */
static Vector gamma_of_any_shape(Generators *state, Mask active, Vector shape, bool logarithm) {
    Mask small = active & less(shape, splat(1));
    Vector draw = accepted_gamma(state, active, pick(small, shape + 1, shape));
    if (!any(small)) return logarithm ? positive_log(draw) : draw;
    Generators moved = *state;
    Vector log_factor = pick(small, positive_log(generators_uniform(&moved)) / vector_abs(shape), splat(0));
    generators_keep(state, moved, small);
    return logarithm ? positive_log(draw) + log_factor : draw * vector_exp(log_factor);
}

/* The only lane of a batch of width 1 draws in every element of the vector. */
static void narrow_gamma(const Lanes *lanes, double *result, size_t rows, KernelInput shape, bool logarithm) {
    size_t lane = lanes_first(lanes->active) % LANES_MAX;
    Generators state;
    for (int k = 0; k < 4; k++) state.word[k] = (Words){0} + lanes->streams->word[k][lane];
    Mask active = mask_of_bits(lanes->active ? UINT64_MAX : 0);
    for (size_t i = 0; i < rows; i++)
        result[i] = gamma_of_any_shape(&state, active, splat(shape.numbers[i * shape.step]), logarithm)[0];
    for (int k = 0; k < 4; k++) lanes->streams->word[k][lane] = state.word[k][0];
}

static void gamma_kernel(const Lanes *lanes, double *result, size_t rows, KernelInput shape, bool logarithm) {
    size_t width = lanes->width;
    if (width == 1) {
        narrow_gamma(lanes, result, rows, shape, logarithm);
        return;
    }
    if (rows == 0) return;
    Operand shapes = operand(shape.numbers, shape.step);
    for (size_t i = 0; i < rows * width; i += width)
        for (size_t j = 0; j < width; j += VECTOR_SIZE) {
            Generators state = generators_load(lanes->streams, j);
            Mask active = mask_of_bits(lanes->active >> j);
            Vector draw =
                gamma_of_any_shape(&state, active, operand_at(shapes, i + j, VECTOR_SIZE), logarithm);
            store(result + i + j, draw, VECTOR_SIZE);
            generators_store(lanes->streams, j, state, active);
        }
}

/* ---- Counts with small means, by inversion ---- */

enum { SEARCH_MEAN_MAX = 25 };

/* The first k at which the probabilities P(0) = term, P(k) = P(k - 1) (a / k - b) add up to u. */
INLINE Vector search_count(Mask pending, Vector u, Vector term, Vector a, Vector b, Vector most) {
    Vector count = splat(0), rest = u - term;
    for (int k = 1;; k++) {
        /* Rounding can leave the sum short of u for ever, so stop where the terms no longer matter. */
        pending &= less(splat(0), rest) & less(splat(0x1p-70), term) & less(splat(k - 1), most);
        if (!any(pending)) return count;
        count = pick(pending, splat(k), count);
        term *= a * (1.0 / k) - b;
        rest -= term;
    }
}

SHORTCUT(rpois) {
    Mask small = less(a, splat(SEARCH_MEAN_MAX));
    return only(small, search_count(small, x, vector_exp(-a), a, splat(0), splat(INFINITY)));
}

SHORTCUT(rbinom) {
    Mask single = equal(a, splat(1)), flipped = less(splat(0.5), b);
    Vector bernoulli = logical(less(1 - x, b));
    if (all(single)) return bernoulli;
    Vector p = pick(flipped, 1 - b, b), odds = p / (1 - p);
    Mask small = less(a * p, splat(SEARCH_MEAN_MAX));
    Vector none = vector_exp(a * positive_log1p(-p));
    Vector count = search_count(small, pick(flipped, 1 - x, x), none, (a + 1) * odds, odds, a);
    return pick(single, bernoulli, only(small, pick(flipped, a - count, count)));
}
