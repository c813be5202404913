/* The end of a run whose replicates are all stored. */
#pragma once

#include "harness/cli/command.h"
#include "harness/run/record.h"

/* Stores the measures, the verdicts on `expect` and what figures draw, marks the run finished, and prints the
 * summary. False, with an error, leaves the run unfinished. `results` is the folder, for commands to suggest.
 */
bool cli_conclude(const Study *study, Store *store, StoredRun *run, const MeasureScope *scope,
                  const char *results, ExitStatus *status, GError **error);
