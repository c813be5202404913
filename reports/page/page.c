#include "reports/page/page.h"

#include "reports/data/spec.h"
#include "reports/figures/figure.h"
#include "reports/output/text.h"
#include "reports/page/assets.h"
#include "reports/page/html.h"
#include "reports/page/sections.h"
#include "reports/tables/pivot.h"

#include <math.h>
#include <string.h>

enum { ROWS_ON_PAGE = 2000 };
#define PIXELS_A_POINT 1.6

static void write_links(GString *out, const char *folder, const char *stem, const char *const *kinds) {
    html(out, "<span class=\"files\">");
    for (; *kinds; kinds += 2) html(out, " <a href=\"%s/%s.%s\">%s</a>", folder, stem, kinds[0], kinds[1]);
    html(out, "</span>");
}

static void open_caption(GString *out, const char *kind, size_t number, const char *title,
                         const cJSON *spec) {
    bool stopped = *title && strchr(".?!", title[strlen(title) - 1]);
    html(out, "<figcaption><b>%s %n. %s%s</b> %s", kind, (gint64)number, title, stopped ? "" : ".",
         spec_text(spec, "caption", ""));
}

static void write_figure(GString *out, const ReportRun *run, const Exhibit *figure, size_t number) {
    static const char *const kinds[] = {"svg", "SVG", "pdf", "PDF", "png", "PNG", "gp", "gnuplot", NULL};
    const Drawing *drawing = figure->drawing;
    const char *problem = drawing ? drawing->problem : figure->problem;
    g_autofree char *title = figure_title(figure->spec, &run->space);
    html(out, "<figure id=\"figure-%s\">\n", figure->stem);
    if (problem) {
        html(out, "<p class=\"missing\">Not drawn: %s.</p>\n", problem);
    } else {
        /* As an image, since the ids inside gnuplot's pictures would collide. */
        g_autofree char *encoded = g_base64_encode((const guchar *)drawing->svg, strlen(drawing->svg));
        g_autofree char *size =
            g_strdup_printf("width=\"%ld\" height=\"%ld\"", lround(drawing->width * PIXELS_A_POINT),
                            lround(drawing->height * PIXELS_A_POINT));
        html(out, "<div class=\"picture\"><img alt=\"%s\" %h src=\"data:image/svg+xml;base64,%h\"></div>\n",
             title, size, encoded);
    }
    open_caption(out, "Figure", number, title, figure->spec);
    for (size_t i = 0; !problem && i < drawing->notes->len; i++) html(out, " %s", drawing->notes->pdata[i]);
    if (!problem) write_links(out, "figures", figure->stem, kinds);
    html(out, "</figcaption>\n</figure>\n");
}

static void write_pivot(GString *out, const Pivot *pivot) {
    if (pivot->table) html_table(out, pivot->table);
    if (pivot->rows_left_out)
        html(out, "<p class=\"missing\">%n more rows are not on this page.</p>\n",
             (gint64)pivot->rows_left_out);
}

static void write_table(GString *out, const ReportRun *run, const Exhibit *table, size_t number) {
    static const char *const kinds[] = {"csv", "CSV", "tex", "LaTeX", "md", "Markdown", "txt", "text", NULL};
    g_auto(Pivot) pivot = pivot_new(run, table->spec, ROWS_ON_PAGE);
    html(out, "<figure class=\"table\" id=\"table-%s\">\n", table->stem);
    open_caption(out, "Table", number, pivot.title, table->spec);
    html(out, " %s", pivot.table ? pivot.note : "");
    if (pivot.table) write_links(out, "tables", table->stem, kinds);
    html(out, "</figcaption>\n");
    if (table->problem) html(out, "<p class=\"missing\">Not shown: %s.</p>\n", table->problem);
    write_pivot(out, &pivot);
    html(out, "</figure>\n");
}

static bool is_about(const Exhibit *table, const Exhibit *figure) {
    g_autofree char *difference = g_strconcat(figure->stem, "_difference", NULL);
    return g_str_equal(table->stem, figure->stem) || g_str_equal(table->stem, difference);
}

/* By default a measure's table follows its figure. What the study lists keeps its order. */
static void write_performance(GString *out, ReportRun *run, const GArray *figures, const GArray *tables) {
    html(out, "<section id=\"performance\">\n<h2>Performance</h2>\n");
    section_measures(out, run);
    bool own_tables = spec_get(run->study, "tables"),
         paired = !own_tables && !spec_get(run->study, "figures");
    g_autofree bool *written = g_new0(bool, tables->len + 1);
    size_t number = 0;
    for (size_t f = 0; f < figures->len; f++) {
        const Exhibit *figure = &g_array_index(figures, Exhibit, f);
        write_figure(out, run, figure, f + 1);
        for (size_t t = 0; paired && t < tables->len; t++) {
            const Exhibit *table = &g_array_index(tables, Exhibit, t);
            if (written[t] || !is_about(table, figure)) continue;
            write_table(out, run, table, ++number);
            written[t] = true;
        }
    }
    for (size_t t = 0; t < tables->len; t++)
        if (!written[t]) write_table(out, run, &g_array_index(tables, Exhibit, t), ++number);
    if (own_tables) {
        g_auto(Pivot) all = pivot_new(run, NULL, ROWS_ON_PAGE);
        html(out, "<details>\n<summary>All results</summary>\n");
        write_pivot(out, &all);
        html(out, "</details>\n");
    }
    html(out, "</section>\n");
}

/* What the index page reads. */
static char *metadata(const GArray *figures, const char *aim, const char *verdict, bool passed) {
    GString *out = g_string_new(NULL);
    g_autofree char *line = text_clean(aim);
    html(out, "<meta name=\"description\" content=\"%s\">\n", line);
    if (verdict)
        html(out, "<meta name=\"%s\" content=\"%s\">\n", passed ? "buffon:passed" : "buffon:failed", verdict);
    for (size_t f = 0; f < figures->len; f++) {
        const Exhibit *figure = &g_array_index(figures, Exhibit, f);
        if (!figure->drawing || figure->drawing->problem) continue;
        html(out, "<meta name=\"buffon:thumbnail\" content=\"figures/%s.png\">\n", figure->stem);
        break;
    }
    return g_string_free(out, FALSE);
}

char *page_html(ReportRun *run, const GArray *figures, const GArray *tables) {
    GString *out = g_string_new(NULL);
    bool passed;
    const char *title = spec_text(run->study, "title", run->name);
    g_autofree char *aim = study_aim(run), *verdict = checks_verdict(run, &passed),
                    *head = metadata(figures, aim, verdict, passed);
    html_open_page(out, title, head);
    html(out, "<body>\n<header>\n<p class=\"kicker\">Simulation study · %s</p>\n<h1>%s</h1>\n<nav>",
         run->name, title);
    html(out,
         "%h<a href=\"#data\">Data</a> <a href=\"#estimands\">Estimands</a> <a href=\"#methods\">Methods</a> "
         "<a href=\"#performance\">Performance</a> <a href=\"#checks\">Checks</a> <a "
         "href=\"#failures\">Failures</a> "
         "<a href=\"#provenance\">Provenance</a></nav>\n</header>\n<main>\n",
         *aim ? "<a href=\"#aim\">Aim</a> " : "");
    g_autoptr(GString) warnings = g_string_new(NULL);
    section_warnings(warnings, run);
    if (warnings->len)
        html(out, "<aside class=\"warnings\" aria-label=\"Warnings\">\n<ul>\n%h</ul>\n</aside>\n",
             warnings->str);
    section_design(out, run);
    write_performance(out, run, figures, tables);
    section_checks(out, run);
    section_failures(out, run);
    section_provenance(out, run);
    html(out, "</main>\n<script>\n%h</script>\n</body>\n</html>\n", page_script->bytes);
    return g_string_free(out, FALSE);
}
