#include "harness/cli/opened.h"

bool opened_run_open(OpenedRun *opened, const char *results, GError **error) {
    int64_t id;
    opened->store = store_open_results(results, STORE_READ, &id, error);
    if (opened->store) opened->run = store_read_run(opened->store, id, error);
    return opened->run;
}

void opened_run_clear(OpenedRun *opened) {
    g_clear_pointer(&opened->run, stored_run_free);
    g_clear_pointer(&opened->store, store_free);
}

bool run_is_complete(const StoredRun *run) {
    return run->status == STORED_FINISHED && run->shards <= 1;
}

char *run_incomplete_text(const StoredRun *run) {
    if (run->status == STORED_FINISHED)
        return g_strdup_printf("run %" G_GINT64_FORMAT " is only shard %u of %u", run->id, run->shard,
                               run->shards);
    return g_strdup_printf("run %" G_GINT64_FORMAT " is unfinished (%s)", run->id,
                           stored_status_name(run->status));
}
