#include "estimators/mcmc/metropolis.h"

#include <math.h>

typedef struct {
    MarkovKernel kernel;
    Shape shape;
    Scan scan;
    double *z, *proposal;
} Walk;

static Walk *walk_new(Arena arena, const Lanes *lanes, Shape shape, MarkovKernel kernel) {
    Walk *walk = arena_zeroed(arena, 1, sizeof *walk);
    *walk = (Walk){.kernel = kernel,
                   .shape = shape,
                   .z = arena_numbers(arena, shape.dimension * lanes->width),
                   .proposal = arena_numbers(arena, shape.dimension * lanes->width)};
    return walk;
}

static void random_walk_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Walk *walk = (Walk *)kernel;
    lanes->kernels->normal(lanes, walk->z, walk->shape.dimension);
    shape_step(&walk->shape, lanes, walk->proposal, chain->point.x, walk->z);
    chain_propose(chain, lanes, walk->proposal);
}

MarkovKernel *random_walk_new(Arena arena, const Lanes *lanes, Shape shape) {
    return &walk_new(arena, lanes, shape, (MarkovKernel){.step = random_walk_step})->kernel;
}

typedef struct {
    MarkovKernel kernel;
    Shape shape;
    size_t steps, used; /* of the numbers in hand */
    double *z, *exponentials, *proposal;
} LockstepWalk;

static void lockstep_walk_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    LockstepWalk *walk = (LockstepWalk *)kernel;
    size_t dimension = walk->shape.dimension;
    if (walk->used == walk->steps) {
        lanes->kernels->normal(lanes, walk->z, walk->steps * dimension);
        lanes->kernels->exponential(lanes, walk->exponentials, walk->steps);
        walk->used = 0;
    }
    size_t at = walk->used++ * lanes->width;
    shape_step(&walk->shape, lanes, walk->proposal, chain->point.x, walk->z + at * dimension);
    chain_propose_with(chain, lanes, walk->proposal, walk->exponentials + at);
}

MarkovKernel *lockstep_walk_new(Arena arena, const Lanes *lanes, Shape shape) {
    /* About what the first-level cache holds at full width. The draws depend on it, so the width may not. */
    enum { ROWS_IN_HAND = 48 };
    size_t steps = (ROWS_IN_HAND + shape.dimension) / (shape.dimension + 1), width = lanes->width;
    LockstepWalk *walk = arena_zeroed(arena, 1, sizeof *walk);
    *walk = (LockstepWalk){.kernel = {.step = lockstep_walk_step},
                           .shape = shape,
                           .steps = steps,
                           .used = steps,
                           .z = arena_numbers(arena, steps * shape.dimension * width),
                           .exponentials = arena_numbers(arena, steps * width),
                           .proposal = arena_numbers(arena, shape.dimension * width)};
    return &walk->kernel;
}

static void hit_and_run_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Walk *walk = (Walk *)kernel;
    size_t dimension = walk->shape.dimension;
    Row length, distance;
    lanes->kernels->normal(lanes, walk->z, dimension);
    lanes->kernels->normal(lanes, distance, 1);
    rows_dot(lanes, length, walk->z, walk->z, dimension);
    lanes->kernels->unary[UNARY_SQRT](length, length, lanes->width);
    rows_combine(lanes, BINARY_DIVIDE, distance, distance, length, 1);
    rows_stretch(lanes, walk->z, distance, walk->z, dimension);
    shape_step(&walk->shape, lanes, walk->proposal, chain->point.x, walk->z);
    chain_propose(chain, lanes, walk->proposal);
}

MarkovKernel *hit_and_run_new(Arena arena, const Lanes *lanes, Shape shape) {
    return &walk_new(arena, lanes, shape, (MarkovKernel){.step = hit_and_run_step})->kernel;
}

static void componentwise_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Walk *walk = (Walk *)kernel;
    size_t dimension = walk->shape.dimension;
    for (size_t visit = 0; visit < dimension && lanes->active; visit++) {
        uint32_t chosen[LANES_MAX];
        if (walk->scan == SCAN_RANDOM) lanes->kernels->indices(lanes, chosen, 1, (uint32_t)dimension);
        lanes->kernels->normal(lanes, walk->z, 1);
        rows_copy(lanes, walk->proposal, chain->point.x, dimension);
        for (size_t j = 0; j < lanes->width; j++) {
            size_t at = (walk->scan == SCAN_RANDOM ? chosen[j] : visit) * lanes->width + j;
            walk->proposal[at] += walk->shape.factor[at] * walk->z[j];
        }
        chain_propose(chain, lanes, walk->proposal);
    }
}

MarkovKernel *componentwise_new(Arena arena, const Lanes *lanes, Shape shape, Scan scan) {
    Walk *walk = walk_new(arena, lanes, shape, (MarkovKernel){.step = componentwise_step});
    walk->scan = scan;
    return &walk->kernel;
}

void chain_require_finite(const Chain *chain, Lanes *lanes, const double *x, size_t length,
                          const char *problem) {
    /* Zero times a number is zero, unless the number is not finite. */
    const Row zero = {0};
    Row total = {0};
    for (size_t i = 0; i < length; i++) rows_multiply_add(lanes, total, x + i * lanes->width, zero, total, 1);
    lanes_fail_at(lanes, lanes->active & ~row_below(lanes, total, 1), problem, chain->point.x,
                  chain->target->dimension, "");
}

typedef struct {
    MarkovKernel kernel;
    Proposal proposal;
    /* The current point, the proposed one, and the current one again: so both moves are a pair of neighbours.
     */
    double *points;
} Hastings;

/* Adds log q(current | proposed) - log q(proposed | current). */
static void add_hastings_ratio(Hastings *hastings, size_t dimension, Lanes *lanes, double *log_ratio) {
    LaneFunction q = hastings->proposal.log_density;
    const double *proposed = hastings->points + dimension * lanes->width;
    Row forth = {0}, back = {0};
    if (lanes->active) q.evaluate(q.context, lanes, proposed, dimension, forth);
    LaneMask finite = row_above(lanes, forth, -INFINITY) & row_below(lanes, forth, INFINITY);
    lanes_fail_at(lanes, lanes->active & ~finite, "the log density of the proposal is not finite", proposed,
                  dimension, ", a point that it proposed");
    if (lanes->active) q.evaluate(q.context, lanes, hastings->points, dimension, back);
    lanes_fail_at(lanes, lanes->active & ~row_below(lanes, back, INFINITY),
                  "the log density of the proposal is NaN or +Inf", hastings->points, dimension, "");
    rows_combine(lanes, BINARY_SUBTRACT, back, back, forth, 1);
    rows_combine(lanes, BINARY_ADD, log_ratio, log_ratio, back, 1);
}

static void hastings_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Hastings *hastings = (Hastings *)kernel;
    size_t dimension = chain->target->dimension;
    double *proposed = hastings->points + dimension * lanes->width;
    Row log_density, log_ratio;
    if (!lanes->active) return;
    hastings->proposal.draw.evaluate(hastings->proposal.draw.context, lanes, chain->point.x, dimension,
                                     proposed);
    chain_require_finite(chain, lanes, proposed, dimension, "the proposal is missing or infinite");
    target_evaluate(chain->target, lanes, proposed, log_density);
    rows_combine(lanes, BINARY_SUBTRACT, log_ratio, log_density, chain->point.log_density, 1);
    if (hastings->proposal.log_density.evaluate) {
        rows_copy(lanes, hastings->points, chain->point.x, dimension);
        rows_copy(lanes, proposed + dimension * lanes->width, chain->point.x, dimension);
        /* The way back need not be defined from outside the support, where the ratio stays -Inf or NaN. */
        LaneMask outside = lanes_park(lanes, row_above(lanes, log_density, -INFINITY));
        add_hastings_ratio(hastings, dimension, lanes, log_ratio);
        lanes->active |= outside;
    }
    chain_move(chain, lanes, proposed, log_density, row_chance(lanes, log_ratio));
}

MarkovKernel *hastings_new(Arena arena, const Lanes *lanes, size_t dimension, Proposal proposal) {
    Hastings *hastings = arena_zeroed(arena, 1, sizeof *hastings);
    *hastings =
        (Hastings){{.step = hastings_step}, proposal, arena_numbers(arena, 3 * dimension * lanes->width)};
    return &hastings->kernel;
}
