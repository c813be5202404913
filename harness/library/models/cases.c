#include "harness/library/models/cases.h"

#include "harness/library/values/subsets.h"

#include <glib.h>
#include <math.h>
#include <pthread.h>

/* Every fit names its rows "1", "2" and so on, so the first few thousand are written only once. */
enum { LABELS_KEPT = 9999 };
static char row_labels[LABELS_KEPT][5];

static void write_row_labels(void) {
    for (int i = 0; i < LABELS_KEPT; i++) g_snprintf(row_labels[i], sizeof row_labels[i], "%d", i + 1);
}

static const char *row_label(Call *call, size_t row) {
    static pthread_once_t written = PTHREAD_ONCE_INIT;
    if (row >= LABELS_KEPT) return call_text(call, "%zu", row + 1);
    pthread_once(&written, write_row_labels);
    return row_labels[row];
}

static bool check_column(Call *call, const Value *column, const char *label, size_t rows) {
    if (!value_is_numeric(column) && (column->type != TYPE_STRING || value_is_matrix(column)))
        return call_fail(call, "the variable '%s' is %s", label, value_describe(column));
    return value_rows(column) == rows ||
           call_fail(call, "variable lengths differ: '%s' has %zu rows, not %zu", label, value_rows(column),
                     rows);
}

static bool check_extra(Call *call, const Value *extra, const char *label, size_t rows) {
    if (extra->type == TYPE_NULL) return true;
    if (!value_is_plain_numeric(extra) || value_columns(extra) != 1)
        return call_fail(call, "'%s' must be a numeric vector", label);
    return check_column(call, extra, label, rows);
}

static bool is_missing(const Value *column, size_t row, size_t lane) {
    if (column->type == TYPE_STRING) return !column->strings[row];
    if (column->type == TYPE_NULL) return false;
    for (size_t k = row, rows = value_rows(column); k < column->length; k += rows)
        if (isnan(value_number(column, k, lane))) return true;
    return false;
}

static size_t drop_missing(const Call *call, const Value *column, size_t *positions, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!is_missing(column, positions[i], lanes_first(call->lanes.active)))
            positions[kept++] = positions[i];
    return kept;
}

/* The positions that x[subset] takes. NULL when it has failed the call. */
static size_t *subset_positions(Call *call, Value *subset, size_t rows, size_t *count) {
    Value *taken = NULL;
    if (subset->type != TYPE_NULL) {
        if (!value_is_numeric(subset))
            return (void *)call_fail(call, "'subset' must be logicals or positions");
        Value *all = new_vector(call, TYPE_NUMBER, rows);
        for (size_t i = 0; i < rows; i++) all->numbers[i] = (double)i;
        if (!(taken = BUILTIN(call, "[", {all}, {subset}))) return NULL;
        rows = taken->length;
    }
    size_t *positions = call_scratch(call, rows + 1, sizeof *positions);
    *count = 0;
    for (size_t i = 0; i < rows; i++)
        if (!taken || !isnan(taken->numbers[i]))
            positions[(*count)++] = taken ? (size_t)taken->numbers[i] : i;
    return positions;
}

static Value *take_rows(Call *call, Value *column, const size_t *positions, size_t count) {
    return positions && column->type != TYPE_NULL ? new_rows(call, column, positions, count) : column;
}

/* A subset may repeat rows, and so outgrow the data. */
static bool rows_fit(Call *call, const Value *variables, size_t count) {
    double columns = 0;
    for (size_t v = 0; v < variables->length; v++) columns += (double)value_columns(variables->items[v]);
    return call_room(call, columns * (double)count);
}

static Value *add_numbers(Call *call, Value *total, Value *more) {
    if (more->type == TYPE_NULL) return total;
    Value *sum = new_numbers(call, call_widen(call, more)->numbers, more->length);
    for (size_t k = 0; total && k < sum->length * sum->width; k++) sum->numbers[k] += total->numbers[k];
    return sum;
}

/* The rows take the names of the response where no data frame numbers them. */
static Value *row_names(Call *call, const Value *frame, const size_t *positions, size_t count) {
    const Value *variables = value_field(frame, "variables");
    const bool response = value_field(value_field(frame, "terms"), "response")->numbers[0] != 0;
    const Value *given =
        response && !value_field(frame, "first.column") ? value_names(variables->items[0]) : NULL;
    Value *names = new_vector(call, TYPE_STRING, count);
    for (size_t i = 0; i < count; i++)
        names->strings[i] = given ? given->strings[positions[i]] : row_label(call, positions[i]);
    return names;
}

static bool check_frame(Call *call, const Value *frame, size_t first, size_t *rows) {
    const Value *variables = value_field(frame, "variables"),
                *first_column = value_field(frame, "first.column");
    const Value *offsets = value_field(value_field(frame, "terms"), "offset");
    *rows = first < variables->length ? value_rows(variables->items[first])
            : first_column            ? value_rows(first_column)
                                      : 0;
    for (size_t v = first; v < variables->length; v++)
        if (!check_column(call, variables->items[v], value_name(variables, v), *rows) ||
            (offsets->numbers[v] != 0 && !check_extra(call, variables->items[v], "offset", *rows)))
            return false;
    return check_extra(call, value_field(frame, "weights"), "weights", *rows) &&
           check_extra(call, value_field(frame, "offset"), "offset", *rows);
}

bool cases_select(Call *call, const Value *frame, bool keep_missing, Cases *cases) {
    const Value *terms = value_field(frame, "terms"), *variables = value_field(frame, "variables");
    Value *subset = value_field(frame, "subset"), *weights = value_field(frame, "weights");
    Value *offset = value_field(frame, "offset");
    size_t rows, count = 0;
    if (!check_frame(call, frame, keep_missing && value_field(terms, "response")->numbers[0] != 0, &rows))
        return false;
    size_t *positions = subset_positions(call, subset, rows, &count);
    if (!positions || (count > rows && !rows_fit(call, variables, count))) return false;
    if (!keep_missing) {
        for (size_t v = 0; v < variables->length; v++)
            count = drop_missing(call, variables->items[v], positions, count);
        count = drop_missing(call, offset, positions, drop_missing(call, weights, positions, count));
    }
    *cases = (Cases){count, row_names(call, frame, positions, count),
                     new_vector(call, TYPE_LIST, variables->length)};
    if (count == rows && subset->type == TYPE_NULL) positions = NULL;
    if (weights->type != TYPE_NULL)
        cases->weights = add_numbers(call, NULL, take_rows(call, weights, positions, count));
    cases->offset = add_numbers(call, NULL, take_rows(call, offset, positions, count));
    for (size_t v = 0; v < variables->length; v++) {
        Value *column = take_rows(call, variables->items[v], positions, count);
        value_set_item(cases->variables, v, column);
        if (value_field(terms, "offset")->numbers[v] != 0)
            cases->offset = add_numbers(call, cases->offset, column);
    }
    value_set_attribute(cases->variables, ATTRIBUTE_NAMES, variables->attributes[ATTRIBUTE_NAMES]);
    set_class(call, cases->variables, "data.frame");
    return true;
}
