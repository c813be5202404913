/* The C library: stratified samples. */
#include "estimators/public/task.h"
#include "estimators/survey/estimators.h"
#include "estimators/survey/sampling.h"

typedef struct {
    size_t population, sample;
} Totals;

static bool check_strata(Task *task, const size_t *sizes, const size_t *sampled, size_t strata,
                         Totals *totals) {
    *totals = (Totals){0};
    task_count(task, "strata", strata, 1);
    for (size_t h = 0; h < strata && task->lanes.active; h++) {
        task_count(task, "a stratum's sample", sampled[h], 1);
        task_count(task, "a stratum's size", sizes[h], sampled[h]);
        totals->population += sizes[h];
        totals->sample += sampled[h];
    }
    return task->lanes.active;
}

BuffonStatus buffon_stratified_sample(Buffon *buffon, const size_t *sizes, const size_t *sampled,
                                      size_t strata, size_t *index) {
    Task task;
    task_begin(&task, buffon);
    Totals totals;
    if (!check_strata(&task, sizes, sampled, strata, &totals)) return task_end(&task);
    size_t *members = arena_zeroed(task.arena, totals.population, sizeof *members);
    for (size_t i = 0; i < totals.population; i++) members[i] = i;
    double *drawn = arena_numbers(task.arena, totals.sample);
    stratified_draw(&task.lanes, &(StratifiedFrame){strata, sizes, sampled, members}, index, drawn);
    for (size_t i = 0; i < totals.sample; i++) index[i] = (size_t)drawn[i];
    return task_end(&task);
}

BuffonStatus buffon_survey_total(Buffon *buffon, const double *y, const size_t *sizes, const size_t *sampled,
                                 size_t strata, BuffonEstimate *result) {
    Task task;
    task_begin(&task, buffon);
    Totals totals;
    if (!check_strata(&task, sizes, sampled, strata, &totals) || !task_finite(&task, "y", y, totals.sample))
        return task_end(&task);
    size_t *stratum = arena_zeroed(task.arena, totals.sample, sizeof *stratum);
    double *weight = arena_numbers(task.arena, totals.sample), *fraction = arena_numbers(task.arena, strata);
    for (size_t h = 0, i = 0; h < strata; h++) {
        fraction[h] = (double)sampled[h] / (double)sizes[h];
        for (size_t end = i + sampled[h]; i < end; i++) {
            stratum[i] = h;
            weight[i] = (double)sizes[h] / (double)sampled[h];
        }
    }
    const SurveyDesign design = {totals.sample, strata, stratum, weight, sampled, fraction};
    *result = estimate_with_se(0, 0);
    result->df = survey_df(&design);
    task_status(&task, survey_estimate(&design, &(SurveyVariables){SURVEY_TOTAL, y}, VARIANCE_LINEARISED,
                                       &result->estimate, &result->se));
    return task_end(&task);
}
