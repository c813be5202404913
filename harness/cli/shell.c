#include "harness/cli/shell.h"

#include <inttypes.h>

char *cli_shell_word(const char *text) {
    bool plain = *text && !text[strspn(text, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "@%+=:,./_-")];
    return plain ? g_strdup(text) : g_shell_quote(text);
}

char *cli_replay_command(const char *results, const Study *study, const StoredRun *run, size_t cell,
                         uint64_t replicate) {
    g_autofree char *folder = cli_shell_word(results);
    GString *command = g_string_new("buffon replay ");
    g_string_append(command, folder);
    for (size_t i = 0; i < run->factor_count; i++) {
        g_autofree char *condition = g_strconcat(run->factors[i].name, "=", stored_label(run, cell, i), NULL);
        g_autofree char *word = cli_shell_word(condition);
        g_string_append_printf(command, " --where %s", word);
    }
    g_string_append_printf(command, " --replicate %" PRIu64 "%s", replicate + 1,
                           study->needs_trust ? " --trust" : "");
    return g_string_free(command, FALSE);
}

char *cli_command_text(const Invocation *invocation) {
    GString *text = g_string_new("buffon ");
    g_string_append(text, invocation->command->name);
    for (const char **word = invocation->words; *word; word++) {
        g_autofree char *quoted = cli_shell_word(*word);
        g_string_append_printf(text, " %s", quoted);
    }
    return g_string_free(text, FALSE);
}
