#include "tests/unit/stored.h"

#include <glib/gstdio.h>
#include <math.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Each replicate's content follows from its number: some fail, and one field comes and goes. */
static Chunk *patterned(uint64_t first, size_t count) {
    Chunk *chunk = chunk_new(first, count);
    for (uint64_t r = first; r < first + count; r++) {
        chunk_column(chunk, "estimate", "", 0)[r - first] = r % 11 ? sin((double)r) : -0.0;
        chunk_column(chunk, "truth", "", 0)[r - first] = 0.5;
        if (r / 500 % 2) chunk_column(chunk, "draws", "it's \"2\"", 1)[r - first] = r % 3 ? (double)r : NAN;
        if (r % 97 < 3) chunk_fail(chunk, r - first, r % 2 ? "odd" : "even'); DROP TABLE runs; --");
    }
    return chunk;
}

/* The number of stored replicates in the range, or -1 if one of them is not as it was written. */
static int64_t count_intact(Store *store, int64_t work, ReplicateRange range) {
    g_autoptr(ReplicateReader) reader = replicate_reader_new(store, work);
    const Chunk *read = replicate_reader_read(reader, range, NULL);
    g_autoptr(Chunk) expected = patterned(range.first, range.count);
    int64_t count = 0;
    for (size_t i = 0; read && i < range.count; i++) {
        if (read->states[i] == CHUNK_NOT_STORED) continue;
        if (!chunk_same_replicate(read, expected, i, NULL)) return -1;
        count++;
    }
    return read ? count : -1;
}

static int64_t ask(Store *store, const char *sql) {
    sqlite3_stmt *query;
    sqlite3_prepare_v2(store_database(store), sql, -1, &query, NULL);
    int64_t answer = sqlite3_step(query) == SQLITE_ROW ? sqlite3_column_int64(query, 0) : -1;
    sqlite3_finalize(query);
    return answer;
}

TEST(store, replicates_come_back_however_they_were_cut) {
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(StoredRun) run = scratch_run(1, "", 1, 1, 80000);
    CU_ASSERT(store_begin_run(scratch.store, run, NULL));
    const ReplicateRange ranges[] = {{700, 1}, {5000, 70001}, {0, 650}, {600, 900}, {0, 650}};
    for (size_t i = 0; i < G_N_ELEMENTS(ranges); i++)
        scratch_put(scratch.store, run, 0, 0, patterned(ranges[i].first, ranges[i].count));
    int64_t work = run->tasks[0].work;
    CU_ASSERT_EQUAL(ask(scratch.store, "SELECT sum(count) FROM chunks"), 71501);
    CU_ASSERT_EQUAL(count_intact(scratch.store, work, (ReplicateRange){0, 80000}), 71501);
    CU_ASSERT_EQUAL(count_intact(scratch.store, work, (ReplicateRange){70535, 2}), 2);
    g_autoptr(GArray) gaps = store_missing(scratch.store, work, (ReplicateRange){100, 79900}, NULL);
    const ReplicateRange expected[] = {{1500, 3500}, {75001, 4999}};
    CU_ASSERT(gaps->len == 2 && memcmp(gaps->data, expected, sizeof expected) == 0);
}

TEST(store, constants_and_repeated_failures_are_stored_once) {
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(StoredRun) run = scratch_run(1, "", 1, 2, 50000);
    CU_ASSERT(store_begin_run(scratch.store, run, NULL));
    Chunk *constant = chunk_new(0, 50000), *failing = chunk_new(0, 50000);
    for (size_t i = 0; i < 50000; i++) {
        chunk_column(constant, "df", "", 0)[i] = 9;
        chunk_column(failing, "estimate", "", 0)[i] = (double)i;
        chunk_fail(failing, i, "no");
    }
    scratch_put(scratch.store, run, 0, 0, constant);
    scratch_put(scratch.store, run, 0, 1, failing);
    CU_ASSERT_EQUAL(ask(scratch.store, "SELECT sum(length(data)) FROM chunk_columns"), 8);
    CU_ASSERT_EQUAL(ask(scratch.store, "SELECT sum(length(ranges)) FROM chunk_failures"), 8);
}

TEST(store, damaged_chunks_are_refused) {
    const char *const damage[] = {
        "UPDATE chunk_columns SET data = zeroblob(length(data)) WHERE field = 'estimate'",
        "UPDATE chunk_columns SET data = substr(data, 9) WHERE field = 'estimate'",
        "UPDATE chunk_columns SET field = 'se' WHERE field = 'truth'",
        "DELETE FROM chunk_columns WHERE field = 'truth'",
        "DELETE FROM chunk_failures",
        "UPDATE chunk_failures SET ranges = x'ffffff7f02000000'",
        "UPDATE chunks SET first = 2",
        "UPDATE chunks SET count = 1e15"};
    for (size_t i = 0; i < G_N_ELEMENTS(damage); i++) {
        g_auto(Scratch) scratch = scratch_open();
        g_autoptr(StoredRun) run = scratch_run(1, "", 1, 1, 100);
        CU_ASSERT(store_begin_run(scratch.store, run, NULL));
        scratch_put(scratch.store, run, 0, 0, patterned(0, 100));
        sqlite3_exec(store_database(scratch.store), damage[i], NULL, NULL, NULL);
        g_autoptr(ReplicateReader) reader = replicate_reader_new(scratch.store, run->tasks[0].work);
        g_autoptr(GError) error = NULL;
        CHECK(!replicate_reader_read(reader, (ReplicateRange){0, 100}, &error) &&
                  strstr(error->message, "damaged"),
              "%s", damage[i]);
    }
}

TEST(store, runs_share_work_until_the_last_is_dropped) {
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(StoredRun) first = scratch_run(1, "", 2, 1, 100);
    g_autoptr(StoredRun) second = scratch_run(1, "", 1, 1, 100);
    CU_ASSERT(store_begin_run(scratch.store, first, NULL) && store_begin_run(scratch.store, second, NULL));
    for (size_t cell = 0; cell < 2; cell++) scratch_put(scratch.store, first, cell, 0, patterned(0, 100));
    CU_ASSERT(store_drop_runs(scratch.store, &first->id, 1, NULL));
    CU_ASSERT_EQUAL(ask(scratch.store, "SELECT count(*) FROM chunks"), 1);
    CU_ASSERT_EQUAL(count_intact(scratch.store, second->tasks[0].work, (ReplicateRange){0, 100}), 100);
}

TEST(store, one_writer_at_a_time_but_any_reader) {
    g_auto(Scratch) scratch = scratch_open();
    g_autoptr(StoredRun) run = scratch_run(1, "", 1, 1, 100);
    CU_ASSERT(store_begin_run(scratch.store, run, NULL) && store_commit(scratch.store, NULL));
    g_autoptr(GError) error = NULL;
    CU_ASSERT(!store_open(scratch.path, STORE_WRITE, &error) && strstr(error->message, "another buffon"));
    g_autoptr(Store) reader = store_open(scratch.path, STORE_READ, NULL);
    g_autoptr(StoredRun) live = store_read_run(reader, run->id, NULL);
    CU_ASSERT_EQUAL(live->status, STORED_RUNNING);
    g_clear_pointer(&scratch.store, store_free);
    g_autoptr(StoredRun) dead = store_read_run(reader, run->id, NULL);
    CU_ASSERT_EQUAL(dead->status, STORED_INTERRUPTED);
}

static int64_t size_of(const char *path, const char *suffix) {
    g_autofree char *name = g_strconcat(path, suffix, NULL);
    GStatBuf status;
    return g_stat(name, &status) == 0 ? status.st_size : -1;
}

TEST(store, a_long_log_is_copied_while_it_is_read_and_then_starts_afresh) {
    enum { COMMITS = 3, EACH = 1500000 }; /* over 1,000 pages a commit */
    g_auto(Scratch) scratch = scratch_open();
    sqlite3_exec(store_database(scratch.store), "PRAGMA journal_mode = WAL", NULL, NULL, NULL);
    g_autoptr(StoredRun) run = scratch_run(1, "", 1, 1, (uint64_t)COMMITS * EACH);
    CU_ASSERT(store_begin_run(scratch.store, run, NULL));
    int64_t work = run->tasks[0].work, first_log = 0;
    for (uint64_t i = 0; i < COMMITS; i++) {
        scratch_put(scratch.store, run, 0, 0, patterned(i * EACH, EACH));
        CU_ASSERT(store_commit(scratch.store, NULL));
        CU_ASSERT_EQUAL(count_intact(scratch.store, work, (ReplicateRange){i * EACH + 5, 1000}), 1000);
        if (i == 0) first_log = size_of(scratch.path, "-wal");
    }
    CU_ASSERT(size_of(scratch.path, "-wal") < 2 * first_log);
    CU_ASSERT(store_close(g_steal_pointer(&scratch.store), NULL));
    CU_ASSERT_EQUAL(size_of(scratch.path, "-wal"), -1);
    scratch.store = store_open(scratch.path, STORE_READ, NULL);
    CU_ASSERT(store_check_chunks(scratch.store, run->id, NULL));
    CU_ASSERT_EQUAL(ask(scratch.store, "SELECT sum(count) FROM chunks"), (int64_t)COMMITS * EACH);
}

/* Commits 1,000 replicates and then writes more than SQLite's cache holds, in a process that never closes. */
static int write_and_die(const char *path, StoreMode mode, rlim_t room) {
    pid_t child = fork();
    if (child == 0) {
        signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){room, room});
        Store *store = store_open(path, mode, NULL);
        StoredRun *run = scratch_run(1, "", 1, 1, 1000);
        store_begin_run(store, run, NULL);
        store_put_chunk(store, run->tasks[0].work, patterned(0, 1000), NULL);
        store_commit(store, NULL);
        if (!store_put_chunk(store, run->tasks[0].work, patterned(1000, 150000), NULL))
            _exit(store_commit(store, NULL) ? 0 : 3);
        raise(SIGKILL);
    }
    int status;
    waitpid(child, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

TEST(store, what_was_committed_survives_a_kill_and_a_full_disk) {
    for (int full = 0; full <= 1; full++) {
        g_auto(Scratch) scratch = scratch_open();
        g_clear_pointer(&scratch.store, store_free);
        CU_ASSERT_EQUAL(
            write_and_die(scratch.path, full ? STORE_WRITE : STORE_SHARD, full ? 1000003 : RLIM_INFINITY),
            full ? 3 : -SIGKILL);
        scratch.store = store_open(scratch.path, STORE_READ, NULL);
        CU_ASSERT_FATAL(scratch.store != NULL);
        CU_ASSERT_EQUAL(ask(scratch.store, "SELECT integrity_check = 'ok' FROM pragma_integrity_check"), 1);
        CU_ASSERT_EQUAL(count_intact(scratch.store, 1, (ReplicateRange){0, 2000}), 1000);
    }
}
