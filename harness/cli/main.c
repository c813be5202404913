#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "harness/run/allocator.h"
#include "harness/run/build.h"
#include "harness/study/engine.h"
#include "harness/study/excerpt.h"

#include <gsl/gsl_errno.h>
#include <string.h>
#include <sys/resource.h>

static bool asks_for_help(char **words) {
    for (char **word = words; *word && strcmp(*word, "--") != 0; word++)
        if (strcmp(*word, "--help") == 0 || strcmp(*word, "-h") == 0) return true;
    return false;
}

static ExitStatus refuse_command(const char *name) {
    if (g_file_test(name, G_FILE_TEST_IS_REGULAR))
        return cli_fail(STATUS_BAD_INPUT, "there is no command '%s'; did you mean 'buffon run %s'?", name,
                        name);
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (const Command *const *command = commands_all(); *command; command++)
        g_ptr_array_add(names, (char *)(*command)->name);
    g_ptr_array_add(names, NULL);
    g_autofree char *hint = suggestion_new(name, (const char *const *)names->pdata);
    return cli_fail(STATUS_BAD_INPUT, "there is no command '%s'%s", name,
                    *hint ? hint : "; see 'buffon help'");
}

static ExitStatus dispatch(char **words) {
    const char *name = *words ? *words++ : "help";
    if (strcmp(name, "--version") == 0) {
        cli_print("buffon %s\nbuild %s: %s\n%s\n", build_version(), build_id(), build_libraries(),
                  build_machine());
        return STATUS_FINE;
    }
    const Command *command =
        commands_find(strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 ? "help" : name);
    if (!command) return refuse_command(name);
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

static void *dispatch_on_thread(void *words) {
    void *filler = allocator_prefer_huge_pages();
    ExitStatus status = dispatch(words);
    free(filler);
    return GINT_TO_POINTER(status);
}

/* Any command may come to evaluate a study's code, so it gets the stack that the deepest study needs, unless
 * memory is capped. */
static ExitStatus run_with_deep_stack(char **words) {
    Limits limits = LIMITS_DEFAULT;
    struct rlimit memory;
    if (getrlimit(RLIMIT_AS, &memory) == 0 && memory.rlim_cur == RLIM_INFINITY) limits.depth = DEPTH_MAX;
    g_autoptr(GError) error = NULL;
    pthread_t thread;
    if (!engine_check(&error) || !engine_start_thread(&thread, limits, dispatch_on_thread, words, &error))
        return cli_fail_error(error);
    void *status;
    pthread_join(thread, &status);
    return (ExitStatus)GPOINTER_TO_INT(status);
}

/* GLib and the language's heap report a failed allocation as a fatal error. What was stored is safe: the next
 * run resumes from it, as after a kill. */
static void on_fatal_error(const char *domain, GLogLevelFlags level, const char *message, void *data) {
    const char *cause = strstr(message, "failed to allocate");
    if (!cause) {
        g_log_default_handler(domain, level, message, data);
        return;
    }
    fprintf(stderr, "buffon: out of memory (%s); fewer --threads need less\n", cause);
    _Exit(STATUS_UNFINISHED);
}

static void catch_failed_allocations(void) {
    GLogLevelFlags fatal = G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL;
    g_log_set_handler(NULL, fatal, on_fatal_error, NULL);
    g_log_set_handler("GLib", fatal, on_fatal_error, NULL);
}

/* The locale is never set, so numbers are read and written alike everywhere. */
int main(int count, char **words) {
    allocator_tune();
    catch_failed_allocations();
    gsl_set_error_handler_off();
    cli_output_open();
    return cli_output_close(run_with_deep_stack(words + (count > 0)));
}
