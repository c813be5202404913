#include "estimators/missing.h"
#include "estimators/random/stream.h"
#include "estimators/simd/kernels.h"
#include "harness/language/value.h"
#include "tests/unit/test.h"

#include <Rmath.h>
#include <float.h>
#include <math.h>

enum { COUNT = 4000, ROWS = 37 };

static const Kernels *paths[3];

static size_t find_paths(void) {
    const char *names[] = {"portable", "avx2", "avx512"};
    size_t count = 0;
    for (size_t i = 0; i < 3; i++)
        if (kernels_select(names[i])) paths[count++] = kernels_select(names[i]);
    return count;
}

static bool same_bits(const double *a, const double *b, size_t n) {
    return memcmp(a, b, n * sizeof *a) == 0;
}

/* Ordinary numbers mixed with whole ones, extreme ones and every kind of special value. */
static void fill_awkward(double *x, size_t n, uint64_t seed, double special_share) {
    const double special[] = {0,       -0.0,     1,         -1,  2,     0.5,        -2,
                              3,       32,       -33,       0.1, 1e300, -1e300,     5e-324,
                              DBL_MAX, INFINITY, -INFINITY, NAN, -NAN,  number_na()};
    Streams streams;
    streams_seed(&streams, (StreamKey){{seed, 1}}, 0, 1);
    Stream stream = {&streams, 0, kernels_select(NULL)};
    for (size_t i = 0; i < n; i++) {
        double z = stream_normal(stream), u = stream_uniform(stream);
        const double ordinary[] = {z, u, round(9 * z), z * exp(60 * u - 30)};
        x[i] = stream_uniform(stream) < special_share ? special[stream_index(stream, 20)]
                                                      : ordinary[stream_index(stream, 4)];
    }
}

static double unary(UnaryKernel kernel, double x) {
    kernels_select(NULL)->unary[kernel](&x, &x, 1);
    return x;
}

static double binary(BinaryKernel kernel, double a, double b) {
    kernels_select(NULL)->binary[kernel](&a, &a, 1, &b, 1, 1);
    return a;
}

static double folded(RowKernel kernel, const double *x, size_t rows) {
    double result;
    kernel(&result, x, rows, 1);
    return result;
}

#define FOLDED(name, ...)                                                                                    \
    folded(kernels_select(NULL)->name, (const double[]){__VA_ARGS__},                                        \
           sizeof((const double[]){__VA_ARGS__}) / sizeof(double))

TEST(kernels, unary_bits_depend_on_neither_path_nor_neighbours) {
    static double x[COUNT], alone[COUNT], together[COUNT];
    fill_awkward(x, COUNT, 1, 0.2);
    for (UnaryKernel k = 0; k < UNARY_COUNT; k++) {
        for (size_t i = 0; i < COUNT; i++) alone[i] = unary(k, x[i]);
        for (size_t p = 0, count = find_paths(); p < count; p++) {
            memcpy(together, x, sizeof x);
            for (size_t i = 0, n = 0; i < COUNT; i += n, n = n < 40 ? n + 1 : COUNT - i)
                paths[p]->unary[k](together + i, together + i, n);
            CHECK(same_bits(alone, together, COUNT), "unary kernel %d on %s", k, paths[p]->name);
        }
    }
}

TEST(kernels, binary_bits_depend_on_neither_path_nor_step) {
    static double a[COUNT], b[COUNT], alone[COUNT], together[COUNT];
    fill_awkward(a, COUNT, 2, 0.4);
    fill_awkward(b, COUNT, 3, 0.4);
    for (BinaryKernel k = 0; k < BINARY_COUNT; k++)
        for (size_t p = 0, count = find_paths(); p < count; p++)
            for (size_t steps = 0; steps < 4; steps++) {
                size_t a_step = steps & 1, b_step = steps >> 1, i = 0;
                memcpy(together, a, sizeof a);
                for (size_t n = 0; i + n <= COUNT; i += n, n = (n + 1) % 20) {
                    for (size_t j = 0; j < n; j++)
                        alone[i + j] = binary(k, a[i + j * a_step], b[i + j * b_step]);
                    paths[p]->binary[k](together + i, together + i, a_step, b + i, b_step, n);
                }
                CHECK(same_bits(alone, together, i), "binary kernel %d on %s", k, paths[p]->name);
            }
}

TEST(kernels, multiply_add_rounds_twice_and_choose_gives_na_for_a_missing_test) {
    static double a[COUNT], b[COUNT], c[COUNT], sums[COUNT], chosen[COUNT], result[COUNT];
    fill_awkward(a, COUNT, 4, 0.4);
    fill_awkward(b, COUNT, 5, 0.4);
    fill_awkward(c, COUNT, 6, 0.4);
    for (size_t i = 0; i < COUNT; i++) {
        sums[i] = binary(BINARY_ADD, binary(BINARY_MULTIPLY, a[i], b[i]), c[i]);
        chosen[i] = isnan(a[i]) ? number_na() : a[i] != 0 ? b[i] : c[0];
    }
    for (size_t p = 0, count = find_paths(); p < count; p++) {
        paths[p]->multiply_add(result, a, 1, b, 1, c, 1, COUNT - 1);
        CHECK(same_bits(result, sums, COUNT - 1), "multiply_add on %s", paths[p]->name);
        paths[p]->choose(result, a, b, 1, c, 0, COUNT - 1);
        CHECK(same_bits(result, chosen, COUNT - 1), "choose on %s", paths[p]->name);
    }
}

TEST(kernels, elementary_functions_agree_with_the_c_library) {
    double (*const reference[UNARY_COUNT])(double) = {
        [UNARY_ABS] = fabs, [UNARY_SQRT] = sqrt,   [UNARY_FLOOR] = floor, [UNARY_CEILING] = ceil,
        [UNARY_EXP] = exp,  [UNARY_EXPM1] = expm1, [UNARY_LOG] = log,     [UNARY_LOG1P] = log1p,
        [UNARY_SIN] = sin,  [UNARY_COS] = cos,     [UNARY_TAN] = tan};
    static double x[COUNT];
    fill_awkward(x, COUNT, 7, 0.2);
    for (UnaryKernel k = 0; k < UNARY_COUNT; k++)
        for (size_t i = 0; reference[k] && i < COUNT; i++) {
            double ours = unary(k, x[i]), theirs = reference[k](x[i]);
            bool near = ours == theirs || fabs(ours - theirs) <= 2 * DBL_EPSILON * fabs(theirs) + 5e-324;
            CHECK(isnan(theirs) ? isnan(ours) : near, "kernel %d of %a: %a, not %a", k, x[i], ours, theirs);
            CHECK(number_is_na(ours) == number_is_na(x[i]), "kernel %d must keep NA, and make none", k);
        }
}

TEST(kernels, exp_is_within_six_tenths_of_the_last_place) {
    for (int i = -20000; i <= 20000; i++) {
        double x = i * (i % 2 ? 0.02991 : 0.00007), ours = unary(UNARY_EXP, x);
        CHECK(fabsl(ours - expl(x)) < 0.6 * (nextafter(ours, INFINITY) - ours), "exp(%a)", x);
    }
}

TEST(kernels, powers_are_exact_where_they_can_be_and_follow_r) {
    for (int k = -1074; k < 1024; k++) CHECK(binary(BINARY_POWER, 2, k) == ldexp(1, k), "2^%d", k);
    for (int k = -22; k <= 22; k++) CHECK(binary(BINARY_POWER, 10, k) == pow(10, k), "10^%d", k);
    const double cases[][3] = {{NAN, 0, 1},           {1, NAN, 1},           {-0.0, -1, INFINITY},
                               {-8, 1.0 / 3, NAN},    {27, 1.0 / 3, 3},      {-1, INFINITY, NAN},
                               {-INFINITY, 0.5, NAN}, {-INFINITY, 1.5, NAN}, {-INFINITY, 35, -INFINITY},
                               {0.5, INFINITY, 0},    {-1, 1001, -1},        {3, 33, 5559060566555523}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double power = binary(BINARY_POWER, cases[i][0], cases[i][1]);
        CHECK(isnan(cases[i][2]) ? isnan(power) : power == cases[i][2], "case %zu gives %.17g", i, power);
    }
}

TEST(kernels, division_floors_and_logic_has_three_values) {
    /* a, b, a %% b and a %/% b as R gives them. */
    const double cases[][4] = {{7, 2, 1, 3},     {-7, 2, 1, -4},      {7, -2, -1, -4},
                               {5.5, 2, 1.5, 2}, {-0.5, 2, 1.5, -1},  {1, 0.1, 0.09999999999999995, 9},
                               {7.5, 2.5, 0, 3}, {3, INFINITY, 3, 0}, {-3, INFINITY, INFINITY, -1}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        CHECK(binary(BINARY_MODULO, cases[i][0], cases[i][1]) == cases[i][2], "remainder %zu", i);
        CHECK(binary(BINARY_QUOTIENT, cases[i][0], cases[i][1]) == cases[i][3], "quotient %zu", i);
    }
    CU_ASSERT(isnan(binary(BINARY_MODULO, 1, 0)) && binary(BINARY_QUOTIENT, 1, 0) == INFINITY);
    CU_ASSERT(binary(BINARY_AND, number_na(), 0) == 0 && number_is_na(binary(BINARY_AND, 1, number_na())));
    CU_ASSERT(binary(BINARY_OR, number_na(), -2) == 1 && number_is_na(binary(BINARY_OR, 0, number_na())));
    CU_ASSERT(number_is_na(binary(BINARY_LESS, 1, number_na())) && isnan(binary(BINARY_MAX, 1, NAN)));
}

TEST(kernels, normal_quantile_agrees_with_rmath) {
    for (int i = 1; i < 4000; i++) {
        /* The last meets every piece of the table about ten times. */
        const double p[] = {i / 4000.0, exp(-i * 0.186), 1 - exp(-i * 0.009), exp2(-1 - i * 0.0035)};
        for (size_t k = 0; k < 4; k++)
            CHECK_NEAR(unary(UNARY_NORMAL_QUANTILE, p[k]), qnorm(p[k], 0, 1, 1, 0), 2e-15);
    }
    CU_ASSERT(unary(UNARY_NORMAL_QUANTILE, 0) == -INFINITY && unary(UNARY_NORMAL_QUANTILE, 1) == INFINITY);
    CU_ASSERT(isnan(unary(UNARY_NORMAL_QUANTILE, -0.1)) && isnan(unary(UNARY_NORMAL_QUANTILE, INFINITY)));
}

TEST(kernels, sums_are_compensated_and_treat_special_values_as_r_does) {
    CU_ASSERT(FOLDED(sum, 0.1, 0.2, 0.3) == 0.6 && FOLDED(sum, 1e100, 1, -1e100) == 1);
    CU_ASSERT(FOLDED(sum, 1, INFINITY, 1) == INFINITY && FOLDED(mean, -INFINITY, 1) == -INFINITY);
    CU_ASSERT(isnan(FOLDED(sum, INFINITY, -INFINITY)) && isnan(FOLDED(variance, INFINITY, 1)));
    CU_ASSERT(FOLDED(sum, 1e308, 1e308, -1e308) == 1e308 && FOLDED(mean, 1e308, 1e308) == 1e308);
    CU_ASSERT(number_is_na(FOLDED(sum, NAN, number_na())) && number_is_na(FOLDED(max, number_na(), NAN, 1)));
    CU_ASSERT(FOLDED(variance, 1e9 + 1, 1e9 + 2, 1e9 + 3) == 1 &&
              FOLDED(variance, 1e200, -1e200) == INFINITY);
    CU_ASSERT(FOLDED(min, 3, -2, 5) == -2 && FOLDED(max, 3, -2, 5) == 5);
    double x[200] = {0.1, 0.2, 0.3, INFINITY, 1, number_na(), 1};
    kernels_select(NULL)->cumsum(x, x, 7, 1);
    CU_ASSERT(x[2] == 0.6 && x[4] == INFINITY && number_is_na(x[6]));
    for (size_t n = 2; n < 200; n++) {
        for (size_t i = 0; i < n; i++) x[i] = 0.7 / (double)n;
        CHECK(folded(kernels_select(NULL)->mean, x, n) == x[0], "the mean of %zu equal numbers", n);
        CHECK(folded(kernels_select(NULL)->variance, x, n) == 0, "the variance of %zu equal numbers", n);
    }
}

TEST(kernels, a_column_folds_alike_at_every_width) {
    static double x[ROWS * LANES_MAX], wide[ROWS * LANES_MAX];
    fill_awkward(x, ROWS * LANES_MAX, 8, 0.06);
    const Kernels *one = kernels_select("portable");
    const RowKernel narrow[] = {one->sum, one->mean, one->variance, one->min, one->max, one->cumsum};
    for (size_t p = 0, count = find_paths(); p < count; p++) {
        const Kernels *path = paths[p];
        const RowKernel kernel[] = {path->sum, path->mean, path->variance,
                                    path->min, path->max,  path->cumsum};
        for (size_t k = 0; k < 6; k++)
            for (size_t width = 1; width <= LANES_MAX; width = width == 1 ? 8 : width + 56) {
                kernel[k](wide, x, ROWS, width);
                for (size_t j = 0; j < width; j++) {
                    double column[ROWS];
                    for (size_t i = 0; i < ROWS; i++) column[i] = x[i * width + j];
                    narrow[k](column, column, ROWS, 1);
                    for (size_t i = 0; i < (k == 5 ? ROWS : 1); i++)
                        CHECK(same_bits(column + i, wide + i * width + j, 1), "fold %zu on %s", k,
                              path->name);
                }
            }
    }
}

TEST(kernels, masks_and_indices_address_the_right_columns) {
    const double row[16] = {0, 2, NAN, -0.0, -1, [15] = 1}, nine = 9;
    for (size_t p = 0, count = find_paths(); p < count; p++) {
        LaneMask missing;
        CU_ASSERT(paths[p]->truth(row, 16, &missing) == 0x8012 && missing == 4);
        double x[32], gathered[16];
        uint32_t index[16] = {[3] = 1, [12] = 1};
        for (int i = 0; i < 32; i++) x[i] = i;
        paths[p]->gather(gathered, x, 16, index, 1, 16);
        CU_ASSERT(gathered[2] == 2 && gathered[3] == 19 && gathered[12] == 28);
        paths[p]->blend(x, &nine, 1, 1, 16, 0x0402);
        paths[p]->blend(x + 16, row, 16, 1, 16, 0x8000);
        CU_ASSERT(x[0] == 0 && x[1] == 9 && x[10] == 9 && x[11] == 11 && x[30] == 30 && x[31] == 1);
    }
}

TEST(kernels, streams_give_the_published_answers) {
    /* Threefry4x64-20 of a zero counter and key, from Random123's known-answer vectors. */
    Streams streams;
    streams_seed(&streams, (StreamKey){{0, 0}}, 0, 1);
    CU_ASSERT(streams.word[0][0] == 0x09218ebde6c85537 && streams.word[1][0] == 0x55941f5266d86105);
    CU_ASSERT(streams.word[2][0] == 0x4bd25e16282434dc && streams.word[3][0] == 0xee29ec846bd2e40b);
    /* The output of the reference xoshiro256++ from the state 1, 2, 3, 4. */
    const uint64_t expected[] = {41943041, 58720359, 3588806011781223, 3591011842654386,
                                 9228616714210784205u};
    for (size_t k = 0; k < 4; k++) streams.word[k][5] = k + 1;
    for (size_t i = 0; i < 5; i++) CU_ASSERT(stream_bits((Stream){&streams, 5}) == expected[i]);
}

TEST(kernels, wide_draws_equal_single_draws_and_spare_inactive_streams) {
    static double drawn[3][ROWS * LANES_MAX];
    static uint32_t indices[ROWS * LANES_MAX];
    const uint32_t bound = 4000000001u;
    for (size_t p = 0, count = find_paths(); p < count; p++)
        for (size_t width = 1; width <= LANES_MAX; width += LANES_MAX - 1) {
            Streams wide, single;
            paths[p]->seed(&wide, (StreamKey){{7, 8}}, 100, LANES_MAX);
            streams_seed(&single, (StreamKey){{7, 8}}, 100, LANES_MAX);
            Lanes lanes = {width, width == 1 ? lane_bit(11) : 0xF0FF00A5FFFF7F01, &wide, paths[p]};
            paths[p]->uniform(&lanes, drawn[0], ROWS);
            paths[p]->normal(&lanes, drawn[1], ROWS);
            paths[p]->exponential(&lanes, drawn[2], ROWS);
            paths[p]->indices(&lanes, indices, ROWS, bound);
            FOR_EACH_LANE (lane, lanes.active) {
                Stream stream = {&single, lane, paths[0]};
                size_t j = lane_column(width, lane);
                for (size_t i = 0; i < ROWS; i++)
                    CU_ASSERT(drawn[0][i * width + j] == stream_uniform(stream));
                for (size_t i = 0; i < ROWS; i++) CU_ASSERT(drawn[1][i * width + j] == stream_normal(stream));
                for (size_t i = 0; i < ROWS; i++)
                    CU_ASSERT(drawn[2][i * width + j] == stream_exponential(stream));
                for (size_t i = 0; i < ROWS; i++)
                    CU_ASSERT(indices[i * width + j] == stream_index(stream, bound));
            }
            CHECK(memcmp(&wide, &single, sizeof wide) == 0, "the streams on %s", paths[p]->name);
        }
}

TEST(kernels, indices_are_the_digits_of_a_step) {
    /* A bound, and the largest power of it that is at most 2^32. */
    const uint32_t cases[][2] = {{1, ROWS}, {2, 32},   {3, 20},    {30, 6},
                                 {1625, 3}, {1626, 2}, {65536, 2}, {65537, 1}};
    static uint32_t indices[ROWS * LANES_MAX];
    for (size_t p = 0, count = find_paths(); p < count; p++)
        for (size_t c = 0; c < sizeof cases / sizeof *cases; c++)
            for (size_t width = 1; width <= LANES_MAX; width = width == 1 ? 24 : width + 40) {
                Streams wide, single;
                streams_seed(&wide, (StreamKey){{7, 9}}, 0, LANES_MAX);
                single = wide;
                Lanes lanes = {width, width == 1 ? lane_bit(3) : 0xF0FF00A5FFF77F01 & lanes_below(width),
                               &wide, paths[p]};
                paths[p]->indices(&lanes, indices, ROWS, cases[c][0]);
                FOR_EACH_LANE (lane, lanes.active) {
                    unsigned __int128 product = 0;
                    for (size_t i = 0; i < ROWS; i++) {
                        uint64_t fraction =
                            i % cases[c][1] ? (uint64_t)product : stream_bits((Stream){&single, lane});
                        product = (unsigned __int128)fraction * cases[c][0];
                        CU_ASSERT(indices[i * width + lane_column(width, lane)] == product >> 64);
                    }
                }
                CHECK(memcmp(&wide, &single, sizeof wide) == 0, "the streams on %s", paths[p]->name);
            }
}
