#include "harness/cli/interrupts.h"

#include "harness/study/engine.h"

#include <signal.h>

static void on_signal(int number) {
    (void)number;
    engine_interrupt();
}

/* A second Ctrl-C ends the program at once, which the database survives. Under nohup, SIGHUP stays ignored.
 */
void cli_catch_interrupts(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, before;
    sigaction(SIGTERM, &action, NULL);
    if (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
    action.sa_flags |= SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
}
