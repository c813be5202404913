#include "harness/csv/records.h"

#include "harness/csv/cells.h"
#include "harness/csv/text.h"

#include <csv.h>
#include <stdint.h>
#include <string.h>

enum { PROBED_RECORDS = 200 };

typedef struct {
    struct csv_parser parser;
    CsvRecords *records;
    CsvRecord record; /* the one being read */
    size_t line;
} Splitter;

bool csv_fail(GError **error, const char *name, size_t line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_set_error(error, CSV_ERROR, CSV_ERROR_INPUT, "%s:%zu: %s", name, line, cause);
    return false;
}

static bool is_blank(const char *character) {
    gunichar code = g_utf8_get_char(character);
    return g_unichar_isspace(code) || code == 0xFEFF || code == 0x200B || code == 0x1A;
}

static void on_cell(void *bytes, size_t size, void *context) {
    Splitter *splitter = context;
    const char *begin = bytes, *end = begin + size;
    while (begin < end && is_blank(begin)) begin = g_utf8_next_char(begin);
    while (begin < end && is_blank(g_utf8_prev_char(end))) end = g_utf8_prev_char(end);
    /* The apostrophe that keeps a spreadsheet from running text as a formula. */
    if (end - begin > 1 && begin[0] == '\'' && strchr("=+-@", begin[1])) begin++;
    CsvCell cell = {g_string_chunk_insert_len(splitter->records->texts, begin, end - begin),
                    splitter->parser.quoted};
    g_array_append_val(splitter->records->cells, cell);
    splitter->record.width++;
    if (begin == end) return;
    splitter->record.filled++;
    splitter->record.span = splitter->record.width;
}

static void on_record(G_GNUC_UNUSED int terminator, void *context) {
    Splitter *splitter = context;
    CsvRecord *record = &splitter->record;
    const GArray *cells = splitter->records->cells;
    /* In a table of one column, "" is how pandas writes a missing value. */
    bool quoted_blank = record->width == 1 && g_array_index(cells, CsvCell, record->start).quoted;
    if (record->filled > 0 || quoted_blank) g_array_append_vals(splitter->records->records, record, 1);
    *record = (CsvRecord){.line = splitter->line + 1, .start = cells->len};
}

/* A quote within an unquoted cell, as in 5" disk, is text. One that ends a quoted cell early is an error. */
static bool feed(Splitter *splitter, const char *bytes, size_t size) {
    for (;;) {
        size_t taken = csv_parse(&splitter->parser, bytes, size, on_cell, on_record, splitter);
        if (taken == size) return true;
        if (splitter->parser.quoted || bytes[taken] != '"') return false;
        int options = csv_get_opts(&splitter->parser);
        csv_set_opts(&splitter->parser, options & ~CSV_STRICT);
        csv_parse(&splitter->parser, bytes + taken, 1, on_cell, on_record, splitter);
        csv_set_opts(&splitter->parser, options);
        bytes += taken + 1;
        size -= taken + 1;
    }
}

/* Reads up to `most` records. Gives the line of a record with a stray quote, or 0. */
static size_t split(CsvRecords *records, const char *text, size_t first_line, size_t most) {
    Splitter splitter = {.records = records, .record.line = first_line, .line = first_line};
    csv_init(&splitter.parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL | CSV_APPEND_NULL);
    csv_set_delim(&splitter.parser, records->delimiter);
    csv_set_blk_size(&splitter.parser, 1 << 16);
    bool fine = true;
    for (; fine && *text && records->records->len < most; splitter.line++) {
        size_t size = strcspn(text, "\n");
        fine = feed(&splitter, text, size) && feed(&splitter, "\n", 1);
        text += size + (text[size] == '\n');
    }
    fine = fine && csv_fini(&splitter.parser, on_cell, on_record, &splitter) == 0;
    csv_free(&splitter.parser);
    return fine ? 0 : splitter.record.line;
}

static CsvRecords *records_new(char delimiter) {
    CsvRecords *records = g_new(CsvRecords, 1);
    *records = (CsvRecords){delimiter, g_array_new(FALSE, FALSE, sizeof(CsvCell)),
                            g_array_new(FALSE, FALSE, sizeof(CsvRecord)), g_string_chunk_new(1 << 16)};
    return records;
}

void csv_records_free(CsvRecords *records) {
    if (!records) return;
    g_array_unref(records->cells);
    g_array_unref(records->records);
    if (records->texts) g_string_chunk_free(records->texts);
    g_free(records);
}

CsvCell csv_cell(const CsvRecords *records, size_t row, size_t column) {
    const CsvRecord *record = csv_record(records, row);
    return column < record->width ? g_array_index(records->cells, CsvCell, record->start + column)
                                  : (CsvCell){""};
}

static size_t probed(const CsvRecords *records) {
    return MIN(records->records->len, PROBED_RECORDS);
}

size_t csv_usual_span(const CsvRecords *records) {
    size_t usual = 0, most = 0;
    for (size_t i = 0; i < probed(records); i++) {
        size_t span = csv_record(records, i)->span, count = 0;
        for (size_t j = 0; j < probed(records); j++) count += csv_record(records, j)->span == span;
        if (count <= most) continue;
        most = count;
        usual = span;
    }
    return usual;
}

/* How many records this delimiter splits, if that is most of them. */
static size_t score(const char *text, char delimiter) {
    g_autoptr(CsvRecords) records = records_new(delimiter);
    split(records, text, 1, PROBED_RECORDS);
    size_t count = 0;
    for (size_t i = 0; i < probed(records); i++) count += csv_record(records, i)->width > 1;
    return 2 * count >= probed(records) ? count : 0;
}

/* A spreadsheet that writes decimal commas has no semicolon to show for it when there is only one column: a
 * name, and then one number a line. */
static bool is_one_column_with_commas(const char *text) {
    size_t name_length = strcspn(text, "\n");
    if (strcspn(text, ",;\t") < name_length) return false;
    const char *body = text + name_length;
    if (body[strspn(body, "0123456789,+-eENA \n")]) return false;
    g_auto(GStrv) lines = g_strsplit(body, "\n", PROBED_RECORDS);
    bool has_decimal_comma = false;
    for (size_t i = 0; lines[i] && i + 1 < PROBED_RECORDS; i++) {
        double number;
        if (csv_is_missing(g_strstrip(lines[i]))) continue;
        if (!csv_parse_number(lines[i], ',', &number)) return false;
        has_decimal_comma |= !csv_parse_number(lines[i], '.', &number);
    }
    return has_decimal_comma;
}

/* Commas are common within cells and the others are not, so a tie goes to the others. */
static char find_delimiter(const char *text) {
    if (is_one_column_with_commas(text)) return ';';
    char best = ',';
    size_t most = 0;
    for (const char *delimiter = "\t;,|"; *delimiter; delimiter++) {
        size_t count = score(text, *delimiter);
        /* A title may hold commas too. */
        if (count <= most || (most > 1 && count <= 2 * most)) continue;
        most = count;
        best = *delimiter;
    }
    const char *gap = strstr(text, "\" \"");
    bool spaced = most == 0 && text[0] == '"' && gap && gap < text + strcspn(text, "\n");
    return spaced ? ' ' : best;
}

CsvRecords *csv_records_read(const char *text, const char *name, GError **error) {
    /* Excel's way to declare the delimiter. */
    bool declared = g_ascii_strncasecmp(text, "sep=", 4) == 0 && text[4] && text[5] == '\n';
    g_autoptr(CsvRecords) records = records_new(declared ? text[4] : find_delimiter(text));
    size_t line = split(records, declared ? text + 6 : text, declared ? 2 : 1, SIZE_MAX);
    if (!line) return g_steal_pointer(&records);
    csv_fail(error, name, line, "a quoted cell is not closed, or holds a quote that is not doubled");
    return NULL;
}
