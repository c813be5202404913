#include "harness/store/sql.h"

#include "harness/store/log_copy.h"

#include <math.h>

void sql_fail(Store *store, int code, const char *format, ...) {
    if (store->error) return;
    va_list arguments;
    va_start(arguments, format);
    store->error = g_error_new_valist(STORE_ERROR, code, format, arguments);
    va_end(arguments);
}

void sql_fail_damaged(Store *store, const char *cause) {
    sql_fail(store, STORE_ERROR_INPUT, "%s is truncated or damaged: %s", store->path, cause);
}

bool sql_succeeded(const Store *store, GError **error) {
    if (store->error) g_propagate_error(error, g_error_copy(store->error));
    return !store->error;
}

static void check(Store *store, int result) {
    if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE) return;
    const char *cause = sqlite3_errmsg(store->database);
    int system_error = sqlite3_system_errno(store->database);
    /* Every statement fits the format, so one that SQLite rejects has met tables that do not. */
    if (result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR) {
        sql_fail_damaged(store, cause);
        return;
    }
    if (result == SQLITE_BUSY) cause = "another program keeps it locked";
    if ((result == SQLITE_IOERR || result == SQLITE_CANTOPEN) && system_error)
        cause = g_strerror(system_error);
    sql_fail(store, STORE_ERROR_SYSTEM, "cannot %s %s: %s", store->mode == STORE_READ ? "read" : "write",
             store->path, cause);
}

static int bind_next(sqlite3_stmt *query, int index, char type, va_list *arguments) {
    if (type == 'i') return sqlite3_bind_int64(query, index, va_arg(*arguments, int64_t));
    if (type == 'd') return sqlite3_bind_double(query, index, va_arg(*arguments, double));
    if (type == 't') return sqlite3_bind_text(query, index, va_arg(*arguments, char *), -1, SQLITE_STATIC);
    if (type != 'b') return sqlite3_bind_int64(query, index, va_arg(*arguments, size_t) + (type == 'p'));
    const void *bytes = va_arg(*arguments, void *);
    return sqlite3_bind_blob64(query, index, bytes ? bytes : "", va_arg(*arguments, size_t), SQLITE_STATIC);
}

static sqlite3_stmt *start(Store *store, const char *sql, const char *types, va_list *arguments) {
    if (store->error) return NULL;
    sqlite3_stmt *query = g_hash_table_lookup(store->statements, sql);
    if (!query) {
        check(store, sqlite3_prepare_v2(store->database, sql, -1, &query, NULL));
        if (!query) return NULL;
        g_hash_table_insert(store->statements, (void *)sql, query);
    }
    for (int i = 0; types[i]; i++) check(store, bind_next(query, i + 1, types[i], arguments));
    return query;
}

sqlite3_stmt *sql_query(Store *store, const char *sql, const char *types, ...) {
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *query = start(store, sql, types, &arguments);
    va_end(arguments);
    return query;
}

bool sql_next(Store *store, sqlite3_stmt *query) {
    int result = store->error ? SQLITE_DONE : sqlite3_step(query);
    if (result == SQLITE_ROW) return true;
    check(store, result);
    sqlite3_reset(query);
    return false;
}

int64_t sql_integer(Store *store, const char *sql, const char *types, ...) {
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *query = start(store, sql, types, &arguments);
    va_end(arguments);
    int64_t integer = 0;
    while (sql_next(store, query)) integer = sqlite3_column_int64(query, 0);
    return integer;
}

int64_t sql_write(Store *store, const char *sql, const char *types, ...) {
    sql_begin(store);
    va_list arguments;
    va_start(arguments, types);
    sqlite3_stmt *query = start(store, sql, types, &arguments);
    va_end(arguments);
    sql_next(store, query);
    return sqlite3_last_insert_rowid(store->database);
}

void sql_execute(Store *store, const char *script) {
    log_copy_wait(&store->log_copier);
    if (!store->error) check(store, sqlite3_exec(store->database, script, NULL, NULL, NULL));
}

void sql_commit(Store *store) {
    if (!store->error && !sqlite3_get_autocommit(store->database)) sql_execute(store, "COMMIT");
}

/* A write-ahead log lets readers in while a run writes, but it writes everything twice. So a store starts
 * with a plain journal and takes up the log only when the run turns out to last. */
void sql_settle(Store *store) {
    if (store->settled || g_get_monotonic_time() - store->opened < G_USEC_PER_SEC) return;
    store->settled = true;
    sql_commit(store);
    if (store->mode == STORE_WRITE) sql_execute(store, "PRAGMA journal_mode = WAL");
    sql_execute(store, "PRAGMA synchronous = NORMAL");
}

void sql_begin(Store *store) {
    if (!store->error && sqlite3_get_autocommit(store->database)) sql_execute(store, "BEGIN IMMEDIATE");
}

const char *sql_text(sqlite3_stmt *query, int column) {
    const char *text = (const char *)sqlite3_column_text(query, column);
    return text ? text : "";
}

double sql_number(sqlite3_stmt *query, int column) {
    return sqlite3_column_type(query, column) == SQLITE_NULL ? NAN : sqlite3_column_double(query, column);
}
