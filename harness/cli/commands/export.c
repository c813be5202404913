#include "harness/cli/opened.h"
#include "harness/cli/output.h"
#include "harness/csv/writer.h"
#include "harness/measures/inventory.h"
#include "harness/measures/sample.h"

/* A column of the output: a field for the row's estimand, or one element of any other vector. */
typedef struct {
    const char *field;
    const char *element; /* NULL for the row's estimand */
    size_t position;
} Heading;

typedef struct {
    Store *store;
    const StoredRun *run;
    Summaries *texts;
    GArray *headings;
    GHashTable *names;    /* of the headings */
    GPtrArray *estimands; /* a list for each task */
} Export;

static char *heading_name(const Heading *heading) {
    return heading->element ? g_strdup_printf("%s[%s]", heading->field, heading->element)
                            : g_strdup(heading->field);
}

static void add_heading(Export *export, const char *field, const char *element, size_t position) {
    Heading heading = {summaries_text(export->texts, field), summaries_text(export->texts, element),
                       position};
    if (g_hash_table_add(export->names, heading_name(&heading)))
        g_array_append_val(export->headings, heading);
}

/* `seen` has a value in each column that the task has. */
static void add_headings(Export *export, const Chunk *seen, const GPtrArray *estimands) {
    g_autoptr(GPtrArray) columns = inventory_columns(seen);
    for (size_t c = 0; c < columns->len; c++) {
        const ChunkColumn *column = columns->pdata[c];
        g_autoptr(GPtrArray) elements = inventory_field_columns(columns, column->field);
        bool by_row = !*column->element || inventory_follows_estimands(elements, estimands);
        add_heading(export, column->field, by_row ? NULL : column->element, by_row ? 0 : column->position);
    }
}

/* The header needs every task's fields. This also checks every chunk before anything is printed. */
static bool inventory_task(Export *export, const StoredTask *task, GError **error) {
    g_autoptr(ReplicateReader) reader = replicate_reader_new(export->store, task->work);
    g_autoptr(Inventory) inventory = inventory_new(export->texts);
    g_autoptr(Chunk) seen = chunk_new(0, 1);
    for (uint64_t first = 0; first < task->replicates; first += SAMPLE_BLOCK) {
        const Chunk *block = replicate_reader_read(reader, sample_range(first, task->replicates), error);
        if (!block) return false;
        inventory_add_estimands(inventory, block);
        for (size_t c = 0; c < block->columns->len; c++) {
            const ChunkColumn *column = chunk_column_at(block, c);
            if (chunk_has_values(block, column->values))
                *chunk_column(seen, column->field, column->element, column->position) = 0;
        }
    }
    if (inventory->estimands->len == 0) inventory_add_estimand(inventory, "");
    add_headings(export, seen, inventory->estimands);
    g_ptr_array_add(export->estimands, g_ptr_array_ref(inventory->estimands));
    return true;
}

/* The usual fields, then the others by name, then the truth. */
static int heading_rank(const Heading *heading) {
    Quantity quantity = quantity_of_field(heading->field);
    return quantity == QUANTITY_TRUTH ? QUANTITY_COUNT + 1 : quantity ? (int)quantity : QUANTITY_COUNT;
}

static int compare_headings(const void *a, const void *b) {
    const Heading *left = a, *right = b;
    int order = heading_rank(left) - heading_rank(right);
    if (!order) order = strcmp(left->field, right->field);
    return order ? order : (left->position > right->position) - (left->position < right->position);
}

static void print_header(const Export *export) {
    g_autoptr(GString) line = g_string_new("");
    g_autoptr(GHashTable) taken = g_hash_table_new(g_str_hash, g_str_equal);
    const char *const own[] = {"method", "estimand", "replicate", "error"};
    for (size_t i = 0; i < G_N_ELEMENTS(own); i++) g_hash_table_add(taken, (char *)own[i]);
    bool has_error_factor = false;
    for (size_t f = 0; f < export->run->factor_count; f++) {
        has_error_factor |= g_str_equal(export->run->factors[f].name, "error");
        g_hash_table_add(taken, (char *)export->run->factors[f].name);
        csv_append_cell(line, export->run->factors[f].name);
    }
    g_string_append(line, "method,estimand,replicate,");
    for (size_t h = 0; h < export->headings->len; h++) {
        g_autofree char *name = heading_name(&g_array_index(export->headings, Heading, h));
        g_autofree char *unique = g_strconcat(name, g_hash_table_contains(taken, name) ? ".field" : "", NULL);
        csv_append_cell(line, unique);
    }
    cli_print("%s%s\n", line->str, has_error_factor ? "error.field" : "error");
}

static void print_block(const Export *export, const Chunk *block, const char *start,
                        const GPtrArray *estimands) {
    size_t width = export->headings->len;
    g_autofree const double **columns = g_new(const double *, estimands->len *width);
    for (size_t i = 0; i < estimands->len * width; i++) {
        const Heading *heading = &g_array_index(export->headings, Heading, i % width);
        columns[i] = heading->element ? chunk_find(block, heading->field, heading->element)
                                      : chunk_find_for(block, heading->field, estimands->pdata[i / width]);
    }
    g_autoptr(GString) line = g_string_new("");
    for (size_t i = 0; i < block->count; i++)
        for (size_t e = 0; e < estimands->len && block->states[i] != CHUNK_NOT_STORED; e++) {
            csv_append_cell(g_string_assign(line, start), estimands->pdata[e]);
            g_string_append_printf(line, "%" G_GUINT64_FORMAT ",", block->first + i + 1);
            for (size_t h = 0; h < width; h++) {
                if (columns[e * width + h]) csv_append_number(line, columns[e * width + h][i]);
                g_string_append_c(line, ',');
            }
            csv_append_cell(line, block->states[i] > 0 ? chunk_message(block, i) : "");
            line->str[line->len - 1] = '\n';
            cli_print("%s", line->str);
        }
}

static bool print_task(const Export *export, size_t cell, size_t method, GError **error) {
    const StoredRun *run = export->run;
    const StoredTask *task = stored_task(run, cell, method);
    g_autoptr(GString) start = g_string_new("");
    for (size_t f = 0; f < run->factor_count; f++) csv_append_cell(start, stored_label(run, cell, f));
    csv_append_cell(start, run->methods[method]);
    g_autoptr(ReplicateReader) reader = replicate_reader_new(export->store, task->work);
    for (uint64_t first = 0; first < task->replicates && !ferror(cli_output()); first += SAMPLE_BLOCK) {
        const Chunk *block = replicate_reader_read(reader, sample_range(first, task->replicates), error);
        if (!block) return false;
        print_block(export, block, start->str, export->estimands->pdata[task - run->tasks]);
    }
    return true;
}

static bool export_run(Store *store, const StoredRun *run, GError **error) {
    g_autoptr(Summaries) texts = summaries_new();
    g_autoptr(GArray) headings = g_array_new(FALSE, FALSE, sizeof(Heading));
    g_autoptr(GHashTable) names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) estimands = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    Export export = {store, run, texts, headings, names, estimands};
    add_heading(&export, "truth", NULL, 0);
    for (size_t i = 0; i < run->cell_count * run->method_count; i++)
        if (!inventory_task(&export, &run->tasks[i], error)) return false;
    g_array_sort(headings, compare_headings);
    print_header(&export);
    for (size_t i = 0; i < run->cell_count * run->method_count; i++)
        if (!print_task(&export, i / run->method_count, i % run->method_count, error)) return false;
    return true;
}

static ExitStatus run_export(const Invocation *invocation) {
    g_autoptr(GError) error = NULL;
    g_auto(OpenedRun) opened = {0};
    if (!opened_run_open(&opened, invocation->operands[0], &error)) return cli_fail_error(error);
    if (!run_is_complete(opened.run)) {
        g_autofree char *state = run_incomplete_text(opened.run);
        cli_warn("%s: these are the replicates that it has", state);
    }
    return export_run(opened.store, opened.run, &error) ? STATUS_FINE : cli_fail_error(error);
}

const Command export_command = {.name = "export",
                                .operands = "RESULTS",
                                .least = 1,
                                .most = 1,
                                .summary = "Prints every replicate of a run as CSV.",
                                .run = run_export};
