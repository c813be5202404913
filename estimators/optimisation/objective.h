/* A function of several numbers to be minimised, and what the searches for its minimum share. Every lane
 * searches for its own, and each call of the function serves them all, which GSL's minimisers cannot do. */
#pragma once

#include "estimators/simd/lanes.h"

typedef struct {
    size_t size;                 /* of a point */
    LaneFunction function;       /* gives one number */
    LaneFunction gradient;       /* gives `size` numbers; without `evaluate`, central differences are used */
    const double *steps;         /* [size], of those differences */
    const double *lower, *upper; /* [size][width], or both NULL */
} Objective;

typedef struct {
    size_t limit;    /* of evaluations for Nelder-Mead, and of gradients for the others */
    double relative; /* stop when a step gains less than this share of the value */
    double absolute; /* stop when the value falls to this */
} Stopping;

/* The codes of R's optim. */
typedef enum { SEARCH_CONVERGED = 0, SEARCH_AT_LIMIT = 1, SEARCH_DEGENERATE = 10 } SearchEnd;

typedef struct {
    double *point; /* [size][width]: the start, and then the best point found */
    double value[LANES_MAX];
    size_t evaluations[LANES_MAX], gradients[LANES_MAX];
    SearchEnd end[LANES_MAX];
} Search;

/* Evaluates the start, and fails the lanes in which the function is not finite there. */
void search_start(Lanes *lanes, const Objective *objective, Search *search);
/* Zeroed memory for `count` numbers a lane, to be freed with free(). NULL when it has failed every lane. */
double *search_allocate(Lanes *lanes, size_t count);

/* Writes gradient[size][width] in the lanes `wanted`, and fails those where it is not finite. The point is
 * changed on the way and put back. `work` holds size * width numbers. */
void objective_gradient(Lanes *lanes, LaneMask wanted, const Objective *objective, double *point,
                        double *gradient, double *work);
/* hessian[size * size][width], by central differences of the gradient over steps[size]. */
void objective_hessian(Lanes *lanes, const Objective *objective, const double *point, const double *steps,
                       double *hessian);
