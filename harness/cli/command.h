/* How a command of the program is written: a file in commands/ that defines NAME_command, and a line in
 * commands.def. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    STATUS_FINE = 0,
    STATUS_CHECK_FAILED = 1, /* a check, diff or verify failed */
    STATUS_BAD_INPUT = 2,    /* bad usage or input */
    STATUS_UNFINISHED = 3,   /* disk, gnuplot, a method that failed in every replicate */
    STATUS_INTERRUPTED = 130
} ExitStatus;

typedef struct {
    const char *name;  /* without its dashes */
    const char *value; /* what its value is called in the help; NULL for a flag */
    const char *help;
} Option;

typedef struct Command Command;

typedef struct {
    const Command *command;
    const char **words;    /* as typed after the command's name; NULL ends them */
    const char **operands; /* NULL ends them */
    size_t count;
    GPtrArray *given; /* option names and their values, in turn */
} Invocation;

struct Command {
    const char *name;
    const char *operands;  /* for the help: "OLD [NEW]" */
    size_t least, most;    /* how many operands it takes */
    const char *summary;   /* one line */
    const Option *options; /* ended by {0}; may be NULL */
    ExitStatus (*run)(const Invocation *invocation);
};

/* Every command, in the order of the help. NULL ends the list. */
const Command *const *commands_all(void);
const Command *commands_find(const char *name);
