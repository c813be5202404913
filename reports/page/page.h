/* report.html: one file with everything in it. */
#pragma once

#include "reports/data/run.h"
#include "reports/plot/draw.h"

/* A figure or a table of the report. */
typedef struct {
    const cJSON *spec;
    char *stem;
    char *problem;    /* why there is nothing to show */
    Drawing *drawing; /* of a figure without a problem */
} Exhibit;

/* Both arrays hold Exhibits. Free the text with g_free. */
char *page_html(ReportRun *run, const GArray *figures, const GArray *tables);
