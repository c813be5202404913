#include "harness/run/claims.h"
#include "harness/run/width.h"
#include "tests/unit/test.h"

enum { THREADS = 7, CELLS = 3, MOST = 1000 };

/* Threads take turns at random, with batches of any width, some of which they put back. */
TEST(scheduling, every_replicate_is_given_out_once) {
    const Segment segments[CELLS] = {{0, {0, 1}, NULL, 1}, {1, {13, 987}, NULL, 2}, {2, {0, 200}, NULL, 1}};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 100; trial++) {
        int given[CELLS][MOST] = {{0}};
        Claims *claims = claims_new(segments, CELLS, THREADS);
        const Segment *current[THREADS] = {0};
        for (LaneMask busy = lanes_below(THREADS); busy;) {
            size_t thread = (size_t)g_rand_int_range(random, 0, THREADS);
            if (!(busy & lane_bit(thread))) continue;
            if (!current[thread]) current[thread] = claims_next_stretch(claims, thread);
            if (!current[thread]) {
                busy &= ~lane_bit(thread);
                continue;
            }
            uint64_t left;
            ReplicateRange batch =
                claims_next_batch(claims, thread, (size_t)g_rand_int_range(random, 1, 65), &left);
            if (!batch.count)
                current[thread] = NULL;
            else if (g_rand_boolean(random))
                claims_return_batch(claims, thread);
            else
                for (size_t i = 0; i < batch.count; i++) given[current[thread]->cell][batch.first + i]++;
        }
        size_t wrong = 0;
        for (size_t cell = 0; cell < CELLS; cell++)
            for (size_t i = 0; i < MOST; i++)
                wrong += given[cell][i] != (i - segments[cell].range.first < segments[cell].range.count);
        CHECK(wrong == 0, "%zu replicates were left out or repeated", wrong);
        CHECK(claims_done(claims) == 1 + 2 * 987 + 200, "the count of finished work is wrong");
        claims_free(claims);
    }
}

TEST(scheduling, two_threads_share_one_small_cell) {
    Claims *claims = claims_new(&(Segment){0, {0, 64}, NULL, 1}, 1, 2);
    for (size_t thread = 0; thread < 2; thread++) {
        uint64_t left;
        CHECK(claims_next_batch(claims, thread, 64, &left).count == 32, "thread %zu has not half", thread);
    }
    claims_free(claims);
}

TEST(scheduling, batches_narrow_after_a_halt_and_widen_again) {
    Width width = width_new(LANES_MAX);
    for (size_t halts = 0; halts < 3; halts++) width_note_halt(&width, width_next(&width), 0);
    CHECK(width_next(&width) == 1, "three halts leave width %zu", width_next(&width));
    for (size_t i = 0; i < 1000; i++) width_note_batch(&width, width_next(&width), 1000, 0, MOST);
    CHECK(width_next(&width) == LANES_MAX, "small batches stay at width %zu", width_next(&width));
}

TEST(scheduling, large_batches_keep_the_faster_width) {
    for (int cache_bound = 0; cache_bound < 2; cache_bound++) {
        Width width = width_new(LANES_MAX);
        for (size_t i = 0; i < 10; i++) {
            size_t count = width_next(&width);
            width_note_batch(&width, count, count * 400000,
                             cache_bound ? 1e-4 * (double)(count * count) : 0.1, MOST);
        }
        CHECK(width_next(&width) == (cache_bound ? LANES_STEP : LANES_MAX), "width %zu", width_next(&width));
    }
}

TEST(scheduling, a_slow_first_batch_does_not_narrow_the_rest) {
    Width width = width_new(LANES_MAX);
    for (size_t i = 0; i < 10; i++) {
        size_t count = width_next(&width);
        width_note_batch(&width, count, count * 400000, i == 0 ? 0.1 : 0.004 + 1e-4 * (double)count, MOST);
    }
    CHECK(width_next(&width) == LANES_MAX, "width %zu", width_next(&width));
}
