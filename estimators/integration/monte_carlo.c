#include "estimators/integration/monte_carlo.h"

#include <math.h>

/* Independent points are taken this many at a time, so that memory does not grow with their number. */
enum { BLOCK = 512 };

/* The mean of the values so far, and the sum of their squared deviations. */
typedef struct {
    size_t count;
    double mean[LANES_MAX], squares[LANES_MAX];
} Tally;

/* Adds values[count][width] by the update of Chan, Golub and LeVeque (1983). */
static void tally_add(const Lanes *lanes, Tally *tally, const double *values, size_t count) {
    double mean[LANES_MAX], variance[LANES_MAX] = {0};
    lanes->kernels->mean(mean, values, count, lanes->width);
    if (count > 1) lanes->kernels->variance(variance, values, count, lanes->width);
    const double before = (double)tally->count, share = (double)count / (before + (double)count);
    for (size_t j = 0; j < lanes->width; j++) {
        const double gap = mean[j] - tally->mean[j];
        tally->mean[j] += gap * share;
        tally->squares[j] += variance[j] * (double)(count - 1) + before * share * gap * gap;
    }
    tally->count += count;
}

static void tally_finish(Lanes *lanes, const Tally *tally, double scale, IntegralRows result) {
    const double count = (double)tally->count;
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t j = lane_column(lanes->width, lane);
        result.estimate[j] = scale * tally->mean[j];
        result.se[j] = scale * sqrt(tally->squares[j] / (count * (count - 1)));
        if (!isfinite(result.estimate[j]) || !isfinite(result.se[j]))
            lanes_fail(lanes, lane_bit(lane),
                       "the integrand is missing, infinite or too large at some point");
    }
}

/* Averages values[count][width], which f gave at x, with f at the reflection of x. */
static void average_with_reflection(Lanes *lanes, LaneFunction f, const double *reflection, size_t count,
                                    size_t dimension, double *values) {
    const size_t size = count * lanes->width;
    const double half = 0.5;
    if (!lanes->active) return;
    f.evaluate(f.context, lanes, reflection, count * dimension, values + size);
    lanes->kernels->binary[BINARY_ADD](values, values, 1, values + size, 1, size);
    lanes->kernels->binary[BINARY_MULTIPLY](values, values, 1, &half, 0, size);
}

void antithetic_mean(Lanes *lanes, LaneFunction f, const double *draws, size_t count, size_t dimension,
                     const double *centre, double *work, IntegralRows result) {
    const size_t size = count * lanes->width;
    double *reflection = work, *values = work + dimension * size;
    for (size_t k = 0; k < dimension; k++) {
        const double twice = 2 * centre[k];
        lanes->kernels->binary[BINARY_SUBTRACT](reflection + k * size, &twice, 0, draws + k * size, 1, size);
    }
    f.evaluate(f.context, lanes, draws, count * dimension, values);
    average_with_reflection(lanes, f, reflection, count, dimension, values);
    if (!lanes->active) return;
    Tally tally = {0};
    tally_add(lanes, &tally, values, count);
    tally_finish(lanes, &tally, 1, result);
}

static bool is_quasi_random(const Integral *integral) {
    return integral->sampling == SAMPLING_SOBOL || integral->sampling == SAMPLING_HALTON;
}

static double box_volume(const Integral *integral) {
    double volume = 1;
    for (size_t k = 0; k < integral->dimension; k++) volume *= integral->upper[k] - integral->lower[k];
    return volume;
}

Status integral_plan(Integral *integral, size_t evaluations, size_t randomisations) {
    for (size_t k = 0; k < integral->dimension; k++) {
        if (!isfinite(integral->lower[k]) || !isfinite(integral->upper[k]))
            return "the limits must be finite: change the variable, or use importance sampling";
        if (integral->lower[k] >= integral->upper[k]) return "each lower limit must be below its upper limit";
    }
    if (!isnormal(box_volume(integral))) return "the volume of the box is too large or too small to hold";
    if (is_quasi_random(integral)) {
        if (randomisations < 2) return "a standard error needs at least two randomisations";
        integral->groups = randomisations;
        integral->group_size = evaluations / randomisations;
        return integral->group_size ? NULL : "there are fewer points than randomisations";
    }
    integral->group_size = integral->sampling == SAMPLING_ANTITHETIC ? 2 : 1;
    integral->groups = evaluations / integral->group_size;
    return integral->groups < 2 ? "a standard error needs at least two points, or two antithetic pairs"
                                : NULL;
}

size_t integral_work_size(const Integral *integral) {
    if (is_quasi_random(integral)) return (2 * integral->dimension + 1) * integral->group_size;
    return (integral->dimension + 2) * (integral->groups < BLOCK ? integral->groups : BLOCK);
}

/* Moves x[dimension][size] from the unit cube to the box. */
static void fit_to_box(const Kernels *kernels, const Integral *integral, double *x, size_t size) {
    for (size_t k = 0; k < integral->dimension; k++) {
        const double side = integral->upper[k] - integral->lower[k];
        kernels->multiply_add(x + k * size, x + k * size, 1, &side, 0, integral->lower + k, 0, size);
    }
}

static void reflect_in_box(const Kernels *kernels, const Integral *integral, double *x, size_t size) {
    for (size_t k = 0; k < integral->dimension; k++) {
        const double ends = integral->lower[k] + integral->upper[k];
        kernels->binary[BINARY_SUBTRACT](x + k * size, &ends, 0, x + k * size, 1, size);
    }
}

static void sample_randomly(Lanes *lanes, const Integral *integral, double *work, Tally *tally) {
    const LaneFunction f = integral->integrand;
    while (tally->count < integral->groups && lanes->active) {
        const size_t left = integral->groups - tally->count, count = left < BLOCK ? left : BLOCK;
        const size_t size = count * lanes->width;
        double *x = work, *values = work + integral->dimension * size;
        lanes->kernels->uniform(lanes, x, count * integral->dimension);
        fit_to_box(lanes->kernels, integral, x, size);
        f.evaluate(f.context, lanes, x, count * integral->dimension, values);
        if (integral->sampling == SAMPLING_ANTITHETIC) {
            reflect_in_box(lanes->kernels, integral, x, size);
            average_with_reflection(lanes, f, x, count, integral->dimension, values);
        }
        tally_add(lanes, tally, values, count);
    }
}

static void sample_quasi_randomly(Lanes *lanes, const Integral *integral, double *work, Tally *tally) {
    const LaneFunction f = integral->integrand;
    const size_t count = integral->group_size, size = count * lanes->width;
    double *x = work, *values = x + integral->dimension * size, mean[LANES_MAX];
    const PointSet set = {integral->sampling == SAMPLING_SOBOL ? POINTS_SOBOL : POINTS_HALTON, count,
                          integral->dimension, values + size};
    const Status status = points_fill(&set);
    if (status) lanes_fail(lanes, lanes->active, "%s", status);
    while (tally->count < integral->groups && lanes->active) {
        points_randomise(lanes, &set, x);
        fit_to_box(lanes->kernels, integral, x, size);
        f.evaluate(f.context, lanes, x, count * integral->dimension, values);
        lanes->kernels->mean(mean, values, count, lanes->width);
        tally_add(lanes, tally, mean, 1);
    }
}

void integral_estimate(Lanes *lanes, const Integral *integral, double *work, IntegralRows result) {
    Tally tally = {0};
    (is_quasi_random(integral) ? sample_quasi_randomly : sample_randomly)(lanes, integral, work, &tally);
    tally_finish(lanes, &tally, box_volume(integral), result);
}
