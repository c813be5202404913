#include "harness/cli/options.h"

#include "harness/cli/output.h"
#include "harness/language/nearest.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const Option *find_option(const Command *command, const char *name) {
    for (const Option *option = command->options; option && option->name; option++)
        if (strcmp(option->name, name) == 0) return option;
    return NULL;
}

static bool refuse_option(const Command *command, const char *name) {
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (const Option *option = command->options; option && option->name; option++)
        g_ptr_array_add(names, (char *)option->name);
    g_ptr_array_add(names, NULL);
    const char *nearest = nearest_name(name, (const char *const *)names->pdata);
    if (nearest)
        cli_fail(STATUS_BAD_INPUT, "%s has no option --%s; did you mean --%s?", command->name, name, nearest);
    else
        cli_fail(STATUS_BAD_INPUT, "%s has no option --%s; see 'buffon help %s'", command->name, name,
                 command->name);
    return false;
}

/* Takes the option at *word, and moves on to its value when that is a word of its own. */
static bool take_option(Invocation *invocation, char ***word) {
    const char *text = **word + 2, *equals = strchr(text, '=');
    g_autofree char *name = g_strndup(text, strcspn(text, "="));
    const Option *option = find_option(invocation->command, name);
    if (!option) return refuse_option(invocation->command, name);

    const char *value = equals ? equals + 1 : "";
    if (option->value && !equals && (*word)[1] && !g_str_has_prefix((*word)[1], "--")) value = *++*word;
    if (option->value && !*value) {
        cli_fail(STATUS_BAD_INPUT, "--%s needs a value: --%s %s", name, name, option->value);
        return false;
    }
    if (!option->value && equals) {
        cli_fail(STATUS_BAD_INPUT, "--%s takes no value", name);
        return false;
    }
    g_ptr_array_add(invocation->given, (char *)option->name);
    g_ptr_array_add(invocation->given, (char *)value);
    return true;
}

bool invocation_parse(Invocation *invocation, const Command *command, char **words) {
    *invocation = (Invocation){command, (const char **)words, g_new0(const char *, g_strv_length(words) + 1),
                               0, g_ptr_array_new()};
    bool options = true;
    for (char **word = words; *word; word++) {
        if (!options || !g_str_has_prefix(*word, "--"))
            invocation->operands[invocation->count++] = *word;
        else if (strcmp(*word, "--") == 0)
            options = false;
        else if (!take_option(invocation, &word))
            return false;
    }
    if (invocation->count >= command->least && invocation->count <= command->most) return true;
    if (invocation->count > command->most)
        cli_fail(STATUS_BAD_INPUT, "unexpected '%s'", invocation->operands[command->most]);
    cli_fail(STATUS_BAD_INPUT, "usage: buffon %s %s; see 'buffon help %s'", command->name, command->operands,
             command->name);
    return false;
}

void invocation_clear(Invocation *invocation) {
    g_free(invocation->operands);
    g_ptr_array_unref(invocation->given);
}

const char **option_texts(const Invocation *invocation, const char *name) {
    const GPtrArray *given = invocation->given;
    const char **texts = g_new0(const char *, given->len / 2 + 1), **next = texts;
    for (size_t i = 0; i < given->len; i += 2)
        if (strcmp(given->pdata[i], name) == 0) *next++ = given->pdata[i + 1];
    return texts;
}

const char *option_text(const Invocation *invocation, const char *name, const char *otherwise) {
    g_autofree const char **texts = option_texts(invocation, name);
    for (const char **text = texts; *text; text++) otherwise = *text;
    return otherwise;
}

bool option_given(const Invocation *invocation, const char *name) {
    return option_text(invocation, name, NULL) != NULL;
}

static bool read_number(const char *text, double *number) {
    char *end;
    *number = g_ascii_strtod(text, &end);
    return end != text && !*end && isfinite(*number);
}

bool option_number(const Invocation *invocation, const char *name, double *number) {
    const char *text = option_text(invocation, name, NULL);
    if (!text || read_number(text, number)) return true;
    cli_fail(STATUS_BAD_INPUT, "--%s needs a number, not '%s'", name, text);
    return false;
}

bool option_count(const Invocation *invocation, const char *name, uint64_t least, uint64_t most,
                  uint64_t *count) {
    const char *text = option_text(invocation, name, NULL);
    if (!text) return true;
    double number;
    if (read_number(text, &number) && number == floor(number) && number >= (double)least &&
        number <= (double)most && number < 0x1p53) {
        *count = (uint64_t)number;
        return true;
    }
    cli_fail(STATUS_BAD_INPUT, "--%s needs a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", name,
             least, most, text);
    return false;
}

bool option_choice(const Invocation *invocation, const char *name, const char *const *choices, int *choice) {
    const char *text = option_text(invocation, name, NULL);
    if (!text) return true;
    for (int i = 0; choices[i]; i++) {
        if (strcmp(choices[i], text) != 0) continue;
        *choice = i;
        return true;
    }
    g_autofree char *list = g_strjoinv(", ", (char **)choices);
    cli_fail(STATUS_BAD_INPUT, "--%s is one of %s, not '%s'", name, list, text);
    return false;
}
