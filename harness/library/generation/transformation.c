/* Samplers that transform uniforms, or combine other samplers. */
#include "estimators/generation/classical.h"
#include "estimators/generation/discrete.h"
#include "estimators/generation/inversion.h"
#include "estimators/shown.h"
#include "harness/library/generation/bulk.h"
#include "harness/library/simulation/names.h"

#include <math.h>

static Value *new_uniforms(Call *call, size_t n) {
    Value *uniforms = new_vector(call, TYPE_NUMBER, n);
    call->lanes.kernels->uniform(&call->lanes, uniforms->numbers, n);
    return uniforms;
}

static bool invert_exactly(Workspace work, Inversion *inversion, const double *u, size_t n, double *x) {
    if (isfinite(inversion->lower) || isfinite(inversion->upper))
        return WORKSPACE_FAIL(work,
                              "'lower' and 'upper' apply to 'cdf' and 'log_density', not to 'quantile'");
    inversion->evaluations = n;
    if (!bulk_evaluate(inversion->function, u, n, x)) return false;
    for (size_t i = 0; i < n; i++)
        if (isnan(x[i])) return WORKSPACE_FAIL(work, "'quantile' is missing at %s", SHOWN(u[i]));
    return true;
}

static Value *inversion_sample(Call *call) {
    enum { N, QUANTILE, CDF, LOG_DENSITY, LOWER };
    if (!!call->args[QUANTILE] + !!call->args[CDF] + !!call->args[LOG_DENSITY] != 1)
        return call_fail(call, "give exactly one of 'quantile', 'cdf' and 'log_density'");
    const size_t given = call->args[QUANTILE] ? QUANTILE : call->args[CDF] ? CDF : LOG_DENSITY;
    Inversion inversion = {0};
    size_t n = 0;
    if (!arg_length(call, N, &n) || !call_room(call, 10 * (double)n) ||
        !arg_bulk(call, given, SCALAR_POINTS, &inversion.function) ||
        !arg_limits(call, LOWER, &inversion.lower, &inversion.upper))
        return NULL;
    Value *uniforms = new_uniforms(call, n), *draws = new_vector(call, TYPE_NUMBER, n);
    bool (*const invert)(Workspace, Inversion *, const double *, size_t, double *) =
        given == QUANTILE ? invert_exactly
        : given == CDF    ? inversion_of_cdf
                          : inversion_of_density;
    if (!invert(call_workspace(call), &inversion, uniforms->numbers, n, draws->numbers)) return NULL;
    return NEW_LIST(call, {"draws", draws}, {"uniforms", uniforms},
                    {"evaluations", new_number(call, (double)inversion.evaluations)},
                    {"accuracy", new_number(call, inversion.error)});
}

static Value *discrete_inversion(Call *call) {
    enum { N, PROB, VALUES };
    size_t n = 0;
    if (!arg_length(call, N, &n) || !arg_numbers(call, PROB)) return NULL;
    const Value *prob = call->args[PROB], *values = call->args[VALUES];
    if (values && (!value_is_vector(values) || values->length != prob->length))
        return call_fail(call, "'values' must have an element for each probability");
    double *shares = call_scratch(call, prob->length, sizeof *shares);
    const Status status = discrete_cumulate(prob->numbers, prob->length, shares);
    if (status) return call_fail(call, "%s", status);

    Value *uniforms = new_uniforms(call, n), *numbers = new_vector(call, TYPE_NUMBER, n);
    size_t *positions = call_scratch(call, n, sizeof *positions);
    for (size_t i = 0; i < n; i++) {
        positions[i] = discrete_invert(shares, prob->length, uniforms->numbers[i]);
        numbers->numbers[i] = (double)positions[i] + 1;
    }
    return NEW_LIST(call, {"draws", values ? new_selection(call, values, positions, n) : numbers},
                    {"uniforms", uniforms});
}

static Value *box_muller(Call *call) {
    static const char *const types[] = {"trigonometric", "polar", NULL};
    size_t n = 0;
    int polar = 0;
    if (!arg_length(call, 0, &n) || !arg_choice(call, 1, types, &polar)) return NULL;
    double *normals = call_scratch(call, n + 1, sizeof *normals);
    const size_t used =
        (polar ? box_muller_polar : box_muller_trigonometric)(&call->lanes, (n + 1) / 2, normals);
    return NEW_LIST(call, {"draws", new_numbers(call, normals, n)},
                    {"uniforms_used", new_number(call, (double)used)});
}

enum { WEIGHTS = 1, COMPONENTS };

/* Without a dimension in `shape`, the components are samplers and the first of them settles it. */
static bool arg_mixture(Call *call, PointShape *shape, Mixture *mixture) {
    const Value *weights = arg_numbers(call, WEIGHTS), *list = call->args[COMPONENTS];
    if (!weights) return false;
    const char *name = arg_name(call, COMPONENTS);
    if (!list || list->type != TYPE_LIST || list->length != weights->length || list->length == 0) {
        call_fail(call, "'%s' must be a list with a function for each weight", name);
        return false;
    }
    if (!require_same_order(call, value_names(weights), "'weights'", value_names(list), "the functions"))
        return false;
    BulkFunction *components = call_scratch(call, list->length, sizeof *components);
    for (size_t k = 0; k < list->length; k++) {
        const char *item = call_text(call, "%s[[%zu]]", name, k + 1);
        if ((shape->dimension == 0 && !bulk_probe(call, list->items[k], item, shape)) ||
            !bulk_wrap(call, list->items[k], item, *shape, components + k))
            return false;
    }
    *mixture = (Mixture){weights->numbers, components, list->length, shape->dimension};
    return true;
}

static Value *mixture_sample(Call *call) {
    PointShape shape = {0};
    Mixture mixture;
    size_t n = 0;
    if (!arg_length(call, 0, &n) || !arg_mixture(call, &shape, &mixture)) return NULL;
    Value *draws = new_points(call, shape, n), *labels = new_vector(call, TYPE_NUMBER, n);
    if (!draws || !mixture_draw(call_workspace(call), &mixture, n, draws->numbers, labels->numbers))
        return NULL;
    return NEW_LIST(call, {"draws", draws}, {"component", labels});
}

static Value *mixture_log_density(Call *call) {
    const Value *x = arg_numbers(call, 0);
    if (!x) return NULL;
    PointShape shape = point_shape(x);
    Mixture mixture;
    if (shape.dimension == 0) return call_fail(call, "'x' has no columns");
    if (!arg_mixture(call, &shape, &mixture)) return NULL;
    Value *result = new_vector(call, TYPE_NUMBER, value_rows(x));
    return mixture_log_densities(call_workspace(call), &mixture, x->numbers, result->length, result->numbers)
               ? result
               : NULL;
}

static const Builtin builtins[] = {
    {"inversion_sample", "n, quantile = NULL, cdf = NULL, log_density = NULL, lower = -Inf, upper = Inf",
     inversion_sample, .varies = true,
     .help = "n draws by inversion, from one of three functions, which is given many points at once. A "
             "`quantile` function is applied to uniforms. A `cdf` is inverted by bisection, at about 64 "
             "evaluations a draw. A `log_density`, known up to a constant, is tabulated once, at some "
             "thousands of evaluations; a narrow spike beside the main mass can be missed. With the last "
             "two, the draws are conditional on lower < x <= upper. Returns the `draws`, their `uniforms`, "
             "the `evaluations`, and `accuracy`, an estimate of the largest error in probability.",
     .example = "inversion_sample(3, quantile = function(u) 1 - sqrt(1 - u))$draws\n"
                "inversion_sample(3, cdf = pnorm, lower = 1)$draws\n"
                "inversion_sample(3, log_density = function(x) -x^4)$draws",
     .reference = "Devroye (1986), Non-Uniform Random Variate Generation, section II.2"},
    {"discrete_inversion", "n, prob, values = NULL", discrete_inversion, .varies = true,
     .help = "n draws from `values` (by default 1, 2, ...) with chances proportional to `prob`: for each "
             "uniform, the first value whose cumulative probability reaches it, found by binary search. "
             "Returns the `draws` and their `uniforms`.",
     .example = "discrete_inversion(5, dbinom(0:4, 4, 0.3), values = 0:4)",
     .reference = "Devroye (1986), Non-Uniform Random Variate Generation, section III.2"},
    {"box_muller", "n, type = 'trigonometric'", box_muller, .varies = true,
     .help = "n standard normal `draws`, made in pairs from a radius and an angle. The 'polar' form avoids "
             "the sine and cosine by rejection from a square, at 4 / pi uniforms a draw. Also returns "
             "`uniforms_used`.",
     .example = "box_muller(4, 'polar')",
     .reference = "Box and Muller (1958), A note on the generation of random normal deviates, Annals of "
                  "Mathematical Statistics 29; Marsaglia and Bray (1964), SIAM Review 6"},
    {"mixture_sample", "n, weights, samplers", mixture_sample, .varies = true,
     .help = "n independent draws from a finite mixture. `samplers` is a list of functions, each of which is "
             "given a count and returns that many numbers, or rows. They are chosen with chances "
             "proportional to `weights`. Returns the `draws` and the `component` of each.",
     .example = "mixture_sample(5, c(0.7, 0.3), list(rnorm, function(n) rnorm(n, 4, 1.5)))",
     .reference = "Devroye (1986), Non-Uniform Random Variate Generation, section II.4"},
    {"mixture_log_density", "x, weights, log_densities", mixture_log_density, .varies = true,
     .help = "The log density of a finite mixture at each element, or row, of x. `log_densities` is a list "
             "of functions, each given all of x. The `weights` are scaled to sum to 1. The sum is taken on "
             "the log scale, so far tails do not underflow.",
     .example = "mixture_log_density(c(0, 100), c(0.7, 0.3),\n"
                "    list(function(x) dnorm(x, log = TRUE), function(x) dnorm(x, 4, 1.5, log = TRUE)))",
     .reference = "McLachlan and Peel (2000), Finite Mixture Models, chapter 1"},
};

TOPIC(transformation, "Inversion, transformation and mixtures", builtins);
