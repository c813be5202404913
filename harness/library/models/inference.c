/* Standard errors, tests and intervals for the coefficients of a fit. */
#include "estimators/regression/profile.h"
#include "harness/language/format.h"
#include "harness/library/models/fit.h"
#include "harness/library/models/frame.h"

#include <Rmath.h>
#include <float.h>

/* A fit, with the covariance of its coefficients. */
typedef struct {
    Fit fit;
    double dispersion[LANES_MAX];
    Value *unscaled, *covariance;
    double *se;
} Errors;

static bool has_intercept(const Fit *fit) {
    return fit->columns && strcmp(value_name(fit->coefficients, 0), "(Intercept)") == 0;
}

/* A constant response leaves only rounding errors to estimate the variance from. */
static bool require_variation(Call *call, const Fit *fit) {
    if (fit->is_glm || !has_intercept(fit)) return true;
    const size_t width = call->lanes.width;
    const double *effects = fit_numbers(call, fit->list, "effects", fit->rows);
    if (!effects) return false;
    double squares[LANES_MAX];
    vector_dot(squares, effects + width, effects + width, fit->rows - 1, width);
    FOR_EACH_LANE (lane, call->lanes.active) {
        const size_t c = lane_column(width, lane);
        if (sqrt(squares[c]) <= (double)(fit->rows + 10) * DBL_EPSILON * fabs(effects[c]))
            lanes_fail(&call->lanes, lane_bit(lane),
                       "the response is constant, so its variance cannot be estimated");
    }
    return call->lanes.active;
}

static bool errors_read(Call *call, const Value *dispersion, Errors *e) {
    if (!fit_read(call, &e->fit) || !require_variation(call, &e->fit)) return false;
    const size_t width = call->lanes.width, p = e->fit.columns;
    if (dispersion) {
        if (!e->fit.is_glm || !value_is_numeric(dispersion) || dispersion->length != 1)
            return call_fail(call, "'dispersion' must be one number, for a fit from glm");
        e->fit.family.known_dispersion = true;
    }
    fit_dispersion(call, &e->fit, e->dispersion);
    for (size_t c = 0; dispersion && c < width; c++) e->dispersion[c] = value_number(dispersion, 0, c);
    e->unscaled = fit_unscaled(call, &e->fit);
    e->covariance = fit_scaled(call, e->unscaled, e->dispersion);
    e->se = call_scratch(call, p * width, sizeof *e->se);
    for (size_t j = 0; j < p; j++)
        call->lanes.kernels->unary[UNARY_SQRT](e->se + j * width,
                                               e->covariance->numbers + j * (p + 1) * width, width);
    return true;
}

static Value *vcov(Call *call) {
    Errors e;
    if (!arguments_are_shared(call, 2)) return call_by_lane(call);
    return errors_read(call, call->args[1], &e) ? e.covariance : NULL;
}

/* ---- summary ---- */

static Value *coefficient_table(Call *call, const Errors *e) {
    const size_t width = call->lanes.width, n = e->fit.columns * width;
    const bool normal = e->fit.family.known_dispersion;
    Value *table = new_matrix(call, e->fit.columns, 4);
    double *cells = table->numbers;
    for (size_t k = 0; k < n; k++) {
        cells[k] = e->fit.coefficients->numbers[k];
        cells[n + k] = e->se[k];
        cells[3 * n + k] = cells[2 * n + k] = cells[k] / e->se[k];
    }
    FOR_EACH_LANE (lane, call->lanes.active)
        for (size_t c = lane_column(width, lane), k = 3 * n + c; k < 4 * n; k += width)
            cells[k] = 2 * (normal ? pnorm(-fabs(cells[k]), 0, 1, true, false)
                                   : pt(-fabs(cells[k]), e->fit.df[c], true, false));
    set_dimnames(call, table, value_names(e->fit.coefficients),
                 NEW_STRINGS(call, "Estimate", "Std. Error", normal ? "z value" : "t value",
                             normal ? "Pr(>|z|)" : "Pr(>|t|)"));
    return table;
}

/* The rank, the residual degrees of freedom and the number of coefficients. */
static Value *degrees(Call *call, const Fit *fit) {
    const size_t width = call->lanes.width;
    Value *df = new_wide(call, TYPE_NUMBER, 3);
    for (size_t c = 0; c < width; c++) {
        df->numbers[c] = df->numbers[2 * width + c] = (double)fit->columns;
        df->numbers[width + c] = fit->df[c];
    }
    return df;
}

/* The weighted sum of squares of the fitted values less any offset, about their mean if there is an
 * intercept. */
static bool explained_squares(Call *call, const Fit *fit, bool intercept, double *squares) {
    const size_t width = call->lanes.width;
    const double *effects = fit_numbers(call, fit->list, "effects", fit->rows);
    if (effects)
        vector_dot(squares, effects + intercept * width, effects + intercept * width,
                   fit->columns - intercept, width);
    return effects;
}

static Value *weighted_residuals(Call *call, const Fit *fit) {
    Value *residuals = value_field(fit->list, "residuals");
    if (!fit->weights) return residuals;
    residuals = new_labelled(call, fit->residuals, fit->rows, value_names(residuals));
    for (size_t k = 0; k < fit->rows * residuals->width; k++) residuals->numbers[k] *= sqrt(fit->weights[k]);
    return residuals;
}

/* A singular design has failed by now. */
static Value *none_aliased(Call *call, const Fit *fit) {
    Value *aliased = new_vector(call, TYPE_LOGICAL, fit->columns);
    for (size_t j = 0; j < fit->columns; j++) aliased->numbers[j] = 0;
    value_set_attribute(aliased, ATTRIBUTE_NAMES, value_names(fit->coefficients));
    return aliased;
}

/* Code such as summary(fit)[[4]] reads by position, so fields stand where R has them, NULL if need be. */
static Value *linear_summary(Call *call, const Errors *e) {
    const Fit *fit = &e->fit;
    const size_t width = call->lanes.width;
    const bool intercept = has_intercept(fit);
    const double slopes = (double)fit->columns - intercept;
    double explained[LANES_MAX], left[LANES_MAX], sigma[LANES_MAX], share[LANES_MAX], adjusted[LANES_MAX],
        f[3 * LANES_MAX];
    if (!explained_squares(call, fit, intercept, explained)) return NULL;
    fit_residual_squares(call, fit, left);
    for (size_t c = 0; c < width; c++) {
        sigma[c] = sqrt(e->dispersion[c]);
        share[c] = slopes > 0 ? explained[c] / (explained[c] + left[c]) : 0;
        adjusted[c] = slopes > 0 ? 1 - (1 - share[c]) * ((fit->df[c] + slopes) / fit->df[c]) : 0;
        f[c] = explained[c] / slopes / e->dispersion[c];
        f[width + c] = slopes;
        f[2 * width + c] = fit->df[c];
    }
    Value *summary = NEW_LIST(
        call, {"call", value_null()}, {"terms", value_field(fit->list, "terms")},
        {"weights", value_field(fit->list, "weights")}, {"residuals", weighted_residuals(call, fit)},
        {"coefficients", coefficient_table(call, e)}, {"aliased", none_aliased(call, fit)},
        {"sigma", new_numbers(call, sigma, 1)}, {"df", degrees(call, fit)},
        {"r.squared", new_numbers(call, share, 1)}, {"adj.r.squared", new_numbers(call, adjusted, 1)},
        {"fstatistic",
         slopes > 0 ? new_labelled(call, f, 3, NEW_STRINGS(call, "value", "numdf", "dendf")) : NULL},
        {"cov.unscaled", e->unscaled});
    set_class(call, summary, "summary.lm");
    return summary;
}

static Value *generalised_summary(Call *call, const Errors *e) {
    Value *residuals = BUILTIN(call, "residuals", {e->fit.list});
    if (!residuals) return NULL;
#define KEPT(name) {name, value_field(e->fit.list, name)}
    Value *summary = NEW_LIST(
        call, {"call", value_null()}, KEPT("terms"), KEPT("family"), KEPT("deviance"), KEPT("aic"),
        {"contrasts", value_null()}, KEPT("df.residual"), KEPT("null.deviance"), KEPT("df.null"),
        KEPT("iter"), {"deviance.resid", residuals}, {"coefficients", coefficient_table(call, e)},
        {"aliased", none_aliased(call, &e->fit)}, {"dispersion", new_numbers(call, e->dispersion, 1)},
        {"df", degrees(call, &e->fit)}, {"cov.unscaled", e->unscaled}, {"cov.scaled", e->covariance});
#undef KEPT
    set_class(call, summary, "summary.glm");
    return summary;
}

static Value *summary_of_fit(Call *call) {
    Errors e;
    if (!arguments_are_shared(call, 2)) return call_by_lane(call);
    if (!errors_read(call, call->args[1], &e)) return NULL;
    return e.fit.is_glm ? generalised_summary(call, &e) : linear_summary(call, &e);
}

static Value *summary(Call *call) {
    Value *object = call->args[0];
    if (value_is_split(object)) return call_by_lane(call);
    if (value_inherits(object, "lm") && !value_inherits(object, "aov")) return summary_of_fit(call);
    if (call->args[1]) return call_fail(call, "'dispersion' is for a fit from glm");
    return BUILTIN(call, ".summary", {object});
}

/* ---- confint ---- */

/* The positions of the coefficients that `parm` selects, counted from 1. */
static Value *chosen_coefficients(Call *call, const Fit *fit) {
    Value *all = new_vector(call, TYPE_NUMBER, fit->columns);
    for (size_t j = 0; j < fit->columns; j++) all->numbers[j] = (double)j + 1;
    value_set_attribute(all, ATTRIBUTE_NAMES, value_names(fit->coefficients));
    Value *chosen = call->args[1] ? BUILTIN(call, "[", {all}, {call->args[1]}) : all;
    for (size_t i = 0; chosen && i < chosen->length; i++)
        if (isnan(chosen->numbers[i]))
            return call_fail(call, "'parm' names something that is not a coefficient");
    return chosen;
}

/* The upper quantile of t on each lane's degrees of freedom, or of the normal distribution. */
static void critical_values(const Call *call, const Fit *fit, double tail, bool normal, double *values) {
    const size_t width = call->lanes.width;
    double df = -1, value = qnorm(tail, 0, 1, false, false);
    for (size_t c = 0; c < width; c++) {
        if (!normal && fit->df[c] != df && (width == 1 || call->lanes.active & lane_bit(c)))
            value = qt(tail, df = fit->df[c], false, false);
        values[c] = value;
    }
}

static bool model_of_fit(Call *call, const Fit *fit, GlmModel *model, GlmProfile *profile) {
    const Value *list = fit->list;
    const double *tolerance = NULL, *limit = NULL;
    *model = (GlmModel){fit->family.model, fit->rows, fit->columns};
    const struct {
        const Value *list;
        const char *name;
        size_t length;
        const double **numbers;
    } parts[] = {{list, "x", fit->rows * fit->columns, &model->x},
                 {list, "y", fit->rows, &model->y},
                 {list, "prior.weights", fit->rows, &model->weights},
                 {list, "linear.predictors", fit->rows, &profile->eta},
                 {list, "deviance", 1, &profile->deviance},
                 {value_field(list, "control"), "epsilon", 1, &tolerance},
                 {value_field(list, "control"), "maxit", 1, &limit},
                 {list, "offset", fit->rows, &model->offset}};
    for (size_t i = 0; i < sizeof parts / sizeof *parts - !value_field(list, "offset"); i++)
        if (!(*parts[i].numbers = fit_numbers(call, parts[i].list, parts[i].name, parts[i].length)))
            return false;
    const size_t c = lane_column(call->lanes.width, lanes_first(call->lanes.active));
    model->tolerance = tolerance[c];
    model->limit = (size_t)fmin(fmax(limit[c], 1), 10000);
    return call_room(call, 2 * (double)glm_fit_size(model));
}

static bool profile_limits(Call *call, const Errors *e, const Value *chosen, double tail, double *limits) {
    const size_t width = call->lanes.width;
    double reach[LANES_MAX];
    GlmModel model;
    GlmProfile profile = {
        .dispersion = e->dispersion, .reach = reach, .cutoff = qnorm(tail, 0, 1, false, false)};
    if (!model_of_fit(call, &e->fit, &model, &profile)) return false;
    critical_values(call, &e->fit, tail / 4, e->fit.family.known_dispersion, reach);
    for (size_t i = 0; i < chosen->length; i++) {
        profile.column = (size_t)chosen->numbers[i] - 1;
        profile.estimate = e->fit.coefficients->numbers + profile.column * width;
        profile.se = e->se + profile.column * width;
        glm_profile_interval(&call->lanes, &model, &profile, limits + i * width,
                             limits + (chosen->length + i) * width);
        if (!call->lanes.active || !call_steps(call, 1)) return false;
    }
    for (size_t k = 0; k < 2 * chosen->length * width; k++)
        if (isnan(limits[k])) limits[k] = number_na();
    return true;
}

static void wald_limits(Call *call, const Errors *e, const Value *chosen, double tail, bool normal,
                        double *limits) {
    const size_t width = call->lanes.width;
    double critical[LANES_MAX];
    critical_values(call, &e->fit, tail, normal, critical);
    for (size_t i = 0; i < chosen->length; i++)
        for (size_t c = 0, k = ((size_t)chosen->numbers[i] - 1) * width; c < width; c++, k++) {
            limits[i * width + c] = e->fit.coefficients->numbers[k] - critical[c] * e->se[k];
            limits[(chosen->length + i) * width + c] =
                e->fit.coefficients->numbers[k] + critical[c] * e->se[k];
        }
}

/* "2.5 %" and "97.5 %": both with the decimals that give the smaller three significant digits. */
static Value *limit_labels(Call *call, double tail) {
    char text[NUMBER_TEXT_SIZE];
    double rounded = 0;
    parse_number(format_number(text, 100 * tail, 3), &rounded);
    const char *lower = call_text(call, "%s %%", text);
    return NEW_STRINGS(call, lower, call_text(call, "%s %%", format_number(text, 100 - rounded, 12)));
}

static Value *confint(Call *call) {
    Errors e;
    double level;
    if (!arguments_are_shared(call, 1)) return call_by_lane(call);
    if (!errors_read(call, NULL, &e) || !arg_number(call, 2, &level)) return NULL;
    if (!(level > 0 && level < 1)) return call_fail(call, "'level' must lie between 0 and 1");
    const Value *chosen = chosen_coefficients(call, &e.fit);
    if (!chosen) return NULL;
    const bool wald = call->builtin->detail, profiled = e.fit.is_glm && !wald;
    const double tail = (1 - level) / 2;
    Value *limits = new_matrix(call, chosen->length, 2), *labels = limit_labels(call, tail);
    if (!profiled) wald_limits(call, &e, chosen, tail, wald, limits->numbers);
    if (profiled && !profile_limits(call, &e, chosen, tail, limits->numbers)) return NULL;
    if (profiled && chosen->length == 1) return new_labelled(call, limits->numbers, 2, labels);
    set_dimnames(call, limits, value_names(chosen), labels);
    return limits;
}

static const Builtin builtins[] = {
    {"summary", "object, dispersion = NULL", summary, .wide = ARG(1), .opaque = ARG(0),
     .help = "For a fit from lm: coefficients (a row each of estimate, standard error, statistic and "
             "p-value), sigma, "
             "r.squared, adj.r.squared, fstatistic, df and cov.unscaled. For one from glm: coefficients, "
             "dispersion, deviance, aic "
             "and the covariances. For numbers: the extremes, the quartiles and the mean. For a factor: its "
             "counts.",
     .example = "x <- 1:20; y <- x + rnorm(20); summary(lm(y ~ x))$coefficients"},
    {".summary", "object",
     .body = "if (inherits(object, 'aov')) return(list(anova(object)))\n"
             "if (is.factor(object)) {\n"
             "  counts <- setNames(tabulate(as.integer(object), nlevels(object)), levels(object))\n"
             "} else {\n"
             "  if (!is.numeric(object) || is.matrix(object)) stop('summary: needs a fit, a numeric vector "
             "or a factor')\n"
             "  q <- quantile(object, names = FALSE, na.rm = TRUE)\n"
             "  counts <- c(Min. = q[1], `1st Qu.` = q[2], Median = q[3], Mean = mean(object, na.rm = TRUE), "
             "`3rd Qu.` = q[4], Max. = q[5])\n"
             "}\n"
             "if (anyNA(object)) c(counts, `NA's` = sum(is.na(object))) else counts"},
    {"summary.lm", "object, dispersion = NULL", summary_of_fit, .wide = ARG(1), .opaque = ARG(0),
     .help = "The summary of a fit from aov as that of a regression.",
     .example = "g <- factor(rep(1:3, 5)); y <- rnorm(15); summary.lm(aov(y ~ g))$r.squared"},
    {"vcov", "object, dispersion = NULL", vcov, .wide = ARG(1), .opaque = ARG(0),
     .help = "The estimated covariance matrix of a fit's coefficients.",
     .example = "x <- 1:20; y <- x + rnorm(20); sqrt(diag(vcov(lm(y ~ x))))"},
    {"confint", "object, parm = NULL, level = 0.95", confint, .wide = WIDE_RESULT, .opaque = ARG(0),
     .help = "Confidence intervals for a fit's coefficients: from t for lm, and from the profile likelihood "
             "for glm. "
             "A profile costs about fifteen fits a coefficient, so name those that you need in `parm`.",
     .example = "x <- 1:20; y <- x + rnorm(20); confint(lm(y ~ x), 'x', level = 0.9)"},
    {"confint.default", "object, parm = NULL, level = 0.95", confint, .detail = "wald", .wide = WIDE_RESULT,
     .opaque = ARG(0), .help = "Wald intervals for a fit's coefficients, from the normal distribution.",
     .example = "x <- 1:20; y <- rpois(20, 5); confint.default(glm(y ~ x, poisson))"},
};

TOPIC(model_inference, "Inference from fits", builtins);
