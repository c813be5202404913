/* Commands as a user could type them. Free each result with g_free. */
#pragma once

#include "harness/cli/command.h"
#include "harness/store/runs.h"
#include "harness/study/study.h"

/* The text as one word for the shell, in quotes only if need be. */
char *cli_shell_word(const char *text);
/* The command that recomputes a replicate, counted from 0. */
char *cli_replay_command(const char *results, const Study *study, const StoredRun *run, size_t cell,
                         uint64_t replicate);
/* The command line, as it could be typed again. */
char *cli_command_text(const Invocation *invocation);
