/* Integrals, minima and roots over an interval. */
#include "estimators/integration/quadrature.h"
#include "estimators/optimisation/brent.h"
#include "harness/library/simulation/callback.h"

#include <float.h>
#include <math.h>

#define FOURTH_ROOT_OF_EPSILON 0x1p-13

/* Copies one number a lane. */
static bool arg_row(Call *call, size_t position, double *row) {
    const Value *value = arg_numbers(call, position);
    if (value && value->length != 1)
        return call_fail(call, "'%s' must be one number", arg_name(call, position));
    for (size_t c = 0; value && c < call->lanes.width; c++) row[c] = value_number(value, 0, c);
    return value;
}

static bool arg_tolerance(Call *call, size_t position, double *tolerance) {
    *tolerance = FOURTH_ROOT_OF_EPSILON;
    if (call->args[position] && !arg_number(call, position, tolerance)) return false;
    return *tolerance > 0 || call_fail(call, "'%s' must be positive", arg_name(call, position));
}

/* ---- integrate ---- */

static void evaluate_integrand(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    const Callback *f = context;
    const size_t mark = call_mark(f->call);
    f->arguments[0].value = new_numbers(f->call, x, length);
    callback_numbers(f, lanes, result, length);
    call_release(f->call, mark);
}

static bool quadrature_options(Call *call, QuadratureOptions *options) {
    options->relative = FOURTH_ROOT_OF_EPSILON;
    if (!arg_count(call, 3, 1, &options->subdivisions) ||
        !call_room(call, 60 * (double)options->subdivisions) ||
        (call->args[4] && !arg_number(call, 4, &options->relative)))
        return false;
    options->absolute = options->relative;
    if (call->args[5] && !arg_number(call, 5, &options->absolute)) return false;
    return options->absolute > 0 || options->relative >= 50 * DBL_EPSILON ||
           call_fail(call, "the tolerances are too small to be met");
}

static Value *integrate(Call *call) {
    Callback integrand;
    double lower[LANES_MAX], upper[LANES_MAX];
    QuadratureOptions options;
    bool stop;
    if (!callback_init(&integrand, call, 0, 1, "the integrand, which must be vectorised,") ||
        !arg_row(call, 1, lower) || !arg_row(call, 2, upper) || !quadrature_options(call, &options) ||
        !arg_flag(call, 6, &stop))
        return NULL;
    /* The message may then differ between lanes, and text cannot. */
    if (!stop && call->lanes.width > 1) return call_by_lane(call);
    QuadratureResult integrals[LANES_MAX] = {0};
    quadrature(&call->lanes, (LaneFunction){evaluate_integrand, &integrand}, lower, upper, options,
               integrals);
    FOR_EACH_LANE (lane, call->lanes.active) {
        const Status status = integrals[lane_column(call->lanes.width, lane)].status;
        if (status && stop) lanes_fail(&call->lanes, lane_bit(lane), "%s", status);
    }
    if (!call->lanes.active) return NULL;
    Value *value = new_wide(call, TYPE_NUMBER, 1), *error = new_wide(call, TYPE_NUMBER, 1),
          *parts = new_wide(call, TYPE_NUMBER, 1);
    for (size_t c = 0; c < call->lanes.width; c++) {
        value->numbers[c] = integrals[c].value;
        error->numbers[c] = integrals[c].error;
        parts->numbers[c] = (double)integrals[c].subdivisions;
    }
    return NEW_LIST(call, {"value", value}, {"abs.error", error}, {"subdivisions", parts},
                    {"message", new_string(call, !stop && integrals[0].status ? integrals[0].status : "OK")});
}

/* ---- optimize and uniroot ---- */

/* From `interval`, `lower` and `upper`, at positions 1 to 3. Fails the lanes whose interval is not sound. */
static bool read_interval(Call *call, double *lower, double *upper) {
    const Value *interval = call->args[1] ? arg_numbers(call, 1) : NULL;
    if (call->args[1] && !interval) return false;
    if (interval ? interval->length != 2 : !call->args[2] || !call->args[3])
        return call_fail(call, "needs an 'interval' of two numbers, or 'lower' and 'upper'");
    for (size_t c = 0; interval && c < call->lanes.width; c++) {
        lower[c] = fmin(value_number(interval, 0, c), value_number(interval, 1, c));
        upper[c] = fmax(value_number(interval, 0, c), value_number(interval, 1, c));
    }
    if ((call->args[2] && !arg_row(call, 2, lower)) || (call->args[3] && !arg_row(call, 3, upper)))
        return false;
    FOR_EACH_LANE (lane, call->lanes.active) {
        const size_t c = lane_column(call->lanes.width, lane);
        if (!(lower[c] < upper[c]) || !isfinite(upper[c] - lower[c]))
            lanes_fail(&call->lanes, lane_bit(lane), "the interval must be finite, with lower below upper");
    }
    return call->lanes.active;
}

static void evaluate_negated(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    const LaneFunction *f = context;
    f->evaluate(f->context, lanes, x, length, result);
    lanes->kernels->unary[UNARY_NEGATE](result, result, lanes->width);
}

static Value *optimize(Call *call) {
    Value *function = arg_function(call, 0);
    double lower[LANES_MAX] = {0}, upper[LANES_MAX] = {0}, at[LANES_MAX] = {0}, value[LANES_MAX] = {0},
           tolerance;
    bool maximum;
    if (!function || !arg_flag(call, 4, &maximum) || !arg_tolerance(call, 5, &tolerance) ||
        !read_interval(call, lower, upper))
        return NULL;
    LaneFunction f = call_lane_function(call, function, NULL, "'f'", 1);
    brent_minimum(&call->lanes, maximum ? (LaneFunction){evaluate_negated, &f} : f, lower, upper, tolerance,
                  at, value);
    if (maximum) call->lanes.kernels->unary[UNARY_NEGATE](value, value, call->lanes.width);
    FOR_EACH_LANE (lane, call->lanes.active)
        if (!isfinite(value[lane_column(call->lanes.width, lane)]))
            lanes_fail(&call->lanes, lane_bit(lane), "'f' was not finite at any point that was tried");
    if (!call->lanes.active) return NULL;
    return NEW_LIST(call, {maximum ? "maximum" : "minimum", new_numbers(call, at, 1)},
                    {"objective", new_numbers(call, value, 1)});
}

/* The function at an end: as given at this position, or else evaluated. */
static bool read_end(Call *call, size_t position, LaneFunction f, const double *end, double *value) {
    if (call->args[position]) return arg_row(call, position, value);
    return lanes_evaluate(&call->lanes, call->lanes.active, f, end, 1, value);
}

static Value *uniroot(Call *call) {
    static const char *const extensions[] = {"no", "downX", "yes", "upX", NULL};
    Value *function = arg_function(call, 0);
    Bracket bracket = {0};
    double tolerance, steps[LANES_MAX] = {0};
    size_t limit;
    int extension;
    if (!function || !arg_choice(call, 6, extensions, &extension) || !arg_tolerance(call, 8, &tolerance) ||
        !arg_count(call, 9, 1, &limit) || !read_interval(call, bracket.lower, bracket.upper))
        return NULL;
    const LaneFunction f = call_lane_function(call, function, NULL, "'f'", 1);
    if (!read_end(call, 4, f, bracket.lower, bracket.at_lower) ||
        !read_end(call, 5, f, bracket.upper, bracket.at_upper))
        return NULL;
    if (extension) bracket_extend(&call->lanes, f, &bracket, (Slope)(extension - 2), limit, steps);
    Roots roots = {0};
    brent_root(&call->lanes, f, &bracket, tolerance, limit, &roots);
    if (!call->lanes.active) return NULL;
    for (size_t c = 0; c < call->lanes.width; c++) {
        roots.iterations[c] += steps[c];
        if (steps[c] == 0) steps[c] = number_na();
    }
    return NEW_LIST(
        call, {"root", new_numbers(call, roots.root, 1)}, {"f.root", new_numbers(call, roots.value, 1)},
        {"iter", new_numbers(call, roots.iterations, 1)}, {"init.it", new_numbers(call, steps, 1)},
        {"estim.prec", new_numbers(call, roots.precision, 1)});
}

#define OPTIMIZE                                                                                             \
    "f, interval = NULL, ..., lower = min(interval), upper = max(interval), maximum = FALSE, tol = "         \
    ".Machine$double.eps^0.25"
#define SEARCH .varies = true, .wide = ARG(1) | ARG(2) | ARG(3), .opaque = DOTS

static const Builtin builtins[] = {
    {"integrate",
     "f, lower, upper, ..., subdivisions = 100, rel.tol = .Machine$double.eps^0.25, abs.tol = rel.tol, "
     "stop.on.error = TRUE",
     integrate, .varies = true, .wide = ARG(1) | ARG(2), .opaque = DOTS,
     .help = "The integral of a vectorised function, between limits that may be infinite: value, abs.error, "
             "subdivisions and message.",
     .example = "integrate(function(x) x^2 * dnorm(x), -Inf, Inf)$value"},
    {"optimize", OPTIMIZE, optimize, SEARCH,
     .help = "A local minimum, or maximum, of a function of one number, by Brent's method: minimum (or "
             "maximum) and objective.",
     .example = "optimize(function(x) (x - 1)^2, c(0, 3))$minimum"},
    {"optimise", OPTIMIZE, optimize, SEARCH, .help = "The same as optimize.",
     .example = "optimise(dnorm, c(-1, 2), maximum = TRUE)$maximum"},
    {"uniroot",
     "f, interval = NULL, ..., lower = min(interval), upper = max(interval), f.lower = f(lower), f.upper = "
     "f(upper), "
     "extendInt = 'no', check.conv = TRUE, tol = .Machine$double.eps^0.25, maxiter = 1000",
     uniroot, .varies = true, .wide = ARG(1) | ARG(2) | ARG(3) | ARG(4) | ARG(5), .opaque = DOTS,
     .help = "A root of a function of one number, by Brent's method: root, f.root, iter and estim.prec. "
             "`extendInt` ('yes', 'upX' "
             "or 'downX') widens an interval without a change of sign. A search that does not converge "
             "always fails.",
     .example = "uniroot(function(x) x^2 - 2, c(0, 2), tol = 1e-10)$root"},
};

TOPIC(interval_searches, "Integrals, minima and roots", builtins);
