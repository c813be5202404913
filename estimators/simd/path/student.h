/* Student's t distribution, to a relative error near 1e-13 however far out the tail is. */
#pragma once

#include "estimators/simd/path/shortcuts.h"

INLINE Mask student_applies(Vector t, Vector df) {
    return is_within(df, 0.1, 1e9) & is_within(t, -1e100, 1e100);
}

/* The density is factor * exp(exponent). */
typedef struct {
    Vector factor, exponent;
} StudentDensity;

/* Gamma(z + 1/2) / Gamma(z) is sqrt(z) exp(series), used at z = df / 2 + GAMMA_SHIFT. */
INLINE StudentDensity student_density(Vector t, Vector df) {
    static const double series[] = {-5461.0 / 425984, 691.0 / 180224, -31.0 / 18432, 17.0 / 14336,
                                    -1.0 / 640,       1.0 / 192,      -1.0 / 8};
    Vector half = 0.5 * df, z = half + (double)GAMMA_SHIFT, inverse = 1 / z;
    Vector factor = vector_sqrt(z / (M_PI * df)) * rising_factorial(half) / rising_factorial(half + 0.5);
    Vector log_kernel = -(half + 0.5) * positive_log1p(t * t / df);
    return (StudentDensity){factor, inverse * POLYNOMIAL(inverse * inverse, series) + log_kernel};
}

INLINE Vector student_height(Vector t, Vector df) {
    StudentDensity density = student_density(t, df);
    return density.factor * vector_exp(density.exponent);
}

enum { FRACTION_STEPS_MAX = 60 };

/* I_x(a, b) B(a, b) / (x^a y^b) for y = 1 - x: the continued fraction of DiDonato and Morris (1992), which
 * stays accurate for large a. Each element keeps the first convergent that is close enough. */
INLINE Vector beta_fraction(Mask pending, Vector a, Vector b, Vector x, Vector y) {
    Vector lambda1 = a * y - b * x + 1, inverse = 1 / (a + 1), y1 = y + 1, total = a + b;
    Vector top = splat(1), bottom = a * inverse * lambda1, old_top = splat(0), old_bottom = splat(1);
    Vector change = splat(1), kept_top = splat(NAN), kept_bottom = splat(1);
    for (int step = 1; step <= FRACTION_STEPS_MAX && any(pending); step++) {
        double n = step;
        Vector scaled_x = x * inverse, w = n * (b - n) * scaled_x;
        Vector alpha = (a + (n - 1)) * (total + (n - 1)) * w * scaled_x;
        inverse = 1 / (a + (2 * n + 1));
        Vector beta = n + w + (a + n) * inverse * (lambda1 + n * y1);
        Vector new_top = beta * top + alpha * old_top, new_bottom = beta * bottom + alpha * old_bottom;
        old_top = top, old_bottom = bottom, top = new_top, bottom = new_bottom;
        change *= alpha; /* successive convergents differ by change / (bottom * old_bottom) */
        Mask close = pending & less_equal(vector_abs(change), 0x1p-50 * vector_abs(top * old_bottom));
        kept_top = pick(close, top, kept_top);
        kept_bottom = pick(close, bottom, kept_bottom);
        pending &= ~close;
    }
    return kept_top / kept_bottom;
}

/* P(T > t) for t >= 0, given the density there. It is I_x(df / 2, 1 / 2) / 2 with x = df / (df + t^2);
 * near the centre the complement converges faster. */
static Vector student_tail(Mask applies, Vector t, Vector df, Vector density) {
    Vector square = t * t, inverse = 1 / (df + square), x = df * inverse, y = square * inverse;
    Mask central = less(square, df) & less(square, splat(6));
    Vector a = pick(central, splat(0.5), 0.5 * df), b = pick(central, 0.5 * df, splat(0.5));
    Vector area = 0.5 * t * density * beta_fraction(applies, a, b, pick(central, y, x), pick(central, x, y));
    return only(less(splat(1e-300), density), pick(central, 0.5 - area, area));
}

SHORTCUT(dt) {
    if (!scale.log) return only(student_applies(x, a), student_height(x, a));
    StudentDensity density = student_density(x, a);
    return only(student_applies(x, a), positive_log(density.factor) + density.exponent);
}

SHORTCUT(pt) {
    Vector tail = student_tail(student_applies(x, a), vector_abs(x), a, student_height(x, a));
    return from_smaller_tail(x, tail, scale);
}

enum { HALLEY_STEPS_MAX = 8 };

/* Halley's method, from the t for which (df - 1/2) log(1 + t^2 / df) is the square of the normal quantile. */
SHORTCUT(qt) {
    if (scale.log) return splat(NAN);
    Mask below_half = less(x, splat(0.5));
    Vector tail = pick(below_half, x, 1 - x), z = normal_quantile_of(tail);
    Vector t = vector_sqrt(a * SLEEF(expm1, z * z / (a - 0.5))), root = splat(NAN);
    Mask pending = is_within(tail, 1e-12, 0.49) & less_equal(splat(2), a);
    for (int step = 0; step < HALLEY_STEPS_MAX && any(pending); step++) {
        pending &= student_applies(t, a) & less(splat(0), t);
        Vector density = student_height(t, a),
               newton = (student_tail(pending, t, a, density) - tail) / density;
        t += newton / (1 - newton * (a + 1) * t / (2 * (a + t * t)));
        Mask close = pending & less(vector_abs(newton), 1e-6 * t);
        root = pick(close, t, root);
        pending &= ~close;
    }
    return pick(scale.upper ? ~below_half : below_half, -root, root);
}
