#include "estimators/mcmc/ising.h"
#include "estimators/mcmc/auxiliary.h"
#include "harness/library/mcmc/population.h"
#include "harness/library/mcmc/sampler.h"

enum { COUPLING, FIELD = 3, BURN_IN, THIN, KEEP, PERIODIC };
enum { SUMS = 2 };

static bool check_spins(Sampler *sampler) {
    const Value *init = sampler->init;
    if (init->type == TYPE_LIST || !value_is_matrix(init))
        return call_fail(sampler->call, "init must be a matrix of -1 and 1");
    FOR_EACH_LANE (lane, sampler->lanes->active)
        for (size_t i = 0; i < init->length; i++)
            if (fabs(value_number(init, i, lane)) != 1)
                lanes_fail(sampler->lanes, lane_bit(lane), "init must be a matrix of -1 and 1");
    return sampler->lanes->active;
}

static bool read_field(Sampler *sampler, Ising *model) {
    Value *field = sampler->call->args[FIELD];
    size_t sites = sampler->init->length, width = sampler->lanes->width;
    if (!require_finite(sampler->call, field, "field")) return false;
    if (field->length != 1 &&
        (field->length != sites || (value_is_matrix(field) && value_rows(field) != model->rows)))
        return call_fail(sampler->call, "field must be one number, or a %zu by %zu matrix like init",
                         model->rows, model->columns);
    const double *given = call_widen(sampler->call, field)->numbers;
    double *everywhere = arena_numbers(sampler->arena, sites * width);
    for (size_t i = 0; i < sites; i++)
        rows_copy(sampler->lanes, everywhere + i * width, given + i % field->length * width, 1);
    model->field = everywhere;
    return true;
}

static bool read_keep(Sampler *sampler, Ising *model) {
    static const char *const choices[] = {"spins", "sums", NULL};
    int sums = 0;
    if (!arg_choice(sampler->call, KEEP, choices, &sums)) return false;
    model->sums = sums;
    if (!sums) return true;
    size_t *kept = arena_zeroed(sampler->arena, SUMS, sizeof *kept);
    for (size_t i = 0; i < SUMS; i++) kept[i] = sampler->target.dimension + i;
    chain_add_rows(sampler->chain, sampler->arena, sampler->lanes, SUMS);
    sampler->schedule.coordinates = kept;
    sampler->schedule.columns = SUMS;
    return true;
}

static bool read_model(Sampler *sampler, Ising *model) {
    Call *call = sampler->call;
    Value *coupling = call->args[COUPLING];
    if (!check_spins(sampler) || !require_finite(call, coupling, "coupling")) return false;
    if (coupling->length != 1) return call_fail(call, "coupling must be one number");
    *model = (Ising){value_rows(sampler->init), value_columns(sampler->init),
                     .coupling = call_widen(call, coupling)->numbers};
    return arg_flag(call, PERIODIC, &model->periodic) && read_field(sampler, model) &&
           read_keep(sampler, model);
}

/* No code of the user's runs during a sweep, so nothing else would notice an interrupt. */
typedef struct {
    MarkovKernel kernel;
    MarkovKernel *sweep;
    Call *call;
} Watched;

static void watched_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Watched *watched = (Watched *)kernel;
    if (call_steps(watched->call, 1)) watched->sweep->step(watched->sweep, chain, lanes);
}

static MarkovKernel *make_watched(Sampler *sampler, MarkovKernel *(*sweep_new)(Arena, const Lanes *, Ising)) {
    Ising model = {0};
    if (!read_model(sampler, &model)) return NULL;
    Watched *watched = arena_zeroed(sampler->arena, 1, sizeof *watched);
    *watched =
        (Watched){{.step = watched_step}, sweep_new(sampler->arena, sampler->lanes, model), sampler->call};
    return &watched->kernel;
}

static MarkovKernel *make_gibbs(Sampler *sampler) {
    return make_watched(sampler, ising_gibbs_new);
}

static MarkovKernel *make_swendsen_wang(Sampler *sampler) {
    return make_watched(sampler, swendsen_wang_new);
}

static void report(Sampler *sampler, const MarkovKernel *kernel) {
    (void)kernel;
    Call *call = sampler->call;
    Value *last = new_numbers(call, sampler->chain->point.x, sampler->init->length);
    value_copy_attributes(last, sampler->init);
    sampler_set_field(sampler, "last", last);
    if (!sampler->schedule.coordinates) return;
    Value *names = new_vector(call, TYPE_STRING, SUMS);
    names->strings[0] = "bonds";
    names->strings[1] = "spins";
    set_dimnames(call, sampler->fields[0].value, NULL, names);
}

#define ISING "coupling, init, iterations, field = 0, burn_in = 0, thin = 1, keep = 'spins', periodic = FALSE"

static const Builtin builtins[] = {
    {"ising_gibbs", ISING,
     SAMPLER(ARG(COUPLING) | ARG(FIELD), BURN_IN, make_gibbs, report, .without_density = true,
             .reads_draws = true),
     .help =
         "Gibbs sampling of the Ising model on the lattice of init, a matrix of -1 and 1. The probability of "
         "x "
         "is proportional to exp(coupling * the sum of x[i] x[j] over pairs of neighbours + sum(field * x)). "
         "field is one number or a matrix like init. With periodic = TRUE each side of three or more sites "
         "wraps round. An iteration draws every spin in turn, and counts as one evaluation. draws has a "
         "column for each spin; with keep = 'sums' it has only `bonds`, the sum over neighbours, and "
         "`spins`, the sum of x. last is the final lattice. burn_in and thin are as for metropolis.",
     .example = "colMeans(ising_gibbs(0.3, matrix(1, 8, 8), 100, keep = 'sums')$draws)",
     .reference = "Geman and Geman (1984), Stochastic relaxation, Gibbs distributions, and the Bayesian "
                  "restoration of images"},
    {"swendsen_wang", ISING,
     SAMPLER(ARG(COUPLING) | ARG(FIELD), BURN_IN, make_swendsen_wang, report, .without_density = true,
             .reads_draws = true),
     .help =
         "Samples the Ising model by clusters. An iteration bonds equal neighbours (unequal ones, if "
         "coupling "
         "is negative) with probability 1 - exp(-2 |coupling|), and draws the sign of each cluster given the "
         "field. It mixes far faster than ising_gibbs under strong coupling, unless the field is strong too. "
         "The arguments and the result are as for ising_gibbs.",
     .example = "swendsen_wang(0.6, matrix(1, 4, 4), 20)$last",
     .reference = "Swendsen and Wang (1987), Nonuniversal critical dynamics in Monte Carlo simulations"},
};

TOPIC(ising, "MCMC: the Ising model", builtins);
