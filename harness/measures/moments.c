#include "harness/measures/moments.h"

#include <math.h>

enum { CHAINS = 4 };

/* Sums of powers of x - x[0], which stay small when the numbers share a large offset. */
static Moments block_moments(const double *x, size_t count) {
    double shift = isfinite(x[0]) ? x[0] : 0;
    double first[CHAINS] = {0}, second[CHAINS] = {0}, third[CHAINS] = {0};
    double min[CHAINS] = {x[0], x[0], x[0], x[0]}, max[CHAINS] = {x[0], x[0], x[0], x[0]};
    size_t i = 0;
    for (; i + CHAINS <= count; i += CHAINS) {
#pragma GCC unroll 4
        for (size_t j = 0; j < CHAINS; j++) {
            double value = x[i + j], deviation = value - shift, square = deviation * deviation;
            first[j] += deviation;
            second[j] += square;
            third[j] += square * deviation;
            min[j] = min[j] < value ? min[j] : value;
            max[j] = max[j] > value ? max[j] : value;
        }
    }
    double s1 = 0, s2 = 0, s3 = 0, lowest = x[0], highest = x[0];
    for (size_t j = 0; j < CHAINS; j++) {
        double last = i + j < count ? x[i + j] : x[0], deviation = last - shift;
        s1 += first[j] + deviation;
        s2 += second[j] + deviation * deviation;
        s3 += third[j] + deviation * deviation * deviation;
        lowest = fmin(lowest, fmin(min[j], last));
        highest = fmax(highest, fmax(max[j], last));
    }
    double offset = s1 / (double)count;
    return (Moments){.count = count,
                     .sum = shift * (double)count + s1,
                     .squares = s2 - s1 * offset,
                     .cubes = s3 - 3 * offset * s2 + 2 * s1 * offset * offset,
                     .min = lowest,
                     .max = highest};
}

/* The pairwise update of Chan, Golub and LeVeque (1979), with Pebay's (2008) for the cubes. */
void moments_add(Moments *moments, const double *x, size_t count) {
    if (count == 0) return;
    Moments block = block_moments(x, count);
    if (moments->count == 0) {
        *moments = block;
        return;
    }
    double m = (double)moments->count, n = (double)count, total = m + n;
    double gap = moments_mean(&block) - moments_mean(moments);
    moments->cubes += block.cubes + gap * gap * gap * m * n * (m - n) / (total * total) +
                      3 * gap * (m * block.squares - n * moments->squares) / total;
    moments->squares += block.squares + gap * gap * m * n / total;
    double sum = moments->sum + block.sum, taken = sum - moments->sum;
    if (isfinite(sum)) moments->sum_error += (moments->sum - (sum - taken)) + (block.sum - taken);
    moments->sum = sum;
    moments->count += count;
    moments->min = fmin(moments->min, block.min);
    moments->max = fmax(moments->max, block.max);
}

double moments_mean(const Moments *moments) {
    if (moments->count == 0) return NAN;
    if (moments->min == moments->max) return moments->min;
    return (moments->sum + moments->sum_error) / (double)moments->count;
}

double moments_variance(const Moments *moments) {
    if (moments->count < 2) return NAN;
    return moments->squares < 0 ? 0 : moments->squares / (double)(moments->count - 1);
}

double moments_skewness(const Moments *moments) {
    if (!(moments->squares > 0)) return NAN;
    return sqrt((double)moments->count) * moments->cubes / (moments->squares * sqrt(moments->squares));
}

double moments_dominance(const Moments *moments) {
    if (!(moments->squares > 0)) return NAN;
    double mean = moments_mean(moments), farthest = fmax(moments->max - mean, mean - moments->min);
    return farthest * farthest / moments->squares;
}
