/* The C library against the language, whose functions the other suites hold to R and to closed forms. */
#include "estimators/public/task.h"
#include "estimators/random/stream.h"
#include "tests/unit/language.h"

#include <glib.h>
#include <math.h>

enum { N = 24, STEPS = 200 };
#define DATA "x <- rnorm(24); y <- rnorm(24); "

static Buffon *buffon;
/* The intercept's column, and the x and y of DATA. */
static double table[3 * N], *const x = table + N, *const y = table + 2 * N;

static void succeeds(BuffonStatus status) {
    CHECK(!status, "%s", status);
}

static void fails(BuffonStatus status, const char *part) {
    CHECK(status && strstr(status, part), "'%s' lacks '%s'", status ? status : "success", part);
}

/* Goes to where language_numbers is after DATA. */
static void restart(void) {
    if (!buffon) buffon = buffon_new(0);
    streams_seed(&buffon->streams, (StreamKey){{2025, 515}}, 0, 1);
    for (size_t i = 0; i < N; i++) table[i] = 1;
    succeeds(buffon_draw(buffon, "normal", (double[]){0, 1}, 2, N, x));
    succeeds(buffon_draw(buffon, "normal", (double[]){0, 1}, 2, N, y));
}

/* The code, run after DATA, gives these numbers. Restarts for the next comparison. */
static void agrees(const char *code, const double *numbers, size_t count) {
    g_autofree char *text = g_strconcat(DATA, code, NULL);
    g_autofree double *expected = language_numbers(text, 1, count);
    for (size_t i = 0; i < count; i++) CHECK(CHECK_NEAR(numbers[i], expected[i], 1e-9), "%s", code);
    restart();
}

static void estimate_agrees(const char *code, BuffonEstimate e) {
    agrees(code, (double[]){e.estimate, e.se, e.df, e.lower, e.upper, e.p_value}, 6);
}

static double normal_log_density(const double *point, size_t n, void *context) {
    (void)n, (void)context;
    return -(point[0] * point[0] + 4 * point[1] * point[1]) / 2;
}
static const BuffonCallback normal = {normal_log_density};
#define NORMAL "function(p) -(p[1] * p[1] + 4 * p[2] * p[2]) / 2"

/* The upper quartile of the second column, or the second half. It calls the library from within. */
static double second_quartile(const double *values, size_t n, void *halves) {
    double quartile = NAN;
    if (halves) n /= 2;
    succeeds(buffon_quantile(buffon, values + n, n, 0.75, &quartile));
    return quartile;
}

TEST(public, distributions_take_their_parameters_as_listed) {
    static const struct {
        const char *name, *code;
        size_t count;
        double parameters[4];
    } cases[] = {{"uniform", "runif(5, 2, 3)", 2, {2, 3}},
                 {"lognormal", "rlnorm(5, 2, 3)", 2, {2, 3}},
                 {"exponential", "rexp(5, 1 / 2)", 1, {2}},
                 {"gamma", "rgamma(5, 2, scale = 3)", 2, {2, 3}},
                 {"inverse_gamma", "1 / rgamma(5, 2, rate = 3)", 2, {2, 3}},
                 {"weibull", "rweibull(5, 2, 3)", 2, {2, 3}},
                 {"beta", "rbeta(5, 2, 3)", 2, {2, 3}},
                 {"chi_square", "rchisq(5, 2)", 1, {2}},
                 {"t", "rt(5, 2)", 1, {2}},
                 {"f", "rf(5, 2, 3)", 2, {2, 3}},
                 {"cauchy", "rcauchy(5, 2, 3)", 2, {2, 3}},
                 {"logistic", "rlogis(5, 2, 3)", 2, {2, 3}},
                 {"laplace", "rlaplace(5, 2, 3)", 2, {2, 3}},
                 {"slash", "rslash(5, 2, 3)", 2, {2, 3}},
                 {"binomial", "rbinom(5, 9, 0.3)", 2, {9, 0.3}},
                 {"poisson", "rpois(5, 2)", 1, {2}},
                 {"geometric", "rgeom(5, 0.3)", 1, {0.3}},
                 {"negative_binomial", "rnbinom(5, 2, 0.3)", 2, {2, 0.3}},
                 {"hypergeometric", "rhyper(5, 9, 20, 12)", 3, {9, 20, 12}},
                 {"truncated_normal", "rtruncnorm(5, 0, 4, 2, 3)", 4, {0, 4, 2, 3}}};
    restart();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        double draws[5];
        succeeds(buffon_draw(buffon, cases[i].name, cases[i].parameters, cases[i].count, 5, draws));
        agrees(cases[i].code, draws, 5);
    }
}

TEST(public, a_replicate_has_its_own_stream) {
    double draws[3];
    Buffon *own = buffon_new(7);
    for (size_t i = 0; i < 3; i++) {
        if (i) buffon_set_replicate(own, 3 - i);
        succeeds(buffon_draw(own, NULL, (double[]){0, 1}, 2, 1, draws + i));
    }
    CU_ASSERT(draws[0] != draws[1] && draws[0] == draws[2]);
    buffon_free(own);
}

TEST(public, inference) {
    BuffonEstimate fit[2];
    restart();
    succeeds(buffon_t_test(buffon, x, N, NULL, 0, 0.5, NULL, NULL, 0.9, fit));
    estimate_agrees(
        "r <- t.test(x, mu = 0.5, conf.level = 0.9); c(mean(x), r$stderr, 23, r$conf.int, r$p.value)", *fit);
    succeeds(buffon_t_test(buffon, x, N, y, 9, 0, "pooled", "less", 0.95, fit));
    agrees("r <- t.test(x, y[1:9], 'less', var.equal = TRUE); c(mean(x) - mean(y[1:9]), r$conf.int[2], "
           "r$p.value)",
           (double[]){fit->estimate, fit->upper, fit->p_value}, 3);
    succeeds(buffon_lm(buffon, table, y, N, 2, 0.9, fit));
    estimate_agrees(
        "f <- lm(y ~ x); s <- coef(summary(f))[2, ]; c(s[1:2], 22, confint(f, level = 0.9)[2, ], s[4])",
        fit[1]);
    for (size_t i = 0; i < 2; i++) {
        for (size_t j = 0; j < N; j++) y[j] = y[j] > 0;
        const char *family = i ? "poisson" : "binomial";
        succeeds(buffon_glm(buffon, table, y, N, 2, family, 0.9, fit));
        g_autofree char *code = g_strdup_printf("y <- 1 * (y > 0); s <- coef(summary(glm(y ~ x, %s)))[2, ]; "
                                                "c(s[1:2], NA, s[1] + s[2] * qnorm(c(0.05, 0.95)), s[4])",
                                                family);
        estimate_agrees(code, fit[1]);
    }
}

TEST(public, resampling) {
    BuffonEstimate fit;
    restart();
    succeeds(buffon_bootstrap(buffon, x, N, 2, (BuffonCallback){second_quartile}, 199, "bca", 0.8, &fit));
    estimate_agrees(
        "r <- bootstrap_ci(bootstrap(cbind(x, y), function(m) quantile(m[, 2], 0.75), 199), 'bca', 0.8); "
        "c(r$estimate, r$se, NA, r$lower, r$upper, NA)",
        fit);
    succeeds(buffon_permutation_test(buffon, x, N, y, N, (BuffonCallback){second_quartile, &fit}, 99,
                                     "greater", &fit));
    estimate_agrees("r <- permutation_test(x, y, function(a, b) quantile(b, 0.75), 99, 'greater'); "
                    "c(r$statistic, NA, NA, NA, NA, r$p.value)",
                    fit);
}

TEST(public, surveys) {
    const size_t sizes[] = {10, 14}, sampled[] = {3, 4};
    size_t index[7];
    double sample[7];
    BuffonEstimate fit;
    restart();
    succeeds(buffon_stratified_sample(buffon, sizes, sampled, 2, index));
    for (size_t i = 0; i < 7; i++) sample[i] = y[index[i]];
    succeeds(buffon_survey_total(buffon, sample, sizes, sampled, 2, &fit));
    estimate_agrees("d <- stratified_sample(rep(1:2, c(10, 14)), 3:4); r <- survey_total(y[d$index], d); "
                    "c(r$estimate, r$se, r$df, NA, NA, NA)",
                    fit);
    succeeds(buffon_survey_total(buffon, sample, (size_t[]){1, 1}, (size_t[]){1, 1}, 2, &fit));
    CHECK(fit.se == 0 && isinf(fit.df), "a census has se %g and df %g", fit.se, fit.df);
}

TEST(public, integration) {
    BuffonEstimate fit;
    double price;
    restart();
    succeeds(buffon_monte_carlo_integrate(buffon, normal, (double[]){0, 1}, (double[]){2, 4}, 2, 640, "sobol",
                                          &fit));
    agrees("r <- monte_carlo_integrate(function(p) -(p[, 1]^2 + 4 * p[, 2]^2) / 2, c(0, 1), c(2, 4), 640, "
           "'sobol'); "
           "c(r$estimate, r$se)",
           (double[]){fit.estimate, fit.se}, 2);
    succeeds(buffon_control_variates(buffon, y, x, (double[]){0.5}, N, 1, &fit));
    estimate_agrees("r <- control_variates(y, x, 0.5); c(r$estimate, r$se, r$df, NA, NA, NA)", fit);
    succeeds(buffon_importance_sampling(buffon, x, y, table, N, "normalised", &fit));
    agrees("sum(x * exp(y)) / sum(exp(y))", &fit.estimate, 1);
    succeeds(buffon_importance_sampling(buffon, x, y, table, N, "plain", &fit));
    estimate_agrees("v <- x * exp(y - 1); c(mean(v), sd(v) / sqrt(24), NA, NA, NA, NA)", fit);
    succeeds(buffon_black_scholes(buffon, 100, 90, 0.05, 0.2, 2, "put", &price));
    agrees("black_scholes(100, 90, 0.05, 0.2, 2, 'put')", &price, 1);
}

TEST(public, samplers_and_diagnostics) {
    static const char *const samplers[][2] = {{"metropolis", "scale = c(2, 1)"},
                                              {"adaptive_metropolis", "scale = c(2, 1)"},
                                              {"slice_sampler", "width = c(2, 1)"},
                                              {"nuts", "mass = c(1 / 4, 1)"}};
    static const char *const diagnostics[] = {"ess", "ess_bulk", "ess_tail", "mcse", "rhat", "esjd"};
    double draws[2 * STEPS + 1], values[6];
    restart();
    for (size_t i = 0; i < G_N_ELEMENTS(samplers); i++) {
        succeeds(buffon_mcmc(buffon, samplers[i][0], normal, (double[]){1, 0}, (double[]){2, 1}, 2,
                             STEPS + 50, 50, draws, draws + 2 * STEPS));
        g_autofree char *code =
            g_strdup_printf("r <- %s(" NORMAL ", c(1, 0), 250, burn_in = 50, %s); c(r$draws, r$acceptance)",
                            samplers[i][0], samplers[i][1]);
        agrees(code, draws, G_N_ELEMENTS(draws));
    }
    for (size_t i = 0; i < 6; i++) succeeds(buffon_diagnostic(buffon, diagnostics[i], x, N, 2, values + i));
    agrees("d <- list(x, y); c(ess(d), ess(d, 'bulk'), ess(d, 'tail'), mcse(d), rhat(d), esjd(d))", values,
           6);
}

static double log_of_first(const double *values, size_t n, void *context) {
    (void)n, (void)context;
    return log(values[0]);
}

TEST(public, bad_arguments_are_named) {
    BuffonEstimate fit[2];
    double out[N];
    restart();
    fails(buffon_draw(buffon, "gauss", x, 2, 1, out), "no distribution 'gauss'");
    fails(buffon_draw(buffon, "normal", x, 1, 1, out), "parameters must be 2");
    fails(buffon_draw(buffon, "normal", (double[]){0, -1}, 2, 1, out), "parameter 2 must be");
    fails(buffon_draw(buffon, "uniform", (double[]){2, 1}, 2, 1, out), "must not exceed");
    fails(buffon_draw(buffon, "t", table, 1, (size_t)-1, out), "n must be from 0");
    fails(buffon_quantile(buffon, (double[]){1, NAN}, 2, 0.5, out), "not finite");
    fails(buffon_t_test(buffon, table, N, NULL, 0, 0, NULL, NULL, 0.95, fit), "constant");
    fails(buffon_t_test(buffon, x, N, NULL, 0, 0, NULL, "both", 0.95, fit), "no alternative 'both'");
    fails(buffon_lm(buffon, table, y, N, 2, 95, fit), "level");
    fails(buffon_lm(buffon, table, y, N / 2, 2, 0.95, fit), "singular");
    for (size_t i = 0; i < N; i++) out[i] = x[i] > 0;
    fails(buffon_glm(buffon, table, out, N, 2, "binomial", 0.95, fit), "separated");
    fails(buffon_bootstrap(buffon, (double[]){1, 2, 0}, 3, 1, (BuffonCallback){log_of_first}, 99, NULL, 0.9,
                           fit),
          "some resamples");
    fails(buffon_stratified_sample(buffon, (size_t[]){2}, (size_t[]){3}, 1, (size_t[3]){0}),
          "stratum's size");
    fails(buffon_mcmc(buffon, "nuts", normal, x, (double[]){1, -1}, 2, 5, 0, out, NULL), "scale");
    fails(buffon_mcmc(buffon, NULL, normal, x, NULL, 2, 5, 5, out, NULL), "iterations");
}
