#include "harness/cli/command.h"

#include <string.h>

#define LISTED(name) extern const Command name##_command;
#include "harness/cli/commands.def"
#undef LISTED

const Command *const *commands_all(void) {
    static const Command *const commands[] = {
#define LISTED(name) &name##_command,
#include "harness/cli/commands.def"
        NULL};
    return commands;
}

const Command *commands_find(const char *name) {
    for (const Command *const *command = commands_all(); *command; command++)
        if (strcmp((*command)->name, name) == 0) return *command;
    return NULL;
}
