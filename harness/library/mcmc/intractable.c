#include "estimators/mcmc/intractable.h"
#include "harness/library/mcmc/population.h"
#include "harness/library/mcmc/sampler.h"

/* The chain itself gets a target without a density, so that the driver never draws an estimate. */
static MarkovKernel *walk_under(Sampler *sampler, Target *estimate, size_t scale, bool refresh) {
    Shape shape;
    if (!sampler_shape(sampler, sampler->call->args[scale], "scale", sampler->target.dimension, &shape))
        return NULL;
    sampler->chain->target = arena_zeroed(sampler->arena, 1, sizeof(Target));
    sampler->chain->target->dimension = sampler->target.dimension;
    return estimated_new(sampler->arena, estimate, random_walk_new(sampler->arena, sampler->lanes, shape),
                         refresh);
}

enum { SCALE = 3, BURN_IN };

static MarkovKernel *make_pseudo_marginal(Sampler *sampler) {
    return walk_under(sampler, &sampler->target, SCALE, false);
}

static MarkovKernel *make_noisy(Sampler *sampler) {
    return walk_under(sampler, &sampler->target, SCALE, true);
}

/* Reads `observed` and, straight after it, `tolerance`. */
static bool read_model(Call *call, size_t position, AbcModel *model) {
    Value *observed = call->args[position], *tolerance = call->args[position + 1];
    if (!require_finite(call, observed, "observed")) return false;
    if (!tolerance || !value_is_plain_numeric(tolerance) || tolerance->length != 1)
        return call_fail(call, "tolerance must be one number");
    model->length = observed->length;
    model->observed = call_widen(call, observed)->numbers;
    model->tolerance = call_widen(call, tolerance)->numbers;
    model->work = arena_numbers(call_arena(call), model->length * call->lanes.width);
    FOR_EACH_LANE (lane, call->lanes.active)
        if (!(value_number(tolerance, 0, lane) >= 0))
            lanes_fail(&call->lanes, lane_bit(lane), "tolerance must be 0 or more");
    return call->lanes.active;
}

enum { ABC_SIMULATE = 3, ABC_OBSERVED, ABC_TOLERANCE, ABC_SCALE, ABC_BURN_IN };

static MarkovKernel *make_abc(Sampler *sampler) {
    Target *prior = arena_zeroed(sampler->arena, 1, sizeof *prior);
    AbcModel *model = arena_zeroed(sampler->arena, 1, sizeof *model);
    Value *simulate = arg_function(sampler->call, ABC_SIMULATE);
    if (!simulate || !read_model(sampler->call, ABC_OBSERVED, model)) return NULL;
    *prior = sampler->target;
    model->simulate = sampler_function(sampler, simulate, 1, "simulate", model->length);
    model->simulations = &sampler->target.evaluations;
    return walk_under(sampler, abc_target(sampler->arena, prior, model), ABC_SCALE, false);
}

enum { PARAMETERS, SIMULATE, OBSERVED, TOLERANCE };

static Value *builtin_abc_rejection(Call *call) {
    Lanes *lanes = &call->lanes;
    Tally simulations = {0};
    AbcModel model = {.simulations = &simulations};
    Value *simulate = arg_function(call, SIMULATE);
    Value *points = simulate ? arg_points(call, PARAMETERS) : NULL;
    if (!points || !read_model(call, OBSERVED, &model)) return NULL;
    model.simulate = points_function(call, simulate, points, "simulate", model.length);

    size_t count = value_rows(points), dimension = value_columns(points);
    Value *distance = new_wide(call, TYPE_NUMBER, count), *near = new_wide(call, TYPE_LOGICAL, count);
    Row acceptance;
    abc_reject(call_arena(call), lanes, &model, points->numbers, count, dimension, distance->numbers,
               near->numbers);
    if (!lanes->active) return NULL;
    lanes->kernels->mean(acceptance, near->numbers, count, lanes->width);
    Value *draws = points_where(call, points, near);
    if (!draws) return NULL;
    return NEW_LIST(call, {"draws", draws}, {"acceptance", new_numbers(call, acceptance, 1)},
                    {"evaluations", new_number(call, (double)count)},
                    {"gradient_evaluations", new_number(call, 0)}, {"distance", distance});
}

#define ESTIMATED "log_estimate, init, iterations, scale = 1, burn_in = 0, thin = 1"
#define NOISY_NORMAL "(function(x) -x^2 / 2 + log(rexp(1)), 0, 200, scale = 2)$acceptance"
#define ANDRIEU_ROBERTS                                                                                      \
    "Andrieu and Roberts (2009), The pseudo-marginal approach for efficient Monte Carlo computations"

static const Builtin builtins[] = {
    {"pseudo_marginal", ESTIMATED, SAMPLER(ARG(SCALE), BURN_IN, make_pseudo_marginal),
     .help =
         "Random-walk Metropolis when the density can only be estimated. log_estimate(x) draws the logarithm "
         "of an unbiased estimate of it, up to a constant. The current point keeps its estimate, which makes "
         "the chain exact however noisy that is, though it sticks after an overestimate. At init an "
         "estimate of zero is drawn again, up to 100000 times." SAMPLER_HELP,
     .example = "pseudo_marginal" NOISY_NORMAL, .reference = ANDRIEU_ROBERTS},
    {"noisy_metropolis", ESTIMATED, SAMPLER(ARG(SCALE), BURN_IN, make_noisy),
     .help =
         "As pseudo_marginal, but the current point's density is estimated afresh at every step. The chain "
         "does not stick, and its limit is not the target: it is for comparison." SAMPLER_HELP,
     .example = "noisy_metropolis" NOISY_NORMAL, .reference = ANDRIEU_ROBERTS},
    {"abc_rejection", "parameters, simulate, observed, tolerance", builtin_abc_rejection, .varies = true,
     .wide = ARG(PARAMETERS) | ARG(OBSERVED) | ARG(TOLERANCE),
     .help =
         "Approximate Bayesian computation by rejection. parameters are draws from the prior: a vector, or a "
         "matrix with a row for each. simulate(theta) simulates data and returns their summaries. draws has "
         "the rows whose summaries lie within tolerance of observed, by Euclidean distance, so scale the "
         "summaries alike; there may be none. Also returns acceptance, evaluations (the simulations) and "
         "the distance of every row, from which any other tolerance can be tried.",
     .example = "mean(abc_rejection(runif(500), function(p) rbinom(1, 10, p), 7, 0)$draws)",
     .reference =
         "Pritchard, Seielstad, Perez-Lezaun and Feldman (1999), Population growth of human Y chromosomes"},
    {"abc_mcmc",
     "log_prior, init, iterations, simulate, observed, tolerance, scale = 1, burn_in = 0, thin = 1",
     SAMPLER(ARG(ABC_OBSERVED) | ARG(ABC_TOLERANCE) | ARG(ABC_SCALE), ABC_BURN_IN, make_abc),
     .help =
         "Random-walk Metropolis on the prior that moves only when a simulation lands within tolerance of "
         "observed. It has the same target as abc_rejection, and wastes fewer simulations when the prior is "
         "wide. It starts once a simulation at init lands, and fails after 100000 misses. evaluations counts "
         "the simulations. The other arguments and fields are as for metropolis.",
     .example = "mean(abc_mcmc(function(p) dunif(p, log = TRUE), 0.7, 500, function(p) rbinom(1, 10, p), 7, "
                "0, 0.3)$draws)",
     .reference =
         "Marjoram, Molitor, Plagnol and Tavaré (2003), Markov chain Monte Carlo without likelihoods"},
};

TOPIC(intractable, "MCMC: intractable likelihoods", builtins);
