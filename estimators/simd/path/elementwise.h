/* Arithmetic, comparisons and elementary functions, with R's corner cases. */
#pragma once

#include "estimators/missing.h"
#include "estimators/simd/path/vector.h"

/* Each defines the kernel NAME_kernel from an expression in the vectors x, or a and b. */
#define UNARY(name, expression)                                                                              \
    INLINE Vector name##_of(Vector x) {                                                                      \
        return expression;                                                                                   \
    }                                                                                                        \
    static void name##_kernel(double *result, const double *x, size_t n) {                                   \
        map_unary(name##_of, result, x, n);                                                                  \
    }

#define PAIRWISE(name, expression)                                                                           \
    INLINE Vector name##_of(Vector a, Vector b) {                                                            \
        return expression;                                                                                   \
    }                                                                                                        \
    static void name##_kernel(double *result, const double *a, size_t a_step, const double *b,               \
                              size_t b_step, size_t n) {                                                     \
        map_binary(name##_of, result, a, a_step, b, b_step, n);                                              \
    }
#define BINARY(name, expression) PAIRWISE(name, settle_nan(expression, a, b))

INLINE Vector logical(Mask mask) {
    return pick(mask, splat(1), splat(0));
}

INLINE Mask is_zero(Vector x) {
    return equal(x, splat(0));
}

INLINE Mask is_true(Vector x) {
    return less(splat(0), vector_abs(x));
}

INLINE Mask is_whole(Vector x, double limit) {
    return equal(x, vector_floor(x)) & less_equal(vector_abs(x), splat(limit));
}

INLINE Vector unless_nan(Vector result, Vector a, Vector b) {
    return pick(is_nan(a) | is_nan(b), splat(number_na()), result);
}

/* exp(x) = 2^(k / 16) exp(r) with |r| <= log(2) / 32, after Tang (1989), and Taylor's series to the seventh
 * power: within 0.6 units in the last place. SLEEF takes what comes near overflow or underflow. */
INLINE Vector vector_exp(Vector x) {
    /* 2^(j / 16), and the share of it that rounding lost. */
    static const double powers[16] = {1.0,
                                      1.0442737824274138,
                                      1.0905077326652577,
                                      1.1387886347566916,
                                      1.189207115002721,
                                      1.241857812073484,
                                      1.2968395546510096,
                                      1.3542555469368927,
                                      1.4142135623730951,
                                      1.4768261459394993,
                                      1.5422108254079407,
                                      1.6104903319492543,
                                      1.681792830507429,
                                      1.7562521603732995,
                                      1.8340080864093424,
                                      1.9152065613971474};
    static const double lost[16] = {0,
                                    8.189318e-17,
                                    -2.793911e-17,
                                    7.826573e-17,
                                    3.348462e-17,
                                    3.750854e-17,
                                    1.957259e-17,
                                    5.686481e-17,
                                    -6.835809e-17,
                                    -2.359109e-17,
                                    5.154830e-17,
                                    1.534141e-17,
                                    4.875161e-17,
                                    1.685487e-17,
                                    1.790127e-17,
                                    -5.545066e-17};
    const double step_high = 0x1.62e42feep-5, step_low = 0x1.a39ef35793c76p-37, rounder = 0x1.8p52;
    Vector rounded = x * (16 * M_LOG2E) + rounder, k = rounded - rounder;
    Vector r = x - k * step_high - k * step_low, r2 = r * r;
    Vector high = (r * (1.0 / 5040) + 1.0 / 720) * r2 + (r * (1.0 / 120) + 1.0 / 24);
    Vector rise = r + (r2 * (high * r2 + (r * (1.0 / 6) + 0.5)) + look_up(lost, (Words)rounded));
    Vector power = (Vector)((Words)look_up(powers, (Words)rounded) + ((Words)rounded >> 4 << 52));
    Vector result = power + power * rise;
    Mask ordinary = less(vector_abs(x), splat(600));
    return RARELY(!all(ordinary)) ? pick(ordinary, result, settle_nan(SLEEF(exp, x), x, x)) : result;
}

/* SLEEF's log1p overflows above 1e307. */
INLINE Vector log_one_plus(Vector x) {
    Vector result = SLEEF(log1p, x);
    Mask huge = less(splat(1e300), x);
    return RARELY(any(huge)) ? pick(huge, SLEEF(log, x), result) : result;
}

UNARY(negate, pick(is_nan(x), x, -x))
UNARY(logical_not, unless_nan(logical(is_zero(x)), x, x))
UNARY(is_nan, logical(is_nan(x)))
UNARY(abs, vector_abs(x))
UNARY(sqrt, settle_nan(vector_sqrt(x), x, x))
UNARY(floor, settle_nan(vector_floor(x), x, x))
UNARY(ceiling, settle_nan(-vector_floor(-x), x, x))
UNARY(exp, vector_exp(x))
UNARY(expm1, settle_nan(SLEEF(expm1, x), x, x))
UNARY(log, settle_nan(SLEEF(log, x), x, x))
UNARY(log1p, settle_nan(log_one_plus(x), x, x))
UNARY(sin, settle_nan(SLEEF(sin, x), x, x))
UNARY(cos, settle_nan(SLEEF(cos, x), x, x))
UNARY(tan, settle_nan(SLEEF(tan, x), x, x))

/* ---- Powers. The exponent alone decides the method, element by element. ---- */

/* Repeated squaring is exact wherever the power is, and otherwise within 16 units in the last place. */
enum { WHOLE_POWER_MAX = 32 };

INLINE Vector whole_power(Vector x, int exponent) {
    Vector power = splat(1), square = x + 0.0; /* R ignores the sign of a zero base */
    for (int rest = exponent < 0 ? -exponent : exponent; rest; rest >>= 1) {
        if (rest & 1) power *= square;
        square *= square;
    }
    return exponent < 0 ? 1 / power : power;
}

static Vector any_power(Vector x, Vector y) {
    Vector power = SLEEF2(pow, x + 0.0, y);
    /* Unlike C, R leaves a negative base without a power unless the exponent is a whole number. */
    power = pick(less(x, splat(0)) & ~is_whole(y, 0x1.fffffffffffffp1023), splat(NAN), power);
    Mask half = equal(y, splat(0.5));
    if (any(half)) power = pick(half, vector_sqrt(x + 0.0), power);
    for (unsigned small = mask_bits(is_whole(y, WHOLE_POWER_MAX)); small; small &= small - 1) {
        int k = __builtin_ctz(small);
        power[k] = whole_power(x, (int)y[k])[k];
    }
    return power;
}

BINARY(any_power, any_power(a, b))
BINARY(whole_power, whole_power(a, (int)b[0]))
UNARY(square, settle_nan(x *x, x, x))
UNARY(root, settle_nan(vector_sqrt(x + 0.0), x, x))

static void power_kernel(double *result, const double *a, size_t a_step, const double *b, size_t b_step,
                         size_t n) {
    if (n == 0) return;
    bool one_exponent = n == 1 || (a_step && !b_step);
    if (one_exponent && *b == 2)
        square_kernel(result, a, n);
    else if (one_exponent && *b == 0.5)
        root_kernel(result, a, n);
    else if (one_exponent && fabs(*b) <= WHOLE_POWER_MAX && *b == (int)*b)
        whole_power_kernel(result, a, 1, b, 0, n);
    else
        any_power_kernel(result, a, a_step, b, b_step, n);
}

/* ---- Floored division. Whole numbers divide exactly in vectors; fmod is exact for the rest. ---- */

static double floored_remainder(double a, double b) {
    double remainder = fmod(a, b);
    return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder + 0.0;
}

static double floored_quotient(double a, double b) {
    double ratio = a / b;
    if (!(fabs(ratio) <= 0x1p52)) return ratio;
    if (fabs(ratio) < 1) return a != 0 && (a < 0) != (b < 0) ? -1 : 0;
    if (ratio != floor(ratio)) return floor(ratio);
    /* The ratio may have been rounded up to this whole number, as in 1 %/% 0.1. */
    return fabs(floored_remainder(a, b)) > fabs(b) / 2 ? ratio - 1 : ratio;
}

INLINE Vector mend_fractions(Vector result, Vector a, Vector b, double (*exact)(double, double)) {
    Mask fractions = ~(is_whole(a, 0x1p52) & is_whole(b, 0x1p52));
    for (unsigned rest = mask_bits(fractions); rest; rest &= rest - 1) {
        int k = __builtin_ctz(rest);
        result[k] = exact(a[k], b[k]);
    }
    return result;
}

BINARY(modulo, mend_fractions(a - vector_floor(a / b) * b, a, b, floored_remainder))
BINARY(quotient, mend_fractions(vector_floor(a / b) + 0.0, a, b, floored_quotient))

BINARY(add, a + b)
BINARY(subtract, a - b)
BINARY(multiply, (a * b))
BINARY(divide, a / b)
BINARY(smaller, pick(less(b, a) | is_nan(b), b, a))
BINARY(larger, pick(less(a, b) | is_nan(b), b, a))
PAIRWISE(less, unless_nan(logical(less(a, b)), a, b))
PAIRWISE(less_equal, unless_nan(logical(less_equal(a, b)), a, b))
PAIRWISE(greater, unless_nan(logical(less(b, a)), a, b))
PAIRWISE(greater_equal, unless_nan(logical(less_equal(b, a)), a, b))
PAIRWISE(equal, unless_nan(logical(equal(a, b)), a, b))
PAIRWISE(unequal, unless_nan(logical(unequal(a, b)), a, b))
PAIRWISE(logical_and, pick(is_zero(a) | is_zero(b), splat(0), unless_nan(splat(1), a, b)))
PAIRWISE(logical_or, pick(is_true(a) | is_true(b), splat(1), unless_nan(splat(0), a, b)))

INLINE Vector multiply_add_of(Vector a, Vector b, Vector c) {
    Vector result = a * b + c;
    return RARELY(any(is_nan(result))) ? add_of(multiply_of(a, b), c) : result;
}

static void multiply_add_kernel(double *result, const double *a, size_t a_step, const double *b,
                                size_t b_step, const double *c, size_t c_step, size_t n) {
    if (n)
        map_ternary(multiply_add_of, result, operand(a, a_step), operand(b, b_step), operand(c, c_step), n);
}

INLINE Vector choose_of(Vector test, Vector yes, Vector no) {
    return unless_nan(pick(is_zero(test), no, yes), test, test);
}

static void choose_kernel(double *result, const double *test, const double *yes, size_t yes_step,
                          const double *no, size_t no_step, size_t n) {
    if (n) map_ternary(choose_of, result, operand(test, 1), operand(yes, yes_step), operand(no, no_step), n);
}
