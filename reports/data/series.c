#include "reports/data/series.h"

#include "reports/output/files.h"

#include <math.h>
#include <string.h>

static void clear_series(void *item) {
    Series *series = item;
    for (int part = 0; part < SERIES_PART_COUNT; part++) g_clear_pointer(&series->parts[part], g_array_unref);
    g_free(series->label);
    g_free(series->error);
}

GArray *series_list_new(void) {
    GArray *list = g_array_new(FALSE, FALSE, sizeof(Series));
    g_array_set_clear_func(list, clear_series);
    return list;
}

double series_at(const Series *series, SeriesPart part, size_t i) {
    return i < series_length(series, part) ? g_array_index(series->parts[part], double, i) : NAN;
}

bool series_same_numbers(const Series *a, const Series *b) {
    for (int part = 0; part < SERIES_PART_COUNT; part++) {
        size_t length = series_length(a, part);
        if (length != series_length(b, part)) return false;
        if (length && memcmp(a->parts[part]->data, b->parts[part]->data, length * sizeof(double)) != 0)
            return false;
    }
    return true;
}

static void bind_series(sqlite3_stmt *insert, const Space *space, const Series *series) {
    sqlite3_bind_int64(insert, 4, (int64_t)series->layer + 1);
    sqlite3_bind_int64(insert, 5, series->place.cell + 1);
    for (int d = DIMENSION_METHOD; d <= DIMENSION_MEASURE; d++) {
        bool applies = d == DIMENSION_METHOD || !series->replicate;
        sqlite3_bind_text(insert, 6 + d, applies ? space_level_text(space, &series->place, d) : NULL, -1,
                          SQLITE_STATIC);
    }
    sqlite3_bind_int64(insert, 9, series->replicate);
    sqlite3_bind_text(insert, 10, series->label, -1, SQLITE_STATIC);
    sqlite3_bind_text(insert, 11, series->error, -1, SQLITE_STATIC);
    for (int part = 0; part < SERIES_PART_COUNT; part++) {
        size_t length = series_length(series, part);
        void *bytes = g_new(double, length);
        if (length) doubles_convert(bytes, series->parts[part]->data, length);
        sqlite3_bind_blob64(insert, 12 + part, bytes, length * sizeof(double), g_free);
    }
}

bool series_write(ReportRun *run, size_t figure, const GArray *list, GError **error) {
    g_autoptr(sqlite3_stmt) forget = report_query(run, "DELETE FROM series WHERE run = ?1 AND figure = ?2");
    g_autoptr(sqlite3_stmt) insert = report_query(
        run, "INSERT INTO series (run, figure, position, layer, cell, method, estimand, measure, replicate, "
             "label, error, "
             "x, y, xend, yend, z) VALUES (?, ?, ?, ?, ?, ?, ?, ?, nullif(?, 0), ?, ?, ?, ?, ?, ?, ?)");
    if (!report_run_is_sound(run, error)) return false;
    sqlite3_bind_int64(forget, 2, (int64_t)figure + 1);
    sqlite3_bind_int64(insert, 2, (int64_t)figure + 1);
    bool written = sqlite3_step(forget) == SQLITE_DONE;
    for (size_t i = 0; written && i < list->len; i++) {
        sqlite3_reset(insert);
        sqlite3_bind_int64(insert, 3, (int64_t)i + 1);
        bind_series(insert, &run->space, &g_array_index(list, Series, i));
        written = sqlite3_step(insert) == SQLITE_DONE;
    }
    if (!written)
        g_set_error(error, REPORT_ERROR, REPORT_ERROR_UNFINISHED, "cannot store a figure's series: %s",
                    sqlite3_errmsg(run->database));
    return written;
}

GArray *series_read(ReportRun *run, size_t figure) {
    GArray *list = series_list_new();
    g_autoptr(sqlite3_stmt) row = report_query(
        run,
        "SELECT layer - 1, cell, method, estimand, measure, replicate, label, error, x, y, xend, yend, z "
        "FROM series WHERE run = ?1 AND figure = ?2 ORDER BY position");
    sqlite3_bind_int64(row, 2, (int64_t)figure + 1);
    while (report_next_row(run, row)) {
        Series series = {.layer = sqlite3_column_int64(row, 0), .replicate = sqlite3_column_int64(row, 5)};
        if (!row_place(run, row, 1, &series.place)) continue;
        for (int d = DIMENSION_ESTIMAND; d <= DIMENSION_MEASURE; d++) {
            int level = dimension_find(run->space.dimensions[d], row_text(row, 2 + d));
            series.place.level[d] = MAX(level, 0);
        }
        series.label = g_strdup((const char *)sqlite3_column_text(row, 6));
        series.error = g_strdup((const char *)sqlite3_column_text(row, 7));
        for (int part = 0; part < SERIES_PART_COUNT; part++) {
            const void *bytes = sqlite3_column_blob(row, 8 + part);
            if (!bytes) continue;
            series.parts[part] = g_array_set_size(g_array_new(FALSE, FALSE, sizeof(double)),
                                                  sqlite3_column_bytes(row, 8 + part) / sizeof(double));
            doubles_convert(series.parts[part]->data, bytes, series.parts[part]->len);
        }
        g_array_append_val(list, series);
    }
    return list;
}
