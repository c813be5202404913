/* The quantile functions that turn uniforms into draws. They use only arithmetic and square roots, which
 * IEEE 754 fixes, so that no library's release can change a draw. */
#pragma once

#include "estimators/simd/path/elementwise.h"
#include "estimators/simd/path/normal_table.h"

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

/* ---- The normal quantile. Beyond the table, the rational approximations of Wichura (1988), AS 241 ---- */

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
    return vector_min(p, 1 - p);
}

static Vector tail_quantile(Vector p) {
    static const double c[] = {7.74545014278341407640e-4, 2.27238449892691845833e-2,
                               2.41780725177450611770e-1, 1.27045825245236838258,
                               3.64784832476320460504,    5.76949722146069140550,
                               4.63033784615654529590,    1.42343711074968357734};
    static const double d[] = {1.05075007164441684324e-9, 5.47593808499534494600e-4,
                               1.51986665636164571966e-2, 1.48103976427480074590e-1,
                               6.89767334985100004550e-1, 1.67638483018380384940,
                               2.05319162663775882187,    1};
    Mask lower = less(p, splat(0.5));
    Vector tail = smaller_tail(p), r = vector_sqrt(-positive_log(tail)) - 1.6;
    Vector size = estrin(r, c) / estrin(r, d);
    Mask near = less(splat(1.3887943864964021e-11), tail);
    if (RARELY(!all(near))) {
        size = pick(near, size, far_quantile(tail));
        return settle_nan(pick(lower, -size, size), p, p);
    }
    return pick(lower, -size, size);
}

/* A piece of the table is named by the exponent of a tail and the first four bits of its fraction. */
enum { PIECE_SHIFT = 48 };

INLINE Mask is_tabled(Vector tail) {
    return less_equal(splat(NORMAL_TABLE_START), tail);
}

/* Where each tail's row starts, in bytes. */
INLINE void find_pieces(uint64_t pieces[VECTOR_SIZE], Vector tail) {
    Words bytes = (((Words)tail - (Words)splat(NORMAL_TABLE_START)) >> PIECE_SHIFT) * sizeof *normal_table;
    memcpy(pieces, &bytes, sizeof bytes);
}

INLINE Vector tabled_quantile(Vector p, const uint64_t pieces[VECTOR_SIZE]) {
    const double *rows[VECTOR_SIZE];
#pragma GCC unroll 8
    for (int k = 0; k < VECTOR_SIZE; k++) rows[k] = (const double *)((const char *)normal_table + pieces[k]);
    Vector c[8];
    load_four_columns(c, rows, 0);
    load_four_columns(c + 4, rows, 4);
    Vector tail = smaller_tail(p), x = tail - (Vector)((Words)tail & UINT64_MAX << PIECE_SHIFT), x2 = x * x;
    Vector high = (c[0] * x + c[1]) * x2 + (c[2] * x + c[3]), low = (c[4] * x + c[5]) * x2 + c[6] * x;
    return (high * (x2 * x2) + low + c[7]) * (p - 0.5);
}

INLINE Vector normal_quantile_of(Vector p) {
    uint64_t pieces[VECTOR_SIZE];
    Mask tabled = is_tabled(smaller_tail(p));
    find_pieces(pieces, pick(tabled, smaller_tail(p), splat(0.5)));
    Vector z = tabled_quantile(p, pieces);
    return RARELY(!all(tabled)) ? pick(tabled, z, tail_quantile(p)) : z;
}

/* Does whole vectors up to the first that the table lacks, and says how far it came. Their pieces are all
 * found first, so that no load waits for its address. */
INLINE size_t tabled_stretch(double *result, const double *p, size_t n) {
    enum { LONGEST = 512 };
    _Alignas(64) uint64_t pieces[LONGEST];
    size_t count = 0;
    for (; count + VECTOR_SIZE <= n && count < LONGEST; count += VECTOR_SIZE) {
        Vector tail = smaller_tail(load(p + count, VECTOR_SIZE));
        if (RARELY(!all(is_tabled(tail)))) break;
        find_pieces(pieces + count, tail);
    }
    for (size_t i = 0; i < count; i += VECTOR_SIZE)
        store(result + i, tabled_quantile(load(p + i, VECTOR_SIZE), pieces + i), VECTOR_SIZE);
    return count;
}

static void normal_quantile_kernel(double *result, const double *p, size_t n) {
    for (size_t done; n; result += done, p += done, n -= done) {
        done = tabled_stretch(result, p, n);
        if (done) continue;
        done = n < VECTOR_SIZE ? n : VECTOR_SIZE;
        store(result, normal_quantile_of(load(p, done)), done);
    }
}

/* For a stream's uniforms only: 1 - x is then exact and positive. */
UNARY(exponential_quantile, -positive_log(1 - x))
