/* Finds the table among a file's records: its header, its rows and its columns. */
#include "harness/csv/reader.h"

#include "harness/csv/cells.h"
#include "harness/csv/columns.h"
#include "harness/csv/records.h"
#include "harness/csv/text.h"

#include <math.h>

typedef struct {
    const char *name;
    CsvRecords *records;
    size_t header;
    size_t
        shift; /* 1 when rows start with a name that has no cell in the header, as write.table leaves them */
    GArray *rows; /* the records that hold data */
} Layout;

/* A missing value counts, or a first row of them would pass for names. */
static bool has_number(const CsvRecords *records, size_t row) {
    if (csv_record(records, row)->filled == 0) return true;
    for (size_t c = 0; c < csv_record(records, row)->span; c++) {
        const char *text = csv_cell(records, row, c).text;
        if (csv_is_number(text) || (*text && csv_is_missing_number(text))) return true;
    }
    return false;
}

/* In a file with commas, a cell too many is as likely a decimal comma, unless the row's name is in quotes. */
static bool heads_named_rows(const CsvRecords *records, size_t row) {
    const CsvRecord *record = csv_record(records, row);
    if (row + 1 >= records->records->len || record->filled != record->width ||
        record[1].width != record->width + 1)
        return false;
    bool quoted = csv_cell(records, row, 0).quoted && csv_cell(records, row + 1, 0).quoted;
    return record[1].span > record->width && has_number(records, row + 1) && !has_number(records, row) &&
           (quoted || records->delimiter != ',');
}

/* A title is narrower than the table, or is set off from a row of names by an empty line or a '#'. */
static bool is_title(const CsvRecords *records, size_t row, size_t usual_span) {
    const CsvRecord *record = csv_record(records, row);
    if (row + 1 >= records->records->len) return false;
    bool names_follow = !has_number(records, row + 1);
    if (record->span < usual_span) return names_follow || record->filled == 1;
    bool set_off = record[1].line > record->line + 1 || csv_cell(records, row, 0).text[0] == '#';
    bool data_follow = row + 2 < records->records->len && has_number(records, row + 2);
    return names_follow && (set_off || record->span == 1) && data_follow &&
           record[1].filled >= record->filled;
}

static void find_header(Layout *layout) {
    const CsvRecords *records = layout->records;
    size_t usual_span = csv_usual_span(records);
    while (!heads_named_rows(records, layout->header) && is_title(records, layout->header, usual_span))
        layout->header++;
    layout->shift = heads_named_rows(records, layout->header);
}

/* Files that were joined end to end repeat it. */
static bool repeats_header(const Layout *layout, size_t row) {
    size_t span = csv_record(layout->records, layout->header)->span;
    if (span < 2 || csv_record(layout->records, row)->span != span) return false;
    for (size_t c = 0; c < span; c++)
        if (!g_str_equal(csv_cell(layout->records, row, c).text,
                         csv_cell(layout->records, layout->header, c).text))
            return false;
    return true;
}

static bool find_rows(Layout *layout, GError **error) {
    const CsvRecord *header = csv_record(layout->records, layout->header);
    size_t span = header->span + layout->shift;
    for (size_t row = layout->header + 1; row < layout->records->records->len; row++) {
        const CsvRecord *record = csv_record(layout->records, row);
        if (repeats_header(layout, row) || (record->filled == 0 && span > 1)) continue;
        if (record->span > span || record->width < span) {
            size_t cells = record->span > span ? record->span : record->width;
            return csv_fail(error, layout->name, record->line,
                            "this row has %zu cell%s, but the header on line %zu has %zu", cells,
                            cells == 1 ? "" : "s", header->line, span);
        }
        g_array_append_val(layout->rows, row);
    }
    return layout->rows->len > 0 ||
           csv_fail(error, layout->name, header->line, "there are no rows below the header");
}

static CsvCell cell_at(const Layout *layout, size_t row, size_t column) {
    return csv_cell(layout->records, g_array_index(layout->rows, size_t, row), column + layout->shift);
}

static bool is_empty_column(const Layout *layout, size_t column) {
    for (size_t row = 0; row < layout->rows->len; row++)
        if (*cell_at(layout, row, column).text) return false;
    return true;
}

static bool take_columns(const Layout *layout, CsvTable *table, bool *quoted, GError **error) {
    const CsvRecord *header = csv_record(layout->records, layout->header);
    g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t c = 0; c < header->span; c++) {
        const char *name = csv_cell(layout->records, layout->header, c).text;
        if (c == 0 && g_str_has_prefix(name, "# ")) name += 2; /* as NumPy writes a header */
        /* A first column without a name holds R's row names or pandas' index. */
        if (!*name && (c == 0 || is_empty_column(layout, c))) continue;
        if (!*name) return csv_fail(error, layout->name, header->line, "column %zu has no name", c + 1);
        if (!g_hash_table_add(names, (char *)name))
            return csv_fail(error, layout->name, header->line, "two columns are named '%s'", name);
        CsvColumn *column = &table->columns[table->column_count];
        *column = (CsvColumn){name, .texts = g_new(const char *, table->row_count)};
        quoted[table->column_count] = true;
        for (size_t row = 0; row < table->row_count; row++) {
            CsvCell cell = cell_at(layout, row, c);
            column->texts[row] = cell.text;
            quoted[table->column_count] &= cell.quoted || csv_is_missing(cell.text);
        }
        table->column_count++;
    }
    return table->column_count > 0 ||
           csv_fail(error, layout->name, header->line, "the header names no column");
}

/* Numbers over every column of numbers are data, unless they count up beside a name, as years do. */
static bool header_is_data(const Layout *layout, const CsvTable *table) {
    size_t count = 0;
    bool counts_up = !csv_is_number(csv_cell(layout->records, layout->header, 0).text);
    double last = 0;
    for (size_t c = 0; c < table->column_count; c++) {
        const CsvColumn *column = &table->columns[c];
        if (column->type != TYPE_NUMBER || csv_is_missing(column->name)) continue;
        if (!csv_is_number(column->name)) return false;
        double number = g_ascii_strtod(column->name, NULL);
        counts_up &= count++ == 0 || number == last + 1;
        last = number;
    }
    return count > 0 && !(counts_up && count > 1);
}

/* A spreadsheet's last row may add up the others. */
static bool ends_in_total(const CsvTable *table) {
    size_t last = table->row_count - 1;
    bool named = false, adds_up = false;
    for (size_t c = 0; c < table->column_count && last > 1; c++) {
        const CsvColumn *column = &table->columns[c];
        named |= column->texts[last] &&
                 g_regex_match_simple("^(grand )?(total|sum)", column->texts[last], G_REGEX_CASELESS, 0);
        double sum = 0;
        for (size_t row = 0; column->type == TYPE_NUMBER && row < last; row++)
            sum += column->texts[row] ? column->numbers[row] : 0;
        adds_up |= sum != 0 && fabs(column->numbers[last] / sum - 1) < 1e-4;
    }
    return named && adds_up;
}

static CsvTable *take_table(const Layout *layout, GError **error) {
    const CsvRecord *header = csv_record(layout->records, layout->header);
    g_autoptr(CsvTable) table = g_new(CsvTable, 1);
    *table = (CsvTable){.row_count = layout->rows->len,
                        .columns = g_new(CsvColumn, header->span),
                        .lines = g_new(size_t, layout->rows->len)};
    for (size_t row = 0; row < table->row_count; row++)
        table->lines[row] = csv_record(layout->records, g_array_index(layout->rows, size_t, row))->line;
    g_autofree bool *quoted = g_new(bool, header->span);
    if (!take_columns(layout, table, quoted, error) ||
        !csv_type_columns(table, quoted, layout->records->delimiter, layout->name, error))
        return NULL;
    if (header_is_data(layout, table)) {
        csv_fail(error, layout->name, header->line,
                 "this row holds numbers where the names of the columns should be");
        return NULL;
    }
    if (ends_in_total(table)) {
        csv_fail(error, layout->name, table->lines[table->row_count - 1],
                 "this row is the total of the others: remove it");
        return NULL;
    }
    table->texts = g_steal_pointer(&layout->records->texts);
    return g_steal_pointer(&table);
}

CsvTable *csv_table_read(GBytes *content, const char *name, GError **error) {
    g_autofree char *text = text_decode(content, name, error);
    if (!text) return NULL;
    g_autoptr(CsvRecords) records = csv_records_read(text, name, error);
    if (!records) return NULL;
    if (records->records->len == 0) {
        csv_fail(error, name, 1, "the file is empty");
        return NULL;
    }
    g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(size_t));
    Layout layout = {name, records, .rows = rows};
    find_header(&layout);
    return find_rows(&layout, error) ? take_table(&layout, error) : NULL;
}

void csv_table_free(CsvTable *table) {
    if (!table) return;
    for (size_t c = 0; c < table->column_count; c++) {
        g_free(table->columns[c].numbers);
        g_free(table->columns[c].texts);
    }
    g_free(table->columns);
    g_free(table->lines);
    if (table->texts) g_string_chunk_free(table->texts);
    g_free(table);
}

Value *csv_table_value(const CsvTable *table, Call *call) {
    Value *frame = new_vector(call, TYPE_LIST, table->column_count);
    Value *names = new_vector(call, TYPE_STRING, table->column_count);
    for (size_t c = 0; c < table->column_count; c++) {
        const CsvColumn *column = &table->columns[c];
        Value *values = new_vector(call, column->type, table->row_count);
        if (column->numbers)
            memcpy(values->numbers, column->numbers, table->row_count * sizeof *column->numbers);
        else
            memcpy(values->strings, column->texts, table->row_count * sizeof *column->texts);
        value_set_item(frame, c, values);
        names->strings[c] = column->name;
    }
    value_set_attribute(frame, ATTRIBUTE_NAMES, names);
    set_class(call, frame, "data.frame");
    return frame;
}
