/* All that differs between instruction sets: the vector types, and the operations that C's operators lack.
 * A Mask takes &, | and ~ on every path. SLEEF's cinz_ functions use no fused multiply-add, so they give the
 * same bits on any processor. */
#pragma once

#include "estimators/simd/kernels.h"

#include <math.h>
#include <sleef.h>
#include <string.h>

#if defined(PATH_AVX512)
#include <immintrin.h>
#define PATH_NAME "avx512"
#define PATH_TABLE kernels_avx512
enum { VECTOR_SIZE = 8 };
#elif defined(PATH_AVX2)
#include <immintrin.h>
#define PATH_NAME "avx2"
#define PATH_TABLE kernels_avx2
enum { VECTOR_SIZE = 4 };
#else
#define PATH_NAME "portable"
#define PATH_TABLE kernels_portable
enum { VECTOR_SIZE = 2 };
#endif

#define INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(condition, 0)

typedef double Vector __attribute__((vector_size(8 * VECTOR_SIZE)));
typedef uint64_t Words __attribute__((vector_size(8 * VECTOR_SIZE)));
typedef uint32_t HalfWords __attribute__((vector_size(4 * VECTOR_SIZE)));

INLINE Vector splat(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return (Vector)((Words){0} | bits);
}

#if defined(PATH_AVX512)

typedef __mmask8 Mask;
#define SLEEF_WITHIN(name, error, x) Sleef_cinz_##name##d8_##error##avx512fnofma(x)
#define SLEEF2(name, x, y) Sleef_cinz_##name##d8_u10avx512fnofma(x, y)
#define COMPARE(a, operator, predicate, b) _mm512_cmp_pd_mask(a, b, predicate)

INLINE unsigned mask_bits(Mask mask) {
    return mask;
}

INLINE Mask mask_of_bits(uint64_t bits) {
    return (Mask)bits;
}

INLINE Vector pick(Mask mask, Vector yes, Vector no) {
    return _mm512_mask_blend_pd(mask, no, yes);
}

INLINE void store_uncached(double *aligned, Vector x) {
    _mm512_stream_pd(aligned, x);
}

INLINE Vector vector_sqrt(Vector x) {
    return _mm512_sqrt_pd(x);
}

INLINE Vector vector_floor(Vector x) {
    return _mm512_floor_pd(x);
}

/* a < b ? a : b, so b where either is NaN. */
INLINE Vector vector_min(Vector a, Vector b) {
    return _mm512_min_pd(a, b);
}

/* a + b on the multipliers, for loops that would leave them idle: a * 1 is exact, so the bits are the same.
 */
INLINE Vector add_aside(Vector a, Vector b) {
    return _mm512_fmadd_pd(a, splat(1), b);
}

INLINE Vector subtract_aside(Vector a, Vector b) {
    return _mm512_fmsub_pd(a, splat(1), b);
}

INLINE Words multiply_low_halves(Words a, Words b) {
    return (Words)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

INLINE HalfWords high_halves(Words x) {
    const Words odd = {0x300000001, 0x700000005, 0xB00000009, 0xF0000000D};
    return (HalfWords)_mm512_castsi512_si256(_mm512_permutexvar_epi32((__m512i)odd, (__m512i)x));
}

INLINE Vector load_some(const double *x, size_t count) {
    return _mm512_mask_loadu_pd(splat(0.5), (Mask)((1u << count) - 1), x);
}

INLINE void store_some(double *target, Vector x, size_t count) {
    _mm512_mask_storeu_pd(target, (Mask)((1u << count) - 1), x);
}

/* By the last four bits of each place. */
INLINE Vector look_up(const double table[16], Words places) {
    return _mm512_permutex2var_pd(_mm512_loadu_pd(table), (__m512i)places, _mm512_loadu_pd(table + 8));
}

INLINE Vector load_halves(const double *low, const double *high) {
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(low)), _mm256_loadu_pd(high), 1);
}

/* Element k of columns[j] is rows[k][first + j]. */
INLINE void load_four_columns(Vector columns[4], const double *const rows[VECTOR_SIZE], size_t first) {
    Vector a = load_halves(rows[0] + first, rows[2] + first),
           b = load_halves(rows[1] + first, rows[3] + first);
    Vector c = load_halves(rows[4] + first, rows[6] + first),
           d = load_halves(rows[5] + first, rows[7] + first);
    Vector low_even = _mm512_unpacklo_pd(a, b), low_odd = _mm512_unpackhi_pd(a, b);
    Vector high_even = _mm512_unpacklo_pd(c, d), high_odd = _mm512_unpackhi_pd(c, d);
    columns[0] = _mm512_shuffle_f64x2(low_even, high_even, 0x88);
    columns[1] = _mm512_shuffle_f64x2(low_odd, high_odd, 0x88);
    columns[2] = _mm512_shuffle_f64x2(low_even, high_even, 0xDD);
    columns[3] = _mm512_shuffle_f64x2(low_odd, high_odd, 0xDD);
}

#else

typedef Words Mask;
#define COMPARE(a, operator, predicate, b) ((Mask)((a) operator(b)))

#if defined(PATH_AVX2)

#define SLEEF_WITHIN(name, error, x) Sleef_cinz_##name##d4_##error##avx(x)
#define SLEEF2(name, x, y) Sleef_cinz_##name##d4_u10avx(x, y)

INLINE unsigned mask_bits(Mask mask) {
    return (unsigned)_mm256_movemask_pd((Vector)mask);
}

INLINE Mask mask_of_bits(uint64_t bits) {
    const Words each = {1, 2, 4, 8};
    return (Mask)((each & bits) == each);
}

INLINE Vector pick(Mask mask, Vector yes, Vector no) {
    return _mm256_blendv_pd(no, yes, (Vector)mask);
}

INLINE void store_uncached(double *aligned, Vector x) {
    _mm256_stream_pd(aligned, x);
}

INLINE Vector vector_sqrt(Vector x) {
    return _mm256_sqrt_pd(x);
}

INLINE Vector vector_floor(Vector x) {
    return _mm256_floor_pd(x);
}

INLINE Vector vector_min(Vector a, Vector b) {
    return _mm256_min_pd(a, b);
}

INLINE Vector look_up(const double table[16], Words places) {
    places %= 16;
    return (Vector){table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
}

INLINE Words multiply_low_halves(Words a, Words b) {
    return (Words)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

INLINE HalfWords high_halves(Words x) {
    const Words odd = {0x300000001, 0x700000005};
    return (HalfWords)_mm256_castsi256_si128(_mm256_permutevar8x32_epi32((__m256i)x, (__m256i)odd));
}

INLINE Vector load_some(const double *x, size_t count) {
    return (Vector){x[0], x[1], x[count - 1], x[0]};
}

INLINE void store_some(double *target, Vector x, size_t count) {
    target[0] = x[0];
    target[1] = x[1];
    if (count == 3) target[2] = x[2];
}

INLINE void load_four_columns(Vector columns[4], const double *const rows[VECTOR_SIZE], size_t first) {
#pragma GCC unroll 2
    for (size_t j = 0; j < 4; j += 2) {
        Vector even = _mm256_loadu2_m128d(rows[2] + first + j, rows[0] + first + j);
        Vector odd = _mm256_loadu2_m128d(rows[3] + first + j, rows[1] + first + j);
        columns[j] = _mm256_unpacklo_pd(even, odd);
        columns[j + 1] = _mm256_unpackhi_pd(even, odd);
    }
}

#else

#define SLEEF_WITHIN(name, error, x)                                                                         \
    ((Vector){Sleef_cinz_##name##d1_##error##purec((x)[0]), Sleef_cinz_##name##d1_##error##purec((x)[1])})
#define SLEEF2(name, x, y)                                                                                   \
    ((Vector){Sleef_cinz_##name##d1_u10purec((x)[0], (y)[0]), Sleef_cinz_##name##d1_u10purec((x)[1], (y)[1])})

INLINE unsigned mask_bits(Mask mask) {
    return (unsigned)((mask[0] & 1) | (mask[1] & 2));
}

INLINE Mask mask_of_bits(uint64_t bits) {
    return (Mask){-(bits & 1), -(bits >> 1 & 1)};
}

INLINE Vector pick(Mask mask, Vector yes, Vector no) {
    return (Vector)((mask & (Words)yes) | (~mask & (Words)no));
}

INLINE void store_uncached(double *aligned, Vector x) {
    memcpy(aligned, &x, sizeof x);
}

INLINE Vector vector_sqrt(Vector x) {
    return (Vector){sqrt(x[0]), sqrt(x[1])};
}

INLINE Vector vector_floor(Vector x) {
    return (Vector){floor(x[0]), floor(x[1])};
}

INLINE Vector vector_min(Vector a, Vector b) {
    return pick((Mask)(a < b), a, b);
}

INLINE Vector look_up(const double table[16], Words places) {
    return (Vector){table[places[0] % 16], table[places[1] % 16]};
}

INLINE Words multiply_low_halves(Words a, Words b) {
    return (a & UINT32_MAX) * (b & UINT32_MAX);
}

INLINE HalfWords high_halves(Words x) {
    return __builtin_convertvector(x >> 32, HalfWords);
}

INLINE Vector load_some(const double *x, size_t count) {
    return (Vector){x[0], x[count - 1]};
}

INLINE void store_some(double *target, Vector x, size_t count) {
    memcpy(target, &x, count * sizeof *target);
}

INLINE void load_four_columns(Vector columns[4], const double *const rows[VECTOR_SIZE], size_t first) {
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; j++) columns[j] = (Vector){rows[0][first + j], rows[1][first + j]};
}

#endif

INLINE Vector add_aside(Vector a, Vector b) {
    return a + b;
}

INLINE Vector subtract_aside(Vector a, Vector b) {
    return a - b;
}

#endif

#define SLEEF(name, x) ((Vector)SLEEF_WITHIN(name, u10, x))

/* From 1 to VECTOR_SIZE numbers. What fills the rest of a vector must not matter. */
INLINE Vector load(const double *x, size_t count) {
    if (count == 1) return splat(*x);
    if (count < VECTOR_SIZE) return load_some(x, count);
    Vector vector;
    memcpy(&vector, x, sizeof vector);
    return vector;
}

INLINE void store(double *target, Vector x, size_t count) {
    if (count == 1)
        *target = x[0];
    else if (count < VECTOR_SIZE)
        store_some(target, x, count);
    else
        memcpy(target, &x, sizeof x);
}

INLINE Mask less(Vector a, Vector b) {
    return COMPARE(a, <, _CMP_LT_OQ, b);
}

INLINE Mask less_equal(Vector a, Vector b) {
    return COMPARE(a, <=, _CMP_LE_OQ, b);
}

INLINE Mask equal(Vector a, Vector b) {
    return COMPARE(a, ==, _CMP_EQ_OQ, b);
}

/* True of NaN too. */
INLINE Mask unequal(Vector a, Vector b) {
    return COMPARE(a, !=, _CMP_NEQ_UQ, b);
}

INLINE bool any(Mask mask) {
    return mask_bits(mask) != 0;
}

INLINE bool all(Mask mask) {
    return mask_bits(mask) == (1u << VECTOR_SIZE) - 1;
}

#define SIGN_BIT 0x8000000000000000u

INLINE Vector vector_abs(Vector x) {
    return (Vector)((Words)x & ~SIGN_BIT);
}

INLINE Mask is_nan(Vector x) {
    return unequal(x, x);
}

INLINE Mask is_finite(Vector x) {
    return less(vector_abs(x), splat(INFINITY));
}

/* Processors disagree on which NaN an operation gives. This makes it a's, else b's, else the plain one. */
INLINE Vector settle_nan(Vector result, Vector a, Vector b) {
    Mask nan = is_nan(result);
    if (RARELY(any(nan))) return pick(nan, pick(is_nan(a), a, pick(is_nan(b), b, splat(NAN))), result);
    return result;
}

/* Coefficients from the highest power down. */
INLINE Vector horner(Vector x, const double *coefficients, size_t count) {
    Vector sum = splat(coefficients[0]);
#pragma GCC unroll 32
    for (size_t i = 1; i < count; i++) sum = sum * x + coefficients[i];
    return sum;
}

/* Estrin's scheme for eight coefficients: the work of Horner's, with less than half of its wait. */
INLINE Vector estrin(Vector x, const double c[8]) {
    Vector x2 = x * x;
    return ((c[0] * x + c[1]) * x2 + (c[2] * x + c[3])) * (x2 * x2) +
           ((c[4] * x + c[5]) * x2 + (c[6] * x + c[7]));
}

#define POLYNOMIAL(x, coefficients) horner(x, coefficients, sizeof(coefficients) / sizeof((coefficients)[0]))

INLINE void map_unary(Vector (*function)(Vector), double *result, const double *x, size_t n) {
    size_t i = 0;
    for (; i + VECTOR_SIZE <= n; i += VECTOR_SIZE)
        store(result + i, function(load(x + i, VECTOR_SIZE)), VECTOR_SIZE);
    if (i < n) store(result + i, function(load(x + i, n - i)), n - i);
}

/* Walks an array, or stays on one number. The number is copied, since the result may overwrite it. */
typedef struct {
    const double *array;
    Vector number;
} Operand;

INLINE Operand operand(const double *x, size_t step) {
    return (Operand){step ? x : NULL, splat(*x)};
}

INLINE Vector operand_at(Operand x, size_t i, size_t count) {
    return x.array ? load(x.array + i, count) : x.number;
}

INLINE void map_binary(Vector (*function)(Vector, Vector), double *result, const double *a, size_t a_step,
                       const double *b, size_t b_step, size_t n) {
    if (n == 0) return;
    Operand left = operand(a, a_step), right = operand(b, b_step);
    if (n == 1) {
        *result = function(left.number, right.number)[0];
        return;
    }
    /* A loop for each kind of operands, so that none tests the kind at every turn. */
    size_t i = 0, whole = n - n % VECTOR_SIZE;
    if (a_step && b_step)
        for (; i < whole; i += VECTOR_SIZE)
            store(result + i, function(load(a + i, VECTOR_SIZE), load(b + i, VECTOR_SIZE)), VECTOR_SIZE);
    else if (a_step)
        for (; i < whole; i += VECTOR_SIZE)
            store(result + i, function(load(a + i, VECTOR_SIZE), right.number), VECTOR_SIZE);
    else
        for (; i < whole; i += VECTOR_SIZE)
            store(result + i, function(left.number, operand_at(right, i, VECTOR_SIZE)), VECTOR_SIZE);
    if (i < n) store(result + i, function(operand_at(left, i, n - i), operand_at(right, i, n - i)), n - i);
}

INLINE void map_ternary(Vector (*function)(Vector, Vector, Vector), double *result, Operand a, Operand b,
                        Operand c, size_t n) {
    size_t i = 0;
    for (; i + VECTOR_SIZE <= n; i += VECTOR_SIZE) {
        Vector x = operand_at(a, i, VECTOR_SIZE), y = operand_at(b, i, VECTOR_SIZE);
        store(result + i, function(x, y, operand_at(c, i, VECTOR_SIZE)), VECTOR_SIZE);
    }
    if (i == n) return;
    Vector x = operand_at(a, i, n - i), y = operand_at(b, i, n - i);
    store(result + i, function(x, y, operand_at(c, i, n - i)), n - i);
}
