/* Monte Carlo and permutation tests. */
#include "estimators/resampling/randomised.h"
#include "harness/library/inference/htest.h"
#include "harness/library/simulation/callback.h"

#include <Rmath.h>
#include <math.h>

enum { DATA, SECOND, THIRD, DRAWS, ALTERNATIVE, EXACT };

static Value *new_test(Call *call, Value *observed, Value *null, bool exact, Alternative alternative) {
    Value *p_value = new_wide(call, TYPE_NUMBER, 1);
    randomised_p_value(&call->lanes, observed->numbers, null->numbers, null->length, exact, alternative,
                       call_scratch(call, null->length, sizeof(double)), p_value->numbers);
    if (!call->lanes.active) return NULL;
    return NEW_LIST(call, {"statistic", observed}, {"p.value", p_value}, {"replicates", null},
                    {"exact", new_logical(call, exact)});
}

static Value *monte_carlo_test(Call *call) {
    Lanes *lanes = &call->lanes;
    Callback statistic;
    size_t count = 0;
    Alternative alternative = ALTERNATIVE_GREATER;
    if (!callback_init(&statistic, call, SECOND, 1, "the statistic")) return NULL;
    Value *simulate = arg_function(call, THIRD);
    if (!simulate || !arg_count(call, DRAWS, 1, &count) ||
        !arg_alternative(call, ALTERNATIVE, &alternative) || !call_room(call, (double)count))
        return NULL;

    Value *observed = new_wide(call, TYPE_NUMBER, 1), *null = new_wide(call, TYPE_NUMBER, count);
    statistic.arguments[0].value = call->args[DATA];
    callback_numbers(&statistic, lanes, observed->numbers, 1);
    for (size_t b = 0; b < count && lanes->active; b++) {
        const size_t mark = call_mark(call);
        statistic.arguments[0].value = call_apply(call, simulate, NULL, 0);
        if (!statistic.arguments[0].value || !call_steps(call, 1)) return NULL;
        callback_numbers(&statistic, lanes, null->numbers + b * lanes->width, 1);
        call_release(call, mark);
    }
    return new_test(call, observed, null, false, alternative);
}

typedef struct {
    Callback callback; /* without a function, the statistic is the difference of the means */
    size_t first;
} TwoSamples;

static void evaluate_groups(void *context, Lanes *lanes, const double *pooled, size_t total, double *result) {
    const TwoSamples *samples = context;
    const Callback *callback = &samples->callback;
    const double *second = pooled + samples->first * lanes->width;
    if (callback->function) {
        const size_t mark = call_mark(callback->call);
        callback->arguments[0].value = new_numbers(callback->call, pooled, samples->first);
        callback->arguments[1].value = new_numbers(callback->call, second, total - samples->first);
        callback_numbers(callback, lanes, result, 1);
        call_release(callback->call, mark);
    } else {
        double other[LANES_MAX];
        lanes->kernels->mean(result, pooled, samples->first, lanes->width);
        lanes->kernels->mean(other, second, total - samples->first, lanes->width);
        lanes->kernels->binary[BINARY_SUBTRACT](result, result, 1, other, 1, lanes->width);
    }
    if (!call_steps(callback->call, 1)) lanes->active = 0;
}

static const double *pool(Call *call, Value *x, Value *y) {
    const size_t width = call->lanes.width;
    double *pooled = call_scratch(call, (x->length + y->length) * width, sizeof *pooled);
    memcpy(pooled, call_widen(call, x)->numbers, x->length * width * sizeof *pooled);
    memcpy(pooled + x->length * width, call_widen(call, y)->numbers, y->length * width * sizeof *pooled);
    return pooled;
}

/* How many divisions to evaluate, and whether those are all there are. */
static bool plan_divisions(Call *call, size_t first, size_t total, size_t *count, bool *exact) {
    enum { EXACT_MAX = 10000000 };
    const double divisions = choose((double)total, (double)first);
    if (!arg_count(call, DRAWS, 1, count)) return false;
    *exact = divisions <= (double)*count + 1;
    if (call->args[EXACT] && !arg_flag(call, EXACT, exact)) return false;
    if (*exact && divisions > EXACT_MAX) {
        call_fail(call, "the groups can be divided in more than ten million ways: use exact = FALSE");
        return false;
    }
    if (*exact) *count = (size_t)divisions;
    return call_room(call, (double)*count);
}

static Value *permutation_test(Call *call) {
    Lanes *lanes = &call->lanes;
    Value *x = arg_numbers(call, DATA), *y = x ? arg_numbers(call, SECOND) : NULL;
    if (!y) return NULL;
    if (x->length == 0 || y->length == 0) return call_fail(call, "each group needs at least one observation");
    if (value_columns(x) > 1 || value_columns(y) > 1) return call_fail(call, "the groups must be vectors");
    if (!call->args[THIRD] && call->dot_count)
        return call_fail(call, "unused argument: further arguments are for a 'statistic', and none is given");
    TwoSamples samples = {{.call = call}, x->length};
    if (call->args[THIRD] && !callback_init(&samples.callback, call, THIRD, 2, "the statistic")) return NULL;
    const size_t total = x->length + y->length;
    size_t count = 0;
    bool exact = false;
    Alternative alternative = ALTERNATIVE_TWO_SIDED;
    if (!arg_alternative(call, ALTERNATIVE, &alternative) ||
        !plan_divisions(call, x->length, total, &count, &exact))
        return NULL;

    const Permutations test = {{evaluate_groups, &samples},
                               pool(call, x, y),
                               x->length,
                               total,
                               call_scratch(call, total * lanes->width, sizeof(double))};
    Value *observed = new_wide(call, TYPE_NUMBER, 1), *null = new_wide(call, TYPE_NUMBER, count);
    evaluate_groups(&samples, lanes, test.pooled, total, observed->numbers);
    if (!lanes->active) return NULL;
    if (exact)
        permutation_enumerate(lanes, &test, call_scratch(call, x->length, sizeof(size_t)), null->numbers);
    else
        permutation_sample(lanes, &test, count, null->numbers);
    return new_test(call, observed, null, exact, alternative);
}

static const Builtin builtins[] = {
    {"monte_carlo_test", "x, statistic, simulate, B = 999, alternative = 'greater', ...", monte_carlo_test,
     .varies = true, .wide = WIDE_RESULT, .opaque = ARG(DATA) | DOTS,
     .help =
         "Compares statistic(x, ...) with its values on B data sets, each made by simulate() under the null "
         "hypothesis. The p-value is (1 + count) / (B + 1), where ties count as extreme, and so do values "
         "that differ by rounding alone. `alternative` is 'greater', 'less' or 'two.sided', which doubles "
         "the smaller tail. Returns `statistic`, `p.value` and the simulated `replicates`.",
     .example = "monte_carlo_test(rnorm(10, sd = 2), var, function() rnorm(10), B = 199)$p.value",
     .reference = "Hope (1968), A simplified Monte Carlo significance test procedure, JRSS B 30"},
    {"permutation_test", "x, y, statistic = NULL, B = 999, alternative = 'two.sided', exact = NULL, ...",
     permutation_test, .varies = true, .wide = ARG(DATA) | ARG(SECOND), .opaque = DOTS,
     .help =
         "Tests whether two samples are exchangeable by statistic(x, y, ...), which must not depend on the "
         "order within a sample; the default is mean(x) - mean(y). An `exact` test takes every division of "
         "the pooled sample, and is the default where there are at most B + 1. Otherwise B are drawn and "
         "the p-value is (1 + count) / (B + 1). Ties count as extreme. 'two.sided' doubles the smaller tail, "
         "so use 'greater' for a statistic that is a distance. Returns `statistic`, `p.value`, "
         "`replicates` and `exact`.",
     .example =
         "permutation_test(c(12, 15, 9, 14), c(7, 8, 11), function(x, y) median(x) - median(y))$p.value",
     .reference = "Davison and Hinkley (1997), Bootstrap Methods and their Application, section 4.3"},
};

TOPIC(randomised, "Monte Carlo and permutation tests", builtins);
