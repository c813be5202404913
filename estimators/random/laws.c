#include "estimators/random/laws.h"

#include <float.h>
#include <math.h>
#include <string.h>

const LawDomain domain_any = {-INFINITY, INFINITY, false, "a number"};
const LawDomain domain_finite = {-DBL_MAX, DBL_MAX, false, "a finite number"};
const LawDomain domain_positive = {DBL_MIN, DBL_MAX, false, "positive and finite"};
const LawDomain domain_positive_or_infinite = {DBL_MIN, INFINITY, false, "positive"};
const LawDomain domain_not_negative = {0, DBL_MAX, false, "finite and not negative"};
const LawDomain domain_probability = {0, 1, false, "between 0 and 1"};
const LawDomain domain_positive_probability = {DBL_MIN, 1, false, "above 0 and at most 1"};
const LawDomain domain_count = {0, 0x1p53, true, "a whole number that is not negative"};

bool domain_holds(const LawDomain *domain, double x) {
    return x >= domain->least && x <= domain->most && (!domain->whole || x == (double)(int64_t)x);
}

static void pick_element(const KernelInput *inputs, size_t count, size_t i, double *numbers) {
    for (size_t k = 0; k < count; k++) numbers[k] = inputs[k].numbers[i * inputs[k].step];
}

/* The columns of x[rows][width] that hold a NaN, as lanes. */
static LaneMask lanes_with_nan(const Lanes *lanes, const double *x, size_t rows) {
    double largest[LANES_MAX];
    LaneMask nan;
    if (rows > 1) lanes->kernels->max(largest, x, rows, lanes->width);
    lanes->kernels->truth(rows > 1 ? largest : x, lanes->width, &nan);
    return lanes->width == 1 && nan ? lanes->active : nan & lanes->active;
}

/* The first NaN among the numbers, or NULL. */
static const double *find_nan(const double *numbers, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (isnan(numbers[k])) return numbers + k;
    return NULL;
}

LaneMask law_evaluate(const Law *law, LawFunction function, const Lanes *lanes, const KernelInput *inputs,
                      size_t rows, TailScale scale, double *result) {
    if (rows == 0) return 0;
    size_t size = rows * lanes->width, count = 1 + law->parameter_count;
    ShortcutKernel shortcut = law->shortcuts[function];
    LaneMask unsettled = lanes->active, invalid = 0;
    if (shortcut) {
        lanes->kernels->shortcut[shortcut](result, (KernelInput[]){inputs[0], inputs[1], inputs[count - 1]},
                                           scale, size);
        unsettled = lanes_with_nan(lanes, result, rows);
    } else {
        memset(result, 0, size * sizeof *result);
    }
    FOR_EACH_LANE (lane, unsettled) {
        for (size_t i = lane_column(lanes->width, lane); i < size; i += lanes->width) {
            if (shortcut && !isnan(result[i])) continue;
            double numbers[1 + LAW_PARAMETERS_MAX] = {0};
            pick_element(inputs, count, i, numbers);
            const double *missing = find_nan(numbers, count);
            result[i] = missing ? *missing : law->exact[function](numbers[0], numbers + 1, scale);
            if (missing || !isnan(result[i])) continue;
            result[i] = NAN;
            invalid |= lane_bit(lane);
        }
    }
    return invalid;
}

void law_draw(const Law *law, const LawDraws *draws) {
    const Lanes *lanes = draws->lanes;
    size_t size = draws->rows * lanes->width;
    if (size == 0) return;
    if (law->draw) {
        law->draw(draws);
        return;
    }
    memset(draws->result, 0, size * sizeof *draws->result);
    FOR_EACH_LANE (lane, lanes->active) {
        for (size_t i = lane_column(lanes->width, lane); i < size; i += lanes->width) {
            double parameters[LAW_PARAMETERS_MAX];
            pick_element(draws->parameters, law->parameter_count, i, parameters);
            draws->result[i] = law->draw_one(lanes_stream(lanes, lane), parameters);
        }
    }
}
