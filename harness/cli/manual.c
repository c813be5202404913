#include "harness/cli/manual.h"

#include "harness/cli/output.h"

/* One line of text, in which roff finds no request or escape. */
static void print_text(const char *text) {
    cli_print("\\&");
    for (; *text; text++)
        cli_print("%s%c", *text == '\\' || *text == '-' ? "\\" : "", *text == '\\' ? 'e' : *text);
    cli_print("\n");
}

static void print_command(const Command *command) {
    cli_print(".SS buffon %s %s\n", command->name, command->operands);
    print_text(command->summary);
    for (const Option *option = command->options; option && option->name; option++) {
        g_autofree char *form =
            g_strconcat("--", option->name, option->value ? " " : NULL, option->value, NULL);
        cli_print(".TP\n.B ");
        print_text(form);
        print_text(option->help);
    }
}

void manual_print(void) {
    cli_print(
        ".TH BUFFON 1\n.SH NAME\nbuffon \\- reproducible simulation studies\n"
        ".SH SYNOPSIS\n.B buffon\n.I COMMAND\n[ARGUMENT...] [OPTION...]\n"
        ".SH DESCRIPTION\n"
        "A study is a JSON file that says how data arise, which methods analyse them and what to measure.\n"
        "buffon runs its grid of replicates, records every result with its Monte Carlo standard error\n"
        "in SQLite, and renders figures, tables and a report. To begin:\n"
        ".PP\n.EX\nbuffon new first && buffon run first.json\n.EE\n.PP\n"
        "RESULTS is a results folder or its database, with an optional @LABEL or @RUN.\n"
        ".SH COMMANDS\n");
    for (const Command *const *command = commands_all(); *command; command++) print_command(*command);
    cli_print(
        ".SH EXIT STATUS\n.TP\n0\nFine.\n.TP\n1\nA check, diff or verify failed.\n.TP\n2\nBad usage or "
        "input.\n"
        ".TP\n3\nCould not finish.\n.TP\n130\nInterrupted.\n"
        ".SH ENVIRONMENT\n.TP\n.B BUFFON_SIMD\nForces the instruction set: portable, avx2 or avx512.\n"
        ".TP\n.B BUFFON_WIDTH\nThe most replicates in a batch, 1 to 64. Neither changes any result.\n"
        ".SH SEE ALSO\nThe manual is in share/doc/buffon and the examples are in share/buffon/studies,\n"
        "under the prefix where buffon is installed.\n");
}
