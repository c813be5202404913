/* Generalised linear models. */
#include "harness/library/models/fit.h"
#include "harness/library/models/frame.h"

#include <Rmath.h>
#include <float.h>
#include <glib.h>

/* A binomial response becomes a proportion, and its trials join the weights. */
typedef struct {
    Value *y, *weights;
    Value *trials; /* NULL unless the response was successes and failures */
} Response;

static bool response_read(Call *call, const ModelFamily *family, Value *given, const Cases *cases,
                          Response *response) {
    const bool binomial = family->model.distribution == GLM_BINOMIAL;
    if (!value_is_numeric(given) || (value_columns(given) != 1 && !(binomial && value_columns(given) == 2)) ||
        (value_is_factor(given) && !binomial))
        return call_fail(call, binomial
                                   ? "the response must be numbers, a factor, or cbind(successes, failures)"
                                   : "the response must be one numeric vector");
    const size_t rows = cases->count, n = rows * call->lanes.width;
    const double *numbers = call_widen(call, given)->numbers;
    *response = (Response){new_labelled(call, numbers, rows, cases->names),
                           cases->weights ? new_labelled(call, cases->weights->numbers, rows, cases->names)
                                          : new_filled(call, rows, 1, cases->names)};
    double *y = response->y->numbers;
    for (size_t k = 0; value_is_factor(given) && k < n; k++) y[k] = isnan(y[k]) ? y[k] : y[k] != 1;
    if (value_columns(given) == 1) return true;
    response->trials = new_wide(call, TYPE_NUMBER, rows);
    for (size_t k = 0; k < n; k++) {
        const double trials = response->trials->numbers[k] = numbers[k] + numbers[n + k];
        y[k] = trials == 0 ? numbers[k] : numbers[k] / trials;
        response->weights->numbers[k] *= trials;
    }
    return true;
}

static bool control_read(Call *call, const Value *control, GlmModel *model) {
    model->tolerance = 1e-8;
    model->limit = 25;
    if (control && control->type != TYPE_LIST && control->type != TYPE_NULL)
        return call_fail(call, "'control' must be a list");
    for (size_t i = 0; control && i < control->length; i++) {
        const Value *item = control->items[i];
        const char *name = value_name(control, i);
        const double number = value_is_numeric(item) && item->length == 1 ? item->numbers[0] : NAN;
        if (strcmp(name, "epsilon") == 0 && number > 0)
            model->tolerance = number;
        else if (strcmp(name, "maxit") == 0 && number >= 1)
            model->limit = (size_t)fmin(number, 10000);
        else if (strcmp(name, "trace") != 0)
            return call_fail(call, "'control' may hold a positive epsilon and maxit only");
    }
    return true;
}

static GlmFit new_glm_fit(Call *call, const GlmModel *model) {
    return glm_fit_in(new_wide(call, TYPE_NUMBER, glm_fit_size(model))->numbers, model, call->lanes.width);
}

static void fail_unfitted(Call *call, const Design *design, const GlmModel *model, const GlmFit *fit) {
    Lanes *lanes = &call->lanes;
    FOR_EACH_LANE (lane, lanes->active) {
        const size_t c = lane_column(lanes->width, lane);
        switch (fit->end[c]) {
        case GLM_CONVERGED: break;
        case GLM_SINGULAR: fit_fail_singular(call, lane, design, fit->independent[c]); break;
        case GLM_SEPARATED:
            lanes_fail(lanes, lane_bit(lane),
                       "separation: the predictors give some %s exactly, so a coefficient is infinite",
                       model->family.distribution == GLM_BINOMIAL ? "outcomes" : "zero counts");
            break;
        case GLM_NOT_CONVERGED:
            lanes_fail(lanes, lane_bit(lane), "the fit did not converge in %.0f iterations",
                       fit->iterations[c]);
            break;
        case GLM_INVALID:
            lanes_fail(lanes, lane_bit(lane),
                       "no valid coefficients were found: the link leaves the family's range; try 'start'");
            break;
        }
    }
}

/* The deviance of the intercept alone, or without one of the offset alone. */
static Value *null_deviance(Call *call, const GlmModel *full, bool intercept, const double *eta) {
    const size_t width = call->lanes.width, n = full->rows * width;
    GlmModel model = *full;
    model.columns = intercept;
    model.x = new_filled(call, full->rows, 1, NULL)->numbers;
    GlmFit fit = new_glm_fit(call, &model);
    if (intercept && !full->offset) {
        double total[LANES_MAX];
        vector_dot(fit.mu, full->weights, full->y, full->rows, width);
        vector_dot(total, full->weights, model.x, full->rows, width);
        for (size_t k = 0; k < n; k++) fit.mu[k] = k < width ? fit.mu[k] / total[k] : fit.mu[k - width];
        glm_unit_deviance(call->lanes.kernels, full->family, fit.eta, full->y, fit.mu, n);
        vector_dot(fit.deviance, fit.eta, full->weights, full->rows, width);
    } else {
        glm_fit(&call->lanes, &model, eta, NULL, &fit);
        for (size_t c = 0; c < width; c++)
            if (fit.end[c] != GLM_CONVERGED) fit.deviance[c] = NAN;
    }
    return new_numbers(call, fit.deviance, 1);
}

/* Minus twice the log likelihood of one lane, with 2 more where the dispersion is a parameter. */
static double lane_aic(const GlmModel *model, const GlmFit *fit, const Value *trials, size_t c) {
    const size_t width = fit->qr.width, end = model->rows * width;
    const double *w = model->weights, *y = model->y, *mu = fit->mu, deviance = fit->deviance[c];
    double sum = 0, total = 0, used = 0;
    bool bernoulli = model->family.distribution == GLM_BINOMIAL, grouped = false;
    for (size_t k = c; k < end; k += width) {
        total += w[k];
        used += w[k] > 0;
        bernoulli &= w[k] == 1 && (y[k] == 0 || y[k] == 1);
        grouped |= trials && trials->numbers[k] > 1;
    }
    if (bernoulli) return deviance;
    for (size_t k = c; k < end; k += width) {
        if (w[k] == 0) continue;
        const double m = grouped ? trials->numbers[k] : w[k];
        switch (model->family.distribution) {
        case GLM_GAUSSIAN: sum += w[k] == 1 ? 0 : log(w[k]) / 2; break;
        case GLM_BINOMIAL: sum += w[k] / m * dbinom(nearbyint(m * y[k]), nearbyint(m), mu[k], true); break;
        case GLM_POISSON: sum += y[k] == floor(y[k]) ? w[k] * dpois(y[k], mu[k], true) : -INFINITY; break;
        case GLM_GAMMA: sum += w[k] * dgamma(y[k], total / deviance, mu[k] * deviance / total, true); break;
        }
    }
    if (model->family.distribution == GLM_GAUSSIAN)
        return used * (log(M_2PI * deviance / used) + 1) - 2 * sum + 2;
    return -2 * sum + (model->family.distribution == GLM_GAMMA ? 2 : 0);
}

static void warn_as_r(Call *call, const ModelFamily *family, const GlmModel *model, const GlmFit *fit) {
    if (!call_warnings_matter(call)) return;
    LaneMask fractional = 0, extreme = 0, fitted = 0;
    FOR_EACH_LANE (lane, call->lanes.active) {
        const GlmEnd end = fit->end[lane_column(call->lanes.width, lane)];
        if (end == GLM_NOT_CONVERGED) call_warn(call, lane_bit(lane), "glm.fit: algorithm did not converge");
        if (end == GLM_CONVERGED || end == GLM_SEPARATED) fitted |= lane_bit(lane);
    }
    if (family->model.distribution != GLM_BINOMIAL) return;
    FOR_EACH_LANE (lane, fitted)
        for (size_t k = lane_column(fit->qr.width, lane); k < model->rows * fit->qr.width;
             k += fit->qr.width) {
            const double successes = model->weights[k] * model->y[k];
            if (fabs(successes - nearbyint(successes)) > 1e-3) fractional |= lane_bit(lane);
            if (fmin(fit->mu[k], 1 - fit->mu[k]) < 10 * DBL_EPSILON) extreme |= lane_bit(lane);
        }
    if (family->quasi) return;
    if (fractional) call_warn(call, fractional, "non-integer #successes in a binomial glm!");
    if (extreme & call->lanes.active)
        call_warn(call, extreme, "glm.fit: fitted probabilities numerically 0 or 1 occurred");
}

typedef struct {
    ModelFamily family;
    Design design;
    Response response;
    GlmModel model;
    bool intercept;
    const Value *frame; /* may be NULL */
} Task;

static Value *working_residuals(Call *call, const Task *task, const GlmFit *fit) {
    const size_t n = task->model.rows * call->lanes.width;
    Value *residuals = new_copy(call, task->response.y);
    double *slope = call_scratch(call, 2 * n, sizeof *slope);
    glm_mean(call->lanes.kernels, task->model.family.link, slope + n, slope, fit->eta, n);
    for (size_t k = 0; k < n; k++) residuals->numbers[k] = (residuals->numbers[k] - fit->mu[k]) / slope[k];
    return residuals;
}

static Value *describe_fit(Call *call, const Task *task, const GlmFit *fit, Value *df) {
    const GlmModel *model = &task->model;
    const size_t rows = model->rows, columns = model->columns;
    Value *names = task->design.cases.names, *aic = new_filled(call, 1, number_na(), NULL),
          *df_null = new_copy(call, df);
    FOR_EACH_LANE (lane, task->family.quasi ? 0 : call->lanes.active) {
        const size_t c = lane_column(aic->width, lane);
        aic->numbers[c] = lane_aic(model, fit, task->response.trials, c) + 2 * (double)columns;
    }
    for (size_t c = 0; c < df_null->width; c++) df_null->numbers[c] += (double)columns - task->intercept;
    Value *matrix = new_numbers(call, fit->qr.matrix, rows * columns);
    set_dim(call, matrix, rows, columns);
    set_dimnames(call, matrix, names, task->design.names);
    const Field fields[] = {
        {"coefficients", new_labelled(call, fit->coefficients, columns, task->design.names)},
        {"residuals", working_residuals(call, task, fit)},
        {"fitted.values", new_labelled(call, fit->mu, rows, names)},
        {"effects", value_null()},
        {"R", value_null()},
        {"rank", new_number(call, (double)model->columns)},
        {"qr", fit_qr_list(call, matrix, new_numbers(call, fit->qr.leading, columns))},
        {"family", task->family.list},
        {"linear.predictors", new_labelled(call, fit->eta, rows, names)},
        {"deviance", new_numbers(call, fit->deviance, 1)},
        {"aic", aic},
        {"null.deviance", null_deviance(call, model, task->intercept, fit->eta)},
        {"iter", new_numbers(call, fit->iterations, 1)},
        {"weights", new_labelled(call, fit->working_weights, rows, names)},
        {"prior.weights", task->response.weights},
        {"df.residual", df},
        {"df.null", df_null},
        {"y", task->response.y},
        {"converged", new_logical(call, true)},
        {"assign", task->design.assign},
        {"control", NEW_LIST(call, {"epsilon", new_number(call, model->tolerance)},
                             {"maxit", new_number(call, (double)model->limit)})}};
    return fit_list(call, fields, G_N_ELEMENTS(fields), &task->design, task->frame);
}

/* The linear predictor at the given coefficients. */
static const double *starting_predictor(Call *call, const GlmModel *model, const Value *start) {
    if (!value_is_numeric(start) || start->length != model->columns)
        return (void *)call_fail(call, "'start' must have %zu numbers, one for each coefficient",
                                 model->columns);
    const size_t width = call->lanes.width;
    double *eta = new_wide(call, TYPE_NUMBER, model->rows)->numbers;
    matrix_product(eta, (MatrixView){model->x, model->rows, model->columns, width},
                   (MatrixView){start->numbers, model->columns, 1, start->width}, width);
    for (size_t k = 0; model->offset && k < model->rows * width; k++) eta[k] += model->offset[k];
    return eta;
}

static Value *fit_generalised(Call *call, Task *task, Value *response, Value *start, const Value *control) {
    const Cases *cases = &task->design.cases;
    if (!response_read(call, &task->family, response, cases, &task->response)) return NULL;
    GlmModel *model = &task->model;
    *model = (GlmModel){task->family.model,
                        cases->count,
                        value_columns(task->design.x),
                        task->design.x->numbers,
                        task->response.y->numbers,
                        task->response.weights->numbers,
                        cases->offset ? cases->offset->numbers : NULL};
    Value *df = fit_check(call, &task->design, model->y,
                          cases->weights || task->response.trials ? task->response.weights : NULL);
    if (!df || !control_read(call, control, model) || !call_room(call, 2 * (double)glm_fit_size(model)))
        return NULL;
    FOR_EACH_LANE (lane, call->lanes.active) {
        const Status status = glm_check_response(
            model->family, model->y + lane_column(call->lanes.width, lane), model->rows, call->lanes.width);
        if (status) lanes_fail(&call->lanes, lane_bit(lane), "%s", status);
    }
    const double *eta = start && call->lanes.active ? starting_predictor(call, model, start) : NULL;
    if (!call->lanes.active || (start && !eta)) return NULL;

    GlmFit fit = new_glm_fit(call, model), spare = new_glm_fit(call, model);
    glm_fit(&call->lanes, model, eta, start ? call_widen(call, start)->numbers : NULL, &fit);
    glm_find_separation(&call->lanes, model, &fit, &spare);
    warn_as_r(call, &task->family, model, &fit);
    fail_unfitted(call, &task->design, model, &fit);
    return call->lanes.active ? describe_fit(call, task, &fit, df) : NULL;
}

/* The first level of a factor is failure. As in R, that is the first level that occurs. */
static Value *without_unused_levels(Call *call, Value *response) {
    if (!value_is_factor(response)) return response;
    Value *codes = new_copy(call, response);
    double first[LANES_MAX];
    call->lanes.kernels->min(first, codes->numbers, codes->length, codes->width);
    for (size_t k = 0; k < codes->length * codes->width; k++)
        codes->numbers[k] += 1 - first[k % codes->width];
    return codes;
}

static Value *glm_of_frame(Call *call) {
    Task task = {.frame = call->args[0]};
    if (!arguments_are_shared(call, 3) || !frame_is_shared(call, task.frame)) return call_by_lane(call);
    if (!family_read(call, call->args[1], &task.family) ||
        !design_build(call, task.frame, DESIGN_FIT, NULL, &task.design))
        return NULL;
    task.intercept = value_field(value_field(task.frame, "terms"), "intercept")->numbers[0] != 0;
    Value *response = fit_response(call, task.frame, &task.design);
    Value *fit = response ? fit_generalised(call, &task, without_unused_levels(call, response), call->args[2],
                                            call->args[3])
                          : NULL;
    if (fit) value_set_attribute(fit, ATTRIBUTE_CLASS, NEW_STRINGS(call, "glm", "lm"));
    return fit;
}

static Value *glm(Call *call) {
    if (value_is_split(call->args[2])) return call_by_lane(call);
    Value *control =
        call->args[8] ? call->args[8] : NEW_LIST(call, {"epsilon", call->args[9]}, {"maxit", call->args[10]});
    ModelFamily family;
    Value *frame = family_read(call, call->args[1], &family) ? fit_frame(call, 2, 4, 3, 5, 7) : NULL;
    return frame ? BUILTIN(call, ".glm", {frame}, {family.list},
                           {call->args[6] ? call->args[6] : value_null()}, {control})
                 : NULL;
}

static Value *glm_of_matrix(Call *call) {
    enum { X, Y, WEIGHTS, START, ETA_START, MU_START, OFFSET, FAMILY, CONTROL, INTERCEPT };
    if (call->args[ETA_START] || call->args[MU_START])
        return call_fail(call, "'etastart' and 'mustart' are not supported; use 'start'");
    Task task = {0};
    if (!design_of_matrix(call, call->args[WEIGHTS], call->args[OFFSET], &task.design) ||
        !family_read(call, call->args[FAMILY], &task.family) || !arg_flag(call, INTERCEPT, &task.intercept))
        return NULL;
    return fit_generalised(call, &task, call->args[Y], call->args[START], call->args[CONTROL]);
}

static const Builtin builtins[] = {
    {"glm",
     "formula, family = gaussian, data = NULL, weights = NULL, subset = NULL, na.action = na.omit, start = "
     "NULL, offset = NULL, control = list(), epsilon = NULL, maxit = NULL",
     glm, .varies = true, .wide = ARG(6), .opaque = ARG(2), .quoted = ARG(3) | ARG(4) | ARG(5) | ARG(7),
     .help = "Fits a generalised linear model. A binomial response is 0 or 1, a factor, a proportion with "
             "weights, or "
             "cbind(successes, failures). Separation, a singular design and no convergence each fail, where "
             "R warns or gives NA.",
     .example = "x <- rnorm(200); y <- rbinom(200, 1, plogis(x)); coef(glm(y ~ x, family = binomial))"},
    {".glm", "frame, family, start = NULL, control = NULL", glm_of_frame, .wide = ARG(2), .opaque = ARG(0)},
    {"glm.fit",
     "x, y, weights = NULL, start = NULL, etastart = NULL, mustart = NULL, offset = NULL, family = "
     "gaussian(), control = list(), intercept = "
     "TRUE",
     glm_of_matrix, .wide = ARG(0) | ARG(1) | ARG(2) | ARG(3) | ARG(6),
     .help = "As glm, on the columns of a matrix. `intercept` only chooses the null model. `etastart` and "
             "`mustart` are refused.",
     .example = "glm.fit(cbind(1, 1:20), rpois(20, 5), family = poisson())$coefficients"},
    {"glm.control", "epsilon = 1e-8, maxit = 25, trace = FALSE",
     .body = "list(epsilon = epsilon, maxit = maxit, trace = trace)",
     .help =
         "The `control` of glm: the relative change in deviance at which it stops, and its most iterations.",
     .example = "glm.control(maxit = 50)$maxit"},
};

TOPIC(generalised_models, "Generalised linear models", builtins);
