/* The distributions and links of generalised linear models, as functions of whole arrays of n numbers.
 * Means are kept a rounding error inside their range, as R keeps them. */
#pragma once

#include "estimators/simd/lanes.h"
#include "estimators/status.h"

typedef enum { GLM_GAUSSIAN, GLM_BINOMIAL, GLM_POISSON, GLM_GAMMA } GlmDistribution;
typedef enum {
    LINK_IDENTITY,
    LINK_LOG,
    LINK_LOGIT,
    LINK_PROBIT,
    LINK_CLOGLOG,
    LINK_INVERSE,
    LINK_SQRT
} GlmLink;

typedef struct {
    GlmDistribution distribution;
    GlmLink link;
} GlmFamily;

/* mu and its slope in eta. */
void glm_mean(const Kernels *kernels, GlmLink link, double *mu, double *slope, const double *eta, size_t n);
void glm_variance(GlmFamily family, double *variance, const double *mu, size_t n);
/* Each observation's deviance at weight 1. */
void glm_unit_deviance(const Kernels *kernels, GlmFamily family, double *deviance, const double *y,
                       const double *mu, size_t n);
/* A linear predictor to start from, close to the response. */
void glm_start(const Kernels *kernels, GlmFamily family, double *eta, const double *y, const double *weights,
               size_t n);

/* These read one lane: `rows` numbers that lie `stride` apart. */
Status glm_check_response(GlmFamily family, const double *y, size_t rows, size_t stride);
bool glm_allows(GlmFamily family, const double *eta, const double *mu, size_t rows, size_t stride);

/* Whether a response can lie where the link is infinite, so that the likelihood may have no maximum. */
bool glm_can_separate(GlmFamily family);
