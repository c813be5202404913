#include "estimators/random/generators.h"
#include "estimators/random/sampling.h"
#include "harness/library/random/family.h"

#include <float.h>
#include <math.h>

enum { POPULATION, SIZE, REPLACE, WEIGHTS };

/* Fails the lanes whose weights cannot be scaled to probabilities; false when none is left. */
static bool arg_weights(Call *call, size_t position) {
    if (!arg_within(call, position, SIZE_MAX, &domain_not_negative)) return false;
    const Value *weights = call->args[position];
    double totals[LANES_MAX];
    call->lanes.kernels->sum(totals, weights->numbers, weights->length, weights->width);
    FOR_EACH_LANE (lane, call->lanes.active) {
        double total = totals[lane_column(weights->width, lane)];
        if (!(total > 1e-290 && total <= DBL_MAX))
            lanes_fail(&call->lanes, lane_bit(lane), "'%s' must have a positive, finite sum",
                       arg_name(call, position));
    }
    return call->lanes.active != 0;
}

/* Positions from 0, as [size][the call's width]. */
static uint32_t *draw_positions(Call *call, double population, size_t *size) {
    bool replace;
    const Value *weights = call->args[WEIGHTS];
    if (!arg_flag(call, REPLACE, &replace)) return NULL;
    if (call->args[SIZE] ? !arg_length(call, SIZE, size) : !call_room(call, population)) return NULL;
    if (!call->args[SIZE]) *size = (size_t)population;
    Status problem = NULL;
    if (weights && (double)weights->length != population) problem = "incorrect number of probabilities";
    if (!replace && (double)*size > population)
        problem = "cannot take a sample larger than the population when 'replace = FALSE'";
    if (population == 0 && *size > 0) problem = "the population is empty";
    if (population > UINT32_MAX) problem = "the population is limited to 4294967295";
    if (problem) call_fail(call, "%s", problem);
    if (problem || (weights && !arg_weights(call, WEIGHTS))) return NULL;

    Lanes *lanes = &call->lanes;
    uint32_t n = (uint32_t)population, *index = call_scratch(call, *size * lanes->width + 1, sizeof *index);
    if (weights)
        (replace ? sample_weighted : sample_weighted_distinct)(
            lanes, n, (SamplingWeights){weights->numbers, weights->width}, *size, index);
    else if (replace)
        lanes->kernels->indices(lanes, index, *size, n);
    else
        sample_distinct(lanes, n, *size, index);
    return lanes->active ? index : NULL;
}

static Value *builtin_sample_int(Call *call) {
    double population;
    size_t size = 0;
    if (!arg_number(call, POPULATION, &population)) return NULL;
    if (population < 0) return call_fail(call, "'n' must not be negative");
    const uint32_t *index = draw_positions(call, floor(population), &size);
    if (!index) return NULL;
    Value *result = new_wide(call, TYPE_NUMBER, size);
    for (size_t i = 0; i < size * result->width; i++) result->numbers[i] = (double)index[i] + 1;
    return result;
}

static Value *builtin_sample(Call *call) {
    const Value *x = call->args[POPULATION];
    if (!value_is_vector(x)) return call_fail(call, "'x' must be a vector, not %s", value_describe(x));
    bool is_one_number = x->type == TYPE_NUMBER && x->length == 1 && !value_is_factor(x);
    bool is_plain = value_is_numeric(x) && !value_names(x);
    if (is_one_number && x->width == 1 && isfinite(x->numbers[0]) && x->numbers[0] >= 1)
        return builtin_sample_int(call);
    if (call->lanes.width > 1 && (is_one_number || !is_plain)) return call_by_lane(call);

    size_t size = 0;
    const uint32_t *index = draw_positions(call, (double)x->length, &size);
    if (!index) return NULL;
    if (!is_plain) {
        size_t *positions = call_scratch(call, size + 1, sizeof *positions);
        for (size_t i = 0; i < size; i++) positions[i] = index[i];
        return new_selection(call, x, positions, size);
    }
    Value *result = new_wide(call, x->type, size);
    call->lanes.kernels->gather(result->numbers, x->numbers, x->width, index, size, result->width);
    if (value_is_factor(x)) {
        value_set_attribute(result, ATTRIBUTE_LEVELS, x->attributes[ATTRIBUTE_LEVELS]);
        value_set_attribute(result, ATTRIBUTE_CLASS, x->attributes[ATTRIBUTE_CLASS]);
    }
    return result;
}

static Value *builtin_rmultinom(Call *call) {
    enum { DRAWS, TRIALS, PROBABILITIES };
    size_t n, trials;
    if (!arg_length(call, DRAWS, &n) || !arg_count(call, TRIALS, 0, &trials) ||
        !arg_weights(call, PROBABILITIES))
        return NULL;
    const Value *weights = call->args[PROBABILITIES];
    size_t k = weights->length;
    if (!call_room(call, (double)n * (double)k)) return NULL;
    Value *counts = new_matrix(call, k, n);
    memset(counts->numbers, 0, k * n * counts->width * sizeof(double));
    double *own = call_scratch(call, 2 * k, sizeof *own), *drawn = own + k;
    FOR_EACH_LANE (lane, call->lanes.active) {
        for (size_t c = 0; c < k; c++) own[c] = value_number(weights, c, lane);
        for (size_t i = 0; i < n; i++) {
            stream_multinomial(lanes_stream(&call->lanes, lane), (double)trials, own, k, drawn);
            for (size_t c = 0; c < k; c++)
                counts->numbers[(i * k + c) * counts->width + lane_column(counts->width, lane)] = drawn[c];
        }
    }
    if (value_names(weights)) set_dimnames(call, counts, value_names(weights), NULL);
    return counts;
}

static const Builtin builtins[] = {
    {"sample", "x, size = length(x), replace = FALSE, prob = NULL", builtin_sample, .varies = true,
     .wide = ARG(POPULATION) | ARG(WEIGHTS),
     .help = "A random sample of the elements of x, with chances proportional to prob. As in R, one number "
             "from 1 up stands for 1:x.",
     .example = "sample(c(2, 3, 5, 7), 10, replace = TRUE)"},
    {"sample.int", "n, size = n, replace = FALSE, prob = NULL", builtin_sample_int, .varies = true,
     .wide = ARG(WEIGHTS), .help = "A random sample from 1 to n, with chances proportional to prob.",
     .example = "sample.int(1000, 5)"},
    {"rmultinom", "n, size, prob", builtin_rmultinom, .varies = true, .wide = ARG(2),
     .help = "Multinomial counts of `size` trials: a row for each category and a column for each of n draws.",
     .example = "rmultinom(2, 10, c(0.2, 0.3, 0.5))"},
    {"dmultinom", "x, size = sum(x), prob, log = FALSE",
     .body =
         "if (length(x) != length(prob)) stop('x and prob must have the same length')\n"
         "if (!all(is.finite(prob) & prob >= 0) || sum(prob) == 0) stop('prob must be finite, not negative "
         "and not all 0')\n"
         "if (any(x < 0) || (!is.null(size) && size != sum(x))) stop('x must be counts that add up to "
         "size')\n"
         "x <- floor(x + 0.5)\n"
         "density <- lgamma(sum(x) + 1) + sum(ifelse(x > 0, x * log(prob / sum(prob)), 0) - lgamma(x + 1))\n"
         "if (log) density else exp(density)",
     .help = "The multinomial probability of the counts x.",
     .example = "dmultinom(c(1, 2, 1), prob = c(1, 3, 1))"},
};

TOPIC(sample, "Random samples", builtins);
