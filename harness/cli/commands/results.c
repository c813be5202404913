#include "harness/cli/opened.h"
#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "harness/csv/writer.h"
#include "harness/measures/measures.h"
#include "harness/store/json.h"
#include "reports/report.h"

#include <inttypes.h>

typedef enum { FORMAT_TEXT, FORMAT_MARKDOWN, FORMAT_LATEX, FORMAT_CSV, FORMAT_JSON } Format;
static const char *const FORMATS[] = {"text", "markdown", "latex", "csv", "json", NULL};
static const TableFormat TABLE_FORMATS[] = {TABLE_TEXT, TABLE_MARKDOWN, TABLE_LATEX};

static void print_csv(const StoredRun *run, const Summaries *summaries) {
    g_autoptr(GString) line = g_string_new("");
    for (size_t f = 0; f < run->factor_count; f++) csv_append_cell(line, run->factors[f].name);
    cli_print("%smethod,estimand,measure,value,mcse,replicates,failures\n", line->str);
    for (size_t i = 0; i < summaries->rows->len; i++) {
        const Summary *row = summaries_row(summaries, i);
        g_string_truncate(line, 0);
        for (size_t f = 0; f < run->factor_count; f++) csv_append_cell(line, stored_label(run, row->cell, f));
        csv_append_cell(line, run->methods[row->method]);
        csv_append_cell(line, row->estimand);
        csv_append_cell(line, row->measure);
        csv_append_number(line, row->value);
        g_string_append_c(line, ',');
        csv_append_number(line, row->mcse);
        cli_print("%s,%" PRIu64 ",%" PRIu64 "\n", line->str, row->replicates, row->failures);
    }
}

static void print_json(const StoredRun *run, const Summaries *summaries) {
    g_autoptr(GString) line = g_string_new("");
    cli_print("[");
    for (size_t i = 0; i < summaries->rows->len; i++) {
        const Summary *row = summaries_row(summaries, i);
        g_string_assign(line, "{\"factors\":");
        stored_append_factors(line, run, row->cell);
        json_append_string(g_string_append(line, ",\"method\":"), run->methods[row->method]);
        json_append_string(g_string_append(line, ",\"estimand\":"), row->estimand);
        json_append_string(g_string_append(line, ",\"measure\":"), row->measure);
        json_append_number(g_string_append(line, ",\"value\":"), row->value);
        json_append_number(g_string_append(line, ",\"mcse\":"), row->mcse);
        cli_print("%s\n%s,\"replicates\":%" PRIu64 ",\"failures\":%" PRIu64 "}", i ? "," : "", line->str,
                  row->replicates, row->failures);
    }
    cli_print("\n]\n");
}

/* An unfinished run's tasks have come unequally far, so each value stands beside its count. */
static char *partial_table(const StoredRun *run, const Summaries *summaries, TableFormat format) {
    g_autoptr(Table) table = table_new();
    for (size_t f = 0; f < run->factor_count; f++) table_add_column(table, NULL, run->factors[f].name);
    const char *const headings[] = {"method", "estimand", "measure", "unfinished value (MCSE)", "replicates"};
    for (size_t i = 0; i < G_N_ELEMENTS(headings); i++) table_add_column(table, NULL, headings[i]);
    for (size_t i = 0; i < summaries->rows->len; i++) {
        const Summary *row = summaries_row(summaries, i);
        g_autofree char *count = g_strdup_printf("%" PRIu64, row->replicates);
        for (size_t f = 0; f < run->factor_count; f++)
            table_add_label(table, stored_label(run, row->cell, f));
        table_add_label(table, run->methods[row->method]);
        table_add_label(table, row->estimand);
        table_add_label(table, row->measure);
        table_add_estimate(table, row->value, row->mcse);
        table_add_label(table, count);
    }
    return table_format(table, format);
}

static bool print_results(Store *store, const StoredRun *run, Format format, GError **error) {
    bool complete = run_is_complete(run);
    if (!complete) {
        g_autofree char *state = run_incomplete_text(run);
        cli_warn("%s: these are its named measures over the replicates that it has", state);
    }
    g_autoptr(Summaries) summaries =
        complete ? store_read_summaries(store, run, error) : measures_summarise(store, run, NULL, error);
    if (!summaries) return false;
    if (format == FORMAT_CSV) print_csv(run, summaries);
    if (format == FORMAT_JSON) print_json(run, summaries);
    if (format >= FORMAT_CSV) return true;
    g_autofree char *table =
        complete ? report_summary(store_database(store), run->id, TABLE_FORMATS[format], 0, error)
                 : partial_table(run, summaries, TABLE_FORMATS[format]);
    if (table) cli_print("%s", table);
    return table;
}

static ExitStatus run_results(const Invocation *invocation) {
    int format = FORMAT_TEXT;
    if (!option_choice(invocation, "format", FORMATS, &format)) return STATUS_BAD_INPUT;
    g_autoptr(GError) error = NULL;
    g_auto(OpenedRun) opened = {0};
    if (!opened_run_open(&opened, invocation->operands[0], &error) ||
        !print_results(opened.store, opened.run, format, &error))
        return cli_fail_error(error);
    return STATUS_FINE;
}

const Command results_command = {
    .name = "results",
    .operands = "RESULTS",
    .least = 1,
    .most = 1,
    .summary = "Prints the measures of a run, each with its Monte Carlo standard error.",
    .options = (const Option[]){{"format", "text|csv|json|markdown|latex", "(default: text)"}, {0}},
    .run = run_results};
