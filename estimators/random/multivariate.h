/* Multivariate distributions. Matrices are stored by column, with a row of lanes for each element. */
#pragma once

#include "estimators/random/stream.h"
#include "estimators/status.h"

/* The upper triangular R with R'R = sigma, for a d by d sigma that may be singular. The elements of both lie
 * `step` apart. */
Status covariance_root(const double *sigma, size_t d, size_t step, double *root);

/* The multivariate t, or with infinite df the normal. */
typedef struct {
    size_t dimension;
    const double *centre; /* [dimension][the lanes' width] */
    const double *root;   /* of the scale matrix, [dimension * dimension][root_width] */
    size_t root_width;    /* 1 or the lanes' */
    double df;
} Elliptical;

/* Draws an n by dimension matrix. `work` holds n * (dimension + 1) rows of lanes. */
void elliptical_draw(const Lanes *lanes, const Elliptical *law, size_t n, double *result, double *work);
/* The log density of each row of an n by dimension matrix. The root has the lanes' width and a positive
 * diagonal. `work` holds `dimension` rows of lanes. */
void elliptical_log_density(const Lanes *lanes, const Elliptical *law, const double *x, size_t n,
                            double *result, double *work);

/* Draws an n by k matrix for positive alpha[k][width]. `work` holds n rows of lanes. */
void dirichlet_draw(const Lanes *lanes, const double *alpha, size_t k, size_t n, double *result,
                    double *work);

/* One d by d matrix, for df > d - 1 and the root of the scale matrix. `work` holds 2 d^2 numbers. */
void wishart_draw(Stream stream, double df, const double *root, size_t d, double *result, double *work);
