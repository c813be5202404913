/* Taking a run from its record in the store to its report, wherever its replicates come from. */
#pragma once

#include "harness/cli/command.h"
#include "harness/run/execute.h"

/* The most rows of the summary that a command prints when it ends. */
enum { SUMMARY_ROWS_MAX = 60 };

/* Brings all the run's replicates into its store. */
typedef bool (*Filler)(void *context, Execution *execution, GError **error);

/* Begins execution->run in the folder's database and has `fill` store its replicates. Then stores the
 * measures, the verdicts on `expect` and what figures draw, prints the summary and renders the report. A
 * shard ends with its replicates. */
ExitStatus cli_carry_out(const Invocation *invocation, Execution *execution, const char *folder, Filler fill,
                         void *context);

/* Renders a run of the closed database at `path` into the folder, and says where the report is. */
ExitStatus cli_render(const char *path, int64_t run, const char *folder);
