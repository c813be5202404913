#include "harness/cli/opened.h"

#include <sys/stat.h>

bool opened_run_open(OpenedRun *opened, const char *results, GError **error) {
    int64_t id;
    opened->store = store_open_results(results, STORE_READ, &id, error);
    if (opened->store) opened->run = store_read_run(opened->store, id, error);
    return opened->run;
}

static bool holds_no_run(const char *results) {
    g_autofree char *inner = g_build_filename(results, STORE_FILE_NAME, NULL);
    const char *path = g_file_test(results, G_FILE_TEST_IS_DIR) ? inner : results;
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode)) return false;
    g_autoptr(Store) store = store_open(path, STORE_READ, NULL);
    g_autoptr(GArray) runs = store ? store_list_runs(store, NULL) : NULL;
    return runs ? runs->len == 0 : file.st_size == 0;
}

bool opened_run_open_if_begun(OpenedRun *opened, const char *results, GError **error) {
    g_autoptr(GError) cause = NULL;
    if (opened_run_open(opened, results, &cause) || holds_no_run(results)) return true;
    g_propagate_error(error, g_steal_pointer(&cause));
    return false;
}

void opened_run_clear(OpenedRun *opened) {
    g_clear_pointer(&opened->run, stored_run_free);
    g_clear_pointer(&opened->store, store_free);
}

bool run_is_complete(const StoredRun *run) {
    return run->status == STORED_FINISHED && !run->shards;
}

char *run_incomplete_text(const StoredRun *run) {
    if (run->status == STORED_FINISHED)
        return g_strdup_printf("run %" G_GINT64_FORMAT " is only shard %u of %u", run->id, run->shard,
                               run->shards);
    return g_strdup_printf("run %" G_GINT64_FORMAT " is unfinished (%s)", run->id,
                           stored_status_name(run->status));
}
