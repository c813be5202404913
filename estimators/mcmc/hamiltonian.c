#include "estimators/mcmc/hamiltonian.h"

#include <math.h>

Phase phase_new(Arena arena, const Lanes *lanes, size_t dimension) {
    return (Phase){point_new(arena, lanes, dimension), arena_numbers(arena, dimension * lanes->width)};
}

void phase_blend(const Lanes *lanes, Phase *result, const Phase *phase, size_t dimension, LaneMask mask) {
    point_blend(lanes, &result->point, &phase->point, dimension, mask);
    rows_blend(lanes, result->momentum, phase->momentum, dimension, mask);
}

static void phase_energy(const Lanes *lanes, const Phase *phase, size_t dimension, double *energy) {
    rows_dot(lanes, energy, phase->momentum, phase->momentum, dimension);
    rows_scale(lanes, energy, energy, 0.5, 1);
    rows_combine(lanes, BINARY_SUBTRACT, energy, energy, phase->point.log_density, 1);
}

Leapfrog leapfrog_new(Arena arena, const Lanes *lanes, Shape shape) {
    return (Leapfrog){shape, arena_numbers(arena, shape.dimension * lanes->width)};
}

void leapfrog_initialise(const Leapfrog *leapfrog, Chain *chain, Lanes *lanes) {
    Point *point = &chain->point;
    target_gradient(chain->target, lanes, point->x, point->log_density, leapfrog->work);
    rows_blend(lanes, point->gradient, leapfrog->work, leapfrog->shape.dimension, lanes->active);
}

void leapfrog_launch(const Chain *chain, const Lanes *lanes, Phase *phase, double *energy) {
    size_t dimension = chain->target->dimension;
    point_blend(lanes, &phase->point, &chain->point, dimension, lanes->active);
    lanes->kernels->normal(lanes, phase->momentum, dimension);
    phase_energy(lanes, phase, dimension, energy);
}

static void kick(const Leapfrog *leapfrog, const Lanes *lanes, Phase *phase, const double *step) {
    Row half;
    rows_scale(lanes, half, step, 0.5, 1);
    shape_transposed(&leapfrog->shape, lanes, leapfrog->work, phase->point.gradient);
    rows_add_scaled(lanes, phase->momentum, half, leapfrog->work, leapfrog->shape.dimension);
}

static void drift(const Leapfrog *leapfrog, const Lanes *lanes, Phase *phase, const double *step) {
    rows_stretch(lanes, leapfrog->work, step, phase->momentum, leapfrog->shape.dimension);
    shape_step(&leapfrog->shape, lanes, phase->point.x, phase->point.x, leapfrog->work);
}

LaneMask leapfrog_leap(const Leapfrog *leapfrog, Target *target, Lanes *lanes, Phase *phase,
                       const double *step, const double *energy, double *log_weight) {
    Point *point = &phase->point;
    kick(leapfrog, lanes, phase, step);
    drift(leapfrog, lanes, phase, step);
    target_evaluate(target, lanes, point->x, point->log_density);
    /* Where the density alone shows a divergence, the gradient may well overflow. */
    rows_combine(lanes, BINARY_ADD, log_weight, energy, point->log_density, 1);
    LaneMask lost = lanes_park(lanes, row_above(lanes, log_weight, -DIVERGENT_ENERGY));
    target_gradient(target, lanes, point->x, point->log_density, point->gradient);
    kick(leapfrog, lanes, phase, step);
    phase_energy(lanes, phase, target->dimension, log_weight);
    rows_combine(lanes, BINARY_SUBTRACT, log_weight, energy, log_weight, 1);
    LaneMask stable = row_above(lanes, log_weight, -DIVERGENT_ENERGY);
    lanes->active |= lost;
    return stable;
}

typedef struct {
    MarkovKernel kernel;
    Leapfrog leapfrog;
    Phase phase;
    Row step;
    size_t leaps;
    double jitter;
} Hamiltonian;

static void hamiltonian_initialise(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    leapfrog_initialise(&((Hamiltonian *)kernel)->leapfrog, chain, lanes);
}

static void move(Chain *chain, const Lanes *lanes, const Point *point, LaneMask accepted) {
    chain_move(chain, lanes, point->x, point->log_density, accepted);
    rows_blend(lanes, chain->point.gradient, point->gradient, chain->target->dimension, accepted);
}

static void hamiltonian_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Hamiltonian *self = (Hamiltonian *)kernel;
    Row step, energy, log_weight = {0};
    rows_copy(lanes, step, self->step, 1);
    if (self->jitter > 0) {
        Row u;
        lanes->kernels->uniform(lanes, u, 1);
        for (size_t j = 0; j < lanes->width; j++) step[j] *= 1 + self->jitter * (2 * u[j] - 1);
    }
    leapfrog_launch(chain, lanes, &self->phase, energy);
    LaneMask diverged = 0;
    for (size_t leap = 0; leap < self->leaps && lanes->active; leap++) {
        LaneMask stable =
            leapfrog_leap(&self->leapfrog, chain->target, lanes, &self->phase, step, energy, log_weight);
        diverged |= lanes_park(lanes, stable);
    }
    LaneMask accepted = row_chance(lanes, log_weight);
    lanes->active |= diverged;
    tally_add(&chain->divergences, diverged);
    move(chain, lanes, &self->phase.point, accepted);
}

static void unadjusted_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Hamiltonian *self = (Hamiltonian *)kernel;
    Point *point = &self->phase.point;
    Row energy, log_weight;
    leapfrog_launch(chain, lanes, &self->phase, energy);
    rows_fill(lanes, energy, INFINITY, 1); /* so that no leap counts as divergent */
    leapfrog_leap(&self->leapfrog, chain->target, lanes, &self->phase, self->step, energy, log_weight);
    LaneMask inside = row_above(lanes, point->log_density, -INFINITY);
    /* With nothing to reject it, a step that is too long grows without bound. */
    lanes_fail_at(lanes, inside & row_below(lanes, point->log_density, -1e100), "the chain has exploded",
                  point->x, chain->target->dimension, "; use a smaller scale");
    move(chain, lanes, point, inside & lanes->active);
}

MarkovKernel *hamiltonian_new(Arena arena, const Lanes *lanes, HamiltonianOptions options) {
    Hamiltonian *self = arena_zeroed(arena, 1, sizeof *self);
    *self = (Hamiltonian){.kernel = {hamiltonian_initialise, hamiltonian_step},
                          .leapfrog = leapfrog_new(arena, lanes, options.shape),
                          .phase = phase_new(arena, lanes, options.shape.dimension),
                          .leaps = options.leaps,
                          .jitter = options.jitter};
    rows_copy(lanes, self->step, options.step, 1);
    return &self->kernel;
}

MarkovKernel *langevin_new(Arena arena, const Lanes *lanes, Shape shape, bool adjusted) {
    Row one;
    rows_fill(lanes, one, 1, 1);
    MarkovKernel *kernel = hamiltonian_new(arena, lanes, (HamiltonianOptions){shape, one, .leaps = 1});
    if (!adjusted) kernel->step = unadjusted_step;
    return kernel;
}
