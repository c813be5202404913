#include "estimators/optimisation/brent.h"

#include <float.h>
#include <math.h>

#define GOLDEN_SECTION ((3 - sqrt(5.0)) / 2)

typedef struct {
    double x, f;
} Point;

/* The minimum lies in [a, b]. `best`, `second` and `third` are Brent's x, w and v. */
typedef struct {
    double a, b, step, earlier_step;
    Point best, second, third;
} Valley;

/* The step to the vertex of the parabola through the three points, if it is inside and shrinking. */
static bool parabolic_step(const Valley *v, double *step) {
    const double x = v->best.x;
    const double r = (x - v->second.x) * (v->best.f - v->third.f);
    const double s = (x - v->third.x) * (v->best.f - v->second.f);
    double p = (x - v->third.x) * s - (x - v->second.x) * r, q = 2 * (s - r);
    if (q > 0) p = -p;
    q = fabs(q);
    *step = p / q;
    return fabs(p) < fabs(q * 0.5 * v->earlier_step) && p > q * (v->a - x) && p < q * (v->b - x);
}

/* False once the minimum is known within the tolerance. */
static bool valley_propose(Valley *v, double tolerance, double *next) {
    const double x = v->best.x, middle = v->a / 2 + v->b / 2,
                 least = sqrt(DBL_EPSILON) * fabs(x) + tolerance / 3;
    if (!(fabs(x - middle) > 2 * least - (v->b - v->a) / 2)) return false;
    double step;
    if (fabs(v->earlier_step) > least && parabolic_step(v, &step)) {
        v->earlier_step = v->step;
        if (x + step - v->a < 2 * least || v->b - (x + step) < 2 * least) step = x < middle ? least : -least;
    } else {
        v->earlier_step = (x < middle ? v->b : v->a) - x;
        step = GOLDEN_SECTION * v->earlier_step;
    }
    v->step = step;
    *next = x + (fabs(step) >= least ? step : step > 0 ? least : -least);
    return true;
}

static void valley_record(Valley *v, Point u) {
    if (u.f <= v->best.f) {
        *(u.x < v->best.x ? &v->b : &v->a) = v->best.x;
        v->third = v->second;
        v->second = v->best;
        v->best = u;
        return;
    }
    *(u.x < v->best.x ? &v->a : &v->b) = u.x;
    if (u.f <= v->second.f || v->second.x == v->best.x) {
        v->third = v->second;
        v->second = u;
    } else if (u.f <= v->third.f || v->third.x == v->best.x || v->third.x == v->second.x) {
        v->third = u;
    }
}

void brent_minimum(Lanes *lanes, LaneFunction function, const double *lower, const double *upper,
                   double tolerance, double *minimum, double *value) {
    Valley valleys[LANES_MAX];
    double x[LANES_MAX] = {0}, f[LANES_MAX];
    for (size_t c = 0; c < lanes->width; c++) x[c] = lower[c] + GOLDEN_SECTION * (upper[c] - lower[c]);
    LaneMask running = lanes->active;
    for (bool first = true; running; first = false) {
        running = lanes_evaluate(lanes, running, function, x, 1, f);
        FOR_EACH_LANE (lane, running) {
            const size_t c = lane_column(lanes->width, lane);
            const Point u = {x[c], isfinite(f[c]) ? f[c] : DBL_MAX};
            if (first)
                valleys[c] = (Valley){.a = lower[c], .b = upper[c], .best = u, .second = u, .third = u};
            else
                valley_record(&valleys[c], u);
            if (valleys[c].best.x == u.x) {
                minimum[c] = u.x;
                value[c] = f[c];
            }
            if (!valley_propose(&valleys[c], tolerance, &x[c])) running &= ~lane_bit(lane);
        }
    }
}

static bool same_sign(double a, double b) {
    return (a > 0 && b > 0) || (a < 0 && b < 0);
}

static void move_ends(Lanes *lanes, LaneMask moving, LaneFunction function, double *ends, double *values,
                      double *strides) {
    double f[LANES_MAX];
    FOR_EACH_LANE (lane, moving) {
        const size_t c = lane_column(lanes->width, lane);
        ends[c] += strides[c];
        strides[c] *= 2;
    }
    moving = lanes_evaluate(lanes, moving, function, ends, 1, f);
    FOR_EACH_LANE (lane, moving) values[lane_column(lanes->width, lane)] = f[lane_column(lanes->width, lane)];
}

void bracket_extend(Lanes *lanes, LaneFunction function, Bracket *bracket, Slope slope, size_t limit,
                    double *steps) {
    double down[LANES_MAX], up[LANES_MAX];
    for (size_t c = 0; c < lanes->width; c++) {
        down[c] = -0.01 * fmax(1e-4, fabs(bracket->lower[c]));
        up[c] = 0.01 * fmax(1e-4, fabs(bracket->upper[c]));
        steps[c] = 0;
    }
    for (;;) {
        LaneMask lowering = 0, raising = 0;
        FOR_EACH_LANE (lane, lanes->active) {
            const size_t c = lane_column(lanes->width, lane);
            const bool both = slope == SLOPE_UNKNOWN && same_sign(bracket->at_lower[c], bracket->at_upper[c]);
            const bool lower = both || slope * bracket->at_lower[c] > 0;
            const bool upper = both || (!lower && slope * bracket->at_upper[c] < 0);
            if (!lower && !upper) continue;
            if (++steps[c] > (double)limit || !isfinite(bracket->upper[c] - bracket->lower[c]))
                lanes_fail(lanes, lane_bit(lane), "no sign change found in %.0f iterations", steps[c] - 1);
            if (lower) lowering |= lane_bit(lane);
            if (upper) raising |= lane_bit(lane);
        }
        if (!(lowering | raising)) return;
        move_ends(lanes, lowering, function, bracket->lower, bracket->at_lower, down);
        move_ends(lanes, raising, function, bracket->upper, bracket->at_upper, up);
    }
}

/* The root lies between `best` and `opposite`. With `previous`, these are Brent's b, c and a. */
typedef struct {
    Point previous, best, opposite;
} Crossing;

/* The secant step, or with three distinct points the inverse quadratic one, as p / q with p >= 0. */
static void interpolate(const Crossing *s, double *p, double *q) {
    const Point a = s->previous, b = s->best, c = s->opposite;
    const double ba = b.f / a.f;
    if (a.x == c.x) {
        *p = (c.x - b.x) * ba;
        *q = 1 - ba;
    } else {
        const double ac = a.f / c.f, bc = b.f / c.f;
        *p = ba * ((c.x - b.x) * ac * (ac - bc) - (b.x - a.x) * (bc - 1));
        *q = (ac - 1) * (bc - 1) * (ba - 1);
    }
    if (*p > 0) *q = -*q;
    *p = fabs(*p);
}

/* False once the root is known within the tolerance. */
static bool crossing_propose(Crossing *s, double tolerance, double *next) {
    const double last_step = fabs(s->best.x - s->previous.x);
    if (fabs(s->opposite.f) < fabs(s->best.f)) *s = (Crossing){s->best, s->opposite, s->best};
    const double least = 2 * DBL_EPSILON * fabs(s->best.x) + tolerance / 2, span = s->opposite.x - s->best.x;
    double step = span / 2;
    if (fabs(step) <= least || s->best.f == 0) return false;
    if (last_step >= least && fabs(s->previous.f) > fabs(s->best.f)) {
        double p, q;
        interpolate(s, &p, &q);
        if (p < 0.75 * span * q - fabs(least * q) / 2 && p < fabs(last_step * q / 2)) step = p / q;
    }
    *next = s->best.x + (fabs(step) >= least ? step : step > 0 ? least : -least);
    return true;
}

static Point bounded_point(double x, double f) {
    return (Point){x, fmax(-DBL_MAX, fmin(f, DBL_MAX))};
}

static Crossing crossing_start(Lanes *lanes, size_t lane, const Bracket *bracket) {
    const size_t c = lane_column(lanes->width, lane);
    const double low = bracket->at_lower[c], high = bracket->at_upper[c];
    if (isnan(low) || isnan(high))
        lanes_fail(lanes, lane_bit(lane), "f() is NA at the %s end point", isnan(low) ? "lower" : "upper");
    else if (same_sign(low, high))
        lanes_fail(lanes, lane_bit(lane), "f() values at end points not of opposite sign");
    const Point a = bounded_point(bracket->lower[c], low), b = bounded_point(bracket->upper[c], high);
    if (low == 0) return (Crossing){a, a, a};
    return high == 0 ? (Crossing){b, b, b} : (Crossing){a, b, a};
}

void brent_root(Lanes *lanes, LaneFunction function, const Bracket *bracket, double tolerance, size_t limit,
                Roots *roots) {
    Crossing crossings[LANES_MAX] = {0};
    double x[LANES_MAX] = {0}, f[LANES_MAX];
    FOR_EACH_LANE (lane, lanes->active)
        crossings[lane_column(lanes->width, lane)] = crossing_start(lanes, lane, bracket);
    LaneMask running = lanes->active;
    for (size_t iteration = 0; running; iteration++) {
        FOR_EACH_LANE (lane, running) {
            const size_t c = lane_column(lanes->width, lane);
            if (crossing_propose(&crossings[c], tolerance, &x[c])) continue;
            running &= ~lane_bit(lane);
            roots->root[c] = crossings[c].best.x;
            roots->value[c] = crossings[c].best.f;
            roots->precision[c] = fabs(crossings[c].opposite.x - crossings[c].best.x);
            roots->iterations[c] = (double)iteration;
        }
        if (iteration == limit)
            lanes_fail(lanes, running, "the search did not converge in %zu iterations", limit);
        running = lanes_evaluate(lanes, running, function, x, 1, f);
        FOR_EACH_LANE (lane, running) {
            const size_t c = lane_column(lanes->width, lane);
            Crossing *s = &crossings[c];
            if (isnan(f[c])) lanes_fail(lanes, lane_bit(lane), "f() is NA inside the interval");
            s->previous = s->best;
            s->best = bounded_point(x[c], f[c]);
            if (same_sign(s->best.f, s->opposite.f)) s->opposite = s->previous;
        }
        running &= lanes->active;
    }
}
