/* Makes the functions of a C plugin into builtins. kit/buffon_plugin.h is the plugin's side. */
#pragma once

#include "harness/language/program.h"
#include "harness/outside/bundle.h"

typedef struct {
    char *digest; /* of its bundle */
    Builtin *builtins;
    size_t count;
    struct PluginFunction *functions;
} Plugin;

/* Runs code from outside: the caller has the user's leave. Free the plugin once the program no longer runs.
 */
Plugin *plugin_load(const Bundle *bundle, GError **error);
void plugin_free(Plugin *plugin);

/* Call this before any code is compiled. */
bool plugin_add_to(const Plugin *plugin, Program *program, GError **error);
