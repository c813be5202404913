#include "harness/cli/conclude.h"
#include "harness/cli/interrupts.h"
#include "harness/cli/output.h"
#include "harness/cli/progress.h"
#include "harness/cli/studies.h"
#include "harness/cli/wording.h"
#include "harness/run/shard.h"
#include "reports/output/text.h"
#include "reports/report.h"

#include <inttypes.h>

enum { FOLDER_DEPTH_MAX = 8 };

/* ---- Finding the studies ---- */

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
    g_ptr_array_sort(paths, text_compare);
    ExitStatus worst =
        paths->len ? STATUS_FINE : cli_fail(STATUS_BAD_INPUT, "%s holds no .json file", operand);
    for (size_t i = 0; i < paths->len; i++) {
        ExitStatus status = add_study(invocation, paths->pdata[i], studies);
        worst = MAX(worst, status);
    }
    return worst;
}

/* ---- Running one ---- */

/* What the command line asks of every study. */
typedef struct {
    size_t threads;
    unsigned shard, shards; /* 0 for the whole */
} Request;

static void tell_share(const Execution *execution) {
    const StoredRun *run = execution->run;
    ReplicateRange share = shard_share(run, 0, run->shard, run->shards);
    g_autofree char *first = text_count((gint64)share.first + 1),
                    *last = text_count((gint64)(share.first + share.count));
    g_autofree char *threads = counted_text(execution->threads, "thread");
    cli_print("Shard %u of %u: ", run->shard, run->shards);
    if (run->shard > shard_most_useful(run))
        cli_print("nothing to do, with more shards than %s.\n", run->replicates ? "replicates" : "cells");
    else if (run->replicates)
        cli_print("replicates %s to %s of each cell, on %s.\n", first, last, threads);
    else
        cli_print("%zu of the cells, each to the target MCSE, on %s.\n",
                  (run->cell_count - run->shard) / run->shards + 1, threads);
    fflush(cli_output());
}

static void tell_work(const Execution *execution, double seconds) {
    g_autofree char *computed = counted_text(execution->computed, "method replicate");
    g_autofree char *reused = text_count((gint64)execution->reused), *time = duration_text(seconds);
    cli_print("Run %" PRId64 ": computed %s in %s", execution->run->id, computed, time);
    cli_print(execution->reused ? "; reused %s from earlier runs.\n" : ".\n", reused);
}

static bool compute(void *context, Execution *execution, GError **error) {
    (void)context;
    if (execution->run->shards) tell_share(execution);
    Progress progress = progress_new(execution->study->name);
    execution->progress = progress_show;
    execution->context = &progress;
    bool fine = execute(execution, error);
    execution->context = NULL;
    progress_hide(&progress);
    if (fine) tell_work(execution, (double)(g_get_monotonic_time() - progress.start) / G_USEC_PER_SEC);
    return fine;
}

static ExitStatus run_study(const Invocation *invocation, Study *study, Request request) {
    StoredRun *run = record_describe(study);
    run->label = option_text(invocation, "label", NULL);
    run->shard = request.shard;
    run->shards = request.shards;
    g_autofree char *folder = g_build_filename(option_text(invocation, "out", "results"), study->name, NULL);
    g_autofree char *part = run->shards ? shard_folder(folder, run->shard, run->shards) : NULL;
    return cli_carry_out(invocation, &(Execution){study, .run = run, .threads = request.threads},
                         part ? part : folder, compute, NULL);
}

/* ---- Running all ---- */

static ExitStatus run_studies(const Invocation *invocation, GPtrArray *studies, Request request) {
    ExitStatus worst = STATUS_FINE;
    g_autoptr(GString) troubled = g_string_new(NULL);
    for (size_t i = 0; i < studies->len && worst != STATUS_INTERRUPTED; i++) {
        g_autoptr(Study) study = g_steal_pointer(&studies->pdata[i]);
        if (i) cli_print("\n");
        ExitStatus status = run_study(invocation, study, request);
        if (status) g_string_append_printf(troubled, " %s", study->name);
        worst = MAX(worst, status);
    }
    if (studies->len == 1 || worst == STATUS_INTERRUPTED) return worst;
    cli_print("\nRan %u studies%s%s.\n", studies->len, troubled->len ? "; something went wrong in" : "",
              troubled->str);
    if (option_given(invocation, "no-report") || request.shards) return worst;
    const char *out = option_text(invocation, "out", "results");
    g_autoptr(GError) error = NULL;
    if (!report_index(out, &error)) return cli_fail(STATUS_UNFINISHED, "%s", error->message);
    g_autofree char *page = g_build_filename(out, "index.html", NULL);
    cli_print("All reports: %s\n", page);
    return worst;
}

static bool read_shard(const char *text, Request *request) {
    if (!text) return true;
    g_auto(GStrv) parts = g_strsplit(text, "/", 2);
    guint64 shard, shards;
    if (!parts[1] || !g_ascii_string_to_unsigned(parts[1], 10, 1, SHARDS_MAX, &shards, NULL) ||
        !g_ascii_string_to_unsigned(parts[0], 10, 1, shards, &shard, NULL)) {
        cli_fail(STATUS_BAD_INPUT, "--shard needs I/N, with I from 1 to N and N at most %d, not '%s'",
                 SHARDS_MAX, text);
        return false;
    }
    request->shard = shard;
    request->shards = shards;
    return true;
}

static ExitStatus run_run(const Invocation *invocation) {
    Request request = {0};
    if (!cli_threads(invocation, &request.threads) ||
        !read_shard(option_text(invocation, "shard", NULL), &request))
        return STATUS_BAD_INPUT;
    cli_output_drop_stray();
    g_autoptr(GPtrArray) studies = g_ptr_array_new_with_free_func((GDestroyNotify)study_free);
    ExitStatus worst = STATUS_FINE;
    for (const char **operand = invocation->operands; *operand; operand++) {
        ExitStatus status = add_studies(invocation, *operand, studies);
        worst = MAX(worst, status);
    }
    if (worst) return worst;
    cli_catch_interrupts();
    return run_studies(invocation, studies, request);
}

const Command run_command = {
    .name = "run",
    .operands = "STUDY...",
    .least = 1,
    .most = SIZE_MAX,
    .summary = "Runs study files, or folders of them, computing only what is not stored yet.",
    .options = (const Option[]){OPTION_OUT,
                                OPTION_REPLICATES,
                                OPTION_SEED,
                                OPTION_THREADS,
                                OPTION_WHERE,
                                OPTION_LABEL,
                                OPTION_NO_REPORT,
                                {"shard", "I/N", "only part I of N, for `buffon merge` to join"},
                                OPTION_TRUST,
                                {0}},
    .run = run_run,
};
