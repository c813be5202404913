/* Predictions and leverages. */
#include "harness/library/models/fit.h"
#include "harness/library/models/frame.h"
#include "harness/library/values/missing.h"

static const Value *list_field(const Value *list, const char *name, size_t length) {
    const Value *field = list && list->type == TYPE_LIST ? value_field(list, name) : NULL;
    return field && field->type == TYPE_LIST && (length == SIZE_MAX || field->length == length) ? field
                                                                                                : NULL;
}

/* The fit's variables, evaluated in new data. */
static Value *new_frame(Call *call) {
    const Value *object = call->args[0];
    if (value_is_split(object) || value_is_split(call->args[1])) return call_by_lane(call);
    if (!value_inherits(object, "lm"))
        return call_fail(call, "needs a fit from lm or glm, not %s", value_describe(object));
    const Value *old = list_field(object, "terms", SIZE_MAX),
                *recipe = list_field(object, "recipe", SIZE_MAX);
    if (old ? value_holds_split(old) : value_holds_split(object)) return call_by_lane(call);
    Value *formula = old ? value_field(old, "formula") : NULL,
          *columns = old ? value_field(old, "columns") : NULL;
    Terms terms;
    if (!formula || (columns && columns->type != TYPE_STRING))
        return call_fail(call, "the fit has lost its terms");
    if (!terms_read(call, formula, columns, &terms)) return NULL;
    if (!list_field(recipe, "predvars", value_field(terms.list, "variables")->length))
        return value_holds_split(object) ? call_by_lane(call)
                                         : call_fail(call, "the fit has lost its recipe");
    return frame_evaluate(call, &terms,
                          (FrameSources){call->args[1], .offset = value_field(recipe, "offset"),
                                         .predvars = value_field(recipe, "predvars")});
}

/* x (X'WX)^-1 x' for each row of x. */
static Value *unscaled_variances(Call *call, const Fit *fit, const double *x, size_t rows) {
    const size_t width = call->lanes.width;
    Value *variances = new_wide(call, TYPE_NUMBER, rows);
    double *row = call_scratch(call, fit->columns * width, sizeof *row);
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < fit->columns; j++)
            memcpy(row + j * width, x + (j * rows + i) * width, width * sizeof *row);
        matrix_solve_upper_transposed(fit->r, fit->rows, fit->columns, row, width);
        vector_dot(variances->numbers + i * width, row, row, fit->columns, width);
    }
    return variances;
}

typedef struct {
    size_t count;
    const double *x, *offset;
    Value *names;
} Rows;

static bool fitted_design(Call *call, const Fit *fit, Rows *rows) {
    *rows = (Rows){fit->rows, fit_numbers(call, fit->list, "x", fit->rows * fit->columns), NULL,
                   value_names(value_field(fit->list, "residuals"))};
    return rows->x && (!value_field(fit->list, "offset") ||
                       (rows->offset = fit_numbers(call, fit->list, "offset", fit->rows)));
}

static bool frame_design(Call *call, const Fit *fit, const Value *frame, Rows *rows) {
    const Value *levels =
        list_field(value_field(fit->list, "recipe"), "levels", value_field(frame, "variables")->length);
    if (!levels) return call_fail(call, "the fit has lost its recipe");
    Design design;
    if (!design_build(call, frame, DESIGN_PREDICT, levels, &design)) return false;
    if (value_columns(design.x) != fit->columns)
        return call_fail(call, "the new data give %zu columns for %zu coefficients", value_columns(design.x),
                         fit->columns);
    const Cases *cases = &design.cases;
    *rows =
        (Rows){cases->count, design.x->numbers, cases->offset ? cases->offset->numbers : NULL, cases->names};
    return true;
}

/* The linear predictor, the mean and its slope, and on request the variance of the first with the dispersion.
 */
static Value *predictions(Call *call) {
    const Value *frame = call->args[1];
    if (!arguments_are_shared(call, 2) || (frame && !frame_is_shared(call, frame))) return call_by_lane(call);
    Fit fit;
    Rows rows = {0};
    bool errors;
    if (!fit_read(call, &fit) || !arg_flag(call, 2, &errors) ||
        !(frame ? frame_design(call, &fit, frame, &rows) : fitted_design(call, &fit, &rows)))
        return NULL;
    const size_t width = call->lanes.width, n = rows.count * width;
    Value *eta = new_wide(call, TYPE_NUMBER, rows.count);
    value_set_attribute(eta, ATTRIBUTE_NAMES, rows.names);
    matrix_product(eta->numbers, (MatrixView){rows.x, rows.count, fit.columns, width},
                   (MatrixView){fit.coefficients->numbers, fit.columns, 1, width}, width);
    if (batch_has_missing(call, eta)) return call_by_lane(call);
    for (size_t k = 0; rows.offset && k < n; k++) eta->numbers[k] += rows.offset[k];
    Value *mu = fit.is_glm ? new_copy(call, eta) : eta, *slope = fit.is_glm ? new_copy(call, eta) : NULL;
    if (slope)
        glm_mean(call->lanes.kernels, fit.family.model.link, mu->numbers, slope->numbers, eta->numbers, n);
    if (!errors) return NEW_LIST(call, {"link", eta}, {"response", mu});
    double dispersion[LANES_MAX];
    fit_dispersion(call, &fit, dispersion);
    Value *unscaled = unscaled_variances(call, &fit, rows.x, rows.count);
    value_set_attribute(unscaled, ATTRIBUTE_NAMES, rows.names);
    return NEW_LIST(call, {"link", eta}, {"response", mu}, {"slope", slope}, {"unscaled", unscaled},
                    {"dispersion", new_numbers(call, dispersion, 1)});
}

static const Builtin builtins[] = {
    {"predict",
     "object, newdata = NULL, type = c('link', 'response'), se.fit = FALSE, interval = c('none', "
     "'confidence', 'prediction'), level = 0.95, weights = NULL",
     .body = "type <- match.arg(type)\n"
             "interval <- match.arg(interval)\n"
             "frame <- if (!is.null(newdata)) .predict.frame(object, newdata)\n"
             "p <- .predict(object, frame, se.fit || interval != 'none')\n"
             "fit <- p[[type]]\n"
             "if (!se.fit && interval == 'none') return(fit)\n"
             "se <- sqrt(p$unscaled * p$dispersion)\n"
             "if (inherits(object, 'glm')) {\n"
             "  if (interval != 'none') stop(\"predict: a glm has no 'interval'; use se.fit = TRUE\")\n"
             "  if (type == 'response') se <- se * abs(p$slope)\n"
             "  return(list(fit = fit, se.fit = se, residual.scale = sqrt(p$dispersion)))\n"
             "}\n"
             "if (interval != 'none') {\n"
             "  if (is.null(weights)) weights <- if (is.null(newdata) && !is.null(object$weights)) "
             "object$weights else 1\n"
             "  spread <- if (interval == 'confidence') se else sqrt(se^2 + p$dispersion / weights)\n"
             "  half <- qt((1 + level) / 2, object$df.residual) * spread\n"
             "  fit <- cbind(fit = fit, lwr = fit - half, upr = fit + half)\n"
             "}\n"
             "if (!se.fit) return(fit)\n"
             "if (is.null(newdata) || length(se) == 1) se <- unname(se)\n"
             "list(fit = fit, se.fit = se, df = object$df.residual, residual.scale = sqrt(p$dispersion))",
     .help = "A fit's predictions, for its own rows or those of `newdata`. For glm, `type` chooses the "
             "scale. `se.fit` gives a "
             "list with the standard errors. For lm, `interval` gives a matrix with the columns fit, lwr and "
             "upr.",
     .example =
         "x <- 1:20; y <- x + rnorm(20); predict(lm(y ~ x), data.frame(x = 25), interval = 'prediction')"},
    {".predict.frame", "object, newdata", new_frame, .varies = true, .wide = WIDE_RESULT,
     .opaque = ARG(0) | ARG(1)},
    {".predict", "object, frame = NULL, errors = FALSE", predictions, .wide = WIDE_RESULT,
     .opaque = ARG(0) | ARG(1)},
    {"hatvalues", "model",
     .body = "h <- .predict(model, NULL, TRUE)$unscaled\n"
             "w <- model$weights\n"
             "if (!is.null(w)) h <- if (all(w > 0)) h * w else (h * w)[w > 0]\n"
             "# A row that fixes its own fit has exactly 1, or 1 - h would be a rounding error.\n"
             "pmin(h + (h > 1 - 1e-11), 1)",
     .help = "The leverage of each observation: the diagonal of the hat matrix.",
     .example = "x <- c(1:9, 30); y <- rnorm(10); hatvalues(lm(y ~ x))"},
};

TOPIC(predictions, "Predictions", builtins);
