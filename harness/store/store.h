/* A results database. One thread at a time may use a store. Writes gather in a transaction until
 * store_commit. After one error every later call fails with it, and nothing more is committed. */
#pragma once

#include "harness/store/connection.h"

#define STORE_FILE_NAME "results.db"
/* Within a results folder. It holds a results folder for each shard. */
#define STORE_SHARDS_FOLDER "shards"

/* `path` is the database's file. One that is truncated, foreign or newer is refused and left as it is. */
Store *store_open(const char *path, StoreMode mode, GError **error);
bool store_commit(Store *store, GError **error);
/* Commits, leaves one self-contained file and frees the store, also when it fails. */
bool store_close(Store *store, GError **error);
/* Frees the store and drops what was not committed. */
void store_free(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_free)

/* For reports/. Commit first. */
sqlite3 *store_database(const Store *store);
const char *store_path(const Store *store);
/* Whether another process is writing to the database now. */
bool store_is_busy(const Store *store);
