#include "harness/cli/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

static FILE *output;

static void drop_writes_to(int descriptor) {
    int null = open("/dev/null", O_WRONLY);
    if (null < 0 || null == descriptor) return;
    dup2(null, descriptor);
    close(null);
}

void cli_output_open(void) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    int descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    /* Left closed, standard error's number would go to the next file opened, and messages into that file. */
    if (fcntl(STDERR_FILENO, F_GETFD) < 0) drop_writes_to(STDERR_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    output = fdopen(descriptor, "w");
    if (!output) output = fopen("/dev/full", "we"); /* closed: fail as soon as there is something to say */
}

void cli_output_drop_stray(void) {
    fflush(stdout);
    drop_writes_to(STDOUT_FILENO);
}

ExitStatus cli_output_close(ExitStatus status) {
    struct stat kind;
    bool failed = ferror(output), piped = fstat(fileno(output), &kind) == 0 && S_ISFIFO(kind.st_mode);
    int cause = 0;
    if (fclose(output) != 0) cause = errno;
    output = NULL;
    if (!failed && !cause) return status;
    /* A reader such as `head` that has seen enough needs no message. */
    if (!piped)
        cli_fail(status, "cannot write the output%s%s", cause ? ": " : "", cause ? g_strerror(cause) : "");
    return status == STATUS_FINE || status == STATUS_CHECK_FAILED ? STATUS_UNFINISHED : status;
}

FILE *cli_output(void) {
    return output;
}

void cli_print(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(output, format, arguments);
    va_end(arguments);
}

G_GNUC_PRINTF(2, 0) static void tell(const char *prefix, const char *format, va_list arguments) {
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    if (output) fflush(output);
    fprintf(stderr, "buffon: %s%s\n", prefix, message);
}

void cli_warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tell("warning: ", format, arguments);
    va_end(arguments);
}

ExitStatus cli_fail(ExitStatus status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tell("", format, arguments);
    va_end(arguments);
    return status;
}

ExitStatus cli_fail_error(const GError *error) {
    bool coded = g_str_has_prefix(g_quark_to_string(error->domain), "buffon");
    ExitStatus status = STATUS_UNFINISHED;
    if (coded && (error->code == STATUS_BAD_INPUT || error->code == STATUS_INTERRUPTED)) status = error->code;
    return cli_fail(status, "%s", error->message);
}

void cli_print_usage(const Command *command) {
    cli_print("Usage: buffon %s %s%s\n\n%s\n", command->name, command->operands,
              command->options ? " [OPTIONS]" : "", command->summary);
    if (command->options) cli_print("\nOptions:\n");
    for (const Option *option = command->options; option && option->name; option++) {
        g_autofree char *form = g_strjoin(" ", option->name, option->value, NULL);
        cli_print("  --%-22s %s\n", form, option->help);
    }
}
