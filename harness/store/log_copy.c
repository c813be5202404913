#include "harness/store/log_copy.h"

enum { LONG_LOG_PAGES = 1000 }; /* as for SQLite's own checkpoints */

/* A failure loses nothing: the log keeps its pages, and closing the store tries again and reports. */
static void *copy_log(void *owned_path) {
    g_autofree char *path = owned_path;
    sqlite3 *database = NULL;
    if (sqlite3_open_v2(path, &database, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL) == SQLITE_OK)
        sqlite3_exec(database, "PRAGMA wal_checkpoint(PASSIVE)", NULL, NULL, NULL);
    sqlite3_close(database);
    return NULL;
}

static int start_copy(void *context, sqlite3 *database, const char *schema, int pages) {
    GThread **copier = context;
    if (pages < LONG_LOG_PAGES) return SQLITE_OK;
    log_copy_wait(copier);
    char *path = g_strdup(sqlite3_db_filename(database, schema));
    *copier = g_thread_try_new("log copy", copy_log, path, NULL);
    if (!*copier) copy_log(path);
    return SQLITE_OK;
}

void log_copy_after_commits(sqlite3 *database, GThread **copier) {
    sqlite3_wal_hook(database, start_copy, (void *)copier);
}

void log_copy_wait(GThread **copier) {
    g_clear_pointer(copier, g_thread_join);
}
