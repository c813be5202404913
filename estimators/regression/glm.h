/* Generalised linear models by iteratively reweighted least squares, across lanes, with the starting values
 * and the stopping rule of R's glm. McCullagh and Nelder (1989), Generalized Linear Models, section 2.5. */
#pragma once

#include "estimators/regression/family.h"
#include "estimators/regression/least_squares.h"

/* Every array has the lanes' width. A binomial response is a proportion, weighted by its trials. */
typedef struct {
    GlmFamily family;
    size_t rows, columns;
    const double *x, *y, *weights;
    const double *offset; /* may be NULL */
    double tolerance;     /* of the relative change in deviance; usually 1e-8 */
    size_t limit;         /* of iterations; usually 25 */
    bool cautious;        /* halve a step that raises the deviance, which R does not */
} GlmModel;

typedef enum {
    GLM_CONVERGED,
    GLM_SINGULAR,  /* the column `independent` depends on earlier ones */
    GLM_SEPARATED, /* the likelihood has no maximum */
    GLM_NOT_CONVERGED,
    GLM_INVALID /* no coefficients were found whose means the family allows */
} GlmEnd;

/* The arrays point into the memory given to glm_fit_in. The rest is by column of the width. */
typedef struct {
    double *coefficients, *eta, *mu;
    double *working_weights; /* those of the last iteration, like `qr`, the weighted design */
    Qr qr;
    double deviance[LANES_MAX], iterations[LANES_MAX];
    size_t independent[LANES_MAX];
    GlmEnd end[LANES_MAX];
    double *work;
} GlmFit;

/* The numbers a lane that a fit needs, and a fit laid out in that many. */
size_t glm_fit_size(const GlmModel *model);
GlmFit glm_fit_in(double *memory, const GlmModel *model, size_t width);

/* Starts from the linear predictor `start`, or with NULL from the response. Given the `coefficients` of that
 * start, even the first step may retreat towards them. It fails no lane: see `end`. */
void glm_fit(const Lanes *lanes, const GlmModel *model, const double *start, const double *coefficients,
             GlmFit *fit);
/* Marks as GLM_SEPARATED the lanes of a finished fit whose estimates run off to infinity. `spare` is laid out
 * like `fit`, and overwritten. */
void glm_find_separation(const Lanes *lanes, const GlmModel *model, GlmFit *fit, GlmFit *spare);
