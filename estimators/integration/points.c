#include "estimators/integration/points.h"

#include <gsl/gsl_qrng.h>

/* The limits of GSL's generators, and the binary digits of a randomised point. */
enum { SOBOL_DIMENSIONS = 40, HALTON_DIMENSIONS = 1229, INDEX_BITS = 30, DIGITS = 52 };

static const double CELLS = (double)((uint64_t)1 << DIGITS);

Status points_fill(const PointSet *set) {
    const bool sobol = set->kind == POINTS_SOBOL;
    if (set->count == 0 || set->dimension == 0) return "there must be at least one point and one dimension";
    if (set->count > (size_t)1 << INDEX_BITS) return "there can be at most 2^30 points";
    if (sobol && set->dimension > SOBOL_DIMENSIONS)
        return "Sobol points have at most 40 dimensions; Halton points have up to 1229";
    if (set->dimension > HALTON_DIMENSIONS) return "Halton points have at most 1229 dimensions";

    gsl_qrng *generator = gsl_qrng_alloc(sobol ? gsl_qrng_sobol : gsl_qrng_halton, (unsigned)set->dimension);
    if (!generator) return "out of memory";
    double point[HALTON_DIMENSIONS] = {0}; /* GSL starts after the origin */
    for (size_t i = 0; i < set->count; i++) {
        if (i > 0) gsl_qrng_get(generator, point);
        for (size_t k = 0; k < set->dimension; k++) set->points[k * set->count + i] = point[k];
    }
    gsl_qrng_free(generator);
    return NULL;
}

static uint64_t digits_of(double coordinate) {
    return (uint64_t)(int64_t)(coordinate * CELLS);
}

static double cell_centre(uint64_t digits) {
    return ((double)(int64_t)digits + 0.5) / CELLS;
}

static uint64_t random_digits(Stream stream) {
    return stream_bits(stream) >> (64 - DIGITS);
}

/* Point i is point i - 1 plus, in exclusive or, the direction that the trailing zeros of i number. So the
 * directions can be read off the points, and scrambling them scrambles every point. Direction k has k + 1
 * leading digits. */
static void scramble(Stream stream, const double *points, size_t count, double *result, size_t step) {
    uint64_t columns[INDEX_BITS], directions[INDEX_BITS] = {0};
    for (size_t k = 0; (size_t)1 << k < count; k++) {
        const uint64_t diagonal = (uint64_t)1 << (DIGITS - 1 - k);
        columns[k] = diagonal | (random_digits(stream) & (diagonal - 1));
        const uint64_t direction =
            digits_of(points[(size_t)1 << k]) ^ digits_of(points[((size_t)1 << k) - 1]);
        for (size_t digit = 0; digit <= k; digit++)
            if (direction >> (DIGITS - 1 - digit) & 1) directions[k] ^= columns[digit];
    }
    uint64_t digits = random_digits(stream);
    for (size_t i = 0; i < count; i++) {
        if (i > 0) digits ^= directions[__builtin_ctzll(i)];
        result[i * step] = cell_centre(digits);
    }
}

static void rotate(Stream stream, const double *points, size_t count, double *result, size_t step) {
    const uint64_t shift = random_digits(stream), mask = ((uint64_t)1 << DIGITS) - 1;
    for (size_t i = 0; i < count; i++) result[i * step] = cell_centre((digits_of(points[i]) + shift) & mask);
}

void points_randomise(const Lanes *lanes, const PointSet *set, double *result) {
    const size_t width = lanes->width;
    for (size_t k = 0; k < set->dimension; k++) {
        FOR_EACH_LANE (lane, lanes->active) {
            double *column = result + k * set->count * width + lane_column(width, lane);
            (set->kind == POINTS_SOBOL ? scramble : rotate)(
                lanes_stream(lanes, lane), set->points + k * set->count, set->count, column, width);
        }
    }
}
