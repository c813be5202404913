#include "estimators/inference/fit_tests.h"

#include <Rmath.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- Kolmogorov and Smirnov ---- */

/* How far the first distribution function is above the second, in the direction that the test looks. */
static double directed(Alternative alternative, double excess) {
    return alternative == ALTERNATIVE_TWO_SIDED ? fabs(excess)
           : alternative == ALTERNATIVE_GREATER ? excess
                                                : -excess;
}

/* The limiting chance that sqrt(n) D exceeds x. Below 1 only the first term is taken, as in R. */
static double limiting_p_value(Alternative alternative, double x) {
    if (alternative != ALTERNATIVE_TWO_SIDED) return exp(-2 * x * x);
    if (x < 1) return x > 0 ? 1 - exp(-M_PI * M_PI / (8 * x * x)) / (x * M_1_SQRT_2PI) : 1;
    double sum = 0;
    for (int k = 5; k >= 1; k--) sum = exp(-2 * k * k * x * x) - sum;
    return 2 * sum;
}

/* Birnbaum and Tingey (1951). */
static double one_sided_p_value(double n, double d) {
    if (d <= 0 || d >= 1) return d <= 0;
    double sum = 0;
    for (size_t i = 0; d + (double)i / n < 1; i++) {
        double j = (double)i;
        sum += dbinom(j, n, d + j / n, false) / (d + j / n);
    }
    return d * sum;
}

/* P(D < d) is an element of the n-th power of Durbin's m by m matrix (Marsaglia, Tsang and Wang 2003). The
 * matrix is applied to a vector n times, divided by e each time so that nothing overflows. */
static double kolmogorov_below(size_t n, double d, size_t k, double *work) {
    size_t m = 2 * k - 1;
    double h = (double)k - (double)n * d, *weight = work, *edge = work + m + 1, *vector = edge + m + 1,
           *next = vector + m;
    for (size_t i = 0; i <= m; i++) {
        weight[i] = i ? weight[i - 1] / (double)i : 1 / M_E;
        edge[i] = weight[i] * pow(h, (double)i);
    }
    double corner = weight[m] * pow(fmax(0, 2 * h - 1), (double)m);
    vector[k - 1] = 1;
    for (size_t step = 0; step < n; step++) {
        for (size_t i = 0; i < m; i++) {
            next[i] = -edge[i + 1] * vector[0];
            for (size_t j = 0; j <= i + 1 && j < m; j++) next[i] += weight[i + 1 - j] * vector[j];
        }
        for (size_t j = 0; j < m; j++) next[m - 1] -= edge[m - j] * vector[j];
        next[m - 1] += corner * vector[0];
        memcpy(vector, next, m * sizeof *vector);
    }
    return vector[k - 1] / dpois((double)n, (double)n, false);
}

static Status exact_kolmogorov(size_t n, Alternative alternative, Verdict *verdict) {
    double d = verdict->statistic, one_sided = one_sided_p_value((double)n, d);
    verdict->p_value = alternative == ALTERNATIVE_TWO_SIDED ? 2 * one_sided : one_sided;
    /* This far out, crossing both bounds is too unlikely to show. */
    if (alternative != ALTERNATIVE_TWO_SIDED || one_sided < 1e-6) return NULL;
    size_t k = (size_t)((double)n * d) + 1;
    double *work = calloc(8 * k, sizeof *work);
    if (!work) return out_of_memory_for_test;
    verdict->p_value = fmin(1, 1 - kolmogorov_below(n, d, k, work));
    free(work);
    return NULL;
}

Status kolmogorov_test(Observations sorted, const double *probabilities, const Hypothesis *hypothesis,
                       Verdict *verdict) {
    if (sorted.n == 0) return "not enough 'x' data";
    double n = (double)sorted.n, d = 0;
    bool tied = false;
    for (size_t i = 0; i < sorted.n; i++) {
        double p = probabilities[i];
        if (!(p >= 0 && p <= 1)) return "the distribution function must give probabilities";
        d = fmax(d, directed(hypothesis->alternative, (double)i / n - p));
        d = fmax(d, directed(hypothesis->alternative, (double)(i + 1) / n - p));
        tied |= i > 0 && sorted.x[i] == sorted.x[i - 1];
    }
    bool exact =
        hypothesis->exactness == EXACT_BY_SIZE ? n < 100 && !tied : hypothesis->exactness == EXACT_ALWAYS;
    *verdict = (Verdict){
        .statistic = d, .exact = exact, .p_value = limiting_p_value(hypothesis->alternative, sqrt(n) * d)};
    if (tied) verdict->warning = "ties should not be present for the Kolmogorov-Smirnov test";
    if (exact && n > 10000) return "the exact distribution is limited to 10000 observations";
    return exact ? exact_kolmogorov(sorted.n, hypothesis->alternative, verdict) : NULL;
}

/* The gap after i of the m and j of the n observations, times m n, so that it is a whole number. */
static double lattice_gap(Alternative alternative, size_t i, size_t m, size_t j, size_t n) {
    return directed(alternative, (double)i * (double)n - (double)j * (double)m);
}

/* The chance that a random merging of the samples opens this gap at a step that ends a run of ties.
 * row[j] is the chance of reaching (i, j) without having opened it. */
static double smirnov_p_value(Alternative alternative, size_t m, size_t n, double gap, const bool *ends_run,
                              double *row) {
    double opened = 0;
    row[0] = 1;
    for (size_t i = 0; i <= m; i++) {
        double from_left = 0;
        for (size_t j = 0; j <= n; j++) {
            double here = row[j] + from_left, left = (double)(m - i + n - j);
            if (ends_run[i + j] && lattice_gap(alternative, i, m, j, n) >= gap) opened += here, here = 0;
            if (left > 0) row[j] = here * (double)(m - i) / left, from_left = here * (double)(n - j) / left;
        }
    }
    return fmin(1, opened);
}

Status smirnov_test(Observations x, Observations y, const Hypothesis *hypothesis, Verdict *verdict) {
    if (x.n == 0 || y.n == 0) return x.n ? "not enough 'y' data" : "not enough 'x' data";
    double product = (double)x.n * (double)y.n, gap = 0;
    bool exact =
        hypothesis->exactness == EXACT_BY_SIZE ? product < 10000 : hypothesis->exactness == EXACT_ALWAYS;
    if (exact && product > 1e8)
        return "the exact distribution is limited to samples whose sizes multiply to 1e8";
    double *row = calloc(1, (y.n + 1) * sizeof *row + x.n + y.n + 1);
    if (!row) return out_of_memory_for_test;
    bool *ends_run = (bool *)(row + y.n + 1);
    size_t runs = 0;
    for (size_t i = 0, j = 0; i < x.n || j < y.n; runs++) {
        double value = j == y.n || (i < x.n && x.x[i] < y.x[j]) ? x.x[i] : y.x[j];
        while (i < x.n && x.x[i] == value) i++;
        while (j < y.n && y.x[j] == value) j++;
        ends_run[i + j] = true;
        gap = fmax(gap, lattice_gap(hypothesis->alternative, i, x.n, j, y.n));
    }
    *verdict = (Verdict){.statistic = gap / product, .exact = exact};
    verdict->p_value = exact ? smirnov_p_value(hypothesis->alternative, x.n, y.n, gap, ends_run, row)
                             : limiting_p_value(hypothesis->alternative,
                                                sqrt(product / (double)(x.n + y.n)) * gap / product);
    if (!exact && runs < x.n + y.n) verdict->warning = "p-value will be approximate in the presence of ties";
    free(row);
    return NULL;
}

/* ---- Shapiro and Wilk ---- */

enum { SHAPIRO_MAX = 5000 };

static double polynomial(double x, const double coefficients[6]) {
    double sum = 0;
    for (int i = 5; i >= 0; i--) sum = sum * x + coefficients[i];
    return sum;
}

/* The weights of the largest n / 2 observations, from the largest down: normal scores, with the outermost one
 * or two adjusted and the rest scaled so that all n squares add to 1. */
static void shapiro_weights(size_t n, double *weights) {
    static const double adjustments[2][6] = {{0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056},
                                             {0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633}};
    double squares = 0;
    for (size_t i = 0; i < n / 2; i++) {
        weights[i] = qnorm(((double)i + 0.625) / ((double)n + 0.25), 0, 1, false, false);
        squares += 2 * weights[i] * weights[i];
    }
    size_t adjusted = n > 5 ? 2 : n > 3;
    double norm = sqrt(squares), share = 1;
    for (size_t i = 0; i < n / 2; i++) {
        if (i < adjusted) {
            squares -= 2 * weights[i] * weights[i];
            weights[i] = weights[i] / norm + polynomial(1 / sqrt((double)n), adjustments[i]);
            share -= 2 * weights[i] * weights[i];
        } else {
            weights[i] *= sqrt(share / squares);
        }
    }
}

static double shapiro_p_value(double n, double w) {
    if (n == 3) return fmax(0, 6 / M_PI * (asin(sqrt(w)) - M_PI / 3));
    double y = log1p(-w);
    if (n > 11)
        return pnorm(y, polynomial(log(n), (double[6]){-1.5861, -0.31082, -0.083751, 0.0038915}),
                     exp(polynomial(log(n), (double[6]){-0.4803, -0.082676, 0.0030302})), false, false);
    double bound = 0.459 * n - 2.273;
    if (y >= bound) return 0;
    return pnorm(-log(bound - y), polynomial(n, (double[6]){0.544, -0.39978, 0.025054, -0.0006714}),
                 exp(polynomial(n, (double[6]){1.3822, -0.77857, 0.062767, -0.0020322})), false, false);
}

Status shapiro_wilk_test(Observations sorted, Verdict *verdict) {
    size_t n = sorted.n;
    if (n < 3 || n > SHAPIRO_MAX) return "sample size must be between 3 and 5000";
    Status too_large = observations_check_size(sorted);
    if (too_large) return too_large;
    if (sorted.x[n - 1] - sorted.x[0] < 1e-148) return "all 'x' values are identical";
    double weights[SHAPIRO_MAX / 2], contrast = 0;
    shapiro_weights(n, weights);
    for (size_t i = 0; i < n / 2; i++) contrast += weights[i] * (sorted.x[n - 1 - i] - sorted.x[i]);
    double w = fmin(1, contrast * contrast / observations_squares(sorted));
    *verdict = (Verdict){.statistic = w, .p_value = shapiro_p_value((double)n, w)};
    return NULL;
}
