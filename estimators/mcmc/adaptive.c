#include "estimators/mcmc/adaptive.h"

#include <math.h>

/* The share of proposals that keep the starting shape. */
#define WALK_DEFENCE 0.05
#define INDEPENDENCE_DEFENCE 0.1

typedef struct {
    MarkovKernel kernel;
    Adaptation adaptation;
    Shape start;
    double *start_centre;
    /* The learnt shape is that of `scatter` times stretch / sqrt(weight). The starting shape enters the sum
     * of squares as if it were `dimension` + 1 points, which keeps it positive definite. */
    Shape scatter;
    double stretch, *mean;
    Row weight, seen;
    double *z, *proposal, *work;
} Adaptive;

/* Adds v v' to the covariance of a full shape, by Givens rotations. Lanes where v is 0 are unchanged. */
static void add_outer_product(Shape *shape, const Lanes *lanes, double *v) {
    size_t width = lanes->width;
    for (size_t k = 0; k < shape->dimension; k++) {
        double *diagonal = shape_element(shape, lanes, k, k), *head = v + k * width;
        Row cosine, sine, minus_sine, radius;
        rows_combine(lanes, BINARY_MULTIPLY, radius, diagonal, diagonal, 1);
        rows_multiply_add(lanes, radius, head, head, radius, 1);
        lanes->kernels->unary[UNARY_SQRT](radius, radius, width);
        rows_combine(lanes, BINARY_DIVIDE, cosine, diagonal, radius, 1);
        rows_combine(lanes, BINARY_DIVIDE, sine, head, radius, 1);
        rows_scale(lanes, minus_sine, sine, -1, 1);
        rows_copy(lanes, diagonal, radius, 1);
        for (size_t i = k + 1; i < shape->dimension; i++) {
            double *element = shape_element(shape, lanes, i, k), *rest = v + i * width;
            Row kept, passed;
            rows_combine(lanes, BINARY_MULTIPLY, kept, cosine, element, 1);
            rows_combine(lanes, BINARY_MULTIPLY, passed, minus_sine, element, 1);
            rows_multiply_add(lanes, element, sine, rest, kept, 1);
            rows_multiply_add(lanes, rest, cosine, rest, passed, 1);
        }
    }
}

/* Welford's update of the mean and the sum of squares. */
static void learn(Adaptive *self, const Chain *chain, const Lanes *lanes) {
    if (self->adaptation == ADAPT_BURN_IN && !chain->burning_in) return;
    size_t dimension = self->start.dimension;
    Row to_mean = {0}, to_scatter = {0};
    FOR_EACH_LANE (lane, lanes->active) {
        size_t j = lane_column(lanes->width, lane);
        self->weight[j]++;
        to_mean[j] = 1 / ++self->seen[j];
        to_scatter[j] = sqrt(1 - to_mean[j]);
    }
    rows_combine(lanes, BINARY_SUBTRACT, self->z, chain->point.x, self->mean, dimension);
    rows_add_scaled(lanes, self->mean, to_mean, self->z, dimension);
    rows_stretch(lanes, self->work, to_scatter, self->z, dimension);
    add_outer_product(&self->scatter, lanes, self->work);
}

static void learnt_size(const Adaptive *self, const Lanes *lanes, double *size) {
    for (size_t j = 0; j < lanes->width; j++) size[j] = self->stretch / sqrt(self->weight[j]);
}

/* Turns z into a proposal: from `centre` with the learnt shape or, by the given chance, from `fallback`
 * with the starting shape. */
static void propose(Adaptive *self, const Lanes *lanes, const double *centre, const double *fallback,
                    double defence) {
    size_t dimension = self->start.dimension;
    Row size, u;
    learnt_size(self, lanes, size);
    rows_stretch(lanes, self->work, size, self->z, dimension);
    shape_step(&self->scatter, lanes, self->proposal, centre, self->work);
    lanes->kernels->uniform(lanes, u, 1);
    LaneMask defending = row_below(lanes, u, defence);
    if (!defending) return;
    shape_step(&self->start, lanes, self->work, fallback, self->z);
    rows_blend(lanes, self->proposal, self->work, dimension, defending);
}

static void walk_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Adaptive *self = (Adaptive *)kernel;
    lanes->kernels->normal(lanes, self->z, self->start.dimension);
    propose(self, lanes, chain->point.x, chain->point.x, WALK_DEFENCE);
    chain_propose(chain, lanes, self->proposal);
    learn(self, chain, lanes);
}

/* Up to a constant, the log density at x of a t on 4 degrees of freedom whose shape is `size` times this. */
static void t_log_density(const Adaptive *self, const Lanes *lanes, const Shape *shape, const double *size,
                          const double *centre, const double *x, double *result) {
    size_t dimension = shape->dimension, width = lanes->width;
    rows_combine(lanes, BINARY_SUBTRACT, self->work, x, centre, dimension);
    shape_solve(shape, lanes, self->work);
    rows_dot(lanes, result, self->work, self->work, dimension);
    for (size_t j = 0; j < width; j++) result[j] /= 4 * size[j] * size[j];
    lanes->kernels->unary[UNARY_LOG1P](result, result, width);
    rows_scale(lanes, result, result, -(4 + (double)dimension) / 2, 1);
    for (size_t i = 0; i < dimension; i++) {
        Row diagonal;
        rows_combine(lanes, BINARY_MULTIPLY, diagonal, shape_element(shape, lanes, i, i), size, 1);
        lanes->kernels->unary[UNARY_LOG](diagonal, diagonal, width);
        rows_combine(lanes, BINARY_SUBTRACT, result, result, diagonal, 1);
    }
}

static void mixture_log_density(const Adaptive *self, const Lanes *lanes, const double *x, double *result) {
    Row size, learnt, fixed;
    learnt_size(self, lanes, size);
    t_log_density(self, lanes, &self->scatter, size, self->mean, x, learnt);
    rows_fill(lanes, size, 1, 1);
    t_log_density(self, lanes, &self->start, size, self->start_centre, x, fixed);
    double log_odds = INDEPENDENCE_DEFENCE / (1 - INDEPENDENCE_DEFENCE);
    lanes->kernels->unary[UNARY_LOG](&log_odds, &log_odds, 1);
    for (size_t j = 0; j < lanes->width; j++) fixed[j] += log_odds;
    row_log_sum(lanes, result, learnt, fixed);
}

static void independence_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Adaptive *self = (Adaptive *)kernel;
    size_t width = lanes->width;
    /* A chi-square on 4 degrees of freedom is twice the sum of two exponentials. */
    double exponentials[2 * LANES_MAX];
    Row spread, log_density, forth, back, log_ratio = {0};
    lanes->kernels->normal(lanes, self->z, self->start.dimension);
    lanes->kernels->exponential(lanes, exponentials, 2);
    for (size_t j = 0; j < width; j++) spread[j] = sqrt(2 / (exponentials[j] + exponentials[width + j]));
    rows_stretch(lanes, self->z, spread, self->z, self->start.dimension);
    propose(self, lanes, self->mean, self->start_centre, INDEPENDENCE_DEFENCE);

    target_evaluate(chain->target, lanes, self->proposal, log_density);
    mixture_log_density(self, lanes, self->proposal, forth);
    mixture_log_density(self, lanes, chain->point.x, back);
    for (size_t j = 0; j < width; j++)
        log_ratio[j] = (log_density[j] - chain->point.log_density[j]) + (back[j] - forth[j]);
    chain_move(chain, lanes, self->proposal, log_density, row_chance(lanes, log_ratio));
    learn(self, chain, lanes);
}

static Adaptive *adaptive_new(Arena arena, const Lanes *lanes, Shape shape, Adaptation adaptation,
                              double stretch) {
    size_t dimension = shape.dimension, size = dimension * lanes->width;
    Adaptive *self = arena_zeroed(arena, 1, sizeof *self);
    *self = (Adaptive){.adaptation = adaptation,
                       .start = shape,
                       .start_centre = arena_numbers(arena, size),
                       .scatter = shape_full(arena, lanes, &shape),
                       .stretch = stretch,
                       .mean = arena_numbers(arena, size),
                       .z = arena_numbers(arena, size),
                       .proposal = arena_numbers(arena, size),
                       .work = arena_numbers(arena, size)};
    double weight = (double)dimension + 1;
    rows_fill(lanes, self->weight, weight, 1);
    rows_scale(lanes, self->scatter.factor, self->scatter.factor, sqrt(weight) / stretch,
               dimension * dimension);
    return self;
}

MarkovKernel *adaptive_metropolis_new(Arena arena, const Lanes *lanes, Shape shape, Adaptation adaptation) {
    Adaptive *self = adaptive_new(arena, lanes, shape, adaptation, 2.38 / sqrt((double)shape.dimension));
    self->kernel.step = walk_step;
    return &self->kernel;
}

MarkovKernel *adaptive_independence_new(Arena arena, const Lanes *lanes, const double *centre, Shape shape,
                                        Adaptation adaptation) {
    Adaptive *self = adaptive_new(arena, lanes, shape, adaptation, 1);
    self->kernel.step = independence_step;
    rows_copy(lanes, self->start_centre, centre, shape.dimension);
    rows_copy(lanes, self->mean, centre, shape.dimension);
    rows_fill(lanes, self->seen, 1, 1);
    return &self->kernel;
}

void adaptive_covariance(const MarkovKernel *kernel, const Lanes *lanes, double *covariance) {
    const Adaptive *self = (const Adaptive *)kernel;
    size_t dimension = self->start.dimension;
    Row size;
    learnt_size(self, lanes, size);
    rows_combine(lanes, BINARY_MULTIPLY, size, size, size, 1);
    for (size_t i = 0; i < dimension; i++)
        for (size_t j = 0; j < dimension; j++)
            rows_dot(lanes, covariance + (j * dimension + i) * lanes->width,
                     shape_element(&self->scatter, lanes, i, 0), shape_element(&self->scatter, lanes, j, 0),
                     dimension);
    rows_stretch(lanes, covariance, size, covariance, dimension * dimension);
}

const double *adaptive_mean(const MarkovKernel *kernel) {
    return ((const Adaptive *)kernel)->mean;
}
