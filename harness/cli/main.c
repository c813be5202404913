#include "harness/cli/options.h"
#include "harness/cli/output.h"

#include <gsl/gsl_errno.h>
#include <string.h>

static bool asks_for_help(char **words) {
    for (char **word = words; *word && strcmp(*word, "--") != 0; word++)
        if (strcmp(*word, "--help") == 0 || strcmp(*word, "-h") == 0) return true;
    return false;
}

static ExitStatus dispatch(const char *name, char **words) {
    const Command *command = commands_find(name);
    if (!command) return cli_fail(STATUS_BAD_INPUT, "there is no command '%s'; see 'buffon help'", name);
    if (asks_for_help(words)) {
        cli_print_usage(command);
        return STATUS_FINE;
    }
    Invocation invocation;
    ExitStatus status = STATUS_BAD_INPUT;
    if (invocation_parse(&invocation, command, words)) status = command->run(&invocation);
    invocation_clear(&invocation);
    return status;
}

/* The locale is never set, so numbers are read and written alike everywhere. */
int main(int count, char **words) {
    gsl_set_error_handler_off();
    cli_output_open();
    return cli_output_close(count < 2 ? dispatch("help", words + count) : dispatch(words[1], words + 2));
}
