/* Rejection from a fixed envelope, with an optional squeeze (Devroye 1986, sections II.3 and II.5). */
#pragma once

#include "estimators/generation/workspace.h"

typedef struct {
    BulkFunction log_density, proposal, log_proposal;
    BulkFunction log_squeeze; /* `evaluate` is NULL without one */
    double log_bound;         /* log_density <= log_bound + log_proposal */
    size_t dimension;
    size_t patience; /* this many rejections in a row are a failure */
} Envelope;

typedef enum { VERDICT_REJECTED, VERDICT_ACCEPTED, VERDICT_SQUEEZED } EnvelopeVerdict;

/* The arrays are the caller's. The counts stop at the last acceptance, though proposals come in batches. */
typedef struct {
    double *draws;
    size_t proposals, evaluations, squeezed;
    /* The first `keep` proposals, or all if there are fewer: where, how high, and what became of them. */
    size_t keep;
    double *kept_x, *kept_log_height;
    EnvelopeVerdict *kept_verdict;
} EnvelopeSample;

enum { ENVELOPE_BATCH = 4096 };

bool envelope_draw(Workspace work, const Envelope *envelope, size_t n, EnvelopeSample *sample);
