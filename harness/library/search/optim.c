/* Minimising a function of several numbers. */
#include "estimators/optimisation/brent.h"
#include "estimators/optimisation/descent.h"
#include "estimators/optimisation/nelder_mead.h"
#include "harness/library/values/missing.h"

#include <float.h>
#include <glib.h>
#include <math.h>

typedef enum { METHOD_SIMPLEX, METHOD_BFGS, METHOD_CG, METHOD_BOUNDED, METHOD_BRENT } Method;

typedef struct {
    double fnscale, maxit, reltol, abstol, factr;
    SimplexFactors factors;
    double *parscale, *ndeps; /* for each parameter */
} Control;

/* The search sees par / parscale and fn / fnscale. */
typedef struct {
    Call *call;
    Value *start;
    size_t size;
    Control control;
    LaneFunction function, gradient;
    double *unscaled;
    Objective objective;
} Problem;

static bool read_setting(Call *call, const char *name, const Value *item, size_t size, Control *control) {
    double ignored;
    const struct {
        const char *name;
        double *numbers;
        size_t length;
    } settings[] = {{"fnscale", &control->fnscale, 1},
                    {"maxit", &control->maxit, 1},
                    {"reltol", &control->reltol, 1},
                    {"abstol", &control->abstol, 1},
                    {"factr", &control->factr, 1},
                    {"alpha", &control->factors.reflection, 1},
                    {"beta", &control->factors.contraction, 1},
                    {"gamma", &control->factors.expansion, 1},
                    {"parscale", control->parscale, size},
                    {"ndeps", control->ndeps, size},
                    /* These choose messages, or a path to the same minimum. */
                    {"trace", &ignored, 1},
                    {"REPORT", &ignored, 1},
                    {"warn.1d.NelderMead", &ignored, 1},
                    {"type", &ignored, 1},
                    {"lmm", &ignored, 1},
                    {"pgtol", &ignored, 1}};
    for (size_t s = 0; s < G_N_ELEMENTS(settings); s++) {
        if (strcmp(name, settings[s].name) != 0) continue;
        if (!value_is_plain_numeric(item) || item->length != settings[s].length ||
            any_lane_missing(call, item))
            return call_fail(call, "'%s' in 'control' must have length %zu and be numeric", name,
                             settings[s].length);
        memcpy(settings[s].numbers, item->numbers, item->length * sizeof(double));
        return true;
    }
    return call_fail(call, "'control' has the unknown name '%s'", name);
}

static bool control_read(Call *call, Value *given, size_t size, Method method, Control *control) {
    *control = (Control){1,
                         method == METHOD_SIMPLEX ? 500 : 100,
                         sqrt(DBL_EPSILON),
                         -INFINITY,
                         1e7,
                         {1, 0.5, 2},
                         call_scratch(call, size, sizeof(double)),
                         call_scratch(call, size, sizeof(double))};
    for (size_t i = 0; i < size; i++) {
        control->parscale[i] = 1;
        control->ndeps[i] = 1e-3;
    }
    if (given && !(given = call_coerce(call, given, TYPE_LIST))) return false;
    for (size_t i = 0; given && i < given->length; i++)
        if (!read_setting(call, value_name(given, i), given->items[i], size, control)) return false;
    bool sound =
        control->fnscale != 0 && control->maxit >= 0 && (method != METHOD_BRENT || control->reltol > 0);
    for (size_t i = 0; i < size; i++) sound &= control->parscale[i] > 0 && control->ndeps[i] > 0;
    return sound ||
           call_fail(
               call,
               "in 'control', fnscale cannot be 0, and maxit, parscale, ndeps and reltol must be positive");
}

/* Multiplies each parameter by its parscale, or divides it. */
static void rescale(const Problem *p, double *result, const double *x, BinaryKernel operation) {
    const Lanes *lanes = &p->call->lanes;
    for (size_t i = 0; i < p->size; i++)
        lanes->kernels->binary[operation](result + i * lanes->width, x + i * lanes->width, 1,
                                          &p->control.parscale[i], 0, lanes->width);
}

static void scaled_function(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    const Problem *p = context;
    rescale(p, p->unscaled, x, BINARY_MULTIPLY);
    p->function.evaluate(p->function.context, lanes, p->unscaled, length, result);
    lanes->kernels->binary[BINARY_DIVIDE](result, result, 1, &p->control.fnscale, 0, lanes->width);
}

static void scaled_gradient(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    const Problem *p = context;
    rescale(p, p->unscaled, x, BINARY_MULTIPLY);
    p->gradient.evaluate(p->gradient.context, lanes, p->unscaled, length, result);
    rescale(p, result, result, BINARY_MULTIPLY);
    lanes->kernels->binary[BINARY_DIVIDE](result, result, 1, &p->control.fnscale, 0, length * lanes->width);
}

/* Reads par, fn and gr, and gives the scaled start. NULL when it has failed the call. */
static Value *problem_read(Call *call, Value *control, Method method, Problem *p) {
    const bool listed = call->args[0]->type == TYPE_LIST;
    Value *start = listed ? call_coerce(call, call->args[0], TYPE_NUMBER) : arg_numbers(call, 0);
    Value *function = start ? arg_function(call, 1) : NULL;
    Value *gradient = function && call->args[2] ? arg_function(call, 2) : NULL;
    if (!function || (call->args[2] && !gradient)) return NULL;
    const size_t n = start->length;
    if (!n) return call_fail(call, "'par' is empty");
    *p = (Problem){call, start, n, .unscaled = new_wide(call, TYPE_NUMBER, n)->numbers};
    const double work = method == METHOD_CG ? 7 : (double)n + 8;
    if (!call_room(call, work * (double)n) || !control_read(call, control, n, method, &p->control))
        return NULL;
    /* As in R, the functions see the names of `par` but not its shape. */
    Value *like = new_vector(call, TYPE_NUMBER, n);
    value_set_attribute(like, ATTRIBUTE_NAMES, start->attributes[ATTRIBUTE_NAMES]);
    p->function = call_lane_function(call, function, like, "'fn'", 1);
    if (gradient) p->gradient = call_lane_function(call, gradient, like, "'gr'", n);
    p->objective =
        (Objective){n, {scaled_function, p}, {gradient ? scaled_gradient : NULL, p}, p->control.ndeps};
    Value *point = new_wide(call, TYPE_NUMBER, n);
    rescale(p, point->numbers, call_widen(call, start)->numbers, BINARY_DIVIDE);
    return point;
}

static const double *read_bound(const Problem *p, size_t position, double unbounded) {
    Call *call = p->call;
    const Value *given = call->args[position] ? arg_numbers(call, position) : new_number(call, unbounded);
    if (!given) return NULL;
    if (!given->length) return (void *)call_fail(call, "'%s' is empty", arg_name(call, position));
    const size_t width = call->lanes.width;
    double *bound = new_wide(call, TYPE_NUMBER, p->size)->numbers;
    for (size_t k = 0; k < p->size * width; k++) {
        const double number = value_number(given, k / width % given->length, k % width);
        bound[k] = isnan(number) ? unbounded : number;
    }
    rescale(p, bound, bound, BINARY_DIVIDE);
    return bound;
}

static bool bounds_read(Problem *p, Method method) {
    Lanes *lanes = &p->call->lanes;
    const double *lower = read_bound(p, 4, -INFINITY), *upper = lower ? read_bound(p, 5, INFINITY) : NULL;
    if (!upper) return false;
    if (method == METHOD_BRENT && p->size != 1)
        return call_fail(p->call, "method 'Brent' is for one parameter only");
    FOR_EACH_LANE (lane, lanes->active)
        for (size_t k = lane_column(lanes->width, lane); k < p->size * lanes->width; k += lanes->width) {
            if (lower[k] > upper[k]) lanes_fail(lanes, lane_bit(lane), "'lower' is above 'upper'");
            if (method == METHOD_BRENT && !isfinite(upper[k] - lower[k]))
                lanes_fail(lanes, lane_bit(lane), "method 'Brent' needs finite 'lower' and 'upper'");
        }
    p->objective.lower = lower;
    p->objective.upper = upper;
    return lanes->active;
}

static Value *hessian_at(const Problem *p, const double *point) {
    Call *call = p->call;
    const size_t n = p->size, width = call->lanes.width;
    const double *scale = p->control.parscale;
    if (!call_room(call, (double)n * (double)n)) return NULL;
    Value *hessian = new_matrix(call, n, n), *names = p->start->attributes[ATTRIBUTE_NAMES];
    double *steps = call_scratch(call, n, sizeof *steps);
    for (size_t i = 0; i < n; i++) steps[i] = p->control.ndeps[i] / scale[i];
    Objective unbounded = p->objective;
    unbounded.lower = unbounded.upper = NULL;
    objective_hessian(&call->lanes, &unbounded, point, steps, hessian->numbers);
    if (!call->lanes.active) return NULL;
    for (size_t k = 0; k < n * n * width; k++)
        hessian->numbers[k] *= p->control.fnscale / (scale[k / width % n] * scale[k / width / n]);
    set_dimnames(call, hessian, names, names);
    return hessian;
}

static void run_search(const Problem *p, Method method, Search *search) {
    Lanes *lanes = &p->call->lanes;
    const Control *control = &p->control;
    const Stopping stopping = {(size_t)fmin(control->maxit, 1e15),
                               method == METHOD_BOUNDED ? control->factr * DBL_EPSILON : control->reltol,
                               control->abstol};
    switch (method) {
    case METHOD_SIMPLEX: nelder_mead(lanes, &p->objective, stopping, control->factors, search); break;
    case METHOD_BFGS: descent(lanes, &p->objective, stopping, DESCENT_BFGS, search); break;
    case METHOD_CG: descent(lanes, &p->objective, stopping, DESCENT_CONJUGATE, search); break;
    case METHOD_BOUNDED: descent(lanes, &p->objective, stopping, DESCENT_BOUNDED, search); break;
    case METHOD_BRENT:
        brent_minimum(lanes, p->objective.function, p->objective.lower, p->objective.upper, control->reltol,
                      search->point, search->value);
        FOR_EACH_LANE (lane, lanes->active)
            if (!isfinite(search->value[lane_column(lanes->width, lane)]))
                lanes_fail(lanes, lane_bit(lane), "'fn' was not finite at any point that was tried");
        break;
    }
}

static Value *describe_search(const Problem *p, Method method, const Search *search, Value *hessian) {
    Call *call = p->call;
    const size_t width = call->lanes.width;
    Value *par = new_wide(call, TYPE_NUMBER, p->size), *value = new_wide(call, TYPE_NUMBER, 1);
    Value *counts = new_wide(call, TYPE_NUMBER, 2), *code = new_wide(call, TYPE_NUMBER, 1);
    rescale(p, par->numbers, search->point, BINARY_MULTIPLY);
    if (method != METHOD_BRENT) value_copy_attributes(par, p->start);
    for (size_t c = 0; c < width; c++) {
        value->numbers[c] = search->value[c] * p->control.fnscale;
        counts->numbers[c] = method == METHOD_BRENT ? number_na() : (double)search->evaluations[c];
        counts->numbers[width + c] =
            method == METHOD_BRENT || method == METHOD_SIMPLEX ? number_na() : (double)search->gradients[c];
        code->numbers[c] = search->end[c];
    }
    value_set_attribute(counts, ATTRIBUTE_NAMES,
                        new_strings(call, (const char *const[]){"function", "gradient"}, 2));
    return NEW_LIST(call, {"par", par}, {"value", value}, {"counts", counts}, {"convergence", code},
                    {"message", value_null()}, {"hessian", hessian});
}

/* Whether a bound, whose absence is `unbounded`, holds anything back. One that varies is taken to. */
static bool binds(const Value *bound, double unbounded) {
    for (size_t k = 0; bound && value_is_numeric(bound) && k < bound->length * bound->width; k++)
        if (bound->numbers[k] != unbounded) return true;
    return false;
}

static Value *optim(Call *call) {
    static const char *const methods[] = {"Nelder-Mead", "BFGS", "CG", "L-BFGS-B", "Brent", NULL};
    int choice;
    bool wants_hessian;
    if (!arg_choice(call, 3, methods, &choice) || !arg_flag(call, 7, &wants_hessian)) return NULL;
    Method method = (Method)choice;
    if (method < METHOD_BOUNDED && (binds(call->args[4], -INFINITY) || binds(call->args[5], INFINITY))) {
        for (size_t position = 4; position <= 5; position++)
            if (call->args[position] && call->args[position]->width > 1) return call_by_lane(call);
        method = METHOD_BOUNDED;
        call_warn(call, call->lanes.active, "bounds can only be used with method L-BFGS-B (or Brent)");
    }
    Problem p = {call, call->args[0]};
    Value *point = call->lanes.active ? problem_read(call, call->args[6], method, &p) : NULL;
    if (!point || (method >= METHOD_BOUNDED && !bounds_read(&p, method))) return NULL;
    Search search = {point->numbers};
    run_search(&p, method, &search);
    Value *hessian = wants_hessian && call->lanes.active ? hessian_at(&p, search.point) : NULL;
    return call->lanes.active ? describe_search(&p, method, &search, hessian) : NULL;
}

static Value *optim_hess(Call *call) {
    Problem p = {call, call->args[0]};
    const Value *point = problem_read(call, call->args[3], METHOD_BFGS, &p);
    return point ? hessian_at(&p, point->numbers) : NULL;
}

static const Builtin builtins[] = {
    {"optim",
     "par, fn, gr = NULL, ..., method = 'Nelder-Mead', lower = NULL, upper = NULL, control = list(), hessian "
     "= FALSE",
     optim, .varies = true, .wide = ARG(0) | ARG(4) | ARG(5), .opaque = DOTS,
     .help = "Minimises fn(par, ...) by 'Nelder-Mead', 'BFGS', 'CG', 'L-BFGS-B' (within bounds) or 'Brent'. "
             "Gives par, value, "
             "counts, convergence (0, or 1 at `maxit`, or 10 for a degenerate simplex) and on request "
             "hessian. `control` takes "
             "fnscale, parscale, ndeps, maxit, reltol, abstol, factr, alpha, beta and gamma. 'CG' and "
             "'L-BFGS-B' reach R's "
             "minimum by other steps, so their counts differ.",
     .example =
         "x <- rnorm(50, 3); optim(c(0, 0), function(p) -sum(dnorm(x, p[1], exp(p[2]), log = TRUE)))$par"},
    {"optimHess", "par, fn, gr = NULL, ..., control = list()", optim_hess, .varies = true, .wide = ARG(0),
     .opaque = DOTS, .help = "The Hessian of fn at par, by central differences.",
     .example = "optimHess(c(1, 2), function(p) sum(p^4))"},
};

TOPIC(optim, "General optimisation", builtins);
