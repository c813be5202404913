#include "estimators/mcmc/smc.h"

enum { STAGES_MAX = 10000, BISECTIONS = 20 };

typedef struct {
    SmcOptions options;
    size_t count, dimension;
    double *particles;
    double *log_prior, *log_likelihood, *weights, *spare; /* each [count][width] */
    uint32_t *parents;                                    /* likewise */
    Row power;
    Target tempered;
    Chain *chain; /* takes each particle in turn */
} Smc;

static void evaluate_parts(Smc *smc, Lanes *lanes, const double *x, double *log_prior,
                           double *log_likelihood) {
    Row prior, likelihood;
    target_evaluate(smc->options.prior, lanes, x, prior);
    rows_blend(lanes, log_prior, prior, 1, lanes->active);
    rows_fill(lanes, likelihood, -INFINITY, 1);
    rows_blend(lanes, log_likelihood, likelihood, 1, lanes->active);
    LaneMask outside = lanes_park(lanes, row_above(lanes, prior, -INFINITY));
    target_evaluate(smc->options.likelihood, lanes, x, likelihood);
    rows_blend(lanes, log_likelihood, likelihood, 1, lanes->active);
    lanes->active |= outside;
}

static void evaluate_tempered(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    (void)length;
    Smc *smc = context;
    Row log_prior = {0}, log_likelihood = {0};
    evaluate_parts(smc, lanes, x, log_prior, log_likelihood);
    rows_multiply_add(lanes, result, smc->power, log_likelihood, log_prior, 1);
}

static double *coordinate(const Smc *smc, const Lanes *lanes, size_t particle, size_t i) {
    return smc->particles + (i * smc->count + particle) * lanes->width;
}

static void load_particle(Smc *smc, const Lanes *lanes, size_t particle) {
    for (size_t i = 0; i < smc->dimension; i++)
        rows_copy(lanes, smc->chain->point.x + i * lanes->width, coordinate(smc, lanes, particle, i), 1);
}

static void store_particle(Smc *smc, Lanes *lanes, size_t particle) {
    const double *x = smc->chain->point.x;
    size_t at = particle * lanes->width;
    for (size_t i = 0; i < smc->dimension; i++)
        rows_blend(lanes, coordinate(smc, lanes, particle, i), x + i * lanes->width, 1, lanes->active);
    evaluate_parts(smc, lanes, x, smc->log_prior + at, smc->log_likelihood + at);
    lanes_fail_at(lanes, lanes->active & ~row_above(lanes, smc->log_prior + at, -INFINITY),
                  "a particle is outside the prior's support", x, smc->dimension, "");
}

/* Sets the weights for this rise in the power, scaled so that the largest is 1, and gives their sum and their
 * effective sample size. */
static void weigh(Smc *smc, const Lanes *lanes, const double *highest, const double *rise, double *total,
                  double *ess) {
    size_t width = lanes->width;
    for (size_t at = 0; at < smc->count * width; at += width)
        for (size_t j = 0; j < width; j++)
            smc->weights[at + j] = rise[j] * (smc->log_likelihood[at + j] - highest[j]);
    lanes->kernels->unary[UNARY_EXP](smc->weights, smc->weights, smc->count * width);
    lanes->kernels->sum(total, smc->weights, smc->count, width);
    rows_dot(lanes, ess, smc->weights, smc->weights, smc->count);
    for (size_t j = 0; j < width; j++) ess[j] = total[j] * total[j] / ess[j];
}

/* Bisects on a logarithmic scale, because a sharp likelihood needs a tiny first power. */
static void choose_power(Smc *smc, const Lanes *lanes, const double *highest, double *next) {
    Row low = {0}, high = {0}, middle = {0}, total, ess;
    for (size_t j = 0; j < lanes->width; j++) {
        high[j] = 1 - smc->power[j];
        low[j] = 1e-100;
    }
    for (int i = 0; i <= BISECTIONS; i++) {
        for (size_t j = 0; j < lanes->width; j++) middle[j] = i == 0 ? high[j] : sqrt(low[j] * high[j]);
        weigh(smc, lanes, highest, middle, total, ess);
        for (size_t j = 0; j < lanes->width; j++)
            (2 * ess[j] >= (double)smc->count ? low : high)[j] = middle[j];
    }
    for (size_t j = 0; j < lanes->width; j++)
        next[j] = high[j] >= 1 - smc->power[j] ? 1 : smc->power[j] + high[j];
}

static void raise_power(Smc *smc, Lanes *lanes, size_t stage, double *total, SmcResult *result) {
    Row highest, next, rise, ess, log_mean;
    lanes->kernels->max(highest, smc->log_likelihood, smc->count, lanes->width);
    lanes_fail(lanes, ~row_above(lanes, highest, -INFINITY), "the likelihood is zero at every particle");
    if (smc->options.powers)
        rows_fill(lanes, next, smc->options.powers[stage], 1);
    else
        choose_power(smc, lanes, highest, next);
    rows_combine(lanes, BINARY_SUBTRACT, rise, next, smc->power, 1);
    weigh(smc, lanes, highest, rise, total, ess);
    rows_scale(lanes, log_mean, total, 1 / (double)smc->count, 1);
    lanes->kernels->unary[UNARY_LOG](log_mean, log_mean, lanes->width);
    FOR_EACH_LANE (lane, lanes->active) {
        size_t j = lane_column(lanes->width, lane);
        smc->power[j] = next[j];
        result->log_constant[j] += rise[j] * highest[j] + log_mean[j];
        result->least_ess[j] = fmin(result->least_ess[j], ess[j]);
        result->stages[j]++;
    }
}

/* Systematic resampling: evenly spaced pointers from one uniform, along the cumulative weights. */
static void choose_parents(Smc *smc, const Lanes *lanes, const double *total) {
    Row offset;
    lanes->kernels->uniform(lanes, offset, 1);
    FOR_EACH_LANE (lane, lanes->active) {
        size_t j = lane_column(lanes->width, lane), parent = 0, last = smc->count - 1;
        /* Rounding must not carry a pointer on to a particle without weight. */
        while (last > 0 && !(smc->weights[rows_at(lanes, last, lane)] > 0)) last--;
        double reached = smc->weights[j];
        for (size_t child = 0; child < smc->count; child++) {
            double pointer = ((double)child + offset[j]) / (double)smc->count * total[j];
            while (reached < pointer && parent < last)
                reached += smc->weights[rows_at(lanes, ++parent, lane)];
            smc->parents[rows_at(lanes, child, lane)] = (uint32_t)parent;
        }
    }
    /* Shuffled, so that every row of the result is a draw from the target, wherever it stands. */
    for (size_t child = smc->count - 1; child > 0; child--) {
        uint32_t other[LANES_MAX];
        lanes->kernels->indices(lanes, other, 1, (uint32_t)child + 1);
        for (size_t j = 0; j < lanes->width; j++) {
            uint32_t *a = &smc->parents[child * lanes->width + j],
                     *b = &smc->parents[other[j] * lanes->width + j];
            uint32_t kept = *a;
            *a = *b;
            *b = kept;
        }
    }
}

static void inherit(Smc *smc, const Lanes *lanes, double *trait) {
    lanes->kernels->gather(smc->spare, trait, lanes->width, smc->parents, smc->count, lanes->width);
    rows_blend(lanes, trait, smc->spare, smc->count, lanes->active);
}

/* 2.38 / sqrt(d) standard deviations. A coordinate in which all particles agree keeps its last step. */
static void tune_steps(Smc *smc, const Lanes *lanes) {
    for (size_t i = 0; smc->options.tuned && i < smc->dimension; i++) {
        Row step;
        lanes->kernels->variance(step, coordinate(smc, lanes, 0, i), smc->count, lanes->width);
        rows_scale(lanes, step, step, 2.38 * 2.38 / (double)smc->dimension, 1);
        lanes->kernels->unary[UNARY_SQRT](step, step, lanes->width);
        rows_blend(lanes, shape_element(smc->options.tuned, lanes, i, i), step, 1, row_above(lanes, step, 0));
    }
}

static void move_particle(Smc *smc, Lanes *lanes, size_t particle) {
    MarkovKernel *kernel = smc->options.kernel;
    size_t at = particle * lanes->width;
    load_particle(smc, lanes, particle);
    rows_multiply_add(lanes, smc->chain->point.log_density, smc->power, smc->log_likelihood + at,
                      smc->log_prior + at, 1);
    if (kernel->initialise) kernel->initialise(kernel, smc->chain, lanes);
    for (size_t i = 0; i < smc->options.moves && lanes->active; i++) kernel->step(kernel, smc->chain, lanes);
    store_particle(smc, lanes, particle);
}

static void run_stage(Smc *smc, Lanes *lanes, size_t stage, SmcResult *result) {
    Row total;
    raise_power(smc, lanes, stage, total, result);
    if (!lanes->active) return;
    choose_parents(smc, lanes, total);
    for (size_t i = 0; i < smc->dimension; i++) inherit(smc, lanes, coordinate(smc, lanes, 0, i));
    inherit(smc, lanes, smc->log_prior);
    inherit(smc, lanes, smc->log_likelihood);
    tune_steps(smc, lanes);
    for (size_t particle = 0; particle < smc->count && lanes->active; particle++)
        move_particle(smc, lanes, particle);
}

SmcResult smc_run(Arena arena, Lanes *lanes, SmcOptions options, double *particles, size_t count) {
    size_t size = count * lanes->width, dimension = options.prior->dimension;
    Smc smc = {.options = options,
               .count = count,
               .dimension = dimension,
               .log_prior = arena_numbers(arena, size),
               .log_likelihood = arena_numbers(arena, size),
               .weights = arena_numbers(arena, size),
               .spare = arena_numbers(arena, size),
               .parents = arena_zeroed(arena, size, sizeof(uint32_t)),
               .tempered = {dimension, {evaluate_tempered, &smc}}};
    smc.particles = particles;
    smc.chain = chain_new(arena, lanes, &smc.tempered, NULL);
    SmcResult result = {0};
    rows_fill(lanes, result.least_ess, (double)count, 1);
    for (size_t particle = 0; particle < count && lanes->active; particle++) {
        load_particle(&smc, lanes, particle);
        store_particle(&smc, lanes, particle);
    }
    tune_steps(&smc, lanes);
    LaneMask finished = 0;
    for (size_t stage = 0; lanes->active; stage++) {
        run_stage(&smc, lanes, stage, &result);
        finished |= lanes_park(lanes, row_below(lanes, smc.power, 1));
        if (!options.powers && stage + 1 == STAGES_MAX)
            lanes_fail(lanes, lanes->active, "the power has not reached 1 in %d stages", STAGES_MAX);
    }
    lanes->active = finished;
    FOR_EACH_LANE (lane, finished)
        result.acceptance[lane_column(lanes->width, lane)] = chain_acceptance(smc.chain, lane);
    return result;
}
