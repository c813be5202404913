#include "estimators/survey/estimators.h"

#include "estimators/regression/least_squares.h"
#include "estimators/regression/matrix.h"

#include <math.h>
#include <stdlib.h>

/* Each estimator leaves in `terms` the weighted linear terms whose sum has the same variance. */
typedef struct {
    SurveyVariables variables;
    size_t units;
    double *terms; /* [units] */
    double *work;  /* [auxiliaries + 1][units + 2] */
} Estimation;

static Status total(void *context, const double *weight, double *estimate) {
    const Estimation *self = context;
    for (size_t i = 0; i < self->units; i++) self->terms[i] = weight[i] * self->variables.y[i];
    *estimate = vector_dot_one(weight, self->variables.y, self->units);
    return NULL;
}

static Status ratio(void *context, const double *weight, double *estimate) {
    const Estimation *self = context;
    const double *y = self->variables.y, *x = self->variables.x, x_mean = self->variables.x_mean[0];
    const double x_total = vector_dot_one(weight, x, self->units);
    if (x_total == 0) return "the estimated total of the denominator is zero";
    const double slope = vector_dot_one(weight, y, self->units) / x_total;
    for (size_t i = 0; i < self->units; i++)
        self->terms[i] = weight[i] * (y[i] - slope * x[i]) * x_mean / x_total;
    *estimate = slope * x_mean;
    return NULL;
}

/* With x centred on its population mean the estimate is the intercept. */
static Status regression(void *context, const double *weight, double *estimate) {
    const Estimation *self = context;
    const SurveyVariables *variables = &self->variables;
    const size_t n = self->units, columns = variables->auxiliaries + 1;
    if (n <= columns) return "the regression needs at least two more units than auxiliary variables";
    double *matrix = self->work, *coefficients = matrix + columns * n, *lambda = coefficients + columns;
    for (size_t i = 0; i < n; i++) {
        matrix[i] = sqrt(weight[i]);
        self->terms[i] = matrix[i] * variables->y[i];
        for (size_t k = 1; k < columns; k++)
            matrix[k * n + i] = matrix[i] * (variables->x[(k - 1) * n + i] - variables->x_mean[k - 1]);
    }
    if (least_squares(matrix, self->terms, n, columns, coefficients))
        return "the regression is singular: an auxiliary variable is constant, or depends on the others";
    *estimate = coefficients[0];

    /* A unit's calibrated weight is its weight times x'lambda, with lambda the first column of (X'WX)^-1. */
    for (size_t k = 0; k < columns; k++) lambda[k] = k == 0;
    matrix_solve_upper_transposed(matrix, n, columns, lambda, 1);
    matrix_solve_upper(matrix, n, columns, lambda, 1);
    for (size_t i = 0; i < n; i++) {
        double g = lambda[0];
        for (size_t k = 1; k < columns; k++)
            g += lambda[k] * (variables->x[(k - 1) * n + i] - variables->x_mean[k - 1]);
        self->terms[i] *= sqrt(weight[i]) * g;
    }
    return NULL;
}

Status survey_estimate(const SurveyDesign *design, const SurveyVariables *variables, VarianceMethod method,
                       double *estimate, double *se) {
    const size_t n = design->units, scratch_size = n + design->strata;
    double *scratch = malloc((scratch_size + n + (variables->auxiliaries + 1) * (n + 2)) * sizeof *scratch);
    if (!scratch) return "out of memory";
    Estimation estimation = {*variables, n, scratch + scratch_size, scratch + scratch_size + n};
    const WeightedStatistic statistics[] = {[SURVEY_TOTAL] = {total, &estimation},
                                            [SURVEY_RATIO] = {ratio, &estimation},
                                            [SURVEY_REGRESSION] = {regression, &estimation}};
    const WeightedStatistic statistic = statistics[variables->estimator];

    double variance = NAN;
    Status status = statistic.evaluate(statistic.context, design->weight, estimate);
    if (!status && method == VARIANCE_LINEARISED)
        status = survey_sum_variance(design, estimation.terms, scratch, &variance);
    else if (!status)
        status = survey_replicate_variance(design, method, statistic, *estimate, scratch, &variance);
    *se = sqrt(variance);
    free(scratch);
    return status;
}
