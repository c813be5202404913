/* xoshiro256++ (Blackman and Vigna 2021). Macros, so that one definition serves words and vectors of them. */
#pragma once

#include "estimators/simd/lanes.h"

#include <string.h>

#define XOSHIRO_ROTATE(x, bits) ((x) << (bits) | (x) >> (64 - (bits)))

/* The output of the state s[4], which XOSHIRO_ADVANCE then moves on. */
#define XOSHIRO_OUTPUT(s) (XOSHIRO_ROTATE((s)[0] + (s)[3], 23) + (s)[0])

#define XOSHIRO_ADVANCE(Type, s)                                                                             \
    do {                                                                                                     \
        Type shifted = (s)[1] << 17;                                                                         \
        (s)[2] ^= (s)[0];                                                                                    \
        (s)[3] ^= (s)[1];                                                                                    \
        (s)[1] ^= (s)[2];                                                                                    \
        (s)[0] ^= (s)[3];                                                                                    \
        (s)[2] ^= shifted;                                                                                   \
        (s)[3] = XOSHIRO_ROTATE((s)[3], 45);                                                                 \
    } while (0)

/* The top 52 bits k give the double 1 + k / 2^52. Less the offset, that is (k + 1/2) / 2^52 exactly. */
#define UNIFORM_BITS(bits) ((bits) >> 12 | 0x3FF0000000000000u)
#define UNIFORM_OFFSET (1 - 0x1p-53)

/* One lane's state, held in registers while it draws. */
typedef struct {
    uint64_t word[4];
} Xoshiro;

static inline Xoshiro xoshiro_load(const Streams *streams, size_t lane) {
    return (Xoshiro){
        {streams->word[0][lane], streams->word[1][lane], streams->word[2][lane], streams->word[3][lane]}};
}

static inline void xoshiro_store(Streams *streams, size_t lane, Xoshiro state) {
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) streams->word[k][lane] = state.word[k];
}

static inline uint64_t xoshiro_next(Xoshiro *state) {
    uint64_t bits = XOSHIRO_OUTPUT(state->word);
    XOSHIRO_ADVANCE(uint64_t, state->word);
    return bits;
}

static inline double uniform_of_bits(uint64_t bits) {
    double number;
    bits = UNIFORM_BITS(bits);
    memcpy(&number, &bits, sizeof number);
    return number - UNIFORM_OFFSET;
}

/* floor(bits * bound / 2^64): no index is more than 2^-32 likelier than another, relatively. */
static inline uint32_t index_of_bits(uint64_t bits, uint32_t bound) {
    return (uint32_t)(((bits >> 32) * bound + ((bits & UINT32_MAX) * bound >> 32)) >> 32);
}
