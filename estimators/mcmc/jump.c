#include "estimators/mcmc/jump.h"

#include <stdio.h>

typedef struct {
    MarkovKernel kernel;
    Target *density;
    JumpMove *moves;
    size_t count, capacity;
    double *proposal; /* laid out like the chain's point */
} Jumper;

static double log_density_at(Jumper *jumper, Lanes *lanes, const double *point) {
    Row log_density;
    jumper->density->dimension = (size_t)point[0];
    target_evaluate(jumper->density, lanes, point + 1, log_density);
    return log_density[0];
}

static void jumper_initialise(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    const double *point = chain->point.x;
    chain->point.log_density[0] = log_density_at((Jumper *)kernel, lanes, point);
    if (chain->point.log_density[0] == -INFINITY)
        lanes_fail_at(lanes, lanes->active,
                      "the start is outside the target's support: the log density is -Inf", point + 1,
                      (size_t)point[0], "");
}

static void fail_move(const JumpMove *move, const Chain *chain, Lanes *lanes, const char *fault) {
    char problem[200];
    snprintf(problem, sizeof problem, "move %s gave %s", move->name, fault);
    lanes_fail_at(lanes, lanes->active, problem, chain->point.x + 1, (size_t)chain->point.x[0], "");
}

/* Sets the proposal and its log density, and gives the logarithm of Green's ratio. */
static double propose(Jumper *jumper, const JumpMove *move, const Chain *chain, Lanes *lanes,
                      double *log_density) {
    Jump jump = {.x = jumper->proposal + 1, .capacity = jumper->capacity};
    if (!move->propose(move->context, lanes, chain->point.x + 1, (size_t)chain->point.x[0], &jump))
        return -INFINITY;
    jumper->proposal[0] = (double)jump.length;
    for (size_t i = 0; i < jump.length; i++)
        if (!isfinite(jump.x[i])) fail_move(move, chain, lanes, "a missing or infinite number");
    *log_density = log_density_at(jumper, lanes, jumper->proposal);
    /* The way back need not be defined from outside the support. */
    if (*log_density == -INFINITY) return -INFINITY;
    double correction = jump.log_ratio + jump.log_jacobian;
    if (!(correction < INFINITY)) fail_move(move, chain, lanes, "NaN or +Inf for log_ratio + log_jacobian");
    return *log_density - chain->point.log_density[0] + correction;
}

static void jumper_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Jumper *jumper = (Jumper *)kernel;
    uint32_t chosen = 0;
    lanes->kernels->indices(lanes, &chosen, 1, (uint32_t)jumper->count);
    JumpMove *move = &jumper->moves[chosen];
    Row log_density = {0}, log_ratio = {propose(jumper, move, chain, lanes, log_density)};
    if (!lanes->active) return;
    LaneMask accepted = row_chance(lanes, log_ratio);
    chain_move(chain, lanes, jumper->proposal, log_density, accepted);
    if (chain->burning_in) return;
    move->proposed++;
    move->accepted += accepted != 0;
}

MarkovKernel *reversible_jump_new(Arena arena, Target *density, JumpMove *moves, size_t count,
                                  size_t capacity) {
    Jumper *jumper = arena_zeroed(arena, 1, sizeof *jumper);
    *jumper = (Jumper){{jumper_initialise, jumper_step},  density, moves, count, capacity,
                       arena_numbers(arena, capacity + 1)};
    return &jumper->kernel;
}

double reversible_jump_acceptance(const MarkovKernel *kernel, size_t move) {
    const JumpMove *counted = &((const Jumper *)kernel)->moves[move];
    return counted->accepted / counted->proposed;
}
