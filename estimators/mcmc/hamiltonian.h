/* Kernels that follow the gradient by leapfrog steps (Neal 2011). The covariance of the shape is the inverse
 * of the mass matrix. Momenta are kept in the shape's own coordinates, where they are standard normal. */
#pragma once

#include "estimators/mcmc/chain.h"
#include "estimators/mcmc/shape.h"

/* A trajectory that gains this much energy, or leaves the support, has diverged and ends there. */
#define DIVERGENT_ENERGY 1000.0

typedef struct {
    Shape shape;
    const double *step; /* one row */
    size_t leaps;
    double jitter; /* each trajectory's step is multiplied by a uniform number within this distance of 1 */
} HamiltonianOptions;

MarkovKernel *hamiltonian_new(Arena arena, const Lanes *lanes, HamiltonianOptions options);

/* Proposes x + (S / 2) gradient + N(0, S) for the shape's covariance S, which is one leap of length 1.
 * Unless `adjusted`, every proposal inside the support is taken, and the chain has another limit. */
MarkovKernel *langevin_new(Arena arena, const Lanes *lanes, Shape shape, bool adjusted);

/* ---- The parts that the no-U-turn sampler shares ---- */

typedef struct {
    Point point;
    double *momentum;
} Phase;

typedef struct {
    Shape shape;
    double *work; /* [dimension][width] */
} Leapfrog;

Phase phase_new(Arena arena, const Lanes *lanes, size_t dimension);
void phase_blend(const Lanes *lanes, Phase *result, const Phase *phase, size_t dimension, LaneMask mask);

Leapfrog leapfrog_new(Arena arena, const Lanes *lanes, Shape shape);
/* Gives the chain's point its gradient. */
void leapfrog_initialise(const Leapfrog *leapfrog, Chain *chain, Lanes *lanes);
/* Sets the phase to the chain's point with a fresh momentum, and gives its energy. */
void leapfrog_launch(const Chain *chain, const Lanes *lanes, Phase *phase, double *energy);
/* One leap, which spoils the phase in inactive lanes. Sets the row `log_weight` to the energy lost since the
 * launch, and returns the lanes that have not diverged. */
LaneMask leapfrog_leap(const Leapfrog *leapfrog, Target *target, Lanes *lanes, Phase *phase,
                       const double *step, const double *energy, double *log_weight);
