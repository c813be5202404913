/* The distributions that Rmath lacks. */
#include "estimators/random/generators.h"
#include "estimators/random/laws.h"

#include <Rmath.h>
#include <float.h>
#include <math.h>

static double expressed(double log_value, TailScale scale) {
    return scale.log ? log_value : exp(log_value);
}

/* ---- Symmetric distributions with a location and a scale ---- */

static double standardised(double x, const double *p) {
    return p[1] > 0 ? (x - p[0]) / p[1] : NAN;
}

static double from_smaller_tail(double z, double log_tail, TailScale scale) {
    if ((scale.upper ? -z : z) < 0) return expressed(log_tail, scale);
    return scale.log ? log1mexp(-log_tail) : -expm1(log_tail);
}

/* `distance` gives the z >= 0 beyond which a tail has the given log probability. */
static double symmetric_quantile(double (*distance)(double), double x, const double *p, TailScale scale) {
    double log_p = scale.log ? x : log(x);
    if (!(log_p <= 0 && p[1] > 0)) return NAN;
    bool smaller = log_p < -M_LN2;
    double z = log_p == -M_LN2 ? 0 : distance(smaller ? log_p : log1mexp(-log_p));
    return p[0] + p[1] * (smaller == scale.upper ? z : -z);
}

static double laplace_density(double x, const double *p, TailScale scale) {
    return expressed(-fabs(standardised(x, p)) - log(2 * p[1]), scale);
}

static double laplace_probability(double x, const double *p, TailScale scale) {
    double z = standardised(x, p);
    return from_smaller_tail(z, -fabs(z) - M_LN2, scale);
}

static double laplace_distance(double log_tail) {
    return -log_tail - M_LN2;
}

static double laplace_quantile(double x, const double *p, TailScale scale) {
    return symmetric_quantile(laplace_distance, x, p, scale);
}

/* (phi(0) - phi(z)) / z for z >= 0: the slash's tail less the normal's, and z times the slash's density. */
static double slash_excess(double z) {
    return z < 1e-8 ? M_1_SQRT_2PI * z / 2 : -M_1_SQRT_2PI * expm1(-z * z / 2) / z;
}

static double slash_log_tail(double z) {
    return log(pnorm(z, 0, 1, false, false) + slash_excess(z));
}

static double slash_density(double x, const double *p, TailScale scale) {
    double z = fabs(standardised(x, p));
    return expressed((z < 1e-8 ? log(M_1_SQRT_2PI / 2) : log(slash_excess(z)) - log(z)) - log(p[1]), scale);
}

static double slash_probability(double x, const double *p, TailScale scale) {
    double z = standardised(x, p);
    return from_smaller_tail(z, slash_log_tail(fabs(z)), scale);
}

/* By bisection: the tail is below phi(0) / z. */
static double slash_distance(double log_tail) {
    double low = 0, high = M_1_SQRT_2PI * exp(-log_tail);
    while (high - low > DBL_EPSILON * (1 + low) && isfinite(high)) {
        double middle = low + (high - low) / 2;
        *(slash_log_tail(middle) > log_tail ? &low : &high) = middle;
    }
    return high;
}

static double slash_quantile(double x, const double *p, TailScale scale) {
    return symmetric_quantile(slash_distance, x, p, scale);
}

/* ---- The inverse gamma: rate / X for a standard gamma X ---- */

static double inverse_gamma_density(double x, const double *p, TailScale scale) {
    if (!(p[0] > 0 && p[1] > 0)) return NAN;
    if (x <= 0 || isinf(x)) return expressed(-INFINITY, scale);
    return expressed(dgamma(p[1] / x, p[0], 1, true) + log(p[1]) - 2 * log(x), scale);
}

static double inverse_gamma_probability(double x, const double *p, TailScale scale) {
    if (!(p[0] > 0 && p[1] > 0)) return NAN;
    return pgamma(x > 0 ? p[1] / x : INFINITY, p[0], 1, scale.upper, scale.log);
}

static double inverse_gamma_quantile(double x, const double *p, TailScale scale) {
    return p[0] > 0 && p[1] > 0 ? p[1] / qgamma(x, p[0], 1, scale.upper, scale.log) : NAN;
}

/* ---- The truncated normal, with parameters lower, upper, mean and sd ---- */

static Status check_truncated_normal(const double *p) {
    return p[0] < p[1] ? NULL : "'a' must be below 'b'";
}

/* The log probability of an interval, from the tail that it lies in. */
static double log_normal_mass(double from, double to, const double *p) {
    if (from >= to) return -INFINITY;
    bool lower = from < p[2];
    return logspace_sub(pnorm(lower ? to : from, p[2], p[3], lower, true),
                        pnorm(lower ? from : to, p[2], p[3], lower, true));
}

static double log_kept_mass(const double *p) {
    return p[0] < p[1] && p[3] > 0 ? log_normal_mass(p[0], p[1], p) : NAN;
}

static double truncated_normal_density(double x, const double *p, TailScale scale) {
    double log_density = x < p[0] || x > p[1] ? -INFINITY : dnorm(x, p[2], p[3], true);
    return expressed(log_density - log_kept_mass(p), scale);
}

static double truncated_normal_probability(double x, const double *p, TailScale scale) {
    x = fmin(p[1], fmax(p[0], x));
    double log_mass = scale.upper ? log_normal_mass(x, p[1], p) : log_normal_mass(p[0], x, p);
    return expressed(log_mass - log_kept_mass(p), scale);
}

static double truncated_normal_quantile(double x, const double *p, TailScale scale) {
    double log_p = scale.log ? x : log(x), log_kept = log_kept_mass(p);
    if (!(log_p <= 0) || isnan(log_kept)) return NAN;
    if (log_p == 0 || isinf(log_p)) return (log_p == 0) == scale.upper ? p[0] : p[1];
    /* Work in the normal's tail that holds the answer, where the probabilities keep their precision. */
    double log_at_mean = truncated_normal_probability(p[2], p, (TailScale){scale.upper, true});
    bool lower = (log_p < log_at_mean) != scale.upper;
    double log_share = lower != scale.upper ? log_p : log1mexp(-log_p);
    double target = logspace_add(pnorm(lower ? p[0] : p[1], p[2], p[3], lower, true), log_share + log_kept);
    double z = qnorm(target, 0, 1, true, true);
    for (int step = 0; step < 2 && z < -20; step++) { /* Newton's method: qnorm loses digits this far out */
        double log_tail = pnorm(z, 0, 1, true, true);
        z -= (log_tail - target) * exp(log_tail - dnorm(z, 0, 1, true));
    }
    return fmin(p[1], fmax(p[0], p[2] + p[3] * (lower ? z : -z)));
}

static double draw_truncated_normal(Stream stream, const double *p) {
    double z = stream_truncated_normal(stream, (p[0] - p[2]) / p[3], (p[1] - p[2]) / p[3]);
    if (isinf(z)) return z < 0 ? p[1] : p[0]; /* both bounds overflowed, so all the mass is at the nearer */
    return fmin(p[1], fmax(p[0], p[2] + p[3] * z));
}

const Law law_laplace = {2,
                         {laplace_density, laplace_probability, laplace_quantile},
                         {&domain_finite, &domain_not_negative},
                         draw_laplace};
const Law law_slash = {2,
                       {slash_density, slash_probability, slash_quantile},
                       {&domain_finite, &domain_not_negative},
                       draw_slash};
const Law law_inverse_gamma = {2,
                               {inverse_gamma_density, inverse_gamma_probability, inverse_gamma_quantile},
                               {&domain_positive, &domain_positive},
                               draw_inverse_gamma};
const Law law_truncated_normal = {
    4,
    {truncated_normal_density, truncated_normal_probability, truncated_normal_quantile},
    {&domain_any, &domain_any, &domain_finite, &domain_positive},
    .draw_one = draw_truncated_normal,
    .check_draw = check_truncated_normal};
