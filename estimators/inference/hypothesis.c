#include "estimators/inference/hypothesis.h"

#include "estimators/optimisation/brent.h"

#include <Rmath.h>
#include <math.h>

const char out_of_memory_for_test[] = "there is not enough memory for this test";

double hypothesis_p_value(Alternative alternative, double at_most, double at_least) {
    if (alternative != ALTERNATIVE_TWO_SIDED) return alternative == ALTERNATIVE_LESS ? at_most : at_least;
    double doubled = 2 * (at_most < at_least ? at_most : at_least);
    return doubled > 1 ? 1 : doubled;
}

double hypothesis_normal_p_value(Alternative alternative, double z) {
    return hypothesis_p_value(alternative, pnorm(z, 0, 1, true, false), pnorm(z, 0, 1, false, false));
}

double hypothesis_t_p_value(Alternative alternative, double t, double df) {
    if (alternative == ALTERNATIVE_TWO_SIDED) return 2 * pt(fabs(t), df, false, false);
    return pt(t, df, alternative == ALTERNATIVE_LESS, false);
}

double hypothesis_tail(const Hypothesis *hypothesis) {
    return (1 - hypothesis->level) / (hypothesis->alternative == ALTERNATIVE_TWO_SIDED ? 2 : 1);
}

void verdict_set_interval(Verdict *verdict, Alternative alternative, double lower, double upper, double least,
                          double most) {
    verdict->interval[0] = alternative == ALTERNATIVE_LESS ? least : lower;
    verdict->interval[1] = alternative == ALTERNATIVE_GREATER ? most : upper;
}

/* The second pass removes the first one's rounding, so that equal numbers have no deviations. */
double observations_mean(Observations sample) {
    double sum = 0, residue = 0, n = (double)sample.n;
    for (size_t i = 0; i < sample.n; i++) sum += sample.x[i];
    for (size_t i = 0; i < sample.n; i++) residue += sample.x[i] - sum / n;
    return sum / n + residue / n;
}

double observations_squares(Observations sample) {
    double mean = observations_mean(sample), squares = 0;
    for (size_t i = 0; i < sample.n; i++) squares += (sample.x[i] - mean) * (sample.x[i] - mean);
    return squares;
}

Status observations_check_size(Observations sample) {
    for (size_t i = 0; i < sample.n; i++)
        if (fabs(sample.x[i]) > 1e148) return "data are infinite, or too large to square";
    return NULL;
}

typedef struct {
    double (*function)(void *context, double x);
    void *context;
} Equation;

static void evaluate_equation(void *context, Lanes *lanes, const double *x, size_t length, double *result) {
    (void)lanes, (void)length;
    const Equation *equation = context;
    *result = equation->function(equation->context, *x);
}

double hypothesis_root(double (*function)(void *context, double x), void *context, double lower, double upper,
                       double tolerance) {
    Equation equation = {function, context};
    Lanes alone = {.width = 1, .active = 1};
    Bracket bracket = {{lower}, {upper}, {function(context, lower)}, {function(context, upper)}};
    Roots roots;
    brent_root(&alone, (LaneFunction){evaluate_equation, &equation}, &bracket, tolerance, 1000, &roots);
    return alone.active ? roots.root[0] : NAN;
}
