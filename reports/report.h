/* What the rest of buffon asks of reports/. A run is rendered from its database alone. */
#pragma once

#include "reports/tables/table.h"

#include <sqlite3.h>

/* Writes report.html, figures/ and tables/ into `folder`. `style` ("paper", "slide" or "grey") overrides the
 * figures' own, unless NULL. When gnuplot is missing or fails, all that does not need it is still written. */
bool report_render(sqlite3 *database, int64_t id, const char *folder, const char *style, GError **error);

/* Writes index.html into `folder`, with a card for each of its subfolders that holds a report. */
bool report_index(const char *folder, GError **error);

/* Every measure of a run as "value (MCSE)": factors and methods down, measures across. Beyond `max_rows`
 * (0: no limit) the rest are left out, and a last line says how many. Free the text with g_free. */
char *report_summary(sqlite3 *database, int64_t id, TableFormat format, size_t max_rows, GError **error);

typedef struct {
    const char *label;
    double value, lower, upper;
    bool flagged; /* drawn in the warning colour, with another marker */
} ForestRow;

/* Writes STEM.svg, .pdf, .png, .gp and .dat into `folder`. `reference` is a dashed line, or NaN for none. */
bool report_forest(const ForestRow *rows, size_t count, const char *axis_label, double reference,
                   const char *folder, const char *stem, GError **error);
