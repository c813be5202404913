/* Recording, finding and dropping runs. */
#include "harness/store/runs.h"

#include "harness/store/json.h"
#include "harness/store/schema.h"
#include "harness/store/sql.h"
#include "reports/output/text.h"

#include <math.h>
#include <string.h>

#define NOW "strftime('%Y-%m-%dT%H:%M:%fZ', 'now')"

char *stored_cell_text(const StoredRun *run, size_t cell) {
    GString *text = g_string_new("");
    for (size_t f = 0; f < run->factor_count; f++)
        g_string_append_printf(text, "%s%s=%s", f ? ", " : "", run->factors[f].name,
                               stored_label(run, cell, f));
    return g_string_free(text, FALSE);
}

const StoredMeasure *stored_coded_measure(const StoredRun *run, const char *name) {
    for (size_t m = 0; m < run->measure_count; m++)
        if (run->measures[m].code && g_str_equal(run->measures[m].name, name)) return &run->measures[m];
    return NULL;
}

size_t stored_method(const StoredRun *run, const char *name) {
    for (size_t m = 0; m < run->method_count; m++)
        if (g_strcmp0(run->methods[m], name) == 0) return m;
    return SIZE_MAX;
}

const char *stored_status_name(StoredStatus status) {
    static const char *const names[] = {"running", "interrupted", "failed", "finished"};
    return names[status];
}

void stored_append_factors(GString *out, const StoredRun *run, size_t cell) {
    g_string_append_c(out, '{');
    for (size_t f = 0; f < run->factor_count; f++) {
        const StoredFactor *factor = &run->factors[f];
        size_t level = run->levels[cell * run->factor_count + f];
        if (f) g_string_append_c(out, ',');
        json_append_string(out, factor->name);
        g_string_append_c(out, ':');
        /* The label, not the number: seq(0, 1, 0.1) holds 0.30000000000000004, and a query asks for 0.3. */
        double number;
        if (factor->numbers && text_is_number(factor->labels[level], &number))
            json_append_number(out, number);
        else
            json_append_string(out, factor->labels[level]);
    }
    g_string_append_c(out, '}');
}

static void put_factors(Store *store, const StoredRun *run) {
    for (size_t f = 0; f < run->factor_count; f++) {
        const StoredFactor *factor = &run->factors[f];
        sql_write(store, "INSERT INTO factors VALUES (?, ?, ?, ?)", "ipti", run->id, f, factor->name,
                  (int64_t)factor->shares_data);
        for (size_t level = 0; level < factor->level_count; level++)
            sql_write(store, "INSERT INTO levels VALUES (?, ?, ?, ?, ?)", "ipptd", run->id, f, level,
                      factor->labels[level], factor->numbers ? factor->numbers[level] : NAN);
    }
}

static void put_cell(Store *store, StoredRun *run, size_t cell) {
    g_autoptr(GString) factors = g_string_new("");
    stored_append_factors(factors, run, cell);
    sql_write(store, "INSERT INTO cells VALUES (?, ?, ?)", "ipt", run->id, cell, factors->str);
    for (size_t f = 0; f < run->factor_count; f++)
        sql_write(store, "INSERT INTO cell_levels VALUES (?, ?, ?, ?)", "ippp", run->id, cell, f,
                  (size_t)run->levels[cell * run->factor_count + f]);
    for (size_t m = 0; m < run->method_count; m++) {
        StoredTask *task = stored_task(run, cell, m);
        task->work = sql_integer(store, "SELECT work FROM work WHERE hash = ?", "t", task->hash);
        if (!task->work) task->work = sql_write(store, "INSERT INTO work (hash) VALUES (?)", "t", task->hash);
        sql_write(store, "INSERT INTO tasks VALUES (?, ?, ?, ?, ?, ?)", "iptiti", run->id, cell,
                  run->methods[m], task->work, task->data_hash, task->replicates);
    }
}

static bool is_all_digits(const char *text) {
    return text[strspn(text, "0123456789")] == '\0';
}

bool store_check_label(const char *label, GError **error) {
    if (!label || (!is_all_digits(label) && !strchr(label, '@'))) return true;
    g_set_error(error, STORE_ERROR, STORE_ERROR_INPUT,
                "the label '%s' cannot follow RESULTS@: it needs a character other than a digit, and no '@'",
                label);
    return false;
}

bool store_begin_run(Store *store, StoredRun *run, GError **error) {
    if (!store_check_label(run->label, error)) return false;
    /* There is one writer at a time, so any run that still claims to be running was killed. */
    sql_write(store, "UPDATE runs SET status = 'interrupted' WHERE status = 'running'", "");
    run->status = STORED_RUNNING;
    run->id =
        sql_write(store,
                  "INSERT INTO runs VALUES (NULL, ?, ?, ?3, 'running', iif(?3 = 'import', NULL, ?), ?, ?, ?,"
                  " nullif(?, 0), nullif(?, 0), nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, ?, " NOW ", NULL, NULL)",
                  "tttidttizztttttttt", run->study, run->label, run->kind, run->seed, run->alpha,
                  run->reference, run->normal_mcse ? "normal" : "influence", run->replicates,
                  (size_t)run->shard, (size_t)run->shards, run->study_path, run->study_text, run->study_json,
                  run->version, run->build, run->libraries, run->machine, run->command);
    put_factors(store, run);
    for (size_t m = 0; m < run->method_count; m++)
        sql_write(store, "INSERT INTO methods VALUES (?, ?, ?)", "ipt", run->id, m, run->methods[m]);
    for (size_t m = 0; m < run->measure_count; m++)
        sql_write(store, "INSERT INTO measures VALUES (?, ?, ?, ?)", "iptt", run->id, m,
                  run->measures[m].name, run->measures[m].code);
    for (size_t cell = 0; cell < run->cell_count; cell++) put_cell(store, run, cell);
    return sql_succeeded(store, error);
}

bool store_put_file(Store *store, const StoredRun *run, const char *path, GBytes *content, GError **error) {
    g_autofree char *hash = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, content);
    sql_write(store, "INSERT OR IGNORE INTO contents VALUES (?, ?)", "tb", hash,
              g_bytes_get_data(content, NULL), g_bytes_get_size(content));
    sql_write(store, "INSERT OR REPLACE INTO files VALUES (?, ?, ?)", "itt", run->id, path, hash);
    return sql_succeeded(store, error);
}

GHashTable *store_read_files(Store *store, int64_t run, GError **error) {
    g_autoptr(GHashTable) files =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    sqlite3_stmt *row = sql_query(
        store, "SELECT path, hash, content FROM files LEFT JOIN contents USING (hash) WHERE run = ?", "i",
        run);
    while (sql_next(store, row)) {
        const void *bytes = sqlite3_column_blob(row, 2);
        GBytes *content = g_bytes_new(bytes, sqlite3_column_bytes(row, 2));
        g_hash_table_insert(files, g_strdup(sql_text(row, 0)), content);
        g_autofree char *hash = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, content);
        if (!g_str_equal(hash, sql_text(row, 1)))
            sql_fail_damaged(store, "a stored file does not match its hash");
    }
    return sql_succeeded(store, error) ? g_steal_pointer(&files) : NULL;
}

bool store_set_replicates(Store *store, StoredRun *run, size_t cell, uint64_t replicates, GError **error) {
    for (size_t m = 0; m < run->method_count; m++) stored_task(run, cell, m)->replicates = replicates;
    sql_write(store, "UPDATE tasks SET replicates = ? WHERE run = ? AND cell = ?", "iip", replicates, run->id,
              cell);
    return sql_succeeded(store, error);
}

bool store_end_run(Store *store, StoredRun *run, StoredStatus status, GError **error) {
    run->status = status;
    sql_write(store,
              "UPDATE runs SET status = ?, finished = " NOW ","
              " seconds = round((julianday('now') - julianday(started)) * 86400, 3) WHERE run = ?",
              "ti", stored_status_name(status), run->id);
    sql_commit(store);
    return sql_succeeded(store, error);
}

GArray *store_list_runs(Store *store, GError **error) {
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(int64_t));
    for (sqlite3_stmt *row = sql_query(store, "SELECT run FROM runs ORDER BY run", ""); sql_next(store, row);)
        g_array_append_vals(runs, &(int64_t){sqlite3_column_int64(row, 0)}, 1);
    return sql_succeeded(store, error) ? g_steal_pointer(&runs) : NULL;
}

/* The run with this number or label; the latest for NULL. Gives 0 with an error. */
static int64_t find_run(Store *store, const char *name, GError **error) {
    int64_t run = sql_integer(
        store, "SELECT max(run) FROM runs WHERE ?1 IS NULL OR label = ?1 OR CAST(run AS TEXT) = ?1", "t",
        name);
    if (!sql_succeeded(store, error)) return 0;
    if (!run && name)
        g_set_error(error, STORE_ERROR, STORE_ERROR_INPUT, "%s has no run '%s': `buffon runs` lists them",
                    store->path, name);
    else if (!run)
        g_set_error(error, STORE_ERROR, STORE_ERROR_INPUT, "%s holds no run", store->path);
    return run;
}

/* A path that exists is taken whole, even if it holds an '@'. */
bool store_names_run(const char *results) {
    return strchr(results, '@') && !g_file_test(results, G_FILE_TEST_EXISTS);
}

Store *store_open_results(const char *results, StoreMode mode, int64_t *run, GError **error) {
    const char *at = store_names_run(results) ? strrchr(results, '@') : NULL;
    g_autofree char *place = at ? g_strndup(results, at - results) : g_strdup(results);
    g_autofree char *path = g_file_test(place, G_FILE_TEST_IS_DIR)
                                ? g_build_filename(place, STORE_FILE_NAME, NULL)
                                : g_strdup(place);
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        g_autofree char *shards = g_build_filename(place, STORE_SHARDS_FOLDER, NULL);
        g_set_error(
            error, STORE_ERROR, STORE_ERROR_INPUT, "no results at %s: there is no file %s%s", results, path,
            g_file_test(shards, G_FILE_TEST_IS_DIR) ? ", only shards: `buffon merge` joins them" : "");
        return NULL;
    }
    g_autoptr(Store) store = store_open(path, mode, error);
    if (!store) return NULL;
    *run = find_run(store, at ? at + 1 : NULL, error);
    return *run ? g_steal_pointer(&store) : NULL;
}

bool store_drop_runs(Store *store, const int64_t *runs, size_t count, GError **error) {
    sql_begin(store);
    for (size_t i = 0; i < count; i++)
        for (const char *const *table = schema_run_tables; *table; table++) {
            g_autofree char *sql =
                g_strdup_printf("DELETE FROM %s WHERE run = %" G_GINT64_FORMAT, *table, runs[i]);
            sql_execute(store, sql);
        }
    sql_execute(store, "DELETE FROM contents WHERE hash NOT IN (SELECT hash FROM files);"
                       "DELETE FROM work WHERE work NOT IN (SELECT work FROM tasks);"
                       "DELETE FROM chunks WHERE work NOT IN (SELECT work FROM work);"
                       "DELETE FROM chunk_columns WHERE chunk NOT IN (SELECT chunk FROM chunks);"
                       "DELETE FROM chunk_failures WHERE chunk NOT IN (SELECT chunk FROM chunks)");
    sql_commit(store);
    sql_execute(store, "VACUUM");
    return sql_succeeded(store, error);
}
