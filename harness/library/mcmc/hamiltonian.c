#include "estimators/mcmc/nuts.h"
#include "harness/library/mcmc/sampler.h"

static bool read_gradient(Sampler *sampler, size_t position) {
    if (!arg_present(sampler->call, position)) return true;
    Value *gradient = arg_function(sampler->call, position);
    if (gradient)
        sampler->target.gradient =
            sampler_function(sampler, gradient, 1, "the gradient", sampler->target.dimension);
    return gradient;
}

/* The shape of a step is that of the inverse of the mass matrix, of which a vector is the diagonal. */
static bool read_mass(Sampler *sampler, size_t position, Shape *shape) {
    Shape mass;
    if (!sampler_shape(sampler, sampler->call->args[position], "mass", sampler->target.dimension, &mass))
        return false;
    if (mass.diagonal)
        sampler->lanes->kernels->unary[UNARY_SQRT](mass.factor, mass.factor,
                                                   mass.dimension * sampler->lanes->width);
    *shape = shape_inverse(sampler->arena, sampler->lanes, &mass, "mass");
    return sampler->lanes->active;
}

/* One row, or NULL once the call has failed. */
static const double *read_step(Sampler *sampler, size_t position) {
    Value *step = arg_numbers(sampler->call, position);
    Shape shape;
    if (step && step->length != 1) step = call_fail(sampler->call, "step must be one number");
    return step && sampler_diagonal_shape(sampler, step, "step", 1, &shape) ? shape.factor : NULL;
}

enum { SCALE = 3, LANGEVIN_BURN_IN, LANGEVIN_GRADIENT = 6 };

static MarkovKernel *make_langevin(Sampler *sampler, bool adjusted) {
    Shape shape;
    if (!sampler_shape(sampler, sampler->call->args[SCALE], "scale", sampler->target.dimension, &shape) ||
        !read_gradient(sampler, LANGEVIN_GRADIENT))
        return NULL;
    return langevin_new(sampler->arena, sampler->lanes, shape, adjusted);
}

static MarkovKernel *make_mala(Sampler *sampler) {
    return make_langevin(sampler, true);
}

static MarkovKernel *make_unadjusted(Sampler *sampler) {
    return make_langevin(sampler, false);
}

enum { HMC_STEP = 3, HMC_LEAPS, HMC_BURN_IN, HMC_GRADIENT = 7, HMC_MASS, HMC_JITTER };

static MarkovKernel *make_hmc(Sampler *sampler) {
    Call *call = sampler->call;
    HamiltonianOptions options = {.step = read_step(sampler, HMC_STEP)};
    if (!options.step || !arg_count(call, HMC_LEAPS, 1, &options.leaps) ||
        !read_gradient(sampler, HMC_GRADIENT) || !read_mass(sampler, HMC_MASS, &options.shape) ||
        !arg_number(call, HMC_JITTER, &options.jitter))
        return NULL;
    if (options.jitter >= 0 && options.jitter <= 1)
        return hamiltonian_new(sampler->arena, sampler->lanes, options);
    call_fail(call, "jitter must lie from 0 to 1");
    return NULL;
}

static void report_divergences(Sampler *sampler, const MarkovKernel *kernel) {
    (void)kernel;
    sampler_set_field(sampler, "divergences", sampler_count(sampler, &sampler->chain->divergences));
}

enum { NUTS_BURN_IN = 3, NUTS_GRADIENT = 5, NUTS_MASS, NUTS_STEP, NUTS_ACCEPTANCE, NUTS_DEPTH };

static MarkovKernel *make_nuts(Sampler *sampler) {
    Call *call = sampler->call;
    NutsOptions options = {0};
    if (!read_gradient(sampler, NUTS_GRADIENT) || !read_mass(sampler, NUTS_MASS, &options.shape) ||
        !arg_share(call, NUTS_ACCEPTANCE, &options.acceptance) ||
        !arg_count(call, NUTS_DEPTH, 1, &options.depth))
        return NULL;
    if (options.depth > NUTS_DEPTH_MAX) {
        call_fail(call, "max_depth must be at most %d", NUTS_DEPTH_MAX);
        return NULL;
    }
    if (arg_present(call, NUTS_STEP)) {
        options.step = read_step(sampler, NUTS_STEP);
        if (!options.step) return NULL;
    }
    if (!call_room(call, 5 * ((double)options.depth + 4) * (double)options.shape.dimension)) return NULL;
    return nuts_new(sampler->arena, sampler->lanes, options);
}

static void report_nuts(Sampler *sampler, const MarkovKernel *kernel) {
    Row step = {0}, acceptance = {0}, leaps = {0}, saturated = {0};
    FOR_EACH_LANE (lane, sampler->lanes->active) {
        size_t j = lane_column(sampler->lanes->width, lane);
        NutsSummary summary = nuts_summary(kernel, sampler->lanes, lane);
        step[j] = summary.step;
        acceptance[j] = summary.acceptance;
        leaps[j] = summary.leaps;
        saturated[j] = summary.saturated;
    }
    report_divergences(sampler, kernel);
    sampler_set_field(sampler, "acceptance", new_numbers(sampler->call, acceptance, 1));
    sampler_set_field(sampler, "step", new_numbers(sampler->call, step, 1));
    sampler_set_field(sampler, "leaps", new_numbers(sampler->call, leaps, 1));
    sampler_set_field(sampler, "saturated", new_numbers(sampler->call, saturated, 1));
}

#define LANGEVIN "log_density, init, iterations, scale = 1, burn_in = 0, thin = 1, gradient = NULL"
#define ROBERTS_TWEEDIE                                                                                      \
    "Roberts and Tweedie (1996), Exponential convergence of Langevin distributions and their discrete "      \
    "approximations"

static const Builtin builtins[] = {
    {"mala", LANGEVIN, SAMPLER(ARG(SCALE), LANGEVIN_BURN_IN, make_mala),
     .help =
         "The Metropolis-adjusted Langevin algorithm. It proposes from a normal with mean x + (scale^2 / 2) "
         "gradient(x) and standard deviation scale; a matrix scale takes the place of scale^2. gradient(x) "
         "is "
         "that of the log density, and is checked against differences at and near init. Without it central "
         "differences are used, at two evaluations a coordinate." SAMPLER_HELP,
     .example = "mala(function(x) -sum(x^2) / 2, c(0, 0), 200, 1.4, gradient = function(x) -x)$acceptance",
     .reference = ROBERTS_TWEEDIE},
    {"unadjusted_langevin", LANGEVIN, SAMPLER(ARG(SCALE), LANGEVIN_BURN_IN, make_unadjusted),
     .help =
         "The proposals of mala, all taken unless they leave the support. The draws do not have the target's "
         "distribution: the bias shrinks with scale, and too large a scale fails." SAMPLER_HELP,
     .example = "var(unadjusted_langevin(function(x) -x^2 / 2, 0, 500, scale = 1)$draws[, 1])",
     .reference = ROBERTS_TWEEDIE},
    {"hmc",
     "log_density, init, iterations, step = 0.1, leaps = 10, burn_in = 0, thin = 1, gradient = NULL, mass = "
     "1, "
     "jitter = 0",
     SAMPLER(ARG(HMC_STEP) | ARG(HMC_MASS), HMC_BURN_IN, make_hmc, report_divergences),
     .help =
         "Hamiltonian Monte Carlo, with this many leapfrog steps of length step in an iteration. mass is the "
         "mass matrix or its diagonal, best near the inverse of the target's covariance. jitter = 0.2 varies "
         "the "
         "step by up to 20% between iterations, which breaks periodic orbits. gradient is as for mala. Also "
         "returns divergences: the trajectories after burn-in that were rejected for leaving the support or "
         "gaining 1000 in energy." SAMPLER_HELP,
     .example = "hmc(function(x) -sum(x^2) / 2, c(0, 0), 100, step = 0.4, leaps = 4, gradient = function(x) "
                "-x)$acceptance",
     .reference = "Neal (2011), MCMC using Hamiltonian dynamics"},
    {"nuts",
     "log_density, init, iterations, burn_in = iterations %/% 2, thin = 1, gradient = NULL, mass = 1, step = "
     "NULL, "
     "target_acceptance = 0.8, max_depth = 10",
     SAMPLER(ARG(NUTS_MASS) | ARG(NUTS_STEP), NUTS_BURN_IN, make_nuts, report_nuts),
     .help =
         "The no-U-turn sampler: hmc that doubles each trajectory until it turns back, at most max_depth "
         "times. "
         "During burn-in the step, starting from step if given, is tuned towards target_acceptance; mass is "
         "not "
         "tuned. acceptance is the mean chance that hmc would accept a point of the trajectory. Also returns "
         "the "
         "tuned step and, after burn-in, divergences, leaps (the mean in an iteration) and saturated (the "
         "trajectories that max_depth cut short)." SAMPLER_HELP,
     .example = "nuts(function(x) -sum(x^2) / 2, c(0, 0), 100, gradient = function(x) -x)$step",
     .reference =
         "Hoffman and Gelman (2014), The No-U-Turn sampler; Betancourt (2017), A conceptual introduction "
         "to Hamiltonian Monte Carlo"},
};

TOPIC(hamiltonian, "MCMC: Langevin and Hamiltonian", builtins);
