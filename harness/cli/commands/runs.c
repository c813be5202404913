#include "harness/store/runs.h"
#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "reports/output/text.h"
#include "reports/tables/table.h"

#include <inttypes.h>
#include <math.h>

static void add_row(Table *table, const StoredRun *run) {
    uint64_t replicates = 0;
    for (size_t cell = 0; cell < run->cell_count && run->method_count > 0; cell++)
        replicates += stored_task(run, cell, 0)->replicates;
    g_autofree char *id = g_strdup_printf("%" PRId64, run->id),
                    *seed = g_strdup_printf("%" PRIu64, run->seed);
    g_autofree char *cells = g_strdup_printf("%zu", run->cell_count),
                    *methods = g_strdup_printf("%zu", run->method_count);
    g_autofree char *total = g_strdup_printf("%" PRIu64, replicates), *seconds = text_number(run->seconds, 6);
    g_autofree char *started = g_strdup_printf("%.19sZ", run->started);
    const char *const row[] = {id,
                               run->label,
                               run->study,
                               stored_status_name(run->status),
                               started,
                               isnan(run->seconds) ? "" : seconds,
                               g_str_equal(run->kind, "import") ? "" : seed,
                               cells,
                               methods,
                               total,
                               run->version};
    for (size_t i = 0; i < G_N_ELEMENTS(row); i++) table_add_label(table, row[i] ? row[i] : "");
}

static char *list_runs(const char *results, TableFormat format, GError **error) {
    g_autoptr(Store) store = store_open_results(results, STORE_READ, &(int64_t){0}, error);
    g_autoptr(GArray) ids = store ? store_list_runs(store, error) : NULL;
    if (!ids) return NULL;
    g_autoptr(Table) table = table_new();
    const char *const headings[] = {"run",  "label", "study",   "status",     "started", "seconds",
                                    "seed", "cells", "methods", "replicates", "version"};
    for (size_t i = 0; i < G_N_ELEMENTS(headings); i++) table_add_column(table, NULL, headings[i]);
    for (size_t i = 0; i < ids->len; i++) {
        g_autoptr(StoredRun) run = store_read_run(store, g_array_index(ids, int64_t, i), error);
        if (!run) return NULL;
        add_row(table, run);
    }
    return table_format(table, format);
}

static ExitStatus run_runs(const Invocation *invocation) {
    int csv = false;
    if (!option_choice(invocation, "format", (const char *const[]){"text", "csv", NULL}, &csv))
        return STATUS_BAD_INPUT;
    g_autoptr(GError) error = NULL;
    g_autofree char *table = list_runs(invocation->operands[0], csv ? TABLE_CSV : TABLE_TEXT, &error);
    if (!table) return cli_fail_error(error);
    cli_print("%s", table);
    return STATUS_FINE;
}

const Command runs_command = {.name = "runs",
                              .operands = "RESULTS",
                              .least = 1,
                              .most = 1,
                              .summary = "Lists the runs that a results folder keeps.",
                              .options = (const Option[]){{"format", "text|csv", "(default: text)"}, {0}},
                              .run = run_runs};
