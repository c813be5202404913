/* Choosing among finitely many things: values, the components of a mixture, weighted draws. */
#pragma once

#include "estimators/generation/workspace.h"
#include "estimators/integration/importance.h"

/* Checks the weights, and writes their running shares. The last share is exactly 1. */
Status discrete_cumulate(const double *weights, size_t count, double *shares);
/* The first position whose running share reaches u > 0, so never one of weight zero. */
size_t discrete_invert(const double *shares, size_t count, double u);

typedef struct {
    const double *weights;
    const BulkFunction *components; /* samplers, or log densities */
    size_t count, dimension;
} Mixture;

/* Writes n points, and the component of each, counted from 1. */
bool mixture_draw(Workspace work, const Mixture *mixture, size_t n, double *draws, double *labels);
bool mixture_log_densities(Workspace work, const Mixture *mixture, const double *x, size_t n, double *result);

/* Sampling importance resampling (Rubin 1987). */
typedef struct {
    BulkFunction log_density, proposal, log_proposal;
    size_t dimension, proposals;
} ImportanceResampler;

typedef struct {
    double *draws; /* the caller's, with room for n points */
    ImportanceWeights weights;
    double largest_weight;
    size_t distinct; /* the proposals that were drawn at least once */
} Resample;

bool resampler_draw(Workspace work, const ImportanceResampler *resampler, size_t n, Resample *result);
