/* Drawing and allocating a stratified sample. */
#include "estimators/survey/sampling.h"
#include "estimators/shown.h"
#include "harness/language/builtin.h"

#include <math.h>

enum { STRATA, SIZE };

static Value *stratum_factor(Call *call) {
    Value *strata = call->args[STRATA];
    if ((!value_is_numeric(strata) && strata->type != TYPE_STRING) || strata->length == 0)
        return call_fail(call, "'strata' must be a vector with the stratum of each unit in the population");
    return value_is_factor(strata) ? strata : BUILTIN(call, "factor", {strata});
}

static size_t *new_counts(Call *call, size_t count) {
    return memset(call_scratch(call, count, sizeof(size_t)), 0, count * sizeof(size_t));
}

/* Sorts the units, numbered from 1, by stratum. */
static bool group_units(Call *call, const Value *factor, StratifiedFrame *frame) {
    size_t *sizes = new_counts(call, frame->strata), *next = new_counts(call, frame->strata);
    for (size_t i = 0; i < factor->length; i++) {
        if (!(factor->numbers[i] >= 1 && factor->numbers[i] <= (double)frame->strata)) {
            call_fail(call, "the stratum of unit %zu is missing", i + 1);
            return false;
        }
        sizes[(size_t)factor->numbers[i] - 1]++;
    }
    for (size_t h = 1; h < frame->strata; h++) next[h] = next[h - 1] + sizes[h - 1];
    frame->sizes = sizes;
    frame->members = call_scratch(call, factor->length, sizeof(size_t));
    for (size_t i = 0; i < factor->length; i++)
        frame->members[next[(size_t)factor->numbers[i] - 1]++] = i + 1;
    return true;
}

/* Where a vector by stratum holds stratum h: by name if it has names. Its length when it lacks it. */
static size_t position_of(const Value *by_stratum, size_t h, const char *label) {
    if (!value_names(by_stratum) || !strcmp(value_name(by_stratum, h), label)) return h;
    size_t at = 0;
    while (at < by_stratum->length && strcmp(value_name(by_stratum, at), label) != 0) at++;
    return at;
}

static bool read_size(Call *call, size_t h, const char *label, size_t units, size_t *sampled) {
    const Value *size = call->args[SIZE];
    const size_t at = size->length == 1 ? 0 : position_of(size, h, label);
    if (at == size->length) {
        call_fail(call, "'size' has names, and none is '%s'", label);
        return false;
    }
    const double wanted = size->length == 1 && units == 0 ? 0 : size->numbers[at];
    if (!(wanted >= (units > 0) && wanted == floor(wanted))) {
        call_fail(call, "the sample of stratum '%s' must be a whole number of units, at least 1", label);
        return false;
    }
    if (wanted > (double)units) {
        call_fail(call, "stratum '%s' is smaller than its sample: its size is %zu, and %s are wanted", label,
                  units, shown_number(wanted, 15).text);
        return false;
    }
    *sampled = (size_t)wanted;
    return true;
}

static Value *new_design(Call *call, const StratifiedFrame *frame, size_t total) {
    Value *index = new_wide(call, TYPE_NUMBER, total), *weight = new_vector(call, TYPE_NUMBER, total);
    Value *stratum_size = new_vector(call, TYPE_NUMBER, total);
    size_t *examples = new_counts(call, total); /* for each sampled unit, some unit of its stratum */
    for (size_t h = 0, at = 0, start = 0; h < frame->strata; start += frame->sizes[h++]) {
        for (size_t i = 0; i < frame->sampled[h]; i++, at++) {
            stratum_size->numbers[at] = (double)frame->sizes[h];
            weight->numbers[at] = (double)frame->sizes[h] / (double)frame->sampled[h];
            examples[at] = frame->members[start] - 1;
        }
    }
    Value *stratum = new_selection(call, call->args[STRATA], examples, total);
    value_set_attribute(stratum, ATTRIBUTE_NAMES, NULL);
    for (size_t i = 0; i < total * index->width; i++) index->numbers[i] = 1;
    stratified_draw(&call->lanes, frame, new_counts(call, total), index->numbers);
    return NEW_LIST(call, {"index", index}, {"weight", weight}, {"stratum", stratum},
                    {"stratum_size", stratum_size});
}

static Value *stratified_sample(Call *call) {
    const Value *factor = stratum_factor(call), *size = factor ? arg_numbers(call, SIZE) : NULL;
    if (!size) return NULL;
    const Value *levels = factor->attributes[ATTRIBUTE_LEVELS];
    size_t *sampled = new_counts(call, levels->length), total = 0;
    StratifiedFrame frame = {.strata = levels->length, .sampled = sampled};
    if (!group_units(call, factor, &frame)) return NULL;
    if (size->length != frame.strata && (size->length != 1 || value_names(size)))
        return call_fail(call, "'size' must be one unnamed number, or one for each of the %zu strata",
                         frame.strata);
    for (size_t h = 0; h < frame.strata; h++) {
        if (!read_size(call, h, levels->strings[h] ? levels->strings[h] : "NA", frame.sizes[h], sampled + h))
            return NULL;
        total += sampled[h];
    }
    return new_design(call, &frame, total);
}

static Value *stratified_allocation(Call *call) {
    enum { SIZES, TOTAL, TYPE, SD, MINIMUM };
    enum { PROPORTIONAL, EQUAL, NEYMAN };
    static const char *const types[] = {"proportional", "equal", "neyman", NULL};
    const Value *sizes = arg_numbers(call, SIZES), *sd = call->args[SD];
    size_t total = 0, minimum = 0;
    int type = 0;
    if (!sizes || !arg_count(call, TOTAL, 1, &total) || !arg_choice(call, TYPE, types, &type) ||
        !arg_count(call, MINIMUM, 1, &minimum) ||
        !call_steps(call, (size_t)fmin((double)total * (double)sizes->length / 64, 0x1p53)))
        return NULL;
    /* With a type it may go unused, so that a study can vary the type. */
    if (sd && !(call->given & ARG(TYPE))) return call_fail(call, "'sd' is for type = 'neyman'");
    if (type == NEYMAN && (!sd || !value_is_plain_numeric(sd) || sd->length != sizes->length))
        return call_fail(call, "Neyman allocation needs 'sd', a standard deviation for each stratum");

    double *shares = call_scratch(call, sizes->length, sizeof *shares);
    for (size_t h = 0; h < sizes->length; h++) {
        shares[h] = type == EQUAL ? 1 : sizes->numbers[h];
        if (type != NEYMAN) continue;
        const size_t at = value_names(sizes) ? position_of(sd, h, value_name(sizes, h)) : h;
        if (at == sd->length)
            return call_fail(call, "'sd' has names, and none is '%s'", value_name(sizes, h));
        shares[h] *= sd->numbers[at];
    }
    Value *allocation = new_vector(call, TYPE_NUMBER, sizes->length);
    value_set_attribute(allocation, ATTRIBUTE_NAMES, value_names(sizes));
    const Status status =
        stratified_allocate(sizes->numbers, shares, sizes->length, total, minimum, allocation->numbers);
    return status ? call_fail(call, "%s", status) : allocation;
}

static const Builtin builtins[] = {
    {"stratified_sample", "strata, size", stratified_sample, .varies = true, .wide = WIDE_RESULT,
     .help =
         "Draws a simple random sample without replacement from each stratum. `strata` gives the stratum of "
         "every unit in the population, and is fastest as a factor. `size` is the sample in each stratum: "
         "one number for all, or one for each, by name or in the order of table(strata). Returns, for each "
         "sampled unit, its `index` in the population, its `weight`, its `stratum` and the `stratum_size` in "
         "the population. This list is the `design` of survey_mean and its relatives.",
     .example = "stratified_sample(rep(c('a', 'b'), c(10, 30)), c(a = 2, b = 3))",
     .reference = "Cochran (1977), Sampling Techniques, chapter 5"},
    {"stratified_allocation", "sizes, n, type = 'proportional', sd = NULL, minimum = 2",
     stratified_allocation,
     .help =
         "Shares a sample of n units among strata of the given `sizes`: 'proportional' to size, 'equal', or "
         "'neyman', in proportion to size times `sd`. The result is whole numbers that add up to n, at least "
         "`minimum` and at most the stratum's size. Among those, Neyman's has exactly the least variance.",
     .example = "stratified_allocation(c(small = 800, large = 200), 50, 'neyman', sd = c(1, 10))",
     .reference = "Wright (2017), Exact optimal sample allocation: more efficient than Neyman, "
                  "Statistics and Probability Letters 129"},
    {"collapse_strata", "design",
     .body = "code <- as.numeric(factor(design[['stratum']]))\n"
             "if (length(code) == 0 || max(code) < 2) stop('there must be at least two strata to collapse')\n"
             "design[['stratum']] <- pmin((code + 1) %/% 2, max(code) %/% 2)\n"
             "design[['stratum_size']] <- NULL\n"
             "design",
     .help = "Joins the strata of a design in neighbouring pairs, and the last three when their number is "
             "odd, so "
             "that a sample of one unit a stratum has a variance estimate. It has no finite-population "
             "correction, and is too large by the differences between the joined strata.",
     .example = "design <- stratified_sample(rep(1:4, each = 25), 1)\n"
                "survey_mean(design$index, collapse_strata(design))",
     .reference = "Wolter (2007), Introduction to Variance Estimation, section 2.5"},
};

TOPIC(stratified, "Stratified sampling", builtins);
