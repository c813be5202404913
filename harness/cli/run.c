#include "harness/cli/conclude.h"
#include "harness/cli/output.h"
#include "harness/cli/progress.h"
#include "harness/cli/studies.h"
#include "harness/run/execute.h"
#include "harness/study/engine.h"
#include "reports/report.h"
#include "reports/text.h"

#include <inttypes.h>

enum { FOLDER_DEPTH_MAX = 8 };

/* ---- Finding the studies ---- */

static int compare_paths(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static void add_folder(GPtrArray *paths, const char *folder, unsigned depth) {
    g_autoptr(GDir) listing = depth < FOLDER_DEPTH_MAX ? g_dir_open(folder, 0, NULL) : NULL;
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        if (*name == '.') continue;
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (!g_file_test(path, G_FILE_TEST_IS_DIR)) {
            if (g_str_has_suffix(name, ".json") || g_str_has_suffix(name, ".jsonc"))
                g_ptr_array_add(paths, g_strdup(path));
        } else if (!g_file_test(path, G_FILE_TEST_IS_SYMLINK)) {
            add_folder(paths, path, depth + 1);
        }
    }
}

static ExitStatus add_study(const Invocation *invocation, const char *path, GPtrArray *studies) {
    ExitStatus status;
    Study *study = cli_load_study(invocation, path, &status);
    for (size_t i = 0; study && i < studies->len; i++) {
        const Study *other = studies->pdata[i];
        if (strcmp(other->name, study->name) == 0)
            status =
                cli_fail(STATUS_BAD_INPUT, "%s and %s are both named '%s', and would share a results folder",
                         other->document->name, path, study->name);
    }
    if (study) g_ptr_array_add(studies, study);
    return status;
}

static ExitStatus add_studies(const Invocation *invocation, const char *operand, GPtrArray *studies) {
    if (!g_file_test(operand, G_FILE_TEST_IS_DIR)) return add_study(invocation, operand, studies);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    add_folder(paths, operand, 0);
    g_ptr_array_sort(paths, compare_paths);
    ExitStatus worst =
        paths->len ? STATUS_FINE : cli_fail(STATUS_BAD_INPUT, "%s holds no .json file", operand);
    for (size_t i = 0; i < paths->len; i++) {
        ExitStatus status = add_study(invocation, paths->pdata[i], studies);
        worst = MAX(worst, status);
    }
    return worst;
}

/* ---- Running one ---- */

static void tell_work(const Execution *execution, double seconds) {
    g_autofree char *computed = counted_text(execution->computed, "method replicate");
    g_autofree char *reused = text_count((gint64)execution->reused), *time = duration_text(seconds);
    cli_print("Run %" PRId64 ": computed %s in %s", execution->run->id, computed, time);
    cli_print(execution->reused ? "; reused %s from earlier runs.\n" : ".\n", reused);
    const Replicates *target = &execution->study->replicates;
    if (!target->measure) return;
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

static bool compute(Execution *execution, const char *folder, ExitStatus *status, GError **error) {
    g_autoptr(StudyScope) scope = study_scope_new(execution->study, error);
    if (!scope) return false;
    Progress progress = progress_new(execution->study->name);
    execution->scope = &scope->scope;
    execution->progress = progress_show;
    execution->context = &progress;
    bool fine = execute(execution, error);
    progress_hide(&progress);
    if (fine) tell_work(execution, (double)(g_get_monotonic_time() - progress.start) / G_USEC_PER_SEC);
    return fine && cli_conclude(execution->study, execution->store, execution->run, &scope->scope, folder,
                                status, error);
}

static ExitStatus give_up(Store *store, StoredRun *run, const GError *error) {
    bool interrupted = engine_interrupted();
    bool saved = store_end_run(store, run, interrupted ? STORED_INTERRUPTED : STORED_FAILED, NULL);
    if (!interrupted && saved) return cli_fail_error(error);
    ExitStatus status = interrupted ? STATUS_INTERRUPTED : cli_fail_error(error);
    return cli_fail(status, "%s. The replicates stored so far are kept; to continue, run this again:\n    %s",
                    interrupted ? "interrupted" : "stopped", run->command);
}

static ExitStatus run_study(const Invocation *invocation, Study *study, size_t threads) {
    g_autofree char *folder = g_build_filename(option_text(invocation, "out", "results"), study->name, NULL);
    g_autofree char *path = g_build_filename(folder, STORE_FILE_NAME, NULL),
                    *command = cli_command_text(invocation);
    g_autoptr(GError) error = NULL;
    g_autoptr(Store) store = store_open(path, STORE_WRITE, &error);
    if (!store) return cli_fail_error(error);
    StoredRun *run = record_describe(study);
    run->label = option_text(invocation, "label", NULL);
    run->command = command;
    if (!record_begin(store, study, run, &error)) return cli_fail_error(error);

    g_autofree char *size = cli_study_size(study);
    cli_print("%s: %s, seed %" PRIu64 "\n", study->name, size, study->seed);
    fflush(cli_output());
    ExitStatus status = STATUS_FINE;
    if (!compute(&(Execution){study, store, run, .threads = threads}, folder, &status, &error)) {
        status = give_up(store, run, error);
        store_close(g_steal_pointer(&store), NULL);
        return status;
    }
    if (!store_close(g_steal_pointer(&store), &error)) return cli_fail_error(error);
    cli_print("Results: %s\n", path);
    fflush(cli_output());
    ExitStatus rendered =
        option_given(invocation, "no-report") ? STATUS_FINE : cli_render(path, run->id, folder);
    return MAX(status, rendered);
}

/* ---- Running all ---- */

static ExitStatus run_studies(const Invocation *invocation, GPtrArray *studies, size_t threads) {
    ExitStatus worst = STATUS_FINE;
    g_autoptr(GString) troubled = g_string_new(NULL);
    for (size_t i = 0; i < studies->len && worst != STATUS_INTERRUPTED; i++) {
        g_autoptr(Study) study = g_steal_pointer(&studies->pdata[i]);
        if (i) cli_print("\n");
        ExitStatus status = run_study(invocation, study, threads);
        if (status) g_string_append_printf(troubled, " %s", study->name);
        worst = MAX(worst, status);
    }
    if (studies->len == 1 || worst == STATUS_INTERRUPTED) return worst;
    cli_print("\nRan %u studies%s%s.\n", studies->len, troubled->len ? "; something went wrong in" : "",
              troubled->str);
    if (option_given(invocation, "no-report")) return worst;
    const char *out = option_text(invocation, "out", "results");
    g_autoptr(GError) error = NULL;
    if (!report_index(out, &error)) return cli_fail(STATUS_UNFINISHED, "%s", error->message);
    g_autofree char *page = g_build_filename(out, "index.html", NULL);
    cli_print("All reports: %s\n", page);
    return worst;
}

static ExitStatus run_run(const Invocation *invocation) {
    size_t threads;
    if (!cli_threads(invocation, &threads)) return STATUS_BAD_INPUT;
    cli_output_drop_stray();
    g_autoptr(GPtrArray) studies = g_ptr_array_new_with_free_func((GDestroyNotify)study_free);
    ExitStatus worst = STATUS_FINE;
    for (const char **operand = invocation->operands; *operand; operand++) {
        ExitStatus status = add_studies(invocation, *operand, studies);
        worst = MAX(worst, status);
    }
    if (worst) return worst;
    cli_catch_interrupts();
    return run_studies(invocation, studies, threads);
}

const Command run_command = {
    .name = "run",
    .operands = "STUDY...",
    .least = 1,
    .most = SIZE_MAX,
    .summary = "Runs study files, or folders of them, computing only what is not stored yet.",
    .options = (const Option[]){{"out", "DIR", "results go to DIR/NAME/ (default: results)"},
                                OPTION_REPLICATES,
                                OPTION_SEED,
                                OPTION_THREADS,
                                OPTION_WHERE,
                                {"label", "L", "a name for this run, as in RESULTS@L"},
                                {"no-report", NULL, "leave out the figures, tables and report.html"},
                                OPTION_TRUST,
                                {0}},
    .run = run_run,
};
