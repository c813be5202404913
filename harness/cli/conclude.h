/* Taking a run from its record in the store to its report, wherever its replicates come from. */
#pragma once

#include "harness/cli/command.h"
#include "harness/run/execute.h"

/* Brings all the run's replicates into its store. */
typedef bool (*Filler)(void *context, Execution *execution, GError **error);

/* Begins execution->run in the folder's database and has `fill` store its replicates. Then stores the
 * measures, the verdicts on `expect` and what figures draw, prints the summary and renders the report. A
 * shard ends with its replicates. */
ExitStatus cli_carry_out(const Invocation *invocation, Execution *execution, const char *folder, Filler fill,
                         void *context);
