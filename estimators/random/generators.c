#include "estimators/random/generators.h"

#include "estimators/random/draws.h"

#include <Rmath.h>
#include <math.h>

static double draw_one(Stream stream, void (*draw)(const LawDraws *), double a, double b) {
    Lanes alone = stream_lanes(stream);
    double result, work;
    draw(&(LawDraws){&alone, 1, {{&a, 0}, {&b, 0}}, &result, &work});
    return result;
}

double stream_chi_square(Stream stream, double df) {
    return draw_one(stream, draw_chi_square, df, 0);
}

static double stream_binomial(Stream stream, double size, double probability) {
    return draw_one(stream, draw_binomial, size, probability);
}

/* The exponential proposal of Robert (1995), for lower >= 0. Having no memory, an exponential is truncated
 * by taking its remainder. */
static double normal_tail(Stream stream, double lower, double upper) {
    if (lower > 1e150) return lower;
    double rate = (lower + sqrt(lower * lower + 4)) / 2, peak = fmin(rate, upper) - rate;
    for (;;) {
        double x = lower + fmod(stream_exponential(stream) / rate, upper - lower);
        if (2 * stream_exponential(stream) >= (x - rate) * (x - rate) - peak * peak) return x;
    }
}

double stream_truncated_normal(Stream stream, double lower, double upper) {
    if (!(lower < upper)) return lower;
    if (lower >= 0) return normal_tail(stream, lower, upper);
    if (upper <= 0) return -normal_tail(stream, -upper, -lower);
    bool narrow = upper - lower < 1 / M_1_SQRT_2PI; /* where uniform proposals are accepted more often */
    for (;;) {
        double x = narrow ? lower + (upper - lower) * stream_uniform(stream) : stream_normal(stream);
        if (narrow ? 2 * stream_exponential(stream) >= x * x : lower <= x && x <= upper) return x;
    }
}

/* The ratio of uniforms under the table-mountain hat of Stadlober (1990). */
double stream_hypergeometric(Stream stream, double white, double black, double drawn) {
    double least = fmax(0, drawn - black), most = fmin(drawn, white), total = white + black;
    if (least >= most) return most;
    double mean = drawn * white / total, variance = mean * (black / total) * (total - drawn) / (total - 1);
    double width = 2 * sqrt(2 / M_E) * sqrt(variance + 0.5) + 3 - 2 * sqrt(3 / M_E);
    double mode = fmin(most, fmax(least, floor((drawn + 1) * (white + 1) / (total + 2))));
    double peak = dhyper(mode, white, black, drawn, false);
    for (;;) {
        double u = stream_uniform(stream), k = floor(mean + 0.5 + width * (stream_uniform(stream) - 0.5) / u);
        if (k >= least && k <= most && u * u * peak <= dhyper(k, white, black, drawn, false)) return k;
    }
}

double stream_signed_rank(Stream stream, size_t n) {
    uint64_t sum = 0;
    for (size_t rank = 1; rank <= n; rank++) sum += rank * (stream_bits(stream) >> 63);
    return (double)sum;
}

/* Deals the pooled sample out in order; each member of the first sample exceeds the others dealt so far. */
double stream_rank_sum(Stream stream, size_t m, size_t n) {
    uint64_t sum = 0, others = 0;
    while (m > 0) {
        if (stream_index(stream, (uint32_t)(m + n - others)) < m) {
            sum += others;
            m--;
        } else {
            others++;
        }
    }
    return (double)sum;
}

/* Each count is binomial given those before it. The weight that remains is summed from the end, not found by
 * subtraction, so that the last category with any weight takes all that is left. */
void stream_multinomial(Stream stream, double size, const double *weights, size_t categories,
                        double *counts) {
    double remaining = 0;
    for (size_t k = categories; k-- > 0;) counts[k] = remaining += weights[k];
    for (size_t k = 0; k < categories; k++) {
        counts[k] = size > 0 && weights[k] > 0 ? stream_binomial(stream, size, weights[k] / counts[k]) : 0;
        size -= counts[k];
    }
}
