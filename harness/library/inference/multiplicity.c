#include "estimators/inference/multiplicity.h"
#include "estimators/sorting/order.h"
#include "harness/language/builtin.h"

#include <math.h>

static bool arg_adjustment(Call *call, size_t position, Adjustment *method) {
    static const char *const names[] = {"holm", "hochberg", "hommel", "bonferroni", "BH",
                                        "BY",   "none",     "fdr",    NULL};
    int choice;
    if (!arg_choice(call, position, names, &choice)) return false;
    *method = choice > ADJUST_NONE ? ADJUST_BENJAMINI_HOCHBERG : (Adjustment)choice;
    return true;
}

static Value *builtin_p_adjust(Call *call) {
    enum { P, METHOD, N };
    Adjustment method;
    const Value *p = arg_numbers(call, P);
    if (!p || !arg_adjustment(call, METHOD, &method)) return NULL;
    size_t count = 0, *order = call_scratch(call, 2 * p->length + 1, sizeof *order);
    for (size_t i = 0; i < p->length; i++)
        if (!isnan(p->numbers[i])) order[count++] = i;
    size_t n = count;
    if (call->args[N] && (!arg_count(call, N, count, &n) || !call_room(call, (double)n))) return NULL;
    if (method == ADJUST_HOMMEL && !call_steps(call, n * n / 64)) return NULL;

    order_positions(p->numbers, order, count, order + count);
    double *sorted = call_scratch(call, 2 * count + 1, sizeof *sorted), *adjusted = sorted + count;
    for (size_t i = 0; i < count; i++) sorted[i] = p->numbers[order[i]];
    adjust_p_values(method, sorted, count, n, adjusted);
    Value *result = new_numbers(call, p->numbers, p->length);
    for (size_t i = 0; i < count; i++) result->numbers[order[i]] = adjusted[i];
    value_set_attribute(result, ATTRIBUTE_NAMES, value_names(p));
    return result;
}

static const Builtin builtins[] = {
    {"p.adjust", "p, method = 'holm', n = NULL", builtin_p_adjust,
     .help = "P-values adjusted for n comparisons (by default those not missing), by the method 'holm', "
             "'hochberg', 'hommel', 'bonferroni', 'BH' (or 'fdr'), 'BY' or 'none'.",
     .example = "p.adjust(c(0.01, 0.02, 0.03, 0.2), 'BH')"},
};

TOPIC(multiplicity, "Multiple comparisons", builtins);
