#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "harness/store/runs.h"

#include <inttypes.h>

/* Leaves in `ids` those to drop. Unfinished runs do not count towards `keep`, so results always remain. */
static bool choose_runs(Store *store, GArray *ids, uint64_t keep, bool drop_labelled, GError **error) {
    for (size_t i = ids->len, latest = i - 1; i-- > 0;) {
        g_autoptr(StoredRun) run = store_read_run(store, g_array_index(ids, int64_t, i), error);
        if (!run) return false;
        bool recent = keep > 0 && run->status == STORED_FINISHED;
        keep -= recent;
        if (recent || i == latest || (run->label && !drop_labelled)) g_array_remove_index(ids, i);
    }
    return true;
}

static GArray *runs_to_drop(const Invocation *invocation, Store *store, int64_t named, uint64_t keep,
                            GError **error) {
    if (store_names_run(invocation->operands[0]))
        return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof named), &named, 1);
    g_autoptr(GArray) ids = store_list_runs(store, error);
    return ids && choose_runs(store, ids, keep, option_given(invocation, "labelled"), error)
               ? g_steal_pointer(&ids)
               : NULL;
}

static ExitStatus run_prune(const Invocation *invocation) {
    uint64_t keep = 1;
    if (!option_count(invocation, "keep", 1, G_MAXUINT32, &keep)) return STATUS_BAD_INPUT;
    if (store_names_run(invocation->operands[0]) &&
        (option_given(invocation, "keep") || option_given(invocation, "labelled")))
        return cli_fail(STATUS_BAD_INPUT, "name one run to drop, or give --keep or --labelled, but not both");
    bool dry = option_given(invocation, "dry-run");
    int64_t named;
    g_autoptr(GError) error = NULL;
    g_autoptr(Store) store =
        store_open_results(invocation->operands[0], dry ? STORE_READ : STORE_WRITE, &named, &error);
    g_autoptr(GArray) ids = store ? runs_to_drop(invocation, store, named, keep, &error) : NULL;
    if (!ids || (!dry && ids->len > 0 && !store_drop_runs(store, (int64_t *)ids->data, ids->len, &error)) ||
        !store_close(g_steal_pointer(&store), &error))
        return cli_fail_error(error);
    if (ids->len == 0) {
        cli_print("Nothing to drop: the latest run and those with labels stay.\n");
        return STATUS_FINE;
    }
    cli_print("%s run%s", dry ? "Would drop" : "Dropped", ids->len == 1 ? "" : "s");
    for (size_t i = 0; i < ids->len; i++)
        cli_print("%s %" PRId64, i ? "," : "", g_array_index(ids, int64_t, i));
    cli_print(".\n");
    return STATUS_FINE;
}

const Command prune_command = {
    .name = "prune",
    .operands = "RESULTS[@RUN]",
    .least = 1,
    .most = 1,
    .summary = "Drops earlier runs that have no label, or the one run that is named.",
    .options = (const Option[]){{"keep", "N", "keep the latest N finished runs (default 1)"},
                                {"labelled", NULL, "drop earlier runs that have a label too"},
                                {"dry-run", NULL, "only say which runs would be dropped"},
                                {0}},
    .run = run_prune};
