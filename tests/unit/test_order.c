#include "estimators/sorting/order.h"
#include "tests/unit/test.h"

#include <glib.h>
#include <math.h>

enum { LONGEST = 300, WIDTH = 16 };

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Random, heavily tied, constant, ascending, descending or rising and falling. */
static void fill(double *x, size_t n, size_t pattern, GRand *random) {
    for (size_t i = 0; i < n; i++) {
        double choices[] = {g_rand_double(random), g_rand_int_range(random, 0, 3), 1, (double)i,
                            -(double)i - 1,        (double)MIN(i, n - i)};
        x[i] = choices[pattern % G_N_ELEMENTS(choices)];
    }
}

TEST(order, sorting_and_selecting_agree_with_qsort) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    double x[LONGEST], sorted[LONGEST], work[LONGEST];
    for (size_t n = 1; n <= LONGEST; n += 1 + n / 16) {
        for (size_t pattern = 0; pattern < 6; pattern++) {
            fill(x, n, pattern, random);
            qsort(memcpy(sorted, x, sizeof(double) * n), n, sizeof(double), ascending);
            order_sort(memcpy(work, x, sizeof(double) * n), n);
            bool right = memcmp(work, sorted, sizeof(double) * n) == 0;
            for (size_t k = 0; k < n; k++) {
                right = right && order_select(memcpy(work, x, sizeof(double) * n), n, k) == sorted[k];
                for (size_t i = 0; i < n; i++)
                    right = right && (i < k ? work[i] <= work[k] : work[i] >= work[k]);
            }
            CHECK(right, "length %zu, pattern %zu", n, pattern);
        }
    }
}

TEST(order, columns_sort_together_at_every_length) {
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    static double columns[WIDTH][LONGEST], wide[LONGEST * WIDTH];
    for (size_t n = 0; n <= LONGEST; n++) {
        for (size_t j = 0; j < WIDTH; j++) {
            fill(columns[j], n, j, random);
            for (size_t i = 0; i < n; i++) wide[i * WIDTH + j] = columns[j][i];
            qsort(columns[j], n, sizeof(double), ascending);
        }
        order_sort_columns(kernels_select(NULL), wide, n, WIDTH);
        bool right = true;
        for (size_t i = 0; i < n * WIDTH; i++) right = right && wide[i] == columns[i % WIDTH][i / WIDTH];
        CHECK(right, "length %zu", n);
    }
}

TEST(order, positions_keep_ties_in_order_and_put_nan_last) {
    const double key[] = {2, NAN, 1, 2, NAN, 1};
    size_t positions[] = {0, 1, 2, 3, 4, 5}, scratch[6];
    order_positions(key, positions, 6, scratch);
    CU_ASSERT(memcmp(positions, (size_t[]){2, 5, 0, 3, 1, 4}, sizeof positions) == 0);
}

TEST(order, sorting_ends_on_nan) {
    double x[LONGEST];
    for (size_t i = 0; i < LONGEST; i++) x[i] = i % 3 ? NAN : (double)i;
    order_sort(x, LONGEST);
    size_t missing = 0;
    for (size_t i = 0; i < LONGEST; i++) missing += isnan(x[i]) != 0;
    CU_ASSERT_EQUAL(missing, 2 * LONGEST / 3);
}

TEST(order, median_and_quantile_of_a_small_sample) {
    CHECK_NEAR(order_median((double[]){9, 1, 4, 2}, 4), 3, 0);
    CHECK_NEAR(order_quantile((double[]){9, 1, 4, 2}, 4, 0.75, QUANTILE_TYPE_DEFAULT), 5.25, 0);
}
