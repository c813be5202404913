#include "estimators/optimisation/annealing.h"
#include "estimators/optimisation/cooling.h"
#include "estimators/shown.h"
#include "harness/library/mcmc/sampler.h"

/* Both searches start with a sampler's three arguments, and end with these four. */
enum { LOWER, UPPER, MAXIMUM, THIN };
enum { SCALE = 3, PROPOSE, TEMPERATURE, FINAL_TEMPERATURE, COOLING, ANNEALING_OPTIONS };
enum { RANDOM_PROPOSE = 3, RANDOM_OPTIONS };

/* ---- What the searches share ---- */

static const double *read_bound(Sampler *sampler, size_t position, double absent) {
    Call *call = sampler->call;
    size_t dimension = sampler->target.dimension, width = call->lanes.width;
    Value *bound = call->args[position] ? arg_numbers(call, position) : new_number(call, absent);
    if (!bound) return NULL;
    if (bound->length != 1 && bound->length != dimension) {
        call_fail(call, "%s must be one number, or one for each coordinate (there are %zu)",
                  arg_name(call, position), dimension);
        return NULL;
    }
    if (!sampler_follows_init(sampler, value_names(bound), arg_name(call, position))) return NULL;
    const double *given = call_widen(call, bound)->numbers;
    double *side = arena_numbers(sampler->arena, dimension * width);
    for (size_t i = 0; i < dimension; i++)
        rows_copy(sampler->lanes, side + i * width, given + i % bound->length * width, 1);
    return side;
}

static bool read_box(Sampler *sampler, size_t options, Box *box) {
    Lanes *lanes = sampler->lanes;
    box->lower = read_bound(sampler, options + LOWER, -INFINITY);
    box->upper = box->lower ? read_bound(sampler, options + UPPER, INFINITY) : NULL;
    if (!box->upper) return false;
    for (size_t i = 0; i < sampler->target.dimension; i++)
        FOR_EACH_LANE (lane, lanes->active)
            if (!(box->lower[rows_at(lanes, i, lane)] <= box->upper[rows_at(lanes, i, lane)]))
                lanes_fail(lanes, lane_bit(lane),
                           "lower is above upper, or one is missing, in coordinate %zu", i + 1);
    return lanes->active;
}

static bool read_search(Sampler *sampler, size_t options, Annealing *annealing) {
    enum { USUAL_ROWS = 1000 };
    Call *call = sampler->call;
    Value *objective = arg_function(call, SAMPLER_TARGET);
    if (!objective || !sampler_read_init(sampler) ||
        !arg_count(call, SAMPLER_ITERATIONS, 1, &annealing->iterations) ||
        !arg_flag(call, options + MAXIMUM, &annealing->maximum))
        return false;
    annealing->dimension = sampler->target.dimension;
    annealing->objective = sampler_function(sampler, objective, 1, "the objective", 1);
    annealing->thin = (annealing->iterations + USUAL_ROWS - 1) / USUAL_ROWS;
    if (arg_present(call, options + THIN) && !arg_count(call, options + THIN, 1, &annealing->thin))
        return false;
    if (annealing->thin > annealing->iterations)
        return call_fail(call, "thin must not exceed the iterations");
    return read_box(sampler, options, &annealing->box);
}

static Value *new_path(Sampler *sampler, const double *record, size_t rows) {
    size_t dimension = sampler->schedule.columns = sampler->target.dimension;
    Value *path = new_numbers(sampler->call, record, rows * dimension);
    Value *names = sampler_column_names(sampler);
    set_dim(sampler->call, path, rows, dimension);
    if (names) set_dimnames(sampler->call, path, NULL, names);
    return path;
}

static Value *new_trace(Call *call, const Annealing *annealing, const double *record, size_t rows) {
    Value *iteration = new_vector(call, TYPE_NUMBER, rows), *extras[RECORD_EXTRAS];
    for (size_t i = 0; i < rows; i++) iteration->numbers[i] = (double)((i + 1) * annealing->thin);
    for (size_t i = 0; i < RECORD_EXTRAS; i++)
        extras[i] = new_numbers(call, record + (annealing->dimension + i) * rows * call->lanes.width, rows);
    return NEW_LIST(call, {"iteration", iteration}, {"value", extras[RECORD_VALUE]},
                    {"best", extras[RECORD_BEST]}, {"temperature", extras[RECORD_TEMPERATURE]});
}

typedef struct {
    size_t options; /* the position of `lower` */
    /* Sets the kernel and the schedule from the search's own arguments. */
    bool (*read)(Sampler *sampler, Annealing *annealing);
} SearchKind;

static Value *search(Call *call) {
    const SearchKind *kind = call->builtin->detail;
    if (arg_needs_single_lanes(call, SAMPLER_INIT)) return call_by_lane(call);
    Sampler sampler = {.call = call, .lanes = &call->lanes, .arena = call_arena(call)};
    Annealing annealing = {0};
    if (!read_search(&sampler, kind->options, &annealing) || !kind->read(&sampler, &annealing)) return NULL;

    size_t rows = annealing.iterations / annealing.thin, columns = annealing.dimension + RECORD_EXTRAS;
    if (!call_room(call, 2 * (double)rows * (double)columns) || !call_steps(call, annealing.iterations))
        return NULL;
    double *record = call_scratch(call, rows * columns * call->lanes.width, sizeof *record);
    Annealed found = anneal(sampler.arena, sampler.lanes, &annealing, sampler.chain->point.x, record);
    if (!call->lanes.active) return NULL;
    return NEW_LIST(call, {"par", sampler_state(call, sampler.init, found.point)},
                    {"value", new_numbers(call, found.value, 1)}, {"path", new_path(&sampler, record, rows)},
                    {"trace", new_trace(call, &annealing, record, rows)},
                    {"acceptance", new_numbers(call, found.acceptance, 1)},
                    {"evaluations", sampler_count(&sampler, &found.evaluations)});
}

/* A kernel from the user's function of `states` states; NULL once it has failed. */
static MarkovKernel *own_kernel(Sampler *sampler, size_t position, size_t states) {
    size_t dimension = sampler->target.dimension;
    Value *function = arg_function(sampler->call, position);
    if (!function) return NULL;
    Proposal proposal = {sampler_function(sampler, function, states, "the proposal", dimension)};
    return hastings_new(sampler->arena, sampler->lanes, dimension, proposal);
}

/* ---- Annealing ---- */

static bool read_cooling(Call *call, Cooling *cooling) {
    static const char *const laws[] = {[COOLING_GEOMETRIC] = "geometric",
                                       [COOLING_LINEAR] = "linear",
                                       [COOLING_LOGARITHMIC] = "logarithmic",
                                       NULL};
    int law = 0;
    if (!arg_choice(call, COOLING, laws, &law) || !arg_number(call, TEMPERATURE, &cooling->first))
        return false;
    if (cooling->first < 0 || isinf(cooling->first))
        return call_fail(call, "temperature must be finite and not negative");
    cooling->law = (CoolingLaw)law;
    cooling->last = cooling->first / 1000;
    if (!arg_present(call, FINAL_TEMPERATURE)) return true;
    if (law == COOLING_LOGARITHMIC)
        return call_fail(call, "logarithmic cooling takes no final_temperature: the iterations decide it");
    if (!arg_number(call, FINAL_TEMPERATURE, &cooling->last)) return false;
    if (cooling->last < 0 || cooling->last > cooling->first)
        return call_fail(call, "final_temperature must lie between 0 and temperature, which is %s",
                         SHOWN(cooling->first));
    if (law == COOLING_GEOMETRIC && cooling->last == 0 && cooling->first > 0)
        return call_fail(call, "geometric cooling never reaches 0: give a positive final_temperature");
    return true;
}

static bool read_schedule(Sampler *sampler, Annealing *annealing) {
    Call *call = sampler->call;
    if (call->args[TEMPERATURE] && value_is_function(call->args[TEMPERATURE])) {
        if (arg_present(call, FINAL_TEMPERATURE) || call->given & ARG(COOLING))
            return call_fail(
                call,
                "a function as temperature is the whole schedule: leave out cooling and final_temperature");
        annealing->schedule = call_lane_function(call, call->args[TEMPERATURE], NULL, "the temperature", 1);
        return true;
    }
    Cooling cooling = {.iterations = annealing->iterations};
    if (!read_cooling(call, &cooling)) return false;
    annealing->schedule = cooling_schedule(sampler->arena, cooling);
    return true;
}

static bool read_annealing(Sampler *sampler, Annealing *annealing) {
    Call *call = sampler->call;
    Shape shape;
    if (arg_present(call, PROPOSE)) {
        if (call->given & ARG(SCALE)) return call_fail(call, "give scale or propose, not both");
        annealing->kernel = own_kernel(sampler, PROPOSE, 1);
    } else if (sampler_shape(sampler, call->args[SCALE], "scale", annealing->dimension, &shape)) {
        annealing->kernel = lockstep_walk_new(sampler->arena, sampler->lanes, shape);
    }
    return annealing->kernel && read_schedule(sampler, annealing);
}

/* ---- Random search ---- */

static bool read_random(Sampler *sampler, Annealing *annealing) {
    annealing->schedule = cooling_schedule(sampler->arena, (Cooling){.first = 0});
    if (arg_present(sampler->call, RANDOM_PROPOSE)) {
        annealing->kernel = own_kernel(sampler, RANDOM_PROPOSE, 0);
    } else {
        Proposal uniform = box_proposal(sampler->arena, sampler->lanes, annealing->box, annealing->dimension);
        annealing->kernel = hastings_new(sampler->arena, sampler->lanes, annealing->dimension, uniform);
    }
    return annealing->kernel && sampler->lanes->active;
}

#define OPTIONS "lower = -Inf, upper = Inf, maximum = FALSE, thin = NULL"
#define SEARCH(wide_arguments, options, read)                                                                \
    .function = search, .detail = &(const SearchKind){options, read}, .varies = true,                        \
    .wide = ARG(SAMPLER_INIT) | ARG((options) + LOWER) | ARG((options) + UPPER) | (wide_arguments)

static const Builtin builtins[] = {
    {"simulated_annealing",
     "objective, init, iterations, scale = 1, propose = NULL, temperature = 1, final_temperature = NULL, "
     "cooling = 'geometric', " OPTIONS,
     SEARCH(ARG(SCALE), ANNEALING_OPTIONS, read_annealing),
     .help =
         "Minimises objective(x), or with maximum = TRUE maximises it, by Metropolis steps: a loss of d is "
         "accepted with chance exp(-d / T). init and scale are as for metropolis; or propose(x) makes the "
         "move, on any numeric state such as a permutation, and is taken to be symmetric. T falls from "
         "temperature to final_temperature (by default a thousandth of it), with 'geometric' or 'linear' "
         "cooling. With 'logarithmic' it is temperature * log(2) / log(k + 1) at iteration k. temperature "
         "may also be a function of k, or 0 to accept no loss. A point is rejected if it is outside lower "
         "and upper, or if the objective is Inf (-Inf for a maximum); NaN fails. Returns par and value "
         "(the best seen), acceptance, evaluations, path (a matrix with the state after every thin-th "
         "iteration; by default at most 1000 rows) and trace (for those rows, a list of iteration, value, "
         "best and temperature).",
     .example = "simulated_annealing(function(x) x^2 + 3 * sin(5 * x), 4, 500, temperature = 5)$par",
     .reference =
         "Kirkpatrick, Gelatt and Vecchi (1983), Optimization by simulated annealing; Geman and Geman "
         "(1984), Stochastic relaxation, Gibbs distributions, and the Bayesian restoration of images"},
    {"random_search", "objective, init, iterations, propose = NULL, " OPTIONS,
     SEARCH(0, RANDOM_OPTIONS, read_random),
     .help = "The best of init and a number of independent points: uniform between lower and upper, or from "
             "propose(), which gives one point as one vector. The other arguments and the result are as for "
             "simulated_annealing at temperature 0, so path follows the best point so far.",
     .example = "random_search(function(x) sum((x - 0.3)^2), c(0, 0), 500, lower = 0, upper = 1)$par",
     .reference = "Brooks (1958), A discussion of random methods for seeking maxima"},
};

TOPIC(annealing, "Random search and annealing", builtins);
