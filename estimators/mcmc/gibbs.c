#include "estimators/mcmc/gibbs.h"

#include <stdio.h>

/* A block as a chain of its own, whose target is the full conditional. */
typedef struct {
    const GibbsBlock *block;
    Target conditional;
    Chain *part, *whole;
    double *state; /* the whole state with a trial value of the block */
    char problem[120];
} Update;

typedef struct {
    MarkovKernel kernel;
    Update *updates;
    size_t count;
    Scan scan;
} Gibbs;

static void evaluate_conditional(void *context, Lanes *lanes, const double *x, size_t length,
                                 double *result) {
    Update *update = context;
    const GibbsBlock *block = update->block;
    rows_copy(lanes, update->state + block->first * lanes->width, x, length);
    /* Through the whole chain's target, which counts the call and reports a fault at the whole state. */
    Target *whole = update->whole->target;
    LaneFunction own = whole->log_density;
    whole->log_density = block->function;
    target_evaluate(whole, lanes, update->state, result);
    whole->log_density = own;
}

static void draw_block(Update *update, Chain *chain, Lanes *lanes) {
    const GibbsBlock *block = update->block;
    double *drawn = update->part->point.x;
    tally_add(&chain->target->evaluations, lanes->active);
    block->function.evaluate(block->function.context, lanes, chain->point.x, chain->target->dimension, drawn);
    chain_require_finite(chain, lanes, drawn, block->length, update->problem);
}

static void step_block(Update *update, Chain *chain, Lanes *lanes) {
    const GibbsBlock *block = update->block;
    Chain *part = update->part;
    update->whole = chain;
    rows_copy(lanes, update->state, chain->point.x, chain->target->dimension);
    rows_copy(lanes, part->point.x, chain->point.x + block->first * lanes->width, block->length);
    chain_start(part, block->kernel, lanes);
    if (lanes->active) block->kernel->step(block->kernel, part, lanes);
}

static void update_block(Update *update, Chain *chain, Lanes *lanes) {
    if (!lanes->active) return;
    const GibbsBlock *block = update->block;
    (block->kernel ? step_block : draw_block)(update, chain, lanes);
    rows_blend(lanes, chain->point.x + block->first * lanes->width, update->part->point.x, block->length,
               lanes->active);
}

/* Each lane chooses a block, and each block is then updated in the lanes that chose it. */
static void update_at_random(Gibbs *gibbs, Chain *chain, Lanes *lanes) {
    uint32_t chosen[LANES_MAX];
    lanes->kernels->indices(lanes, chosen, 1, (uint32_t)gibbs->count);
    LaneMask waiting = lanes->active, done = 0;
    while (waiting) {
        uint32_t block = chosen[lane_column(lanes->width, lanes_first(waiting))];
        lanes->active = 0;
        FOR_EACH_LANE (lane, waiting)
            if (chosen[lane_column(lanes->width, lane)] == block) lanes->active |= lane_bit(lane);
        waiting &= ~lanes->active;
        update_block(&gibbs->updates[block], chain, lanes);
        done |= lanes->active;
    }
    lanes->active = done;
}

static void gibbs_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Gibbs *gibbs = (Gibbs *)kernel;
    for (size_t i = 0; i < gibbs->count; i++) chain_set_burning_in(gibbs->updates[i].part, chain->burning_in);
    for (size_t visit = 0; visit < gibbs->count && lanes->active; visit++) {
        if (gibbs->scan == SCAN_RANDOM)
            update_at_random(gibbs, chain, lanes);
        else
            update_block(&gibbs->updates[visit], chain, lanes);
    }
}

MarkovKernel *gibbs_new(Arena arena, const Lanes *lanes, size_t dimension, const GibbsBlock *blocks,
                        size_t count, Scan scan) {
    Gibbs *gibbs = arena_zeroed(arena, 1, sizeof *gibbs);
    *gibbs = (Gibbs){{.step = gibbs_step}, arena_zeroed(arena, count, sizeof(Update)), count, scan};
    double *state = arena_numbers(arena, dimension * lanes->width);
    for (size_t i = 0; i < count; i++) {
        Update *update = &gibbs->updates[i];
        update->block = &blocks[i];
        update->conditional = (Target){blocks[i].length, {evaluate_conditional, update}};
        update->part = chain_new(arena, lanes, &update->conditional, NULL);
        update->state = state;
        snprintf(update->problem, sizeof update->problem, "the draw of %s is missing or infinite",
                 blocks[i].name);
    }
    return &gibbs->kernel;
}

const Chain *gibbs_block_chain(const MarkovKernel *kernel, size_t block) {
    return ((const Gibbs *)kernel)->updates[block].part;
}
