#include "harness/run/layers.h"

#include "harness/study/engine.h"
#include "harness/study/figures.h"
#include "reports/data/spec.h"

#include <math.h>

enum { GROUPS_MAX = 1000 };

#define LAYER_FAIL(session, node, error, ...)                                                                \
    document_fail(session_study(session)->document, node, error, __VA_ARGS__)

Value *layer_run(Session *session, const cJSON *node, GError **error) {
    Interpreter *interpreter = session_interpreter(session);
    const Code *code = figures_code(session_study(session), node);
    Outcome outcome = interpreter_run(interpreter, code, 1);
    if (!engine_may_continue(error)) return NULL;
    if (outcome.succeeded) return interpreter_lane(interpreter, outcome.value, 0);
    /* Only now are the method's fields known, so only now can a slip in a name be pointed at. */
    g_autofree const char **defined = interpreter_variables(interpreter, 0);
    CodeError mistake;
    if (strstr(outcome.messages[0], "is not set") && !code_check(code, defined, &mistake))
        document_fail_code(session_study(session)->document, node, mistake.span, error, mistake.message);
    else
        LAYER_FAIL(session, node, error, "%s", outcome.messages[0]);
    return NULL;
}

static GArray *numbers_new(const double *numbers, size_t count) {
    return g_array_append_vals(g_array_sized_new(FALSE, FALSE, sizeof(double), count), numbers, count);
}

/* Numbers, or R's NULL. */
static Value *run_numbers(Session *session, const cJSON *node, GError **error) {
    Value *value = layer_run(session, node, error);
    if (!value || value->type == TYPE_NULL || value_is_plain_numeric(value)) return value;
    LAYER_FAIL(session, node, error, "this gives %s, not numbers", value_describe(value));
    return NULL;
}

/* ---- Functions ---- */

typedef struct {
    const char *name;
    const double *numbers;
} Binding;

/* Adds `count` numbers to `results`, or none for NULL. Bindings end with one that has no name. */
static bool evaluate_at(Session *session, const cJSON *node, const Binding *bindings, size_t count,
                        GArray *results, GError **error) {
    Interpreter *interpreter = session_interpreter(session);
    interpreter_open_scope(interpreter);
    for (; bindings->name; bindings++)
        interpreter_define(interpreter, bindings->name,
                           new_numbers(interpreter_host(interpreter), bindings->numbers, count));
    const Value *value = run_numbers(session, node, error);
    bool fits = value && (value->length == count || value->type == TYPE_NULL);
    if (fits) g_array_append_vals(results, value->numbers, value->length);
    if (value && !fits)
        LAYER_FAIL(session, node, error, "this gives %zu numbers for one point", value->length);
    interpreter_close_scope(interpreter);
    return fits;
}

static bool evaluate_point(Session *session, const cJSON *node, const Binding *bindings, GArray *results,
                           bool *any, GError **error) {
    size_t before = results->len;
    if (!evaluate_at(session, node, bindings, 1, results, error)) return false;
    *any |= results->len > before;
    if (results->len == before) g_array_append_vals(results, &(double){NAN}, 1);
    return true;
}

GArray *layer_curve(Session *session, const cJSON *node, const char *variable, const char *factor,
                    const GArray *x, GError **error) {
    g_autoptr(GArray) y = g_array_new(FALSE, FALSE, sizeof(double));
    const double *points = (const double *)(void *)x->data;
    if (!factor && evaluate_at(session, node, (Binding[]){{variable, points}, {0}}, x->len, y, NULL))
        return g_steal_pointer(&y);
    bool any = false;
    for (size_t i = 0; i < x->len; i++)
        if (!evaluate_point(session, node, (Binding[]){{variable, points + i}, {factor, points + i}, {0}}, y,
                            &any, error))
            return NULL;
    if (!any) g_array_set_size(y, 0);
    return g_steal_pointer(&y);
}

static GArray *evaluate_grid(Session *session, const cJSON *node, const GArray *x, const GArray *y,
                             GError **error) {
    g_autoptr(GArray) z = g_array_new(FALSE, FALSE, sizeof(double));
    bool any = false;
    for (size_t k = 0; k < (size_t)x->len * y->len; k++) {
        Binding bindings[] = {
            {"x", &g_array_index(x, double, k % x->len)}, {"y", &g_array_index(y, double, k / x->len)}, {0}};
        if (!evaluate_point(session, node, bindings, z, &any, error)) return NULL;
    }
    if (!any) g_array_set_size(z, 0);
    return g_steal_pointer(&z);
}

static bool add_function(Session *session, const cJSON *layer, Series series, GArray *x, GArray *y,
                         GArray *list, GError **error) {
    bool curve = spec_is(layer, "draw", "curve");
    g_autoptr(GArray) values = curve ? layer_curve(session, spec_get(layer, "y"), "x", NULL, x, error)
                                     : evaluate_grid(session, spec_get(layer, "z"), x, y, error);
    if (!values || !values->len) return values != NULL;
    series.parts[SERIES_X] = g_array_ref(x);
    series.parts[SERIES_Y] = g_array_ref(curve ? values : y);
    series.parts[SERIES_Z] = curve ? NULL : g_array_ref(values);
    g_array_append_val(list, series);
    return true;
}

/* ---- Data ---- */

static GArray *counting(size_t count) {
    GArray *numbers = g_array_set_size(numbers_new(NULL, 0), count);
    for (size_t i = 0; i < count; i++) g_array_index(numbers, double, i) = (double)i + 1;
    return numbers;
}

static bool add_image(Session *session, const cJSON *node, Series series, GArray *list, GError **error) {
    const Value *z = run_numbers(session, node, error);
    if (!z || !z->length) return z != NULL;
    if (!value_is_matrix(z)) return LAYER_FAIL(session, node, error, "an image needs a matrix");
    size_t rows = value_rows(z), columns = value_columns(z);
    series.parts[SERIES_X] = counting(columns);
    series.parts[SERIES_Y] = counting(rows);
    series.parts[SERIES_Z] = g_array_set_size(numbers_new(NULL, 0), z->length);
    for (size_t k = 0; k < z->length; k++)
        g_array_index(series.parts[SERIES_Z], double, k) = z->numbers[k % columns * rows + k / columns];
    g_array_append_val(list, series);
    return true;
}

/* The values of a layer's parts. Each has one number, a column of `rows`, or `columns` such columns. */
typedef struct {
    const Value *parts[SERIES_Z];
    size_t rows, columns;
    const Value *column_names;
    const Value *labels; /* strings: the group of each row */
} Columns;

static const cJSON *part_node(const cJSON *layer, SeriesPart part) {
    static const char *const keys[] = {"x", "y", "xend", "yend"}, *const of_band[] = {"x", "lower", "xend",
                                                                                      "upper"};
    return spec_get(layer, (spec_is(layer, "draw", "band") ? of_band : keys)[part]);
}

/* Leaves no rows where a part is NULL or empty. */
static bool read_columns(Session *session, const cJSON *layer, Columns *read, GError **error) {
    bool pooled = !part_node(layer, SERIES_Y) || spec_is(layer, "draw", "hline");
    for (int part = 0; part < SERIES_Z; part++) {
        if (!part_node(layer, part)) continue;
        const Value *value = read->parts[part] = run_numbers(session, part_node(layer, part), error);
        if (!value || !value->length) return read->rows = 0, value != NULL;
        bool several = !pooled && value_columns(value) > 1 && value_rows(value) > 1;
        read->rows = MAX(read->rows, several ? value_rows(value) : value->length);
        read->columns = MAX(read->columns, several ? value_columns(value) : 1);
        if (several && value_labels(value, 1)) read->column_names = value_labels(value, 1);
    }
    for (int part = 0; part < SERIES_Z; part++) {
        size_t length = read->parts[part] ? read->parts[part]->length : 1;
        if (length != 1 && length != read->rows && length != read->rows * read->columns)
            return LAYER_FAIL(session, part_node(layer, part), error,
                              "this gives %zu numbers, but the layer has %zu points", length, read->rows);
    }
    return true;
}

/* The distinct labels: a factor's levels, or else in alphabetical order. */
static GPtrArray *read_groups(Session *session, const cJSON *node, Columns *read, GError **error) {
    Value *value = layer_run(session, node, error);
    if (!value) return NULL;
    bool fits = value->type != TYPE_NULL && value->type < TYPE_LIST &&
                (value->length == read->rows || value->length == 1);
    if (!fits)
        return LAYER_FAIL(session, node, error, "this must give a label for each of the %zu points",
                          read->rows),
               NULL;
    read->labels = call_coerce(interpreter_host(session_interpreter(session)), value, TYPE_STRING);
    const Value *order = value_is_factor(value) ? value->attributes[ATTRIBUTE_LEVELS] : read->labels;
    g_autoptr(GPtrArray) groups = g_ptr_array_new();
    for (size_t i = 0; i < order->length; i++) {
        const char *label = order->strings[i];
        if (!label || g_ptr_array_find_with_equal_func(groups, label, g_str_equal, NULL)) continue;
        if (groups->len == GROUPS_MAX)
            return LAYER_FAIL(session, node, error, "this gives more than %d groups", GROUPS_MAX), NULL;
        size_t at = groups->len;
        while (!value_is_factor(value) && at && strcmp(groups->pdata[at - 1], label) > 0) at--;
        g_ptr_array_insert(groups, (int)at, (char *)label);
    }
    return g_steal_pointer(&groups);
}

static void add_column(const Columns *read, size_t column, const char *group, Series series, GArray *list) {
    for (int part = 0; part < SERIES_Z; part++) {
        const Value *value = read->parts[part];
        if (!value && !(part == SERIES_X && group)) continue;
        series.parts[part] = numbers_new(NULL, 0);
        for (size_t i = 0; i < read->rows; i++) {
            if (group && g_strcmp0(read->labels->strings[i % read->labels->length], group) != 0) continue;
            double number = value ? value->numbers[(column * read->rows + i) % value->length] : (double)i + 1;
            g_array_append_val(series.parts[part], number);
        }
    }
    const char *name = read->column_names ? read->column_names->strings[column] : NULL;
    series.label = g_strdup(group ? group : name ? name : read->columns > 1 ? "" : NULL);
    g_array_append_val(list, series);
}

static bool add_data(Session *session, const cJSON *layer, const Series *model, GArray *list,
                     GError **error) {
    Columns read = {0};
    if (!read_columns(session, layer, &read, error)) return false;
    if (!read.rows) return true;
    /* Texts are kept as groups: a series for each, with the places where it stands. */
    const cJSON *group = spec_get(layer, spec_is(layer, "draw", "text") ? "text" : "group");
    g_autoptr(GPtrArray) groups = group ? read_groups(session, group, &read, error) : NULL;
    if (group && !groups) return false;
    for (size_t column = 0; column < read.columns; column++)
        for (size_t g = 0; g < (groups ? groups->len : 1); g++)
            add_column(&read, column, groups ? groups->pdata[g] : NULL, *model, list);
    return true;
}

bool layer_evaluate(Session *session, const cJSON *layer, const Series *model, GArray *x, GArray *y,
                    GArray *list, GError **error) {
    if (spec_is(layer, "draw", "curve") || spec_is(layer, "draw", "contour"))
        return add_function(session, layer, *model, x, y, list, error);
    interpreter_open_scope(session_interpreter(session));
    bool added = spec_is(layer, "draw", "image")
                     ? add_image(session, spec_get(layer, "z"), *model, list, error)
                     : add_data(session, layer, model, list, error);
    interpreter_close_scope(session_interpreter(session));
    return added;
}
