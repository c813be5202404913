/* Brings a plugin's machine code into the process, where it stays. */
#pragma once

#include "harness/outside/bundle.h"

/* Loads the bundle's first file and gives the handle for dlsym. A C file is compiled unless the cache has it.
 */
void *loader_open(const Bundle *bundle, GError **error);
