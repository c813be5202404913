#include "estimators/random/laws.h"
#include "estimators/sorting/order.h"
#include "tests/unit/test.h"

#include <Rmath.h>
#include <math.h>
#include <string.h>

#ifndef FIT_ROWS
#define FIT_ROWS 1500
#endif
enum { DRAWS = FIT_ROWS * LANES_MAX, CHECKPOINTS = 100, FEW_ROWS = 12 };

typedef struct {
    const char *name;
    const Law *law;
    double parameters[LAW_PARAMETERS_MAX];
} Case;

// clang-format off
#define CASE(law, ...) {#law "(" #__VA_ARGS__ ")", &law_##law, {__VA_ARGS__}}

static const Case cases[] = {
    CASE(uniform, 0, 1), CASE(uniform, -1e300, 1e299), CASE(normal, 0, 1), CASE(normal, 1e6, 1e-3),
    CASE(lognormal, 0, 1), CASE(lognormal, -5, 50), CASE(exponential, 1), CASE(exponential, 1e-200),
    CASE(weibull, 1.5, 2), CASE(weibull, 0.02, 1), CASE(weibull, 500, 1), CASE(logistic, 1, 2),
    CASE(cauchy, -1, 3), CASE(laplace, 1, 2), CASE(slash, 1, 2),
    CASE(gamma, 0.001, 1), CASE(gamma, 0.25, 2), CASE(gamma, 0.999, 1), CASE(gamma, 1, 1), CASE(gamma, 7.5, 0.1),
    CASE(gamma, 1e14, 1), CASE(inverse_gamma, 0.1, 2), CASE(inverse_gamma, 3, 0.5),
    CASE(beta, 0.002, 0.003), CASE(beta, 0.5, 0.5), CASE(beta, 2, 5), CASE(beta, 0.1, 1e8), CASE(beta, 1e9, 2e9),
    CASE(chi_square, 0.05), CASE(chi_square, 1), CASE(chi_square, 1e7),
    CASE(t, 0.01), CASE(t, 1), CASE(t, 4.5), CASE(t, 1e12), CASE(t, INFINITY),
    CASE(f, 0.1, 0.1), CASE(f, 3, 10), CASE(f, 4, INFINITY), CASE(f, INFINITY, 6),
    CASE(noncentral_beta, 0.5, 3, 4), CASE(noncentral_beta, 2, 30, 200), CASE(noncentral_chi_square, 0.2, 1),
    CASE(noncentral_chi_square, 3, 500), CASE(noncentral_t, 3, -2), CASE(noncentral_t, 40, 12),
    CASE(noncentral_f, 2, 9, 5), CASE(noncentral_f, 5, 100, 120),
    CASE(truncated_normal, -1, 1, 0, 1), CASE(truncated_normal, -0.1, 5, 0, 1), CASE(truncated_normal, 0, INFINITY, -1, 2),
    CASE(truncated_normal, 0.1, 0.6, 0, 1), CASE(truncated_normal, -INFINITY, -50, 0, 1), CASE(truncated_normal, 8, 8.001, 0, 1),
    CASE(binomial, 1, 0.3), CASE(binomial, 1, 0.9), CASE(binomial, 5, 0), CASE(binomial, 5, 1), CASE(binomial, 0, 0.5),
    CASE(binomial, 10, 0.8), CASE(binomial, 49, 0.5), CASE(binomial, 50, 0.5), CASE(binomial, 300, 0.9),
    CASE(binomial, 1e12, 1e-12), CASE(binomial, 1e12, 0.4),
    CASE(poisson, 0), CASE(poisson, 0.02), CASE(poisson, 3), CASE(poisson, 24.99), CASE(poisson, 25), CASE(poisson, 1e13),
    CASE(geometric, 1), CASE(geometric, 0.3), CASE(geometric, 1e-12),
    CASE(negative_binomial, 0.05, 0.01), CASE(negative_binomial, 4, 0.6), CASE(negative_binomial, 3, 1),
    CASE(negative_binomial_by_mean, 2, 40), CASE(negative_binomial_by_mean, INFINITY, 3),
    CASE(hypergeometric, 10, 7, 8), CASE(hypergeometric, 1, 1, 1), CASE(hypergeometric, 2, 1000, 900),
    CASE(hypergeometric, 500, 3, 20), CASE(hypergeometric, 1e7, 3e7, 1e6), CASE(hypergeometric, 5, 0, 3),
    CASE(signed_rank, 1), CASE(signed_rank, 30), CASE(rank_sum, 1, 9), CASE(rank_sum, 12, 7),
};
// clang-format on

enum { CASES = sizeof cases / sizeof *cases };

static const char *const path_names[] = {"portable", "avx2", "avx512"};

static Lanes seeded_lanes(Streams *streams, const Kernels *kernels, uint64_t seed) {
    streams_seed(streams, (StreamKey){{seed, 0}}, 0, LANES_MAX);
    return (Lanes){LANES_MAX, lanes_below(LANES_MAX), streams, kernels};
}

static void draw_case(const Case *c, const Lanes *lanes, size_t rows, double *result, double *work) {
    LawDraws draws = {lanes, rows, .result = result, .work = work};
    for (size_t k = 0; k < LAW_PARAMETERS_MAX; k++) draws.parameters[k] = (KernelInput){c->parameters + k, 0};
    law_draw(c->law, &draws);
}

/* Where doubles run out, draws pile up on a value that the exact distribution does not. */
static bool is_resolved(const Case *c, double x) {
    if (c->law == &law_beta) return x > 1e-300 && x < 1 - 1e-9;
    return c->law == &law_gamma ? x > 1e-300 : fabs(x) < 1e300;
}

/* The Dvoretzky-Kiefer-Wolfowitz inequality with Massart's constant bounds the gap between the empirical and
 * the true distribution function. The chance that any case breaks this bound by luck is below 0.1%. */
TEST(laws, every_generator_fits_its_distribution_function) {
    static double x[DRAWS], work[DRAWS];
    const double bound = sqrt(log(2 * CASES / 0.001) / (2.0 * DRAWS));
    for (const Case *c = cases; c < cases + CASES; c++) {
        Streams streams;
        Lanes lanes = seeded_lanes(&streams, kernels_select(NULL), (uint64_t)(c - cases));
        draw_case(c, &lanes, FIT_ROWS, x, work);
        size_t missing = 0, checked = 0;
        for (size_t i = 0; i < DRAWS; i++) missing += isnan(x[i]) != 0;
        order_sort(x, DRAWS);
        double gap = 0;
        for (size_t i = 0, end = 0; i < DRAWS; i += DRAWS / CHECKPOINTS) {
            while (end < DRAWS && x[end] <= x[i]) end++;
            if (!is_resolved(c, x[i])) continue;
            double p = c->law->exact[LAW_PROBABILITY](x[i], c->parameters, (TailScale){0});
            gap = fmax(gap, fabs(p - (double)end / DRAWS));
            missing += isnan(p) != 0;
            checked++;
        }
        CHECK(!missing && checked >= 30 && gap <= bound, "%s: gap %g at %zu points, %zu NaN", c->name, gap,
              checked, missing);
    }
}

/* Each lane takes the parameters of another case of the same law, so that lanes take different branches. */
static void mix_parameters(const Case *first, double parameters[][FEW_ROWS * LANES_MAX]) {
    size_t count = 1;
    while (first + count < cases + CASES && first[count].law == first->law) count++;
    for (size_t k = 0; k < LAW_PARAMETERS_MAX; k++)
        for (size_t i = 0; i < FEW_ROWS * LANES_MAX; i++)
            parameters[k][i] = first[(i + i / 7) % count].parameters[k];
}

static void check_lane_alone(const Case *c, const LawDraws *wide, Streams *streams, size_t lane) {
    double column[LAW_PARAMETERS_MAX][FEW_ROWS], x[FEW_ROWS], work[FEW_ROWS];
    Lanes alone = {1, lane_bit(lane), streams, kernels_select("portable")};
    LawDraws narrow = {&alone, FEW_ROWS, .result = x, .work = work};
    for (size_t k = 0; k < LAW_PARAMETERS_MAX; k++) {
        for (size_t i = 0; i < FEW_ROWS; i++)
            column[k][i] = wide->parameters[k].numbers[i * LANES_MAX + lane];
        narrow.parameters[k] = (KernelInput){column[k], 1};
    }
    law_draw(c->law, &narrow);
    for (size_t i = 0; i < FEW_ROWS; i++)
        CHECK(memcmp(x + i, wide->result + i * LANES_MAX + lane, sizeof *x) == 0, "%s on %s", c->name,
              wide->lanes->kernels->name);
}

TEST(laws, draws_depend_on_neither_width_nor_path) {
    static double parameters[LAW_PARAMETERS_MAX][FEW_ROWS * LANES_MAX], x[FEW_ROWS * LANES_MAX],
        work[FEW_ROWS * LANES_MAX];
    for (const Case *c = cases; c < cases + CASES; c++) {
        if (c > cases && c[-1].law == c->law) continue;
        mix_parameters(c, parameters);
        for (size_t p = 0; p < 3; p++) {
            if (!kernels_select(path_names[p])) continue;
            Streams together, apart;
            Lanes lanes = seeded_lanes(&together, kernels_select(path_names[p]), 1);
            lanes.active = 0xFF00F7FFFFFF3FFD;
            apart = together;
            LawDraws draws = {&lanes, FEW_ROWS, .result = x, .work = work};
            for (size_t k = 0; k < LAW_PARAMETERS_MAX; k++)
                draws.parameters[k] = (KernelInput){parameters[k], 1};
            law_draw(c->law, &draws);
            FOR_EACH_LANE (lane, lanes.active) check_lane_alone(c, &draws, &apart, lane);
            CHECK(memcmp(&together, &apart, sizeof apart) == 0, "the streams after %s", c->name);
        }
    }
}

static double evaluate_one(const Law *law, LawFunction function, const Kernels *kernels,
                           const double *numbers, TailScale scale) {
    double result;
    law_evaluate(law, function, &(Lanes){1, 1, NULL, kernels},
                 (KernelInput[]){{numbers, 0}, {numbers + 1, 0}, {numbers + 2, 0}}, 1, scale, &result);
    return result;
}

static const double awkward[] = {-INFINITY, -1e120, -37.5,  -7.9,  -2.5, -1,   -1e-9,    0,
                                 1e-310,    1e-40,  1e-7,   0.003, 0.1,  0.45, 0.5,      0.77,
                                 0.999999,  1,      2,      2.4,   3,    5.5,  17,       60,
                                 199,       200,    1234.5, 1e6,   1e9,  1e80, INFINITY, NAN};
enum { AWKWARD = sizeof awkward / sizeof *awkward };

/* Over all awkward arguments at once, for one pair of parameters. */
static void check_shortcut(const Case *c, LawFunction function, TailScale scale, double a, double b) {
    double together[3][AWKWARD];
    for (size_t p = 0; p < 3; p++) {
        const Kernels *kernels = kernels_select(kernels_select(path_names[p]) ? path_names[p] : NULL);
        kernels->shortcut[c->law->shortcuts[function]](
            together[p], (KernelInput[]){{awkward, 1}, {&a, 0}, {&b, 0}}, scale, AWKWARD);
        CHECK(memcmp(together[p], together[0], sizeof *together) == 0, "%s on %s", c->name, kernels->name);
    }
    for (size_t i = 0; i < AWKWARD; i++) {
        if (isnan(together[0][i])) continue;
        double ours =
            evaluate_one(c->law, function, kernels_select(NULL), (double[]){awkward[i], a, b}, scale);
        double exact = c->law->exact[function](awkward[i], (double[]){a, b}, scale);
        bool absolute = scale.log && function == LAW_DENSITY;
        double size = fabs(exact) + (absolute                                       ? 1
                                     : function == LAW_QUANTILE && c->law != &law_t ? fabs(a)
                                                                                    : 0);
        CHECK(ours == together[0][i] && (ours == exact || fabs(ours - exact) <= 1e-12 * size + 1e-307),
              "function %d of %s at %g, %g, %g (upper %d, log %d): %.17g, not %.17g", function, c->name,
              awkward[i], a, b, scale.upper, scale.log, ours, exact);
    }
}

TEST(laws, shortcuts_agree_with_rmath_wherever_they_apply) {
    for (const Case *c = cases; c < cases + CASES; c++)
        for (LawFunction function = 0; function < LAW_FUNCTIONS; function++) {
            if (!c->law->shortcuts[function] || (c > cases && c[-1].law == c->law)) continue;
            for (int form = 0; form < (function == LAW_DENSITY ? 2 : 4); form++)
                for (size_t i = 0; i < AWKWARD * (c->law->parameter_count == 2 ? AWKWARD : 1); i++)
                    check_shortcut(c, function, (TailScale){form >> 1, form & 1}, awkward[i % AWKWARD],
                                   awkward[c->law->parameter_count == 2 ? i / AWKWARD : i]);
        }
}

TEST(laws, the_t_shortcuts_cover_what_tests_need_and_keep_far_tails) {
    const Kernels *kernels = kernels_select(NULL);
    for (int i = 0; i < 60; i++)
        for (int j = 0; j < 400; j++) {
            double nu = pow(1.3, i) + 1, t = j * j * 2e-4, tail = 0.48 * exp(-j * 0.06), p, q;
            kernels->shortcut[SHORTCUT_PT](&p, (KernelInput[]){{&t, 0}, {&nu, 0}, {&nu, 0}},
                                           (TailScale){.upper = true}, 1);
            kernels->shortcut[SHORTCUT_QT](&q, (KernelInput[]){{&tail, 0}, {&nu, 0}, {&nu, 0}},
                                           (TailScale){.upper = true}, 1);
            CHECK(fabs(p / pt(t, nu, false, false) - 1) < 5e-13, "pt(%g, %g) is %.17g", t, nu, p);
            CHECK(fabs(pt(q, nu, false, false) / tail - 1) < 5e-13, "qt(%g, %g) is %.17g", tail, nu, q);
        }
}

/* Rmath has none of these, so each function is checked against the others; the fit above ties them to the
 * generator. */
TEST(laws, further_quantiles_and_densities_match_their_distribution_functions) {
    for (const Case *c = cases; c < cases + CASES; c++) {
        const Law *law = c->law;
        if (law != &law_laplace && law != &law_slash && law != &law_inverse_gamma &&
            law != &law_truncated_normal)
            continue;
        const double probabilities[] = {1e-3, 0.2, 0.5, 0.7, 0.99};
        for (size_t i = 0; i < 20; i++) {
            TailScale scale = {i & 1, i & 2}, plain = {0};
            double p = scale.log ? log(probabilities[i / 4]) : probabilities[i / 4];
            double x = law->exact[LAW_QUANTILE](p, c->parameters, scale);
            CHECK_NEAR(law->exact[LAW_PROBABILITY](x, c->parameters, scale), p, 1e-7);
            double density = law->exact[LAW_DENSITY](x, c->parameters, plain), step = 1e-7 / density;
            double rise = law->exact[LAW_PROBABILITY](x + step, c->parameters, plain) -
                          law->exact[LAW_PROBABILITY](x - step, c->parameters, plain);
            CHECK_NEAR(rise / 2e-7, 1, 1e-3);
        }
    }
}
