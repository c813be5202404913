#include "estimators/regression/profile.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE_POINTS = 9, GRID_POINTS = 2 * SIDE_POINTS + 1 };

/* The signed roots at equal steps. The estimate is at SIDE_POINTS; `first` to `last` are filled. */
typedef struct {
    double root[GRID_POINTS];
    int first, last;
} Grid;

/* The second derivatives, over 6, of the cubic spline through z[n] at unit steps whose third derivative at
 * each end is that of the cubic through the last four points (Forsythe, Malcolm and Moler, 1977,
 * section 4.4). */
static void spline_curvatures(const double *z, int n, double *m) {
    double diagonal[GRID_POINTS] = {-1};
    m[0] = n > 3 ? (z[3] - 3 * z[2] + 3 * z[1] - z[0]) / 6 : 0;
    for (int i = 1; i < n; i++) {
        const double end = n > 3 ? -(z[n - 1] - 3 * z[n - 2] + 3 * z[n - 3] - z[n - 4]) / 6 : 0;
        diagonal[i] = (i < n - 1 ? 4 : -1) - 1 / diagonal[i - 1];
        m[i] = (i < n - 1 ? z[i + 1] - 2 * z[i] + z[i - 1] : end) - m[i - 1] / diagonal[i - 1];
    }
    m[n - 1] /= diagonal[n - 1];
    for (int i = n - 2; i >= 0; i--) m[i] = (m[i] - m[i + 1]) / diagonal[i];
}

static double spline_at(const double *z, const double *m, int n, double x) {
    const int i = x < n - 2 ? (int)x : n - 2;
    const double t = x - i, u = 1 - t;
    return t * z[i + 1] + u * z[i] + (t * t * t - t) * m[i + 1] + (u * u * u - u) * m[i];
}

/* The steps from the estimate at which the root is `target`, by lines between points of the spline. */
static double grid_crossing(const Grid *grid, double target) {
    const int n = grid->last - grid->first + 1, pieces = 3 * n - 1;
    if (n < 3) return NAN;
    const double *z = grid->root + grid->first, spacing = (n - 1.0) / pieces;
    double m[GRID_POINTS], left = z[0];
    spline_curvatures(z, n, m);
    for (int k = 1; k <= pieces; k++) {
        const double right = spline_at(z, m, n, k * spacing);
        if (left <= target && target <= right)
            return grid->first - SIDE_POINTS + spacing * (k - 1 + (target - left) / (right - left));
        left = right;
    }
    return NAN;
}

static double grid_step(const GlmProfile *profile, size_t c) {
    return profile->reach[c] / 5 * profile->se[c];
}

/* The model without the profiled column, whose term moves into the offset. */
typedef struct {
    GlmModel model;
    GlmFit fit;
    double *offset, *start;
} Refit;

static void walk_side(Lanes *lanes, const GlmModel *full, const GlmProfile *profile, Refit *refit, int sign,
                      Grid *grids) {
    const size_t width = lanes->width, n = full->rows * width;
    const double *column = full->x + profile->column * n;
    Lanes walking = *lanes;
    memcpy(refit->start, profile->eta, n * sizeof *refit->start);
    for (int step = 1; walking.active && step <= SIDE_POINTS; step++) {
        for (size_t c = 0; c < width; c++) {
            const double fixed = profile->estimate[c] + sign * step * grid_step(profile, c);
            for (size_t k = c; k < n; k += width)
                refit->offset[k] = (full->offset ? full->offset[k] : 0) + column[k] * fixed;
        }
        glm_fit(&walking, &refit->model, refit->start, NULL, &refit->fit);
        memcpy(refit->start, refit->fit.eta, n * sizeof *refit->start);
        FOR_EACH_LANE (lane, walking.active) {
            const size_t c = lane_column(width, lane);
            const double rise = (refit->fit.deviance[c] - profile->deviance[c]) / profile->dispersion[c];
            const int at = SIDE_POINTS + sign * step;
            const bool found = refit->fit.end[c] == GLM_CONVERGED && rise > -1e-3;
            if (found) {
                grids[c].root[at] = sign * sqrt(fmax(rise, 0));
                *(sign < 0 ? &grids[c].first : &grids[c].last) = at;
            }
            if (!found || fabs(grids[c].root[at]) >= profile->reach[c]) walking.active &= ~lane_bit(lane);
        }
    }
}

void glm_profile_interval(Lanes *lanes, const GlmModel *model, const GlmProfile *profile, double *lower,
                          double *upper) {
    const size_t width = lanes->width, n = model->rows * width, j = profile->column;
    Refit refit = {*model};
    refit.model.columns--;
    double *x = malloc((n * (model->columns + 1) + glm_fit_size(&refit.model) * width) * sizeof *x);
    if (!x) {
        lanes_fail(lanes, lanes->active, "out of memory");
        return;
    }
    memcpy(x, model->x, j * n * sizeof *x);
    memcpy(x + j * n, model->x + (j + 1) * n, (refit.model.columns - j) * n * sizeof *x);
    refit.model.x = x;
    refit.model.offset = refit.offset = x + refit.model.columns * n;
    refit.start = refit.offset + n;
    refit.fit = glm_fit_in(refit.start + n, &refit.model, width);
    Grid grids[LANES_MAX];
    for (size_t c = 0; c < width; c++) grids[c] = (Grid){.first = SIDE_POINTS, .last = SIDE_POINTS};
    walk_side(lanes, model, profile, &refit, -1, grids);
    walk_side(lanes, model, profile, &refit, 1, grids);
    for (size_t c = 0; c < width; c++) {
        lower[c] = profile->estimate[c] + grid_step(profile, c) * grid_crossing(&grids[c], -profile->cutoff);
        upper[c] = profile->estimate[c] + grid_step(profile, c) * grid_crossing(&grids[c], profile->cutoff);
    }
    free(x);
}
