/* The run that a RESULTS operand names. */
#pragma once

#include "harness/store/runs.h"

typedef struct {
    Store *store;
    StoredRun *run;
} OpenedRun;

/* Start from all zeros. */
bool opened_run_open(OpenedRun *opened, const char *results, GError **error);
/* The same, but true without a run for a database whose writer was killed before it recorded one. */
bool opened_run_open_if_begun(OpenedRun *opened, const char *results, GError **error);
void opened_run_clear(OpenedRun *opened);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(OpenedRun, opened_run_clear)

/* Whether the run has all its replicates and its measures. */
bool run_is_complete(const StoredRun *run);
/* "run 3 is unfinished (interrupted)", and the like. Free it with g_free. */
char *run_incomplete_text(const StoredRun *run);
