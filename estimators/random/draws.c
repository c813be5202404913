#include "estimators/random/draws.h"

#include "estimators/random/rejection.h"

#include <math.h>

#define NUMBER(x) ((KernelInput){&(const double){x}, 0})

/* Larger degrees of freedom, infinity among them, give the same draws to the last digit or two. */
#define DF_MAX 1e40

static KernelInput array(const double *numbers) {
    return (KernelInput){numbers, 1};
}

static size_t draws_size(const LawDraws *draws) {
    return draws->rows * draws->lanes->width;
}

/* x = f(x) */
static void transform(const LawDraws *draws, double *x, UnaryKernel f) {
    draws->lanes->kernels->unary[f](x, x, draws_size(draws));
}

/* Computes into `target`, which may hold an input; just its first number when both inputs are one number. */
static KernelInput combine(const LawDraws *draws, double *target, KernelInput a, BinaryKernel operation,
                           KernelInput b) {
    size_t step = a.step | b.step, n = step ? draws_size(draws) : 1;
    draws->lanes->kernels->binary[operation](target, a.numbers, a.step, b.numbers, b.step, n);
    return (KernelInput){target, step};
}

/* x = x operation b */
static void update(const LawDraws *draws, double *x, BinaryKernel operation, KernelInput b) {
    combine(draws, x, array(x), operation, b);
}

static bool is_number(KernelInput input, double number) {
    return !input.step && *input.numbers == number;
}

static void rescale(const LawDraws *draws, KernelInput scale) {
    if (!is_number(scale, 1)) update(draws, draws->result, BINARY_MULTIPLY, scale);
}

/* No standard draw is zero, so leaving out the identity changes no bit. */
static void relocate(const LawDraws *draws, KernelInput location, KernelInput scale) {
    if (is_number(location, 0) && is_number(scale, 1)) return;
    draws->lanes->kernels->multiply_add(draws->result, draws->result, 1, scale.numbers, scale.step,
                                        location.numbers, location.step, draws_size(draws));
}

static void fill_uniform(const LawDraws *draws, double *x) {
    draws->lanes->kernels->uniform(draws->lanes, x, draws->rows);
}

static void fill_normal(const LawDraws *draws, double *x) {
    draws->lanes->kernels->normal(draws->lanes, x, draws->rows);
}

static void fill_exponential(const LawDraws *draws, double *x) {
    draws->lanes->kernels->exponential(draws->lanes, x, draws->rows);
}

/* The shapes may be in x itself. */
static void fill_gamma(const LawDraws *draws, double *x, KernelInput shape, bool logarithm) {
    shape = shape.step ? shape : NUMBER(*shape.numbers);
    draws->lanes->kernels->gamma(draws->lanes, x, draws->rows, shape, logarithm);
}

/* ---- Transformed uniforms and normals ---- */

void draw_uniform(const LawDraws *draws) {
    const KernelInput *p = draws->parameters;
    fill_uniform(draws, draws->result);
    relocate(draws, p[0], combine(draws, draws->work, p[1], BINARY_SUBTRACT, p[0]));
}

void draw_normal(const LawDraws *draws) {
    fill_normal(draws, draws->result);
    relocate(draws, draws->parameters[0], draws->parameters[1]);
}

void draw_lognormal(const LawDraws *draws) {
    draw_normal(draws);
    transform(draws, draws->result, UNARY_EXP);
}

void draw_exponential(const LawDraws *draws) {
    fill_exponential(draws, draws->result);
    rescale(draws, draws->parameters[0]);
}

void draw_weibull(const LawDraws *draws) {
    fill_exponential(draws, draws->result);
    transform(draws, draws->result, UNARY_LOG);
    update(draws, draws->result, BINARY_DIVIDE, draws->parameters[0]);
    transform(draws, draws->result, UNARY_EXP);
    rescale(draws, draws->parameters[1]);
}

void draw_logistic(const LawDraws *draws) {
    fill_uniform(draws, draws->result);
    KernelInput rest = combine(draws, draws->work, NUMBER(1), BINARY_SUBTRACT, array(draws->result));
    update(draws, draws->result, BINARY_DIVIDE, rest);
    transform(draws, draws->result, UNARY_LOG);
    relocate(draws, draws->parameters[0], draws->parameters[1]);
}

void draw_cauchy(const LawDraws *draws) {
    fill_uniform(draws, draws->result);
    update(draws, draws->result, BINARY_SUBTRACT, NUMBER(0.5));
    update(draws, draws->result, BINARY_MULTIPLY, NUMBER(M_PI));
    transform(draws, draws->result, UNARY_TAN);
    relocate(draws, draws->parameters[0], draws->parameters[1]);
}

void draw_laplace(const LawDraws *draws) {
    double *x = draws->result, *tail = draws->work;
    fill_uniform(draws, x);
    for (size_t i = 0; i < draws_size(draws); i++) tail[i] = 1 - fabs(2 * x[i] - 1);
    transform(draws, tail, UNARY_LOG);
    for (size_t i = 0; i < draws_size(draws); i++) x[i] = copysign(tail[i], x[i] - 0.5);
    relocate(draws, draws->parameters[0], draws->parameters[1]);
}

void draw_slash(const LawDraws *draws) {
    fill_normal(draws, draws->result);
    fill_uniform(draws, draws->work);
    update(draws, draws->result, BINARY_DIVIDE, array(draws->work));
    relocate(draws, draws->parameters[0], draws->parameters[1]);
}

/* ---- Counts ---- */

/* Inverts a uniform for each draw; those whose mean is too large for that are then drawn by rejection. */
static void fill_counts(const LawDraws *draws, double *x, ShortcutKernel inversion, KernelInput a,
                        KernelInput b) {
    const Lanes *lanes = draws->lanes;
    fill_uniform(draws, x);
    lanes->kernels->shortcut[inversion](x, (KernelInput[]){array(x), a, b}, (TailScale){0},
                                        draws_size(draws));
    double sums[LANES_MAX];
    lanes->kernels->sum(sums, x, draws->rows, lanes->width);
    FOR_EACH_LANE (lane, lanes->active) {
        size_t column = lane_column(lanes->width, lane);
        if (!isnan(sums[column])) continue;
        Stream stream = lanes_stream(lanes, lane);
        for (size_t i = column; i < draws_size(draws); i += lanes->width) {
            if (!isnan(x[i])) continue;
            double first = a.numbers[i * a.step], second = b.numbers[i * b.step];
            x[i] = inversion == SHORTCUT_RPOIS ? rejection_poisson(stream, first)
                                               : rejection_binomial(stream, first, second);
        }
    }
}

static void fill_poisson(const LawDraws *draws, double *x, KernelInput mean) {
    fill_counts(draws, x, SHORTCUT_RPOIS, mean, mean);
}

void draw_poisson(const LawDraws *draws) {
    fill_poisson(draws, draws->result, draws->parameters[0]);
}

void draw_binomial(const LawDraws *draws) {
    fill_counts(draws, draws->result, SHORTCUT_RBINOM, draws->parameters[0], draws->parameters[1]);
}

void draw_geometric(const LawDraws *draws) {
    KernelInput log_failure = combine(draws, draws->work, NUMBER(0), BINARY_SUBTRACT, draws->parameters[0]);
    draws->lanes->kernels->unary[UNARY_LOG1P](draws->work, draws->work,
                                              log_failure.step ? draws_size(draws) : 1);
    fill_exponential(draws, draws->result);
    transform(draws, draws->result, UNARY_NEGATE);
    update(draws, draws->result, BINARY_DIVIDE, log_failure);
    transform(draws, draws->result, UNARY_FLOOR);
}

/* A Poisson count whose mean is a gamma draw. The scale is not in `work`. */
static void mix_poisson(const LawDraws *draws, KernelInput shape, KernelInput scale) {
    fill_gamma(draws, draws->work, shape, false);
    update(draws, draws->work, BINARY_MULTIPLY, scale);
    fill_poisson(draws, draws->result, array(draws->work));
}

void draw_negative_binomial(const LawDraws *draws) {
    const KernelInput *p = draws->parameters;
    KernelInput failure = combine(draws, draws->result, NUMBER(1), BINARY_SUBTRACT, p[1]);
    mix_poisson(draws, p[0], combine(draws, draws->result, failure, BINARY_DIVIDE, p[1]));
}

void draw_negative_binomial_by_mean(const LawDraws *draws) {
    KernelInput size = combine(draws, draws->work, draws->parameters[0], BINARY_MIN, NUMBER(DF_MAX));
    mix_poisson(draws, size, combine(draws, draws->result, draws->parameters[1], BINARY_DIVIDE, size));
}

/* ---- The gamma family. Ratios are taken of logarithms, since draws of small shape underflow. ---- */

void draw_gamma(const LawDraws *draws) {
    fill_gamma(draws, draws->result, draws->parameters[0], false);
    rescale(draws, draws->parameters[1]);
}

void draw_inverse_gamma(const LawDraws *draws) {
    fill_gamma(draws, draws->result, draws->parameters[0], false);
    combine(draws, draws->result, draws->parameters[1], BINARY_DIVIDE, array(draws->result));
}

static KernelInput halve(const LawDraws *draws, double *target, KernelInput x) {
    return combine(draws, target, x, BINARY_MULTIPLY, NUMBER(0.5));
}

/* Noncentrality adds a Poisson count to the gamma's shape. This leaves the counts in `result`. */
static KernelInput extra_shape(const LawDraws *draws, KernelInput noncentrality) {
    fill_poisson(draws, draws->result, halve(draws, draws->work, noncentrality));
    return array(draws->result);
}

static void fill_chi_square(const LawDraws *draws, KernelInput extra) {
    KernelInput shape = halve(draws, draws->work, draws->parameters[0]);
    fill_gamma(draws, draws->result, combine(draws, draws->result, shape, BINARY_ADD, extra), false);
    rescale(draws, NUMBER(2));
}

void draw_chi_square(const LawDraws *draws) {
    fill_chi_square(draws, NUMBER(0));
}

void draw_noncentral_chi_square(const LawDraws *draws) {
    fill_chi_square(draws, extra_shape(draws, draws->parameters[1]));
}

/* X / (X + Y) = 1 / (1 + Y / X) */
static void fill_beta(const LawDraws *draws, KernelInput extra) {
    double *x = draws->result;
    fill_gamma(draws, x, combine(draws, x, draws->parameters[0], BINARY_ADD, extra), true);
    fill_gamma(draws, draws->work, draws->parameters[1], true);
    combine(draws, x, array(draws->work), BINARY_SUBTRACT, array(x));
    transform(draws, x, UNARY_EXP);
    update(draws, x, BINARY_ADD, NUMBER(1));
    combine(draws, x, NUMBER(1), BINARY_DIVIDE, array(x));
}

void draw_beta(const LawDraws *draws) {
    fill_beta(draws, NUMBER(0));
}

void draw_noncentral_beta(const LawDraws *draws) {
    fill_beta(draws, extra_shape(draws, draws->parameters[2]));
}

/* The gamma shape of a chi-square. */
static KernelInput df_shape(const LawDraws *draws, double *target, KernelInput df) {
    return halve(draws, target, combine(draws, target, df, BINARY_MIN, NUMBER(DF_MAX)));
}

void draw_t_factor(const LawDraws *draws) {
    KernelInput shape = df_shape(draws, draws->work, draws->parameters[0]);
    fill_gamma(draws, draws->result, shape, true);
    rescale(draws, NUMBER(-0.5));
    transform(draws, draws->result, UNARY_EXP);
    rescale(draws, combine(draws, draws->work, shape, BINARY_POWER, NUMBER(0.5)));
}

static void fill_t(const LawDraws *draws, KernelInput noncentrality) {
    draw_t_factor(draws);
    fill_normal(draws, draws->work);
    rescale(draws, combine(draws, draws->work, array(draws->work), BINARY_ADD, noncentrality));
}

void draw_t(const LawDraws *draws) {
    fill_t(draws, NUMBER(0));
}

void draw_noncentral_t(const LawDraws *draws) {
    fill_t(draws, draws->parameters[1]);
}

static void fill_f(const LawDraws *draws, KernelInput extra) {
    const KernelInput *df = draws->parameters;
    double *x = draws->result, *work = draws->work;
    fill_gamma(draws, x, combine(draws, x, df_shape(draws, work, df[0]), BINARY_ADD, extra), true);
    fill_gamma(draws, work, df_shape(draws, work, df[1]), true);
    update(draws, x, BINARY_SUBTRACT, array(work));
    transform(draws, x, UNARY_EXP);
    update(draws, x, BINARY_MULTIPLY, df_shape(draws, work, df[1]));
    update(draws, x, BINARY_DIVIDE, df_shape(draws, work, df[0]));
}

void draw_f(const LawDraws *draws) {
    fill_f(draws, NUMBER(0));
}

void draw_noncentral_f(const LawDraws *draws) {
    fill_f(draws, extra_shape(draws, draws->parameters[2]));
}
