/* Draws across lanes, under R's parametrisations. The caller checks the parameters of the active lanes. */
#pragma once

#include "estimators/simd/kernels.h"

enum { LAW_PARAMETERS_MAX = 4 };

/* `result` and `work` are [rows][lanes->width], and so is each parameter that is not one number.
 * There is at least one row. */
typedef struct {
    const Lanes *lanes;
    size_t rows;
    KernelInput parameters[LAW_PARAMETERS_MAX];
    double *result, *work;
} LawDraws;

void draw_uniform(const LawDraws *draws);       /* min, max */
void draw_normal(const LawDraws *draws);        /* mean, sd */
void draw_lognormal(const LawDraws *draws);     /* meanlog, sdlog */
void draw_exponential(const LawDraws *draws);   /* scale */
void draw_weibull(const LawDraws *draws);       /* shape, scale */
void draw_logistic(const LawDraws *draws);      /* location, scale */
void draw_cauchy(const LawDraws *draws);        /* location, scale */
void draw_laplace(const LawDraws *draws);       /* location, scale */
void draw_slash(const LawDraws *draws);         /* location, scale */
void draw_gamma(const LawDraws *draws);         /* shape, scale */
void draw_inverse_gamma(const LawDraws *draws); /* shape, rate */
void draw_beta(const LawDraws *draws);          /* shape1, shape2 */
void draw_chi_square(const LawDraws *draws);    /* df */
void draw_t(const LawDraws *draws);             /* df */
void draw_f(const LawDraws *draws);             /* df1, df2 */

/* As the central ones, with the noncentrality last. */
void draw_noncentral_beta(const LawDraws *draws);
void draw_noncentral_chi_square(const LawDraws *draws);
void draw_noncentral_t(const LawDraws *draws);
void draw_noncentral_f(const LawDraws *draws);

void draw_binomial(const LawDraws *draws);                  /* size, prob */
void draw_poisson(const LawDraws *draws);                   /* lambda */
void draw_geometric(const LawDraws *draws);                 /* prob */
void draw_negative_binomial(const LawDraws *draws);         /* size, prob */
void draw_negative_binomial_by_mean(const LawDraws *draws); /* size, mu */

/* Fills `result` with sqrt(df / X) for X chi-square: what turns a normal draw into a t. Parameter: df. */
void draw_t_factor(const LawDraws *draws);
