/* Generators to study, not to rely on: the streams of estimators/random do not use them. */
#pragma once

#include "estimators/simd/kernels.h"

/* x <- (a x + b) mod m, with a, b and x below m, and 2 <= m <= 2^53. */
typedef struct {
    uint64_t a, b, m;
} Congruential;

uint64_t congruential_next(Congruential generator, uint64_t state);

typedef struct {
    uint64_t period;
    uint64_t tail; /* the steps before the seed's path enters its cycle */
} Cycle;

/* From the factors of m, without walking the cycle (Knuth 1997, section 3.2.1.2). */
Cycle congruential_cycle(Congruential generator, uint64_t seed);

/* MT19937 (Matsumoto and Nishimura 1998), giving the uniforms that R gives after set.seed(seed). */
void twister_uniforms(uint32_t seed, size_t count, double *uniforms);

/* Each fills `pairs` pairs of independent standard normals in one lane, and gives the uniforms it used. */
size_t box_muller_trigonometric(const Lanes *lanes, size_t pairs, double *normals);
/* Marsaglia and Bray (1964). */
size_t box_muller_polar(const Lanes *lanes, size_t pairs, double *normals);
