#include "harness/store/store.h"

#include "harness/store/log_copy.h"
#include "harness/store/schema.h"
#include "harness/store/sql.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { BUSY_MILLISECONDS = 20000 };
/* Offsets in SQLite's header. */
enum { HEADER_PAGE_SIZE = 16, HEADER_FORMAT = 60, HEADER_APPLICATION = 68, HEADER_SIZE = 100 };

/* A byte beyond those that SQLite locks. The lock ends with its process and leaves no file behind. */
static struct flock writer_lock(void) {
    return (struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = 0x40001000, .l_len = 1};
}

/* Gives false on a file system that has no locks. */
static bool lock_for_writing(Store *store) {
    g_autofree char *folder = g_path_get_dirname(store->path);
    if (g_mkdir_with_parents(folder, 0777) == 0)
        store->lock = open(store->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (store->lock < 0) {
        sql_fail(store, STORE_ERROR_SYSTEM, "cannot write %s: %s", store->path, g_strerror(errno));
        return false;
    }
    struct flock lock = writer_lock();
    if (fcntl(store->lock, F_OFD_SETLK, &lock) == 0) return true;
    if (errno == EAGAIN || errno == EACCES)
        sql_fail(store, STORE_ERROR_INPUT,
                 "another buffon is writing to %s: wait for it to end, or choose another folder",
                 store->path);
    return false;
}

bool store_is_busy(const Store *store) {
    if (store->mode != STORE_READ) return false;
    int file = open(store->path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return false;
    struct flock lock = writer_lock();
    bool busy = fcntl(file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    close(file);
    return busy;
}

static uint32_t big_endian(const unsigned char *bytes) {
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

/* While either is there, the main file may be half written and SQLite knows how to read it. */
static bool has_journal_or_log(const Store *store) {
    g_autofree char *journal = g_strconcat(store->path, "-journal", NULL);
    g_autofree char *log = g_strconcat(store->path, "-wal", NULL);
    return g_file_test(journal, G_FILE_TEST_EXISTS) || g_file_test(log, G_FILE_TEST_EXISTS);
}

/* Reads the header as plain bytes: a statement could recover or convert a file that is not ours. */
static void check_header(Store *store) {
    sqlite3_file *file = NULL;
    sqlite3_int64 size = 0;
    unsigned char header[HEADER_SIZE] = {0};
    sqlite3_file_control(store->database, "main", SQLITE_FCNTL_FILE_POINTER, &file);
    bool in_flux = has_journal_or_log(store);
    file->pMethods->xFileSize(file, &size);
    file->pMethods->xRead(file, header, sizeof header, 0);
    in_flux |= has_journal_or_log(store);
    /* A first transaction that was cut short may not have reached the header. */
    const unsigned char blank[HEADER_SIZE] = {0};
    if (size == 0 || (memcmp(header, blank, sizeof header) == 0 && in_flux)) return;

    uint32_t format = big_endian(header + HEADER_FORMAT),
             page_size = big_endian(header + HEADER_PAGE_SIZE) >> 16;
    if (memcmp(header, "SQLite format 3", sizeof "SQLite format 3") != 0 ||
        (size >= HEADER_SIZE && big_endian(header + HEADER_APPLICATION) != SCHEMA_APPLICATION_ID))
        sql_fail(store, STORE_ERROR_INPUT, "%s is not a buffon database", store->path);
    else if (format > SCHEMA_FORMAT)
        sql_fail(store, STORE_ERROR_INPUT, "%s has format %u, from a newer buffon; this one reads format %d",
                 store->path, format, SCHEMA_FORMAT);
    else if (size % MAX(page_size, 512) != 0 && !in_flux)
        sql_fail_damaged(store, "it ends within a page");
}

static void create_tables(Store *store) {
    /* Until the store settles, a power cut has no more than a second's work to spoil. */
    sql_execute(store, "PRAGMA page_size = 16384; PRAGMA synchronous = OFF");
    sql_begin(store);
    g_autofree char *marks = g_strdup_printf("PRAGMA application_id = %d; PRAGMA user_version = %d",
                                             SCHEMA_APPLICATION_ID, SCHEMA_FORMAT);
    sql_execute(store, marks);
    sql_execute(store, schema_tables);
    sql_execute(store, schema_views);
    sql_commit(store);
}

static void connect_database(Store *store, bool has_locks) {
    /* A reader asks for write access too, to roll back what a killed run left. SQLite does without it. */
    g_autofree char *absolute = g_canonicalize_filename(store->path, NULL);
    if (sqlite3_open_v2(absolute, &store->database, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
                        has_locks ? NULL : "unix-none") != SQLITE_OK) {
        sql_fail(store, STORE_ERROR_INPUT, "cannot open %s: %s", store->path,
                 g_strerror(sqlite3_system_errno(store->database)));
        return;
    }
    sqlite3_busy_timeout(store->database, BUSY_MILLISECONDS);
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    log_copy_after_commits(store->database, &store->log_copier);
    check_header(store);
    /* Chunks pass through once, so a larger cache would only be more memory to touch. */
    sql_execute(store, "PRAGMA cache_size = 48");
    if (sql_integer(store, "SELECT count(*) FROM sqlite_master", "") > 0)
        sql_execute(store, "PRAGMA synchronous = NORMAL");
    else if (store->mode == STORE_READ)
        sql_fail(store, STORE_ERROR_INPUT, "%s is empty", store->path);
    else
        create_tables(store);
}

static void finalize(void *statement) {
    sqlite3_finalize(statement);
}

Store *store_open(const char *path, StoreMode mode, GError **error) {
    Store *store = g_new(Store, 1);
    *store = (Store){.path = g_strdup(path),
                     .mode = mode,
                     .lock = -1,
                     .opened = g_get_monotonic_time(),
                     .statements = g_hash_table_new_full(NULL, NULL, NULL, finalize)};
    bool has_locks = mode == STORE_READ || lock_for_writing(store);
    if (!store->error) connect_database(store, has_locks);
    if (sql_succeeded(store, error)) return store;
    store_free(store);
    return NULL;
}

bool store_commit(Store *store, GError **error) {
    sql_commit(store);
    sql_settle(store);
    return sql_succeeded(store, error);
}

/* A database that is marked as having a log cannot be read from a read-only folder. While a reader is
 * attached the mark must stay, but the file can still be made complete. */
static void fold_log(Store *store) {
    log_copy_wait(&store->log_copier);
    sqlite3_busy_timeout(store->database, 0);
    for (int attempt = 0; attempt < 20; attempt++) {
        if (sqlite3_exec(store->database, "PRAGMA journal_mode = DELETE", NULL, NULL, NULL) != SQLITE_BUSY)
            break;
        g_usleep(G_USEC_PER_SEC / 40);
    }
    sql_execute(store, "PRAGMA wal_checkpoint(TRUNCATE)");
}

bool store_close(Store *store, GError **error) {
    sql_commit(store);
    if (store->mode != STORE_READ && !store->error) fold_log(store);
    bool closed = sql_succeeded(store, error);
    store_free(store);
    return closed;
}

void store_free(Store *store) {
    if (!store) return;
    log_copy_wait(&store->log_copier);
    g_hash_table_unref(store->statements);
    sqlite3_close_v2(store->database);
    if (store->lock >= 0) close(store->lock);
    g_clear_error(&store->error);
    g_free(store->path);
    g_free(store);
}

sqlite3 *store_database(const Store *store) {
    return store->database;
}

const char *store_path(const Store *store) {
    return store->path;
}
