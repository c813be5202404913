/* What is read off a fit: its parts, its likelihood and its diagnostics. */
#include "harness/library/models/fit.h"
#include "harness/library/models/frame.h"

#include <math.h>

/* Pearson's residuals, or the signed roots of the deviance. */
static Value *glm_residuals(Call *call) {
    if (!arguments_are_shared(call, 1)) return call_by_lane(call);
    Fit fit;
    bool pearson;
    if (!fit_read(call, &fit) || !arg_flag(call, 1, &pearson)) return NULL;
    const double *y = fit_numbers(call, fit.list, "y", fit.rows);
    const double *mu = y ? fit_numbers(call, fit.list, "fitted.values", fit.rows) : NULL;
    const double *weights = mu ? fit_numbers(call, fit.list, "prior.weights", fit.rows) : NULL;
    if (!weights) return NULL;
    const size_t n = fit.rows * call->lanes.width;
    Value *result = new_labelled(call, y, fit.rows, value_names(value_field(fit.list, "y")));
    double *r = result->numbers;
    if (pearson) {
        glm_variance(fit.family.model, r, mu, n);
        for (size_t k = 0; k < n; k++) r[k] = (y[k] - mu[k]) * sqrt(weights[k] / r[k]);
    } else {
        glm_unit_deviance(call->lanes.kernels, fit.family.model, r, y, mu, n);
        for (size_t k = 0; k < n; k++) r[k] = copysign(sqrt(fmax(weights[k] * r[k], 0)), y[k] - mu[k]);
    }
    return result;
}

#define LINEAR "x <- 1:20; y <- x + rnorm(20); fit <- lm(y ~ x); "

static const Builtin builtins[] = {
    {".fit", "object, caller",
     .body = "if (inherits(object, 'lm')) object else stop(caller, ': needs a fit from lm or glm')"},
    {"coef", "object", .body = "object$coefficients",
     .help = "The coefficients of a fit, or the table of its summary.", .example = LINEAR "coef(fit)"},
    {"coefficients", "object", .body = "object$coefficients", .help = "The same as coef.",
     .example = LINEAR "coefficients(fit)"},
    {"fitted", "object", .body = "object$fitted.values", .help = "The fitted means.",
     .example = LINEAR "fitted(fit)"},
    {"fitted.values", "object", .body = "object$fitted.values", .help = "The same as fitted.",
     .example = LINEAR "fitted.values(fit)"},
    {"residuals", "object, type = NULL",
     .body = "if (!inherits(object, 'glm')) {\n"
             "  if (is.null(type)) return(object$residuals)\n"
             "  type <- match.arg(type, c('working', 'response', 'deviance', 'pearson'))\n"
             "  plain <- is.null(object$weights) || type == 'working' || type == 'response'\n"
             "  return(if (plain) object$residuals else object$residuals * sqrt(object$weights))\n"
             "}\n"
             "type <- if (is.null(type)) 'deviance' else match.arg(type, c('deviance', 'pearson', 'working', "
             "'response'))\n"
             "switch(type, working = object$residuals, response = object$y - object$fitted.values, "
             ".residuals(object, type == 'pearson'))",
     .help = "The residuals of a fit, of `type` 'deviance' (the default for glm), 'pearson', 'working' or "
             "'response'.",
     .example = LINEAR "residuals(fit)"},
    {"resid", "object, type = NULL", .body = "residuals(object, type)", .help = "The same as residuals.",
     .example = LINEAR "resid(fit)"},
    {"weights", "object", .body = "if (inherits(object, 'glm')) object$prior.weights else object$weights",
     .help = "The weights that a fit was given.", .example = LINEAR "weights(lm(y ~ x, weights = x))"},
    {"df.residual", "object", .body = "object$df.residual", .help = "The residual degrees of freedom.",
     .example = LINEAR "df.residual(fit)"},
    {"nobs", "object", .body = ".fit(object, 'nobs')$df.residual + object$rank",
     .help = "The number of observations that a fit used.", .example = LINEAR "nobs(fit)"},
    {"deviance", "object",
     .body = "if (inherits(object, 'lm') && !inherits(object, 'glm')) sum(residuals(object, 'deviance')^2) "
             "else object$deviance",
     .help = "The deviance: for lm, the weighted sum of squared residuals.",
     .example = LINEAR "deviance(fit)"},
    {"sigma", "object", .body = "sqrt(deviance(.fit(object, 'sigma')) / object$df.residual)",
     .help = "The residual standard deviation.", .example = LINEAR "sigma(fit)"},
    {".parameters", "object",
     .body = "object$rank + (!inherits(object, 'glm') || object$family$family == 'gaussian' || "
             "object$family$family == 'Gamma')"},
    {"logLik", "object",
     .body = "if (inherits(.fit(object, 'logLik'), 'glm')) return(.parameters(object) - object$aic / 2)\n"
             "n <- nobs(object)\n"
             "w <- if (is.null(object$weights)) 1 else object$weights\n"
             "(sum(log(w + (w == 0))) - n * (log(2 * pi * deviance(object) / n) + 1)) / 2",
     .help = "The maximised log likelihood, as a plain number.", .example = LINEAR "logLik(fit)"},
    {"AIC", "object, ..., k = 2",
     .body = "if (length(list(...)) == 0) return(k * .parameters(.fit(object, 'AIC')) - 2 * logLik(object))\n"
             "fits <- list(object, ...)\n"
             "data.frame(df = sapply(fits, .parameters), AIC = sapply(fits, AIC, k = k))",
     .help = "Akaike's information criterion. Several fits give a data frame.", .example = LINEAR "AIC(fit)"},
    {"BIC", "object, ...",
     .body = "if (length(list(...)) == 0) return(AIC(.fit(object, 'BIC'), k = log(if (inherits(object, "
             "'glm')) length(object$y) else nobs(object))))\n"
             "fits <- list(object, ...)\n"
             "data.frame(df = sapply(fits, .parameters), BIC = sapply(fits, BIC))",
     .help = "Schwarz's Bayesian information criterion. Several fits give a data frame.",
     .example = LINEAR "BIC(fit)"},

    {".weighted.residuals", "model, type",
     .body = "r <- residuals(model, type)\n"
             "w <- model$weights\n"
             "if (is.null(w) || all(w > 0)) r else r[w > 0]"},
    {"rstandard", "model, type = c('deviance', 'pearson')",
     .body = "h <- hatvalues(model)\n"
             "variance <- .predict(model, NULL, TRUE)$dispersion * ifelse(h == 1, NaN, 1 - h)\n"
             ".weighted.residuals(model, match.arg(type)) / sqrt(variance)",
     .help = "The residuals, each over its estimated standard deviation.",
     .example = LINEAR "rstandard(fit)"},
    {"rstudent", "model",
     .body = "if (inherits(model, 'glm')) stop('rstudent: needs a fit from lm')\n"
             "r <- rstandard(model)\n"
             "r * sqrt((model$df.residual - 1) / (model$df.residual - r^2))",
     .help = "The residuals of a linear model, each standardised by the fit that leaves it out.",
     .example = LINEAR "rstudent(fit)"},
    {"cooks.distance", "model",
     .body = "h <- hatvalues(model)\n"
             "rstandard(model, 'pearson')^2 * h / ((1 - h) * model$rank)",
     .help = "Cook's distance for each observation.", .example = LINEAR "cooks.distance(fit)"},

    {".residuals", "object, pearson", glm_residuals, .wide = WIDE_RESULT, .opaque = ARG(0)},
};

TOPIC(fit_parts, "Parts and measures of fits", builtins);
