/* The workloads as a statistician would write them with GSL. Prints the mean result, its standard error and
 * the seconds spent computing. */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static double t_test_rejects(gsl_rng *rng, long replicate) {
    int n = 4 + (int)(replicate % 17);
    double sum = 0, squares = 0;
    for (int i = 0; i < n; i++) {
        double x = 2 * gsl_rng_uniform(rng) - 1;
        sum += x;
        squares += x * x;
    }
    double variance = (squares - sum * sum / n) / (n - 1);
    return gsl_cdf_tdist_Q(sum / sqrt(n * variance), n - 1) <= 0.05;
}

static double interval_covers(gsl_rng *rng, long replicate) {
    enum { SIZE = 30, RESAMPLES = 999 };
    double sample[SIZE], totals[RESAMPLES] = {0};
    (void)replicate;
    for (int i = 0; i < SIZE; i++) sample[i] = gsl_ran_exponential(rng, 1);
    for (int b = 0; b < RESAMPLES; b++)
        for (int i = 0; i < SIZE; i++) totals[b] += sample[(int)(SIZE * gsl_rng_uniform(rng))];
    double lower = gsl_stats_select(totals, 1, RESAMPLES, 24),
           upper = gsl_stats_select(totals, 1, RESAMPLES, 974);
    return lower <= SIZE && SIZE <= upper;
}

static double asian_payoff(gsl_rng *rng, long replicate) {
    double log_return = 0, total = 0;
    (void)replicate;
    for (int date = 0; date < 64; date++) {
        log_return += 0.03 / 64 + gsl_ran_gaussian_ziggurat(rng, 0.2 / 8);
        total += exp(log_return);
    }
    return exp(-0.05) * 100 * fmax(total / 64 - 1, 0);
}

static double acceptance_rate(gsl_rng *rng, long replicate) {
    enum { DIMENSION = 5, STEPS = 10000 };
    double scale = ldexp(0.25, (int)(replicate % 4)), here[DIMENSION] = {0}, there[DIMENSION], energy = 0;
    int moves = 0;
    for (int step = 0; step < STEPS; step++) {
        double proposed = 0;
        for (int j = 0; j < DIMENSION; j++) {
            there[j] = here[j] + gsl_ran_gaussian_ziggurat(rng, scale);
            proposed += there[j] * there[j] / 2;
        }
        if (proposed > energy && gsl_rng_uniform(rng) >= exp(energy - proposed)) continue;
        memcpy(here, there, sizeof here);
        energy = proposed;
        moves++;
    }
    return (double)moves / STEPS;
}

static double now(void) {
    struct timespec time;
    timespec_get(&time, TIME_UTC);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

enum { CELLS_MAX = 17 };

/* Replicates take the cells in turn. The result is the mean over cells. */
static void run(double (*replicate)(gsl_rng *, long), int cells, long each) {
    double sums[CELLS_MAX] = {0}, squares[CELLS_MAX] = {0}, mean = 0, variance = 0, start = now();
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    for (long r = 0; r < cells * each; r++) {
        double value = replicate(rng, r);
        sums[r % cells] += value;
        squares[r % cells] += value * value;
    }
    for (int cell = 0; cell < cells; cell++) {
        mean += sums[cell] / each;
        variance += (squares[cell] - sums[cell] * sums[cell] / each) / (each - 1) / each;
    }
    printf("%.8g %.8g %.4f\n", mean / cells, sqrt(variance) / cells, now() - start);
    gsl_rng_free(rng);
}

int main(int argc, char **argv) {
    const char *name = argc == 2 ? argv[1] : "";
    if (strcmp(name, "ttest") == 0)
        run(t_test_rejects, 17, 100000);
    else if (strcmp(name, "bootstrap") == 0)
        run(interval_covers, 1, 10000);
    else if (strcmp(name, "asian") == 0)
        run(asian_payoff, 1, 2000000);
    else if (strcmp(name, "metropolis") == 0)
        run(acceptance_rate, 4, 1000);
    else
        return 2;
    return 0;
}
