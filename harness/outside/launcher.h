/* How the workers of one command are started. Threads share it. */
#pragma once

#include "harness/outside/bundle.h"
#include "harness/outside/process.h"

typedef struct Launcher Launcher;

/* Workers will run in the study's folder or, if the bundle has none, among copies of its files. The bundle
 * must outlive the launcher. */
Launcher *launcher_new(const Bundle *bundle, GError **error);
void launcher_free(Launcher *launcher);

/* Runs code from outside: the caller has the user's leave. Gives a process that has greeted within `seconds`.
 */
Process *launcher_start(const Launcher *launcher, double seconds, const atomic_int *interrupt,
                        GError **error);
