/* The C library: quantiles, the t-test and linear models. */
#include "estimators/inference/t_test.h"
#include "estimators/public/task.h"
#include "estimators/regression/glm.h"
#include "estimators/sorting/order.h"

#include <Rmath.h>
#include <math.h>

BuffonStatus buffon_quantile(Buffon *buffon, const double *x, size_t n, double p, double *quantile) {
    Task task;
    task_begin(&task, buffon);
    if (task_count(&task, "n", n, 1) && task_finite(&task, "x", x, n) &&
        task_status(&task, p >= 0 && p <= 1 ? NULL : "p must be from 0 to 1"))
        *quantile = order_quantile(task_copy(&task, x, n), n, p, QUANTILE_TYPE_DEFAULT);
    return task_end(&task);
}

BuffonStatus buffon_t_test(Buffon *buffon, const double *x, size_t m, const double *y, size_t n, double mu,
                           const char *type, const char *alternative, double level, BuffonEstimate *result) {
    static const char *const types[] = {"welch", "pooled", NULL};
    Task task;
    task_begin(&task, buffon);
    int pooled, side;
    if (!task_choice(&task, "type", type, types, &pooled) || !task_alternative(&task, alternative, &side) ||
        !task_level(&task, level) || !task_finite(&task, "x", x, m) ||
        !task_finite(&task, "y", y, y ? n : 0) || !task_finite(&task, "mu", &mu, 1))
        return task_end(&task);
    double statistic, interval[2] = {0}, means[2] = {0};
    t_test(&task.lanes, &(TTest){x, y, m, n, &mu, (Alternative)side, level, pooled},
           &(TTestResult){&statistic, &result->df, &result->p_value, interval, means, &result->se});
    result->estimate = means[0] - means[1];
    result->lower = interval[0];
    result->upper = interval[1];
    return task_end(&task);
}

static bool check_model(Task *task, const double *x, const double *y, size_t rows, size_t columns,
                        double level) {
    return task_count(task, "columns", columns, 1) && task_count(task, "rows", rows, columns + 1) &&
           task_finite(task, "x", x, rows * columns) && task_finite(task, "y", y, rows) &&
           task_level(task, level);
}

/* A fit whose covariance is the dispersion times the inverse of R'R, for the R of a QR decomposition. */
typedef struct {
    const double *estimates, *r;
    size_t rows, columns;
    double dispersion, df; /* infinite for the normal approximation */
} LinearFit;

static void infer(Task *task, LinearFit fit, double level, BuffonEstimate *coefficients) {
    double *inverse = arena_numbers(task->arena, fit.columns * fit.columns);
    matrix_cholesky_inverse(inverse, fit.r, fit.rows, fit.columns, 1);
    const double quantile = qt((1 - level) / 2, fit.df, false, false);
    for (size_t k = 0; k < fit.columns; k++) {
        const double estimate = fit.estimates[k], se = sqrt(fit.dispersion * inverse[k * fit.columns + k]);
        task_status(task,
                    isfinite(estimate) && isfinite(se) ? NULL : "the data are too large: the fit overflows");
        coefficients[k] =
            (BuffonEstimate){estimate,
                             se,
                             isinf(fit.df) ? NAN : fit.df,
                             estimate - quantile * se,
                             estimate + quantile * se,
                             hypothesis_t_p_value(ALTERNATIVE_TWO_SIDED, estimate / se, fit.df)};
    }
}

BuffonStatus buffon_lm(Buffon *buffon, const double *x, const double *y, size_t rows, size_t columns,
                       double level, BuffonEstimate *coefficients) {
    Task task;
    task_begin(&task, buffon);
    if (!check_model(&task, x, y, rows, columns, level)) return task_end(&task);
    double *r = task_copy(&task, x, rows * columns), *residuals = task_copy(&task, y, rows);
    double *estimates = arena_numbers(task.arena, columns), df = (double)(rows - columns);
    if (task_status(&task, least_squares(r, residuals, rows, columns, estimates)))
        infer(&task,
              (LinearFit){estimates, r, rows, columns, vector_dot_one(residuals, residuals, rows) / df, df},
              level, coefficients);
    return task_end(&task);
}

static GlmFit new_glm_fit(Task *task, const GlmModel *model) {
    return glm_fit_in(arena_numbers(task->arena, glm_fit_size(model)), model, 1);
}

BuffonStatus buffon_glm(Buffon *buffon, const double *x, const double *y, size_t rows, size_t columns,
                        const char *family, double level, BuffonEstimate *coefficients) {
    static const char *const names[] = {"binomial", "poisson", NULL};
    static const GlmFamily families[] = {{GLM_BINOMIAL, LINK_LOGIT}, {GLM_POISSON, LINK_LOG}};
    static const Status ends[] = {[GLM_SINGULAR] = "the design is singular: a column depends on the others",
                                  [GLM_SEPARATED] =
                                      "the data are separated, so the likelihood has no maximum",
                                  [GLM_NOT_CONVERGED] = "the fit did not converge",
                                  [GLM_INVALID] = "no valid coefficients were found"};
    Task task;
    task_begin(&task, buffon);
    int choice;
    if (!task_choice(&task, "family", family, names, &choice) ||
        !check_model(&task, x, y, rows, columns, level) ||
        !task_status(&task, glm_check_response(families[choice], y, rows, 1)))
        return task_end(&task);
    double *weights = arena_numbers(task.arena, rows);
    for (size_t i = 0; i < rows; i++) weights[i] = 1;
    const GlmModel model = {families[choice], rows, columns, x, y, weights, .tolerance = 1e-8, .limit = 25};
    GlmFit fit = new_glm_fit(&task, &model), spare = new_glm_fit(&task, &model);
    glm_fit(&task.lanes, &model, NULL, NULL, &fit);
    glm_find_separation(&task.lanes, &model, &fit, &spare);
    if (task_status(&task, ends[fit.end[0]]))
        infer(&task, (LinearFit){fit.coefficients, fit.qr.matrix, rows, columns, 1, INFINITY}, level,
              coefficients);
    return task_end(&task);
}
