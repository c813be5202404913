#include "estimators/diagnostics/convergence.h"
#include "estimators/diagnostics/precision.h"
#include "estimators/mcmc/rows.h"
#include "estimators/shown.h"
#include "harness/library/simulation/names.h"
#include "harness/library/values/lists.h"

#include <math.h>

/* ---- Reading chains ---- */

typedef enum {
    ONE_CHAIN,
    ANY_CHAINS,
    COLUMNS_ARE_CHAINS /* as ANY_CHAINS, but for a bare matrix */
} Reading;

/* Matrices of one size, with a column for each quantity. */
typedef struct {
    Value **matrices;
    size_t matrix_count;
    size_t length, chains, quantities;
    Value *names;
} Chains;

/* The draws of a sampler's result, of a data frame, or the value itself. */
static Value *draws_within(Call *call, Value *value) {
    if (value_is_frame(value)) return BUILTIN(call, "as.matrix", {value});
    Value *draws = value->type == TYPE_LIST ? value_field(value, "draws") : NULL;
    return draws ? draws : value;
}

static bool require_chain(Call *call, const Value *value) {
    const Value *dim = value->attributes[ATTRIBUTE_DIM];
    /* replicate() and R's posterior put the chains along different dimensions, so neither is guessed. */
    if (dim && dim->length > 2)
        return call_fail(
            call,
            "give several chains as a list, from lapply or replicate(simplify = FALSE), not as an array");
    return value_is_plain_numeric(value) ||
           call_fail(call, "%s must be a numeric vector or matrix, a sampler's result, or a list of those",
                     arg_name(call, 0));
}

static bool read_chains(Call *call, Reading reading, Chains *chains) {
    Value *given = call->args[0], *value = given ? draws_within(call, given) : value_null();
    if (!value) return false;
    bool listed = value->type == TYPE_LIST && value->length > 0;
    size_t count = listed ? value->length : 1;
    if (count > 1 && reading == ONE_CHAIN)
        return call_fail(call, "this diagnostic takes one chain; use sapply for a list of them");
    Value **matrices = call_scratch(call, count, sizeof(Value *));
    for (size_t i = 0; i < count; i++) {
        Value *matrix = matrices[i] = listed ? draws_within(call, value->items[i]) : value;
        if (!matrix || !require_chain(call, matrix)) return false;
        if (value_rows(matrix) != value_rows(matrices[0]) ||
            value_columns(matrix) != value_columns(matrices[0]))
            return call_fail(call, "the chains must have the same numbers of rows and columns");
        if (!require_same_order(call, value_labels(matrix, 1), "one chain's columns",
                                value_labels(matrices[0], 1), "the first chain"))
            return false;
    }
    const Value *first = matrices[0];
    *chains =
        (Chains){matrices, count, value_rows(first), count, value_columns(first), value_labels(first, 1)};
    if (reading == COLUMNS_ARE_CHAINS && !listed && (value == given || value_is_frame(given)))
        *chains = (Chains){matrices, 1, value_rows(first), value_columns(first), 1, NULL};
    return true;
}

static Draws draws_of(Call *call, const Chains *chains, size_t quantity, size_t lane) {
    size_t count = chains->length * chains->chains, each = count / chains->matrix_count;
    double *x = call_scratch(call, count + 1, sizeof *x);
    for (size_t m = 0; m < chains->matrix_count; m++) {
        const Value *matrix = chains->matrices[m];
        size_t width = matrix->width, first = quantity * each * width + lane_column(width, lane);
        for (size_t i = 0; i < each; i++) x[m * each + i] = matrix->numbers[first + i * width];
    }
    return (Draws){x, chains->length, chains->chains, call_arena(call), call->lanes.kernels};
}

/* ---- Applying a diagnostic to each quantity ---- */

enum { OUTPUTS_MAX = 5 };

typedef struct {
    Reading reading;
    /* Gives a number for each field, or one number when there are no fields. */
    void (*compute)(Draws draws, const void *options, double *outputs);
    const void *options;
    const char *fields[OUTPUTS_MAX];
} Diagnostic;

static Value *diagnose_chains(Call *call, const Chains *chains, Diagnostic diagnostic) {
    Field fields[OUTPUTS_MAX] = {{0}};
    size_t count = 0;
    do {
        fields[count] = (Field){diagnostic.fields[count], new_wide(call, TYPE_NUMBER, chains->quantities)};
        rows_fill(&call->lanes, fields[count].value->numbers, 0, chains->quantities);
        value_set_attribute(fields[count].value, ATTRIBUTE_NAMES, chains->names);
    } while (++count < OUTPUTS_MAX && diagnostic.fields[count]);

    for (size_t quantity = 0; quantity < chains->quantities; quantity++)
        FOR_EACH_LANE (lane, call->lanes.active) {
            size_t mark = call_mark(call);
            double outputs[OUTPUTS_MAX] = {0};
            diagnostic.compute(draws_of(call, chains, quantity, lane), diagnostic.options, outputs);
            for (size_t i = 0; i < count; i++)
                fields[i].value->numbers[rows_at(&call->lanes, quantity, lane)] =
                    isnan(outputs[i]) ? number_na() : outputs[i];
            call_release(call, mark);
        }
    return diagnostic.fields[0] ? new_fields(call, fields, count) : fields[0].value;
}

static Value *diagnose(Call *call, Diagnostic diagnostic) {
    if (arg_needs_single_lanes(call, 0)) return call_by_lane(call);
    Chains chains = {0};
    return read_chains(call, diagnostic.reading, &chains) ? diagnose_chains(call, &chains, diagnostic) : NULL;
}

/* For a diagnostic whose second argument chooses among `types`. */
static Value *diagnose_by_type(Call *call, Diagnostic diagnostic, const char *const *types) {
    int type = 0;
    diagnostic.options = &type;
    return arg_choice(call, 1, types, &type) ? diagnose(call, diagnostic) : NULL;
}

/* ---- Precision ---- */

static const char *const ess_types[] = {[ESS_MEAN] = "mean", [ESS_BULK] = "bulk", [ESS_TAIL] = "tail", NULL};

static void compute_ess(Draws draws, const void *type, double *outputs) {
    *outputs = effective_sample_size(draws, *(const int *)type);
}

static Value *builtin_ess(Call *call) {
    return diagnose_by_type(call, (Diagnostic){ANY_CHAINS, compute_ess}, ess_types);
}

static void compute_time(Draws draws, const void *type, double *outputs) {
    *outputs = (double)draws_count(draws) / effective_sample_size(draws, *(const int *)type);
}

static Value *builtin_autocorrelation_time(Call *call) {
    return diagnose_by_type(call, (Diagnostic){ANY_CHAINS, compute_time}, ess_types);
}

static void compute_mcse(Draws draws, const void *type, double *outputs) {
    *outputs = mean_standard_error(draws, *(const int *)type);
}

static Value *builtin_mcse(Call *call) {
    static const char *const types[] = {[MCSE_ESS] = "ess",
                                        [MCSE_BATCH_MEANS] = "batch_means",
                                        [MCSE_SPECTRAL] = "spectral",
                                        [MCSE_NAIVE] = "naive",
                                        NULL};
    return diagnose_by_type(call, (Diagnostic){ANY_CHAINS, compute_mcse}, types);
}

static void compute_batch_means(Draws draws, const void *batch_size, double *outputs) {
    BatchMeans batches = batch_means(draws, *(const size_t *)batch_size);
    outputs[0] = draws_mean(draws);
    outputs[1] = batches.se;
    outputs[2] = batches.df;
}

static Value *builtin_batch_means(Call *call) {
    size_t size = 0;
    if (arg_present(call, 1) && !arg_count(call, 1, 1, &size)) return NULL;
    return diagnose(call, (Diagnostic){ANY_CHAINS, compute_batch_means, &size, {"estimate", "se", "df"}});
}

static void compute_jump(Draws draws, const void *options, double *outputs) {
    (void)options;
    *outputs = mean_squared_jump(draws);
}

static Value *builtin_esjd(Call *call) {
    if (arg_needs_single_lanes(call, 0)) return call_by_lane(call);
    Value *each = diagnose(call, (Diagnostic){ANY_CHAINS, compute_jump});
    return each ? BUILTIN(call, "sum", {each}) : NULL;
}

/* ---- Convergence ---- */

static void compute_rhat(Draws draws, const void *type, double *outputs) {
    *outputs = potential_scale_reduction(draws, *(const int *)type);
}

static Value *builtin_rhat(Call *call) {
    static const char *const types[] = {
        [RHAT_RANK] = "rank", [RHAT_SPLIT] = "split", [RHAT_CLASSIC] = "classic", NULL};
    return diagnose_by_type(call, (Diagnostic){COLUMNS_ARE_CHAINS, compute_rhat}, types);
}

static void compute_interval_ratio(Draws draws, const void *level, double *outputs) {
    *outputs = interval_ratio(draws, *(const double *)level);
}

static Value *builtin_interval_ratio(Call *call) {
    double level = 0;
    if (!arg_share(call, 1, &level)) return NULL;
    return diagnose(call, (Diagnostic){COLUMNS_ARE_CHAINS, compute_interval_ratio, &level});
}

static void compute_geweke(Draws draws, const void *options, double *outputs) {
    const double *shares = options;
    *outputs = geweke_score(draws, shares[0], shares[1]);
}

static Value *builtin_geweke(Call *call) {
    double shares[2];
    if (!arg_share(call, 1, &shares[0]) || !arg_share(call, 2, &shares[1])) return NULL;
    if (shares[0] + shares[1] > 1)
        return call_fail(call, "first and last overlap: they add up to more than 1");
    return diagnose(call, (Diagnostic){ONE_CHAIN, compute_geweke, shares});
}

static void compute_run_length(Draws draws, const void *options, double *outputs) {
    const RunLengthGoal *goal = options;
    RunLength length = run_length(draws, *goal);
    outputs[0] = length.burn_in;
    outputs[1] = length.total;
    outputs[2] = run_length_minimum(*goal);
    outputs[3] = length.total / outputs[2];
    outputs[4] = length.thin;
}

static Value *builtin_raftery_lewis(Call *call) {
    RunLengthGoal goal;
    Chains chains = {0};
    if (!arg_share(call, 1, &goal.quantile) || !arg_share(call, 2, &goal.accuracy) ||
        !arg_share(call, 3, &goal.probability) || !arg_share(call, 4, &goal.tolerance) ||
        !read_chains(call, ONE_CHAIN, &chains))
        return NULL;
    if ((double)chains.length < run_length_minimum(goal))
        return call_fail(call, "this accuracy needs a pilot chain of at least %s draws, not %zu",
                         shown_number(run_length_minimum(goal), 15).text, chains.length);
    return diagnose_chains(
        call, &chains,
        (Diagnostic){
            ONE_CHAIN, compute_run_length, &goal, {"burn_in", "total", "minimum", "dependence", "thin"}});
}

static void compute_split_ks(Draws draws, const void *thin, double *outputs) {
    outputs[0] = split_ks_statistic(draws, *(const size_t *)thin);
    outputs[1] = isnan(outputs[0]) ? NAN : split_ks_p_value(outputs[0]);
}

static Value *builtin_split_ks(Call *call) {
    size_t thin = 1;
    if (!arg_count(call, 1, 1, &thin)) return NULL;
    return diagnose(call, (Diagnostic){ONE_CHAIN, compute_split_ks, &thin, {"statistic", "p.value"}});
}

static bool read_one_quantity(Call *call, Draws *draws) {
    Chains chains = {0};
    if (!read_chains(call, ONE_CHAIN, &chains)) return false;
    if (chains.quantities != 1 || chains.length == 0)
        return call_fail(call, "draws must be those of one quantity, such as draws[, 1]");
    *draws = draws_of(call, &chains, 0, 0);
    return true;
}

static Value *number_or_na(Call *call, double number) {
    return new_number(call, isnan(number) ? number_na() : number);
}

static Value *builtin_cusum(Call *call) {
    Draws draws = {0};
    if (!read_one_quantity(call, &draws)) return NULL;
    Value *path = new_vector(call, TYPE_NUMBER, draws.length);
    double hairiness = cusum_hairiness(draws, path->numbers);
    return NEW_LIST(call, {"path", path}, {"hairiness", number_or_na(call, hairiness)});
}

static Value *builtin_riemann_sum(Call *call) {
    Draws draws = {0};
    if (!read_one_quantity(call, &draws)) return NULL;
    Value *density = arg_function(call, 1);
    if (!density) return NULL;
    double *heights = call_scratch(call, draws.length, sizeof *heights);
    call_apply_numeric(call, &call->lanes, density, ARGUMENTS({new_numbers(call, draws.x, draws.length)}),
                       "the density", heights, draws.length);
    if (!call->lanes.active) return NULL;
    for (size_t i = 0; i < draws.length; i++)
        if (heights[i] < 0)
            return call_fail(call, "the density is negative at %s; it must not be logged", SHOWN(draws.x[i]));
    return number_or_na(call, riemann_sum(draws, heights));
}

#define DRAWS_HELP " draws is as for ess."
#define ONE_CHAIN_HELP " draws is one chain, as for ess."
#define VEHTARI                                                                                              \
    "Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Rank-normalization, folding, and "             \
    "localization: "                                                                                         \
    "an improved R-hat for assessing convergence of MCMC"
#define GEYER "Geyer (1992), Practical Markov chain Monte Carlo"
#define SOME_DRAWS "metropolis(function(x) -x^2 / 2, 0, 1000, scale = 2.4)$draws"
#define SOME_CHAINS "lapply(c(-5, 0, 5), function(start) metropolis(function(x) -x^2 / 2, start, 500))"

static const Builtin builtins[] = {
    {"ess", "draws, type = 'mean'", builtin_ess, .wide = ARG(0),
     .help = "The effective sample size of each quantity. draws is one chain (a vector, a matrix with a "
             "column for "
             "each quantity, or a sampler's result) or a list of chains, which are pooled. The types 'mean', "
             "'bulk' "
             "and 'tail' equal ess_mean, ess_bulk and ess_tail of R's posterior. Draws that are constant or "
             "not all "
             "finite give NA.",
     .example = "ess(" SOME_DRAWS ")", .reference = VEHTARI},
    {"autocorrelation_time", "draws, type = 'mean'", builtin_autocorrelation_time, .wide = ARG(0),
     .help = "The integrated autocorrelation time of each quantity, 1 + 2 (rho1 + rho2 + ...): the number of "
             "draws "
             "over ess(draws, type)." DRAWS_HELP,
     .example = "autocorrelation_time(" SOME_DRAWS ")", .reference = GEYER},
    {"mcse", "draws, type = 'ess'", builtin_mcse, .wide = ARG(0),
     .help =
         "The Monte Carlo standard error of the mean of each quantity. The type 'ess' is sd / sqrt(ess), as "
         "mcse_mean of R's posterior; 'batch_means' is that of batch_means; 'spectral' fits an "
         "autoregression, "
         "as the time-series SE of coda; and 'naive' ignores the autocorrelation." DRAWS_HELP,
     .example = "mcse(" SOME_DRAWS ")", .reference = VEHTARI},
    {"batch_means", "draws, batch_size = NULL", builtin_batch_means, .wide = ARG(0),
     .help =
         "The mean of each quantity as estimate, with se from the means of successive batches (as batchSE of "
         "coda) and df. A batch has floor(sqrt(n)) of a chain's n draws unless batch_size is "
         "given." DRAWS_HELP,
     .example = "batch_means(" SOME_DRAWS ")",
     .reference =
         "Jones, Haran, Caffo and Neath (2006), Fixed-width output analysis for Markov chain Monte Carlo"},
    {"esjd", "draws", builtin_esjd, .wide = ARG(0),
     .help = "The expected squared jump distance: the mean squared Euclidean distance between successive "
             "rows, in "
             "which a rejection counts as 0. It is one number, summed over the quantities." DRAWS_HELP,
     .example = "esjd(" SOME_DRAWS ")",
     .reference =
         "Pasarica and Gelman (2010), Adaptively scaling the Metropolis algorithm using expected squared "
         "jumped distance"},
    {"rhat", "chains, type = 'rank'", builtin_rhat, .wide = ARG(0),
     .help = "The potential scale reduction, which is near 1 when chains agree. chains is a matrix with a "
             "column for "
             "each chain of one quantity; or a sampler's result or a list of chains, which gives a value for "
             "each "
             "quantity. The type 'rank' equals rhat of R's posterior, and should be below 1.01; 'split' and "
             "'classic' equal rhat_basic with and without splitting. Constant draws give NA.",
     .example = "rhat(" SOME_CHAINS ")", .reference = VEHTARI},
    {"interval_ratio", "chains, level = 0.8", builtin_interval_ratio, .wide = ARG(0),
     .help = "The length of the central interval of all the draws, over the mean length of each chain's own: "
             "near 1 "
             "when chains agree, and needing no variance. chains is as for rhat; a single chain gives NA.",
     .example = "interval_ratio(" SOME_CHAINS ")",
     .reference =
         "Brooks and Gelman (1998), General methods for monitoring convergence of iterative simulations"},
    {"geweke", "draws, first = 0.1, last = 0.5", builtin_geweke, .wide = ARG(0),
     .help = "For each quantity, the z score of the difference between the means of the first and last "
             "shares of the "
             "chain, as geweke.diag of coda." ONE_CHAIN_HELP,
     .example = "geweke(" SOME_DRAWS ")",
     .reference = "Geweke (1992), Evaluating the accuracy of sampling-based approaches to the calculation of "
                  "posterior moments"},
    {"raftery_lewis", "draws, quantile = 0.025, accuracy = 0.005, probability = 0.95, tolerance = 0.001",
     builtin_raftery_lewis,
     .help = "How long to run so that, with this probability, the mass below a quantile is found to within "
             "accuracy, "
             "as raftery.diag of coda. For each quantity it returns burn_in, total, minimum (for independent "
             "draws), "
             "dependence (total / minimum) and thin. A chain that does not cross the quantile both ways "
             "gives NA." ONE_CHAIN_HELP,
     .example = "raftery_lewis(" SOME_DRAWS ", accuracy = 0.02)$total",
     .reference = "Raftery and Lewis (1992), How many iterations in the Gibbs sampler?"},
    {"split_ks", "draws, thin = 1", builtin_split_ks, .wide = ARG(0),
     .help =
         "The Kolmogorov-Smirnov comparison of the two halves of a chain, each thinned to n draws. For each "
         "quantity it returns statistic, sqrt(n / 2) times the distance, and its limiting p.value, which "
         "holds "
         "only when thin makes the draws nearly independent." ONE_CHAIN_HELP,
     .example = "split_ks(" SOME_DRAWS ", thin = 10)",
     .reference = "Robert and Casella (2004), Monte Carlo Statistical Methods, chapter 12"},
    {"cusum", "draws", builtin_cusum,
     .help = "For one quantity, path: the cumulative sums of its deviations from its mean, which make long "
             "smooth "
             "excursions when mixing is slow; and hairiness: the share of steps at which the path turns, a "
             "half for "
             "independent draws from a symmetric law.",
     .example = "cusum(" SOME_DRAWS ")$hairiness",
     .reference =
         "Yu and Mykland (1998), Looking at Markov samplers through cusum path plots; Brooks (1998), "
         "Quantitative convergence assessment for Markov chain Monte Carlo via cusums"},
    {"riemann_sum", "draws, density", builtin_riemann_sum, .varies = true,
     .help = "The Riemann sum of a density over the sorted draws of one quantity. density takes a vector, "
             "and must be "
             "normalised: the sum is then near 1 only if the chain has visited all of the mass.",
     .example = "riemann_sum(" SOME_DRAWS ", dnorm)",
     .reference = "Philippe and Robert (2001), Riemann sums for MCMC estimation and convergence monitoring"},
};

TOPIC(diagnostics, "MCMC: diagnostics", builtins);
