#include "estimators/survey/fay_herriot.h"

#include "estimators/regression/least_squares.h"

#include <gsl/gsl_roots.h>
#include <math.h>
#include <stdlib.h>

enum { ROOT_ITERATIONS = 200 };

/* One weighted least-squares fit. Residuals are divided by their standard deviation. */
typedef struct {
    const AreaModel *model;
    double *matrix, *residuals, *leverage, *precision, *coefficients, *row;
    Status status;
} Regression;

static void regress(Regression *fit) {
    const AreaModel *model = fit->model;
    const size_t m = model->areas;
    for (size_t i = 0; i < m; i++) {
        const double scale = sqrt(fit->precision[i]);
        fit->residuals[i] = scale * model->y[i];
        for (size_t k = 0; k < model->terms; k++) fit->matrix[k * m + i] = scale * model->x[k * m + i];
    }
    if (least_squares(fit->matrix, fit->residuals, m, model->terms, fit->coefficients))
        fit->status = "the design is singular: a covariate is constant, or depends on the others";
    for (size_t i = 0; i < m; i++) {
        for (size_t k = 0; k < model->terms; k++) fit->row[k] = model->x[k * m + i];
        matrix_solve_upper_transposed(fit->matrix, m, model->terms, fit->row, 1);
        vector_dot(fit->leverage + i, fit->row, fit->row, model->terms, 1);
        fit->leverage[i] *= fit->precision[i];
    }
}

static void regress_at(Regression *fit, double a) {
    for (size_t i = 0; i < fit->model->areas; i++) fit->precision[i] = 1 / (a + fit->model->psi[i]);
    regress(fit);
}

/* Twice the derivative of the restricted log likelihood. A failed fit gives 0, which ends any search. */
static double score(double a, void *context) {
    Regression *fit = context;
    regress_at(fit, a);
    double sum = 0;
    for (size_t i = 0; i < fit->model->areas; i++)
        sum += fit->precision[i] * (fit->residuals[i] * fit->residuals[i] - 1 + fit->leverage[i]);
    if (!fit->status && !isfinite(sum)) fit->status = "the restricted likelihood overflows";
    return fit->status ? 0 : sum;
}

/* Minus twice the restricted log likelihood, up to a constant. */
static double deviance(Regression *fit, double a) {
    const size_t m = fit->model->areas;
    regress_at(fit, a);
    double sum = 0;
    for (size_t i = 0; i < m; i++) sum += fit->residuals[i] * fit->residuals[i] - log(fit->precision[i]);
    for (size_t k = 0; k < fit->model->terms; k++) sum += 2 * log(fabs(fit->matrix[k * m + k]));
    return sum;
}

static double score_root(Regression *fit, double low, double high) {
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    if (!solver) {
        fit->status = "out of memory";
        return low;
    }
    gsl_function function = {score, fit};
    gsl_root_fsolver_set(solver, &function, low, high);
    for (int i = 0; i < ROOT_ITERATIONS; i++) {
        if (gsl_root_fsolver_iterate(solver)) break;
        if (gsl_root_fsolver_x_upper(solver) - gsl_root_fsolver_x_lower(solver) < 1e-11 * high) break;
    }
    const double root = gsl_root_fsolver_root(solver);
    gsl_root_fsolver_free(solver);
    return root;
}

/* Unequal sampling variances can give the likelihood several peaks, so each is bracketed by halving and the
 * highest is kept. The score is negative beyond the ordinary residual variance plus the largest psi. */
static double reml_variance(Regression *fit, double residual_variance) {
    double smallest = INFINITY, largest = 0;
    for (size_t i = 0; i < fit->model->areas; i++) {
        smallest = fmin(smallest, fit->model->psi[i]);
        largest = fmax(largest, fit->model->psi[i]);
    }
    double best = 0, best_deviance = deviance(fit, 0), high = residual_variance + largest;
    for (bool falling = true; high > 0 && !fit->status;) {
        const double low = high > smallest / 4 ? high / 2 : 0;
        const bool rising = score(low, fit) > 0;
        if (rising && falling) {
            const double peak = score_root(fit, low, high), peak_deviance = deviance(fit, peak);
            if (peak_deviance < best_deviance) {
                best = peak;
                best_deviance = peak_deviance;
            }
        }
        falling = !rising;
        high = low;
    }
    return best;
}

static double estimate_variance(Regression *fit, AreaVarianceMethod method) {
    const AreaModel *model = fit->model;
    for (size_t i = 0; i < model->areas; i++) fit->precision[i] = 1;
    regress(fit);
    double squares = 0, from_sampling = 0;
    for (size_t i = 0; i < model->areas; i++) {
        squares += fit->residuals[i] * fit->residuals[i];
        from_sampling += model->psi[i] * (1 - fit->leverage[i]);
    }
    if (!fit->status && !isfinite(squares + from_sampling)) fit->status = "the sums of squares overflow";
    const double df = (double)(model->areas - model->terms);
    if (method == AREA_VARIANCE_REML) return reml_variance(fit, squares / df);
    return fmax(0, (squares - from_sampling) / df);
}

/* The asymptotic variance of the estimate of A (Datta and Lahiri 2000). */
static double variance_of_variance(const Regression *fit, AreaVarianceMethod method) {
    const double m = (double)fit->model->areas;
    double information = 0, squares = 0;
    for (size_t i = 0; i < fit->model->areas; i++) {
        information += fit->precision[i] * fit->precision[i];
        squares += 1 / (fit->precision[i] * fit->precision[i]);
    }
    if (method == AREA_VARIANCE_KNOWN) return 0;
    return method == AREA_VARIANCE_REML ? 2 / information : 2 * squares / (m * m);
}

static void predict(const Regression *regression, AreaVarianceMethod method, AreaFit *fit) {
    const AreaModel *model = regression->model;
    const double uncertainty = variance_of_variance(regression, method);
    for (size_t i = 0; i < model->areas; i++) {
        const double precision = regression->precision[i];
        const double gamma = fit->area_variance * precision, rest = model->psi[i] * precision;
        const double g1 = gamma * model->psi[i];
        const double g2 = rest * rest * regression->leverage[i] / precision;
        const double g3 = rest * rest * precision * uncertainty;
        fit->synthetic[i] = model->y[i] - regression->residuals[i] / sqrt(precision);
        fit->shrinkage[i] = gamma;
        fit->estimate[i] = gamma * model->y[i] + rest * fit->synthetic[i];
        fit->mse[i] = g1 + g2 + 2 * g3;
    }
}

static Status check_model(const AreaModel *model) {
    if (model->areas <= model->terms) return "there must be more areas than coefficients";
    for (size_t i = 0; i < model->areas; i++) {
        if (!isfinite(model->y[i])) return "a direct estimate is missing or infinite";
        if (!(model->psi[i] > 0 && isfinite(model->psi[i])))
            return "the sampling variances must be positive and finite";
    }
    for (size_t i = 0; i < model->areas * model->terms; i++)
        if (!isfinite(model->x[i])) return "a covariate is missing or infinite";
    return NULL;
}

Status fay_herriot_fit(const AreaModel *model, AreaVarianceMethod method, AreaFit *fit) {
    const Status status = check_model(model);
    if (status) return status;
    if (method == AREA_VARIANCE_KNOWN && !(fit->area_variance >= 0 && isfinite(fit->area_variance)))
        return "the area variance must be finite and not negative";
    const size_t m = model->areas;
    double *work = calloc((model->terms + 3) * m + model->terms, sizeof *work);
    if (!work) return "out of memory";
    Regression regression = {.model = model,
                             .residuals = work,
                             .leverage = work + m,
                             .precision = work + 2 * m,
                             .matrix = work + 3 * m,
                             .row = work + (model->terms + 3) * m,
                             .coefficients = fit->coefficients};
    if (method != AREA_VARIANCE_KNOWN) fit->area_variance = estimate_variance(&regression, method);
    regress_at(&regression, fit->area_variance);
    if (!regression.status) predict(&regression, method, fit);
    free(work);
    return regression.status;
}
