#include "estimators/optimisation/nelder_mead.h"

#include <math.h>
#include <stdlib.h>

/* Stands for a value that is not finite, so that the simplex retreats from it. It is R's number, unless the
 * start is no lower. */
static double very_high(double start) {
    return start < 1e35 ? 1e35 : INFINITY;
}

/* One lane's simplex. A point is n coordinates followed by the function's value. */
typedef struct {
    double *vertices, *centroid, *reflected, *trial;
    size_t n, best, worst;
    double tolerance, extent;
} Simplex;

typedef struct {
    Lanes *lanes;
    const Objective *objective;
    SimplexFactors factors;
    Search *search;
    Simplex *simplexes; /* by lane */
} Simplexes;

static double *vertex(const Simplex *s, size_t j) {
    return s->vertices + j * (s->n + 1);
}

static void copy_point(const Simplex *s, double *target, const double *source) {
    for (size_t i = 0; i <= s->n; i++) target[i] = source[i];
}

static void mix(const Simplex *s, double *target, double a, const double *x, double b, const double *y) {
    for (size_t i = 0; i < s->n; i++) target[i] = a * x[i] + b * y[i];
}

/* Fills in the value of each lane's trial point, and gives the lanes that did not fail. */
static LaneMask evaluate_trials(Simplexes *all, LaneMask wanted) {
    const size_t width = all->lanes->width, n = all->objective->size;
    double *x = all->search->point, f[LANES_MAX];
    FOR_EACH_LANE (lane, wanted)
        for (size_t i = 0; i < n; i++)
            x[i * width + lane_column(width, lane)] = all->simplexes[lane].trial[i];
    wanted = lanes_evaluate(all->lanes, wanted, all->objective->function, x, n, f);
    FOR_EACH_LANE (lane, wanted) {
        const size_t c = lane_column(width, lane);
        all->simplexes[lane].trial[n] = isfinite(f[c]) ? f[c] : very_high(all->search->value[c]);
        all->search->evaluations[c]++;
    }
    return wanted;
}

/* All but the best, whose value is known. */
static void evaluate_vertices(Simplexes *all, LaneMask wanted) {
    for (size_t k = 0; wanted && k < all->objective->size; k++) {
        FOR_EACH_LANE (lane, wanted) {
            Simplex *s = &all->simplexes[lane];
            copy_point(s, s->trial, vertex(s, k + (k >= s->best)));
        }
        wanted = evaluate_trials(all, wanted);
        FOR_EACH_LANE (lane, wanted) {
            Simplex *s = &all->simplexes[lane];
            copy_point(s, vertex(s, k + (k >= s->best)), s->trial);
        }
    }
}

static Simplex simplex_around(double *memory, size_t n, const double *start, size_t stride, double value,
                              double relative) {
    Simplex s = {.vertices = memory, .n = n, .tolerance = relative * (fabs(value) + relative)};
    s.centroid = vertex(&s, n + 1);
    s.reflected = vertex(&s, n + 2);
    s.trial = vertex(&s, n + 3);
    double step = 0;
    for (size_t i = 0; i < n; i++) step = fmax(step, 0.1 * fabs(start[i * stride]));
    if (step == 0) step = 0.1;
    for (size_t j = 0; j <= n; j++)
        for (size_t i = 0; i < n; i++) vertex(&s, j)[i] = start[i * stride] + (i + 1 == j ? step : 0);
    vertex(&s, 0)[n] = value;
    s.extent = step * (double)n;
    return s;
}

/* Finds the best and worst vertices. False when they are close enough. */
static bool simplex_rank(Simplex *s, double absolute) {
    s->worst = s->best;
    for (size_t j = 0; j <= s->n; j++) {
        if (vertex(s, j)[s->n] < vertex(s, s->best)[s->n]) s->best = j;
        if (vertex(s, j)[s->n] > vertex(s, s->worst)[s->n]) s->worst = j;
    }
    const double low = vertex(s, s->best)[s->n];
    return vertex(s, s->worst)[s->n] > low + s->tolerance && low > absolute;
}

static void propose_reflection(Simplex *s, SimplexFactors factors) {
    const double *worst = vertex(s, s->worst);
    for (size_t i = 0; i < s->n; i++) {
        double sum = -worst[i];
        for (size_t j = 0; j <= s->n; j++) sum += vertex(s, j)[i];
        s->centroid[i] = sum / (double)s->n;
    }
    mix(s, s->trial, 1 + factors.reflection, s->centroid, -factors.reflection, worst);
}

/* Expands beyond a reflection that is the best point yet, and otherwise contracts. */
static void propose_second(Simplex *s, SimplexFactors factors) {
    copy_point(s, s->reflected, s->trial);
    const double *worst = vertex(s, s->worst), reflected = s->reflected[s->n];
    if (reflected < vertex(s, s->best)[s->n])
        mix(s, s->trial, factors.expansion, s->reflected, 1 - factors.expansion, s->centroid);
    else
        mix(s, s->trial, 1 - factors.contraction, reflected < worst[s->n] ? s->reflected : worst,
            factors.contraction, s->centroid);
}

/* Replaces the worst vertex by the better of the two new points. False when neither improves on it. */
static bool simplex_accept(Simplex *s) {
    const double *better = s->trial[s->n] < s->reflected[s->n] ? s->trial : s->reflected;
    if (better[s->n] >= vertex(s, s->worst)[s->n]) return false;
    copy_point(s, vertex(s, s->worst), better);
    return true;
}

/* False when the simplex has not become smaller than at the last shrinking. */
static bool simplex_shrink(Simplex *s, double factor) {
    const double *best = vertex(s, s->best), before = s->extent;
    s->extent = 0;
    for (size_t j = 0; j <= s->n; j++)
        for (size_t i = 0; j != s->best && i < s->n; i++) {
            double *x = &vertex(s, j)[i];
            *x = factor * (*x - best[i]) + best[i];
            s->extent += fabs(*x - best[i]);
        }
    return s->extent < before;
}

/* One step in the lanes `running`. Gives those that go on. */
static LaneMask iterate(Simplexes *all, LaneMask running, Stopping stopping) {
    FOR_EACH_LANE (lane, running) {
        if (simplex_rank(&all->simplexes[lane], stopping.absolute))
            propose_reflection(&all->simplexes[lane], all->factors);
        else
            running &= ~lane_bit(lane);
    }
    running = evaluate_trials(all, running);
    FOR_EACH_LANE (lane, running) propose_second(&all->simplexes[lane], all->factors);
    running = evaluate_trials(all, running);
    LaneMask shrunk = 0;
    FOR_EACH_LANE (lane, running) {
        const size_t c = lane_column(all->lanes->width, lane);
        if (!simplex_accept(&all->simplexes[lane])) {
            shrunk |= lane_bit(lane);
            if (!simplex_shrink(&all->simplexes[lane], all->factors.contraction))
                all->search->end[c] = SEARCH_DEGENERATE;
        }
        if (all->search->evaluations[c] > stopping.limit) all->search->end[c] = SEARCH_AT_LIMIT;
        if (all->search->end[c] != SEARCH_CONVERGED) running &= ~lane_bit(lane);
    }
    evaluate_vertices(all, shrunk & running);
    return running & all->lanes->active;
}

void nelder_mead(Lanes *lanes, const Objective *objective, Stopping stopping, SimplexFactors factors,
                 Search *search) {
    const size_t n = objective->size, width = lanes->width, each = (n + 4) * (n + 1);
    search_start(lanes, objective, search);
    double *memory = stopping.limit ? search_allocate(lanes, each) : NULL;
    if (!memory) return;
    Simplex simplexes[LANES_MAX];
    Simplexes all = {lanes, objective, factors, search, simplexes};
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t c = lane_column(width, lane);
        all.simplexes[lane] = simplex_around(memory + c * each, n, search->point + c, width, search->value[c],
                                             stopping.relative);
    }
    evaluate_vertices(&all, lanes->active);
    for (LaneMask running = lanes->active; running;) running = iterate(&all, running, stopping);
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t c = lane_column(width, lane);
        const double *best = vertex(&all.simplexes[lane], all.simplexes[lane].best);
        for (size_t i = 0; i < n; i++) search->point[i * width + c] = best[i];
        search->value[c] = best[n];
    }
    free(memory);
}
