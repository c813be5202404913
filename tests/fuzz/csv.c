/* Reads a table. It is either refused with a message, or has a cell of valid text in every place. */
#include "harness/csv/reader.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    g_autoptr(GBytes) content = g_bytes_new_static(data, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(CsvTable) table = csv_table_read(content, "fuzz.csv", &error);
    if (!table == !error) abort();
    for (size_t j = 0; table && j < table->column_count; j++) {
        const CsvColumn *column = &table->columns[j];
        if (!g_utf8_validate(column->name, -1, NULL)) abort();
        for (size_t i = 0; i < table->row_count; i++) {
            const char *text = column->texts[i];
            if (text && !g_utf8_validate(text, -1, NULL)) abort();
            if (!text && column->numbers && !__builtin_isnan(column->numbers[i])) abort();
        }
    }
    return 0;
}
