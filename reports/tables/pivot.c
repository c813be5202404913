#include "reports/tables/pivot.h"

#include "reports/data/wording.h"
#include "reports/figures/defaults.h"
#include "reports/figures/figure.h"
#include "reports/output/text.h"

enum { METHODS_ACROSS_MAX = 8 };

cJSON *tables_of(const ReportRun *run) {
    const cJSON *given = spec_get(run->study, "tables");
    if (cJSON_IsArray(given)) return cJSON_Duplicate(given, true);
    cJSON *specs = cJSON_CreateArray();
    g_autoptr(GPtrArray) measures = measures_worth_showing(run);
    bool small = run->cell_count == 1 && run->space.dimensions[DIMENSION_ESTIMAND]->levels->len == 1;
    for (size_t m = 0; m < measures->len && !small; m++) {
        cJSON *spec = cJSON_CreateObject();
        cJSON_AddStringToObject(spec, "measure", measures->pdata[m]);
        cJSON_AddItemToArray(specs, spec);
    }
    if (!specs->child) cJSON_AddItemToArray(specs, cJSON_CreateObject());
    return specs;
}

static void choose_dimensions(const cJSON *spec, const Selection *selection, Dimensions *rows,
                              Dimensions *columns) {
    const Space *space = &selection->space;
    *rows = spec_dimensions(spec, "rows", space);
    *columns = spec_dimensions(spec, "columns", space);
    Dimensions rest = space_unplaced(space, dimensions_joined(*rows, columns), selection->places);
    size_t methods = grouping_count(space, &(Dimensions){1, {DIMENSION_METHOD}}, selection->places);
    bool measures = dimensions_have(&rest, DIMENSION_MEASURE),
         spread = dimensions_have(&rest, DIMENSION_METHOD);
    bool only_those = !rows->count && rest.count == measures + spread;
    if (!spec_get(spec, "columns")) {
        if (spread && methods <= METHODS_ACROSS_MAX && (!measures || only_those))
            dimensions_append(columns, DIMENSION_METHOD);
        else if (measures && (!only_those || spread))
            dimensions_append(columns, DIMENSION_MEASURE);
    } else if (measures) {
        dimensions_prepend(columns, DIMENSION_MEASURE);
    }
    for (int i = 0; i < rest.count; i++)
        if (!dimensions_have(columns, rest.at[i])) dimensions_append(rows, rest.at[i]);
    if (!rows->count && !dimensions_have(columns, DIMENSION_METHOD))
        dimensions_append(rows, DIMENSION_METHOD);
    if (!columns->count)
        dimensions_append(columns,
                          dimensions_have(rows, DIMENSION_MEASURE) ? DIMENSION_METHOD : DIMENSION_MEASURE);
}

static void add_columns(Table *table, const cJSON *spec, const Selection *selection, const Dimensions *rows,
                        const Dimensions *columns, const Grouping *across) {
    const Space *space = &selection->space;
    for (int i = 0; i < rows->count; i++) {
        g_autofree char *heading = word_dimension(spec, space, rows->at[i]);
        table_add_column(table, NULL, heading);
    }
    Dimensions last = {1, {columns->at[columns->count - 1]}}, above = dimensions_without(columns, last.at[0]);
    for (size_t c = 0; c < across->count; c++) {
        const Place *place = &g_array_index(selection->places, Place, across->first[c]);
        g_autofree char *group = word_levels(spec, space, place, &above, LEVELS_NUMBERS);
        g_autofree char *heading = word_levels(spec, space, place, &last, LEVELS_NUMBERS);
        table_add_column(table, group, heading);
    }
}

Pivot pivot_new(const ReportRun *run, const cJSON *spec, size_t max_rows) {
    Pivot pivot = {.title = figure_title(spec, &run->space)};
    g_auto(Selection) selection = selection_new(run, spec);
    if (!selection.results->len) return pivot;
    const Space *space = &selection.space;
    Dimensions rows, columns;
    choose_dimensions(spec, &selection, &rows, &columns);
    g_auto(Grouping) down = grouping_new(space, &rows, selection.places);
    g_auto(Grouping) across = grouping_new(space, &columns, selection.places);
    size_t row_count = max_rows ? MIN(down.count, max_rows) : down.count;
    g_autofree const Result **grid = g_new0(const Result *, row_count *across.count);
    for (size_t i = 0; i < selection.results->len; i++)
        if (down.of[i] < row_count)
            grid[down.of[i] * across.count + across.of[i]] = selection.results->pdata[i];

    pivot.table = table_new();
    add_columns(pivot.table, spec, &selection, &rows, &columns, &across);
    for (size_t r = 0; r < row_count; r++) {
        for (int i = 0; i < rows.count; i++) {
            const Place *place = &g_array_index(selection.places, Place, down.first[r]);
            g_autofree char *level =
                word_levels(spec, space, place, &(Dimensions){1, {rows.at[i]}}, LEVELS_BARE);
            table_add_label(pivot.table, level);
        }
        for (size_t c = 0; c < across.count; c++) {
            const Result *result = grid[r * across.count + c];
            if (result)
                table_add_estimate(pivot.table, result->value, result->mcse);
            else
                table_add_blank(pivot.table);
        }
    }
    Dimensions shown = dimensions_joined(rows, &columns);
    g_autofree char *fixed = word_fixed_levels(spec, space, selection.places, &shown),
                    *replicates = word_replicates(selection.results);
    pivot.note = g_strdup_printf("%s%sMonte Carlo standard errors are in brackets, from %s.", fixed,
                                 *fixed ? " " : "", replicates);
    pivot.rows_left_out = down.count - row_count;
    return pivot;
}

void pivot_clear(Pivot *pivot) {
    table_free(pivot->table);
    g_free(pivot->title);
    g_free(pivot->note);
}
