#include "estimators/mcmc/target.h"

#include "estimators/shown.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

void lanes_fail_at(Lanes *lanes, LaneMask failed, const char *problem, const double *x, size_t dimension,
                   const char *advice) {
    enum { ELEMENTS = 8 };
    FOR_EACH_LANE (lane, failed) {
        char point[ELEMENTS * 20] = "";
        for (size_t i = 0, used = 0; i < dimension && i < ELEMENTS; i++)
            used += (size_t)snprintf(point + used, sizeof point - used, "%s%s", i ? ", " : "",
                                     SHOWN(x[rows_at(lanes, i, lane)]));
        lanes_fail(lanes, lane_bit(lane), "%s at (%s%s)%s", problem, point,
                   dimension > ELEMENTS ? ", ..." : "", advice);
    }
}

void target_evaluate(Target *target, Lanes *lanes, const double *x, double *log_density) {
    if (!lanes->active) {
        rows_fill(lanes, log_density, -INFINITY, 1);
        return;
    }
    tally_add(&target->evaluations, lanes->active);
    target->log_density.evaluate(target->log_density.context, lanes, x, target->dimension, log_density);
    LaneMask faulty = lanes->active & ~row_below(lanes, log_density, INFINITY);
    if (!faulty) return;
    lanes_fail_at(lanes, row_above(lanes, log_density, DBL_MAX), "the log density is +Inf", x,
                  target->dimension, "");
    lanes_fail_at(lanes, faulty & lanes->active, "the log density is NaN", x, target->dimension,
                  "; outside the support it should be -Inf");
}

/* The slopes of the log density just behind and just ahead along one coordinate. */
typedef struct {
    Row behind, ahead, step;
} Slopes;

static void find_slopes(Target *target, Lanes *lanes, double *x, const double *log_density, size_t i,
                        Slopes *slopes) {
    const double relative_step = 0x1p-17; /* about the cube root of the rounding error */
    double *coordinate = x + i * lanes->width;
    Row origin;
    rows_copy(lanes, origin, coordinate, 1);
    for (size_t j = 0; j < lanes->width; j++)
        slopes->step[j] = relative_step * (fabs(origin[j]) > 1 ? fabs(origin[j]) : 1);
    for (int side = 0; side < 2; side++) {
        double *slope = side ? slopes->ahead : slopes->behind;
        rows_combine(lanes, side ? BINARY_ADD : BINARY_SUBTRACT, coordinate, origin, slopes->step, 1);
        target_evaluate(target, lanes, x, slope);
        rows_combine(lanes, BINARY_SUBTRACT, slope, slope, log_density, 1);
        rows_combine(lanes, BINARY_SUBTRACT, coordinate, coordinate, origin, 1);
        rows_combine(lanes, BINARY_DIVIDE, slope, slope, coordinate, 1);
    }
    rows_copy(lanes, coordinate, origin, 1);
}

/* One-sided at the edge of the support. */
static double central_slope(const Slopes *slopes, size_t column) {
    double behind = slopes->behind[column], ahead = slopes->ahead[column];
    if (isfinite(behind)) return isfinite(ahead) ? (behind + ahead) / 2 : behind;
    return isfinite(ahead) ? ahead : 0;
}

void target_gradient(Target *target, Lanes *lanes, double *x, const double *log_density, double *gradient) {
    if (!lanes->active) return;
    size_t dimension = target->dimension, width = lanes->width;
    tally_add(&target->gradient_evaluations, lanes->active);
    if (!target->gradient.evaluate) {
        for (size_t i = 0; i < dimension; i++) {
            Slopes slopes;
            find_slopes(target, lanes, x, log_density, i, &slopes);
            for (size_t j = 0; j < width; j++) gradient[i * width + j] = central_slope(&slopes, j);
        }
        return;
    }
    target->gradient.evaluate(target->gradient.context, lanes, x, dimension, gradient);
    /* A sum of squares is NaN only if one of its terms is. */
    Row size;
    rows_dot(lanes, size, gradient, gradient, dimension);
    lanes_fail_at(lanes, lanes->active & ~row_above(lanes, size, -1), "the gradient is NaN", x, dimension,
                  "");
}

/* The true slope lies between those on its two sides, at a kink too, give or take their errors. */
static bool slope_fits(double slope, const Slopes *slopes, size_t column, double log_density) {
    double behind = slopes->behind[column], ahead = slopes->ahead[column];
    double slack = 1e-3 * fabs(slope) + 1e3 * DBL_EPSILON * (10 + fabs(log_density)) / slopes->step[column];
    return slope >= fmin(behind, ahead) - slack && slope <= fmax(behind, ahead) + slack;
}

static void check_at(Target *target, Lanes *lanes, double *x, double *gradient) {
    Row log_density;
    target_evaluate(target, lanes, x, log_density);
    LaneMask outside = lanes_park(lanes, row_above(lanes, log_density, -INFINITY));
    target_gradient(target, lanes, x, log_density, gradient);
    for (size_t i = 0; i < target->dimension; i++) {
        Slopes slopes;
        find_slopes(target, lanes, x, log_density, i, &slopes);
        FOR_EACH_LANE (lane, lanes->active) {
            size_t column = lane_column(lanes->width, lane);
            double given = gradient[rows_at(lanes, i, lane)];
            if (isfinite(given) && slope_fits(given, &slopes, column, log_density[column])) continue;
            char detail[128];
            snprintf(detail, sizeof detail, ": element %zu is %s, but differences give %s", i + 1,
                     SHOWN(given), SHOWN(central_slope(&slopes, column)));
            lanes_fail_at(lanes, lane_bit(lane), "the gradient is not that of the log density", x,
                          target->dimension, detail);
        }
    }
    lanes->active |= outside;
}

void target_check_gradient(const Target *target, Lanes *lanes, Arena arena, const double *x) {
    if (!target->gradient.evaluate) return;
    size_t dimension = target->dimension, width = lanes->width;
    Target uncounted = *target;
    double *point = arena_numbers(arena, dimension * width),
           *gradient = arena_numbers(arena, dimension * width);
    rows_copy(lanes, point, x, dimension);
    check_at(&uncounted, lanes, point, gradient);
    /* Each coordinate moves by a different amount, which also shows elements in the wrong order. */
    for (size_t i = 0; i < dimension; i++)
        for (size_t j = i * width; j < (i + 1) * width; j++)
            point[j] += 0.005 * (1 + (double)i / (double)dimension) * fmax(1, fabs(point[j]));
    check_at(&uncounted, lanes, point, gradient);
}
