/* The univariate distributions, each with its density, distribution function, quantiles and generator.
 * Parameters stand in the order of draws.h, which is Rmath's. */
#pragma once

#include "estimators/random/draws.h"
#include "estimators/random/stream.h"
#include "estimators/status.h"

typedef enum { LAW_DENSITY, LAW_PROBABILITY, LAW_QUANTILE, LAW_FUNCTIONS } LawFunction;

/* The values of a parameter for which a generator is defined. */
typedef struct {
    double least, most;
    bool whole;
    const char *description; /* completes "must be ..." */
} LawDomain;

typedef struct {
    size_t parameter_count;
    /* Exact for any argument that is not NaN; invalid parameters give NaN. */
    double (*exact[LAW_FUNCTIONS])(double x, const double *parameters, TailScale scale);
    const LawDomain *domains[LAW_PARAMETERS_MAX];
    /* One of these two generators. */
    void (*draw)(const LawDraws *draws);
    double (*draw_one)(Stream stream, const double *parameters);
    /* The rest are optional. */
    ShortcutKernel shortcuts[LAW_FUNCTIONS];
    Status (*check_draw)(const double *parameters);  /* what the domains cannot say */
    Status (*check_exact)(const double *parameters); /* sizes beyond the exact functions */
} Law;

extern const Law law_uniform, law_normal, law_lognormal, law_exponential, law_weibull, law_logistic,
    law_cauchy, law_gamma, law_beta, law_chi_square, law_t, law_f, law_noncentral_beta,
    law_noncentral_chi_square, law_noncentral_t, law_noncentral_f, law_laplace, law_slash, law_inverse_gamma,
    law_binomial, law_poisson, law_geometric, law_negative_binomial, law_negative_binomial_by_mean,
    law_hypergeometric, law_signed_rank, law_rank_sum;
extern const Law law_truncated_normal;  /* lower, upper, mean, sd */
extern const Law law_studentized_range; /* ranges, means, df; it has no density and no generator */

extern const LawDomain domain_any, domain_finite, domain_positive, domain_positive_or_infinite,
    domain_not_negative, domain_probability, domain_positive_probability, domain_count;

bool domain_holds(const LawDomain *domain, double x);

/* Fills the active lanes of result[rows][lanes->width]. `inputs` are the argument and then the parameters,
 * each of that shape or one number; none may be the result. A NaN among them is passed on. Returns the lanes
 * in which invalid parameters made a NaN. */
LaneMask law_evaluate(const Law *law, LawFunction function, const Lanes *lanes, const KernelInput *inputs,
                      size_t rows, TailScale scale, double *result);

void law_draw(const Law *law, const LawDraws *draws);
