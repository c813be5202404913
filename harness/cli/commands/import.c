#include "harness/import/import.h"
#include "harness/study/reader.h"

#include "harness/cli/conclude.h"
#include "harness/cli/output.h"
#include "harness/cli/shell.h"
#include "harness/cli/studies.h"
#include "harness/measures/measures.h"
#include "harness/run/build.h"
#include "reports/output/text.h"
#include "reports/report.h"

enum { IMPORT_FILE_BYTES_MAX = 1000 << 20 };

static bool refuse(const char *message) {
    cli_fail(STATUS_BAD_INPUT, "%s", message);
    return false;
}

static bool read_columns(const Invocation *invocation, ImportColumns *columns) {
    static const char *const options[FIELD_COUNT] = {"estimate", "se",      "lower", "upper",
                                                     "df",       "p-value", "truth"};
    for (size_t field = 0; field < FIELD_COUNT; field++)
        columns->fields[field] = option_text(invocation, options[field], NULL);
    columns->method = option_text(invocation, "method", NULL);
    columns->replicate = option_text(invocation, "replicate", NULL);
    if (!columns->fields[FIELD_ESTIMATE]) return refuse("import needs --estimate COL");
    if (!columns->fields[FIELD_TRUTH]) return refuse("import needs --truth, with a number or a column");
    if (!columns->fields[FIELD_LOWER] != !columns->fields[FIELD_UPPER])
        return refuse("give --lower and --upper together");
    if (option_given(invocation, "reference") && !columns->replicate)
        return refuse(
            "--reference needs --replicate COL: methods are paired by replicate, never by the order of rows");
    for (const char *const *name = columns->by; *name; name++) {
        if (g_strv_contains(name + 1, *name)) return refuse("--by names a column twice");
        if (!study_is_output_column(*name)) continue;
        cli_fail(STATUS_BAD_INPUT,
                 "--by: the output has a column '%s' of its own, so rename that column in the file", *name);
        return false;
    }
    return true;
}

static bool read_settings(const Invocation *invocation, StoredRun *run) {
    int normal = false;
    if (!option_choice(invocation, "mcse", (const char *const[]){"influence", "normal", NULL}, &normal) ||
        !option_number(invocation, "alpha", &run->alpha))
        return false;
    run->normal_mcse = normal;
    run->label = option_text(invocation, "label", NULL);
    run->reference = option_text(invocation, "reference", NULL);
    if (!(run->alpha > 0 && run->alpha < 1)) return refuse("--alpha must lie between 0 and 1");
    return study_name_is_valid(run->study) ||
           refuse(
               "the name becomes a folder, so give a short --name without '/', '\\', '@' or a leading '.'");
}

static char **split_factors(const Invocation *invocation) {
    g_autofree const char **given = option_texts(invocation, "by");
    g_autofree char *joined = g_strjoinv(",", (char **)given);
    char **names = g_strsplit(joined, ",", -1);
    for (char **name = names; *name; name++) g_strstrip(*name);
    return names;
}

static CsvTable *read_table(const char *path, GError **error) {
    g_autoptr(GBytes) content = read_limited_file(path, IMPORT_FILE_BYTES_MAX, error);
    return content ? csv_table_read(content, path, error) : NULL;
}

/* A slip in one row, or an accent encoded in two ways, would quietly move that row to a group of its own. */
static void warn_of_twins(const char *column, const char *const *labels, size_t count) {
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t i = 0; i < count; i++) {
        g_autofree char *folded = g_utf8_casefold(labels[i], -1);
        char *key = g_utf8_normalize(folded, -1, G_NORMALIZE_ALL);
        if (g_str_has_suffix(key, ".")) key[strlen(key) - 1] = '\0';
        const char *twin = g_hash_table_lookup(seen, key);
        g_hash_table_insert(seen, key, (char *)labels[i]);
        if (!twin) continue;
        g_autofree char *first = text_clean(twin), *second = text_clean(labels[i]);
        cli_warn("'%s' and '%s' in column '%s' are spelled almost alike, but are kept apart", first, second,
                 column);
        return;
    }
}

static bool store_results(Import *import, StoredRun *run, const char *path, GError **error) {
    g_autoptr(Store) store =
        store_check_label(run->label, error) ? store_open(path, STORE_WRITE, error) : NULL;
    if (!store || !import_store(import, store, error)) return false;
    g_autoptr(Summaries) summaries = measures_summarise(store, run, NULL, error);
    if (!summaries || !store_put_summaries(store, run, summaries, error) ||
        !store_end_run(store, run, STORED_FINISHED, error))
        return false;
    g_autofree char *table =
        report_summary(store_database(store), run->id, TABLE_TEXT, SUMMARY_ROWS_MAX, error);
    if (!table) return false;
    cli_print("%s\n", table);
    uint64_t failures = 0;
    for (size_t i = 0; i < summaries->failures->len; i++)
        failures += g_array_index(summaries->failures, FailureCount, i).count;
    if (failures)
        cli_print("Rows without an estimate, counted as failures: %" G_GUINT64_FORMAT "\n", failures);
    return store_close(g_steal_pointer(&store), error);
}

static ExitStatus run_import(const Invocation *invocation) {
    const char *file = invocation->operands[0];
    g_autofree char *stem = g_path_get_basename(file), *command = cli_command_text(invocation);
    char *dot = strrchr(stem, '.');
    if (dot) *dot = '\0';
    g_auto(GStrv) factors = split_factors(invocation);
    ImportColumns columns = {.file = file, .by = (const char *const *)factors};
    StoredRun run = {.study = option_text(invocation, "name", stem),
                     .kind = "import",
                     .alpha = 0.05,
                     .study_path = file,
                     .version = build_version(),
                     .build = build_id(),
                     .libraries = build_libraries(),
                     .machine = build_machine(),
                     .command = command};
    if (!read_columns(invocation, &columns) || !read_settings(invocation, &run)) return STATUS_BAD_INPUT;

    g_autofree char *folder = g_build_filename(option_text(invocation, "out", "results"), run.study, NULL);
    g_autofree char *path = g_build_filename(folder, STORE_FILE_NAME, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(CsvTable) table = read_table(file, &error);
    g_autoptr(Import) import = table ? import_new(table, &columns, &run, &error) : NULL;
    if (!import || !store_results(import, &run, path, &error)) return cli_fail_error(error);
    warn_of_twins(columns.method, run.methods, run.method_count);
    for (size_t f = 0; f < run.factor_count; f++)
        warn_of_twins(run.factors[f].name, run.factors[f].labels, run.factors[f].level_count);
    return option_given(invocation, "no-report") ? STATUS_FINE : cli_render(path, run.id, folder);
}

const Command import_command = {
    .name = "import",
    .operands = "FILE.csv",
    .least = 1,
    .most = 1,
    .summary = "Computes measures and a report for replicates that were computed elsewhere.",
    .options =
        (const Option[]){{"estimate", "COL", "the column of estimates (required)"},
                         {"truth", "VALUE|COL", "the true value, or its column (required)"},
                         {"se", "COL", "standard errors"},
                         {"lower", "COL", "lower ends of intervals"},
                         {"upper", "COL", "upper ends of intervals"},
                         {"df", "COL", "degrees of freedom, for t intervals and tests"},
                         {"p-value", "COL", "p-values"},
                         {"method", "COL", "the column that names the method"},
                         {"by", "COL,COL", "the columns that are factors"},
                         {"replicate", "COL", "the column that pairs rows computed from the same data"},
                         {"reference", "M", "the method that the others are compared with"},
                         {"mcse", "KIND", "influence (the default), or normal for normal-theory MCSEs"},
                         {"alpha", "A", "the level of tests, and 1 - the level of intervals (default 0.05)"},
                         {"name", "NAME", "of the study (default: the file's stem)"},
                         {"out", "DIR", "results go to DIR/NAME/ (default: results)"},
                         {"label", "L", "a name for this run, as in RESULTS@L"},
                         {"no-report", NULL, "leave out the figures, tables and report.html"},
                         {0}},
    .run = run_import};
