#include "harness/diff/diff.h"
#include "tests/unit/stored.h"

#include <math.h>

/* The mean of five exponential numbers with its standard error, which fails now and then. `noise`, unless
 * NULL, adds to it on a stream of its own, as a method that resamples would. */
static StoredRun *store_means(Store *store, guint32 seed, GRand *noise, size_t cells, size_t replicates) {
    g_autofree char *version = g_strdup_printf("%u", noise ? g_rand_int(noise) : 0);
    StoredRun *run = scratch_run(seed, version, cells, 1, replicates);
    store_begin_run(store, run, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    for (size_t cell = 0; cell < cells; cell++) {
        Chunk *chunk = chunk_new(0, replicates);
        double *estimate = chunk_column(chunk, "estimate", "", 0), *se = chunk_column(chunk, "se", "", 0);
        double *truth = chunk_column(chunk, "truth", "", 0);
        for (size_t i = 0; i < replicates; i++) {
            double sum = 0, squares = 0;
            for (int j = 0; j < 5; j++) {
                double x = -log((g_rand_int(random) + 0.5) / 0x1p32);
                sum += x;
                squares += x * x;
            }
            estimate[i] = sum / 5 - (noise ? 0.1 * log(1 - g_rand_double(noise)) : 0);
            se[i] = sqrt((squares - sum * sum / 5) / 20);
            truth[i] = 1;
            if (sum < 1.5) chunk_fail(chunk, i, "too small");
        }
        scratch_put(store, run, cell, 0, chunk);
    }
    return run;
}

static size_t false_alarms(size_t pairs, bool same_data, size_t old_replicates, size_t new_replicates) {
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(GRand) noise = same_data ? g_rand_new_with_seed(0) : NULL;
    size_t alarms = 0;
    for (guint32 pair = 0; pair < pairs; pair++) {
        g_autoptr(StoredRun) old = store_means(scratch.store, 2 * pair + 1, noise, 2, old_replicates);
        g_autoptr(StoredRun) new =
            store_means(scratch.store, 2 * pair + 2 - same_data, noise, 2, new_replicates);
        g_autoptr(Diff) diff =
            diff_runs((DiffSide){scratch.store, old}, (DiffSide){scratch.store, new}, (DiffOptions){0}, NULL);
        CU_ASSERT(diff->counts[DIFF_COMPATIBLE] + diff->counts[DIFF_CHANGED] == 2 &&
                  diff_result(diff, 0)->paired == same_data);
        alarms += diff->failing > 0;
    }
    return alarms;
}

/* At a true rate of 1%, more than 21 in 1,000 has a chance of 0.0007. */
enum { PAIRS = 1000, ALARMS_MAX = 21 };

TEST(diff, other_seeds_rarely_raise_an_alarm) {
    CU_ASSERT(false_alarms(PAIRS, false, 200, 200) <= ALARMS_MAX);
    CU_ASSERT(false_alarms(PAIRS, false, 40, 400) <= ALARMS_MAX);
}

TEST(diff, a_method_with_other_draws_on_the_same_data_rarely_raises_one) {
    CU_ASSERT(false_alarms(PAIRS, true, 100, 100) <= ALARMS_MAX);
}
