#include "harness/library/random/family.h"

static const Family uniform = {2, {{&law_uniform, {1, 2}}}};
static const Family normal = {2, {{&law_normal, {1, 2}}}};
static const Family lognormal = {2, {{&law_lognormal, {1, 2}}}};
static const Family exponential = {1, {{&law_exponential, {1}, .by_rate = true}}};
static const Family weibull = {2, {{&law_weibull, {1, 2}}}};
static const Family logistic = {2, {{&law_logistic, {1, 2}}}};
static const Family cauchy = {2, {{&law_cauchy, {1, 2}}}};
static const Family laplace = {2, {{&law_laplace, {1, 2}}}};
static const Family slash = {2, {{&law_slash, {1, 2}}}};
static const Family truncated_normal = {4, {{&law_truncated_normal, {1, 2, 3, 4}}}};
static const Family gamma = {3, {{&law_gamma, {1, 2}, .by_rate = true}, {&law_gamma, {1, 3}}}};
static const Family inverse_gamma = {2, {{&law_inverse_gamma, {1, 2}}}};
static const Family beta = {3, {{&law_beta, {1, 2}}, {&law_noncentral_beta, {1, 2, 3}}}};
static const Family chi_square = {2, {{&law_chi_square, {1}}, {&law_noncentral_chi_square, {1, 2}}}};
static const Family student = {2, {{&law_t, {1}}, {&law_noncentral_t, {1, 2}}}};
static const Family fisher = {3, {{&law_f, {1, 2}}, {&law_noncentral_f, {1, 2, 3}}}};
static const Family binomial = {2, {{&law_binomial, {1, 2}}}};
static const Family poisson = {1, {{&law_poisson, {1}}}};
static const Family geometric = {1, {{&law_geometric, {1}}}};
static const Family negative_binomial = {
    3, {{&law_negative_binomial, {1, 2}}, {&law_negative_binomial_by_mean, {1, 3}}}};
static const Family hypergeometric = {3, {{&law_hypergeometric, {1, 2, 3}}}};
static const Family signed_rank = {1, {{&law_signed_rank, {1}}}};
static const Family rank_sum = {2, {{&law_rank_sum, {1, 2}}}};
static const Family studentized_range = {3, {{&law_studentized_range, {3, 1, 2}}}};

/* The parameters of a family with this many, which may all vary between lanes. */
#define VARYING(count) (ARG((count) + 1) - ARG(1))

// clang-format off
#define TAIL_ROWS(name, family, count, parameters, what, values)                                             \
    {"p" name, "q, " parameters ", lower.tail = TRUE, log.p = FALSE", family_probability,                    \
     .detail = &(family), .wide = ARG(0) | VARYING(count),                                                   \
     .help = "The distribution function of " what ".", .example = "p" name "(1, " values ")"},               \
    {"q" name, "p, " parameters ", lower.tail = TRUE, log.p = FALSE", family_quantile,                       \
     .detail = &(family), .wide = ARG(0) | VARYING(count),                                                   \
     .help = "Quantiles of " what ".", .example = "q" name "(0.9, " values ")"}

/* The four rows of a family. `n` names the number of draws, and `values` are parameters for the examples. */
#define ROWS(name, family, count, n, parameters, what, values)                                               \
    {"d" name, "x, " parameters ", log = FALSE", family_density,                                             \
     .detail = &(family), .wide = ARG(0) | VARYING(count),                                                   \
     .help = "The density of " what ".", .example = "d" name "(1, " values ")"},                             \
    TAIL_ROWS(name, family, count, parameters, what, values),                                                \
    {"r" name, n ", " parameters, family_draw,                                                               \
     .detail = &(family), .varies = true, .wide = VARYING(count),                                            \
     .help = "Random draws from " what ".", .example = "r" name "(3, " values ")"}
// clang-format on

static const Builtin builtins[] = {
    ROWS("unif", uniform, 2, "n", "min = 0, max = 1", "the uniform distribution", "0, 2"),
    ROWS("norm", normal, 2, "n", "mean = 0, sd = 1", "the normal distribution", "mean = 2, sd = 3"),
    ROWS("lnorm", lognormal, 2, "n", "meanlog = 0, sdlog = 1", "the lognormal distribution", "0, 0.5"),
    ROWS("exp", exponential, 1, "n", "rate = 1", "the exponential distribution with mean 1 / rate",
         "rate = 2"),
    ROWS("weibull", weibull, 2, "n", "shape, scale = 1", "the Weibull distribution", "shape = 1.5"),
    ROWS("logis", logistic, 2, "n", "location = 0, scale = 1", "the logistic distribution", "scale = 2"),
    ROWS("cauchy", cauchy, 2, "n", "location = 0, scale = 1", "the Cauchy distribution", "scale = 2"),
    ROWS("laplace", laplace, 2, "n", "location = 0, scale = 1",
         "the Laplace (double exponential) distribution, whose variance is 2 * scale^2", "scale = 2"),
    ROWS("slash", slash, 2, "n", "location = 0, scale = 1",
         "the slash distribution: location + scale * Z / U for standard normal Z and uniform U", "scale = 2"),
    ROWS("truncnorm", truncated_normal, 4, "n", "a = -Inf, b = Inf, mean = 0, sd = 1",
         "a normal distribution truncated to the interval from a to b", "a = 0, mean = -1"),
    ROWS("gamma", gamma, 3, "n", "shape, rate = 1, scale = 1 / rate", "the gamma distribution",
         "shape = 2, rate = 3"),
    ROWS("invgamma", inverse_gamma, 2, "n", "shape, rate = 1",
         "the inverse gamma distribution: 1 / X for X gamma with this shape and rate", "3, 2"),
    ROWS("beta", beta, 3, "n", "shape1, shape2, ncp = NULL", "the beta distribution, noncentral with ncp",
         "2, 1"),
    ROWS("chisq", chi_square, 2, "n", "df, ncp = NULL", "the chi-squared distribution, noncentral with ncp",
         "df = 3"),
    ROWS("t", student, 2, "n", "df, ncp = NULL", "Student's t distribution, noncentral with ncp", "df = 5"),
    ROWS("f", fisher, 3, "n", "df1, df2, ncp = NULL", "the F distribution, noncentral with ncp", "3, 10"),
    ROWS("binom", binomial, 2, "n", "size, prob", "the binomial distribution", "size = 10, prob = 0.3"),
    ROWS("pois", poisson, 1, "n", "lambda", "the Poisson distribution", "lambda = 2"),
    ROWS("geom", geometric, 1, "n", "prob",
         "the geometric distribution: the failures before the first success", "prob = 0.3"),
    ROWS("nbinom", negative_binomial, 3, "n", "size, prob = NULL, mu = NULL",
         "the negative binomial distribution: the failures before `size` successes, given by prob or by its "
         "mean mu",
         "size = 2, mu = 4"),
    ROWS("hyper", hypergeometric, 3, "nn", "m, n, k",
         "the hypergeometric distribution: the white balls among k drawn from m white and n black",
         "10, 7, 8"),
    ROWS("signrank", signed_rank, 1, "nn", "n", "Wilcoxon's signed-rank statistic", "n = 10"),
    ROWS("wilcox", rank_sum, 2, "nn", "m, n", "the Mann-Whitney form of Wilcoxon's rank-sum statistic",
         "4, 6"),
    TAIL_ROWS("tukey", studentized_range, 3, "nmeans, df, nranges = 1", "the studentized range",
              "nmeans = 3, df = 10"),
};

TOPIC(distributions, "Distributions", builtins);
