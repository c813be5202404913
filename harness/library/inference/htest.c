#include "harness/library/inference/htest.h"

#include "harness/library/values/groups.h"
#include "harness/library/values/missing.h"

#include <math.h>

static const char *const alternatives[] = {"two.sided", "less", "greater", NULL};

bool arg_alternative(Call *call, size_t position, Alternative *alternative) {
    int choice;
    if (!arg_choice(call, position, alternatives, &choice)) return false;
    *alternative = (Alternative)choice;
    return true;
}

bool arg_exactness(Call *call, size_t position, Exactness *exactness) {
    bool exact = false;
    if (call->args[position] && !arg_flag(call, position, &exact)) return false;
    *exactness = !call->args[position] ? EXACT_BY_SIZE : exact ? EXACT_ALWAYS : EXACT_NEVER;
    return true;
}

Observations present_numbers(Call *call, const Value *value) {
    double *kept = call_scratch(call, value->length + 1, sizeof *kept);
    size_t count = 0;
    for (size_t i = 0; i < value->length; i++)
        if (!isnan(value->numbers[i])) kept[count++] = value->numbers[i];
    return (Observations){kept, count};
}

bool keep_complete_pairs(Call *call, Value **x, Value **y) {
    if (!value_is_atomic(*x) || !value_is_atomic(*y)) return call_fail(call, "'x' and 'y' must be vectors");
    if ((*x)->length != (*y)->length) return call_fail(call, "'x' and 'y' must have the same length");
    size_t count = 0, *positions = call_scratch(call, (*x)->length + 1, sizeof *positions);
    for (size_t i = 0; i < (*x)->length; i++)
        if (!element_missing(*x, i) && !element_missing(*y, i)) positions[count++] = i;
    *x = new_selection(call, *x, positions, count);
    *y = new_selection(call, *y, positions, count);
    return true;
}

/* ---- Groups ---- */

static void reserve_groups(Call *call, Groups *groups, size_t most) {
    *groups = (Groups){.samples = call_scratch(call, most + 1, sizeof(Value *))};
}

static bool split_groups(Call *call, Value *response, Value *grouping, Groups *groups) {
    if (!value_is_plain_numeric(response)) return call_fail(call, "the response must be numeric");
    if (!value_is_atomic(grouping) || grouping->length != response->length)
        return call_fail(call, "the groups must be a vector as long as the response");
    const Value *factor =
        value_is_factor(grouping) ? grouping : BUILTIN(call, "factor", {nan_as_na(call, grouping)});
    if (!factor) return false;
    const Value *levels = factor->attributes[ATTRIBUTE_LEVELS];
    if (!call_steps(call, levels->length * response->length / 64)) return false;
    size_t *positions = call_scratch(call, response->length + 1, sizeof *positions);
    size_t lane = lanes_first(call->lanes.active); /* a wide response has nothing missing */
    reserve_groups(call, groups, levels->length);
    groups->labels = call_scratch(call, levels->length + 1, sizeof *groups->labels);
    for (size_t level = 0; level < levels->length; level++) {
        size_t count = 0;
        for (size_t i = 0; i < response->length; i++)
            if (factor->numbers[i] == (double)(level + 1) && !isnan(value_number(response, i, lane)))
                positions[count++] = i;
        if (count == 0) continue;
        groups->labels[groups->count] = levels->strings[level];
        groups->samples[groups->count++] = new_selection(call, response, positions, count);
    }
    return true;
}

static bool only_reads(const Node *side) {
    return node_calls(side, "$") ? only_reads(side->children[0].node) : side->kind != NODE_CALL;
}

bool formula_groups(Call *call, const Value *formula, Value *data, Groups *groups) {
    const Node *node = value_quoted(formula);
    if (!node || node->count != 2 || term_is_compound(term_unwrapped(node->children[1].node)))
        return call_fail(call, "the formula must be response ~ group");
    /* By lane the sides are evaluated again, so a batch may try only those that neither draw nor assign. */
    const bool repeatable = only_reads(node->children[0].node) && only_reads(node->children[1].node);
    *groups = (Groups){.by_lane = value_is_split(data) || (call->lanes.width > 1 && !repeatable)};
    if (groups->by_lane) return true;
    if (data && data->type != TYPE_LIST) return call_fail(call, "'data' must be a data frame or a list");

    Value *response = call_evaluate(call, formula, node->children[0].node, data);
    Value *grouping = response ? call_evaluate(call, formula, node->children[1].node, data) : NULL;
    if (!grouping) return false;
    groups->by_lane = call->lanes.width > 1 && (response->type == TYPE_SPLIT || value_varies(grouping) ||
                                                any_lane_missing(call, response));
    if (groups->by_lane) return true;
    if (node->children[1].node->kind != NODE_CONSTANT) return split_groups(call, response, grouping, groups);
    reserve_groups(call, groups, 1);
    groups->samples[groups->count++] = response;
    return value_is_plain_numeric(response) || call_fail(call, "the response must be numeric");
}

static bool arg_formula_groups(Call *call, size_t data_position, Groups *groups) {
    if (call->args[1] && call->args[data_position])
        return call_fail(call, "a formula takes only 'data' beside it");
    return formula_groups(call, call->args[0], call->args[1] ? call->args[1] : call->args[data_position],
                          groups);
}

bool arg_one_or_two_samples(Call *call, size_t data_position, Groups *groups) {
    if (value_quoted(call->args[0])) {
        if (!arg_formula_groups(call, data_position, groups)) return false;
        return !groups->labels || groups->count == 2 ||
               call_fail(call, "grouping factor must have exactly 2 levels");
    }
    if (call->args[data_position]) return call_fail(call, "'data' needs a formula");
    reserve_groups(call, groups, 2);
    for (size_t k = 0; k < 2 && call->args[k]; k++) {
        groups->samples[groups->count++] = arg_numbers(call, k);
        if (!groups->samples[k]) return false;
    }
    return true;
}

static bool arg_groups(Call *call, size_t data_position, Groups *groups) {
    Value *x = call->args[0];
    if (value_quoted(x)) return arg_formula_groups(call, data_position, groups);
    if (call->args[data_position]) return call_fail(call, "'data' needs a formula");
    if (x->type != TYPE_LIST && call->args[1]) return split_groups(call, x, call->args[1], groups);
    if (x->type != TYPE_LIST)
        return call_fail(call, "give a list of samples, a vector and its groups, or a formula");
    *groups = (Groups){.samples = x->items, .count = x->length};
    for (size_t g = 0; g < x->length; g++)
        if (!value_is_plain_numeric(x->items[g]))
            return call_fail(call, "each sample in 'x' must be numeric");
    return true;
}

Value *paired_differences(Call *call, const Groups *groups) {
    if (groups->labels)
        return call_fail(call, "a formula does not say which observations are pairs; give x and y");
    if (groups->count != 2) return call_fail(call, "'y' is missing for paired test");
    const Value *x = call_widen(call, groups->samples[0]), *y = call_widen(call, groups->samples[1]);
    if (x->length != y->length) return call_fail(call, "'x' and 'y' must have the same length");
    Value *differences = new_wide(call, TYPE_NUMBER, x->length);
    call->lanes.kernels->binary[BINARY_SUBTRACT](differences->numbers, x->numbers, 1, y->numbers, 1,
                                                 x->length * call->lanes.width);
    return differences;
}

Observations *present_groups(Call *call, const Groups *groups) {
    Observations *samples = call_scratch(call, groups->count + 1, sizeof *samples);
    for (size_t g = 0; g < groups->count; g++) {
        samples[g] = present_numbers(call, groups->samples[g]);
        if (samples[g].n > 0) continue;
        call_fail(call, "all groups must contain data");
        return NULL;
    }
    return samples;
}

/* ---- Results ---- */

Value *with_names(Call *call, Value *value, const char *const *names) {
    value_set_attribute(value, ATTRIBUTE_NAMES, new_strings(call, names, value->length));
    return value;
}

Value *new_named(Call *call, const char *name, double number) {
    return with_names(call, new_numbers(call, &number, 1), &name);
}

Value *new_alternative(Call *call, Alternative alternative) {
    return new_string(call, alternatives[alternative]);
}

Value *as_htest(Call *call, Value *list, const Verdict *verdict) {
    if (verdict && verdict->warning) call_warn(call, call->lanes.active, verdict->warning);
    set_class(call, list, "htest");
    return list;
}

Value *new_chi_square_htest(Call *call, const char *statistic, const char *method, const Verdict *verdict) {
    return as_htest(call,
                    NEW_LIST(call, {"statistic", new_named(call, statistic, verdict->statistic)},
                             {"parameter", new_named(call, "df", verdict->df[0])},
                             {"p.value", new_number(call, verdict->p_value)},
                             {"method", new_string(call, method)}),
                    verdict);
}

Value *test_many_samples(Call *call,
                         Status (*test)(const Observations *groups, size_t count, Verdict *verdict),
                         const char *statistic, const char *method) {
    Groups groups = {0};
    const Observations *samples = arg_groups(call, 2, &groups) ? present_groups(call, &groups) : NULL;
    if (!samples) return NULL;
    Verdict verdict;
    Status status = test(samples, groups.count, &verdict);
    return status ? call_fail(call, "%s", status) : new_chi_square_htest(call, statistic, method, &verdict);
}
