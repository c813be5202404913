#include "estimators/mcmc/tempering.h"
#include "estimators/mcmc/slice.h"
#include "estimators/mcmc/smc.h"
#include "harness/library/mcmc/population.h"
#include "harness/library/mcmc/sampler.h"

enum { TEMPERATURES = 3, SCALE, BURN_IN, THIN, KERNEL, LOG_WEIGHTS };
enum { MAX_WIDTHS = 1000 };

static bool is_rising(const Value *value) {
    for (size_t i = 1; i < value->length; i++)
        if (!(value->numbers[i] > value->numbers[i - 1])) return false;
    return true;
}

/* The kernel that moves a point at one temperature or power. It shares the numbers of `shape`. */
static MarkovKernel *read_kernel(Sampler *sampler, size_t position, Value *scale, Shape *shape) {
    enum { METROPOLIS, SLICE };
    static const char *const choices[] = {[METROPOLIS] = "metropolis", [SLICE] = "slice", NULL};
    int choice = 0;
    if (!arg_choice(sampler->call, position, choices, &choice) ||
        !(choice == SLICE ? sampler_diagonal_shape : sampler_shape)(sampler, scale, "scale",
                                                                    sampler->target.dimension, shape))
        return NULL;
    return choice == SLICE ? slice_new(sampler->arena, sampler->lanes, *shape, MAX_WIDTHS)
                           : random_walk_new(sampler->arena, sampler->lanes, *shape);
}

static bool read_ladder(Sampler *sampler, Ladder *ladder) {
    Call *call = sampler->call;
    const Value *temperatures = call->args[TEMPERATURES];
    if (!require_finite(call, temperatures, "temperatures")) return false;
    if (temperatures->length < 2 || temperatures->numbers[0] != 1 || !is_rising(temperatures))
        return call_fail(call, "temperatures must be two or more numbers that rise from 1");
    size_t level_size = 2 * sampler->target.dimension + sizeof(Chain) / sampler->lanes->width;
    if (!call_room(call, (double)temperatures->length * (double)level_size)) return false;
    *ladder = (Ladder){temperatures->numbers, temperatures->length};
    ladder->kernel = read_kernel(sampler, KERNEL, call->args[SCALE], &ladder->shape);
    return ladder->kernel;
}

static MarkovKernel *make_parallel(Sampler *sampler) {
    Ladder ladder = {0};
    if (!read_ladder(sampler, &ladder)) return NULL;
    return parallel_tempering_new(sampler->arena, sampler->lanes, ladder, &sampler->target);
}

static void report_parallel(Sampler *sampler, const MarkovKernel *kernel) {
    Value *swaps = new_wide(sampler->call, TYPE_NUMBER, sampler->call->args[TEMPERATURES]->length - 1);
    rows_fill(sampler->lanes, swaps->numbers, 0, swaps->length);
    for (size_t pair = 0; pair < swaps->length; pair++)
        FOR_EACH_LANE (lane, sampler->lanes->active)
            swaps->numbers[rows_at(sampler->lanes, pair, lane)] =
                parallel_tempering_swaps(kernel, pair, lane);
    sampler_set_field(sampler, "swap_acceptance", swaps);
}

static MarkovKernel *make_simulated(Sampler *sampler) {
    Call *call = sampler->call;
    Ladder ladder = {0};
    const double *log_weights = NULL;
    if (!read_ladder(sampler, &ladder)) return NULL;
    if (arg_present(call, LOG_WEIGHTS)) {
        if (!require_finite(call, call->args[LOG_WEIGHTS], "log_weights")) return NULL;
        if (call->args[LOG_WEIGHTS]->length != ladder.count) {
            call_fail(call, "log_weights must have a number for each of the %zu temperatures", ladder.count);
            return NULL;
        }
        log_weights = call_widen(call, call->args[LOG_WEIGHTS])->numbers;
    }
    sampler->schedule.columns++;
    return simulated_tempering_new(sampler->arena, sampler->lanes, ladder, sampler->chain, log_weights);
}

/* Only the cold rows follow the target, so only they are called draws. */
static void report_simulated(Sampler *sampler, const MarkovKernel *kernel) {
    Call *call = sampler->call;
    const Lanes *lanes = sampler->lanes;
    const Value *kept = sampler->fields[0].value;
    size_t rows = value_rows(kept), columns = --sampler->schedule.columns;
    Value *path = new_matrix(call, rows, columns), *names = sampler_column_names(sampler);
    rows_copy(lanes, path->numbers, kept->numbers, path->length);
    if (names) set_dimnames(call, path, NULL, names);
    Value *temperature = new_numbers(call, kept->numbers + path->length * lanes->width, rows);
    Value *cold = new_wide(call, TYPE_LOGICAL, rows);
    for (size_t i = 0; i < rows * lanes->width; i++) cold->numbers[i] = temperature->numbers[i] == 1;

    const double *learnt = simulated_tempering_weights(kernel);
    Value *log_weights = new_wide(call, TYPE_NUMBER, call->args[TEMPERATURES]->length);
    for (size_t at = 0; at < log_weights->length * lanes->width; at += lanes->width)
        rows_combine(lanes, BINARY_SUBTRACT, log_weights->numbers + at, learnt + at, learnt, 1);
    Row changes = {0};
    FOR_EACH_LANE (lane, lanes->active)
        changes[lane_column(lanes->width, lane)] = simulated_tempering_changes(kernel, lane);

    sampler_set_field(sampler, "path", path);
    sampler_set_field(sampler, "temperature", temperature);
    sampler_set_field(sampler, "log_weights", log_weights);
    sampler_set_field(sampler, "temperature_acceptance", new_numbers(call, changes, 1));
    sampler_set_field(sampler, "draws", points_where(call, path, cold));
}

/* ---- The SMC sampler ---- */

enum { LOG_LIKELIHOOD, PARTICLES, LOG_PRIOR, POWERS, MOVES, SMC_SCALE, SMC_KERNEL };

static bool read_powers(Call *call, SmcOptions *options) {
    if (!arg_present(call, POWERS)) return true;
    const Value *powers = call->args[POWERS];
    if (!require_finite(call, powers, "powers")) return false;
    if (powers->numbers[0] < 0 || powers->numbers[powers->length - 1] != 1 || !is_rising(powers))
        return call_fail(call, "powers must rise from 0 or above, and end at 1");
    size_t first = powers->numbers[0] == 0;
    options->powers = powers->numbers + first;
    return true;
}

static Value *builtin_smc_sampler(Call *call) {
    Value *log_likelihood = arg_function(call, LOG_LIKELIHOOD);
    Value *log_prior = log_likelihood ? arg_function(call, LOG_PRIOR) : NULL;
    Value *particles = log_prior ? arg_points(call, PARTICLES) : NULL;
    if (!particles) return NULL;
    size_t count = value_rows(particles), dimension = value_columns(particles);
    if (count < 2)
        return call_fail(call, "particles must have a row for each of at least two draws from the prior");

    Sampler sampler = {
        .call = call, .lanes = &call->lanes, .arena = call_arena(call), .names = value_labels(particles, 1)};
    sampler.target =
        (Target){dimension, points_function(call, log_likelihood, particles, "the log likelihood", 1)};
    Target prior = {dimension, points_function(call, log_prior, particles, "the log prior", 1)};
    Shape shape;
    SmcOptions options = {&prior, &sampler.target, .tuned = arg_present(call, SMC_SCALE) ? NULL : &shape};
    if (!read_powers(call, &options) || !arg_count(call, MOVES, 1, &options.moves) ||
        !call_room(call, 5 * (double)count))
        return NULL;
    options.kernel = read_kernel(&sampler, SMC_KERNEL,
                                 options.tuned ? new_number(call, 1) : call->args[SMC_SCALE], &shape);
    if (!options.kernel) return NULL;

    SmcResult result = smc_run(sampler.arena, sampler.lanes, options, particles->numbers, count);
    if (!call->lanes.active) return NULL;
    return NEW_LIST(call, {"draws", particles}, {"acceptance", new_numbers(call, result.acceptance, 1)},
                    {"evaluations", sampler_count(&sampler, &sampler.target.evaluations)},
                    {"gradient_evaluations", new_number(call, 0)},
                    {"log_constant", new_numbers(call, result.log_constant, 1)},
                    {"stages", new_numbers(call, result.stages, 1)},
                    {"least_ess", new_numbers(call, result.least_ess, 1)});
}

#define TWO_MODES "function(x) log(dnorm(x) + dnorm(x, 8))"

static const Builtin builtins[] = {
    {"parallel_tempering",
     "log_density, init, iterations, temperatures, scale = 1, burn_in = 0, thin = 1, kernel = 'metropolis'",
     SAMPLER(ARG(SCALE), BURN_IN, make_parallel, report_parallel),
     .help =
         "Runs a chain at each of the temperatures, which rise from 1, all from init. At temperature T the "
         "log density is divided by T, and must still be integrable. An iteration moves each chain, by a "
         "Metropolis step or with kernel = 'slice' a slice sweep, of size scale times the root of T. Then "
         "it offers each pair of neighbours a swap. draws and acceptance are the cold chain's, "
         "evaluations counts all chains, and swap_acceptance has the rate for each pair. The other "
         "arguments are as for metropolis.",
     .example = "parallel_tempering(" TWO_MODES ", 0, 300, c(1, 4, 16), scale = 2)$swap_acceptance",
     .reference = "Geyer (1991), Markov chain Monte Carlo maximum likelihood"},
    {"simulated_tempering",
     "log_density, init, iterations, temperatures, scale = 1, burn_in = iterations %/% 2, thin = 1, "
     "kernel = 'metropolis', log_weights = NULL",
     SAMPLER(ARG(SCALE) | ARG(LOG_WEIGHTS), BURN_IN, make_simulated, report_simulated, .reads_draws = true),
     .help =
         "One chain that moves as in parallel_tempering, and after each move proposes the next temperature "
         "up or down. log_weights are added to the tempered log densities; the temperatures are visited "
         "equally when they are minus the logarithms of their integrals. Unless given they are learnt "
         "during burn-in. path and temperature hold every kept iteration. draws has only those at "
         "temperature 1, so its length varies and may be 0. Also returns log_weights, less the first, and "
         "temperature_acceptance. acceptance is over all temperatures.",
     .example = "table(simulated_tempering(" TWO_MODES ", 0, 600, c(1, 4, 16), scale = 2)$temperature)",
     .reference = "Marinari and Parisi (1992), Simulated tempering: a new Monte Carlo scheme"},
    {"smc_sampler",
     "log_likelihood, particles, log_prior, powers = NULL, moves = 5, scale = NULL, kernel = 'metropolis'",
     builtin_smc_sampler, .varies = true, .wide = ARG(PARTICLES) | ARG(SMC_SCALE),
     .help =
         "Sequential Monte Carlo from a prior to its posterior. particles are draws from the prior: a "
         "vector, or a matrix with a row for each. Each stage raises the power of the likelihood, resamples "
         "the particles by their weights, and gives each `moves` steps of the kernel, 'metropolis' or "
         "'slice'. powers rise to 1; by default each is chosen to leave half the effective sample size. "
         "scale is as for metropolis; by default it follows the spread of the particles. For a target that "
         "is no posterior, take any wide prior, and the target over it as the likelihood. Returns draws "
         "(equally weighted, in random order, and no Markov chain), acceptance, evaluations (of the "
         "likelihood), stages, least_ess (the smallest effective sample size of any stage) and log_constant, "
         "the log of the marginal likelihood. exp(log_constant) is unbiased if powers and scale are given.",
     .example = "smc_sampler(function(x) dnorm(3, x, 0.2, log = TRUE), rnorm(100, 0, 5), function(x) -x^2 / "
                "50)$log_constant",
     .reference = "Del Moral, Doucet and Jasra (2006), Sequential Monte Carlo samplers"},
};

TOPIC(tempering, "MCMC: tempering and sequential Monte Carlo", builtins);
