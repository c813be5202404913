/* Reversible jump (Green 1995): Metropolis-Hastings on states of varying length, at width 1 only.
 * The chain's point holds the state's length and then its numbers. Its target has no log density, and a
 * dimension of one more than the longest state allowed. */
#pragma once

#include "estimators/mcmc/chain.h"

typedef struct {
    double *x; /* has room for `capacity` numbers */
    size_t length, capacity;
    double log_ratio; /* of the random choices that the reverse move needs, over those made */
    double log_jacobian;
} Jump;

typedef struct {
    const char *name; /* for messages */
    /* Fills in a jump from x. False if the move cannot be made from there, or has failed the lane. */
    bool (*propose)(void *context, Lanes *lanes, const double *x, size_t length, Jump *jump);
    void *context;
    double proposed, accepted; /* since burn-in */
} JumpMove;

/* A step tries one of the moves, chosen uniformly. So the chances of choosing a move and its reverse cancel.
 * The kernel keeps `moves`, and sets the dimension of `density` for each evaluation. */
MarkovKernel *reversible_jump_new(Arena arena, Target *density, JumpMove *moves, size_t count,
                                  size_t capacity);

/* The share of a move's tries accepted after burn-in; NaN without any. */
double reversible_jump_acceptance(const MarkovKernel *kernel, size_t move);
