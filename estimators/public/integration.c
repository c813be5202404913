/* The C library: Monte Carlo integration and option prices. */
#include "estimators/finance/options.h"
#include "estimators/integration/control.h"
#include "estimators/integration/importance.h"
#include "estimators/integration/monte_carlo.h"
#include "estimators/public/task.h"

enum { RANDOMISATIONS = 16 };

typedef struct {
    BuffonCallback integrand;
    size_t dimension;
    double *point;
} PointFunction;

static void evaluate_points(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    (void)lanes;
    const PointFunction *self = context;
    const size_t count = length / self->dimension;
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < self->dimension; k++) self->point[k] = x[k * count + i];
        result[i] = self->integrand.evaluate(self->point, self->dimension, self->integrand.context);
    }
}

BuffonStatus buffon_monte_carlo_integrate(Buffon *buffon, BuffonCallback integrand, const double *lower,
                                          const double *upper, size_t dimension, size_t evaluations,
                                          const char *type, BuffonEstimate *result) {
    static const char *const types[] = {[SAMPLING_RANDOM] = "random",
                                        [SAMPLING_ANTITHETIC] = "antithetic",
                                        [SAMPLING_SOBOL] = "sobol",
                                        [SAMPLING_HALTON] = "halton",
                                        NULL};
    Task task;
    task_begin(&task, buffon);
    int choice;
    if (!task_choice(&task, "type", type, types, &choice) || !task_count(&task, "dimension", dimension, 1) ||
        !task_count(&task, "evaluations", evaluations, 2))
        return task_end(&task);
    PointFunction function = {integrand, dimension, arena_numbers(task.arena, dimension)};
    Integral integral = {{evaluate_points, &function}, lower, upper, dimension, (Sampling)choice};
    *result = estimate_with_se(0, 0);
    if (task_status(&task, integral_plan(&integral, evaluations, RANDOMISATIONS)))
        integral_estimate(&task.lanes, &integral, arena_numbers(task.arena, integral_work_size(&integral)),
                          (IntegralRows){&result->estimate, &result->se});
    return task_end(&task);
}

BuffonStatus buffon_control_variates(Buffon *buffon, const double *values, const double *controls,
                                     const double *means, size_t n, size_t columns, BuffonEstimate *result) {
    Task task;
    task_begin(&task, buffon);
    ControlledMean mean = {0};
    if (task_count(&task, "n", n, 1) && task_count(&task, "columns", columns, 1))
        task_status(&task, control_variates(values, controls, means, n, columns,
                                            arena_numbers(task.arena, columns), &mean));
    *result = estimate_with_se(mean.estimate, mean.se);
    result->df = mean.df;
    return task_end(&task);
}

BuffonStatus buffon_importance_sampling(Buffon *buffon, const double *values, const double *log_density,
                                        const double *log_proposal, size_t n, const char *type,
                                        BuffonEstimate *result) {
    static const char *const types[] = {"plain", "normalised", NULL};
    Task task;
    task_begin(&task, buffon);
    int normalised;
    ImportanceWeights weights;
    *result = estimate_with_se(0, 0);
    if (task_choice(&task, "type", type, types, &normalised) && task_count(&task, "n", n, 2) &&
        task_status(&task, importance_weigh(buffon->kernels, log_density, log_proposal, n,
                                            arena_numbers(task.arena, n), &weights)))
        task_status(&task, importance_estimate(&weights, values, normalised, &result->estimate, &result->se));
    return task_end(&task);
}

BuffonStatus buffon_black_scholes(Buffon *buffon, double spot, double strike, double rate, double volatility,
                                  double maturity, const char *type, double *price) {
    static const char *const types[] = {[OPTION_CALL] = "call", [OPTION_PUT] = "put", NULL};
    Task task;
    task_begin(&task, buffon);
    int choice;
    if (task_choice(&task, "type", type, types, &choice))
        task_status(&task, option_european((Market){spot, rate, volatility, maturity}, (OptionType)choice,
                                           strike, price));
    return task_end(&task);
}
