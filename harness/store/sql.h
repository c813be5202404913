/* Statements on a store's connection, for the files of this folder. A failure is kept in the store and turns
 * all later statements into nothing, so a function checks once, at its end, with sql_succeeded. */
#pragma once

#include "harness/store/connection.h"

struct Store {
    sqlite3 *database;
    char *path;
    StoreMode mode;
    int lock;      /* the descriptor that holds the writer's lock, or -1 */
    gint64 opened; /* monotonic microseconds */
    bool settled;  /* it has taken the settings for a long run */
    GThread *log_copier;
    GHashTable *statements;
    GError *error;
};

/* `sql` is constant text. `types` has a letter for each parameter: i int64_t, z size_t, p size_t counted from
 * 0 and stored from 1, d double (NaN is NULL), t text (or NULL), b a pointer and a size_t. Text and blobs
 * must last until the last row has been read, and a query must be read to its end. */
sqlite3_stmt *sql_query(Store *store, const char *sql, const char *types, ...);
bool sql_next(Store *store, sqlite3_stmt *query);
/* The first column of the last row; 0 without one. */
int64_t sql_integer(Store *store, const char *sql, const char *types, ...);
/* Runs a statement in the open transaction, or in a new one. Gives the last rowid inserted. */
int64_t sql_write(Store *store, const char *sql, const char *types, ...);
void sql_execute(Store *store, const char *script);
void sql_begin(Store *store);
void sql_commit(Store *store);
/* May commit, so call it only where the database is consistent. */
void sql_settle(Store *store);

/* "" and NaN for NULL. */
const char *sql_text(sqlite3_stmt *query, int column);
double sql_number(sqlite3_stmt *query, int column);

G_GNUC_PRINTF(3, 4) void sql_fail(Store *store, int code, const char *format, ...);
void sql_fail_damaged(Store *store, const char *cause);
bool sql_succeeded(const Store *store, GError **error);
