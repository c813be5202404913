#include "harness/library/random/family.h"

#include <math.h>

static unsigned form_arguments(const FamilyForm *form) {
    unsigned used = 0;
    for (size_t k = 0; k < form->law->parameter_count; k++) used |= ARG(form->positions[k]);
    return used;
}

static const FamilyForm *choose_form(Call *call) {
    const Family *family = call->builtin->detail;
    const FamilyForm *forms = family->forms;
    if (!forms[1].law) return forms;
    unsigned present = 0, first = form_arguments(forms), second = form_arguments(forms + 1);
    for (size_t k = 1; k <= family->parameter_count; k++) present |= call->args[k] ? ARG(k) : 0;
    unsigned given = call->given & present;
    if (!(given & ~first) && !(first & ~present)) return forms;
    if (!(given & ~second) && !(second & ~present)) return forms + 1;
    call_fail(call, "give either '%s' or '%s'", arg_name(call, family->parameter_count - 1),
              arg_name(call, family->parameter_count));
    return NULL;
}

/* The value recycled to [rows][the call's width], unless it is one number or has that shape already. */
static KernelInput recycled(Call *call, const Value *value, size_t rows) {
    size_t width = call->lanes.width;
    if (value->length == 1 && value->width == 1) return (KernelInput){value->numbers, 0};
    if (value->length >= rows && value->width == width) return (KernelInput){value->numbers, 1};
    double *numbers = call_scratch(call, rows * width, sizeof *numbers);
    for (size_t i = 0, from = 0; i < rows; i++, from = from + 1 < value->length ? from + 1 : 0) {
        const double *row = value->numbers + from * value->width;
        if (value->width == width)
            memcpy(numbers + i * width, row, width * sizeof *row);
        else
            call->lanes.kernels->blend(numbers + i * width, row, 1, 1, width, ~(LaneMask)0);
    }
    return (KernelInput){numbers, 1};
}

static void read_parameters(Call *call, const FamilyForm *form, size_t rows, KernelInput *parameters) {
    size_t count = form->law->parameter_count;
    for (size_t k = 0; k < count; k++) parameters[k] = recycled(call, call->args[form->positions[k]], rows);
    if (!form->by_rate) return;
    KernelInput *rate = parameters + count - 1;
    const double one = 1;
    size_t size = rate->step ? rows * call->lanes.width : 1;
    double *scale = call_scratch(call, size, sizeof *scale);
    call->lanes.kernels->binary[BINARY_DIVIDE](scale, &one, 0, rate->numbers, rate->step, size);
    rate->numbers = scale;
}

/* Fails the lanes whose parameters the check refuses; false when none is left. */
static bool check_parameters(Call *call, Status (*check)(const double *), const KernelInput *parameters,
                             size_t count, size_t rows) {
    if (!check) return true;
    Lanes *lanes = &call->lanes;
    size_t steps = 0;
    for (size_t k = 0; k < count; k++) steps |= parameters[k].step;
    FOR_EACH_LANE (lane, lanes->active) {
        for (size_t i = lane_column(lanes->width, lane); i < rows * lanes->width; i += lanes->width) {
            double numbers[LAW_PARAMETERS_MAX];
            for (size_t k = 0; k < count; k++) numbers[k] = parameters[k].numbers[i * parameters[k].step];
            Status cause = check(numbers);
            if (cause) lanes_fail(lanes, steps ? lane_bit(lane) : lanes->active, "%s", cause);
            if (!steps) return !cause;
            if (cause) break;
        }
    }
    return lanes->active != 0;
}

/* ---- d, p and q ---- */

static bool read_scale(Call *call, LawFunction function, TailScale *scale) {
    size_t next = ((const Family *)call->builtin->detail)->parameter_count + 1;
    bool lower = true;
    if (function != LAW_DENSITY && !arg_flag(call, next++, &lower)) return false;
    scale->upper = !lower;
    return arg_flag(call, next, &scale->log);
}

/* The argument whose length and attributes the result takes: an empty one, or else the first longest. */
static const Value *longest_argument(Call *call, const FamilyForm *form) {
    const Value *longest = arg_numbers(call, 0);
    for (size_t k = 0; longest && k < form->law->parameter_count; k++) {
        const Value *value = arg_numbers(call, form->positions[k]);
        if (!value || value->length == 0 || (longest->length > 0 && value->length > longest->length))
            longest = value;
    }
    return longest;
}

static Value *evaluate(Call *call, LawFunction function) {
    TailScale scale;
    const FamilyForm *form = choose_form(call);
    const Value *longest = form ? longest_argument(call, form) : NULL;
    if (!longest || !read_scale(call, function, &scale)) return NULL;
    size_t rows = longest->length;
    if (rows == 0) return new_vector(call, TYPE_NUMBER, 0);

    const Law *law = form->law;
    KernelInput inputs[1 + LAW_PARAMETERS_MAX] = {recycled(call, call->args[0], rows)};
    read_parameters(call, form, rows, inputs + 1);
    if (!check_parameters(call, law->check_exact, inputs + 1, law->parameter_count, rows)) return NULL;
    Value *result = new_wide(call, TYPE_NUMBER, rows);
    LaneMask invalid = law_evaluate(law, function, &call->lanes, inputs, rows, scale, result->numbers);
    if (invalid) call_warn(call, invalid, "NaNs produced");
    value_copy_attributes(result, longest);
    return result;
}

Value *family_density(Call *call) {
    return evaluate(call, LAW_DENSITY);
}

Value *family_probability(Call *call) {
    return evaluate(call, LAW_PROBABILITY);
}

Value *family_quantile(Call *call) {
    return evaluate(call, LAW_QUANTILE);
}

/* ---- r ---- */

/* R's rule for the n of a generator: its length, unless that is 1. */
static bool arg_draw_count(Call *call, size_t position, size_t *count) {
    const Value *n = call->args[position];
    if (!n || n->length == 1 || n->type == TYPE_NULL || !value_is_vector(n))
        return arg_length(call, position, count);
    *count = n->length;
    return true;
}

/* The quick look, which inactive lanes may spoil. */
static bool all_within(const Kernels *kernels, const Value *value, size_t rows, const LawDomain *domain) {
    size_t size = rows * value->width;
    if (domain->whole || size < LANES_MAX) {
        for (size_t i = 0; i < size; i++)
            if (!domain_holds(domain, value->numbers[i])) return false;
        return true;
    }
    double extremes[2][LANES_STEP];
    size_t whole_rows = size / LANES_STEP;
    kernels->min(extremes[0], value->numbers, whole_rows, LANES_STEP);
    kernels->max(extremes[1], value->numbers, whole_rows, LANES_STEP);
    for (size_t j = 0; j < LANES_STEP; j++)
        if (!(extremes[0][j] >= domain->least && extremes[1][j] <= domain->most)) return false;
    for (size_t i = whole_rows * LANES_STEP; i < size; i++)
        if (!domain_holds(domain, value->numbers[i])) return false;
    return true;
}

bool arg_within(Call *call, size_t position, size_t rows, const LawDomain *domain) {
    const Value *value = arg_numbers(call, position);
    if (!value) return false;
    if (value->length == 0) return call_fail(call, "'%s' is empty", arg_name(call, position));
    if (rows > value->length) rows = value->length;
    if (all_within(call->lanes.kernels, value, rows, domain)) return true;
    FOR_EACH_LANE (lane, call->lanes.active) {
        size_t i = 0;
        while (i < rows && domain_holds(domain, value_number(value, i, lane))) i++;
        if (i == rows) continue;
        bool missing = isnan(value_number(value, i, lane));
        lanes_fail(&call->lanes, lane_bit(lane), "'%s' must be %s%s", arg_name(call, position),
                   domain->description, missing ? ", but is missing" : "");
    }
    return call->lanes.active != 0;
}

Value *family_draw(Call *call) {
    size_t rows;
    const FamilyForm *form = choose_form(call);
    if (!form || !arg_draw_count(call, 0, &rows)) return NULL;
    if (rows == 0) return new_vector(call, TYPE_NUMBER, 0);

    const Law *law = form->law;
    for (size_t k = 0; k < law->parameter_count; k++) {
        bool is_rate = form->by_rate && k + 1 == law->parameter_count;
        if (!arg_within(call, form->positions[k], rows,
                        is_rate ? &domain_positive_or_infinite : law->domains[k]))
            return NULL;
    }
    LawDraws draws = {&call->lanes, rows};
    read_parameters(call, form, rows, draws.parameters);
    if (!check_parameters(call, law->check_draw, draws.parameters, law->parameter_count, rows)) return NULL;
    Value *result = new_wide(call, TYPE_NUMBER, rows);
    draws.result = result->numbers;
    draws.work = call_scratch(call, rows * call->lanes.width, sizeof *draws.work);
    law_draw(law, &draws);
    return result;
}
