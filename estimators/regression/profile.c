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
    const GlmModel *full;
    const GlmProfile *profile;
    GlmModel model;
    GlmFit fit;
    double *offset, *start;
} Refit;

/* Writes the root of the rise in deviance with the coefficient at fixed[width], or NaN without a fit. */
static void refit_at(const Lanes *lanes, Refit *refit, const double *fixed, double *roots) {
    const GlmModel *full = refit->full;
    const size_t width = lanes->width, n = full->rows * width;
    const double *column = full->x + refit->profile->column * n;
    for (size_t row = 0; row < n; row += width)
        for (size_t c = 0, k = row; c < width; c++, k++)
            refit->offset[k] = (full->offset ? full->offset[k] : 0) + column[k] * fixed[c];
    glm_fit(lanes, &refit->model, refit->start, NULL, &refit->fit);
    for (size_t c = 0; c < width; c++) {
        const double rise =
            (refit->fit.deviance[c] - refit->profile->deviance[c]) / refit->profile->dispersion[c];
        roots[c] = refit->fit.end[c] == GLM_CONVERGED && rise > -1e-3 ? sqrt(fmax(rise, 0)) : NAN;
    }
}

static void start_from(Refit *refit, const double *eta) {
    memcpy(refit->start, eta, refit->model.rows * refit->fit.qr.width * sizeof *eta);
}

static void fill_grid(Lanes walking, Refit *refit, int sign, Grid *grids) {
    const GlmProfile *profile = refit->profile;
    start_from(refit, profile->eta);
    for (int step = 1; walking.active && step <= SIDE_POINTS; step++) {
        double fixed[LANES_MAX], roots[LANES_MAX] = {0};
        for (size_t c = 0; c < walking.width; c++)
            fixed[c] = profile->estimate[c] + sign * step * grid_step(profile, c);
        refit_at(&walking, refit, fixed, roots);
        start_from(refit, refit->fit.eta);
        FOR_EACH_LANE (lane, walking.active) {
            const size_t c = lane_column(walking.width, lane);
            if (!isnan(roots[c])) {
                grids[c].root[SIDE_POINTS + sign * step] = sign * roots[c];
                *(sign < 0 ? &grids[c].first : &grids[c].last) = SIDE_POINTS + sign * step;
            }
            if (!(roots[c] < profile->reach[c])) walking.active &= ~lane_bit(lane);
        }
    }
}

/* Finds the limit of the active lanes without a grid. Each fit starts from the last one inside the interval;
 * the stride doubles until it first overshoots, and halves whenever it does. */
static void walk_to_limit(Lanes walking, Refit *refit, int sign, double *limit) {
    enum { FITS_MAX = 150 };
    const GlmProfile *profile = refit->profile;
    const size_t width = walking.width;
    double inside[LANES_MAX], stride[LANES_MAX], fixed[LANES_MAX], roots[LANES_MAX] = {0};
    LaneMask overshot = 0;
    for (size_t c = 0; c < width; c++) {
        inside[c] = profile->estimate[c];
        stride[c] = sign * grid_step(profile, c);
    }
    FOR_EACH_LANE (lane, walking.active) limit[lane_column(width, lane)] = NAN;
    for (int fits = 0; walking.active && fits < FITS_MAX; fits++) {
        for (size_t c = 0; c < width; c++) fixed[c] = inside[c] + stride[c];
        refit_at(&walking, refit, fixed, roots);
        FOR_EACH_LANE (lane, walking.active) {
            const size_t c = lane_column(width, lane);
            if (fabs(roots[c] - profile->cutoff) < 1e-4) {
                limit[c] = fixed[c];
                walking.active &= ~lane_bit(lane);
            } else if (roots[c] < profile->cutoff) {
                inside[c] = fixed[c];
                if (!(overshot & lane_bit(lane))) stride[c] *= 2;
                for (size_t k = c; k < refit->model.rows * width; k += width)
                    refit->start[k] = refit->fit.eta[k];
            } else {
                overshot |= lane_bit(lane);
                stride[c] /= 2;
            }
        }
    }
}

/* The grid's limit stands if a fit there confirms it. Near separation it often does not. */
static void find_limit(Lanes lanes, Refit *refit, int sign, const Grid *grids, double *limit) {
    const GlmProfile *profile = refit->profile;
    double roots[LANES_MAX] = {0};
    for (size_t c = 0; c < lanes.width; c++)
        limit[c] =
            profile->estimate[c] + grid_step(profile, c) * grid_crossing(&grids[c], sign * profile->cutoff);
    start_from(refit, profile->eta);
    refit_at(&lanes, refit, limit, roots);
    FOR_EACH_LANE (lane, lanes.active)
        if (fabs(roots[lane_column(lanes.width, lane)] - profile->cutoff) < 0.01)
            lanes.active &= ~lane_bit(lane);
    walk_to_limit(lanes, refit, sign, limit);
}

void glm_profile_interval(Lanes *lanes, const GlmModel *model, const GlmProfile *profile, double *lower,
                          double *upper) {
    const size_t width = lanes->width, n = model->rows * width, j = profile->column;
    Refit refit = {model, profile, *model};
    refit.model.columns--;
    /* Far from the estimate, scoring with a link that is not canonical may overshoot and converge slowly. */
    refit.model.cautious = true;
    refit.model.limit += 75;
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
    fill_grid(*lanes, &refit, -1, grids);
    fill_grid(*lanes, &refit, 1, grids);
    find_limit(*lanes, &refit, -1, grids, lower);
    find_limit(*lanes, &refit, 1, grids, upper);
    free(x);
}
