#include "estimators/mcmc/nuts.h"

#include "estimators/scalar.h"

#include <math.h>

/* A stretch of trajectory, in the order in which it was travelled. */
typedef struct {
    double *first, *last, *sum; /* of its momenta */
    Point sample;
    Row log_weight;
} Tree;

/* Dual averaging of the log step: algorithm 5 of Hoffman and Gelman, with their constants. */
typedef struct {
    Row count, centre, shortfall, average;
} Tuning;

typedef struct {
    MarkovKernel kernel;
    NutsOptions options;
    Leapfrog leapfrog;
    Row step;
    LaneMask has_step;
    Tuning tuning;
    Tally saturated;
    Row iterations, total_acceptance, total_leaps; /* after burn-in */

    /* Within one iteration. The near end is the one that the trajectory last reached. */
    Target *target;
    Phase moving, near_end, far_end;
    Tree whole, *trees; /* one of each depth */
    double *sum;
    Row signed_step, energy, acceptance, leaps;
    LaneMask diverged;
} Nuts;

static size_t dimension_of(const Nuts *nuts) {
    return nuts->options.shape.dimension;
}

static Tree tree_new(Arena arena, const Lanes *lanes, size_t dimension) {
    size_t size = dimension * lanes->width;
    return (Tree){arena_numbers(arena, size), arena_numbers(arena, size), arena_numbers(arena, size),
                  point_new(arena, lanes, dimension)};
}

/* Makes the tree the single point of the phase. Its weight is the caller's to set. */
static void tree_plant(Tree *tree, const Lanes *lanes, const Phase *phase, size_t dimension) {
    rows_copy(lanes, tree->first, phase->momentum, dimension);
    rows_copy(lanes, tree->last, phase->momentum, dimension);
    rows_copy(lanes, tree->sum, phase->momentum, dimension);
    point_blend(lanes, &tree->sample, &phase->point, dimension, lanes->active);
}

/* The lanes in which a stretch with these end momenta, and momenta that add up to a + b, still lengthens. */
static LaneMask lengthens(Nuts *nuts, const Lanes *lanes, const double *first, const double *last,
                          const double *a, const double *b) {
    Row at_first, at_last;
    rows_combine(lanes, BINARY_ADD, nuts->sum, a, b, dimension_of(nuts));
    rows_dot(lanes, at_first, nuts->sum, first, dimension_of(nuts));
    rows_dot(lanes, at_last, nuts->sum, last, dimension_of(nuts));
    return row_above(lanes, at_first, 0) & row_above(lanes, at_last, 0);
}

/* Appends `next` to the tree, and gives the lanes that have not turned. The tests across the seam catch a
 * whole orbit hidden between the halves. The whole trajectory favours its new half, to move further. */
static LaneMask tree_join(Nuts *nuts, const Lanes *lanes, Tree *tree, const Tree *next) {
    size_t dimension = dimension_of(nuts);
    Row total, log_chance;
    row_log_sum(lanes, total, tree->log_weight, next->log_weight);
    rows_combine(lanes, BINARY_SUBTRACT, log_chance, next->log_weight,
                 tree == &nuts->whole ? tree->log_weight : total, 1);
    point_blend(lanes, &tree->sample, &next->sample, dimension, row_chance(lanes, log_chance));
    rows_copy(lanes, tree->log_weight, total, 1);

    LaneMask going = lengthens(nuts, lanes, tree->first, next->first, tree->sum, next->first) &
                     lengthens(nuts, lanes, tree->last, next->last, tree->last, next->sum) &
                     lengthens(nuts, lanes, tree->first, next->last, tree->sum, next->sum);
    rows_combine(lanes, BINARY_ADD, tree->sum, tree->sum, next->sum, dimension);
    rows_copy(lanes, tree->last, next->last, dimension);
    return going;
}

static LaneMask build_leaf(Nuts *nuts, Lanes *lanes, Tree *tree) {
    LaneMask stable = leapfrog_leap(&nuts->leapfrog, nuts->target, lanes, &nuts->moving, nuts->signed_step,
                                    nuts->energy, tree->log_weight);
    tree_plant(tree, lanes, &nuts->moving, dimension_of(nuts));
    Row chance;
    lanes->kernels->unary[UNARY_EXP](chance, tree->log_weight, lanes->width);
    FOR_EACH_LANE (lane, lanes->active) {
        size_t j = lane_column(lanes->width, lane);
        nuts->leaps[j]++;
        if (stable & lane_bit(lane)) nuts->acceptance[j] += chance[j] < 1 ? chance[j] : 1;
    }
    nuts->diverged |= lanes->active & ~stable;
    return stable;
}

/* Travels 2^depth leaps into `tree`, using trees[0] to trees[depth - 1] as working space. Lanes that diverge
 * or turn on the way are parked and returned; their part of the tree means nothing. */
static LaneMask build(Nuts *nuts, Lanes *lanes, Tree *tree, size_t depth) {
    if (!lanes->active) return 0;
    if (depth == 0) return lanes_park(lanes, build_leaf(nuts, lanes, tree));
    Tree *next = &nuts->trees[depth - 1];
    LaneMask stopped = build(nuts, lanes, tree, depth - 1);
    stopped |= build(nuts, lanes, next, depth - 1);
    return lanes->active ? stopped | lanes_park(lanes, tree_join(nuts, lanes, tree, next)) : stopped;
}

/* Each lane goes on from the end it last reached or, as likely, turns to the other end. */
static void choose_end(Nuts *nuts, const Lanes *lanes) {
    size_t dimension = dimension_of(nuts);
    Row u;
    lanes->kernels->uniform(lanes, u, 1);
    LaneMask turning = row_below(lanes, u, 0.5);
    phase_blend(lanes, &nuts->moving, &nuts->far_end, dimension, turning);
    phase_blend(lanes, &nuts->far_end, &nuts->near_end, dimension, turning);
    rows_copy(lanes, nuts->whole.first, nuts->far_end.momentum, dimension);
    rows_copy(lanes, nuts->whole.last, nuts->moving.momentum, dimension);
    FOR_EACH_LANE (lane, turning) nuts->signed_step[lane_column(lanes->width, lane)] *= -1;
}

/* Doubles or halves the step until one leap's chance of acceptance crosses a half (algorithm 4). */
static void find_step(Nuts *nuts, const Chain *chain, Lanes *lanes) {
    enum { TRIES = 60 };
    const double log_half = -0.6931471805599453;
    LaneMask done = lanes_park(lanes, ~nuts->has_step), growing = 0;
    nuts->has_step |= lanes->active;
    for (size_t try = 0; try < TRIES && lanes->active; try++) {
        Row log_weight;
        leapfrog_launch(chain, lanes, &nuts->moving, nuts->energy);
        LaneMask good = leapfrog_leap(&nuts->leapfrog, chain->target, lanes, &nuts->moving, nuts->step,
                                      nuts->energy, log_weight);
        good &= row_above(lanes, log_weight, log_half);
        if (try == 0) growing = good;
        done |= lanes_park(lanes, ~(good ^ growing));
        FOR_EACH_LANE (lane, lanes->active)
            nuts->step[lane_column(lanes->width, lane)] *= growing & lane_bit(lane) ? 2 : 0.5;
    }
    lanes->active |= done;
}

static void tune(Nuts *nuts, const Lanes *lanes, size_t j) {
    const double gamma = 0.05, t0 = 10;
    Tuning *tuning = &nuts->tuning;
    double m = ++tuning->count[j];
    if (m == 1) tuning->centre[j] = scalar_apply(lanes, UNARY_LOG, 10 * nuts->step[j]);
    double miss = nuts->options.acceptance - nuts->acceptance[j] / nuts->leaps[j];
    tuning->shortfall[j] += (miss - tuning->shortfall[j]) / (m + t0);
    double log_step = tuning->centre[j] - sqrt(m) / gamma * tuning->shortfall[j];
    tuning->average[j] += (log_step - tuning->average[j]) / sqrt(m * sqrt(m));
    nuts->step[j] = scalar_apply(lanes, UNARY_EXP, log_step);
}

static void end_tuning(Nuts *nuts, const Lanes *lanes) {
    FOR_EACH_LANE (lane, lanes->active) {
        size_t j = lane_column(lanes->width, lane);
        if (nuts->tuning.count[j] > 0)
            nuts->step[j] = scalar_apply(lanes, UNARY_EXP, nuts->tuning.average[j]);
        nuts->tuning.count[j] = 0;
    }
}

static void travel(Nuts *nuts, Chain *chain, Lanes *lanes) {
    size_t dimension = dimension_of(nuts);
    leapfrog_launch(chain, lanes, &nuts->moving, nuts->energy);
    phase_blend(lanes, &nuts->far_end, &nuts->moving, dimension, lanes->active);
    tree_plant(&nuts->whole, lanes, &nuts->moving, dimension);
    rows_fill(lanes, nuts->whole.log_weight, 0, 1);
    rows_copy(lanes, nuts->signed_step, nuts->step, 1);
    LaneMask stopped = 0;
    for (size_t depth = 0; depth < nuts->options.depth && lanes->active; depth++) {
        phase_blend(lanes, &nuts->near_end, &nuts->moving, dimension, lanes->active);
        choose_end(nuts, lanes);
        stopped |= build(nuts, lanes, &nuts->trees[depth], depth);
        if (lanes->active)
            stopped |= lanes_park(lanes, tree_join(nuts, lanes, &nuts->whole, &nuts->trees[depth]));
    }
    if (!chain->burning_in) tally_add(&nuts->saturated, lanes->active);
    lanes->active |= stopped;
    point_blend(lanes, &chain->point, &nuts->whole.sample, dimension, lanes->active);
}

static void nuts_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Nuts *nuts = (Nuts *)kernel;
    nuts->target = chain->target;
    nuts->diverged = 0;
    rows_fill(lanes, nuts->acceptance, 0, 1);
    rows_fill(lanes, nuts->leaps, 0, 1);
    if (!chain->burning_in) end_tuning(nuts, lanes);
    travel(nuts, chain, lanes);
    tally_add(&chain->divergences, nuts->diverged);
    FOR_EACH_LANE (lane, lanes->active) {
        size_t j = lane_column(lanes->width, lane);
        if (chain->burning_in) {
            tune(nuts, lanes, j);
        } else {
            nuts->total_acceptance[j] += nuts->acceptance[j] / nuts->leaps[j];
            nuts->total_leaps[j] += nuts->leaps[j];
            nuts->iterations[j]++;
        }
    }
}

static void nuts_initialise(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Nuts *nuts = (Nuts *)kernel;
    leapfrog_initialise(&nuts->leapfrog, chain, lanes);
    find_step(nuts, chain, lanes);
}

MarkovKernel *nuts_new(Arena arena, const Lanes *lanes, NutsOptions options) {
    size_t dimension = options.shape.dimension;
    Nuts *nuts = arena_zeroed(arena, 1, sizeof *nuts);
    nuts->kernel = (MarkovKernel){nuts_initialise, nuts_step};
    nuts->options = options;
    nuts->leapfrog = leapfrog_new(arena, lanes, options.shape);
    rows_fill(lanes, nuts->step, 1, 1);
    if (options.step) {
        rows_copy(lanes, nuts->step, options.step, 1);
        nuts->has_step = ~(LaneMask)0;
    }
    nuts->moving = phase_new(arena, lanes, dimension);
    nuts->near_end = phase_new(arena, lanes, dimension);
    nuts->far_end = phase_new(arena, lanes, dimension);
    nuts->sum = arena_numbers(arena, dimension * lanes->width);
    nuts->whole = tree_new(arena, lanes, dimension);
    nuts->trees = arena_zeroed(arena, options.depth, sizeof(Tree));
    for (size_t depth = 0; depth < options.depth; depth++)
        nuts->trees[depth] = tree_new(arena, lanes, dimension);
    return &nuts->kernel;
}

NutsSummary nuts_summary(const MarkovKernel *kernel, const Lanes *lanes, size_t lane) {
    const Nuts *nuts = (const Nuts *)kernel;
    size_t j = lane_column(lanes->width, lane);
    return (NutsSummary){.step = nuts->step[j],
                         .acceptance = nuts->total_acceptance[j] / nuts->iterations[j],
                         .leaps = nuts->total_leaps[j] / nuts->iterations[j],
                         .saturated = tally_count(&nuts->saturated, lane)};
}
