#include "estimators/regression/family.h"

#include "estimators/simd/kernels.h"

#include <Rmath.h>
#include <float.h>
#include <math.h>
#include <string.h>

/* Unlike fmin and fmax, these pass NaN on. */
static double at_least(double x, double bound) {
    return x < bound ? bound : x;
}

static double clamp(double x, double low, double high) {
    return x > high ? high : at_least(x, low);
}

/* eta from mu, which it may overwrite. */
static void glm_link(const Kernels *kernels, GlmLink link, double *eta, const double *mu, size_t n) {
    switch (link) {
    case LINK_IDENTITY: memmove(eta, mu, n * sizeof *eta); break;
    case LINK_LOG: kernels->unary[UNARY_LOG](eta, mu, n); break;
    case LINK_SQRT: kernels->unary[UNARY_SQRT](eta, mu, n); break;
    case LINK_INVERSE:
        for (size_t k = 0; k < n; k++) eta[k] = 1 / mu[k];
        break;
    case LINK_LOGIT:
        for (size_t k = 0; k < n; k++) eta[k] = mu[k] / (1 - mu[k]);
        kernels->unary[UNARY_LOG](eta, eta, n);
        break;
    case LINK_PROBIT:
        for (size_t k = 0; k < n; k++) eta[k] = qnorm(mu[k], 0, 1, true, false);
        break;
    case LINK_CLOGLOG:
        for (size_t k = 0; k < n; k++) eta[k] = 1 - mu[k];
        kernels->unary[UNARY_LOG](eta, eta, n);
        kernels->unary[UNARY_NEGATE](eta, eta, n);
        kernels->unary[UNARY_LOG](eta, eta, n);
        break;
    }
}

static void logit_mean(const Kernels *kernels, double *mu, double *slope, const double *eta, size_t n) {
    kernels->unary[UNARY_EXP](mu, eta, n);
    for (size_t k = 0; k < n; k++) {
        const double odds = eta[k] < -30 ? DBL_EPSILON : eta[k] > 30 ? 1 / DBL_EPSILON : mu[k];
        mu[k] = odds / (1 + odds);
        slope[k] = mu[k] / (1 + odds);
    }
}

static void probit_mean(const Kernels *kernels, double *mu, double *slope, const double *eta, size_t n) {
    const double edge = -qnorm(DBL_EPSILON, 0, 1, true, false);
    for (size_t k = 0; k < n; k++) {
        mu[k] = pnorm(clamp(eta[k], -edge, edge), 0, 1, true, false);
        slope[k] = -0.5 * eta[k] * eta[k];
    }
    kernels->unary[UNARY_EXP](slope, slope, n);
    for (size_t k = 0; k < n; k++) slope[k] = at_least(M_1_SQRT_2PI * slope[k], DBL_EPSILON);
}

static void cloglog_mean(const Kernels *kernels, double *mu, double *slope, const double *eta, size_t n) {
    kernels->unary[UNARY_EXP](mu, eta, n);
    for (size_t k = 0; k < n; k++) {
        slope[k] = eta[k] - mu[k];
        mu[k] = -mu[k];
    }
    kernels->unary[UNARY_EXP](slope, slope, n);
    kernels->unary[UNARY_EXPM1](mu, mu, n);
    for (size_t k = 0; k < n; k++) {
        mu[k] = clamp(-mu[k], DBL_EPSILON, 1 - DBL_EPSILON);
        slope[k] = at_least(slope[k], DBL_EPSILON);
    }
}

void glm_mean(const Kernels *kernels, GlmLink link, double *mu, double *slope, const double *eta, size_t n) {
    switch (link) {
    case LINK_LOGIT: logit_mean(kernels, mu, slope, eta, n); break;
    case LINK_PROBIT: probit_mean(kernels, mu, slope, eta, n); break;
    case LINK_CLOGLOG: cloglog_mean(kernels, mu, slope, eta, n); break;
    case LINK_LOG:
        kernels->unary[UNARY_EXP](mu, eta, n);
        for (size_t k = 0; k < n; k++) slope[k] = mu[k] = at_least(mu[k], DBL_EPSILON);
        break;
    case LINK_IDENTITY:
        memcpy(mu, eta, n * sizeof *mu);
        for (size_t k = 0; k < n; k++) slope[k] = 1;
        break;
    case LINK_INVERSE:
        for (size_t k = 0; k < n; k++) mu[k] = 1 / eta[k];
        for (size_t k = 0; k < n; k++) slope[k] = -mu[k] * mu[k];
        break;
    case LINK_SQRT:
        for (size_t k = 0; k < n; k++) mu[k] = eta[k] * eta[k];
        for (size_t k = 0; k < n; k++) slope[k] = 2 * eta[k];
        break;
    }
}

void glm_variance(GlmFamily family, double *variance, const double *mu, size_t n) {
    for (size_t k = 0; k < n; k++) {
        switch (family.distribution) {
        case GLM_GAUSSIAN: variance[k] = 1; break;
        case GLM_BINOMIAL: variance[k] = mu[k] * (1 - mu[k]); break;
        case GLM_POISSON: variance[k] = mu[k]; break;
        case GLM_GAMMA: variance[k] = mu[k] * mu[k]; break;
        }
    }
}

static void binomial_deviance(const Kernels *kernels, double *deviance, const double *y, const double *mu,
                              size_t n) {
    /* One logarithm serves a response of 0 or 1. Proportions take a second, a block at a time. */
    enum { BLOCK = 256 };
    for (size_t k = 0; k < n; k++) deviance[k] = y[k] == 0 ? 1 / (1 - mu[k]) : y[k] / mu[k];
    kernels->unary[UNARY_LOG](deviance, deviance, n);
    for (size_t first = 0; first < n; first += BLOCK) {
        const size_t end = first + BLOCK < n ? first + BLOCK : n;
        double failures[BLOCK];
        size_t count = 0;
        for (size_t k = first; k < end; k++)
            if (y[k] * (1 - y[k]) > 0) failures[count++] = (1 - y[k]) / (1 - mu[k]);
        kernels->unary[UNARY_LOG](failures, failures, count);
        for (size_t k = first, used = 0; k < end; k++) {
            if (y[k] * (1 - y[k]) > 0 && used < count)
                deviance[k] = y[k] * deviance[k] + (1 - y[k]) * failures[used++];
            deviance[k] *= 2;
        }
    }
}

void glm_unit_deviance(const Kernels *kernels, GlmFamily family, double *deviance, const double *y,
                       const double *mu, size_t n) {
    if (family.distribution == GLM_GAUSSIAN) {
        for (size_t k = 0; k < n; k++) deviance[k] = (y[k] - mu[k]) * (y[k] - mu[k]);
    } else if (family.distribution == GLM_BINOMIAL) {
        binomial_deviance(kernels, deviance, y, mu, n);
    } else {
        for (size_t k = 0; k < n; k++) deviance[k] = y[k] == 0 ? 1 : y[k] / mu[k];
        kernels->unary[UNARY_LOG](deviance, deviance, n);
        for (size_t k = 0; k < n; k++)
            deviance[k] = 2 * (family.distribution == GLM_POISSON ? y[k] * deviance[k] - (y[k] - mu[k])
                                                                  : (y[k] - mu[k]) / mu[k] - deviance[k]);
    }
}

void glm_start(const Kernels *kernels, GlmFamily family, double *eta, const double *y, const double *weights,
               size_t n) {
    for (size_t k = 0; k < n; k++) {
        if (family.distribution == GLM_BINOMIAL)
            eta[k] = (weights[k] * y[k] + 0.5) / (weights[k] + 1);
        else
            eta[k] = family.distribution == GLM_POISSON ? y[k] + 0.1 : y[k];
    }
    glm_link(kernels, family.link, eta, eta, n);
}

Status glm_check_response(GlmFamily family, const double *y, size_t rows, size_t stride) {
    for (size_t k = 0; k < rows * stride; k += stride) {
        if (family.distribution == GLM_BINOMIAL && !(y[k] >= 0 && y[k] <= 1))
            return "a binomial response must lie between 0 and 1";
        if (family.distribution == GLM_POISSON && y[k] < 0) return "a Poisson response cannot be negative";
        if (family.distribution == GLM_GAMMA && y[k] <= 0) return "a Gamma response must be positive";
    }
    return NULL;
}

bool glm_allows(GlmFamily family, const double *eta, const double *mu, size_t rows, size_t stride) {
    if (family.distribution == GLM_GAUSSIAN || family.link == LINK_LOGIT) return true;
    for (size_t k = 0; k < rows * stride; k += stride)
        if (!(mu[k] > 0) || (family.distribution == GLM_BINOMIAL && mu[k] >= 1) ||
            (family.link == LINK_SQRT && eta[k] <= 0))
            return false;
    return true;
}

bool glm_can_separate(GlmFamily family) {
    return (family.distribution == GLM_BINOMIAL || family.distribution == GLM_POISSON) &&
           family.link != LINK_IDENTITY && family.link != LINK_SQRT;
}
