#include "estimators/mcmc/chain.h"

#include <math.h>

Point point_new(Arena arena, const Lanes *lanes, size_t dimension) {
    return (Point){.x = arena_numbers(arena, dimension * lanes->width),
                   .gradient = arena_numbers(arena, dimension * lanes->width)};
}

void point_blend(const Lanes *lanes, Point *result, const Point *point, size_t dimension, LaneMask mask) {
    rows_blend(lanes, result->x, point->x, dimension, mask);
    rows_blend(lanes, result->gradient, point->gradient, dimension, mask);
    rows_blend(lanes, result->log_density, point->log_density, 1, mask);
}

Chain *chain_new(Arena arena, const Lanes *lanes, Target *target, const double *x) {
    Chain *chain = arena_zeroed(arena, 1, sizeof *chain);
    chain->target = target;
    chain->point = point_new(arena, lanes, target->dimension);
    if (x) rows_copy(lanes, chain->point.x, x, target->dimension);
    return chain;
}

void chain_start(Chain *chain, MarkovKernel *kernel, Lanes *lanes) {
    Point *point = &chain->point;
    if (chain->target->log_density.evaluate) {
        Row log_density;
        target_evaluate(chain->target, lanes, point->x, log_density);
        rows_blend(lanes, point->log_density, log_density, 1, lanes->active);
        lanes_fail_at(lanes, lanes->active & ~row_above(lanes, log_density, -INFINITY),
                      "the start is outside the target's support: the log density is -Inf", point->x,
                      chain->target->dimension, "");
    }
    if (kernel->initialise && lanes->active) kernel->initialise(kernel, chain, lanes);
}

void chain_set_burning_in(Chain *chain, bool burning_in) {
    if (chain->burning_in && !burning_in) chain->proposed = chain->accepted = chain->divergences = (Tally){0};
    chain->burning_in = burning_in;
}

void chain_move(Chain *chain, const Lanes *lanes, const double *x, const double *log_density,
                LaneMask accepted) {
    rows_blend(lanes, chain->point.x, x, chain->target->dimension, accepted);
    rows_blend(lanes, chain->point.log_density, log_density, 1, accepted);
    tally_add(&chain->proposed, lanes->active);
    tally_add(&chain->accepted, accepted);
}

LaneMask chain_propose_with(Chain *chain, Lanes *lanes, const double *x, const double *exponential) {
    Row log_density, fall;
    target_evaluate(chain->target, lanes, x, log_density);
    rows_combine(lanes, BINARY_SUBTRACT, fall, chain->point.log_density, log_density, 1);
    LaneMask accepted = row_less(lanes, fall, 1, exponential, 1);
    chain_move(chain, lanes, x, log_density, accepted);
    return accepted;
}

LaneMask chain_propose(Chain *chain, Lanes *lanes, const double *x) {
    Row exponential;
    lanes->kernels->exponential(lanes, exponential, 1);
    return chain_propose_with(chain, lanes, x, exponential);
}

double chain_acceptance(const Chain *chain, size_t lane) {
    double proposed = tally_count(&chain->proposed, lane);
    return proposed > 0 ? tally_count(&chain->accepted, lane) / proposed : 1;
}

static void advance(Chain *chain, MarkovKernel *kernel, Lanes *lanes, size_t steps) {
    for (size_t i = 0; i < steps && lanes->active; i++) kernel->step(kernel, chain, lanes);
}

static void keep(const Chain *chain, const Lanes *lanes, const Schedule *schedule, size_t rows, double *row) {
    enum { CACHED_NUMBERS = 1 << 20 };
    size_t width = lanes->width;
    for (size_t i = 0; i < schedule->columns; i++, row += rows * width) {
        const double *x = chain->point.x + (schedule->coordinates ? schedule->coordinates[i] : i) * width;
        if (width == 1)
            *row = *x;
        else if (rows * schedule->columns * width > CACHED_NUMBERS)
            lanes->kernels->shelve(row, x, width);
        else
            memcpy(row, x, width * sizeof *x);
    }
}

void chain_run(Chain *chain, MarkovKernel *kernel, Lanes *lanes, Arena arena, const Schedule *schedule,
               double *draws) {
    target_check_gradient(chain->target, lanes, arena, chain->point.x);
    chain_start(chain, kernel, lanes);
    chain_set_burning_in(chain, true);
    advance(chain, kernel, lanes, schedule->burn_in);
    chain_set_burning_in(chain, false);
    size_t rows = schedule_rows(schedule);
    for (size_t row = 0; row < rows && lanes->active; row++) {
        advance(chain, kernel, lanes, schedule->thin);
        keep(chain, lanes, schedule, rows, draws + row * lanes->width);
    }
    advance(chain, kernel, lanes, (schedule->iterations - schedule->burn_in) % schedule->thin);
}
