#include "estimators/mcmc/intractable.h"

#include "estimators/mcmc/auxiliary.h"

typedef struct {
    MarkovKernel kernel;
    Target *estimate;
    MarkovKernel *inner;
    bool refresh;
} Estimated;

static void estimate_at_point(Estimated *estimated, Chain *chain, Lanes *lanes) {
    Row log_density;
    target_evaluate(estimated->estimate, lanes, chain->point.x, log_density);
    rows_blend(lanes, chain->point.log_density, log_density, 1, lanes->active);
}

static void estimated_initialise(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    LaneMask started = 0;
    for (int i = 0; i < ESTIMATE_TRIES && lanes->active; i++) {
        estimate_at_point((Estimated *)kernel, chain, lanes);
        started |= lanes_park(lanes, ~row_above(lanes, chain->point.log_density, -INFINITY));
    }
    lanes_fail_at(lanes, lanes->active, "every one of many estimates of the density is zero", chain->point.x,
                  chain->target->dimension, ", the start");
    lanes->active = started;
}

static void estimated_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Estimated *estimated = (Estimated *)kernel;
    if (estimated->refresh) estimate_at_point(estimated, chain, lanes);
    chain_step_under(chain, estimated->estimate, estimated->inner, lanes);
}

MarkovKernel *estimated_new(Arena arena, Target *estimate, MarkovKernel *kernel, bool refresh) {
    Estimated *estimated = arena_zeroed(arena, 1, sizeof *estimated);
    *estimated = (Estimated){{estimated_initialise, estimated_step}, estimate, kernel, refresh};
    return &estimated->kernel;
}

/* Gives the lanes that land within the tolerance. */
static LaneMask abc_simulate(AbcModel *model, Lanes *lanes, const double *x, size_t dimension,
                             double *distance) {
    if (!lanes->active) return 0;
    tally_add(model->simulations, lanes->active);
    model->simulate.evaluate(model->simulate.context, lanes, x, dimension, model->work);
    rows_combine(lanes, BINARY_SUBTRACT, model->work, model->work, model->observed, model->length);
    rows_dot(lanes, distance, model->work, model->work, model->length);
    lanes->kernels->unary[UNARY_SQRT](distance, distance, lanes->width);
    lanes_fail_at(lanes, lanes->active & ~row_above(lanes, distance, -1), "a simulated summary is missing", x,
                  dimension, "");
    return lanes->active & ~row_less(lanes, model->tolerance, 1, distance, 1);
}

void abc_reject(Arena arena, Lanes *lanes, AbcModel *model, const double *points, size_t count,
                size_t dimension, double *distance, double *near) {
    size_t width = lanes->width;
    double *x = arena_numbers(arena, dimension * width);
    Row one;
    rows_fill(lanes, one, 1, 1);
    rows_fill(lanes, near, 0, count);
    for (size_t point = 0; point < count && lanes->active; point++) {
        for (size_t i = 0; i < dimension; i++)
            rows_copy(lanes, x + i * width, points + (i * count + point) * width, 1);
        rows_blend(lanes, near + point * width, one, 1,
                   abc_simulate(model, lanes, x, dimension, distance + point * width));
    }
}

typedef struct {
    Target target;
    Target *prior;
    AbcModel *model;
} AbcTarget;

static void evaluate_abc(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    AbcTarget *abc = context;
    Row log_prior, distance;
    target_evaluate(abc->prior, lanes, x, log_prior);
    LaneMask outside = lanes_park(lanes, row_above(lanes, log_prior, -INFINITY));
    rows_fill(lanes, result, -INFINITY, 1);
    rows_blend(lanes, result, log_prior, 1, abc_simulate(abc->model, lanes, x, length, distance));
    lanes->active |= outside;
}

Target *abc_target(Arena arena, Target *prior, AbcModel *model) {
    AbcTarget *abc = arena_zeroed(arena, 1, sizeof *abc);
    *abc = (AbcTarget){{prior->dimension, {evaluate_abc, abc}}, prior, model};
    return &abc->target;
}
