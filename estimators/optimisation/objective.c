#include "estimators/optimisation/objective.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void search_start(Lanes *lanes, const Objective *objective, Search *search) {
    *search = (Search){.point = search->point};
    lanes_evaluate(lanes, lanes->active, objective->function, search->point, objective->size, search->value);
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t c = lane_column(lanes->width, lane);
        search->evaluations[c] = 1;
        if (!isfinite(search->value[c]))
            lanes_fail(lanes, lane_bit(lane), "the function is not finite at the initial parameters");
    }
}

double *search_allocate(Lanes *lanes, size_t count) {
    double *numbers = calloc(count + 1, lanes->width * sizeof *numbers);
    if (!numbers) lanes_fail(lanes, lanes->active, "out of memory");
    return numbers;
}

/* The slope along coordinate i, from points that stay within the bounds. */
static void central_difference(Lanes *lanes, LaneMask wanted, const Objective *objective, double *point,
                               size_t i, double *slope) {
    const size_t width = lanes->width;
    double *x = point + i * width, centre[LANES_MAX], reach[2][LANES_MAX], f[2][LANES_MAX];
    memcpy(centre, x, width * sizeof *x);
    for (int side = 0; side < 2; side++) {
        for (size_t c = 0; c < width; c++) {
            reach[side][c] = objective->steps[i];
            x[c] = side ? centre[c] - reach[side][c] : centre[c] + reach[side][c];
            if (!objective->lower) continue;
            const double bound = (side ? objective->lower : objective->upper)[i * width + c];
            if (side ? x[c] >= bound : x[c] <= bound) continue;
            x[c] = bound;
            reach[side][c] = fabs(bound - centre[c]);
        }
        wanted = lanes_evaluate(lanes, wanted, objective->function, point, objective->size, f[side]);
    }
    memcpy(x, centre, width * sizeof *x);
    FOR_EACH_LANE (lane, wanted) {
        const size_t c = lane_column(width, lane);
        const double span = reach[0][c] + reach[1][c];
        slope[c] = span == 0 ? 0 : (f[0][c] - f[1][c]) / span;
    }
}

void objective_gradient(Lanes *lanes, LaneMask wanted, const Objective *objective, double *point,
                        double *gradient, double *work) {
    const size_t width = lanes->width, n = objective->size;
    const bool given = objective->gradient.evaluate;
    if (given)
        lanes_evaluate(lanes, wanted, objective->gradient, point, n, work);
    else
        for (size_t i = 0; i < n; i++)
            central_difference(lanes, wanted, objective, point, i, work + i * width);
    FOR_EACH_LANE (lane, wanted & lanes->active) {
        for (size_t i = 0, k = lane_column(width, lane); i < n; i++, k += width) {
            gradient[k] = work[k];
            if (!isfinite(work[k]))
                lanes_fail(lanes, lane_bit(lane), "non-finite %s value [%zu]",
                           given ? "gradient" : "finite-difference", i + 1);
        }
    }
}

void objective_hessian(Lanes *lanes, const Objective *objective, const double *point, const double *steps,
                       double *hessian) {
    const size_t width = lanes->width, n = objective->size, all = n * width;
    double *moved = search_allocate(lanes, 4 * n);
    if (!moved) return;
    double *above = moved + all, *below = above + all, *work = below + all;
    for (size_t i = 0; i < n; i++) {
        memcpy(moved, point, all * sizeof *moved);
        for (size_t k = i * width; k < (i + 1) * width; k++) moved[k] = point[k] + steps[i];
        objective_gradient(lanes, lanes->active, objective, moved, above, work);
        for (size_t k = i * width; k < (i + 1) * width; k++) moved[k] = point[k] - steps[i];
        objective_gradient(lanes, lanes->active, objective, moved, below, work);
        for (size_t k = 0; k < all; k++) hessian[i * all + k] = (above[k] - below[k]) / (2 * steps[i]);
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++) {
            double *upper = hessian + (i * n + j) * width, *lower = hessian + (j * n + i) * width;
            for (size_t c = 0; c < width; c++) upper[c] = lower[c] = (upper[c] + lower[c]) / 2;
        }
    free(moved);
}
