#include "harness/cli/print.h"

#include "harness/csv/writer.h"
#include "harness/language/format.h"
#include "harness/store/json.h"
#include "reports/output/text.h"

#include <math.h>
#include <stdlib.h>

enum { LINE_WIDTH = 80, DIGITS = 7 };

static int widest(char *const *texts) {
    int width = 0;
    for (; *texts; texts++) width = MAX(width, (int)text_width(*texts));
    return width;
}

/* ---- Elements as text ---- */

typedef struct {
    bool scientific;
    int decimals;
} NumberStyle;

/* The fewest digits that show every number to DIGITS figures, in whichever notation is narrower. */
static NumberStyle common_style(const double *x, size_t count) {
    int before = 1, after = 0, figures = 1;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(x[i])) continue;
        char text[NUMBER_TEXT_SIZE];
        g_snprintf(text, sizeof text, "%.*e", DIGITS - 1, fabs(x[i]));
        int exponent = (int)strtol(text + DIGITS + 2, NULL, 10), used = DIGITS;
        while (used > 1 && text[used] == '0') used--;
        before = MAX(before, exponent + 1);
        after = MAX(after, used - 1 - exponent);
        figures = MAX(figures, used);
    }
    bool scientific = before + after + (after > 0) > figures + (figures > 1) + 4;
    return (NumberStyle){scientific, scientific ? figures - 1 : after};
}

static char *number_text(double x, NumberStyle style) {
    if (isnan(x)) return g_strdup(number_is_na(x) ? "NA" : "NaN");
    if (isinf(x)) return g_strdup(x > 0 ? "Inf" : "-Inf");
    return g_strdup_printf(style.scientific ? "%.*e" : "%.*f", style.decimals, x + 0.0);
}

static char *quoted(const char *text) {
    GString *out = g_string_new(NULL);
    json_append_string(out, text);
    return g_string_free(out, FALSE);
}

static const char *factor_label(const Value *factor, size_t i) {
    const Value *levels = factor->attributes[ATTRIBUTE_LEVELS];
    double code = factor->numbers[i];
    bool known = levels->type == TYPE_STRING && code >= 1 && code <= (double)levels->length;
    return known ? levels->strings[(size_t)code - 1] : NULL;
}

static bool holds_text(const Value *value) {
    return value->type == TYPE_STRING || (value->type == TYPE_NUMBER && value_is_factor(value));
}

static const char *text_at(const Value *value, size_t i) {
    return value->type == TYPE_STRING ? value->strings[i] : factor_label(value, i);
}

static char *element_text(const Value *value, size_t i, NumberStyle style, bool quote) {
    if (holds_text(value)) {
        const char *text = text_at(value, i);
        quote = quote && value->type == TYPE_STRING;
        return !text ? g_strdup(quote ? "NA" : "<NA>") : quote ? quoted(text) : g_strdup(text);
    }
    if (!value_is_numeric(value))
        return g_strdup(value_describe(value->type == TYPE_LIST ? value->items[i] : value));
    double x = value->numbers[i];
    if (value->type == TYPE_LOGICAL) return g_strdup(isnan(x) ? "NA" : x != 0 ? "TRUE" : "FALSE");
    return number_text(x, style);
}

static char **element_texts(const Value *value, size_t first, size_t count, bool quote) {
    NumberStyle style = {0};
    if (value->type == TYPE_NUMBER) style = common_style(value->numbers + first, count);
    char **texts = g_new0(char *, count + 1);
    for (size_t i = 0; i < count; i++) texts[i] = element_text(value, first + i, style, quote);
    return texts;
}

/* ---- Vectors ---- */

static void print_numbered(GString *out, char **texts, size_t count, bool left) {
    int width = widest(texts), margin = g_snprintf(NULL, 0, "[%zu]", count);
    size_t per_line = (size_t)MAX(1, (LINE_WIDTH - margin) / (width + 1));
    for (size_t first = 0; first < count; first += per_line) {
        g_autofree char *index = g_strdup_printf("[%zu]", first + 1);
        text_append_padded(out, index, margin, false);
        for (size_t i = first; i < MIN(count, first + per_line); i++)
            text_append_padded(g_string_append_c(out, ' '), texts[i], width, left);
        g_string_append_c(out, '\n');
    }
}

static void print_named(GString *out, char **names, char **texts, size_t count) {
    int width = MAX(widest(names), widest(texts));
    size_t per_line = (size_t)MAX(1, LINE_WIDTH / (width + 1));
    for (size_t first = 0; first < count; first += per_line) {
        for (int row = 0; row < 2; row++) {
            for (size_t i = first; i < MIN(count, first + per_line); i++) {
                text_append_padded(out, row ? texts[i] : names[i], width, false);
                g_string_append_c(out, ' ');
            }
            g_string_append_c(out, '\n');
        }
    }
}

static void print_vector(GString *out, const Value *value) {
    g_auto(GStrv) texts = element_texts(value, 0, value->length, true);
    const Value *names = value_names(value);
    if (value->length == 0) {
        const char *kind = value->type == TYPE_STRING    ? "character"
                           : value->type == TYPE_LOGICAL ? "logical"
                                                         : "numeric";
        g_string_append_printf(out, "%s(0)\n", value_is_factor(value) ? "factor" : kind);
    } else if (names) {
        g_auto(GStrv) labels = element_texts(names, 0, value->length, false);
        print_named(out, labels, texts, value->length);
    } else {
        print_numbered(out, texts, value->length, holds_text(value));
    }
    if (!value_is_factor(value)) return;
    const Value *levels = value->attributes[ATTRIBUTE_LEVELS];
    g_auto(GStrv) labels = element_texts(levels, 0, levels->length, false);
    g_autofree char *list = g_strjoinv(" ", labels);
    g_string_append_printf(out, "Levels: %s\n", list);
}

/* ---- Matrices and data frames. A column is its heading, then its texts. ---- */

static char **headed(char *heading, char **texts) {
    size_t count = g_strv_length(texts);
    texts = g_renew(char *, texts, count + 2);
    memmove(texts + 1, texts, (count + 1) * sizeof *texts);
    texts[0] = heading;
    return texts;
}

/* The first column labels the rows, and is repeated when the others wrap. */
static void print_columns(GString *out, const GPtrArray *columns, bool left) {
    char ***texts = (char ***)columns->pdata;
    g_autofree int *widths = g_new0(int, columns->len);
    for (size_t j = 0; j < columns->len; j++) widths[j] = widest(texts[j]);
    size_t first = 1;
    do {
        size_t end = first;
        for (int used = widths[0]; end < columns->len; used += widths[end++] + 1)
            if (end > first && used + widths[end] + 1 > LINE_WIDTH) break;
        for (size_t i = 0; texts[0][i]; i++) {
            text_append_padded(out, texts[0][i], widths[0], true);
            for (size_t j = first; j < end; j++)
                text_append_padded(g_string_append_c(out, ' '), texts[j][i], widths[j], left);
            g_string_append_c(out, '\n');
        }
        first = end;
    } while (first < columns->len);
}

static const Value *dimension_names(const Value *value, size_t dimension, size_t extent) {
    const Value *names = value_labels(value, dimension);
    return names && names->length == extent ? names : NULL;
}

static GPtrArray *start_columns(const Value *value, size_t rows, bool bracketed) {
    const Value *names = dimension_names(value, 0, rows);
    char **labels = names ? element_texts(names, 0, rows, false) : g_new0(char *, rows + 1);
    int digits = g_snprintf(NULL, 0, "%zu", rows);
    for (size_t i = 0; !names && i < rows; i++) {
        int padding = digits - g_snprintf(NULL, 0, "%zu", i + 1);
        labels[i] =
            bracketed ? g_strdup_printf("%*s[%zu,]", padding, "", i + 1) : g_strdup_printf("%zu", i + 1);
    }
    GPtrArray *columns = g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev);
    g_ptr_array_add(columns, headed(g_strdup(""), labels));
    return columns;
}

static void print_matrix(GString *out, const Value *matrix) {
    size_t rows = value_rows(matrix), count = value_columns(matrix);
    g_autoptr(GPtrArray) columns = start_columns(matrix, rows, true);
    const Value *names = dimension_names(matrix, 1, count);
    for (size_t j = 0; j < count; j++) {
        char *heading =
            names ? element_text(names, j, (NumberStyle){0}, false) : g_strdup_printf("[,%zu]", j + 1);
        g_ptr_array_add(columns, headed(heading, element_texts(matrix, j * rows, rows, true)));
    }
    print_columns(out, columns, matrix->type == TYPE_STRING);
}

static bool is_data_frame(const Value *list) {
    for (size_t j = 0; j < list->length; j++)
        if (list->items[j]->length != list->items[0]->length) return false;
    return list->length > 0 && value_is_frame(list);
}

static void print_data_frame(GString *out, const Value *frame) {
    size_t rows = frame->items[0]->length;
    g_autoptr(GPtrArray) columns = start_columns(frame, rows, false);
    for (size_t j = 0; j < frame->length; j++)
        g_ptr_array_add(
            columns, headed(g_strdup(value_name(frame, j)), element_texts(frame->items[j], 0, rows, false)));
    print_columns(out, columns, false);
}

/* ---- Lists ---- */

static void print_under(GString *out, const Value *value, const char *path);

static void print_list(GString *out, const Value *list, const char *path) {
    if (list->length == 0) g_string_append(out, "list()\n");
    for (size_t i = 0; i < list->length; i++) {
        const char *name = value_name(list, i);
        g_autofree char *inner =
            name && *name ? g_strconcat(path, "$", name, NULL) : g_strdup_printf("%s[[%zu]]", path, i + 1);
        g_string_append_printf(out, "%s\n", inner);
        print_under(out, list->items[i], inner);
        g_string_append_c(out, '\n');
    }
}

static void print_under(GString *out, const Value *value, const char *path) {
    if (value->type == TYPE_NULL)
        g_string_append(out, "NULL\n");
    else if (!value_is_vector(value))
        g_string_append_printf(out, "<%s>\n", value_inherits(value, "formula") ? "formula" : "function");
    else if (value->type == TYPE_LIST && is_data_frame(value))
        print_data_frame(out, value);
    else if (value_is_matrix(value))
        print_matrix(out, value);
    else if (value->type == TYPE_LIST)
        print_list(out, value, path);
    else
        print_vector(out, value);
}

void print_value(GString *out, const Value *value) {
    print_under(out, value, "");
}

/* ---- JSON ---- */

static void append_json_element(GString *out, const Value *value, size_t i) {
    if (holds_text(value))
        json_append_string(out, text_at(value, i));
    else if (value->type == TYPE_LOGICAL && !isnan(value->numbers[i]))
        g_string_append(out, value->numbers[i] != 0 ? "true" : "false");
    else
        json_append_number(out, value->numbers[i]);
}

void print_json(GString *out, const Value *value) {
    if (value->type == TYPE_NULL || !value_is_vector(value)) {
        g_string_append(out, "null");
        return;
    }
    bool list = value->type == TYPE_LIST;
    g_string_append_c(out, list ? '{' : '[');
    for (size_t i = 0; i < value->length; i++) {
        if (i) g_string_append_c(out, ',');
        if (!list) {
            append_json_element(out, value, i);
            continue;
        }
        const char *name = value_name(value, i);
        g_autofree char *position = g_strdup_printf("%zu", i + 1);
        json_append_string(out, name && *name ? name : position);
        print_json(g_string_append_c(out, ':'), value->items[i]);
    }
    g_string_append_c(out, list ? '}' : ']');
}

/* ---- CSV ---- */

void print_csv_cell(GString *out, const Value *vector, size_t i) {
    if (holds_text(vector))
        text_append_csv(out, text_at(vector, i) ? text_at(vector, i) : "NA");
    else if (isnan(vector->numbers[i]))
        g_string_append(out, "NA");
    else if (vector->type == TYPE_LOGICAL)
        g_string_append(out, vector->numbers[i] != 0 ? "TRUE" : "FALSE");
    else
        csv_append_number(out, vector->numbers[i]);
}
