/* Markov chains on the states 0 to n - 1 (Norris 1997, chapter 1). */
#pragma once

#include "estimators/arena.h"
#include "estimators/random/stream.h"
#include "estimators/status.h"

typedef struct {
    const double *p; /* by column, as in R: p[i + j * states] is the chance of going from i to j */
    size_t states;
    Arena arena;
} MarkovChain;

/* Checks a distribution whose numbers lie `step` apart. The functions below expect checked ones. */
Status markov_check_law(const double *law, size_t states, size_t step);

/* Writes steps + 1 states, counted from 1. The first is drawn from `initial`. */
void markov_walk(const MarkovChain *chain, Stream stream, const double *initial, size_t steps, double *path);
/* The distribution after each of `count` numbers of steps, as a matrix with a row for each. */
void markov_advance(const MarkovChain *chain, const double *initial, const double *steps, size_t count,
                    double *laws);

/* The communicating classes, numbered from 0 in the order of their first states. */
typedef struct {
    size_t count;
    size_t *class_of; /* by state */
    bool *closed;     /* by class */
    size_t *period;   /* by class; 0 for a state that is never returned to */
} MarkovClasses;

MarkovClasses markov_classify(const MarkovChain *chain);
/* The stationary distribution that lives on one closed class, written `step` apart. It is not finite if the
 * chances are so small that their products underflow. */
void markov_balance(const MarkovChain *chain, const MarkovClasses *classes, size_t which, double *law,
                    size_t step);
