#include "estimators/mcmc/tempering.h"

#include "estimators/mcmc/auxiliary.h"

/* Steps at a temperature for each lane. Between steps every point holds its cold log density. */
typedef struct {
    Ladder ladder;
    Target *cold, hot;
    const double *temperature;
    double *cold_factor;
    size_t factor_rows;
} Heater;

static void evaluate_hot(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    (void)length;
    Heater *heater = context;
    target_evaluate(heater->cold, lanes, x, result);
    rows_combine(lanes, BINARY_DIVIDE, result, result, heater->temperature, 1);
}

static void heater_init(Heater *heater, Arena arena, const Lanes *lanes, Ladder ladder, Target *cold) {
    size_t dimension = cold->dimension, rows = ladder.shape.diagonal ? dimension : dimension * dimension;
    *heater = (Heater){.ladder = ladder,
                       .cold = cold,
                       .hot = {dimension, {evaluate_hot, heater}},
                       .cold_factor = arena_numbers(arena, rows * lanes->width),
                       .factor_rows = rows};
    rows_copy(lanes, heater->cold_factor, ladder.shape.factor, rows);
}

static void heater_step(Heater *heater, Chain *chain, Lanes *lanes, const double *temperature) {
    Row stretch, log_density;
    heater->temperature = temperature;
    lanes->kernels->unary[UNARY_SQRT](stretch, temperature, lanes->width);
    rows_stretch(lanes, heater->ladder.shape.factor, stretch, heater->cold_factor, heater->factor_rows);
    rows_combine(lanes, BINARY_DIVIDE, log_density, chain->point.log_density, temperature, 1);
    rows_blend(lanes, chain->point.log_density, log_density, 1, lanes->active);
    chain_step_under(chain, &heater->hot, heater->ladder.kernel, lanes);
    rows_combine(lanes, BINARY_MULTIPLY, log_density, chain->point.log_density, temperature, 1);
    rows_blend(lanes, chain->point.log_density, log_density, 1, lanes->active);
}

typedef struct {
    Tally proposed, accepted;
} Rate;

static LaneMask rate_decide(Rate *rate, const Chain *chain, const Lanes *lanes, const double *log_ratio) {
    LaneMask accepted = row_chance(lanes, log_ratio);
    if (!chain->burning_in) {
        tally_add(&rate->proposed, lanes->active);
        tally_add(&rate->accepted, accepted);
    }
    return accepted;
}

static double rate_share(const Rate *rate, size_t lane) {
    return tally_count(&rate->accepted, lane) / tally_count(&rate->proposed, lane);
}

/* ---- Parallel tempering ---- */

typedef struct {
    MarkovKernel kernel;
    Heater heater;
    Chain **levels;
    Rate *swaps;
    Point spare;
} Parallel;

static void parallel_initialise(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Parallel *parallel = (Parallel *)kernel;
    parallel->levels[0] = chain;
    for (size_t k = 1; k < parallel->heater.ladder.count; k++)
        point_blend(lanes, &parallel->levels[k]->point, &chain->point, chain->target->dimension,
                    lanes->active);
}

static void offer_swap(Parallel *parallel, size_t pair, const Chain *chain, Lanes *lanes) {
    const double *temperatures = parallel->heater.ladder.temperatures;
    Point *cooler = &parallel->levels[pair]->point, *hotter = &parallel->levels[pair + 1]->point;
    size_t dimension = chain->target->dimension;
    Row log_ratio;
    rows_combine(lanes, BINARY_SUBTRACT, log_ratio, hotter->log_density, cooler->log_density, 1);
    rows_scale(lanes, log_ratio, log_ratio, 1 / temperatures[pair] - 1 / temperatures[pair + 1], 1);
    LaneMask swapped = rate_decide(&parallel->swaps[pair], chain, lanes, log_ratio);
    point_blend(lanes, &parallel->spare, cooler, dimension, swapped);
    point_blend(lanes, cooler, hotter, dimension, swapped);
    point_blend(lanes, hotter, &parallel->spare, dimension, swapped);
}

static void parallel_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Parallel *parallel = (Parallel *)kernel;
    const Ladder *ladder = &parallel->heater.ladder;
    for (size_t k = 0; k < ladder->count; k++) {
        Row temperature;
        rows_fill(lanes, temperature, ladder->temperatures[k], 1);
        heater_step(&parallel->heater, parallel->levels[k], lanes, temperature);
    }
    /* Even pairs and then odd ones, so that a point keeps its direction along the ladder until refused. */
    for (size_t parity = 0; parity < 2 && lanes->active; parity++)
        for (size_t pair = parity; pair + 1 < ladder->count; pair += 2)
            offer_swap(parallel, pair, chain, lanes);
}

MarkovKernel *parallel_tempering_new(Arena arena, const Lanes *lanes, Ladder ladder, Target *target) {
    Parallel *parallel = arena_zeroed(arena, 1, sizeof *parallel);
    parallel->kernel = (MarkovKernel){parallel_initialise, parallel_step};
    heater_init(&parallel->heater, arena, lanes, ladder, target);
    parallel->levels = (Chain **)arena_zeroed(arena, ladder.count, sizeof(Chain *));
    for (size_t k = 1; k < ladder.count; k++) parallel->levels[k] = chain_new(arena, lanes, target, NULL);
    parallel->swaps = arena_zeroed(arena, ladder.count, sizeof(Rate));
    parallel->spare = point_new(arena, lanes, target->dimension);
    return &parallel->kernel;
}

double parallel_tempering_swaps(const MarkovKernel *kernel, size_t pair, size_t lane) {
    return rate_share(&((const Parallel *)kernel)->swaps[pair], lane);
}

/* ---- Simulated tempering ---- */

typedef struct {
    MarkovKernel kernel;
    Heater heater;
    size_t level[LANES_MAX]; /* by column */
    double *temperature, *log_weights;
    bool learning;
    Row lessons;
    Rate changes;
} Simulated;

static void simulated_initialise(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Simulated *simulated = (Simulated *)kernel;
    const Ladder *ladder = &simulated->heater.ladder;
    /* A first guess under which the constant in the log density makes no difference. */
    for (size_t k = 0; simulated->learning && k < ladder->count; k++)
        rows_scale(lanes, simulated->log_weights + k * lanes->width, chain->point.log_density,
                   -1 / ladder->temperatures[k], 1);
}

/* Proposes the level above or below. A step off the ladder is a rejection, which keeps it symmetric. */
static void change_level(Simulated *simulated, const Chain *chain, Lanes *lanes) {
    const Ladder *ladder = &simulated->heater.ladder;
    uint32_t up[LANES_MAX];
    size_t proposed[LANES_MAX] = {0};
    Row log_ratio;
    lanes->kernels->indices(lanes, up, 1, 2);
    rows_fill(lanes, log_ratio, -INFINITY, 1);
    FOR_EACH_LANE (lane, lanes->active) {
        size_t j = lane_column(lanes->width, lane), from = simulated->level[j];
        if (up[j] ? from + 1 == ladder->count : from == 0) continue;
        size_t to = proposed[j] = up[j] ? from + 1 : from - 1;
        log_ratio[j] =
            chain->point.log_density[j] * (1 / ladder->temperatures[to] - 1 / ladder->temperatures[from]) +
            simulated->log_weights[rows_at(lanes, to, lane)] -
            simulated->log_weights[rows_at(lanes, from, lane)];
    }
    LaneMask accepted = rate_decide(&simulated->changes, chain, lanes, log_ratio);
    FOR_EACH_LANE (lane, accepted) {
        size_t j = lane_column(lanes->width, lane);
        simulated->level[j] = proposed[j];
        simulated->temperature[j] = ladder->temperatures[proposed[j]];
    }
}

/* Stochastic approximation: a visit lowers its level's weight, by a gain that falls as n^(-3/4), until all
 * levels are visited equally often. */
static void learn_weights(Simulated *simulated, const Lanes *lanes) {
    FOR_EACH_LANE (lane, lanes->active) {
        size_t j = lane_column(lanes->width, lane);
        double n = ++simulated->lessons[j], gain = (double)simulated->heater.ladder.count / sqrt(n * sqrt(n));
        simulated->log_weights[rows_at(lanes, simulated->level[j], lane)] -= fmin(1, gain);
    }
}

static void simulated_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Simulated *simulated = (Simulated *)kernel;
    heater_step(&simulated->heater, chain, lanes, simulated->temperature);
    if (!lanes->active) return;
    change_level(simulated, chain, lanes);
    if (simulated->learning && chain->burning_in) learn_weights(simulated, lanes);
}

MarkovKernel *simulated_tempering_new(Arena arena, const Lanes *lanes, Ladder ladder, Chain *chain,
                                      const double *log_weights) {
    Simulated *simulated = arena_zeroed(arena, 1, sizeof *simulated);
    simulated->kernel = (MarkovKernel){simulated_initialise, simulated_step};
    heater_init(&simulated->heater, arena, lanes, ladder, chain->target);
    chain_add_rows(chain, arena, lanes, 1);
    simulated->temperature = chain->point.x + chain->target->dimension * lanes->width;
    rows_fill(lanes, simulated->temperature, 1, 1);
    simulated->log_weights = arena_numbers(arena, ladder.count * lanes->width);
    simulated->learning = !log_weights;
    if (log_weights) rows_copy(lanes, simulated->log_weights, log_weights, ladder.count);
    return &simulated->kernel;
}

const double *simulated_tempering_weights(const MarkovKernel *kernel) {
    return ((const Simulated *)kernel)->log_weights;
}

double simulated_tempering_changes(const MarkovKernel *kernel, size_t lane) {
    return rate_share(&((const Simulated *)kernel)->changes, lane);
}
