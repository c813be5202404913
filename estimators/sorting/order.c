#include "estimators/sorting/order.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { INSERTION_MAX = 8, EXCHANGE_BLOCK = 512 };

static void insertion_sort(double *x, size_t n) {
    for (size_t i = 1; i < n; i++) {
        double moving = x[i];
        size_t j = i;
        for (; j > 0 && moving < x[j - 1]; j--) x[j] = x[j - 1];
        x[j] = moving;
    }
}

/* The median of three elements, one of them at a scattered place so that no regular pattern is slow. */
static double choose_pivot(const double *x, size_t n) {
    size_t scattered = (size_t)(((uint64_t)(uint32_t)(n * 2654435761U) * n) >> 32);
    double a = x[n / 4], b = x[scattered], c = x[n - 1 - n / 4];
    double low = a < b ? a : b, high = a < b ? b : a;
    double capped = c < high ? c : high;
    return capped < low ? low : capped;
}

/* Moves what lies below the pivot to the front and counts it. It has no branch, as random data would
 * mispredict half of them. If the pivot is the least, its equals move instead and `settled` says so. */
static size_t partition(double *x, size_t n, double pivot, bool *settled) {
    size_t front = 0;
    for (size_t i = 0; i < n; i++) {
        double moving = x[i];
        x[i] = x[front];
        x[front] = moving;
        front += moving < pivot;
    }
    *settled = front == 0;
    if (!*settled) return front;
    for (size_t i = 0; i < n; i++) {
        double moving = x[i];
        x[i] = x[front];
        x[front] = moving;
        front += !(moving > pivot);
    }
    return front;
}

void order_sort(double *x, size_t n) {
    while (n > INSERTION_MAX) {
        bool settled;
        size_t front = partition(x, n, choose_pivot(x, n), &settled);
        if (settled || front < n / 2) {
            if (!settled) order_sort(x, front);
            x += front;
            n -= front;
        } else {
            order_sort(x + front, n - front);
            n = front;
        }
    }
    insertion_sort(x, n);
}

static void exchange(const Kernels *kernels, double *low, double *high, size_t count) {
    double least[EXCHANGE_BLOCK];
    for (size_t at = 0; at < count; at += EXCHANGE_BLOCK) {
        size_t block = count - at < EXCHANGE_BLOCK ? count - at : EXCHANGE_BLOCK;
        kernels->binary[BINARY_MIN](least, low + at, 1, high + at, 1, block);
        kernels->binary[BINARY_MAX](high + at, low + at, 1, high + at, 1, block);
        memcpy(low + at, least, block * sizeof *low);
    }
}

/* Batcher's merge exchange, with the letters of Knuth (1998), Algorithm 5.2.2M. Its comparisons do not
 * depend on the data, so all columns share them. */
void order_sort_columns(const Kernels *kernels, double *x, size_t rows, size_t width) {
    size_t top = 1;
    while (2 * top < rows) top *= 2;
    for (size_t p = top; p > 0; p /= 2) {
        for (size_t q = top, r = 0, d = p; d > 0; d = q - p, q /= 2, r = p) {
            for (size_t i = r; i + d < rows; i += 2 * p) {
                size_t run = rows - d - i < p ? rows - d - i : p;
                exchange(kernels, x + i * width, x + (i + d) * width, run * width);
            }
        }
    }
}

/* For a rank near either end, as an interval's is, a pivot near that end discards most of x at once: the
 * second from that end in a sample of twelve. */
static double pivot_near(const double *x, size_t n, size_t k) {
    enum { SAMPLE = 12 };
    double sign = k < n / 2 ? 1 : -1, first = INFINITY, second = INFINITY;
    if (n < 16 * SAMPLE || (k > n / SAMPLE && k < n - n / SAMPLE)) return choose_pivot(x, n);
    for (size_t i = 0; i < SAMPLE; i++) {
        double value = sign * x[i * (n / SAMPLE)], larger = value > first ? value : first;
        second = larger < second ? larger : second;
        first = value < first ? value : first;
    }
    return isfinite(second) ? sign * second : choose_pivot(x, n);
}

double order_select(double *x, size_t n, size_t k) {
    while (n > INSERTION_MAX) {
        bool settled;
        size_t front = partition(x, n, pivot_near(x, n, k), &settled);
        if (k >= front) {
            x += front;
            n -= front;
            k -= front;
        } else if (settled) {
            return x[k];
        } else {
            n = front;
        }
    }
    insertion_sort(x, n);
    return x[k];
}

/* `below` counts from 1, and may lie outside the sample. */
static QuantilePoint point_within(size_t n, double below, double weight) {
    if (weight == 1) return point_within(n, below + 1, 0);
    if (below < 1) return (QuantilePoint){0, 0};
    if (below >= (double)n) return (QuantilePoint){n - 1, 0};
    return (QuantilePoint){(size_t)below - 1, weight};
}

static QuantilePoint stepped_point(size_t n, double p, int type) {
    double place = (double)n * p - (type == 3 ? 0.5 : 0), below = floor(place);
    if (place > below) return point_within(n, below, 1);
    if (type == 3) return point_within(n, below, fmod(below, 2) != 0);
    return point_within(n, below, type == 2 ? 0.5 : 0);
}

QuantilePoint order_quantile_point(size_t n, double p, int type) {
    if (type <= 3) return stepped_point(n, p, type);
    /* The plotting position of the k-th value is (k - alpha) / (n + 1 - alpha - beta). */
    static const double alphas[] = {0, 0.5, 0, 1, 1.0 / 3, 0.375}, betas[] = {1, 0.5, 0, 1, 1.0 / 3, 0.375};
    double alpha = alphas[type - 4], place = alpha + p * ((double)n + 1 - alpha - betas[type - 4]);
    double slack = type == 7 ? 0 : 4 * DBL_EPSILON, below = floor(place + slack);
    return point_within(n, below, fabs(place - below) <= slack ? 0 : fmax(place - below, 0));
}

QuantilePoint order_median_point(size_t n) {
    return (QuantilePoint){(n - 1) / 2, n % 2 ? 0 : 0.5};
}

static double between(double low, double high, double weight) {
    return low == high ? low : (1 - weight) * low + weight * high;
}

double order_select_point(double *x, size_t n, QuantilePoint point) {
    double low = order_select(x, n, point.low);
    if (point.weight == 0) return low;
    double high = x[point.low + 1];
    for (size_t i = point.low + 2; i < n; i++) high = x[i] < high ? x[i] : high;
    return between(low, high, point.weight);
}

double order_read_point(const double *sorted, size_t step, QuantilePoint point) {
    double low = sorted[point.low * step];
    return point.weight == 0 ? low : between(low, sorted[(point.low + 1) * step], point.weight);
}

double order_median(double *x, size_t n) {
    return order_select_point(x, n, order_median_point(n));
}

double order_quantile(double *x, size_t n, double p, int type) {
    return order_select_point(x, n, order_quantile_point(n, p, type));
}

static inline bool precedes(double a, double b) {
    return !(a >= b) && !isnan(a);
}

void order_positions(const double *key, size_t *positions, size_t n, size_t *scratch) {
    if (n < 2) return;
    size_t half = n / 2;
    order_positions(key, positions, half, scratch);
    order_positions(key, positions + half, n - half, scratch);
    memcpy(scratch, positions, half * sizeof *scratch);
    size_t left = 0, right = half, to = 0;
    while (left < half && right < n) {
        bool from_right = precedes(key[positions[right]], key[scratch[left]]);
        positions[to++] = from_right ? positions[right] : scratch[left];
        right += from_right;
        left += !from_right;
    }
    while (left < half) positions[to++] = scratch[left++];
}
