/* Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983): a Metropolis kernel runs on exp(-objective / T)
 * while T falls. Pure random search (Brooks 1958) is the case of independent proposals at T = 0. */
#pragma once

#include "estimators/mcmc/metropolis.h"

/* Each side is [dimension][width], and may be infinite. */
typedef struct {
    const double *lower, *upper;
} Box;

typedef struct {
    size_t dimension;
    /* The worst infinity rejects a point; the other one, or NaN, fails the lane. */
    LaneFunction objective;
    bool maximum;
    /* A proposal outside is rejected without being evaluated. */
    Box box;
    /* Makes one symmetric proposal a step. */
    MarkovKernel *kernel;
    /* From the iteration, the same in every lane, to its temperature. At 0 no loss is accepted. */
    LaneFunction schedule;
    size_t iterations, thin;
} Annealing;

/* The columns that follow the coordinates in a record. */
enum { RECORD_VALUE, RECORD_BEST, RECORD_TEMPERATURE, RECORD_EXTRAS };

typedef struct {
    double *point; /* [dimension][width]: the first to reach the best value */
    Row value, acceptance;
    Tally evaluations;
} Annealed;

/* Fills record[dimension + RECORD_EXTRAS][iterations / thin][width] after every thin-th iteration. */
Annealed anneal(Arena arena, Lanes *lanes, const Annealing *annealing, const double *start, double *record);

/* Proposes uniform points of the box, wherever the chain is. Fails the lanes in which it is not finite. */
Proposal box_proposal(Arena arena, Lanes *lanes, Box box, size_t dimension);
