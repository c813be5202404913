/* What the commands that compute share: their options for choosing a study's work, and loading it. */
#pragma once

#include "harness/cli/options.h"
#include "harness/study/study.h"

#define OPTION_OUT                                                                                           \
    { "out", "DIR", "results go to DIR/NAME/ (default: results)" }
#define OPTION_LABEL                                                                                         \
    { "label", "L", "a name for this run, as in RESULTS@L" }
#define OPTION_NO_REPORT                                                                                     \
    { "no-report", NULL, "leave out the figures, tables and report.html" }
#define OPTION_REPLICATES                                                                                    \
    { "replicates", "N", "this many replicates in each cell, whatever the study says" }
#define OPTION_SEED                                                                                          \
    { "seed", "S", "in place of the study's seed" }
#define OPTION_THREADS                                                                                       \
    { "threads", "N", "how many threads compute (default: one a processor)" }
#define OPTION_WHERE                                                                                         \
    { "where", "K=V", "only the cells with this level of a factor; may be repeated" }
#define OPTION_TRUST                                                                                         \
    { "trust", NULL, "allow the study to run code from outside buffon" }

/* Loads a study and applies --seed, --replicates and --where. On a mistake it says why, and gives NULL and
 * the status to end with. */
Study *cli_load_study(const Invocation *invocation, const char *path, ExitStatus *status);

bool cli_threads(const Invocation *invocation, size_t *threads);

/* Prints a line such as "power: 17 cells x 2 methods x 1,000 replicates, seed 1". */
void cli_introduce_study(const Study *study);
