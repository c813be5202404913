#include "harness/outside/crash.h"

#include "harness/outside/error.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    int number;
    const char *cause;
} fatal[] = {{SIGSEGV, "crashed (segmentation fault)"},
             {SIGBUS, "crashed (bus error)"},
             {SIGFPE, "crashed (arithmetic fault)"},
             {SIGILL, "crashed (illegal instruction)"},
             {SIGTRAP, "crashed (trap)"},
             {SIGABRT, "crashed (aborted)"}};

static struct sigaction earlier[G_N_ELEMENTS(fatal)];

static _Thread_local struct {
    CrashSite site;
    const char *plugin, *function;
    size_t lane;
    bool has_stack;
} current;

/* ---- The report, which may run in a signal handler and so allocates nothing ---- */

static void say(const char *before, const char *text, const char *after) {
    const char *parts[] = {before, text, after};
    for (size_t i = 0; text && *text && i < G_N_ELEMENTS(parts); i++)
        if (write(STDERR_FILENO, parts[i], strlen(parts[i])) < 0) return;
}

static void say_replicate(uint64_t number) {
    char digits[24] = {0}, *start = digits + sizeof digits - 1;
    for (; number; number /= 10) *--start = (char)('0' + number % 10);
    say(", replicate ", start, "");
}

static _Noreturn void report(const char *cause) {
    static atomic_flag reported = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&reported)) pause();
    say("\nbuffon: the plugin ", current.plugin, " ");
    say("", cause, current.function ? "" : " while being loaded");
    say(" in ", current.function, "()");
    say(", for ", current.site.stage, "");
    say(", for the method '", current.site.method, "'");
    say(", in the cell ", current.site.cell, "");
    if (current.site.first) say_replicate(current.site.first + current.lane);
    say(".\n", "    The replicates stored so far are kept.", "\n");
    _exit(OUTSIDE_UNFINISHED);
}

static void on_signal(int number) {
    size_t i = 0;
    while (fatal[i].number != number) i++;
    if (current.plugin) report(fatal[i].cause);
    sigaction(number, &earlier[i], NULL);
    raise(number);
}

/* Left alone, exit(0) would pass for a finished run. */
static void on_exit_call(void) {
    if (current.plugin) report("called exit()");
}

static void install(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK};
    for (size_t i = 0; i < G_N_ELEMENTS(fatal); i++) sigaction(fatal[i].number, &action, &earlier[i]);
    atexit(on_exit_call);
}

void crash_watch(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install);
}

/* ---- Keeping track ---- */

/* A plugin that overflows the stack leaves none for the handler. A sanitizer brings its own. */
static void provide_stack(void) {
    static _Thread_local char spare[32 << 10];
    stack_t present;
    if (sigaltstack(NULL, &present) == 0 && present.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, NULL);
    current.has_stack = true;
}

void crash_set_site(CrashSite site) {
    current.site = site;
}

void crash_enter_plugin(const char *plugin, const char *function, size_t lane) {
    if (!current.has_stack) provide_stack();
    current.plugin = plugin;
    current.function = function;
    current.lane = lane;
}

void crash_leave_plugin(void) {
    current.plugin = NULL;
}
