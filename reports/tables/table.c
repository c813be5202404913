#include "reports/tables/table.h"

#include "reports/output/text.h"

#include <math.h>
#include <string.h>

typedef struct {
    char *group, *heading;
    bool has_words, has_estimates;
    int finest, coarsest; /* of the places that its MCSEs support */
} Column;

typedef struct {
    char *text; /* a label, or the rounded value */
    char *mcse; /* NULL unless it is an estimate with a value */
    bool is_estimate;
    double numbers[2]; /* the value and the MCSE */
} Cell;

struct Table {
    GArray *columns, *cells;
};

static void clear_column(void *item) {
    Column *column = item;
    g_free(column->group);
    g_free(column->heading);
}

static void clear_cell(void *item) {
    Cell *cell = item;
    g_free(cell->text);
    g_free(cell->mcse);
}

Table *table_new(void) {
    Table *table = g_new(Table, 1);
    table->columns = g_array_new(FALSE, FALSE, sizeof(Column));
    table->cells = g_array_new(FALSE, FALSE, sizeof(Cell));
    g_array_set_clear_func(table->columns, clear_column);
    g_array_set_clear_func(table->cells, clear_cell);
    return table;
}

void table_free(Table *table) {
    if (!table) return;
    g_array_unref(table->columns);
    g_array_unref(table->cells);
    g_free(table);
}

static Column *column_at(const Table *table, size_t j) {
    return &g_array_index(table->columns, Column, j);
}

static const Cell *cell_at(const Table *table, size_t i, size_t j) {
    return &g_array_index(table->cells, Cell, i * table->columns->len + j);
}

static size_t row_count(const Table *table) {
    return table->cells->len / table->columns->len;
}

void table_add_column(Table *table, const char *group, const char *heading) {
    Column column = {.group = text_clean(group ? group : ""),
                     .heading = text_clean(heading),
                     .finest = G_MAXINT,
                     .coarsest = PLACE_NONE};
    g_array_append_val(table->columns, column);
}

static void add_cell(Table *table, Cell cell) {
    Column *column = column_at(table, table->cells->len % table->columns->len);
    column->has_estimates |= cell.is_estimate;
    column->has_words |= !cell.is_estimate && *cell.text && !text_is_number(cell.text, NULL);
    g_array_append_val(table->cells, cell);
}

void table_add_label(Table *table, const char *text) {
    add_cell(table, (Cell){.text = text_clean(text)});
}

void table_add_estimate(Table *table, double value, double mcse) {
    Column *column = column_at(table, table->cells->len % table->columns->len);
    int place = text_place(value, mcse);
    if (place != PLACE_NONE) column->finest = MIN(column->finest, place);
    column->coarsest = MAX(column->coarsest, place);
    add_cell(table, (Cell){.is_estimate = true, .numbers = {value, mcse}});
}

/* A column lines up at one place where that leaves each MCSE one or two digits. */
static void round_estimates(const Table *table) {
    for (size_t k = 0; k < table->cells->len; k++) {
        Cell *cell = &g_array_index(table->cells, Cell, k);
        if (cell->text) continue;
        const Column *column = column_at(table, k % table->columns->len);
        int place = text_place(cell->numbers[0], cell->numbers[1]);
        if (place != PLACE_NONE && column->coarsest - column->finest == 1) place = column->coarsest;
        text_round(cell->numbers[0], cell->numbers[1], place, &cell->text, &cell->mcse);
        if (isnan(cell->numbers[0])) g_clear_pointer(&cell->mcse, g_free);
    }
}

void table_add_blank(Table *table) {
    table_add_label(table, "");
}

static bool has_groups(const Table *table) {
    for (size_t j = 0; j < table->columns->len; j++)
        if (*column_at(table, j)->group) return true;
    return false;
}

/* How many columns from j on share its group. */
static size_t group_span(const Table *table, size_t j) {
    size_t end = j + 1;
    while (end < table->columns->len && g_str_equal(column_at(table, end)->group, column_at(table, j)->group))
        end++;
    return end - j;
}

static char *full_heading(const Column *column) {
    return *column->group ? g_strdup_printf("%s: %s", column->group, column->heading)
                          : g_strdup(column->heading);
}

/* ---- Text and Markdown: padded columns ---- */

static char *escaped(const char *text, bool markdown) {
    GString *out = g_string_new(markdown ? NULL : text);
    if (markdown) text_append_markdown(out, text);
    return g_string_free(out, FALSE);
}

/* The heading and then the cells of a column. MCSEs are padded so that the values end in line. */
static GPtrArray *column_texts(const Table *table, size_t j, bool markdown, size_t *width) {
    GPtrArray *texts = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *heading = full_heading(column_at(table, j));
    g_ptr_array_add(texts, escaped(markdown ? heading : column_at(table, j)->heading, markdown));
    size_t mcse_width = 0;
    for (size_t i = 0; i < row_count(table) && !markdown; i++)
        if (cell_at(table, i, j)->mcse) mcse_width = MAX(mcse_width, strlen(cell_at(table, i, j)->mcse) + 3);
    for (size_t i = 0; i < row_count(table); i++) {
        const Cell *cell = cell_at(table, i, j);
        g_autofree char *mcse = cell->mcse ? g_strdup_printf(" (%s)", cell->mcse) : g_strdup("");
        g_ptr_array_add(texts, cell->is_estimate
                                   ? g_strdup_printf("%s%-*s", cell->text, (int)mcse_width, mcse)
                                   : escaped(cell->text, markdown));
    }
    *width = markdown ? 3 : 1;
    for (size_t i = 0; i < texts->len; i++) *width = MAX(*width, text_width(texts->pdata[i]));
    return texts;
}

static void end_line(GString *out) {
    while (out->len && out->str[out->len - 1] == ' ') g_string_truncate(out, out->len - 1);
    g_string_append_c(out, '\n');
}

/* Widens the last column of a group whose heading would not fit. */
static void append_text_groups(GString *out, const Table *table, size_t *widths) {
    for (size_t j = 0; j < table->columns->len; j += group_span(table, j)) {
        size_t span = group_span(table, j), room = 2 * (span - 1);
        size_t needed = text_width(column_at(table, j)->group);
        for (size_t k = j; k < j + span; k++) room += widths[k];
        if (needed > room) widths[j + span - 1] += needed - room;
        text_append_padded(out, column_at(table, j)->group, MAX(room, needed) + 2, true);
    }
    end_line(out);
}

static void append_rule(GString *out, const Table *table, const size_t *widths, bool markdown) {
    for (size_t j = 0; j < table->columns->len; j++) {
        bool colon = markdown && !column_at(table, j)->has_words;
        g_string_append(out, markdown ? "| " : "");
        for (size_t k = colon; k < widths[j]; k++) g_string_append_c(out, '-');
        g_string_append(out, colon ? ": " : markdown ? " " : "  ");
    }
    g_string_append(out, markdown ? "|" : "");
    end_line(out);
}

static void append_padded_table(GString *out, const Table *table, bool markdown) {
    size_t count = table->columns->len;
    g_autofree size_t *widths = g_new0(size_t, count);
    g_autoptr(GPtrArray) columns = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);
    for (size_t j = 0; j < count; j++) g_ptr_array_add(columns, column_texts(table, j, markdown, &widths[j]));
    if (!markdown && has_groups(table)) append_text_groups(out, table, widths);
    for (size_t i = 0; i <= row_count(table); i++) {
        for (size_t j = 0; j < count; j++) {
            const GPtrArray *texts = columns->pdata[j];
            g_string_append(out, markdown ? "| " : "");
            text_append_padded(out, texts->pdata[i], widths[j], column_at(table, j)->has_words);
            g_string_append(out, markdown ? " " : "  ");
        }
        g_string_append(out, markdown ? "|" : "");
        end_line(out);
        if (i == 0) append_rule(out, table, widths, markdown);
    }
}

/* ---- LaTeX ---- */

static void append_latex_number(GString *out, const char *text) {
    const char *exponent = strchr(text, 'e');
    if (g_str_equal(text, "NA"))
        g_string_append(out, "NA");
    else if (g_str_has_suffix(text, "Inf"))
        g_string_append(out, *text == '-' ? "$-\\infty$" : "$\\infty$");
    else if (exponent)
        g_string_append_printf(out, "$%.*s \\times 10^{%d}$", (int)(exponent - text), text,
                               (int)g_ascii_strtoll(exponent + 1, NULL, 10));
    else
        g_string_append_printf(out, "$%s$", text);
}

static void append_latex_groups(GString *out, const Table *table) {
    g_autoptr(GString) rules = g_string_new(NULL);
    for (size_t j = 0; j < table->columns->len; j += group_span(table, j)) {
        size_t span = group_span(table, j);
        g_string_append_printf(out, "%s\\multicolumn{%zu}{c}{", j ? " & " : "", span);
        text_append_latex(out, column_at(table, j)->group);
        g_string_append_c(out, '}');
        if (*column_at(table, j)->group)
            g_string_append_printf(rules, "\\cmidrule(lr){%zu-%zu}", j + 1, j + span);
    }
    g_string_append_printf(out, " \\\\\n%s\n", rules->str);
}

static void append_latex_cell(GString *out, const Cell *cell) {
    if (cell->is_estimate || text_is_number(cell->text, NULL))
        append_latex_number(out, cell->text);
    else
        text_append_latex(out, cell->text);
    if (!cell->mcse) return;
    g_string_append(out, " (");
    append_latex_number(out, cell->mcse);
    g_string_append_c(out, ')');
}

static void append_latex_table(GString *out, const Table *table) {
    size_t count = table->columns->len;
    g_string_append(out, "% Needs \\usepackage{booktabs}\n\\begin{tabular}{");
    for (size_t j = 0; j < count; j++) g_string_append_c(out, column_at(table, j)->has_words ? 'l' : 'r');
    g_string_append(out, "}\n\\toprule\n");
    if (has_groups(table)) append_latex_groups(out, table);
    for (size_t j = 0; j < count; j++) {
        text_append_latex(out, column_at(table, j)->heading);
        g_string_append(out, j + 1 < count ? " & " : " \\\\\n\\midrule\n");
    }
    for (size_t i = 0; i < row_count(table); i++)
        for (size_t j = 0; j < count; j++) {
            append_latex_cell(out, cell_at(table, i, j));
            g_string_append(out, j + 1 < count ? " & " : " \\\\\n");
        }
    g_string_append(out, "\\bottomrule\n\\end{tabular}\n");
}

/* ---- CSV: an estimate takes two columns, so that both read as numbers ---- */

static void append_csv_table(GString *out, const Table *table) {
    size_t count = table->columns->len;
    for (size_t j = 0; j < count; j++) {
        g_autofree char *heading = full_heading(column_at(table, j));
        g_autofree char *mcse = g_strconcat(heading, " MCSE", NULL);
        text_append_csv(out, heading);
        if (column_at(table, j)->has_estimates) {
            g_string_append_c(out, ',');
            text_append_csv(out, mcse);
        }
        g_string_append_c(out, j + 1 < count ? ',' : '\n');
    }
    for (size_t i = 0; i < row_count(table); i++)
        for (size_t j = 0; j < count; j++) {
            const Cell *cell = cell_at(table, i, j);
            text_append_csv(out, cell->text);
            if (column_at(table, j)->has_estimates)
                g_string_append_printf(out, ",%s", cell->mcse ? cell->mcse : cell->is_estimate ? "NA" : "");
            g_string_append_c(out, j + 1 < count ? ',' : '\n');
        }
}

/* ---- HTML ---- */

static void append_html_number(GString *out, const char *text) {
    g_string_append(out, *text == '-' ? "−" : "");
    g_string_append(out, text + (*text == '-'));
}

static void append_html_heading(GString *out, const Table *table) {
    g_string_append(out, "<thead>");
    if (has_groups(table)) {
        g_string_append(out, "<tr class=\"groups\">");
        for (size_t j = 0; j < table->columns->len; j += group_span(table, j)) {
            g_string_append_printf(out, "<th colspan=\"%zu\">", group_span(table, j));
            text_append_html(out, column_at(table, j)->group);
            g_string_append(out, "</th>");
        }
        g_string_append(out, "</tr>");
    }
    g_string_append(out, "<tr>");
    for (size_t j = 0; j < table->columns->len; j++) {
        g_string_append_printf(out, "<th scope=\"col\"%s>",
                               column_at(table, j)->has_words ? " class=\"text\"" : "");
        text_append_html(out, column_at(table, j)->heading);
        g_string_append(out, "</th>");
    }
    g_string_append(out, "</tr></thead>\n");
}

static void append_html_table(GString *out, const Table *table) {
    g_string_append(out, "<table>\n");
    append_html_heading(out, table);
    g_string_append(out, "<tbody>\n");
    for (size_t i = 0; i < row_count(table); i++) {
        g_string_append(out, "<tr>");
        for (size_t j = 0; j < table->columns->len; j++) {
            const Cell *cell = cell_at(table, i, j);
            g_string_append(out, column_at(table, j)->has_words ? "<td class=\"text\">" : "<td>");
            (cell->is_estimate ? append_html_number : text_append_html)(out, cell->text);
            if (cell->mcse) g_string_append_printf(out, " <small>(%s)</small>", cell->mcse);
            g_string_append(out, "</td>");
        }
        g_string_append(out, "</tr>\n");
    }
    g_string_append(out, "</tbody>\n</table>\n");
}

char *table_format(const Table *table, TableFormat format) {
    if (!table->columns->len) return g_strdup("");
    round_estimates(table);
    GString *out = g_string_new(NULL);
    switch (format) {
    case TABLE_LATEX: append_latex_table(out, table); break;
    case TABLE_CSV: append_csv_table(out, table); break;
    case TABLE_HTML: append_html_table(out, table); break;
    default: append_padded_table(out, table, format == TABLE_MARKDOWN);
    }
    return g_string_free(out, FALSE);
}
