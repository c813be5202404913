#include "estimators/inference/t_test.h"

#include "estimators/random/laws.h"

#include <float.h>
#include <math.h>

static Status check_sizes(const TTest *test) {
    size_t least = test->y && test->equal_variances ? 1 : 2;
    if (test->x_count < least) return "not enough 'x' observations";
    if (test->y && test->y_count < least) return "not enough 'y' observations";
    return test->y && test->x_count + test->y_count < 3 ? "not enough observations" : NULL;
}

/* These two write the squared standard errors, and return the degrees of freedom. */

static KernelInput one_sample(const Lanes *lanes, const TTest *test, const TTestResult *result) {
    double n = (double)test->x_count, *variance = result->standard_error;
    lanes->kernels->variance(variance, test->x, test->x_count, lanes->width);
    lanes->kernels->binary[BINARY_DIVIDE](variance, variance, 1, &n, 0, lanes->width);
    for (size_t j = 0; j < lanes->width; j++) result->df[j] = n - 1;
    return (KernelInput){result->df, 0};
}

static KernelInput two_samples(const Lanes *lanes, const TTest *test, const TTestResult *result) {
    double m = (double)test->x_count, n = (double)test->y_count;
    double of_x[LANES_MAX] = {0}, of_y[LANES_MAX] = {0}, *variance = result->standard_error;
    if (m > 1) lanes->kernels->variance(of_x, test->x, test->x_count, lanes->width);
    if (n > 1) lanes->kernels->variance(of_y, test->y, test->y_count, lanes->width);
    for (size_t j = 0; j < lanes->width; j++) {
        if (test->equal_variances) {
            result->df[j] = m + n - 2;
            variance[j] = ((m - 1) * of_x[j] + (n - 1) * of_y[j]) / (m + n - 2) * (1 / m + 1 / n);
        } else {
            variance[j] = of_x[j] / m + of_y[j] / n;
            double x_share = of_x[j] / m / variance[j], y_share = of_y[j] / n / variance[j];
            result->df[j] = 1 / (x_share * x_share / (m - 1) + y_share * y_share / (n - 1));
        }
    }
    return (KernelInput){result->df, !test->equal_variances};
}

static void fail_degenerate(Lanes *lanes, const TTest *test, const TTestResult *result) {
    const double *x_mean = result->means, *y_mean = test->y ? x_mean + lanes->width : x_mean;
    for (size_t j = 0; j < lanes->width; j++) {
        double error = result->standard_error[j];
        bool varies =
            error > 10 * DBL_EPSILON * fabs(x_mean[j]) && error > 10 * DBL_EPSILON * fabs(y_mean[j]);
        if (varies && error < INFINITY) continue;
        bool finite = isfinite(error) && isfinite(x_mean[j]) && isfinite(y_mean[j]);
        lanes_fail(lanes, lanes->width == 1 ? lanes->active : lane_bit(j),
                   finite ? "data are essentially constant"
                          : "data are infinite, or their variance overflows");
    }
}

static void compute_p_value(const Lanes *lanes, const TTest *test, KernelInput df,
                            const TTestResult *result) {
    bool two_sided = test->alternative == ALTERNATIVE_TWO_SIDED;
    double size[LANES_MAX], *p = result->p_value;
    if (two_sided) lanes->kernels->unary[UNARY_ABS](size, result->statistic, lanes->width);
    law_evaluate(&law_t, LAW_PROBABILITY, lanes,
                 (KernelInput[]){{two_sided ? size : result->statistic, 1}, df}, 1,
                 (TailScale){.upper = test->alternative != ALTERNATIVE_LESS}, p);
    if (two_sided) lanes->kernels->binary[BINARY_ADD](p, p, 1, p, 1, lanes->width);
}

static void compute_interval(const Lanes *lanes, const TTest *test, KernelInput df, const double *estimate,
                             const TTestResult *result) {
    double tail = hypothesis_tail(&(Hypothesis){test->alternative, .level = test->level}),
           quantile[LANES_MAX];
    Lanes shared = *lanes; /* equal degrees of freedom share one quantile */
    if (!df.step) shared.width = 1, shared.active = 1;
    law_evaluate(&law_t, LAW_QUANTILE, &shared, (KernelInput[]){{&tail, 0}, df}, 1,
                 (TailScale){.upper = true}, quantile);
    for (size_t j = 0; j < lanes->width; j++) {
        double margin = quantile[j * df.step] * result->standard_error[j];
        result->interval[j] = test->alternative == ALTERNATIVE_LESS ? -INFINITY : estimate[j] - margin;
        result->interval[lanes->width + j] =
            test->alternative == ALTERNATIVE_GREATER ? INFINITY : estimate[j] + margin;
    }
}

void t_test(Lanes *lanes, const TTest *test, const TTestResult *result) {
    Status shortage = check_sizes(test);
    if (shortage) {
        lanes_fail(lanes, lanes->active, "%s", shortage);
        return;
    }
    const Kernels *kernels = lanes->kernels;
    size_t width = lanes->width;
    double difference[LANES_MAX], *t = result->statistic;
    kernels->mean(result->means, test->x, test->x_count, width);
    if (test->y) {
        kernels->mean(result->means + width, test->y, test->y_count, width);
        kernels->binary[BINARY_SUBTRACT](difference, result->means, 1, result->means + width, 1, width);
    }
    const double *estimate = test->y ? difference : result->means;
    KernelInput df = test->y ? two_samples(lanes, test, result) : one_sample(lanes, test, result);
    kernels->unary[UNARY_SQRT](result->standard_error, result->standard_error, width);
    fail_degenerate(lanes, test, result);
    kernels->binary[BINARY_SUBTRACT](t, estimate, 1, test->null_value, 1, width);
    kernels->binary[BINARY_DIVIDE](t, t, 1, result->standard_error, 1, width);
    compute_p_value(lanes, test, df, result);
    if (result->interval) compute_interval(lanes, test, df, estimate, result);
}
