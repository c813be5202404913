#include "harness/library/library.h"
#include "harness/measures/expect.h"
#include "harness/measures/moments.h"
#include "tests/unit/stored.h"

#include <math.h>

/* The mean and standard error of ten exponential numbers for method a, and of the first six for b. */
static void draw_means(GRand *random, Chunk *chunks[2], double offset) {
    for (size_t m = 0; m < 2; m++) {
        double *truth = chunk_column(chunks[m], "truth", "", 0);
        for (size_t i = 0; i < chunks[m]->count; i++) truth[i] = 1 + offset;
    }
    double *estimates[] = {chunk_column(chunks[0], "estimate", "", 0),
                           chunk_column(chunks[1], "estimate", "", 0)};
    double *errors[] = {chunk_column(chunks[0], "se", "", 0), chunk_column(chunks[1], "se", "", 0)};
    for (size_t i = 0; i < chunks[0]->count; i++) {
        double sum = 0, squares = 0;
        for (int n = 1; n <= 10; n++) {
            double x = -log((g_rand_int(random) + 0.5) / 0x1p32);
            sum += x;
            squares += x * x;
            if (n != 6 && n != 10) continue;
            estimates[n == 6][i] = sum / n + offset;
            errors[n == 6][i] = sqrt((squares - sum * sum / n) / (n - 1) / n);
            if (x > 2.5) chunk_fail(chunks[n == 6], i, "too large");
        }
    }
}

/* Stores a run of such means in pieces of at most `piece` replicates, last piece first. */
static void store_means(Store *store, StoredRun *run, size_t piece, double offset) {
    g_autoptr(GRand) random = g_rand_new_with_seed(run->seed);
    size_t count = run->tasks[0].replicates;
    run->reference = "a";
    CU_ASSERT(store_begin_run(store, run, NULL));
    for (size_t cell = 0; cell < run->cell_count; cell++) {
        Chunk *chunks[] = {chunk_new(0, count), chunk_new(0, count)};
        draw_means(random, chunks, offset);
        for (size_t m = 0; m < 2; m++) {
            for (size_t end = count; end > 0; end -= MIN(piece, end)) {
                Chunk *part = chunk_new(end - MIN(piece, end), MIN(piece, end));
                chunk_copy(part, chunks[m]);
                scratch_put(store, run, cell, m, part);
            }
            chunk_free(chunks[m]);
        }
    }
}

static bool enter_cell(G_GNUC_UNUSED void *context, G_GNUC_UNUSED size_t cell, G_GNUC_UNUSED GError **error) {
    return true;
}

static Summaries *summarise(Store *store, const StoredRun *run) {
    Program *program = program_new(library_topics());
    const Code *codes[20] = {0};
    for (size_t m = 0; m < run->measure_count; m++)
        if (run->measures[m].code)
            codes[m] = program_compile(program, run->measures[m].code, "measures", &(CodeError){0});
    Interpreter *interpreter = interpreter_new(program, kernels_select(NULL), LIMITS_DEFAULT, NULL);
    Summaries *summaries =
        measures_summarise(store, run, &(MeasureScope){interpreter, codes, enter_cell}, NULL);
    interpreter_free(interpreter);
    program_free(program);
    g_assert(summaries);
    return summaries;
}

/* Each cell is a study of its own. The observed sd over 1,000 of them is known to about 2.5%, so 10% is four
 * standard errors. */
static void check_calibration(const Summaries *summaries, size_t studies, size_t expected_rows) {
    size_t rows = summaries->rows->len / studies;
    CU_ASSERT_EQUAL(rows, expected_rows);
    for (size_t r = 0; r < rows; r++) {
        Moments values = {0}, errors = {0};
        for (size_t study = 0; study < studies; study++) {
            moments_add(&values, &summaries_row(summaries, study * rows + r)->value, 1);
            moments_add(&errors, &summaries_row(summaries, study * rows + r)->mcse, 1);
        }
        double observed = sqrt(moments_variance(&values)), claimed = moments_mean(&errors);
        const char *measure = summaries_row(summaries, r)->measure;
        /* Its binomial MCSE takes the centre as known, and errs on the safe side when se grows with the
         * estimate. */
        bool may_overstate = g_str_equal(measure, "bias_eliminated_coverage");
        CHECK(claimed >= 0.9 * observed && (claimed <= 1.1 * observed || may_overstate),
              "%s: mean MCSE %g, observed sd %g", measure, claimed, observed);
    }
}

TEST(measures, mcses_match_the_spread_of_independent_studies) {
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(StoredRun) run = scratch_run(1, "", 1000, 2, 600);
    store_means(scratch.store, run, SIZE_MAX, 0);
    g_autoptr(Summaries) named = summarise(scratch.store, run);
    check_calibration(named, 1000, 14 + 14 + 13);

    run->measures = &(StoredMeasure){"ratio", "mean(se) / mean(estimate)"};
    run->measure_count = 1;
    for (size_t i = 0; i < 2000; i++) run->tasks[i].replicates = 100;
    g_autoptr(Summaries) coded = summarise(scratch.store, run);
    check_calibration(coded, 1000, 3);
}

TEST(measures, bits_do_not_depend_on_chunks) {
    const StoredMeasure measures[] = {
        {"bias"}, {"relative_error"}, {"bias_eliminated_coverage"}, {"top", "max(se)"}};
    Summaries *results[3];
    const size_t pieces[] = {SIZE_MAX, 777, 64};
    for (size_t p = 0; p < 3; p++) {
        g_auto(Scratch) scratch = scratch_open();
        g_autoptr(StoredRun) run = scratch_run(2, "", 1, 2, 5003);
        run->measures = measures;
        run->measure_count = G_N_ELEMENTS(measures);
        store_means(scratch.store, run, pieces[p], 0);
        results[p] = summarise(scratch.store, run);
        CU_ASSERT_EQUAL_FATAL(results[p]->rows->len, 12);
        for (size_t i = 0; i < 12; i++) {
            const Summary *a = summaries_row(results[0], i), *b = summaries_row(results[p], i);
            CHECK(a->value == b->value && a->mcse == b->mcse, "%s in pieces of %zu", a->measure, pieces[p]);
        }
    }
    for (size_t p = 0; p < 3; p++) summaries_free(results[p]);
}

TEST(measures, a_large_offset_costs_no_digits) {
    double spreads[2];
    for (int shifted = 0; shifted <= 1; shifted++) {
        g_auto(Scratch) scratch = scratch_open();
        g_autoptr(StoredRun) run = scratch_run(3, "", 1, 2, 5000);
        store_means(scratch.store, run, SIZE_MAX, shifted * 1e9);
        g_autoptr(Summaries) summaries = summarise(scratch.store, run);
        spreads[shifted] = scratch_row(summaries, 0, 0, "", "empirical_se")->value;
        CHECK_NEAR(scratch_row(summaries, 0, 0, "", "mean")->mcse /
                       scratch_row(summaries, 0, 0, "", "bias")->mcse,
                   1, 1e-6);
    }
    CHECK_NEAR(spreads[1] / spreads[0], 1, 1e-7);
}

/* 200 resamples give an MCSE to 5%, so 20% is four standard errors. */
TEST(measures, code_agrees_with_the_named_measure_also_when_thinned) {
    const StoredMeasure measures[] = {{"coverage"}, {"inside", "mean(lower <= truth & truth <= upper)"}};
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(StoredRun) run = scratch_run(4, "", 1, 2, 30000);
    run->measures = measures;
    run->measure_count = 2;
    store_means(scratch.store, run, SIZE_MAX, 0);
    g_autoptr(Summaries) summaries = summarise(scratch.store, run);
    const char *const names[][2] = {{"coverage", "inside"}, {"coverage_difference", "inside_difference"}};
    for (size_t i = 0; i < 2; i++) {
        const Summary *named = scratch_row(summaries, 0, 1, "", names[i][0]),
                      *coded = scratch_row(summaries, 0, 1, "", names[i][1]);
        CU_ASSERT_EQUAL(coded->replicates, named->replicates);
        CHECK_NEAR(coded->value, named->value, 1e-14);
        CHECK_NEAR(coded->mcse / named->mcse, 1, 0.2);
    }
}

static void set_column(Chunk *chunk, const char *field, const char *element, const double *values) {
    memcpy(chunk_column(chunk, field, element, 0), values, chunk->count * sizeof *values);
}

TEST(measures, what_is_missing_stays_missing) {
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(StoredRun) run = scratch_run(1, "", 1, 3, 4);
    CU_ASSERT(store_begin_run(scratch.store, run, NULL));
    Chunk *failing = chunk_new(0, 4), *partial = chunk_new(0, 4), *single = chunk_new(0, 1);
    for (size_t i = 0; i < 4; i++) chunk_fail(failing, i, i ? "later" : "first");
    set_column(partial, "estimate", "slope", (double[]){1, 2, 3, 6});
    set_column(partial, "truth", "slope", (double[]){0, 2, 2, 2});
    set_column(partial, "se", "slope", (double[]){1, NAN, 1, 1});
    set_column(partial, "lower", "slope", (double[]){-1, 0, NAN, 3});
    set_column(partial, "upper", "slope", (double[]){0, 5, NAN, 9});
    set_column(single, "estimate", "slope", (double[]){7});
    scratch_put(scratch.store, run, 0, 0, failing);
    scratch_put(scratch.store, run, 0, 1, partial);
    scratch_put(scratch.store, run, 0, 2, single);
    g_autoptr(Summaries) summaries = summarise(scratch.store, run);

    const Summary *nothing = scratch_row(summaries, 0, 0, "slope", "bias");
    CU_ASSERT(isnan(nothing->value) && isnan(nothing->mcse) && nothing->replicates == 0 &&
              nothing->failures == 4);
    const Summary *rate = scratch_row(summaries, 0, 0, "slope", "failure_rate");
    CU_ASSERT(rate->value == 1 && rate->upper == 1);
    CHECK_NEAR(rate->lower, 0.5101092, 1e-7); /* prop.test(4, 4, correct = FALSE) */
    const FailureCount *later = &g_array_index(summaries->failures, FailureCount, 1);
    CU_ASSERT(later->count == 3 && later->replicate == 1);

    CHECK_NEAR(scratch_row(summaries, 0, 1, "slope", "bias")->value, 1.5, 0);
    CHECK_NEAR(scratch_row(summaries, 0, 1, "slope", "relative_bias")->value, 2.5 / 3, 1e-15);
    CU_ASSERT_EQUAL(scratch_row(summaries, 0, 1, "slope", "model_se")->replicates, 3);
    CHECK_NEAR(scratch_row(summaries, 0, 1, "slope", "coverage")->value, 2.0 / 3, 0);

    CU_ASSERT(scratch_row(summaries, 0, 2, "slope", "mean")->value == 7);
    CU_ASSERT(isnan(scratch_row(summaries, 0, 2, "slope", "mean")->mcse));
    CU_ASSERT(isnan(scratch_row(summaries, 0, 2, "slope", "empirical_se")->value));
}

TEST(measures, a_share_without_events_does_not_stop_a_run) {
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(StoredRun) run = scratch_run(1, "", 1, 1, 100);
    CU_ASSERT(store_begin_run(scratch.store, run, NULL));
    scratch_put(scratch.store, run, 0, 0, chunk_new(0, 100));
    double mcse;
    CU_ASSERT(measures_largest_mcse(scratch.store, run, NULL, 0, "failure_rate", 100, &mcse, NULL));
    CHECK_NEAR(mcse, 0.0369935 / 1.959964, 1e-7); /* prop.test(0, 100, correct = FALSE) */
    CU_ASSERT(measures_largest_mcse(scratch.store, run, NULL, 0, "bias", 100, &mcse, NULL) && isnan(mcse));
}

static bool passes(Summary row, Expectation expectation) {
    g_autoptr(StoredRun) run = scratch_run(1, "", 1, 1, row.replicates);
    g_autoptr(Summaries) summaries = summaries_new();
    row.estimand = "";
    expectation.measure = row.measure;
    g_array_append_val(summaries->rows, row);
    g_autoptr(GArray) verdicts = expect_judge(run, summaries, NULL, &expectation, 1, NULL);
    return g_array_index(verdicts, CheckVerdict, 0).passed;
}

static Summary bias(double value, double mcse, uint64_t replicates) {
    return (Summary){.measure = "bias", .value = value, .mcse = mcse, .replicates = replicates};
}

static Summary rejections(double count, uint64_t replicates) {
    return (Summary){
        .measure = "rejection", .value = count / (double)replicates, .replicates = replicates, .share = true};
}

TEST(measures, checks_allow_for_monte_carlo_error) {
    /* qnorm(0.9995) is 3.2905, qnorm(0.999) 3.0902, and qt(0.9995, 4) 8.6103. */
    CU_ASSERT(passes(bias(3.28, 1, 1000000), (Expectation){0}) &&
              !passes(bias(-3.30, 1, 1000000), (Expectation){0}));
    CU_ASSERT(passes(bias(8.6, 1, 5), (Expectation){0}) && !passes(bias(8.7, 1, 5), (Expectation){0}));
    CU_ASSERT(passes(bias(16.4, 3, 1000000), (Expectation){.se = 4}) &&
              !passes(bias(16.5, 3, 1000000), (Expectation){.se = 4}));
    CU_ASSERT(passes(bias(5.28, 1, 1000000), (Expectation){.tolerance = 2}) &&
              !passes(bias(5.3, 1, 1000000), (Expectation){.tolerance = 2}));
    const Expectation below = {.relation = RELATION_BELOW}, above = {.relation = RELATION_ABOVE};
    CU_ASSERT(passes(bias(-99, 1, 1000000), below) && passes(bias(3.08, 1, 1000000), below) &&
              !passes(bias(3.1, 1, 1000000), below));
    CU_ASSERT(passes(bias(99, 1, 1000000), above) && !passes(bias(-3.1, 1, 1000000), above));
    CU_ASSERT(!passes(bias(NAN, NAN, 0), below));
    /* qbinom(c(0.0005, 0.9995), 100, 0.05) is 0 and 13. */
    const Expectation size = {.value = 0.05};
    CU_ASSERT(passes(rejections(0, 100), size) && passes(rejections(13, 100), size) &&
              !passes(rejections(14, 100), size));
    CU_ASSERT(!passes(rejections(0, 1000), size) && !passes(rejections(1, 1000), (Expectation){0}));
}

TEST(measures, a_check_that_selects_nothing_is_an_error) {
    g_autoptr(StoredRun) run = scratch_run(1, "", 1, 1, 1);
    g_autoptr(Summaries) summaries = summaries_new();
    g_autoptr(GError) error = NULL;
    CU_ASSERT(!expect_judge(run, summaries, NULL, &(Expectation){.measure = "bias"}, 1, &error) &&
              strstr(error->message, "selects no result"));
}
