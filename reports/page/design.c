/* The study as methodologists describe one: Morris, White and Crowther's (2019) ADEMP. */
#include "reports/data/wording.h"
#include "reports/output/text.h"
#include "reports/page/html.h"
#include "reports/page/sections.h"

enum { LEVELS_SHOWN = 40 };

/* A string, its lines, or numbers. */
static char *source_text(const cJSON *value, const char *between_lines) {
    GString *text = g_string_new(NULL);
    SPEC_FOR_EACH (item, value) {
        g_autofree char *other = cJSON_IsNumber(item) ? text_number(item->valuedouble, 15) : NULL;
        char *printed = other || cJSON_IsString(item) ? NULL : cJSON_PrintUnformatted(item);
        if (cJSON_IsArray(value) && item != value->child)
            g_string_append(text, cJSON_IsString(item) ? between_lines : ", ");
        g_string_append(text, other ? other : printed ? printed : item->valuestring);
        cJSON_free(printed);
    }
    return g_string_free(text, FALSE);
}

char *study_aim(const ReportRun *run) {
    return source_text(spec_get(run->study, "aim"), " ");
}

static void write_code(GString *out, const char *lead, const cJSON *code) {
    if (!code) return;
    g_autofree char *text = source_text(code, "\n");
    if (lead) html(out, "<p>%s</p>\n", lead);
    html(out, "<pre>%s</pre>\n", text);
}

static void write_definitions(GString *out, const char *lead, const cJSON *object) {
    if (!cJSON_IsObject(object) || !object->child) return;
    if (lead) html(out, "<p>%s</p>\n", lead);
    html(out, "<dl class=\"terms\">\n");
    for (const cJSON *item = object->child; item; item = item->next) {
        html(out, "<dt>%s</dt><dd>", item->string);
        write_code(out, NULL, item);
        html(out, "</dd>\n");
    }
    html(out, "</dl>\n");
}

static void write_levels(GString *out, const Dimension *dimension) {
    size_t count = dimension->levels->len;
    for (size_t i = 0; i < MIN(count, LEVELS_SHOWN); i++)
        html(out, "%s%s", i ? ", " : "", dimension->levels->pdata[i]);
    if (count > LEVELS_SHOWN)
        html(out, ", …, %s (%n in all)", dimension->levels->pdata[count - 1], (gint64)count);
}

static void write_factors(GString *out, ReportRun *run) {
    if (run->space.count == DIMENSION_FIRST_FACTOR) return;
    html(out, "<dl class=\"terms\">\n");
    for (int d = DIMENSION_FIRST_FACTOR; d < run->space.count; d++) {
        const Dimension *factor = run->space.dimensions[d];
        const cJSON *given = spec_get(spec_get(run->study, "factors"), factor->name);
        html(out, "<dt>%s</dt><dd>", factor->name);
        if (cJSON_IsObject(given))
            write_definitions(out, NULL, given);
        else
            write_levels(out, factor);
        html(out, "</dd>\n");
    }
    html(out, "</dl>\n");
    g_autoptr(sqlite3_stmt) row =
        report_query(run, "SELECT name FROM factors WHERE run = ?1 AND shares_data AND factor IN (SELECT "
                          "factor FROM levels WHERE run = ?1 AND level > 1) ORDER BY factor");
    g_autoptr(GString) names = g_string_new(NULL);
    while (report_next_row(run, row))
        html(names, "%s<code>%s</code>", names->len ? ", " : "", row_text(row, 0));
    if (names->len && spec_get(run->study, "generate"))
        html(out, "<p>The data do not depend on %h, so those levels are compared on the same data.</p>\n",
             names->str);
}

static void write_mechanisms(GString *out, ReportRun *run) {
    const cJSON *study = run->study;
    g_autoptr(sqlite3_stmt) row =
        report_query(run, "SELECT min(replicates), max(replicates) FROM tasks WHERE run = ?1");
    html(out, "<section id=\"data\">\n<h2>Data-generating mechanisms</h2>\n");
    if (report_next_row(run, row)) {
        gint64 least = sqlite3_column_int64(row, 0), most = sqlite3_column_int64(row, 1);
        html(out, run->cell_count == 1 ? "<p>%n scenario with " : "<p>%n scenarios, each with ",
             (gint64)run->cell_count);
        if (least < most) html(out, "%n to ", least);
        html(out, "%n replicate%s.</p>\n", most, most == 1 ? "" : "s");
    }
    write_factors(out, run);
    write_code(out, "A scenario is left out where this is true:", spec_get(study, "skip"));
    write_code(out, "Files of code, read first:", spec_get(study, "source"));
    write_definitions(out, "Constants:", spec_get(study, "constants"));
    write_definitions(out, "Data files:", spec_get(study, "data"));
    write_code(out, "Once in each scenario:", spec_get(study, "population"));
    write_code(out, "In each replicate:", spec_get(study, "generate"));
    html(out, "</section>\n");
}

static void write_estimands(GString *out, const ReportRun *run) {
    const Dimension *estimands = run->space.dimensions[DIMENSION_ESTIMAND];
    html(out, "<section id=\"estimands\">\n<h2>Estimands</h2>\n");
    write_code(out, "The true value:", spec_get(run->study, "truth"));
    if (!spec_get(run->study, "truth")) html(out, "<p>The study states no true value.</p>\n");
    g_autoptr(Dimension) named = dimension_new("estimand");
    for (size_t i = 0; i < estimands->levels->len; i++)
        if (*(const char *)estimands->levels->pdata[i]) dimension_add(named, estimands->levels->pdata[i]);
    if (named->levels->len) {
        html(out, "<p>Results are given for each of: ");
        write_levels(out, named);
        html(out, ".</p>\n");
    }
    html(out, "</section>\n");
}

void section_design(GString *out, ReportRun *run) {
    g_autofree char *aim = study_aim(run);
    if (*aim) html(out, "<section id=\"aim\">\n<h2>Aim</h2>\n<p class=\"aim\">%s</p>\n</section>\n", aim);
    write_mechanisms(out, run);
    write_estimands(out, run);
    html(out, "<section id=\"methods\">\n<h2>Methods</h2>\n");
    if (cJSON_IsObject(spec_get(run->study, "methods"))) {
        write_definitions(out, NULL, spec_get(run->study, "methods"));
    } else {
        html(out, "<p>");
        write_levels(out, run->space.dimensions[DIMENSION_METHOD]);
        html(out, "</p>\n");
    }
    if (*run->reference)
        html(out, "<p>Differences are taken from <b>%s</b>, replicate by replicate.</p>\n", run->reference);
    html(out, "</section>\n");
}

void section_measures(GString *out, ReportRun *run) {
    const GPtrArray *measures = run->space.dimensions[DIMENSION_MEASURE]->levels;
    g_autoptr(sqlite3_stmt) row =
        report_query(run, "SELECT code FROM measures WHERE run = ?1 AND name = ?2 AND code IS NOT NULL");
    html(out, "<details>\n<summary>What the measures mean</summary>\n<dl class=\"terms\">\n");
    for (size_t m = 0; m < measures->len; m++) {
        const char *name = measures->pdata[m], *meaning = word_measure_meaning(name);
        g_autofree char *title = word_measure(NULL, &run->space, name);
        sqlite3_reset(row);
        sqlite3_bind_text(row, 2, name, -1, SQLITE_STATIC);
        if (report_next_row(run, row))
            html(out, "<dt>%s</dt><dd><pre>%s</pre></dd>\n", name, row_text(row, 0));
        else if (meaning)
            html(out, "<dt>%s</dt><dd>%s</dd>\n", title, meaning);
    }
    g_autofree char *alpha = text_number(run->alpha, 6);
    html(out,
         "</dl>\n<p>Alpha is %s. A Monte Carlo standard error (MCSE) says how much a result would vary with "
         "the seed.</p>\n"
         "</details>\n",
         alpha);
}
