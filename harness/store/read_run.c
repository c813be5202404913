/* Reads a StoredRun back, and checks that its tables agree, so that no index in it can be out of range. */
#include "harness/store/runs.h"
#include "harness/store/sql.h"

static void *allocate(StoredRun *run, size_t count, size_t size) {
    void *memory = g_malloc0_n(MAX(count, 1), size);
    g_ptr_array_add(run->memory, memory);
    return memory;
}

static const char *keep_text(StoredRun *run, sqlite3_stmt *row, int column) {
    char *text = g_strdup(sql_text(row, column));
    g_ptr_array_add(run->memory, text);
    return text;
}

static const char *keep_optional(StoredRun *run, sqlite3_stmt *row, int column) {
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NULL : keep_text(run, row, column);
}

static void require(Store *store, bool condition) {
    if (!condition) sql_fail_damaged(store, "the tables that describe a run disagree");
}

/* A number from 1 in the database as an index below `count`, for which arrays always have room. */
static size_t index_at(Store *store, sqlite3_stmt *row, int column, size_t count) {
    size_t index = (size_t)sqlite3_column_int64(row, column) - 1;
    require(store, index < count);
    return index < count ? index : 0;
}

static void read_header(Store *store, StoredRun *run) {
    sqlite3_stmt *row = sql_query(
        store,
        "SELECT study, kind, study_json, started, status, seed, alpha, mcse = 'normal',"
        " shard, shards, seconds, replicate_count, label, reference, study_path, study_text, version,"
        " build, libraries, machine, command, finished FROM runs WHERE run = ?",
        "i", run->id);
    while (sql_next(store, row)) {
        run->study = keep_text(run, row, 0);
        run->kind = keep_text(run, row, 1);
        run->study_json = keep_text(run, row, 2);
        run->started = keep_text(run, row, 3);
        for (StoredStatus status = STORED_RUNNING; status <= STORED_FINISHED; status++)
            if (g_str_equal(sql_text(row, 4), stored_status_name(status))) run->status = status;
        run->seed = sqlite3_column_int64(row, 5);
        run->alpha = sql_number(row, 6);
        run->normal_mcse = sqlite3_column_int(row, 7);
        run->shard = sqlite3_column_int(row, 8);
        run->shards = sqlite3_column_int(row, 9);
        run->seconds = sql_number(row, 10);
        run->replicates = sqlite3_column_int64(row, 11);
        const char **texts[] = {&run->label,   &run->reference, &run->study_path, &run->study_text,
                                &run->version, &run->build,     &run->libraries,  &run->machine,
                                &run->command, &run->finished};
        for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) *texts[i] = keep_optional(run, row, 12 + (int)i);
    }
    require(store, run->study && run->shard <= run->shards && (run->shard || !run->shards) &&
                       run->shards <= SHARDS_MAX);
    /* A run that was killed could not say so. */
    if (run->status == STORED_RUNNING && store->mode == STORE_READ && !store_is_busy(store))
        run->status = STORED_INTERRUPTED;
}

static void read_levels(Store *store, StoredRun *run, size_t f, StoredFactor *factor) {
    size_t count =
        sql_integer(store, "SELECT count(*) FROM levels WHERE run = ? AND factor = ?", "ip", run->id, f);
    const char **labels = allocate(run, count, sizeof *labels);
    double *numbers = allocate(run, count, sizeof *numbers);
    sqlite3_stmt *row = sql_query(
        store, "SELECT level, label, number FROM levels WHERE run = ? AND factor = ?", "ip", run->id, f);
    while (sql_next(store, row)) {
        size_t level = index_at(store, row, 0, count);
        labels[level] = keep_text(run, row, 1);
        numbers[level] = sql_number(row, 2);
        if (sqlite3_column_type(row, 2) != SQLITE_NULL) factor->numbers = numbers;
    }
    factor->labels = labels;
    factor->level_count = count;
}

static void read_factors(Store *store, StoredRun *run) {
    run->factor_count = sql_integer(store, "SELECT count(*) FROM factors WHERE run = ?", "i", run->id);
    StoredFactor *factors = allocate(run, run->factor_count, sizeof *factors);
    sqlite3_stmt *row =
        sql_query(store, "SELECT factor, name, shares_data FROM factors WHERE run = ?", "i", run->id);
    while (sql_next(store, row)) {
        size_t f = index_at(store, row, 0, run->factor_count);
        factors[f] = (StoredFactor){keep_text(run, row, 1), sqlite3_column_int(row, 2)};
        read_levels(store, run, f, &factors[f]);
    }
    run->factors = factors;
}

static void read_cells(Store *store, StoredRun *run) {
    run->cell_count = sql_integer(store, "SELECT count(*) FROM cells WHERE run = ?", "i", run->id);
    size_t count = sql_integer(store, "SELECT count(*) FROM cell_levels WHERE run = ?", "i", run->id);
    require(store, count == run->cell_count * run->factor_count);
    uint32_t *levels = allocate(run, count, sizeof *levels);
    sqlite3_stmt *row =
        sql_query(store, "SELECT cell, factor, level FROM cell_levels WHERE run = ?", "i", run->id);
    while (sql_next(store, row)) {
        size_t cell = index_at(store, row, 0, run->cell_count),
               f = index_at(store, row, 1, run->factor_count);
        levels[cell * run->factor_count + f] = index_at(store, row, 2, run->factors[f].level_count);
    }
    run->levels = levels;
}

static void read_methods(Store *store, StoredRun *run) {
    run->method_count = sql_integer(store, "SELECT count(*) FROM methods WHERE run = ?", "i", run->id);
    const char **methods = allocate(run, run->method_count, sizeof *methods);
    sqlite3_stmt *row = sql_query(store, "SELECT position, name FROM methods WHERE run = ?", "i", run->id);
    while (sql_next(store, row)) methods[index_at(store, row, 0, run->method_count)] = keep_text(run, row, 1);
    run->methods = methods;
}

static void read_measures(Store *store, StoredRun *run) {
    run->measure_count = sql_integer(store, "SELECT count(*) FROM measures WHERE run = ?", "i", run->id);
    StoredMeasure *measures = allocate(run, run->measure_count, sizeof *measures);
    sqlite3_stmt *row =
        sql_query(store, "SELECT position, name, code FROM measures WHERE run = ?", "i", run->id);
    while (sql_next(store, row))
        measures[index_at(store, row, 0, run->measure_count)] =
            (StoredMeasure){keep_text(run, row, 1), keep_optional(run, row, 2)};
    run->measures = measures;
}

static void read_tasks(Store *store, StoredRun *run) {
    size_t count = sql_integer(store, "SELECT count(*) FROM tasks WHERE run = ?", "i", run->id), found = 0;
    require(store, count == run->cell_count * run->method_count);
    run->tasks = allocate(run, count, sizeof *run->tasks);
    sqlite3_stmt *row = sql_query(store,
                                  "SELECT cell, position, hash, data_hash, replicates, work FROM tasks t"
                                  " JOIN methods m ON m.run = t.run AND name = method JOIN work USING (work)"
                                  " WHERE t.run = ? AND replicates >= 0",
                                  "i", run->id);
    for (; sql_next(store, row); found++)
        *stored_task(run, index_at(store, row, 0, run->cell_count),
                     index_at(store, row, 1, run->method_count)) =
            (StoredTask){keep_text(run, row, 2), keep_optional(run, row, 3), sqlite3_column_int64(row, 4),
                         sqlite3_column_int64(row, 5)};
    require(store, found == count);
}

StoredRun *store_read_run(Store *store, int64_t id, GError **error) {
    g_autoptr(StoredRun) run = g_new0(StoredRun, 1);
    run->id = id;
    run->memory = g_ptr_array_new_with_free_func(g_free);
    read_header(store, run);
    read_factors(store, run);
    read_cells(store, run);
    read_methods(store, run);
    read_measures(store, run);
    read_tasks(store, run);
    return sql_succeeded(store, error) ? g_steal_pointer(&run) : NULL;
}

void stored_run_free(StoredRun *run) {
    if (!run) return;
    g_ptr_array_unref(run->memory);
    g_free(run);
}
