#include "harness/csv/columns.h"

#include "harness/csv/cells.h"
#include "harness/csv/records.h"

#include <math.h>

#define NO_ROW SIZE_MAX

/* How a column's cells read as numbers. */
typedef struct {
    size_t numbers, texts;
    size_t first_text, first_point, first_comma; /* rows that are no number, or need that decimal mark */
    size_t first_doubt; /* a row such as 1,234, which the two marks read differently */
} Reading;

static void note_row(size_t *first, size_t row) {
    if (*first == NO_ROW) *first = row;
}

static Reading read_column(const CsvColumn *column, size_t rows) {
    Reading reading = {0, 0, NO_ROW, NO_ROW, NO_ROW, NO_ROW};
    for (size_t row = 0; row < rows; row++) {
        const char *text = column->texts[row];
        column->numbers[row] = number_na();
        if (csv_is_missing_number(text)) continue;
        double other;
        bool point = csv_parse_number(text, '.', &column->numbers[row]);
        bool marked = strpbrk(text, ".,") != NULL,
             comma = marked ? csv_parse_number(text, ',', &other) : point;
        if (point || comma)
            reading.numbers++;
        else
            reading.texts++;
        if (!point && !comma) note_row(&reading.first_text, row);
        if (point != comma) note_row(point ? &reading.first_point : &reading.first_comma, row);
        if (point && comma && marked) note_row(&reading.first_doubt, row);
    }
    return reading;
}

/* Whether a few texts stand among measurements, and not beside a few numbers that are labels too. */
static bool has_stray_text(const CsvColumn *column, size_t rows, const Reading *reading) {
    if (reading->numbers < 3 * reading->texts) return false;
    g_autoptr(GHashTable) distinct = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t row = 0; row < rows; row++) g_hash_table_add(distinct, (char *)column->texts[row]);
    size_t labels = g_hash_table_size(distinct);
    return 2 * labels > rows || 2 * reading->texts * labels < rows;
}

static bool take_logicals(CsvColumn *column, size_t rows) {
    for (size_t row = 0; row < rows; row++) {
        column->numbers[row] = number_na();
        if (!csv_is_missing(column->texts[row]) &&
            !csv_parse_logical(column->texts[row], &column->numbers[row]))
            return false;
    }
    return true;
}

static void take_texts(CsvColumn *column, size_t rows) {
    column->type = take_logicals(column, rows) ? TYPE_LOGICAL : TYPE_STRING;
    if (column->type == TYPE_STRING) g_clear_pointer(&column->numbers, g_free);
}

/* The column's decimal mark, given which marks the whole file shows; 0 when that cannot be known. */
static char decimal_mark(const CsvColumn *column, const Reading *reading, char delimiter, bool points,
                         bool commas) {
    if (reading->first_comma != NO_ROW) return ',';
    if (reading->first_point != NO_ROW || reading->first_doubt == NO_ROW) return '.';
    bool has_comma = strchr(column->texts[reading->first_doubt], ',') != NULL;
    if (!has_comma && delimiter == ',' && !commas) return '.';
    if (points != commas) return points ? '.' : ',';
    if (has_comma) return delimiter == ';' && !points ? ',' : 0;
    return delimiter == ';' || commas ? 0 : '.';
}

static bool take_numbers(const CsvTable *table, CsvColumn *column, const Reading *reading, char decimal,
                         const char *name, GError **error) {
    if (reading->first_point != NO_ROW && reading->first_comma != NO_ROW) {
        size_t first = MIN(reading->first_point, reading->first_comma),
               second = MAX(reading->first_point, reading->first_comma);
        return csv_fail(error, name, table->lines[second],
                        "column '%s' has %s here but %s on line %zu: use one decimal mark", column->name,
                        column->texts[second], column->texts[first], table->lines[first]);
    }
    if (!decimal)
        return csv_fail(
            error, name, table->lines[reading->first_doubt],
            "%s in column '%s' may have a decimal mark or a separator of thousands: save the file "
            "with commas between cells, decimal points and no separators of thousands",
            column->texts[reading->first_doubt], column->name);
    for (size_t row = 0; decimal == ',' && row < table->row_count; row++)
        csv_parse_number(column->texts[row], decimal, &column->numbers[row]);
    column->type = TYPE_NUMBER;
    return true;
}

bool csv_type_columns(CsvTable *table, const bool *quoted, char delimiter, const char *name, GError **error) {
    g_autofree Reading *readings = g_new(Reading, table->column_count);
    bool points = false, commas = false;
    for (size_t c = 0; c < table->column_count; c++) {
        table->columns[c].numbers = g_new(double, table->row_count);
        readings[c] = read_column(&table->columns[c], table->row_count);
        points |= readings[c].texts == 0 && readings[c].first_point != NO_ROW;
        commas |= readings[c].texts == 0 && readings[c].first_comma != NO_ROW;
    }
    for (size_t c = 0; c < table->column_count; c++) {
        CsvColumn *column = &table->columns[c];
        const Reading *reading = &readings[c];
        if (reading->texts > 0 && !quoted[c] && has_stray_text(column, table->row_count, reading))
            return csv_fail(
                error, name, table->lines[reading->first_text],
                "'%.60s' stands among the numbers of column '%s': correct it, write NA for a missing "
                "value, or quote every cell of a column of text",
                column->texts[reading->first_text], column->name);
        if (reading->texts > 0 || reading->numbers == 0)
            take_texts(column, table->row_count);
        else if (!take_numbers(table, column, reading,
                               decimal_mark(column, reading, delimiter, points, commas), name, error))
            return false;
        for (size_t row = 0; row < table->row_count; row++)
            if (column->numbers ? isnan(column->numbers[row]) : csv_is_missing(column->texts[row]))
                column->texts[row] = NULL;
    }
    return true;
}
