/* The C library: the bootstrap and the permutation test. */
#include "estimators/public/task.h"
#include "estimators/resampling/bootstrap.h"
#include "estimators/resampling/intervals.h"
#include "estimators/resampling/randomised.h"

#include <math.h>

typedef struct {
    BuffonCallback statistic;
    const double *x;
    size_t rows, columns;
    double *chosen;
} RowStatistic;

static void evaluate_rows(void *context, Lanes *lanes, const uint32_t *index, size_t count, double *result) {
    (void)lanes;
    const RowStatistic *self = context;
    for (size_t k = 0; k < self->columns; k++)
        for (size_t i = 0; i < count; i++) self->chosen[k * count + i] = self->x[k * self->rows + index[i]];
    *result = self->statistic.evaluate(self->chosen, count, self->statistic.context);
}

static BootstrapFit resample(Task *task, RowStatistic *data, size_t resamples, bool jackknife) {
    BootstrapFit fit = {data->statistic.evaluate(data->x, data->rows, data->statistic.context)};
    if (!task_status(task, isfinite(fit.estimate) ? NULL : "the statistic of the data is not finite"))
        return fit;
    double value, mean, dropped, *replicates = arena_numbers(task->arena, resamples + data->rows);
    const Resampler resampler = {{evaluate_rows, data, 1},
                                 data->rows,
                                 arena_zeroed(task->arena, data->rows, sizeof(uint32_t)),
                                 &value};
    bootstrap_resample(&task->lanes, &resampler, resamples, replicates);
    fit.replicates = (Strided){replicates, resamples, 1};
    bootstrap_moments(&task->lanes, replicates, resamples, arena_numbers(task->arena, resamples),
                      (BootstrapMoments){&mean, &fit.se, &dropped});
    if (dropped > 0) task_status(task, "the statistic is not finite in some resamples");
    if (jackknife) {
        jackknife_resample(&task->lanes, &resampler, replicates + resamples);
        fit.jackknife = (Strided){replicates + resamples, data->rows, 1};
    }
    return fit;
}

BuffonStatus buffon_bootstrap(Buffon *buffon, const double *x, size_t rows, size_t columns,
                              BuffonCallback statistic, size_t resamples, const char *type, double level,
                              BuffonEstimate *result) {
    static const char *const types[] = {[BOOTSTRAP_PERCENTILE] = "percentile",
                                        [BOOTSTRAP_NORMAL] = "normal",
                                        [BOOTSTRAP_BASIC] = "basic",
                                        [BOOTSTRAP_BCA] = "bca",
                                        NULL};
    Task task;
    task_begin(&task, buffon);
    int choice;
    if (!task_choice(&task, "type", type, types, &choice) || !task_count(&task, "rows", rows, 2) ||
        !task_count(&task, "columns", columns, 1) || !task_count(&task, "resamples", resamples, 2) ||
        !task_level(&task, level))
        return task_end(&task);
    RowStatistic data = {statistic, x, rows, columns, arena_numbers(task.arena, rows * columns)};
    const BootstrapFit fit = resample(&task, &data, resamples, choice == BOOTSTRAP_BCA);
    BootstrapInterval interval = {0};
    if (task.lanes.active)
        task_status(&task, bootstrap_interval(&fit, (BootstrapType)choice, level,
                                              arena_numbers(task.arena, resamples), &interval));
    *result = (BuffonEstimate){fit.estimate, fit.se, NAN, interval.lower, interval.upper, NAN};
    return task_end(&task);
}

BuffonStatus buffon_permutation_test(Buffon *buffon, const double *x, size_t m, const double *y, size_t n,
                                     BuffonCallback statistic, size_t permutations, const char *alternative,
                                     BuffonEstimate *result) {
    Task task;
    task_begin(&task, buffon);
    int side;
    if (!task_alternative(&task, alternative, &side) || !task_count(&task, "m", m, 1) ||
        !task_count(&task, "n", n, 1) || !task_count(&task, "permutations", permutations, 1))
        return task_end(&task);
    double *pooled = arena_numbers(task.arena, m + n), *null = arena_numbers(task.arena, permutations);
    memcpy(pooled, x, m * sizeof *x);
    memcpy(pooled + m, y, n * sizeof *y);
    *result = estimate_with_se(statistic.evaluate(pooled, m + n, statistic.context), NAN);
    const Permutations test = {callback_as_function(&statistic), pooled, m, m + n,
                               arena_numbers(task.arena, m + n)};
    permutation_sample(&task.lanes, &test, permutations, null);
    randomised_p_value(&task.lanes, &result->estimate, null, permutations, false, (Alternative)side,
                       arena_numbers(task.arena, permutations), &result->p_value);
    return task_end(&task);
}
