#include "estimators/generation/adaptive.h"

#include "estimators/shown.h"

#include <math.h>

enum { PATIENCE = 100000, TAIL_PROBES = 4, INNER_PROBES = 16 };
/* A new knot keeps this share of a gap from its neighbours, or the secant through them would be noise. */
static const double KNOT_SPACING = 1e-3;

static bool evaluate(Workspace work, AdaptiveRejection *sampler, double x, Line *point) {
    *point = (Line){x};
    sampler->evaluations++;
    return bulk_log_density(work, sampler->log_density, "log_density", &x, 1, &point->y);
}

static bool not_concave(Workspace work, const AdaptiveRejection *sampler, double x) {
    return WORKSPACE_FAIL(work, "the target is not log-concave near %s%s; use adaptive_rejection_metropolis",
                          SHOWN(x), sampler->hull.tangents ? ", or 'derivative' is wrong" : "");
}

static bool dips(Line left, Line middle, Line right) {
    const double share = (middle.x - left.x) / (right.x - left.x);
    return log_density_exceeds(left.y * (1 - share) + right.y * share, middle.y);
}

static bool check_knots(Workspace work, const AdaptiveRejection *sampler) {
    const Hull *hull = &sampler->hull;
    for (const Line *knot = hull->knots; knot + 1 < hull->knots + hull->count; knot++) {
        const bool crosses = hull->tangents && (log_density_exceeds(knot[1].y, line_at(knot[0], knot[1].x)) ||
                                                log_density_exceeds(knot[0].y, line_at(knot[1], knot[0].x)));
        if (crosses || (knot > hull->knots && dips(knot[-1], knot[0], knot[1])))
            return not_concave(work, sampler, knot->x);
    }
    return true;
}

/* Proposals seldom reach far beyond the knots, so a heavy tail or a second mode there is sought directly.
 * The search stops at a missing value, since the user's formula may overflow so far out. */
static bool check_tail(Workspace work, AdaptiveRejection *sampler, Line inner, Line outer) {
    const double edge = outer.x, span = outer.x - inner.x;
    for (int k = 0; k < TAIL_PROBES; k++) {
        Line probe = {edge + ldexp(span, 2 * k - 1)};
        if (probe.x <= sampler->lower || probe.x >= sampler->upper) break;
        sampler->evaluations++;
        if (!bulk_evaluate(sampler->log_density, &probe.x, 1, &probe.y)) return false;
        if (!isfinite(probe.y)) break;
        if (dips(inner, outer, probe)) return not_concave(work, sampler, outer.x);
        inner = outer;
        outer = probe;
    }
    return true;
}

/* A tight squeeze spares the target, and so could hide a second mode between the knots. One call looks. */
static bool check_inside(Workspace work, AdaptiveRejection *sampler, Line first, Line last) {
    double x[INNER_PROBES], y[INNER_PROBES];
    for (int i = 0; i < INNER_PROBES; i++) x[i] = first.x + (last.x - first.x) * (i + 0.5) / INNER_PROBES;
    sampler->evaluations += INNER_PROBES;
    if (!bulk_log_density(work, sampler->log_density, "log_density", x, INNER_PROBES, y)) return false;
    for (int i = 0; i < INNER_PROBES; i++)
        if (log_density_exceeds(y[i], hull_above(&sampler->hull, x[i])) ||
            log_density_exceeds(hull_below(&sampler->hull, x[i]), y[i]) ||
            (i >= 2 && dips((Line){x[i - 2], y[i - 2]}, (Line){x[i - 1], y[i - 1]}, (Line){x[i], y[i]})))
            return not_concave(work, sampler, x[i]);
    return true;
}

static bool rebuild(Workspace work, AdaptiveRejection *sampler) {
    if (!sampler->metropolis && !check_knots(work, sampler)) return false;
    return hull_build(&sampler->hull) ||
           WORKSPACE_FAIL(work, "the envelope has no finite area: towards an infinite limit, the target must "
                                "already be falling at the outermost 'points'");
}

static bool insert(Workspace work, AdaptiveRejection *sampler, Line knot) {
    if (sampler->hull.tangents && !bulk_evaluate(sampler->derivative, &knot.x, 1, &knot.slope)) return false;
    if (!isfinite(knot.slope)) return WORKSPACE_FAIL(work, "'derivative' is not finite at %s", SHOWN(knot.x));
    hull_insert(&sampler->hull, knot);
    return true;
}

bool adaptive_rejection_start(Workspace work, AdaptiveRejection *sampler, const double *points,
                              size_t count) {
    Hull *hull = &sampler->hull;
    *hull = (Hull){sampler->derivative.evaluate != NULL, sampler->lower, sampler->upper};
    if (count < (hull->tangents ? 2 : 3))
        return WORKSPACE_FAIL(work, "'points' must hold at least three numbers, or two with a derivative");
    hull_allocate(hull, work.arena, sampler->knots_max);
    for (size_t i = 0; i < count; i++) {
        const size_t rank = hull_rank(hull, points[i]);
        if (!(isfinite(points[i]) && points[i] >= hull->lower && points[i] <= hull->upper) ||
            (rank < hull->count && hull->knots[rank].x == points[i]))
            return WORKSPACE_FAIL(work, "'points' must be distinct, and lie between 'lower' and 'upper'");
        Line knot;
        if (!evaluate(work, sampler, points[i], &knot)) return false;
        if (knot.y == -INFINITY)
            return WORKSPACE_FAIL(work, "the target is zero at the point %s", SHOWN(knot.x));
        if (!insert(work, sampler, knot)) return false;
    }
    const Line first = hull->knots[0], last = hull->knots[count - 1];
    if (!rebuild(work, sampler)) return false;
    return sampler->metropolis ||
           (check_inside(work, sampler, first, last) && check_tail(work, sampler, first, last) &&
            check_tail(work, sampler, last, first));
}

/* Tightens the hull with a point that has been evaluated. */
static bool learn(Workspace work, AdaptiveRejection *sampler, Line point) {
    Hull *hull = &sampler->hull;
    const size_t rank = hull_rank(hull, point.x);
    const bool outside = rank == 0 || rank == hull->count;
    if (point.y == -INFINITY) {
        if (sampler->metropolis) return true;
        /* The support of a log-concave density is an interval, so it ends before here. */
        *(rank == 0 ? &hull->lower : &hull->upper) = point.x;
        return rebuild(work, sampler);
    }
    if (hull->count == hull->capacity) return true;
    const Line *gap = hull->knots + (rank == 0 ? 0 : rank == hull->count ? rank - 2 : rank - 1);
    const double from = gap[0].x, to = gap[1].x, middle = from / 2 + to / 2;
    if (fmin(fabs(point.x - from), fabs(point.x - to)) <= KNOT_SPACING * (to - from)) {
        if (outside || middle <= from || middle >= to) return true;
        if (!evaluate(work, sampler, middle, &point)) return false;
        if (point.y == -INFINITY) return sampler->metropolis || not_concave(work, sampler, middle);
    }
    return insert(work, sampler, point) && rebuild(work, sampler);
}

/* Proposes until one is accepted. Without a Metropolis step, a point under the chords is accepted unseen and
 * every evaluation becomes a knot. With one, only rejected points do, so that the hull never depends on the
 * chain's state. */
static bool draw_one(Workspace work, AdaptiveRejection *sampler, Line *point) {
    const Stream stream = workspace_stream(work);
    for (size_t tries = 0; tries < PATIENCE; tries++) {
        const Line roof = hull_draw(&sampler->hull, stream);
        const double height = roof.y - stream_exponential(stream);
        const double floor = sampler->metropolis ? -INFINITY : hull_below(&sampler->hull, roof.x);
        sampler->proposals++;
        *point = (Line){roof.x, floor};
        if (height <= floor) return true;
        if (!evaluate(work, sampler, roof.x, point)) return false;
        if (sampler->metropolis && height <= point->y) return true;
        if (log_density_exceeds(point->y, roof.y) || log_density_exceeds(floor, point->y))
            return not_concave(work, sampler, point->x);
        if (!learn(work, sampler, *point)) return false;
        if (height <= point->y) return true;
    }
    return WORKSPACE_FAIL(work,
                          "nothing was accepted in %d proposals: give 'points' nearer the mode, or raise "
                          "'max_points'",
                          PATIENCE);
}

bool adaptive_rejection_draw(Workspace work, AdaptiveRejection *sampler, size_t n, double *draws) {
    for (size_t i = 0; i < n; i++) {
        Line point;
        if (!draw_one(work, sampler, &point)) return false;
        draws[i] = point.x;
    }
    return true;
}

static double excess(const Hull *hull, Line point) {
    return fmax(point.y - hull_above(hull, point.x), 0);
}

bool adaptive_rejection_chain(Workspace work, AdaptiveRejection *sampler, double start, size_t n,
                              double *draws) {
    Line state = {start, -INFINITY};
    if (start >= sampler->lower && start <= sampler->upper && !evaluate(work, sampler, start, &state))
        return false;
    if (state.y == -INFINITY)
        return WORKSPACE_FAIL(work, "'init' must lie between the limits, where the target has density");
    for (size_t i = 0; i < n; i++) {
        Line point;
        if (!draw_one(work, sampler, &point)) return false;
        /* Proposals follow min(target, hull), so the Hastings ratio compares the target's excesses over the
         * hull. */
        const double log_ratio = excess(&sampler->hull, point) - excess(&sampler->hull, state);
        if (stream_exponential(workspace_stream(work)) >= -log_ratio) {
            state = point;
            sampler->moves++;
        }
        draws[i] = state.x;
    }
    return true;
}
