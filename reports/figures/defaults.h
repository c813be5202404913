/* What a report shows when the study does not say. */
#pragma once

#include "reports/data/run.h"

/* The study's `figures`, or else ones that suit its results. Free them with cJSON_Delete. */
cJSON *figures_of(const ReportRun *run);
/* The measures that have something to show, in order. */
GPtrArray *measures_worth_showing(const ReportRun *run);
