#include "harness/store/summaries.h"

#include "harness/store/sql.h"

Summaries *summaries_new(void) {
    Summaries *summaries = g_new(Summaries, 1);
    *summaries = (Summaries){g_array_new(FALSE, FALSE, sizeof(Summary)),
                             g_array_new(FALSE, FALSE, sizeof(FailureCount)), g_string_chunk_new(1024)};
    return summaries;
}

void summaries_free(Summaries *summaries) {
    if (!summaries) return;
    g_array_unref(summaries->rows);
    g_array_unref(summaries->failures);
    g_string_chunk_free(summaries->texts);
    g_free(summaries);
}

const char *summaries_text(Summaries *summaries, const char *text) {
    return text ? g_string_chunk_insert_const(summaries->texts, text) : NULL;
}

bool store_put_summaries(Store *store, const StoredRun *run, const Summaries *summaries, GError **error) {
    sql_write(store, "DELETE FROM summaries WHERE run = ?", "i", run->id);
    sql_write(store, "DELETE FROM task_failures WHERE run = ?", "i", run->id);
    for (size_t i = 0, position = 0; i < summaries->rows->len; i++) {
        const Summary *row = summaries_row(summaries, i);
        position = i && row[-1].cell == row->cell && row[-1].method == row->method ? position + 1 : 0;
        sql_write(store, "INSERT INTO summaries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                  "iptpttddiiddddt", run->id, row->cell, run->methods[row->method], position, row->estimand,
                  row->measure, row->value, row->mcse, row->replicates, row->failures, row->lower, row->upper,
                  row->dominance, row->skewness, row->note);
    }
    for (size_t i = 0; i < summaries->failures->len; i++) {
        const FailureCount *failure = &g_array_index(summaries->failures, FailureCount, i);
        sql_write(store, "INSERT INTO task_failures VALUES (?, ?, ?, ?, ?, ?)", "iptiti", run->id,
                  failure->cell, run->methods[failure->method], failure->replicate + 1, failure->message,
                  failure->count);
    }
    return sql_succeeded(store, error);
}

static void read_task(Store *store, const StoredRun *run, size_t cell, size_t method, Summaries *summaries) {
    sqlite3_stmt *row =
        sql_query(store,
                  "SELECT estimand, measure, value, mcse, replicates, failures, lower, upper,"
                  " dominance, skewness, note FROM summaries WHERE run = ? AND cell = ? AND method = ?"
                  " ORDER BY position",
                  "ipt", run->id, cell, run->methods[method]);
    while (sql_next(store, row)) {
        Summary summary = {.cell = cell,
                           .method = method,
                           .estimand = summaries_text(summaries, sql_text(row, 0)),
                           .measure = summaries_text(summaries, sql_text(row, 1)),
                           .value = sql_number(row, 2),
                           .mcse = sql_number(row, 3),
                           .replicates = sqlite3_column_int64(row, 4),
                           .failures = sqlite3_column_int64(row, 5),
                           .lower = sql_number(row, 6),
                           .upper = sql_number(row, 7),
                           .dominance = sql_number(row, 8),
                           .skewness = sql_number(row, 9),
                           .note = summaries_text(summaries, (const char *)sqlite3_column_text(row, 10))};
        g_array_append_val(summaries->rows, summary);
    }
    row = sql_query(store,
                    "SELECT message, count, replicate - 1 FROM task_failures"
                    " WHERE run = ? AND cell = ? AND method = ? ORDER BY replicate",
                    "ipt", run->id, cell, run->methods[method]);
    while (sql_next(store, row)) {
        FailureCount failure = {cell, method, summaries_text(summaries, sql_text(row, 0)),
                                sqlite3_column_int64(row, 1), sqlite3_column_int64(row, 2)};
        g_array_append_val(summaries->failures, failure);
    }
}

Summaries *store_read_summaries(Store *store, const StoredRun *run, GError **error) {
    g_autoptr(Summaries) summaries = summaries_new();
    for (size_t cell = 0; cell < run->cell_count; cell++)
        for (size_t method = 0; method < run->method_count; method++)
            read_task(store, run, cell, method, summaries);
    return sql_succeeded(store, error) ? g_steal_pointer(&summaries) : NULL;
}

bool store_put_verdicts(Store *store, const StoredRun *run, const CheckVerdict *verdicts, size_t count,
                        GError **error) {
    static const char *const relations[] = {"equals", "below", "above"};
    sql_write(store, "DELETE FROM checks WHERE run = ?", "i", run->id);
    for (size_t i = 0; i < count; i++) {
        const CheckVerdict *verdict = &verdicts[i];
        const Summary *result = verdict->result;
        sql_write(store, "INSERT INTO checks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                  "ippptttddtdddi", run->id, i, verdict->entry, result->cell, run->methods[result->method],
                  result->estimand, result->measure, result->value, result->mcse,
                  relations[verdict->relation], verdict->expected, verdict->lower, verdict->upper,
                  (int64_t)verdict->passed);
    }
    return sql_succeeded(store, error);
}
