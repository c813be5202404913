#include "harness/import/levels.h"

#include "harness/csv/writer.h"

static int compare_rows(const void *a, const void *b, void *context) {
    const CsvColumn *column = context;
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    if (column->type == TYPE_NUMBER)
        return (column->numbers[left] > column->numbers[right]) -
               (column->numbers[left] < column->numbers[right]);
    int order = g_ascii_strcasecmp(column->texts[left], column->texts[right]);
    return order ? order : strcmp(column->texts[left], column->texts[right]);
}

static char *label_of(const CsvColumn *column, size_t row) {
    if (column->type != TYPE_NUMBER) return g_strdup(column->texts[row]);
    GString *label = g_string_new("");
    csv_append_number(label, column->numbers[row] + 0.0); /* the sum turns -0 into 0 */
    return g_string_free(label, FALSE);
}

ColumnLevels column_levels(const CsvColumn *column, size_t rows) {
    g_autofree uint32_t *order = g_new(uint32_t, rows);
    for (size_t row = 0; row < rows; row++) order[row] = row;
    qsort_r(order, rows, sizeof *order, compare_rows, (void *)column);
    ColumnLevels levels = {.labels = g_new0(char *, rows + 1),
                           .numbers = column->type == TYPE_NUMBER ? g_new(double, rows) : NULL,
                           .of_row = g_new(uint32_t, rows)};
    for (size_t i = 0; i < rows; i++) {
        if (i == 0 || compare_rows(&order[i - 1], &order[i], (void *)column) != 0) {
            if (levels.numbers) levels.numbers[levels.count] = column->numbers[order[i]];
            levels.labels[levels.count++] = label_of(column, order[i]);
        }
        levels.of_row[order[i]] = levels.count - 1;
    }
    return levels;
}

void column_levels_clear(ColumnLevels *levels) {
    g_strfreev(levels->labels);
    g_free(levels->numbers);
    g_free(levels->of_row);
}
