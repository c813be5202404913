#include "reports/report.h"

#include "reports/data/spec.h"
#include "reports/figures/defaults.h"
#include "reports/figures/figure.h"
#include "reports/output/files.h"
#include "reports/output/text.h"
#include "reports/page/page.h"
#include "reports/tables/pivot.h"

#include <glib/gstdio.h>
#include <math.h>
#include <string.h>

/* The list of the files that the last rendering wrote. */
#define MANIFEST_STEM ".report"
#define MANIFEST_EXTENSION "files"

static const char *const figure_extensions[] = {"svg", "pdf", "png", "gp", "dat"};
static const char *const table_extensions[TABLE_FORMAT_COUNT] = {"txt", "md", "tex", "csv", "html"};

static void clear_exhibit(void *item) {
    Exhibit *exhibit = item;
    drawing_free(exhibit->drawing);
    g_free(exhibit->stem);
    g_free(exhibit->problem);
}

/* Gives each spec a stem of its own, even where the file system ignores case. Those with a name come first.
 */
static GArray *exhibits_new(const cJSON *specs) {
    GArray *exhibits = g_array_new(FALSE, TRUE, sizeof(Exhibit));
    g_array_set_clear_func(exhibits, clear_exhibit);
    for (const cJSON *spec = specs->child; spec; spec = spec->next)
        g_array_append_vals(exhibits, &(Exhibit){.spec = spec}, 1);
    g_autoptr(GHashTable) taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (int named = 1; named >= 0; named--)
        for (size_t i = 0; i < exhibits->len; i++) {
            Exhibit *exhibit = &g_array_index(exhibits, Exhibit, i);
            if ((spec_get(exhibit->spec, "name") != NULL) != named) continue;
            g_autofree char *stem = figure_stem(exhibit->spec);
            for (int copy = 1; !exhibit->stem || !g_hash_table_add(taken, g_ascii_strdown(exhibit->stem, -1));
                 copy++) {
                g_free(exhibit->stem);
                exhibit->stem = copy == 1 ? g_strdup(stem) : g_strdup_printf("%s-%d", stem, copy);
            }
        }
    return exhibits;
}

static void draw_figures(ReportRun *run, GArray *figures, const char *folder, const char *style,
                         GError **first_error) {
    g_autofree char *subfolder = g_build_filename(folder, "figures", NULL);
    g_autoptr(GPtrArray) drawings = g_ptr_array_new();
    bool own = spec_get(run->study, "figures");
    for (size_t i = 0; i < figures->len; i++) {
        Exhibit *figure = &g_array_index(figures, Exhibit, i);
        g_autoptr(Plot) plot = figure_plot(run, figure->spec, i, style, &figure->problem);
        if (plot) g_ptr_array_add(drawings, figure->drawing = drawing_new(plot, subfolder, figure->stem));
        if (!plot && own)
            g_printerr("buffon: warning: figure %zu (%s) is not drawn: %s\n", i + 1, figure->stem,
                       figure->problem);
    }
    drawings_run((Drawing **)drawings->pdata, drawings->len);
    for (size_t i = 0; i < drawings->len && !*first_error; i++) {
        const Drawing *drawing = drawings->pdata[i];
        if (drawing->problem)
            g_set_error_literal(first_error, REPORT_ERROR, REPORT_ERROR_UNFINISHED, drawing->problem);
    }
}

static void write_tables(const ReportRun *run, GArray *tables, const char *folder, GError **first_error) {
    g_autofree char *subfolder = g_build_filename(folder, "tables", NULL);
    for (size_t i = 0; i < tables->len; i++) {
        Exhibit *exhibit = &g_array_index(tables, Exhibit, i);
        g_auto(Pivot) pivot = pivot_new(run, exhibit->spec, 0);
        if (!pivot.table) exhibit->problem = g_strdup("the run has no result that it selects");
        for (int format = 0; format < TABLE_FORMAT_COUNT && pivot.table; format++) {
            g_autofree char *text = table_format(pivot.table, format);
            g_autofree char *whole =
                g_strconcat(format == TABLE_HTML ? "<meta charset=\"utf-8\">\n" : "", text, NULL);
            files_write(subfolder, exhibit->stem, table_extensions[format], whole,
                        *first_error ? NULL : first_error);
        }
    }
}

static void list_files(GPtrArray *paths, const GArray *exhibits, const char *subfolder,
                       const char *const *extensions, size_t count) {
    for (size_t i = 0; i < exhibits->len; i++) {
        const Exhibit *exhibit = &g_array_index(exhibits, Exhibit, i);
        for (size_t e = 0; e < count && !exhibit->problem; e++)
            g_ptr_array_add(paths, g_strdup_printf("%s/%s.%s", subfolder, exhibit->stem, extensions[e]));
    }
}

/* A figure of an earlier run would pass for one of this run. Files that a person added are not on the list.
 */
static void remove_stale_files(const char *folder, const GArray *figures, const GArray *tables,
                               GError **first_error) {
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    list_files(paths, figures, "figures", figure_extensions, G_N_ELEMENTS(figure_extensions));
    list_files(paths, tables, "tables", table_extensions, G_N_ELEMENTS(table_extensions));
    g_ptr_array_add(paths, NULL);
    g_autofree char *manifest = g_build_filename(folder, MANIFEST_STEM "." MANIFEST_EXTENSION, NULL),
                    *old = NULL;
    g_auto(GStrv) lines = g_strsplit(g_file_get_contents(manifest, &old, NULL, NULL) ? old : "", "\n", -1);
    for (char **line = lines; *line; line++) {
        if (!g_regex_match_simple("^(figures|tables)/[A-Za-z0-9_-]+\\.[a-z]+$", *line, G_REGEX_RAW, 0))
            continue;
        bool kept = false;
        for (char **path = (char **)paths->pdata; *path; path++)
            kept |= g_ascii_strcasecmp(*path, *line) == 0;
        g_autofree char *path = g_build_filename(folder, *line, NULL);
        if (!kept) g_unlink(path);
    }
    g_autofree char *list = g_strjoinv("\n", (char **)paths->pdata);
    files_write(folder, MANIFEST_STEM, MANIFEST_EXTENSION, list, *first_error ? NULL : first_error);
}

bool report_render(sqlite3 *database, int64_t id, const char *folder, const char *style, GError **error) {
    g_autoptr(ReportRun) run = report_run_load(database, id, error);
    if (!run) return false;
    g_autoptr(cJSON) figure_specs = figures_of(run), table_specs = tables_of(run);
    g_autoptr(GArray) figures = exhibits_new(figure_specs), tables = exhibits_new(table_specs);
    GError *first_error = NULL;
    draw_figures(run, figures, folder, style, &first_error);
    write_tables(run, tables, folder, &first_error);
    remove_stale_files(folder, figures, tables, &first_error);
    g_autofree char *page = page_html(run, figures, tables);
    if (report_run_is_sound(run, first_error ? NULL : &first_error))
        files_write(folder, "report", "html", page, first_error ? NULL : &first_error);
    if (first_error) g_propagate_error(error, first_error);
    return !first_error;
}

/* Measures go across while a line stays short, and else down. */
static cJSON *summary_spec(const ReportRun *run, TableFormat format) {
    cJSON *spec = cJSON_CreateObject(), *rows = cJSON_AddArrayToObject(spec, "rows");
    size_t measures = run->space.dimensions[DIMENSION_MEASURE]->levels->len;
    size_t methods = run->space.dimensions[DIMENSION_METHOD]->levels->len;
    if (measures <= (format == TABLE_TEXT ? 4 : 5) || methods >= measures) return spec;
    for (int d = DIMENSION_FIRST_FACTOR; d < run->space.count; d++)
        cJSON_AddItemToArray(rows, cJSON_CreateString(run->space.dimensions[d]->name));
    if (run->space.dimensions[DIMENSION_ESTIMAND]->levels->len > 1)
        cJSON_AddItemToArray(rows, cJSON_CreateString("estimand"));
    cJSON_AddItemToArray(rows, cJSON_CreateString("measure"));
    cJSON_AddStringToObject(spec, "columns", "method");
    return spec;
}

char *report_summary(sqlite3 *database, int64_t id, TableFormat format, size_t max_rows, GError **error) {
    g_autoptr(ReportRun) run = report_run_load(database, id, error);
    if (!run) return NULL;
    g_autoptr(cJSON) spec = summary_spec(run, format);
    /* On a terminal the measures go by the names that a study file uses. */
    const GPtrArray *measures = run->space.dimensions[DIMENSION_MEASURE]->levels;
    cJSON *labels = cJSON_AddObjectToObject(spec, "labels");
    for (size_t m = 0; m < measures->len && format == TABLE_TEXT; m++)
        cJSON_AddStringToObject(labels, measures->pdata[m], measures->pdata[m]);
    for (int d = 0; d < DIMENSION_FIRST_FACTOR && format == TABLE_TEXT; d++)
        cJSON_AddStringToObject(labels, run->space.dimensions[d]->name, run->space.dimensions[d]->name);
    g_auto(Pivot) pivot = pivot_new(run, spec, max_rows);
    if (!pivot.table) return g_strdup("");
    g_autofree char *text = table_format(pivot.table, format),
                    *count = text_count((gint64)pivot.rows_left_out);
    return pivot.rows_left_out ? g_strdup_printf("%s... and %s more rows\n", text, count)
                               : g_steal_pointer(&text);
}

bool report_forest(const ForestRow *rows, size_t count, const char *axis_label, double reference,
                   const char *folder, const char *stem, GError **error) {
    g_autoptr(Plot) plot = plot_new(style_find(NULL));
    Panel *panel = plot_add_panel(plot, 0, 0);
    plot->panel_height = fmax(21 * (double)count, 60);
    panel->y.categorical = true;
    axis_set_label(&panel->x, axis_label);
    for (size_t i = 0; i < count; i++) axis_add_tick(&panel->y, (double)i, rows[i].label);
    panel_rule_rows(panel, false);
    if (!isnan(reference)) panel_add_reference(panel, MARK_VLINE, reference);
    for (int flagged = 0; flagged < 2; flagged++) {
        Pen pen = style_pen(plot->style, flagged);
        Mark *bars = panel_add_mark(panel, MARK_SEGMENTS, pen, "intervals"),
             *points = panel_add_mark(panel, MARK_POINTS, pen, "values");
        for (size_t i = 0; i < count; i++) {
            if (rows[i].flagged != flagged) continue;
            mark_add(bars, (Row){rows[i].lower, (double)i, rows[i].upper, (double)i});
            mark_add(points, (Row){rows[i].value, (double)i});
        }
    }
    g_autofree char *safe_stem = text_file_stem(stem);
    g_autoptr(Drawing) drawing = drawing_new(plot, folder, safe_stem);
    drawings_run(&drawing, 1);
    if (drawing->problem) g_set_error_literal(error, REPORT_ERROR, REPORT_ERROR_UNFINISHED, drawing->problem);
    return !drawing->problem;
}
