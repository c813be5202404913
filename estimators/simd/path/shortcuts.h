/* The densities and distribution functions that samplers and models call most. Whether a formula applies is
 * decided element by element, so that a result never depends on its neighbours. */
#pragma once

#include "estimators/simd/path/inversion.h"

typedef Vector (*Shortcut)(Vector x, Vector a, Vector b, TailScale scale);

INLINE void map_shortcut(Shortcut function, double *result, const KernelInput inputs[3], TailScale scale,
                         size_t n) {
    if (n == 0) return;
    Operand x = operand(inputs[0].numbers, inputs[0].step), a = operand(inputs[1].numbers, inputs[1].step);
    Operand b = operand(inputs[2].numbers, inputs[2].step);
    for (size_t i = 0; i < n; i += VECTOR_SIZE) {
        size_t count = n - i < VECTOR_SIZE ? n - i : VECTOR_SIZE;
        Vector value =
            function(operand_at(x, i, count), operand_at(a, i, count), operand_at(b, i, count), scale);
        store(result + i, pick(is_nan(value), splat(NAN), value), count);
    }
}

#define MAY_BE_UNUSED __attribute__((unused))

/* Defines NAME_kernel from the body that follows, a function of the argument x and the parameters a and b. */
#define SHORTCUT(name)                                                                                       \
    INLINE Vector name##_of(Vector x, Vector a, Vector b, TailScale scale);                                  \
    static void name##_kernel(double *result, const KernelInput inputs[3], TailScale scale, size_t n) {      \
        map_shortcut(name##_of, result, inputs, scale, n);                                                   \
    }                                                                                                        \
    INLINE Vector name##_of(Vector x, Vector a, MAY_BE_UNUSED Vector b, MAY_BE_UNUSED TailScale scale)

INLINE Vector only(Mask applies, Vector value) {
    return pick(applies, value, splat(NAN));
}

INLINE Mask is_within(Vector x, double least, double most) {
    return less_equal(splat(least), x) & less_equal(x, splat(most));
}

/* Positive, and far enough from overflow and underflow that a product of three such numbers is too. */
INLINE Mask is_moderate(Vector x) {
    return is_within(x, 1e-100, 1e100);
}

#define LOG_SQRT_2PI 0.918938533204672741780329736406
#define INVERSE_SQRT_2PI 0.398942280401432677939946059934

/* Squaring z magnifies its rounding error z^2 times, so the far tails are left to Rmath. */
INLINE Vector normal_density(Vector z, Vector divisor, TailScale scale) {
    if (scale.log) return -(LOG_SQRT_2PI + 0.5 * z * z + positive_log(divisor));
    return only(is_within(z, -8, 8), INVERSE_SQRT_2PI * vector_exp(-0.5 * z * z) / divisor);
}

SHORTCUT(dnorm) {
    return only(is_moderate(b), normal_density((x - a) / b, b, scale));
}

SHORTCUT(dlnorm) {
    return only(is_moderate(x) & is_moderate(b), normal_density((positive_log(x) - a) / b, x * b, scale));
}

/* The probability that is asked for at z, from the smaller tail of a distribution symmetric about zero. */
INLINE Vector from_smaller_tail(Vector z, Vector tail, TailScale scale) {
    Mask smaller = less(scale.upper ? -z : z, splat(0));
    if (!scale.log) return pick(smaller, tail, 1 - tail);
    return only(is_within(tail, 1e-300, 1), pick(smaller, positive_log(tail), positive_log1p(-tail)));
}

SHORTCUT(pnorm) {
    Vector z = (x - a) / b, tail = 0.5 * SLEEF_WITHIN(erfc, u15, vector_abs(z) * M_SQRT1_2);
    return only(is_moderate(b) & is_within(z, -8, 8), from_smaller_tail(z, tail, scale));
}

SHORTCUT(qnorm) {
    if (scale.log) return splat(NAN);
    Vector z = normal_quantile_of(x);
    return only(is_moderate(b) & is_finite(a), a + b * (scale.upper ? -z : z));
}

SHORTCUT(plogis) {
    Vector z = (x - a) / b, odds = vector_exp(scale.upper ? z : -z);
    Vector p = scale.log ? -positive_log1p(odds) : 1 / (1 + odds);
    return only(is_moderate(b) & is_within(z, -700, 700), p);
}

SHORTCUT(dunif) {
    Mask inside = less_equal(a, x) & less_equal(x, b);
    Vector density =
        scale.log ? pick(inside, -positive_log(b - a), splat(-INFINITY)) : logical(inside) / (b - a);
    return only(is_moderate(b - a) & ~is_nan(x), density);
}

SHORTCUT(dexp) {
    Vector density = scale.log ? -x / a - positive_log(a) : vector_exp(-x / a) / a;
    return only(is_moderate(a), pick(less(x, splat(0)), splat(scale.log ? -INFINITY : 0), density));
}

SHORTCUT(dcauchy) {
    Vector z = (x - a) / b, inverse = M_PI * b * (1 + z * z);
    return only(is_moderate(b) & is_moderate(inverse), scale.log ? -positive_log(inverse) : 1 / inverse);
}

/* ---- Log densities with gamma functions. Their terms cancel, so the parameters are bounded to keep the
 * error below 1e-12, and the densities themselves are left to Rmath. ---- */

enum { LOG_GAMMA_MAX = 200, GAMMA_SHIFT = 10 };

/* x (x + 1) ... (x + GAMMA_SHIFT - 1) */
INLINE Vector rising_factorial(Vector x) {
    Vector product = x;
#pragma GCC unroll 16
    for (int k = 1; k < GAMMA_SHIFT; k++) product *= x + (double)k;
    return product;
}

/* Stirling's series at x + GAMMA_SHIFT. */
static Vector log_gamma(Vector x) {
    static const double series[] = {1.0 / 156,  -691.0 / 360360, 1.0 / 1188, -1.0 / 1680,
                                    1.0 / 1260, -1.0 / 360,      1.0 / 12};
    Vector z = x + (double)GAMMA_SHIFT, inverse = 1 / z;
    Vector shifted =
        (z - 0.5) * positive_log(z) - z + LOG_SQRT_2PI + inverse * POLYNOMIAL(inverse * inverse, series);
    return pick(equal(x, splat(1)) | equal(x, splat(2)), splat(0),
                shifted - positive_log(rising_factorial(x)));
}

INLINE Mask is_small_shape(Vector x) {
    return is_within(x, 1e-100, LOG_GAMMA_MAX);
}

INLINE Mask is_small_count(Vector x) {
    return is_whole(x, LOG_GAMMA_MAX) & less_equal(splat(0), x);
}

SHORTCUT(dgamma) {
    if (!scale.log) return splat(NAN);
    Vector z = x / b, density = (a - 1) * positive_log(z) - z - log_gamma(a) - positive_log(b);
    return only(is_moderate(x) & is_small_shape(a) & is_moderate(b), density);
}

SHORTCUT(dbeta) {
    if (!scale.log) return splat(NAN);
    Vector log_beta = log_gamma(a) + log_gamma(b) - log_gamma(a + b);
    Vector density = (a - 1) * positive_log(x) + (b - 1) * positive_log1p(-x) - log_beta;
    return only(is_moderate(x) & less(x, splat(1)) & is_small_shape(a) & is_small_shape(b), density);
}

SHORTCUT(dpois) {
    if (!scale.log) return splat(NAN);
    return only(is_small_count(x) & is_moderate(a), x * positive_log(a) - a - log_gamma(x + 1));
}

SHORTCUT(dbinom) {
    if (!scale.log) return splat(NAN);
    Vector density = x * positive_log(b) + (a - x) * positive_log1p(-b);
    Mask mixed = less(splat(0), x) & less(x, a);
    if (any(mixed))
        density =
            pick(mixed, density + (log_gamma(a + 1) - log_gamma(x + 1) - log_gamma(a - x + 1)), density);
    return only(is_small_count(x) & is_small_count(a) & less_equal(x, a) & is_moderate(b) & less(b, splat(1)),
                density);
}
