/* How the run went: warnings, checks, failures and provenance. */
#include "reports/data/wording.h"
#include "reports/output/text.h"
#include "reports/page/html.h"
#include "reports/page/sections.h"

#include <math.h>
#include <string.h>

enum { ROWS_SHOWN = 1000, WARNINGS_OF_A_KIND = 4, RESULTS_LISTED = 30 };

static char *describe_row(const ReportRun *run, sqlite3_stmt *row) {
    Place place;
    return row_place(run, row, 0, &place) ? word_place(&run->space, &place) : g_strdup("?");
}

/* ---- Warnings. SQLite takes the bare columns of a query with one max() from the row that has it. ---- */

static void warn_of_status(GString *out, ReportRun *run) {
    g_autoptr(sqlite3_stmt) row = report_query(run, "SELECT status, shard, shards FROM runs WHERE run = ?1");
    if (!report_next_row(run, row)) return;
    if (!g_str_equal(row_text(row, 0), "finished"))
        html(out,
             "<li><b>The run's status is “%s”</b>, so results may be missing or rest on fewer replicates "
             "than planned.</li>\n",
             row_text(row, 0));
    if (sqlite3_column_int(row, 2) > 0)
        html(out, "<li><b>This is shard %s of %s</b>, not the whole study.</li>\n", row_text(row, 1),
             row_text(row, 2));
}

static void warn_of_failures(GString *out, ReportRun *run) {
    g_autoptr(sqlite3_stmt) row = report_query(
        run, "SELECT cell, method, max(share), count(*) FROM (SELECT cell, method, 1.0 * sum(count) / "
             "replicates AS share "
             "FROM task_failures JOIN tasks USING (run, cell, method) WHERE run = ?1 GROUP BY cell, method) "
             "WHERE share >= 0.05 GROUP BY method ORDER BY 3 DESC, method");
    while (report_next_row(run, row)) {
        double share = row_number(row, 2);
        g_autofree char *place = describe_row(run, row),
                        *percent = text_number(share < 1 ? fmin(100 * share, 99.9) : 100, 3);
        html(out, "<li><b>Many failures:</b> %s%s of the replicates for %s", percent, "%", place);
        gint64 others = sqlite3_column_int64(row, 3) - 1;
        if (others)
            html(out, ", and at least 5%s in %n more scenario%s", "%", others, others == 1 ? "" : "s");
        html(out, ". %s <a href=\"#failures\">See why</a>.</li>\n",
             share < 1 ? "Its measures describe only the replicates that succeeded, which may not be typical."
                       : "Its measures there are missing.");
    }
}

static void warn_of_dominance(GString *out, ReportRun *run) {
    g_autoptr(sqlite3_stmt) row = report_query(run, "SELECT cell, method, estimand, measure, min(dominance, "
                                                    "1) FROM summaries WHERE run = ?1 AND dominance > 0.25 "
                                                    "AND replicates >= 100 AND mcse > 1e-12 * abs(value) "
                                                    "ORDER BY dominance DESC, cell, method, position");
    g_autoptr(GString) list = g_string_new(NULL);
    gint64 count = 0;
    for (; report_next_row(run, row); count++) {
        if (count >= RESULTS_LISTED) continue;
        g_autofree char *place = describe_row(run, row), *percent = text_number(100 * row_number(row, 4), 3);
        html(list, "<li>%s%s%s for %s: up to %s%s</li>\n", row_text(row, 3), *row_text(row, 2) ? " of " : "",
             row_text(row, 2), place, percent, "%");
    }
    if (!count) return;
    html(out,
         "<li><b>A few replicates dominate an MCSE:</b> in %n result%s, one replicate may cause over a "
         "quarter of the squared MCSE. "
         "With tails so heavy, the value may be further off than its MCSE suggests.\n"
         "<details>\n<summary>%s</summary>\n<ul>\n%h</ul>\n</details></li>\n",
         count, count == 1 ? "" : "s", count > RESULTS_LISTED ? "The worst" : "Which", list->str);
}

static void warn_of_few_replicates(GString *out, ReportRun *run) {
    g_autoptr(sqlite3_stmt) row = report_query(
        run, "SELECT min(replicates) FROM summaries WHERE run = ?1 AND replicates BETWEEN 1 AND 19");
    if (report_next_row(run, row) && sqlite3_column_int(row, 0))
        html(out,
             "<li><b>Few replicates:</b> some results rest on only %s, so their MCSEs and intervals are "
             "rough.</li>\n",
             row_text(row, 0));
}

static void warn_of_notes(GString *out, ReportRun *run) {
    g_autoptr(sqlite3_stmt) row = report_query(
        run, "SELECT note, count(*), min(measure), count(DISTINCT measure) FROM summaries "
             "WHERE run = ?1 AND note IS NOT NULL AND replicates > 0 GROUP BY note ORDER BY 2 DESC, note");
    for (int shown = 0; shown < WARNINGS_OF_A_KIND && report_next_row(run, row); shown++)
        html(out, "<li><b>For %n result%s of %s%s:</b> %s.</li>\n", (gint64)sqlite3_column_int64(row, 1),
             sqlite3_column_int(row, 1) == 1 ? "" : "s", row_text(row, 2),
             sqlite3_column_int(row, 3) > 1 ? " and other measures" : "", row_text(row, 0));
}

void section_warnings(GString *out, ReportRun *run) {
    bool passed;
    g_autofree char *verdict = checks_verdict(run, &passed);
    warn_of_status(out, run);
    if (!passed) html(out, "<li><b>%s.</b> <a href=\"#checks\">See which</a>.</li>\n", verdict);
    warn_of_failures(out, run);
    warn_of_dominance(out, run);
    warn_of_few_replicates(out, run);
    warn_of_notes(out, run);
}

/* ---- Checks and failures ---- */

static void add_place_columns(Table *table, const ReportRun *run) {
    for (int d = DIMENSION_FIRST_FACTOR; d < run->space.count; d++)
        table_add_column(table, NULL, run->space.dimensions[d]->name);
    table_add_column(table, NULL, "Method");
}

static void add_place_cells(Table *table, const ReportRun *run, sqlite3_stmt *row) {
    Place place;
    bool known = row_place(run, row, 0, &place);
    for (int d = DIMENSION_FIRST_FACTOR; d < run->space.count; d++) {
        g_autofree char *level =
            known ? word_levels(NULL, &run->space, &place, &(Dimensions){1, {d}}, LEVELS_BARE)
                  : g_strdup("?");
        table_add_label(table, level);
    }
    table_add_label(table, row_text(row, 1));
}

char *checks_verdict(ReportRun *run, bool *passed) {
    g_autoptr(sqlite3_stmt) row =
        report_query(run, "SELECT count(*), total(NOT passed) FROM checks WHERE run = ?1");
    *passed = true;
    if (!report_next_row(run, row) || !sqlite3_column_int(row, 0)) return NULL;
    int count = sqlite3_column_int(row, 0), failed = sqlite3_column_int(row, 1);
    *passed = !failed;
    if (count == 1) return g_strdup(failed ? "The check fails" : "The check passes");
    return failed ? g_strdup_printf("%d of %d checks fail%s", failed, count, failed == 1 ? "s" : "")
                  : g_strdup_printf("All %d checks pass", count);
}

static void add_check(Table *table, const ReportRun *run, sqlite3_stmt *row) {
    g_autofree char *expected = text_number(row_number(row, 7), 5);
    g_autofree char *lower = text_number(row_number(row, 8), 4), *upper = text_number(row_number(row, 9), 4);
    const char *relation = g_str_equal(row_text(row, 6), "below")   ? "below "
                           : g_str_equal(row_text(row, 6), "above") ? "above "
                                                                    : "";
    g_autofree char *expectation = g_strconcat(relation, expected, NULL),
                    *range = g_strdup_printf("%s to %s", lower, upper);
    g_autofree char *measure = *row_text(row, 2)
                                   ? g_strdup_printf("%s (%s)", row_text(row, 3), row_text(row, 2))
                                   : g_strdup(row_text(row, 3));
    table_add_label(table, sqlite3_column_int(row, 10) ? "pass" : "FAIL");
    add_place_cells(table, run, row);
    table_add_label(table, measure);
    table_add_estimate(table, row_number(row, 4), row_number(row, 5));
    table_add_label(table, expectation);
    table_add_label(table, range);
}

void section_checks(GString *out, ReportRun *run) {
    bool passed;
    g_autofree char *verdict = checks_verdict(run, &passed);
    html(out, "<section id=\"checks\">\n<h2>Checks</h2>\n");
    if (!verdict) {
        html(out, "<p>No result was checked against an expected value.</p>\n</section>\n");
        return;
    }
    g_autoptr(Table) table = table_new();
    table_add_column(table, NULL, "Verdict");
    add_place_columns(table, run);
    static const char *const headings[] = {"Measure", "Value (MCSE)", "Expected", "Passes from"};
    for (size_t i = 0; i < G_N_ELEMENTS(headings); i++) table_add_column(table, NULL, headings[i]);
    g_autoptr(sqlite3_stmt) row = report_query(
        run, "SELECT cell, method, estimand, measure, value, mcse, relation, expected, lower, upper, "
             "passed FROM checks WHERE run = ?1 ORDER BY passed, position");
    int shown = 0;
    for (; shown < ROWS_SHOWN && report_next_row(run, row); shown++) add_check(table, run, row);
    html(out,
         "<p><b class=\"%s\">%s.</b> Each compares a result with what the study expects, allowing for Monte "
         "Carlo error.</p>\n",
         passed ? "good" : "bad", verdict);
    html(out, "<details%h>\n<summary>%s</summary>\n", passed ? "" : " open",
         shown < ROWS_SHOWN ? "Each check" : "The first 1,000 checks, failures first");
    html_table(out, table);
    html(out, "</details>\n</section>\n");
}

void section_failures(GString *out, ReportRun *run) {
    g_autoptr(Table) table = table_new();
    add_place_columns(table, run);
    static const char *const headings[] = {"Failed", "Out of", "First", "Message"};
    for (size_t i = 0; i < G_N_ELEMENTS(headings); i++) table_add_column(table, NULL, headings[i]);
    g_autoptr(sqlite3_stmt) row = report_query(
        run,
        "SELECT cell, method, count, replicates, replicate, message FROM task_failures "
        "JOIN tasks USING (run, cell, method) WHERE run = ?1 ORDER BY count DESC, cell, method, replicate");
    gint64 failures = 0, rows = 0;
    for (; report_next_row(run, row); rows++) {
        failures += sqlite3_column_int64(row, 2);
        if (rows >= ROWS_SHOWN) continue;
        add_place_cells(table, run, row);
        for (int column = 2; column < 6; column++) table_add_label(table, row_text(row, column));
    }
    html(out, "<section id=\"failures\">\n<h2>Failures</h2>\n");
    if (failures) {
        html(out,
             "<p>A method failed %n time%s. Failures are counted, never redrawn. <code>buffon replay</code> "
             "shows any one again; "
             "“First” is the first replicate with that message.</p>\n<div class=\"messages\">\n",
             failures, failures == 1 ? "" : "s");
        html_table(out, table);
        html(out, "</div>\n");
    } else {
        html(out, "<p>No method failed in any replicate.</p>\n");
    }
    if (rows > ROWS_SHOWN)
        html(out, "<p>The view <code>failures</code> in results.db has %n more rows.</p>\n",
             rows - ROWS_SHOWN);
    html(out, "</section>\n");
}

/* ---- Provenance ---- */

void section_provenance(GString *out, ReportRun *run) {
    static const char *const terms[] = {"Run",     "Label",  "Seed",  "MCSE formulas", "Started",
                                        "Seconds", "buffon", "Build", "Libraries",     "Machine"};
    enum { COMMAND = G_N_ELEMENTS(terms), KIND, STUDY_TEXT };
    g_autoptr(sqlite3_stmt) row = report_query(
        run, "SELECT run, label, seed, mcse, started, round(seconds, 2), version, build, libraries, "
             "machine, command, kind, study_text FROM runs WHERE run = ?1");
    if (!report_next_row(run, row)) return;
    html(out, "<section id=\"provenance\">\n<h2>Provenance</h2>\n");
    if (*row_text(row, COMMAND))
        html(out, "<p>This command made these results:</p>\n<pre>%s</pre>\n", row_text(row, COMMAND));
    if (!g_str_equal(row_text(row, KIND), "import"))
        html(out,
             "<p>The database holds the study and its data. In this folder, this computes every replicate "
             "again from it and compares "
             "the bits:</p>\n<pre>buffon verify results.db@%s --all</pre>\n",
             row_text(row, 0));
    html(out, "<dl class=\"terms brief\">\n");
    for (int i = 0; i < COMMAND; i++)
        if (*row_text(row, i)) html(out, "<dt>%s</dt><dd>%s</dd>\n", terms[i], row_text(row, i));
    html(out, "</dl>\n");
    if (*row_text(row, STUDY_TEXT))
        html(out, "<details>\n<summary>The study file</summary>\n<pre>%s</pre>\n</details>\n",
             row_text(row, STUDY_TEXT));
    html(out, "</section>\n");
}
