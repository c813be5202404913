/* The one design behind every sampler. A chain holds a point in each lane; a kernel moves it; the driver
 * owns burn-in, thinning and storage.
 *
 * A kernel holds its tuning and working memory but nothing about the current point, so one kernel can serve
 * many chains. Whatever a kernel does, it does to the active lanes only, and a lane's draws never depend on
 * the other lanes. So a kernel may be applied under a mask, and gives the same bits at every width. */
#pragma once

#include "estimators/mcmc/target.h"

typedef struct {
    double *x;        /* [dimension][width] */
    double *gradient; /* likewise; current only under kernels that use it */
    Row log_density;
} Point;

typedef struct {
    Target *target;
    Point point;
    bool burning_in;
    Tally proposed, accepted, divergences; /* since burn-in */
} Chain;

/* The first member of each sampler's own struct. */
typedef struct MarkovKernel MarkovKernel;
struct MarkovKernel {
    /* Computes what the kernel needs at the chain's point beyond its log density. May be NULL. */
    void (*initialise)(MarkovKernel *kernel, Chain *chain, Lanes *lanes);
    void (*step)(MarkovKernel *kernel, Chain *chain, Lanes *lanes);
};

/* Burn-in is the first part of the iterations. Of the rest, each `thin`-th is kept. */
typedef struct {
    size_t iterations, burn_in, thin;
    /* The coordinates to keep, from 0; NULL for the first `columns`. */
    const size_t *coordinates;
    size_t columns;
} Schedule;

Point point_new(Arena arena, const Lanes *lanes, size_t dimension);
/* Copies the lanes in `mask`, with their gradient. */
void point_blend(const Lanes *lanes, Point *result, const Point *point, size_t dimension, LaneMask mask);

/* A chain at a copy of x, or at zero for NULL. It is ready to step after chain_start. */
Chain *chain_new(Arena arena, const Lanes *lanes, Target *target, const double *x);

/* Evaluates the target at the chain's point and initialises the kernel; a point outside the support fails.
 * Call it again whenever something other than the kernel has changed the point or the target. A target
 * without a log density, as in Gibbs sampling, is not evaluated. */
void chain_start(Chain *chain, MarkovKernel *kernel, Lanes *lanes);

/* Ending burn-in clears the chain's counts. A kernel that holds chains of its own passes this on to them. */
void chain_set_burning_in(Chain *chain, bool burning_in);

/* Moves the lanes in `accepted` to x, and counts a proposal in every active lane. */
void chain_move(Chain *chain, const Lanes *lanes, const double *x, const double *log_density,
                LaneMask accepted);
/* Evaluates a symmetric proposal and accepts it by the rule of Metropolis. Gives the lanes that moved. */
LaneMask chain_propose(Chain *chain, Lanes *lanes, const double *x);
/* The same, with a row of standard exponentials that the caller has drawn. */
LaneMask chain_propose_with(Chain *chain, Lanes *lanes, const double *x, const double *exponential);
/* The share of proposals accepted; 1 for a kernel that makes none. */
double chain_acceptance(const Chain *chain, size_t lane);

static inline size_t schedule_rows(const Schedule *schedule) {
    return (schedule->iterations - schedule->burn_in) / schedule->thin;
}

/* The driver: starts the chain, checks a given gradient, and fills draws[columns][rows][width]. */
void chain_run(Chain *chain, MarkovKernel *kernel, Lanes *lanes, Arena arena, const Schedule *schedule,
               double *draws);
