/* What the commands that compute share: their options for choosing a study's work, and being interrupted. */
#pragma once

#include "harness/cli/opened.h"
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

/* A stored run with its study, loaded from the database alone. */
typedef struct {
    OpenedRun opened;
    Study *study;
} Revived;

/* Start from all zeros. */
bool revived_open(Revived *revived, const char *results, bool trusted, GError **error);
void revived_clear(Revived *revived);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Revived, revived_clear)
/* Says so if another build made the run, which may explain a difference. */
void revived_warn_of_build(const Revived *revived);

bool cli_threads(const Invocation *invocation, size_t *threads);

/* From now on Ctrl-C, SIGTERM and SIGHUP stop the engine, so that finished work can be saved. */
void cli_catch_interrupts(void);

/* "17 cells x 2 methods x 1,000 replicates". Free it with g_free. */
char *cli_study_size(const Study *study);

/* The text as one word for the shell, in quotes only if need be. Free it with g_free. */
char *cli_shell_word(const char *text);
/* The command that recomputes a replicate, counted from 0. Free it with g_free. */
char *cli_replay_command(const char *results, const Study *study, const StoredRun *run, size_t cell,
                         uint64_t replicate);
/* The command line, as it could be typed again. Free it with g_free. */
char *cli_command_text(const Invocation *invocation);

/* Renders a run of the closed database at `path` into the folder, and says where the report is. */
ExitStatus cli_render(const char *path, int64_t run, const char *folder);
