#include "harness/cli/opened.h"
#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "harness/diff/changes.h"
#include "harness/diff/present.h"

typedef enum { FORMAT_TEXT, FORMAT_CSV, FORMAT_JUNIT } Format;
static const char *const FORMATS[] = {"text", "csv", "junit", NULL};

/* A partial run would pass on the replicates that it happens to have. */
static bool check_complete(const OpenedRun *opened, GError **error) {
    if (run_is_complete(opened->run)) return true;
    g_autofree char *state = run_incomplete_text(opened->run);
    g_set_error(error, STORE_ERROR, STORE_ERROR_INPUT, "%s: %s, and only whole runs are compared",
                store_path(opened->store), state);
    return false;
}

static StoredRun *run_before(const OpenedRun *opened, GError **error) {
    g_autoptr(GArray) ids = store_list_runs(opened->store, error);
    if (!ids) return NULL;
    for (size_t i = ids->len; i-- > 0;) {
        if (g_array_index(ids, int64_t, i) >= opened->run->id) continue;
        g_autoptr(StoredRun) run = store_read_run(opened->store, g_array_index(ids, int64_t, i), error);
        if (!run || run_is_complete(run)) return g_steal_pointer(&run);
    }
    g_set_error(error, STORE_ERROR, STORE_ERROR_INPUT,
                "%s has no finished run before run %" G_GINT64_FORMAT ": name two results to compare",
                store_path(opened->store), opened->run->id);
    return NULL;
}

/* With one operand the old run has no store of its own. */
static bool open_sides(const Invocation *invocation, OpenedRun *old, OpenedRun *new, GError **error) {
    if (invocation->count == 2 &&
        !(opened_run_open(old, invocation->operands[0], error) && check_complete(old, error)))
        return false;
    if (!opened_run_open(new, invocation->operands[invocation->count - 1], error) ||
        !check_complete(new, error))
        return false;
    if (!old->run) old->run = run_before(new, error);
    return old->run;
}

/* The verdict stands without the figure, so a failure here only matters where the figure was asked for. */
static ExitStatus plot(const Invocation *invocation, const Diff *diff) {
    if (option_given(invocation, "no-plot") || !diff_has_plot(diff)) return STATUS_FINE;
    g_autofree char *results = g_path_get_dirname(store_path(diff->sides[NEW].store));
    g_autofree char *beside = g_build_filename(results, "diff", NULL);
    const char *folder = option_text(invocation, "out", beside);
    g_autofree char *file = g_build_filename(folder, "differences.svg", NULL);
    g_autoptr(GError) error = NULL;
    if (diff_plot(diff, folder, "differences", &error))
        return cli_fail(STATUS_FINE, "the differences are plotted in %s", file);
    cli_warn("no plot of the differences: %s", error->message);
    return option_given(invocation, "out") ? STATUS_UNFINISHED : STATUS_FINE;
}

static ExitStatus run_diff(const Invocation *invocation) {
    int format = FORMAT_TEXT;
    DiffOptions options = {.exact = option_given(invocation, "exact")};
    if (!option_choice(invocation, "format", FORMATS, &format) ||
        !option_number(invocation, "tolerance", &options.tolerance))
        return STATUS_BAD_INPUT;
    if (options.tolerance < 0) return cli_fail(STATUS_BAD_INPUT, "--tolerance cannot be negative");
    if (options.exact && options.tolerance > 0)
        return cli_fail(STATUS_BAD_INPUT, "give --exact or --tolerance, not both");

    g_autoptr(GError) error = NULL;
    g_auto(OpenedRun) old = {0};
    g_auto(OpenedRun) new = {0};
    if (!open_sides(invocation, &old, &new, &error)) return cli_fail_error(error);
    g_autoptr(Diff) diff = diff_runs((DiffSide){old.store ? old.store : new.store, old.run},
                                     (DiffSide){new.store, new.run}, options, &error);
    g_autoptr(GString) changes = g_string_new("");
    if (!diff || !changes_describe(diff->sides, changes, &error)) return cli_fail_error(error);

    g_autoptr(GString) out = g_string_new("");
    if (format == FORMAT_TEXT) diff_append_text(out, diff, changes->str);
    if (format == FORMAT_CSV) diff_append_csv(out, diff);
    if (format == FORMAT_JUNIT) diff_append_junit(out, diff, changes->str);
    cli_print("%s", out->str);
    fflush(cli_output());
    ExitStatus plotted = plot(invocation, diff);
    return diff->failing ? STATUS_CHECK_FAILED : plotted;
}

const Command diff_command = {
    .name = "diff",
    .operands = "OLD [NEW]",
    .least = 1,
    .most = 2,
    .summary = "Says which results changed between two runs; with one operand, its last two.",
    .options = (const Option[]){{"exact", NULL, "fail unless the replicates have the same bits"},
                                {"tolerance", "T", "let a measure differ by T on top of Monte Carlo error"},
                                {"format", "text|csv|junit", "(default: text)"},
                                {"out", "DIR", "where the forest plot goes (default: diff/ in NEW's folder)"},
                                {"no-plot", NULL, "leave out the forest plot"},
                                {0}},
    .run = run_diff};
