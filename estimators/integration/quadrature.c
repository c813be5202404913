/* GSL asks for one point at a time, but an interpreted function is cheap only for many points and lanes at
 * once. So each round replays GSL over the values known so far and notes the points that it asks for next:
 * those of the first rule, and later those of one bisection. A replay that asks for none is the answer. */
#include "estimators/integration/quadrature.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { RANGE_FINITE, RANGE_HALF_LINE, RANGE_LINE, RANGE_COUNT } Range;

/* The points of one application of the rule. On the whole line each node is used with both signs. */
static const size_t rule_points[RANGE_COUNT] = {21, 15, 30};
enum { ROUND_POINTS_MAX = 60 };

/* One lane's view of the wide arrays. */
typedef struct {
    const double *values;
    double *points;
    size_t stride, known, wanted, asked;
} Replay;

static double replay_value(double x, void *context) {
    Replay *replay = context;
    const size_t i = replay->asked++;
    if (i < replay->known) return replay->values[i * replay->stride];
    if (i < replay->known + replay->wanted) replay->points[(i - replay->known) * replay->stride] = x;
    return 0;
}

static Status describe(int code) {
    switch (code) {
    case GSL_SUCCESS: return NULL;
    case GSL_EMAXITER: return "maximum number of subdivisions reached";
    case GSL_EROUND: return "roundoff error was detected";
    case GSL_ESING: return "extremely bad integrand behaviour";
    case GSL_EDIVERGE: return "the integral is probably divergent";
    case GSL_EBADTOL: return "the tolerances cannot be met";
    default: return "the integral could not be computed";
    }
}

static QuadratureResult replay_integral(Replay *replay, double from, double to, QuadratureOptions o,
                                        gsl_integration_workspace *space) {
    gsl_function f = {replay_value, replay};
    const double a = fmin(from, to), b = fmax(from, to);
    QuadratureResult r = {0};
    int code;
    if (a == b && isinf(a)) return r;
    if (isfinite(a) && isfinite(b))
        code =
            gsl_integration_qags(&f, a, b, o.absolute, o.relative, o.subdivisions, space, &r.value, &r.error);
    else if (isfinite(a))
        code =
            gsl_integration_qagiu(&f, a, o.absolute, o.relative, o.subdivisions, space, &r.value, &r.error);
    else if (isfinite(b))
        code =
            gsl_integration_qagil(&f, b, o.absolute, o.relative, o.subdivisions, space, &r.value, &r.error);
    else
        code = gsl_integration_qagi(&f, o.absolute, o.relative, o.subdivisions, space, &r.value, &r.error);
    if (from > to) r.value = -r.value;
    r.subdivisions = space->size;
    r.status = describe(code);
    return r;
}

static void fail_non_finite(Lanes *lanes, LaneMask among, const double *values, size_t count) {
    FOR_EACH_LANE (lane, among)
        for (size_t i = 0; i < count; i++)
            if (!isfinite(values[i * lanes->width + lane_column(lanes->width, lane)]))
                lanes_fail(lanes, lane_bit(lane), "non-finite function value");
}

typedef struct {
    LaneFunction function;
    const double *lower, *upper;
    QuadratureOptions options;
    gsl_integration_workspace *space;
    QuadratureResult *integrals;
} Task;

/* The lanes `running` have one kind of range, so they want equally many points in every round. */
static void integrate_alike(Lanes *lanes, LaneMask running, size_t rule, const Task *task) {
    const size_t width = lanes->width;
    double points[ROUND_POINTS_MAX * LANES_MAX], *values = NULL;
    memset(points, 0, 2 * rule * width * sizeof *points);
    for (size_t known = 0, wanted = rule; running; known += wanted, wanted = 2 * rule) {
        /* A replay need not run far beyond what is known. */
        QuadratureOptions options = task->options;
        if (known / (2 * rule) + 5 < options.subdivisions) options.subdivisions = known / (2 * rule) + 5;
        FOR_EACH_LANE (lane, running) {
            const size_t c = lane_column(width, lane);
            Replay replay = {values ? values + c : NULL, points + c, width, known, wanted};
            task->integrals[c] =
                replay_integral(&replay, task->lower[c], task->upper[c], options, task->space);
            if (replay.asked <= known) running &= ~lane_bit(lane);
        }
        double *grown = realloc(values, (known + wanted) * width * sizeof *values);
        if (!grown) {
            lanes_fail(lanes, running, "out of memory");
            break;
        }
        values = grown;
        running = lanes_evaluate(lanes, running, task->function, points, wanted, values + known * width);
        fail_non_finite(lanes, running, values + known * width, wanted);
        running &= lanes->active;
    }
    free(values);
}

void quadrature(Lanes *lanes, LaneFunction function, const double *lower, const double *upper,
                QuadratureOptions options, QuadratureResult *integrals) {
    LaneMask ranges[RANGE_COUNT] = {0};
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t c = lane_column(lanes->width, lane);
        if (isnan(lower[c]) || isnan(upper[c]))
            lanes_fail(lanes, lane_bit(lane), "a limit is NA or NaN");
        else
            ranges[(isinf(lower[c]) != 0) + (isinf(upper[c]) != 0)] |= lane_bit(lane);
    }
    const Task task = {function, lower, upper, options, gsl_integration_workspace_alloc(options.subdivisions),
                       integrals};
    if (!task.space) {
        lanes_fail(lanes, lanes->active, "out of memory");
        return;
    }
    for (Range range = 0; range < RANGE_COUNT; range++)
        if (ranges[range]) integrate_alike(lanes, ranges[range], rule_points[range], &task);
    gsl_integration_workspace_free(task.space);
}
