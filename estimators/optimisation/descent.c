#include "estimators/optimisation/descent.h"

#include "estimators/regression/matrix.h"

#include <math.h>
#include <stdlib.h>

#define ARMIJO_SHARE 1e-4
#define GOLDSTEIN_SHARE 0.9
#define BACKTRACK 0.2
#define LENGTHEN 4

enum { LENGTHENINGS_MAX = 10 };

/* One lane's search. `point`, `gradient` and the bounds are its columns of wide arrays, with `stride`. */
typedef struct {
    size_t n, stride;
    double *point, *gradient;
    const double *lower, *upper;
    double *origin, *old_gradient, *direction, *work, *held, *inverse_hessian;
    double value, trial_value, slope, step;
    size_t age; /* gradients since the last restart from steepest descent */
    bool moved;
} Walker;

typedef struct {
    Lanes *lanes;
    const Objective *objective;
    Stopping stopping;
    DescentRule rule;
    Search *search;
    Walker walkers[LANES_MAX]; /* by lane */
} Descent;

static double project(const Walker *w, size_t i, double x) {
    return w->lower ? fmin(fmax(x, w->lower[i * w->stride]), w->upper[i * w->stride]) : x;
}

/* Marks the coordinates that the gradient presses against a bound, and restarts when they change. */
static void hold_at_bounds(Walker *w) {
    for (size_t i = 0, k = 0; i < w->n; i++, k += w->stride) {
        const bool held = w->gradient[k] > 0 ? w->point[k] <= w->lower[k] : w->point[k] >= w->upper[k];
        if (held != (w->held[i] != 0)) w->age = 0;
        w->held[i] = held;
    }
}

static void quasi_newton_direction(Walker *w) {
    const size_t n = w->n;
    if (w->age == 0)
        for (size_t k = 0; k < n * n; k++) w->inverse_hessian[k] = k % (n + 1) == 0;
    for (size_t i = 0; i < n; i++)
        w->direction[i] = -vector_dot_one(w->inverse_hessian + i * n, w->old_gradient, n);
}

/* Sets the line to search: its origin, direction, slope and first step. */
static void choose_line(Walker *w, DescentRule rule) {
    const size_t n = w->n;
    if (rule == DESCENT_BOUNDED) hold_at_bounds(w);
    double change = 0;
    const double old_squares = vector_dot_one(w->old_gradient, w->old_gradient, n);
    for (size_t i = 0; i < n; i++) {
        const double g = w->held[i] != 0 ? 0 : w->gradient[i * w->stride];
        change += g * (g - w->old_gradient[i]);
        w->old_gradient[i] = g;
        w->origin[i] = w->point[i * w->stride];
    }
    if (rule == DESCENT_CONJUGATE) {
        const double memory = w->age ? fmax(change / old_squares, 0) : 0;
        for (size_t i = 0; i < n; i++) w->direction[i] = memory * w->direction[i] - w->old_gradient[i];
    } else {
        quasi_newton_direction(w);
    }
    const double last_gain = w->slope * w->step;
    w->slope = vector_dot_one(w->direction, w->old_gradient, n);
    if (rule == DESCENT_BFGS || !(w->slope < 0))
        w->step = 1;
    else if (w->age == 0)
        w->step = 1 / sqrt(-w->slope);
    else
        w->step = rule == DESCENT_CONJUGATE ? 2 * last_gain / w->slope : 1;
}

/* Puts the point `step` along the line. False when it cannot be told from the origin. */
static bool place(Walker *w, double step) {
    bool differs = false;
    for (size_t i = 0; i < w->n; i++) {
        const double x = w->point[i * w->stride] = project(w, i, w->origin[i] + step * w->direction[i]);
        differs |= 10 + x != 10 + w->origin[i];
    }
    return differs;
}

static double predicted_change(const Walker *w) {
    if (!w->lower) return w->slope * w->step;
    double change = 0;
    for (size_t i = 0; i < w->n; i++) change += w->old_gradient[i] * (w->point[i * w->stride] - w->origin[i]);
    return fmin(change, 0);
}

static LaneMask evaluate(Descent *d, LaneMask wanted, double *f) {
    wanted =
        lanes_evaluate(d->lanes, wanted, d->objective->function, d->search->point, d->objective->size, f);
    FOR_EACH_LANE (lane, wanted) d->search->evaluations[lane_column(d->lanes->width, lane)]++;
    return wanted;
}

/* Shortens each step until it meets Armijo's condition, or leaves the point at the origin. */
static void backtrack(Descent *d, LaneMask trying) {
    double f[LANES_MAX];
    while (trying) {
        FOR_EACH_LANE (lane, trying) {
            Walker *w = &d->walkers[lane];
            w->moved = w->slope < 0 && isfinite(w->slope * w->step) && place(w, w->step);
            if (w->moved) continue;
            for (size_t i = 0; i < w->n; i++) w->point[i * w->stride] = w->origin[i];
            trying &= ~lane_bit(lane);
        }
        trying = evaluate(d, trying, f);
        FOR_EACH_LANE (lane, trying) {
            Walker *w = &d->walkers[lane];
            w->trial_value = f[lane_column(w->stride, lane)];
            if (isfinite(w->trial_value) && w->trial_value <= w->value + predicted_change(w) * ARMIJO_SHARE)
                trying &= ~lane_bit(lane);
            else
                w->step *= BACKTRACK;
        }
    }
}

/* Takes steps[lane] in place of the step found, and gives the lanes in which that gained. */
static LaneMask try_steps(Descent *d, LaneMask trying, const double *steps) {
    double f[LANES_MAX];
    LaneMask gained = 0;
    FOR_EACH_LANE (lane, trying) place(&d->walkers[lane], steps[lane]);
    trying = evaluate(d, trying, f);
    FOR_EACH_LANE (lane, trying) {
        Walker *w = &d->walkers[lane];
        const double value = f[lane_column(w->stride, lane)];
        if (isfinite(value) && value < w->trial_value) {
            w->trial_value = value;
            w->step = steps[lane];
            gained |= lane_bit(lane);
        }
        place(w, w->step);
    }
    return gained;
}

/* Conjugate directions need the line's minimum, so this tries the vertex of the parabola along it. */
static void refine(Descent *d, LaneMask trying) {
    double vertices[LANES_MAX];
    FOR_EACH_LANE (lane, trying) {
        const Walker *w = &d->walkers[lane];
        const double curve = 2 * (w->trial_value - w->value - w->slope * w->step);
        vertices[lane] = curve > 0 ? -w->slope * w->step * w->step / curve : LENGTHEN * w->step;
        if (!w->moved) trying &= ~lane_bit(lane);
    }
    try_steps(d, trying, vertices);
}

/* Lengthens a step that gains nearly all that the slope promises (Goldstein's condition). A concave stretch
 * teaches no curvature, and would otherwise be crossed in steps of length 1. */
static void lengthen(Descent *d, LaneMask trying) {
    double longer[LANES_MAX];
    for (int i = 0; i < LENGTHENINGS_MAX && trying; i++) {
        FOR_EACH_LANE (lane, trying) {
            const Walker *w = &d->walkers[lane];
            longer[lane] = LENGTHEN * w->step;
            if (!(w->moved && w->trial_value - w->value < GOLDSTEIN_SHARE * w->slope * w->step))
                trying &= ~lane_bit(lane);
        }
        trying = try_steps(d, trying, longer);
    }
}

/* The BFGS update. False when the step met no upward curvature. */
static bool learn_curvature(Walker *w) {
    const size_t n = w->n;
    double *s = w->direction, *y = w->old_gradient, *hy = w->work, *h = w->inverse_hessian;
    for (size_t i = 0; i < n; i++) {
        s[i] = w->lower ? w->point[i * w->stride] - w->origin[i] : w->step * s[i];
        y[i] = w->held[i] != 0 ? 0 : w->gradient[i * w->stride] - y[i];
    }
    const double sy = vector_dot_one(s, y, n);
    if (!(sy > 0)) return false;
    if (w->lower && w->age == 0)
        for (size_t i = 0; i < n; i++) h[i * n + i] = sy / vector_dot_one(y, y, n);
    for (size_t i = 0; i < n; i++) hy[i] = vector_dot_one(h + i * n, y, n);
    const double weight = 1 + vector_dot_one(hy, y, n) / sy;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            h[j * n + i] = h[i * n + j] += (weight * s[i] * s[j] - s[j] * hy[i] - s[i] * hy[j]) / sy;
    return true;
}

/* Takes the step's value, and says whether it gained enough to go on with the present memory. */
static bool take_step(Walker *w, const Descent *d) {
    if (!w->moved) return false;
    const double gain = w->value - w->trial_value, share = d->stopping.relative;
    const double scale = d->rule == DESCENT_BFGS ? fabs(w->value) + share : fmax(fabs(w->value), 1);
    w->value = w->trial_value;
    /* Steps that scale themselves start small in a narrow valley, so a small gain there proves little. */
    const double caution = d->rule == DESCENT_BFGS ? 1 : 1e-3;
    return w->value > d->stopping.absolute && gain > caution * share * scale;
}

/* One line search in the lanes `running`. A lane ends when even steepest descent gains too little. */
static LaneMask iterate(Descent *d, LaneMask running, double *gradient, double *work) {
    FOR_EACH_LANE (lane, running) choose_line(&d->walkers[lane], d->rule);
    backtrack(d, running);
    if (d->rule == DESCENT_CONJUGATE) refine(d, running & d->lanes->active);
    if (d->rule == DESCENT_BOUNDED) lengthen(d, running & d->lanes->active);
    LaneMask gained = 0, moved = 0;
    FOR_EACH_LANE (lane, running & d->lanes->active) {
        Walker *w = &d->walkers[lane];
        if (take_step(w, d))
            gained |= lane_bit(lane);
        else if (w->age == 0)
            running &= ~lane_bit(lane);
        if (w->moved) moved |= lane_bit(lane);
    }
    /* Nash restarts with the gradient that he has. */
    moved = d->rule == DESCENT_BFGS ? gained : moved & running;
    objective_gradient(d->lanes, moved, d->objective, d->search->point, gradient, work);
    FOR_EACH_LANE (lane, running & d->lanes->active) {
        Walker *w = &d->walkers[lane];
        const size_t c = lane_column(w->stride, lane);
        const bool remembers =
            gained & lane_bit(lane) && (d->rule == DESCENT_CONJUGATE || learn_curvature(w));
        w->age = remembers && (d->rule != DESCENT_BFGS || w->age < 2 * w->n) ? w->age + 1 : 0;
        if (moved & lane_bit(lane) && ++d->search->gradients[c] >= d->stopping.limit) {
            d->search->end[c] = SEARCH_AT_LIMIT;
            running &= ~lane_bit(lane);
        }
    }
    return running & d->lanes->active;
}

static Walker walker_in(double *memory, size_t n) {
    return (Walker){.n = n,
                    .origin = memory,
                    .old_gradient = memory + n,
                    .direction = memory + 2 * n,
                    .work = memory + 3 * n,
                    .held = memory + 4 * n,
                    .inverse_hessian = memory + 5 * n};
}

void descent(Lanes *lanes, const Objective *objective, Stopping stopping, DescentRule rule, Search *search) {
    const size_t n = objective->size, width = lanes->width;
    const size_t each = 5 * n + (rule == DESCENT_CONJUGATE ? 0 : n * n);
    if (rule == DESCENT_BOUNDED)
        for (size_t k = 0; k < n * width; k++)
            if (!isnan(search->point[k]))
                search->point[k] = fmin(fmax(search->point[k], objective->lower[k]), objective->upper[k]);
    search_start(lanes, objective, search);
    double *gradient = stopping.limit ? search_allocate(lanes, 2 * n + each) : NULL;
    if (!gradient) return;
    double *work = gradient + n * width;
    Descent d = {lanes, objective, stopping, rule, search};
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t c = lane_column(width, lane);
        Walker *w = &d.walkers[lane];
        *w = walker_in(work + n * width + c * each, n);
        w->stride = width;
        w->point = search->point + c;
        w->gradient = gradient + c;
        w->lower = rule == DESCENT_BOUNDED ? objective->lower + c : NULL;
        w->upper = rule == DESCENT_BOUNDED ? objective->upper + c : NULL;
        w->value = search->value[c];
        search->gradients[c] = 1;
    }
    objective_gradient(lanes, lanes->active, objective, search->point, gradient, work);
    for (LaneMask running = lanes->active; running;) running = iterate(&d, running, gradient, work);
    FOR_EACH_LANE (lane, lanes->active) search->value[lane_column(width, lane)] = d.walkers[lane].value;
    free(gradient);
}
