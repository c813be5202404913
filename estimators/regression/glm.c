#include "estimators/regression/glm.h"

#include "estimators/simd/kernels.h"

#include <math.h>
#include <string.h>

/* A lane that has finished keeps the inputs of its last iteration. The iterations that other lanes still need
 * then give it the same results again, so those never have to be masked. */
typedef struct {
    double *eta, *mu, *slope, *coefficients; /* where the iteration starts */
    double *new_slope, *response;
} Work;

size_t glm_fit_size(const GlmModel *model) {
    return model->rows * (model->columns + 8) + 3 * model->columns;
}

GlmFit glm_fit_in(double *memory, const GlmModel *model, size_t width) {
    const size_t n = model->rows * width, p = model->columns * width;
    double *matrix = memory + 3 * n + 2 * p;
    return (GlmFit){.eta = memory,
                    .mu = memory + n,
                    .working_weights = memory + 2 * n,
                    .coefficients = memory + 3 * n,
                    .qr = {matrix, matrix - p, model->rows, model->columns, width},
                    .work = matrix + n * model->columns};
}

static Work work_of(const GlmFit *fit) {
    const size_t n = fit->qr.rows * fit->qr.width;
    double *w = fit->work;
    return (Work){.eta = w,
                  .mu = w + n,
                  .slope = w + 2 * n,
                  .new_slope = w + 3 * n,
                  .response = w + 4 * n,
                  .coefficients = w + 5 * n};
}

/* Regresses the working response on the design. */
static void weighted_fit(const Lanes *lanes, const GlmModel *model, GlmFit *fit) {
    const Work work = work_of(fit);
    const size_t n = model->rows * lanes->width;
    double *root = work.new_slope, *weights = fit->working_weights;
    glm_variance(model->family, weights, work.mu, n);
    for (size_t k = 0; k < n; k++)
        weights[k] = model->weights[k] * work.slope[k] * work.slope[k] / weights[k];
    lanes->kernels->unary[UNARY_SQRT](root, weights, n);
    for (size_t k = 0; k < n; k++) {
        const double linear = model->offset ? work.eta[k] - model->offset[k] : work.eta[k];
        work.response[k] = root[k] * (linear + (model->y[k] - work.mu[k]) / work.slope[k]);
    }
    for (size_t j = 0; j < model->columns; j++)
        lanes->kernels->binary[BINARY_MULTIPLY](fit->qr.matrix + j * n, model->x + j * n, 1, root, 1, n);
    /* As in R: weights can make a sound design look far closer to singular than it is. */
    qr_decompose(&fit->qr, fmin(QR_TOLERANCE, model->tolerance / 1000), fit->independent);
    qr_coefficients(&fit->qr, work.response, fit->coefficients);
}

/* Sets the predictor, means and deviance from the coefficients. Gives the lanes where they are not allowed.
 */
static LaneMask evaluate_coefficients(const Lanes *lanes, const GlmModel *model, GlmFit *fit) {
    const size_t width = lanes->width, n = model->rows * width;
    const Work work = work_of(fit);
    matrix_product(fit->eta, (MatrixView){model->x, model->rows, model->columns, width},
                   (MatrixView){fit->coefficients, model->columns, 1, width}, width);
    if (model->offset) lanes->kernels->binary[BINARY_ADD](fit->eta, fit->eta, 1, model->offset, 1, n);
    glm_mean(lanes->kernels, model->family.link, fit->mu, work.new_slope, fit->eta, n);
    glm_unit_deviance(lanes->kernels, model->family, work.response, model->y, fit->mu, n);
    vector_dot(fit->deviance, work.response, model->weights, model->rows, width);
    LaneMask invalid = 0;
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t c = lane_column(width, lane);
        if (!isfinite(fit->deviance[c]) ||
            !glm_allows(model->family, fit->eta + c, fit->mu + c, model->rows, width))
            invalid |= lane_bit(lane);
    }
    return invalid;
}

/* The lanes whose deviance has risen above before[width], which may be NULL. */
static LaneMask worsened(const Lanes *lanes, const GlmModel *model, const GlmFit *fit, const double *before) {
    LaneMask worse = 0;
    FOR_EACH_LANE (lane, model->cautious && before ? lanes->active : 0) {
        const size_t c = lane_column(lanes->width, lane);
        if (fit->deviance[c] > before[c] + model->tolerance * (fabs(before[c]) + 0.1))
            worse |= lane_bit(lane);
    }
    return worse;
}

/* One iteration from the deviance `before`. Lanes in `retreating` halve a bad step. Gives the invalid lanes.
 */
static LaneMask iterate(const Lanes *lanes, const GlmModel *model, GlmFit *fit, const double *before,
                        LaneMask retreating) {
    const size_t width = lanes->width;
    const double *origin = work_of(fit).coefficients;
    weighted_fit(lanes, model, fit);
    for (size_t halving = 0;; halving++) {
        const LaneMask invalid = evaluate_coefficients(lanes, model, fit);
        const LaneMask bad = retreating & (invalid | worsened(lanes, model, fit, before));
        if (!bad || halving == model->limit) return invalid;
        FOR_EACH_LANE (lane, bad)
            for (size_t k = lane_column(width, lane); k < model->columns * width; k += width)
                fit->coefficients[k] = (fit->coefficients[k] + origin[k]) / 2;
    }
}

/* Makes the results of the lanes `going` the start of their next iteration. */
static void advance(const Lanes *lanes, const GlmModel *model, GlmFit *fit, LaneMask going) {
    if (!going) return;
    const Work work = work_of(fit);
    const size_t width = lanes->width;
    const LaneMask columns = width == 1 ? 1 : going;
    lanes->kernels->blend(work.eta, fit->eta, width, model->rows, width, columns);
    lanes->kernels->blend(work.mu, fit->mu, width, model->rows, width, columns);
    lanes->kernels->blend(work.slope, work.new_slope, width, model->rows, width, columns);
    lanes->kernels->blend(work.coefficients, fit->coefficients, width, model->columns, width, columns);
}

static void begin(const Lanes *lanes, const GlmModel *model, const double *start, GlmFit *fit) {
    const Work work = work_of(fit);
    const size_t n = model->rows * lanes->width;
    if (start)
        memcpy(work.eta, start, n * sizeof *start);
    else
        glm_start(lanes->kernels, model->family, work.eta, model->y, model->weights, n);
    memset(work.coefficients, 0, model->columns * lanes->width * sizeof *work.coefficients);
    glm_mean(lanes->kernels, model->family.link, work.mu, work.slope, work.eta, n);
    glm_unit_deviance(lanes->kernels, model->family, work.response, model->y, work.mu, n);
    vector_dot(fit->deviance, work.response, model->weights, model->rows, lanes->width);
}

void glm_fit(const Lanes *lanes, const GlmModel *model, const double *start, const double *coefficients,
             GlmFit *fit) {
    begin(lanes, model, start, fit);
    if (coefficients)
        memcpy(work_of(fit).coefficients, coefficients, model->columns * lanes->width * sizeof *coefficients);
    LaneMask running = lanes->active, retreating = coefficients ? running : 0;
    double before[LANES_MAX] = {0};
    for (size_t iteration = 1; running; iteration++) {
        FOR_EACH_LANE (lane, running)
            before[lane_column(lanes->width, lane)] = fit->deviance[lane_column(lanes->width, lane)];
        const LaneMask invalid = iterate(lanes, model, fit, before, retreating);
        FOR_EACH_LANE (lane, running) {
            const size_t c = lane_column(lanes->width, lane);
            const double change = fabs(fit->deviance[c] - before[c]) / (fabs(fit->deviance[c]) + 0.1);
            fit->iterations[c] = (double)iteration;
            if (fit->independent[c] < model->columns && isfinite(before[c]))
                fit->end[c] = iteration == 1 ? GLM_SINGULAR : GLM_NOT_CONVERGED;
            else if (invalid & lane_bit(lane))
                fit->end[c] = GLM_INVALID;
            else if (change < model->tolerance)
                fit->end[c] = GLM_CONVERGED;
            else if (iteration >= model->limit)
                fit->end[c] = GLM_NOT_CONVERGED;
            else
                continue;
            running &= ~lane_bit(lane);
        }
        retreating |= running;
        advance(lanes, model, fit, running);
    }
}

/* The lanes whose last iteration still moved a linear predictor noticeably. */
static LaneMask still_moving(const Lanes *lanes, LaneMask among, const GlmModel *model, const GlmFit *fit) {
    const double *before = work_of(fit).eta;
    LaneMask moving = 0;
    FOR_EACH_LANE (lane, among)
        for (size_t k = lane_column(lanes->width, lane); k < model->rows * lanes->width; k += lanes->width)
            if (model->weights[k] > 0 && !(fabs(fit->eta[k] - before[k]) < 0.01)) moving |= lane_bit(lane);
    return moving;
}

/* Near a maximum the steps die out at once. Without one, each step pushes the separated observations on by
 * about 1 for ever, though the deviance stands still. Extreme fitted values alone would prove neither. */
void glm_find_separation(const Lanes *lanes, const GlmModel *model, GlmFit *fit, GlmFit *spare) {
    enum { FURTHER_STEPS = 40 };
    if (!glm_can_separate(model->family)) return;
    Lanes suspects = *lanes;
    FOR_EACH_LANE (lane, lanes->active) {
        const GlmEnd end = fit->end[lane_column(lanes->width, lane)];
        if (end == GLM_SINGULAR || end == GLM_INVALID) suspects.active &= ~lane_bit(lane);
    }
    suspects.active = still_moving(lanes, suspects.active, model, fit);
    const LaneMask examined = suspects.active;
    if (suspects.active) begin(lanes, model, fit->eta, spare);
    for (int step = 0; suspects.active && step < FURTHER_STEPS; step++) {
        iterate(&suspects, model, spare, NULL, 0);
        suspects.active = still_moving(lanes, suspects.active, model, spare);
        advance(lanes, model, spare, suspects.active);
    }
    FOR_EACH_LANE (lane, examined) {
        const size_t c = lane_column(lanes->width, lane);
        if (suspects.active & lane_bit(lane))
            fit->end[c] = GLM_SEPARATED;
        else if (fit->deviance[c] - spare->deviance[c] > 1 + 100 * model->tolerance * fit->deviance[c])
            fit->end[c] = GLM_NOT_CONVERGED; /* it had only stalled, far from the maximum */
    }
}
