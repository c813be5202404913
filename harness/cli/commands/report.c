#include "reports/report.h"
#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "harness/store/replicates.h"
#include "harness/store/runs.h"
#include "harness/store/store.h"
#include "reports/plot/style.h"

static ExitStatus run_report(const Invocation *invocation) {
    int style = -1;
    if (!option_choice(invocation, "style", style_names, &style)) return STATUS_BAD_INPUT;
    g_autoptr(GError) error = NULL;
    int64_t run;
    g_autoptr(Store) store = store_open_results(invocation->operands[0], STORE_READ, &run, &error);
    if (!store || !store_check_chunks(store, run, &error)) return cli_fail_error(error);
    g_autofree char *beside = g_path_get_dirname(store_path(store));
    const char *folder = option_text(invocation, "out", beside);
    if (!report_render(store_database(store), run, folder, style < 0 ? NULL : style_names[style], &error))
        return cli_fail(STATUS_UNFINISHED, "%s", error->message);
    g_autofree char *page = g_build_filename(folder, "report.html", NULL);
    cli_print("Report: %s\n", page);
    return STATUS_FINE;
}

static const Option options[] = {
    {"style", "STYLE", "paper, slide or grey, for every figure"},
    {"out", "DIR", "the folder to write to (default: the database's)"},
    {0},
};

const Command report_command = {
    .name = "report",
    .operands = "RESULTS",
    .least = 1,
    .most = 1,
    .summary = "Renders a run's figures, tables and page again, from the database alone.",
    .options = options,
    .run = run_report,
};
