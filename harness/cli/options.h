/* Reading the command line. A function that gives false has already said why: end with STATUS_BAD_INPUT. */
#pragma once

#include "harness/cli/command.h"

/* Options are --name VALUE or --name=VALUE, anywhere before a bare "--". */
bool invocation_parse(Invocation *invocation, const Command *command, char **words);
void invocation_clear(Invocation *invocation);

bool option_given(const Invocation *invocation, const char *name);
/* The last value given, or `otherwise`. */
const char *option_text(const Invocation *invocation, const char *name, const char *otherwise);
/* Every value given, ended by NULL. Free the array with g_free. */
const char **option_texts(const Invocation *invocation, const char *name);

/* These leave the result as it is when the option is absent. */
bool option_number(const Invocation *invocation, const char *name, double *number); /* finite */
bool option_count(const Invocation *invocation, const char *name, uint64_t least, uint64_t most,
                  uint64_t *count);
bool option_choice(const Invocation *invocation, const char *name, const char *const *choices, int *choice);
