/* The parts of the page that describe the study and how its run went. */
#pragma once

#include "reports/data/run.h"

/* Aim, data-generating mechanisms, estimands and methods. */
void section_design(GString *out, ReportRun *run);
void section_measures(GString *out, ReportRun *run);

/* What could mislead a reader, as list items. */
void section_warnings(GString *out, ReportRun *run);
void section_checks(GString *out, ReportRun *run);
void section_failures(GString *out, ReportRun *run);
void section_provenance(GString *out, ReportRun *run);

/* "All 12 checks pass" or the like, or NULL without checks. Free it with g_free. */
char *checks_verdict(ReportRun *run, bool *passed);
/* The study's aim, which may have been given as lines. Free it with g_free. */
char *study_aim(const ReportRun *run);
