/* The quantile functions that turn uniforms into draws. They use only arithmetic and square roots, which
 * IEEE 754 fixes, so that no library's release can change a draw. */
#pragma once

#include "estimators/simd/path/elementwise.h"

/* The logarithm of a positive normal number, within one unit in the last place. With x = 2^k (1 + f) and
 * s = f / (2 + f), log(1 + f) = 2 atanh(s) = f - s (f - 2 s^2 / 3 - 2 s^4 / 5 - ...). */
INLINE Vector positive_log(Vector x) {
    static const double odd[] = {2.0 / 19, 2.0 / 15, 2.0 / 11, 2.0 / 7, 2.0 / 3};
    static const double even[] = {2.0 / 21, 2.0 / 17, 2.0 / 13, 2.0 / 9, 2.0 / 5};
    const double log2_high = 0x1.62e42feep-1, log2_low = 0x1.a39ef35793c76p-33;
    Words one = (Words)splat(1), exponent = ((Words)x + (one - (Words)splat(M_SQRT1_2))) >> 52;
    Vector k = (Vector)(exponent | (Words)splat(0x1p52)) - (0x1p52 + 1023);
    Vector f = (Vector)((Words)x - (exponent << 52) + one) - 1;
    Vector s = f / (2 + f), s2 = s * s, s4 = s2 * s2, half_square = 0.5 * f * f;
    Vector series = s2 * POLYNOMIAL(s4, odd) + s4 * POLYNOMIAL(s4, even);
    return k * log2_high + (f - (half_square - (s * (half_square + series) + k * log2_low)));
}

/* log(1 + x) for finite x above -1: the second term restores what rounding 1 + x lost. */
INLINE Vector positive_log1p(Vector x) {
    Vector sum = 1 + x;
    return positive_log(sum) + (x - (sum - 1)) / sum;
}

/* ---- The normal quantile: the rational approximations of Wichura (1988), Algorithm AS 241 ---- */

INLINE Mask is_central(Vector p) {
    return less_equal(vector_abs(p - 0.5), splat(0.425));
}

INLINE Vector central_quantile(Vector p) {
    static const double a[] = {2.5090809287301226727e+3, 3.3430575583588128105e+4, 6.7265770927008700853e+4,
                               4.5921953931549871457e+4, 1.3731693765509461125e+4, 1.9715909503065514427e+3,
                               1.3314166789178437745e+2, 3.3871328727963666080};
    static const double b[] = {5.2264952788528545610e+3, 2.8729085735721942674e+4,
                               3.9307895800092710610e+4, 2.1213794301586595867e+4,
                               5.3941960214247511077e+3, 6.8718700749205790830e+2,
                               4.2313330701600911252e+1, 1};
    Vector q = p - 0.5, r = 0.180625 - q * q;
    return q * estrin(r, a) / estrin(r, b);
}

/* The size of the quantile where the smaller tail is below exp(-25), or p is no probability. */
static Vector far_quantile(Vector tail) {
    static const double e[] = {2.01033439929228813265e-7, 2.71155556874348757815e-5,
                               1.24266094738807843860e-3, 2.65321895265761230930e-2,
                               2.96560571828504891230e-1, 1.78482653991729133580,
                               5.46378491116411436990,    6.65790464350110377720};
    static const double f[] = {2.04426310338993978564e-15, 1.42151175831644588870e-7,
                               1.84631831751005468180e-5,  7.86869131145613259100e-4,
                               1.48753612908506148525e-2,  1.36929880922735805310e-1,
                               5.99832206555887937690e-1,  1};
    Vector r = vector_sqrt(64 * M_LN2 - positive_log(tail * 0x1p64)) - 5; /* tail may be subnormal */
    Vector size = pick(less(splat(0), tail), estrin(r, e) / estrin(r, f), splat(NAN));
    return pick(is_zero(tail), splat(INFINITY), size);
}

INLINE Vector smaller_tail(Vector p) {
    return pick(less(p, splat(0.5)), p, 1 - p);
}

INLINE Vector tail_quantile(Vector p, Vector log_tail) {
    static const double c[] = {7.74545014278341407640e-4, 2.27238449892691845833e-2,
                               2.41780725177450611770e-1, 1.27045825245236838258,
                               3.64784832476320460504,    5.76949722146069140550,
                               4.63033784615654529590,    1.42343711074968357734};
    static const double d[] = {1.05075007164441684324e-9, 5.47593808499534494600e-4,
                               1.51986665636164571966e-2, 1.48103976427480074590e-1,
                               6.89767334985100004550e-1, 1.67638483018380384940,
                               2.05319162663775882187,    1};
    Mask lower = less(p, splat(0.5));
    Vector tail = smaller_tail(p), r = vector_sqrt(-log_tail) - 1.6;
    Vector size = estrin(r, c) / estrin(r, d);
    Mask near = less(splat(1.3887943864964021e-11), tail);
    if (RARELY(!all(near))) {
        size = pick(near, size, far_quantile(tail));
        return settle_nan(pick(lower, -size, size), p, p);
    }
    return pick(lower, -size, size);
}

INLINE Vector normal_quantile_of(Vector p) {
    Mask central = is_central(p);
    Vector z = central_quantile(p);
    return all(central) ? z : pick(central, z, tail_quantile(p, positive_log(smaller_tail(p))));
}

enum { QUANTILE_BLOCK = 512 };

/* Only 15% of uniforms need the costly tail formula, so they are packed together and done apart. Short loops
 * let the processor overlap more of their turns. n is a multiple of VECTOR_SIZE. */
static void normal_quantile_block(double *result, const double *p, size_t n) {
    static const uint64_t first_places[] = {0, 1, 2, 3, 4, 5, 6, 7};
    double tails[QUANTILE_BLOCK + VECTOR_SIZE], places[QUANTILE_BLOCK + VECTOR_SIZE],
        logs[QUANTILE_BLOCK + VECTOR_SIZE];
    Words place;
    memcpy(&place, first_places, sizeof place);
    size_t count = 0;
    for (size_t i = 0; i < n; i += VECTOR_SIZE, place += VECTOR_SIZE) {
        Vector x = load(p + i, VECTOR_SIZE);
        Mask outer = ~is_central(x);
        store_packed(places + count, (Vector)place, outer);
        count += store_packed(tails + count, x, outer);
    }
    store(tails + count, splat(0.25), VECTOR_SIZE);
    for (size_t i = 0; i < n; i += VECTOR_SIZE)
        store(result + i, central_quantile(load(p + i, VECTOR_SIZE)), VECTOR_SIZE);
    for (size_t i = 0; i < count; i += VECTOR_SIZE)
        store(logs + i, positive_log(smaller_tail(load(tails + i, VECTOR_SIZE))), VECTOR_SIZE);
    for (size_t i = 0; i < count; i += VECTOR_SIZE)
        store(tails + i, tail_quantile(load(tails + i, VECTOR_SIZE), load(logs + i, VECTOR_SIZE)),
              VECTOR_SIZE);
    for (size_t i = 0; i < count; i++) {
        uint64_t at;
        memcpy(&at, &places[i], sizeof at);
        result[at] = tails[i];
    }
}

static void normal_quantile_kernel(double *result, const double *p, size_t n) {
    while (n >= 2 * VECTOR_SIZE) {
        size_t block = n < QUANTILE_BLOCK ? n - n % VECTOR_SIZE : QUANTILE_BLOCK;
        normal_quantile_block(result, p, block);
        result += block, p += block, n -= block;
    }
    map_unary(normal_quantile_of, result, p, n);
}

/* For a stream's uniforms only: 1 - x is then exact and positive. */
UNARY(exponential_quantile, -positive_log(1 - x))
