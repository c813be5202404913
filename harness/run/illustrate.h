/* Computes what a study's figures give as code, and stores it as the run's series. */
#pragma once

#include "harness/study/study.h"

#include <sqlite3.h>

/* The run's summaries must be stored. Code that fails leaves a gap in its figure; the others are still
 * computed, and the error tells of the first. */
bool illustrate_run(const Study *study, sqlite3 *database, int64_t id, GError **error);
