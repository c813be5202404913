#include "estimators/generation/classical.h"

#include "estimators/scalar.h"

#include <math.h>

__extension__ typedef unsigned __int128 Wide;

/* A number up to 2^53 has at most this many prime factors, and no path takes longer to enter its cycle. */
enum { FACTORS_MAX = 53 };

uint64_t congruential_next(Congruential generator, uint64_t state) {
    return (uint64_t)(((Wide)generator.a * state + generator.b) % generator.m);
}

/* Two steps of a generator are one step of another, so a jump takes logarithmic time. */
static uint64_t jump(Congruential generator, uint64_t state, Wide steps) {
    for (; steps; steps /= 2) {
        if (steps % 2) state = congruential_next(generator, state);
        generator.b = congruential_next(generator, generator.b);
        generator.a = (uint64_t)((Wide)generator.a * generator.a % generator.m);
    }
    return state;
}

/* Appends the distinct primes of n, and gives the new count. */
static size_t add_primes(uint64_t n, uint64_t *primes, size_t count) {
    for (uint64_t p = 2; p * p <= n; p += p == 2 ? 1 : 2) {
        if (n % p == 0) primes[count++] = p;
        while (n % p == 0) n /= p;
    }
    if (n > 1) primes[count++] = n;
    return count;
}

/* Modulo a prime power p^e the period divides p^e (p - 1). So start from the product of those, and take out
 * each prime for as long as the jump still returns. */
Cycle congruential_cycle(Congruential generator, uint64_t seed) {
    uint64_t primes[2 * FACTORS_MAX];
    const size_t own = add_primes(generator.m, primes, 0);
    size_t count = own;
    Wide period = generator.m;
    for (size_t i = 0; i < own; i++) {
        period *= primes[i] - 1;
        count = add_primes(primes[i] - 1, primes, count);
    }
    const uint64_t cycling = jump(generator, seed, FACTORS_MAX);
    for (size_t i = 0; i < count; i++)
        while (period % primes[i] == 0 && jump(generator, cycling, period / primes[i]) == cycling)
            period /= primes[i];

    Cycle cycle = {(uint64_t)period, 0};
    for (; jump(generator, seed, period) != seed; cycle.tail++) seed = congruential_next(generator, seed);
    return cycle;
}

/* GSL has this generator too, but offers no way to give it R's initial state. */
void twister_uniforms(uint32_t seed, size_t count, double *uniforms) {
    enum { WORDS = 624, MIDDLE = 397, DISCARDED = 51 };
    uint32_t state[WORDS];
    for (size_t i = 0; i < DISCARDED + WORDS; i++) {
        seed = 69069 * seed + 1;
        if (i >= DISCARDED) state[i - DISCARDED] = seed;
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t joined = (state[i % WORDS] & 0x80000000) | (state[(i + 1) % WORDS] & 0x7FFFFFFF);
        uint32_t y = state[(i + MIDDLE) % WORDS] ^ (joined >> 1) ^ (joined & 1 ? 0x9908B0DF : 0);
        state[i % WORDS] = y;
        y ^= y >> 11;
        y ^= (y << 7) & 0x9D2C5680;
        y ^= (y << 15) & 0xEFC60000;
        y ^= y >> 18;
        uniforms[i] = y ? y * 0x1p-32 : 0.5 / UINT32_MAX; /* R never returns 0 */
    }
}

size_t box_muller_trigonometric(const Lanes *lanes, size_t pairs, double *normals) {
    lanes->kernels->uniform(lanes, normals, 2 * pairs);
    for (double *pair = normals; pair < normals + 2 * pairs; pair += 2) {
        const double radius = sqrt(-2 * scalar_apply(lanes, UNARY_LOG, pair[0])), angle = 2 * M_PI * pair[1];
        pair[0] = radius * scalar_apply(lanes, UNARY_COS, angle);
        pair[1] = radius * scalar_apply(lanes, UNARY_SIN, angle);
    }
    return 2 * pairs;
}

size_t box_muller_polar(const Lanes *lanes, size_t pairs, double *normals) {
    size_t uniforms = 0;
    for (double *pair = normals; pair < normals + 2 * pairs; uniforms += 2) {
        lanes->kernels->uniform(lanes, pair, 2);
        /* No uniform is exactly a half, so the square is positive. */
        const double x = 2 * pair[0] - 1, y = 2 * pair[1] - 1, square = x * x + y * y;
        if (square >= 1) continue;
        const double scale = sqrt(-2 * scalar_apply(lanes, UNARY_LOG, square) / square);
        *pair++ = x * scale;
        *pair++ = y * scale;
    }
    return uniforms;
}
