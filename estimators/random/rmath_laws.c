/* The distributions that Rmath computes, guarded where it would print, exit or share state. */
#include "estimators/random/generators.h"
#include "estimators/random/laws.h"

#include <Rmath.h>
#include <math.h>
#include <pthread.h>

#define FUNCTION(name, expression)                                                                           \
    static double name(double x, const double *p, TailScale scale) {                                         \
        return expression;                                                                                   \
    }

/* From Rmath's three functions and their parameters, p[0] and on. */
#define CONTINUOUS(name, density, probability, quantile, ...)                                                \
    FUNCTION(name##_density, density(x, __VA_ARGS__, scale.log))                                             \
    TAILS(name, probability, quantile, __VA_ARGS__)

/* Rmath prints a warning when asked for the mass of a fraction. */
#define DISCRETE(name, density, probability, quantile, ...)                                                  \
    FUNCTION(name##_density, density(is_fraction(x) ? -1 : x, __VA_ARGS__, scale.log))                       \
    TAILS(name, probability, quantile, __VA_ARGS__)

#define TAILS(name, probability, quantile, ...)                                                              \
    FUNCTION(name##_probability, probability(x, __VA_ARGS__, !scale.upper, scale.log))                       \
    FUNCTION(name##_quantile, quantile(x, __VA_ARGS__, !scale.upper, scale.log))

#define EXACT(name)                                                                                          \
    { name##_density, name##_probability, name##_quantile }

static bool is_fraction(double x) {
    return fabs(x - nearbyint(x)) > 1e-7 * fmax(1, fabs(x));
}

static double quiet_pbinom(double x, double size, double probability, int lower, int log) {
    return is_fraction(size) ? NAN : pbinom(x, size, probability, lower, log);
}

/* Rmath prints a warning when the tail that holds zero is within 1e-10 of 1. */
static double quiet_pnt(double x, double df, double noncentrality, int lower, int log) {
    bool outer_is_lower = x < 0;
    double outer = pnt(x, df, noncentrality, outer_is_lower, false);
    if (lower == outer_is_lower && !log) return outer;
    if (lower != outer_is_lower && outer < 1e-9) return log ? log1p(-outer) : 1 - outer;
    return pnt(x, df, noncentrality, lower, log);
}

CONTINUOUS(uniform, dunif, punif, qunif, p[0], p[1])
CONTINUOUS(normal, dnorm, pnorm, qnorm, p[0], p[1])
CONTINUOUS(lognormal, dlnorm, plnorm, qlnorm, p[0], p[1])
CONTINUOUS(exponential, dexp, pexp, qexp, p[0])
CONTINUOUS(weibull, dweibull, pweibull, qweibull, p[0], p[1])
CONTINUOUS(logistic, dlogis, plogis, qlogis, p[0], p[1])
CONTINUOUS(cauchy, dcauchy, pcauchy, qcauchy, p[0], p[1])
CONTINUOUS(gamma, dgamma, pgamma, qgamma, p[0], p[1])
CONTINUOUS(beta, dbeta, pbeta, qbeta, p[0], p[1])
CONTINUOUS(chi_square, dchisq, pchisq, qchisq, p[0])
CONTINUOUS(student, dt, pt, qt, p[0])
CONTINUOUS(fisher, df, pf, qf, p[0], p[1])
CONTINUOUS(noncentral_beta, dnbeta, pnbeta, qnbeta, p[0], p[1], p[2])
CONTINUOUS(noncentral_chi_square, dnchisq, pnchisq, qnchisq, p[0], p[1])
CONTINUOUS(noncentral_t, dnt, quiet_pnt, qnt, p[0], p[1])
CONTINUOUS(noncentral_f, dnf, pnf, qnf, p[0], p[1], p[2])
TAILS(studentized_range, ptukey, qtukey, p[0], p[1], p[2])
DISCRETE(binomial, dbinom, quiet_pbinom, qbinom, p[0], p[1])
DISCRETE(poisson, dpois, ppois, qpois, p[0])
DISCRETE(geometric, dgeom, pgeom, qgeom, p[0])
DISCRETE(negative_binomial, dnbinom, pnbinom, qnbinom, p[0], p[1])
DISCRETE(negative_binomial_by_mean, dnbinom_mu, pnbinom_mu, qnbinom_mu, p[0], p[1])
DISCRETE(hypergeometric, dhyper, phyper, qhyper, p[0], p[1], p[2])

static Status check_uniform(const double *p) {
    if (p[0] > p[1]) return "'min' must not exceed 'max'";
    return isfinite(p[1] - p[0]) ? NULL : "the range from 'min' to 'max' overflows";
}

static Status check_hypergeometric(const double *p) {
    return p[2] <= p[0] + p[1] ? NULL : "'k' must not exceed m + n";
}

static double draw_hypergeometric(Stream stream, const double *p) {
    return stream_hypergeometric(stream, p[0], p[1], p[2]);
}

#define LOCATION_AND_SCALE                                                                                   \
    { &domain_finite, &domain_not_negative }

const Law law_uniform = {2,
                         EXACT(uniform),
                         {&domain_finite, &domain_finite},
                         draw_uniform,
                         .shortcuts = {SHORTCUT_DUNIF},
                         .check_draw = check_uniform};
const Law law_normal = {2, EXACT(normal), LOCATION_AND_SCALE, draw_normal,
                        .shortcuts = {SHORTCUT_DNORM, SHORTCUT_PNORM, SHORTCUT_QNORM}};
const Law law_lognormal = {2, EXACT(lognormal), LOCATION_AND_SCALE, draw_lognormal,
                           .shortcuts = {SHORTCUT_DLNORM}};
const Law law_exponential = {
    1, EXACT(exponential), {&domain_not_negative}, draw_exponential, .shortcuts = {SHORTCUT_DEXP}};
const Law law_weibull = {2, EXACT(weibull), {&domain_positive, &domain_not_negative}, draw_weibull};
const Law law_logistic = {2, EXACT(logistic), LOCATION_AND_SCALE, draw_logistic,
                          .shortcuts = {[LAW_PROBABILITY] = SHORTCUT_PLOGIS}};
const Law law_cauchy = {2, EXACT(cauchy), LOCATION_AND_SCALE, draw_cauchy, .shortcuts = {SHORTCUT_DCAUCHY}};
const Law law_gamma = {2,
                       EXACT(gamma),
                       {&domain_not_negative, &domain_not_negative},
                       draw_gamma,
                       .shortcuts = {SHORTCUT_DGAMMA}};
const Law law_beta = {
    2, EXACT(beta), {&domain_positive, &domain_positive}, draw_beta, .shortcuts = {SHORTCUT_DBETA}};
const Law law_chi_square = {1, EXACT(chi_square), {&domain_not_negative}, draw_chi_square};
const Law law_t = {1,
                   EXACT(student),
                   {&domain_positive_or_infinite},
                   draw_t,
                   .shortcuts = {SHORTCUT_DT, SHORTCUT_PT, SHORTCUT_QT}};
const Law law_f = {2, EXACT(fisher), {&domain_positive_or_infinite, &domain_positive_or_infinite}, draw_f};
const Law law_noncentral_beta = {3,
                                 EXACT(noncentral_beta),
                                 {&domain_positive, &domain_positive, &domain_not_negative},
                                 draw_noncentral_beta};
const Law law_noncentral_chi_square = {2,
                                       EXACT(noncentral_chi_square),
                                       {&domain_not_negative, &domain_not_negative},
                                       draw_noncentral_chi_square};
const Law law_noncentral_t = {
    2, EXACT(noncentral_t), {&domain_positive_or_infinite, &domain_finite}, draw_noncentral_t};
const Law law_noncentral_f = {
    3,
    EXACT(noncentral_f),
    {&domain_positive_or_infinite, &domain_positive_or_infinite, &domain_not_negative},
    draw_noncentral_f};
const Law law_studentized_range = {3, {NULL, studentized_range_probability, studentized_range_quantile}};

const Law law_binomial = {
    2, EXACT(binomial), {&domain_count, &domain_probability}, draw_binomial, .shortcuts = {SHORTCUT_DBINOM}};
const Law law_poisson = {
    1, EXACT(poisson), {&domain_not_negative}, draw_poisson, .shortcuts = {SHORTCUT_DPOIS}};
const Law law_geometric = {1, EXACT(geometric), {&domain_positive_probability}, draw_geometric};
const Law law_negative_binomial = {
    2, EXACT(negative_binomial), {&domain_positive, &domain_positive_probability}, draw_negative_binomial};
const Law law_negative_binomial_by_mean = {2,
                                           EXACT(negative_binomial_by_mean),
                                           {&domain_positive_or_infinite, &domain_not_negative},
                                           draw_negative_binomial_by_mean};
const Law law_hypergeometric = {3,
                                EXACT(hypergeometric),
                                {&domain_count, &domain_count, &domain_count},
                                .draw_one = draw_hypergeometric,
                                .check_draw = check_hypergeometric};

/* ---- Wilcoxon's statistics. Rmath keeps their tables in static memory, and exits if it cannot. ---- */

static pthread_mutex_t rank_tables = PTHREAD_MUTEX_INITIALIZER;

#define LOCKED(name, check)                                                                                  \
    static double locked_##name(double x, const double *p, TailScale scale) {                                \
        if (check(p)) return NAN;                                                                            \
        pthread_mutex_lock(&rank_tables);                                                                    \
        double result = name(x, p, scale);                                                                   \
        pthread_mutex_unlock(&rank_tables);                                                                  \
        return result;                                                                                       \
    }

static Status check_signed_rank(const double *p) {
    return p[0] > 1000 ? "the exact distribution is limited to n <= 1000" : NULL;
}

static Status check_rank_sum(const double *p) {
    return round(p[0]) * round(p[1]) > 10000 ? "the exact distribution is limited to m * n <= 10000" : NULL;
}

DISCRETE(signed_rank, dsignrank, psignrank, qsignrank, p[0])
DISCRETE(rank_sum, dwilcox, pwilcox, qwilcox, p[0], p[1])
LOCKED(signed_rank_density, check_signed_rank)
LOCKED(signed_rank_probability, check_signed_rank)
LOCKED(signed_rank_quantile, check_signed_rank)
LOCKED(rank_sum_density, check_rank_sum)
LOCKED(rank_sum_probability, check_rank_sum)
LOCKED(rank_sum_quantile, check_rank_sum)

static double draw_signed_rank(Stream stream, const double *p) {
    return stream_signed_rank(stream, (size_t)p[0]);
}

static double draw_rank_sum(Stream stream, const double *p) {
    return stream_rank_sum(stream, (size_t)p[0], (size_t)p[1]);
}

static const LawDomain sample_size = {0, 1e6, true, "a whole number from 0 to a million"};

const Law law_signed_rank = {1,
                             EXACT(locked_signed_rank),
                             {&sample_size},
                             .draw_one = draw_signed_rank,
                             .check_exact = check_signed_rank};
const Law law_rank_sum = {2,
                          EXACT(locked_rank_sum),
                          {&sample_size, &sample_size},
                          .draw_one = draw_rank_sum,
                          .check_exact = check_rank_sum};
