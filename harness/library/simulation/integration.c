/* Monte Carlo integration, variance reduction and low-discrepancy points. */
#include "estimators/integration/control.h"
#include "estimators/integration/importance.h"
#include "estimators/integration/monte_carlo.h"
#include "harness/library/simulation/callback.h"
#include "harness/library/simulation/names.h"
#include "harness/library/simulation/units.h"

#include <math.h>

/* A function of many points: a vector in one dimension, and otherwise a matrix with a row for each. */
typedef struct {
    Callback callback;
    size_t dimension;
    const Value *like; /* points whose attributes to copy, or NULL */
} Integrand;

static void evaluate_integrand(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    const Integrand *integrand = context;
    Call *call = integrand->callback.call;
    const size_t mark = call_mark(call), count = length / integrand->dimension;
    Value *points = new_numbers(call, x, length);
    if (integrand->like)
        value_copy_attributes(points, integrand->like);
    else if (integrand->dimension > 1)
        set_dim(call, points, count, integrand->dimension);
    integrand->callback.arguments[0].value = points;
    callback_numbers(&integrand->callback, lanes, result, count);
    if (!call_steps(call, 1 + count / 64)) lanes->active = 0;
    call_release(call, mark);
}

static const char INTEGRAND_ROLE[] = "f, given many points at once,";

/* A numeric argument of `length` elements, or of one that is repeated. */
static const double *arg_recycled(Call *call, size_t position, size_t length) {
    const Value *value = arg_numbers(call, position);
    if (!value) return NULL;
    if (value->length != 1 && value->length != length) {
        call_fail(call, "'%s' must be one number, or one for each of the %zu dimensions",
                  arg_name(call, position), length);
        return NULL;
    }
    double *numbers = call_scratch(call, length, sizeof *numbers);
    for (size_t k = 0; k < length; k++) numbers[k] = value->numbers[k % value->length];
    return numbers;
}

static double *new_work(Call *call, size_t length) {
    const size_t count = length * call->lanes.width;
    return memset(call_scratch(call, count, sizeof(double)), 0, count * sizeof(double));
}

static Value *new_integral(Call *call, IntegralRows rows, size_t groups, size_t group_size) {
    if (!call->lanes.active) return NULL;
    return NEW_LIST(call, {"estimate", new_numbers(call, rows.estimate, 1)},
                    {"se", new_numbers(call, rows.se, 1)}, {"df", new_number(call, (double)groups - 1)},
                    {"evaluations", new_number(call, (double)(groups * group_size))});
}

static Value *monte_carlo_integrate(Call *call) {
    enum { F, LOWER, UPPER, EVALUATIONS, SAMPLING, RANDOMISATIONS };
    static const char *const samplings[] = {"random", "antithetic", "sobol", "halton", NULL};
    Integrand integrand = {0};
    size_t evaluations = 0, randomisations = 0;
    int sampling = 0;
    if (!callback_init(&integrand.callback, call, F, 1, INTEGRAND_ROLE) || !arg_numbers(call, LOWER) ||
        !arg_numbers(call, UPPER) || !arg_count(call, EVALUATIONS, 1, &evaluations) ||
        !arg_choice(call, SAMPLING, samplings, &sampling) ||
        !arg_count(call, RANDOMISATIONS, 1, &randomisations))
        return NULL;
    const size_t lowers = call->args[LOWER]->length, uppers = call->args[UPPER]->length;
    if (lowers == 0 || uppers == 0) return call_fail(call, "the limits are empty");
    integrand.dimension = lowers > uppers ? lowers : uppers;

    Integral integral = {
        {evaluate_integrand, &integrand}, .dimension = integrand.dimension, .sampling = sampling};
    integral.lower = arg_recycled(call, LOWER, integral.dimension);
    integral.upper = integral.lower ? arg_recycled(call, UPPER, integral.dimension) : NULL;
    if (!integral.upper) return NULL;
    const Status status = integral_plan(&integral, evaluations, randomisations);
    if (status) return call_fail(call, "%s", status);
    if (!call_room(call, (double)integral_work_size(&integral))) return NULL;

    const IntegralRows rows = {new_work(call, 1), new_work(call, 1)};
    integral_estimate(&call->lanes, &integral, new_work(call, integral_work_size(&integral)), rows);
    return new_integral(call, rows, integral.groups, integral.group_size);
}

static Value *antithetic_variates(Call *call) {
    enum { F, DRAWS, CENTRE };
    Integrand integrand = {.like = call->args[DRAWS]};
    if (!callback_init(&integrand.callback, call, F, 1, INTEGRAND_ROLE) || !arg_numbers(call, DRAWS))
        return NULL;
    const size_t count = value_rows(integrand.like);
    integrand.dimension = value_columns(integrand.like);
    if (count < 2 || integrand.dimension == 0)
        return call_fail(call, "a standard error needs at least two draws");
    const double *centre = arg_recycled(call, CENTRE, integrand.dimension);
    if (!centre) return NULL;

    const IntegralRows rows = {new_work(call, 1), new_work(call, 1)};
    antithetic_mean(&call->lanes, (LaneFunction){evaluate_integrand, &integrand},
                    call_widen(call, call->args[DRAWS])->numbers, count, integrand.dimension, centre,
                    new_work(call, (integrand.dimension + 2) * count), rows);
    return new_integral(call, rows, count, 2);
}

static Value *controlled_mean(Call *call) {
    enum { VALUES, CONTROLS, MEANS };
    for (size_t k = VALUES; k <= MEANS; k++)
        if (!arg_numbers(call, k)) return NULL;
    const Value *values = call->args[VALUES], *controls = call->args[CONTROLS], *means = call->args[MEANS];
    if (value_rows(controls) != values->length)
        return call_fail(call, "'controls' must have a row for each value");
    if (value_columns(controls) != means->length)
        return call_fail(call, "'means' must have a number for each control");

    if (!require_same_order(call, value_names(means), "'means'", value_labels(controls, 1),
                            "the columns of 'controls'"))
        return NULL;
    Value *coefficients = new_vector(call, TYPE_NUMBER, means->length);
    ControlledMean result;
    const Status status = control_variates(values->numbers, controls->numbers, means->numbers, values->length,
                                           means->length, coefficients->numbers, &result);
    if (status) return call_fail(call, "%s", status);
    return NEW_LIST(call, {"estimate", new_number(call, result.estimate)},
                    {"se", new_number(call, result.se)}, {"df", new_number(call, result.df)},
                    {"slopes", coefficients}, {"reduction", new_number(call, result.reduction)});
}

/* ---- Importance sampling ---- */

enum { FUNCTION, LOG_DENSITY, PROPOSE, LOG_PROPOSAL, COUNT, NORMALISE };

/* The function at `position`, at the draws: a number for each, or with `several` a row for each. */
static Value *at_draws(Call *call, size_t position, Value *draws, bool several) {
    Value *function = arg_function(call, position),
          *values = function ? APPLY(call, function, {draws}) : NULL;
    if (!values) return NULL;
    if (value_is_plain_numeric(values) && value_rows(values) == value_rows(draws) &&
        (several || value_columns(values) == 1))
        return values;
    return call_fail(call, "'%s' is given all %zu draws at once, and must return a number for each",
                     arg_name(call, position), value_rows(draws));
}

static Value *propose(Call *call) {
    size_t count = 0;
    Value *propose = arg_function(call, PROPOSE);
    if (!propose || !arg_count(call, COUNT, 2, &count)) return NULL;
    Value *draws = APPLY(call, propose, {new_number(call, (double)count)});
    if (!draws || (value_is_plain_numeric(draws) && value_rows(draws) == count)) return draws;
    return call_fail(call, "propose(n) must return n numbers, or a matrix with n rows");
}

static Value *importance_sampling(Call *call) {
    bool normalise = false;
    Value *draws = arg_flag(call, NORMALISE, &normalise) ? propose(call) : NULL;
    const Value *log_density = draws ? at_draws(call, LOG_DENSITY, draws, false) : NULL;
    const Value *log_proposal = log_density ? at_draws(call, LOG_PROPOSAL, draws, false) : NULL;
    if (!log_proposal) return NULL;
    const size_t count = value_rows(draws);
    Value *weights = new_vector(call, TYPE_NUMBER, count);
    ImportanceWeights weighed;
    Status status = importance_weigh(call->lanes.kernels, log_density->numbers, log_proposal->numbers, count,
                                     weights->numbers, &weighed);
    if (status) return call_fail(call, "%s", status);

    const Value *values = at_draws(call, FUNCTION, draws, true);
    if (!values) return NULL;
    Value *estimate = new_vector(call, TYPE_NUMBER, value_columns(values));
    Value *se = new_vector(call, TYPE_NUMBER, estimate->length);
    for (size_t k = 0; k < estimate->length && !status; k++)
        status = importance_estimate(&weighed, values->numbers + k * count, normalise, estimate->numbers + k,
                                     se->numbers + k);
    if (status) return call_fail(call, "%s", status);
    value_set_attribute(estimate, ATTRIBUTE_NAMES, value_labels(values, 1));
    value_set_attribute(se, ATTRIBUTE_NAMES, value_labels(values, 1));
    return NEW_LIST(call, {"estimate", estimate}, {"se", se}, {"ess", new_number(call, weighed.ess)},
                    {"log_constant", new_number(call, weighed.log_constant)},
                    {"log_constant_se", new_number(call, weighed.log_constant_se)}, {"draws", draws},
                    {"weights", weights});
}

/* ---- Low-discrepancy points ---- */

static Value *low_discrepancy(Call *call) {
    enum { POINTS, DIMENSION, RANDOMISE };
    PointSet set = {.kind = *(const PointKind *)call->builtin->detail};
    bool randomise = false;
    if (!arg_count(call, POINTS, 1, &set.count) || !arg_count(call, DIMENSION, 1, &set.dimension) ||
        !arg_flag(call, RANDOMISE, &randomise) || !call_room(call, (double)set.count * (double)set.dimension))
        return NULL;
    Value *points = new_vector(call, TYPE_NUMBER, set.count * set.dimension);
    set.points = points->numbers;
    const Status status = points_fill(&set);
    if (status) return call_fail(call, "%s", status);
    if (randomise) {
        points = new_wide(call, TYPE_NUMBER, points->length);
        memset(points->numbers, 0, points->length * points->width * sizeof(double));
        points_randomise(&call->lanes, &set, points->numbers);
    }
    set_dim(call, points, set.count, set.dimension);
    return points;
}

static Value *discrepancy(Call *call) {
    static const char *const types[] = {"L2-star", "centred", "star", NULL};
    const Value *points = arg_numbers(call, 0);
    int type = 0;
    if (!points || !arg_choice(call, 1, types, &type)) return NULL;
    const size_t count = value_rows(points), dimension = value_columns(points);
    /* The work is quadratic, and cannot be interrupted once it starts. */
    const bool quadratic = type != DISCREPANCY_STAR || dimension > 1;
    if (quadratic && !call_steps(call, count * points->length / 64)) return NULL;
    double result = 0;
    const Status status = points_discrepancy(points->numbers, count, dimension, type, &result);
    return status ? call_fail(call, "%s", status) : new_number(call, result);
}

static const PointKind sobol = POINTS_SOBOL, halton = POINTS_HALTON;

static const Builtin builtins[] = {
    {"monte_carlo_integrate",
     "f, lower = 0, upper = 1, n = 10000, points = 'random', randomisations = 16, ...", monte_carlo_integrate,
     .varies = true, .wide = WIDE_RESULT, .opaque = DOTS,
     .help =
         "The integral of f(x, ...) over the box from `lower` to `upper`, from at most n evaluations. As in "
         "integrate, f is given many points at once and returns a number for each: x is a vector in one "
         "dimension, and otherwise a matrix with a row for each point. `points` is 'random', 'antithetic', "
         "'sobol' or 'halton'. The last two share n among independent `randomisations`, whose spread gives "
         "the standard error; Sobol points do best when n / randomisations is a power of 2. Returns "
         "`estimate`, `se`, `df` and `evaluations`.",
     .example = "monte_carlo_integrate(function(x) exp(x[, 1] * x[, 2]), 0, 1:2, n = 4096, points = 'sobol')",
     .reference = "Glasserman (2004), Monte Carlo Methods in Financial Engineering, sections 1.1 and 5.4"},
    {"antithetic_variates", "f, draws, centre = 0, ...", antithetic_variates, .varies = true, .wide = ARG(1),
     .opaque = DOTS,
     .help = "The mean of f(draws, ...) and f(2 * centre - draws, ...), with its standard error from the "
             "means of "
             "the pairs. The draws, a vector or a row each, must come from a distribution that is symmetric "
             "about `centre`: 0 for standard normals, 0.5 for uniforms. f returns a number for each draw. "
             "Returns `estimate`, `se`, `df` and `evaluations`.",
     .example = "antithetic_variates(exp, runif(500), centre = 0.5)",
     .reference = "Hammersley and Morton (1956), A new Monte Carlo technique: antithetic variates"},
    {"control_variates", "values, controls, means", controlled_mean,
     .help =
         "The mean of `values`, corrected by their regression on `controls` (a vector, or a column each), "
         "whose true `means` are known. Fitting the slopes on the same draws leaves a bias of order 1 / n. "
         "Returns `estimate`, `se`, `df`, `slopes` and `reduction`, the factor by which the variance falls.",
     .example = "u <- runif(500)\ncontrol_variates(exp(u), u, 0.5)",
     .reference = "Glasserman (2004), Monte Carlo Methods in Financial Engineering, section 4.1"},
    {"importance_sampling", "f, log_density, propose, log_proposal, n = 10000, normalise = FALSE",
     importance_sampling, .varies = true,
     .help =
         "The integral of f times the target, from the n draws of propose(n): a vector, or a row each. f "
         "and "
         "the two log densities are given all draws at once and return a number for each; f may return a "
         "column for each of several functions. The proposal must have density wherever f times the target "
         "has, and the standard error misleads when its tails are too light. With `normalise` the estimate "
         "is the weighted mean of f, and the densities are needed only up to a constant. Returns `estimate`, "
         "`se`, the weights' effective sample size `ess`, the log of the mean weight `log_constant` with "
         "`log_constant_se`, the `draws`, and their `weights`, which sum to 1.",
     .example = "fit <- importance_sampling(function(x) x > 4, function(x) dnorm(x, log = TRUE),\n"
                "    function(n) rnorm(n, 4), function(x) dnorm(x, 4, log = TRUE), n = 1000)\n"
                "c(fit$estimate, fit$se, fit$ess)",
     .reference = "Robert and Casella (2004), Monte Carlo Statistical Methods, section 3.3"},
    {"sobol_points", "n, dimension = 1, randomise = TRUE", low_discrepancy, .detail = &sobol, .varies = true,
     .wide = WIDE_RESULT,
     .help =
         "The first n Sobol points in up to 40 dimensions, a row each. They are most even when n is a power "
         "of 2. Randomised, by a linear scramble and a digital shift, each is uniform and strictly inside "
         "the unit cube; otherwise the first is the origin. The points are not independent, so take "
         "standard errors from several randomisations, as monte_carlo_integrate does.",
     .example = "sobol_points(8, 2, randomise = FALSE)",
     .reference = "Bratley and Fox (1988), Algorithm 659, ACM Transactions on Mathematical Software 14; "
                  "Matoušek (1998), On the L2-discrepancy for anchored boxes, Journal of Complexity 14"},
    {"halton_points", "n, dimension = 1, randomise = TRUE", low_discrepancy, .detail = &halton,
     .varies = true, .wide = WIDE_RESULT,
     .help =
         "The first n Halton points in up to 1229 dimensions, a row each: coordinate k reverses the digits "
         "of 0, 1, 2, ... in the k-th prime base. Randomised, by a shift modulo 1, each is uniform and "
         "strictly inside the unit cube. Beyond about ten dimensions neighbouring coordinates move together "
         "unless n is large.",
     .example = "halton_points(6, 2, randomise = FALSE)",
     .reference =
         "Halton (1960), On the efficiency of certain quasi-random sequences of points in evaluating "
         "multi-dimensional integrals, Numerische Mathematik 2"},
    {"discrepancy", "points, type = 'L2-star'", discrepancy,
     .help =
         "How unevenly points, a row each, fill the unit cube. 'star' is the largest gap between the volume "
         "of a box at the origin and its share of the points, in one or two dimensions. 'L2-star' is the "
         "root mean square of that gap, and 'centred' is Hickernell's centred L2 discrepancy (not squared), "
         "both in any dimension. The time grows with the square of the number of points.",
     .example = "c(discrepancy(sobol_points(256, 2)), discrepancy(matrix(runif(512), 256)))",
     .reference = "Hickernell (1998), A generalized discrepancy and quadrature error bound, "
                  "Mathematics of Computation 67"},
};

TOPIC(integration, "Monte Carlo integration", builtins);
