#include "reports/data/run.h"

#include "reports/output/files.h"

#include <math.h>
#include <string.h>

static void note_failure(ReportRun *run, const char *cause) {
    if (!run->failure)
        g_set_error(&run->failure, REPORT_ERROR, REPORT_ERROR_UNFINISHED, "cannot read the results: %s",
                    cause);
}

sqlite3_stmt *report_query(ReportRun *run, const char *sql) {
    sqlite3_stmt *query = NULL;
    if (sqlite3_prepare_v2(run->database, sql, -1, &query, NULL) != SQLITE_OK)
        note_failure(run, sqlite3_errmsg(run->database));
    sqlite3_bind_int64(query, 1, run->id);
    return query;
}

bool report_next_row(ReportRun *run, sqlite3_stmt *query) {
    if (run->failure) return false;
    int status = sqlite3_step(query);
    if (status != SQLITE_ROW && status != SQLITE_DONE) note_failure(run, sqlite3_errmsg(run->database));
    return status == SQLITE_ROW;
}

bool report_run_is_sound(const ReportRun *run, GError **error) {
    if (run->failure) g_propagate_error(error, g_error_copy(run->failure));
    return !run->failure;
}

const char *row_text(sqlite3_stmt *row, int column) {
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text ? text : "";
}

double row_number(sqlite3_stmt *row, int column) {
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NAN : sqlite3_column_double(row, column);
}

bool row_place(const ReportRun *run, sqlite3_stmt *row, int column, Place *place) {
    int64_t cell = sqlite3_column_int64(row, column);
    int method = dimension_find(run->space.dimensions[DIMENSION_METHOD], row_text(row, column + 1));
    *place = (Place){.cell = cell - 1, .level = {[DIMENSION_METHOD] = method}};
    return cell >= 1 && (uint64_t)cell <= run->cell_count && method >= 0;
}

static void read_heading(ReportRun *run) {
    g_autoptr(sqlite3_stmt) row =
        report_query(run, "SELECT study, alpha, reference, study_json, "
                          "(SELECT count(*) FROM cells WHERE run = ?1) FROM runs WHERE run = ?1");
    if (!report_next_row(run, row)) {
        note_failure(run, "there is no such run");
        return;
    }
    run->name = g_strdup(row_text(row, 0));
    run->alpha = row_number(row, 1);
    run->reference = g_strdup(row_text(row, 2));
    run->study = cJSON_Parse(row_text(row, 3));
    run->cell_count = sqlite3_column_int64(row, 4);
    if (!cJSON_IsObject(run->study)) note_failure(run, "the study that they hold is damaged");
}

static void read_levels(ReportRun *run, Dimension *dimension, const char *sql, int factor) {
    g_autoptr(sqlite3_stmt) row = report_query(run, sql);
    if (factor) sqlite3_bind_int(row, 2, factor);
    while (report_next_row(run, row)) dimension_add(dimension, row_text(row, 0));
}

static void read_factors(ReportRun *run) {
    Space *space = &run->space;
    g_autoptr(sqlite3_stmt) factor =
        report_query(run, "SELECT factor, name FROM factors WHERE run = ?1 ORDER BY factor");
    while (space->count < DIMENSIONS_MAX && report_next_row(run, factor)) {
        Dimension *dimension = space->dimensions[space->count++] = dimension_new(row_text(factor, 1));
        read_levels(run, dimension, "SELECT label FROM levels WHERE run = ?1 AND factor = ?2 ORDER BY level",
                    sqlite3_column_int(factor, 0));
        if (!dimension->levels->len) note_failure(run, "a factor has no levels");
        dimension_sort(dimension);
    }
    size_t factors = space->count - DIMENSION_FIRST_FACTOR;
    space->cell_levels = g_new0(uint32_t, run->cell_count * factors + 1);
    g_autoptr(sqlite3_stmt) row =
        report_query(run, "SELECT cell - 1, factor - 1, label FROM cell_levels JOIN levels "
                          "USING (run, factor, level) WHERE run = ?1");
    size_t count = 0;
    for (; report_next_row(run, row); count++) {
        size_t cell = sqlite3_column_int64(row, 0), f = sqlite3_column_int64(row, 1);
        if (cell < run->cell_count && f < factors)
            space->cell_levels[cell * factors + f] =
                dimension_add(space->dimensions[DIMENSION_FIRST_FACTOR + f], row_text(row, 2));
    }
    if (count != run->cell_count * factors) note_failure(run, "the levels of some cells are missing");
}

static void read_results(ReportRun *run) {
    Dimension **dimensions = run->space.dimensions;
    g_autoptr(sqlite3_stmt) row = report_query(
        run, "SELECT cell, method, estimand, measure, value, mcse, lower, upper, replicates FROM summaries "
             "WHERE run = ?1 ORDER BY cell, method, position");
    while (report_next_row(run, row)) {
        Result result = {.value = row_number(row, 4),
                         .mcse = row_number(row, 5),
                         .lower = row_number(row, 6),
                         .upper = row_number(row, 7),
                         .replicates = sqlite3_column_int64(row, 8)};
        if (!row_place(run, row, 0, &result.place)) continue;
        result.place.level[DIMENSION_ESTIMAND] =
            dimension_add(dimensions[DIMENSION_ESTIMAND], row_text(row, 2));
        result.place.level[DIMENSION_MEASURE] =
            dimension_add(dimensions[DIMENSION_MEASURE], row_text(row, 3));
        g_array_append_val(run->results, result);
    }
}

ReportRun *report_run_load(sqlite3 *database, int64_t id, GError **error) {
    static const char *const names[] = {"method", "estimand", "measure", "replicate", "view"};
    g_autoptr(ReportRun) run = g_new0(ReportRun, 1);
    run->database = database;
    run->id = id;
    run->results = g_array_new(FALSE, FALSE, sizeof(Result));
    Space *space = &run->space;
    for (; space->count < DIMENSION_FIRST_FACTOR; space->count++)
        space->dimensions[space->count] = dimension_new(names[space->count]);
    read_heading(run);
    read_levels(run, space->dimensions[DIMENSION_METHOD],
                "SELECT name FROM methods WHERE run = ?1 ORDER BY position", 0);
    space->coded = dimension_new("coded");
    read_levels(run, space->coded, "SELECT name FROM measures WHERE run = ?1 AND code IS NOT NULL", 0);
    read_factors(run);
    read_results(run);
    for (int d = 0; d < DIMENSION_FIRST_FACTOR; d++)
        if (!space->dimensions[d]->levels->len) dimension_add(space->dimensions[d], "");
    return report_run_is_sound(run, error) ? g_steal_pointer(&run) : NULL;
}

void report_run_free(ReportRun *run) {
    if (!run) return;
    for (int d = 0; d < run->space.count; d++) dimension_free(run->space.dimensions[d]);
    dimension_free(run->space.coded);
    g_free(run->space.cell_levels);
    g_array_unref(run->results);
    g_clear_error(&run->failure);
    cJSON_Delete(run->study);
    g_free(run->reference);
    g_free(run->name);
    g_free(run);
}

static bool same_task(const Result *a, const Result *b) {
    return a->place.cell == b->place.cell &&
           a->place.level[DIMENSION_METHOD] == b->place.level[DIMENSION_METHOD];
}

const Result *result_beside(const ReportRun *run, const Result *result, int measure) {
    const Result *first = (const Result *)(void *)run->results->data, *other = result, *for_all = NULL;
    while (other > first && same_task(other - 1, result)) other--;
    for (; other < first + run->results->len && same_task(other, result); other++) {
        if ((int)other->place.level[DIMENSION_MEASURE] != measure) continue;
        if (other->place.level[DIMENSION_ESTIMAND] == result->place.level[DIMENSION_ESTIMAND]) return other;
        if (!*space_level_text(&run->space, &other->place, DIMENSION_ESTIMAND)) for_all = other;
    }
    return for_all;
}

void doubles_convert(void *target, const void *source, size_t count) {
    for (size_t i = 0; i < count; i++) {
        guint64 bits;
        memcpy(&bits, (const char *)source + i * sizeof bits, sizeof bits);
        bits = GUINT64_FROM_LE(bits);
        memcpy((char *)target + i * sizeof bits, &bits, sizeof bits);
    }
}

bool field_is_absent(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits == UINT64_MAX;
}

GArray *report_read_field(ReportRun *run, const Place *place, const char *field, size_t most) {
    GArray *values = g_array_new(FALSE, FALSE, sizeof(double));
    /* A scalar serves every estimand. It comes first, so that the estimand's own column replaces it. */
    g_autoptr(sqlite3_stmt) row = report_query(
        run,
        "SELECT first - 1, count, data FROM replicate_columns WHERE run = ?1 AND cell = ?2 AND method = ?3 "
        "AND field = ?4 AND element IN ('', ?5) AND first <= ?6 ORDER BY first, element");
    sqlite3_bind_int64(row, 2, place->cell + 1);
    sqlite3_bind_text(row, 3, space_level_text(&run->space, place, DIMENSION_METHOD), -1, SQLITE_STATIC);
    sqlite3_bind_text(row, 4, field, -1, SQLITE_STATIC);
    sqlite3_bind_text(row, 5, space_level_text(&run->space, place, DIMENSION_ESTIMAND), -1, SQLITE_STATIC);
    sqlite3_bind_int64(row, 6, (int64_t)most);
    while (report_next_row(run, row)) {
        size_t first = sqlite3_column_int64(row, 0), stored = sqlite3_column_int64(row, 1),
               known = values->len;
        const char *data = sqlite3_column_blob(row, 2);
        size_t held = sqlite3_column_bytes(row, 2) / sizeof(double);
        if (first >= most || (held != 1 && held < stored)) {
            note_failure(run, "a column of replicates is damaged");
            break;
        }
        size_t count = MIN(stored, most - first);
        if (first + count > known) {
            g_array_set_size(values, first + count);
            memset(values->data + known * sizeof(double), 0xFF, (values->len - known) * sizeof(double));
        }
        for (size_t i = 0; i < count; i++) {
            double number;
            doubles_convert(&number, data + (held == 1 ? 0 : i) * sizeof number, 1);
            if (!field_is_absent(number)) g_array_index(values, double, first + i) = number;
        }
    }
    return values;
}
