#include "harness/cli/conclude.h"

#include "harness/cli/output.h"
#include "harness/cli/shell.h"
#include "harness/cli/studies.h"
#include "harness/cli/wording.h"
#include "harness/measures/advice.h"
#include "harness/run/illustrate.h"
#include "harness/study/engine.h"
#include "reports/output/text.h"
#include "reports/report.h"

#include <inttypes.h>

enum { FAILED_CHECKS_SHOWN = 20 };

/* The failures of one method, over all cells. */
typedef struct {
    uint64_t attempted, failed;
    const FailureCount *commonest;
} Failures;

static Failures count_failures(const StoredRun *run, const Summaries *summaries, size_t method) {
    Failures failures = {0};
    for (size_t cell = 0; cell < run->cell_count; cell++)
        failures.attempted += stored_task(run, cell, method)->replicates;
    for (size_t i = 0; i < summaries->failures->len; i++) {
        const FailureCount *count = &g_array_index(summaries->failures, FailureCount, i);
        if (count->method != method) continue;
        failures.failed += count->count;
        if (!failures.commonest || count->count > failures.commonest->count) failures.commonest = count;
    }
    return failures;
}

static void print_failures(const Study *study, const StoredRun *run, const Failures *failures,
                           const char *results) {
    const FailureCount *example = failures->commonest;
    g_autofree char *failed = text_count((gint64)failures->failed);
    g_autofree char *attempted = counted_text(failures->attempted, "replicate");
    g_autofree char *message = text_clean(example->message);
    g_autofree char *command = cli_replay_command(results, study, run, example->cell, example->replicate);
    cli_print("%s failed in %s of %s, as in: %s\n    %s\n", run->methods[example->method], failed, attempted,
              message, command);
}

/* A study may show that a method cannot work, by a check on its failure rate. */
static bool expects_failure(const Study *study, const char *method) {
    for (size_t i = 0; i < study->expectation_count; i++) {
        const Expectation *expectation = &study->expectations[i];
        if (strcmp(expectation->measure, "failure_rate") == 0 && g_strcmp0(expectation->method, method) == 0)
            return true;
    }
    return false;
}

static ExitStatus tell_failures(const Study *study, const StoredRun *run, const Summaries *summaries,
                                const char *results) {
    ExitStatus status = STATUS_FINE;
    for (size_t method = 0; method < run->method_count; method++) {
        Failures failures = count_failures(run, summaries, method);
        if (failures.commonest) print_failures(study, run, &failures, results);
        if (failures.commonest && failures.failed == failures.attempted &&
            !expects_failure(study, run->methods[method])) {
            g_autofree char *message = text_clean(failures.commonest->message);
            status = cli_fail(STATUS_UNFINISHED, "the method '%s' failed in every replicate: %s",
                              run->methods[method], message);
        }
    }
    return status;
}

static ExitStatus tell_verdicts(const StoredRun *run, const GArray *verdicts) {
    size_t failed = 0;
    for (size_t i = 0; i < verdicts->len; i++) {
        const CheckVerdict *verdict = &g_array_index(verdicts, CheckVerdict, i);
        if (verdict->passed || failed++ >= FAILED_CHECKS_SHOWN) continue;
        g_autofree char *line = expect_describe(run, verdict);
        cli_print("FAILED %s\n", line);
    }
    g_autofree char *checks = counted_text(verdicts->len, "check");
    if (failed)
        cli_print("%zu of %s failed.\n", failed, checks);
    else if (verdicts->len)
        cli_print("%s passed.\n", checks);
    return failed ? STATUS_CHECK_FAILED : STATUS_FINE;
}

/* Takes the lines, which may quote the user's own names and messages. */
static void warn_of(char **lines) {
    for (char **line = lines; *line; line++) {
        g_autofree char *clean = text_clean(*line);
        cli_warn("%s", clean);
    }
    g_strfreev(lines);
}

/* False, with an error, leaves the run unfinished. `results` is the folder, for commands to suggest. */
static bool conclude(const Study *study, Store *store, StoredRun *run, const MeasureScope *scope,
                     const char *results, ExitStatus *status, GError **error) {
    g_autoptr(Summaries) summaries = measures_summarise(store, run, scope, error);
    if (!summaries || !store_put_summaries(store, run, summaries, error)) return false;

    /* A mistake in a check or an illustration must not cost the user the results. */
    g_autoptr(GError) unjudged = NULL;
    g_autoptr(GArray) verdicts =
        expect_judge(run, summaries, scope, study->expectations, study->expectation_count, &unjudged);
    if (verdicts &&
        !store_put_verdicts(store, run, (const CheckVerdict *)verdicts->data, verdicts->len, error))
        return false;
    g_autoptr(GError) undrawn = NULL;
    illustrate_run(study, store_database(store), run->id, &undrawn);
    if (!engine_may_continue(error) || !store_end_run(store, run, STORED_FINISHED, error)) return false;

    g_autofree char *table =
        report_summary(store_database(store), run->id, TABLE_TEXT, SUMMARY_ROWS_MAX, error);
    if (!table) return false;
    cli_print("\n%s\n", table);
    warn_of(measures_warnings(summaries));
    warn_of(advice_on_fields(store, run, study_measured_fields(study)));
    ExitStatus failures = tell_failures(study, run, summaries, results);
    ExitStatus checks = verdicts
                            ? tell_verdicts(run, verdicts)
                            : cli_fail(STATUS_BAD_INPUT, "%s: %s", study->document->name, unjudged->message);
    ExitStatus figures =
        undrawn ? cli_fail(STATUS_UNFINISHED, "a figure is incomplete, though the results are stored:\n%s",
                           undrawn->message)
                : STATUS_FINE;
    *status = MAX(MAX(failures, checks), figures);
    return true;
}

static void tell_target(const Execution *execution) {
    const Replicates *target = &execution->study->replicates;
    uint64_t least = UINT64_MAX, most = 0;
    for (size_t cell = 0; cell < execution->run->cell_count; cell++) {
        least = MIN(least, stored_task(execution->run, cell, 0)->replicates);
        most = MAX(most, stored_task(execution->run, cell, 0)->replicates);
    }
    g_autofree char *from = text_count((gint64)least), *to = text_count((gint64)most);
    g_autofree char *cells = counted_text(execution->cells_short, "cell");
    cli_print("Cells took from %s to %s replicates.\n", from, to);
    if (execution->cells_short)
        cli_warn("in %s the MCSE of %s is missing, or still above %g at the most replicates allowed", cells,
                 target->measure, target->mcse);
}

static bool fill_and_conclude(Execution *execution, const char *folder, Filler fill, void *context,
                              ExitStatus *status, GError **error) {
    g_autoptr(StudyScope) scope = study_scope_new(execution->study, error);
    if (!scope) return false;
    execution->scope = &scope->scope;
    if (!fill(context, execution, error)) return false;
    if (execution->run->shards)
        return store_end_run(execution->store, execution->run, STORED_FINISHED, error);
    if (execution->study->replicates.measure) tell_target(execution);
    return conclude(execution->study, execution->store, execution->run, &scope->scope, folder, status, error);
}

static ExitStatus give_up(Store *store, StoredRun *run, const GError *error) {
    bool interrupted = engine_interrupted();
    bool saved = store_end_run(store, run, interrupted ? STORED_INTERRUPTED : STORED_FAILED, NULL);
    if (!interrupted && saved) return cli_fail_error(error);
    ExitStatus status = interrupted ? STATUS_INTERRUPTED : cli_fail_error(error);
    return cli_fail(status, "%s. The replicates stored so far are kept; to continue, run this again:\n    %s",
                    interrupted ? "interrupted" : "stopped", run->command);
}

ExitStatus cli_render(const char *path, int64_t run, const char *folder) {
    g_autoptr(GError) error = NULL;
    g_autoptr(Store) store = store_open(path, STORE_READ, &error);
    bool fine = store && report_render(store_database(store), run, folder, NULL, &error);
    g_autofree char *page = g_build_filename(folder, "report.html", NULL), *word = cli_shell_word(folder);
    if (engine_interrupted())
        return cli_fail(STATUS_INTERRUPTED,
                        "interrupted. The results are complete; for the report, run:\n    buffon report %s",
                        word);
    if (!fine) return cli_fail(STATUS_UNFINISHED, "%s", error->message);
    cli_print("Report: %s\n", page);
    return STATUS_FINE;
}

ExitStatus cli_carry_out(const Invocation *invocation, Execution *execution, const char *folder, Filler fill,
                         void *context) {
    const Study *study = execution->study;
    StoredRun *run = execution->run;
    g_autofree char *path = g_build_filename(folder, STORE_FILE_NAME, NULL),
                    *command = cli_command_text(invocation);
    run->command = command;
    bool on_cluster = run->shards || g_str_equal(run->kind, "merge");
    g_autoptr(GError) error = NULL;
    g_autoptr(Store) store = store_open(path, on_cluster ? STORE_SHARD : STORE_WRITE, &error);
    if (!store || !record_begin(store, study, run, &error)) return cli_fail_error(error);
    execution->store = store;

    cli_introduce_study(study);
    fflush(cli_output());
    ExitStatus status = STATUS_FINE;
    if (!fill_and_conclude(execution, folder, fill, context, &status, &error)) {
        status = give_up(store, run, error);
        store_close(g_steal_pointer(&store), NULL);
        return status;
    }
    if (!store_close(g_steal_pointer(&store), &error)) return cli_fail_error(error);
    cli_print("Results: %s\n", path);
    fflush(cli_output());
    if (run->shards || option_given(invocation, "no-report")) return status;
    ExitStatus rendered = cli_render(path, run->id, folder);
    return MAX(status, rendered);
}
