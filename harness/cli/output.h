/* Where the program writes. Results go to cli_output(), never to stdout, which Rmath fills with warnings. */
#pragma once

#include "harness/cli/command.h"

#include <stdio.h>

/* Takes standard output for results, and sends whatever else is printed there to standard error. */
void cli_output_open(void);
/* Drops that other printing instead: over many replicates it would bury everything else. */
void cli_output_drop_stray(void);
/* Gives `status`, or STATUS_UNFINISHED when any result could not be written. So no single write needs a
 * check, though a long loop should stop at ferror(cli_output()). */
ExitStatus cli_output_close(ExitStatus status);

FILE *cli_output(void);
G_GNUC_PRINTF(1, 2) void cli_print(const char *format, ...);

/* Each writes a line to standard error. cli_fail gives `status` back. */
G_GNUC_PRINTF(1, 2) void cli_warn(const char *format, ...);
G_GNUC_PRINTF(2, 3) ExitStatus cli_fail(ExitStatus status, const char *format, ...);
/* Prints the error, and gives the status that its code stands for. */
ExitStatus cli_fail_error(const GError *error);

/* Prints the command's usage and options. */
void cli_print_usage(const Command *command);
