#include "harness/import/import.h"

#include "harness/csv/cells.h"
#include "harness/csv/records.h"
#include "harness/import/levels.h"
#include "harness/store/json.h"
#include "harness/store/replicates.h"

#include <math.h>

/* More tasks than this, and than rows, mean that a column of measurements was taken for a factor. */
enum { TASKS_MAX = 100000 };

struct Import {
    const CsvTable *table;
    const ImportColumns *columns;
    StoredRun *run;
    const double *fields[FIELD_COUNT];
    double truth;       /* where no column gives it; NaN otherwise */
    ColumnLevels *keys; /* the factors, then the method, then the replicate */
    size_t key_count;
    uint32_t *order;     /* the rows, sorted by the keys */
    size_t *task_starts; /* in `order`, and one more */
    uint32_t *numbers;   /* each row's replicate, from 0 */
    GPtrArray *memory;
};

static void *own(Import *import, void *memory) {
    g_ptr_array_add(import->memory, memory);
    return memory;
}

#define OWNED(import, type, count) ((type *)own(import, g_new0(type, count)))

/* ---- Columns ---- */

static const CsvColumn *column_named(const CsvTable *table, const char *name) {
    for (size_t c = 0; c < table->column_count; c++)
        if (g_str_equal(table->columns[c].name, name)) return &table->columns[c];
    return NULL;
}

static const CsvColumn *find_column(const Import *import, const char *name, GError **error) {
    const CsvColumn *column = column_named(import->table, name);
    if (column) return column;
    g_autoptr(GString) names = g_string_new("");
    for (size_t c = 0; c < MIN(import->table->column_count, 30); c++)
        g_string_append_printf(names, "%s'%.60s'", c ? ", " : "", import->table->columns[c].name);
    g_set_error(error, STORE_ERROR, STORE_ERROR_INPUT, "%s has no column '%s'; it has %s",
                import->columns->file, name, names->str);
    return NULL;
}

static const char *mistake_in(const Import *import, size_t field, const CsvColumn *column, size_t row) {
    const char *text = column->texts[row];
    if (!text) return NULL;
    if (!column->numbers)
        return csv_is_number(text) || csv_is_missing_number(text) ? NULL : "is not a number";
    double number = column->numbers[row];
    if (field == FIELD_SE && number < 0) return "is a negative standard error";
    if (field == FIELD_DF && number <= 0) return "is not a positive number of degrees of freedom";
    if (field == FIELD_P_VALUE && (number < 0 || number > 1)) return "is not a probability";
    if (field == FIELD_UPPER && import->fields[FIELD_LOWER] && number < import->fields[FIELD_LOWER][row])
        return "lies below the interval's lower end";
    return NULL;
}

static bool take_field(Import *import, size_t field, GError **error) {
    const CsvTable *table = import->table;
    const char *name = import->columns->fields[field];
    if (!name || (field == FIELD_TRUTH && !column_named(table, name) && !strchr(name, ',') &&
                  csv_parse_number(name, '.', &import->truth)))
        return true;
    const CsvColumn *column = find_column(import, name, error);
    if (!column) return false;
    for (size_t row = 0; row < table->row_count; row++) {
        const char *mistake = mistake_in(import, field, column, row);
        if (mistake)
            return csv_fail(error, import->columns->file, table->lines[row], "'%.60s' in column '%s' %s",
                            column->texts[row], name, mistake);
    }
    import->fields[field] = column->numbers;
    return column->numbers ||
           csv_fail(error, import->columns->file, table->lines[0], "column '%s' holds no number", name);
}

/* Without a name, every row has the one level `otherwise`. */
static bool take_key(Import *import, const char *name, const char *otherwise, GError **error) {
    const CsvTable *table = import->table;
    if (!name) {
        import->keys[import->key_count++] = (ColumnLevels){1, g_strdupv((char *[]){(char *)otherwise, NULL}),
                                                           NULL, g_new0(uint32_t, table->row_count)};
        return true;
    }
    const CsvColumn *column = find_column(import, name, error);
    if (!column) return false;
    for (size_t row = 0; row < table->row_count; row++)
        if (!column->texts[row])
            return csv_fail(error, import->columns->file, table->lines[row],
                            "column '%s' is missing here, so the row has no place", name);
    import->keys[import->key_count++] = column_levels(column, table->row_count);
    return true;
}

/* ---- The grid ---- */

static int compare_keys(const Import *import, uint32_t a, uint32_t b, size_t key_count) {
    for (size_t k = 0; k < key_count; k++)
        if (import->keys[k].of_row[a] != import->keys[k].of_row[b])
            return import->keys[k].of_row[a] < import->keys[k].of_row[b] ? -1 : 1;
    return 0;
}

static int compare_rows(const void *a, const void *b, void *context) {
    const Import *import = context;
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    int order = compare_keys(import, left, right, import->key_count);
    return order ? order : (left > right) - (left < right);
}

static bool sort_rows(Import *import, GError **error) {
    const CsvTable *table = import->table;
    StoredRun *run = import->run;
    uint32_t *order = import->order = OWNED(import, uint32_t, table->row_count);
    for (size_t row = 0; row < table->row_count; row++) order[row] = row;
    qsort_r(order, table->row_count, sizeof *order, compare_rows, import);
    run->cell_count = 1;
    for (size_t i = 1; i < table->row_count; i++) {
        run->cell_count += compare_keys(import, order[i - 1], order[i], run->factor_count) != 0;
        if (import->columns->replicate &&
            compare_keys(import, order[i - 1], order[i], import->key_count) == 0)
            return csv_fail(
                error, import->columns->file, table->lines[order[i]],
                "line %zu has the same replicate, method and cell: name the column that tells them apart "
                "in --method or --by",
                table->lines[order[i - 1]]);
    }
    return run->cell_count * run->method_count <= MAX(TASKS_MAX, table->row_count) ||
           csv_fail(error, import->columns->file, 1,
                    "--by and --method give %zu cells of %zu methods, far more than the rows fill",
                    run->cell_count, run->method_count);
}

static void make_grid(Import *import) {
    StoredRun *run = import->run;
    size_t factors = run->factor_count, tasks = run->cell_count * run->method_count;
    StoredFactor *described = OWNED(import, StoredFactor, factors);
    for (size_t f = 0; f < factors; f++) {
        const ColumnLevels *key = &import->keys[f];
        described[f] = (StoredFactor){import->columns->by[f], false, key->count,
                                      (const char *const *)key->labels, key->numbers};
    }
    uint32_t *levels = OWNED(import, uint32_t, run->cell_count * factors);
    import->task_starts = OWNED(import, size_t, tasks + 1);
    for (size_t i = 0, cell = 0; i < import->table->row_count; i++) {
        uint32_t row = import->order[i];
        cell += i > 0 && compare_keys(import, import->order[i - 1], row, factors) != 0;
        for (size_t f = 0; f < factors; f++) levels[cell * factors + f] = import->keys[f].of_row[row];
        import->task_starts[cell * run->method_count + import->keys[factors].of_row[row] + 1]++;
    }
    for (size_t task = 0; task < tasks; task++) import->task_starts[task + 1] += import->task_starts[task];
    run->factors = described;
    run->levels = levels;
    run->tasks = OWNED(import, StoredTask, tasks);
}

/* ---- Replicates ---- */

static int compare_levels(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* Counts such as 1 to 1000 are kept, gaps and all, and those from 0 are raised by one. */
static bool keep_numbers(Import *import, const uint32_t *rows, size_t count) {
    const ColumnLevels *key = &import->keys[import->key_count - 1];
    if (!key->numbers || key->numbers[0] < 0) return false;
    for (size_t i = 0; i < count; i++) {
        double number = key->numbers[key->of_row[rows[i]]] - (key->numbers[0] > 0);
        if (number != floor(number) || number > fmin(1000 + 10 * (double)count, UINT32_MAX - 1)) return false;
        import->numbers[rows[i]] = (uint32_t)number;
    }
    return true;
}

/* Numbers the rows of one cell, and gives a text that is equal wherever equal numbers mean equal names. */
static const char *number_replicates(Import *import, const uint32_t *rows, size_t count) {
    if (keep_numbers(import, rows, count)) return "numbered";
    const ColumnLevels *key = &import->keys[import->key_count - 1];
    g_autofree uint32_t *levels = g_new(uint32_t, count);
    for (size_t i = 0; i < count; i++) levels[i] = key->of_row[rows[i]];
    qsort(levels, count, sizeof *levels, compare_levels);
    g_autoptr(GChecksum) names = g_checksum_new(G_CHECKSUM_SHA256);
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        if (distinct > 0 && levels[distinct - 1] == levels[i]) continue;
        g_checksum_update(names, (const guchar *)key->labels[levels[i]],
                          (gssize)strlen(key->labels[levels[i]]) + 1);
        levels[distinct++] = levels[i];
    }
    for (size_t i = 0; i < count; i++)
        import->numbers[rows[i]] =
            (uint32_t *)bsearch(&key->of_row[rows[i]], levels, distinct, sizeof *levels, compare_levels) -
            levels;
    return own(import, g_strdup(g_checksum_get_string(names)));
}

static Chunk *task_chunk(const Import *import, size_t task) {
    Chunk *chunk = chunk_new(0, import->run->tasks[task].replicates);
    chunk_forget(chunk, 0);
    for (size_t field = 0; field < FIELD_COUNT; field++) {
        const double *given = import->fields[field];
        if (!import->columns->fields[field]) continue;
        double *values = chunk_column(chunk, standard_fields[field], "", 0);
        for (size_t i = import->task_starts[task]; i < import->task_starts[task + 1]; i++) {
            uint32_t row = import->order[i], replicate = import->numbers[row];
            values[replicate] = given ? given[row] : import->truth;
            if (field != FIELD_ESTIMATE) continue;
            chunk->states[replicate] = CHUNK_SUCCEEDED;
            if (isnan(values[replicate])) chunk_fail(chunk, replicate, "the estimate is missing");
        }
    }
    return chunk;
}

static const char *hash_task(Import *import, size_t task) {
    g_autoptr(Chunk) chunk = task_chunk(import, task);
    g_autoptr(GChecksum) hash = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(hash, (const guchar *)chunk->states, (gssize)(chunk->count * sizeof *chunk->states));
    for (size_t c = 0; c < chunk->columns->len; c++) {
        const ChunkColumn *column = chunk_column_at(chunk, c);
        g_checksum_update(hash, (const guchar *)column->field, -1);
        g_checksum_update(hash, (const guchar *)column->values,
                          (gssize)(chunk->count * sizeof *column->values));
    }
    return own(import, g_strdup(g_checksum_get_string(hash)));
}

static void make_tasks(Import *import, size_t cell) {
    size_t methods = import->run->method_count, first = cell * methods;
    const size_t *starts = import->task_starts;
    const char *data_hash = NULL;
    if (import->columns->replicate)
        data_hash =
            number_replicates(import, import->order + starts[first], starts[first + methods] - starts[first]);
    for (size_t task = first; task < first + methods; task++) {
        StoredTask *stored = &import->run->tasks[task];
        for (size_t i = starts[task]; i < starts[task + 1]; i++) {
            if (!data_hash) import->numbers[import->order[i]] = i - starts[task];
            stored->replicates = import->numbers[import->order[i]] + 1;
        }
        stored->data_hash = data_hash;
        stored->hash = hash_task(import, task);
    }
}

/* ---- The study that stands for the file ---- */

static void describe_study(Import *import) {
    StoredRun *run = import->run;
    GString *json = g_string_new("");
    json_append_string(g_string_append(json, "{\"name\":"), run->study);
    json_append_string(g_string_append(json, ",\"imported\":"), import->columns->file);
    if (run->reference) json_append_string(g_string_append(json, ",\"reference\":"), run->reference);
    json_append_number(g_string_append(json, ",\"alpha\":"), run->alpha);
    for (size_t field = 0; field < FIELD_COUNT; field++) {
        if (!import->columns->fields[field]) continue;
        g_string_append_printf(json, ",\"%s\":", standard_fields[field]);
        json_append_string(json, import->columns->fields[field]);
    }
    run->study_json = own(import, g_string_free(g_string_append_c(json, '}'), FALSE));
}

static bool check_reference(const Import *import, GError **error) {
    const StoredRun *run = import->run;
    if (!run->reference || stored_method(run, run->reference) != SIZE_MAX) return true;
    g_autofree char *methods = g_strjoinv("', '", (char **)run->methods);
    g_set_error(error, STORE_ERROR, STORE_ERROR_INPUT,
                "the reference '%s' is not among the methods of %s: '%.500s'", run->reference,
                import->columns->file, methods);
    return false;
}

Import *import_new(const CsvTable *table, const ImportColumns *columns, StoredRun *run, GError **error) {
    g_autoptr(Import) import = g_new(Import, 1);
    run->factor_count = g_strv_length((char **)columns->by);
    *import = (Import){table,
                       columns,
                       run,
                       .truth = NAN,
                       .keys = g_new(ColumnLevels, run->factor_count + 2),
                       .memory = g_ptr_array_new_with_free_func(g_free)};
    for (size_t field = 0; field < FIELD_COUNT; field++)
        if (!take_field(import, field, error)) return NULL;
    for (size_t f = 0; f < run->factor_count; f++)
        if (!take_key(import, columns->by[f], NULL, error)) return NULL;
    if (!take_key(import, columns->method, columns->fields[FIELD_ESTIMATE], error) ||
        !take_key(import, columns->replicate, "", error))
        return NULL;
    run->methods = (const char *const *)import->keys[run->factor_count].labels;
    run->method_count = import->keys[run->factor_count].count;
    if (!check_reference(import, error) || !sort_rows(import, error)) return NULL;
    make_grid(import);
    import->numbers = OWNED(import, uint32_t, table->row_count);
    for (size_t cell = 0; cell < run->cell_count; cell++) make_tasks(import, cell);
    describe_study(import);
    return g_steal_pointer(&import);
}

void import_free(Import *import) {
    if (!import) return;
    for (size_t k = 0; k < import->key_count; k++) column_levels_clear(&import->keys[k]);
    g_free(import->keys);
    g_ptr_array_unref(import->memory);
    g_free(import);
}

bool import_store(Import *import, Store *store, GError **error) {
    StoredRun *run = import->run;
    if (!store_begin_run(store, run, error)) return false;
    for (size_t task = 0; task < run->cell_count * run->method_count; task++) {
        g_autoptr(Chunk) chunk = task_chunk(import, task);
        if (!store_put_chunk(store, run->tasks[task].work, chunk, error)) return false;
    }
    return true;
}
