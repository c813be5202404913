#include "harness/cli/manual.h"
#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "harness/library/library.h"
#include "harness/study/excerpt.h"

enum { LINE_WIDTH = 100 };

/* Wraps each line of the text at its spaces. */
static void print_wrapped(const char *text, int indent) {
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; *line; line++) {
        const char *rest = *line;
        do {
            size_t length = strlen(rest), room = (size_t)(LINE_WIDTH - indent);
            const char *space = length > room ? memrchr(rest, ' ', room + 1) : NULL;
            if (space) length = (size_t)(space - rest);
            cli_print("%*s%.*s\n", length ? indent : 0, "", (int)length, rest);
            rest += length + (space != NULL);
        } while (*rest);
    }
}

static char *usage_of(const Builtin *builtin) {
    if (!builtin->parameters) return g_strdup(builtin->name);
    const char *tick = g_ascii_isalpha(builtin->name[0]) && !strchr(builtin->name, '<') ? "" : "`";
    return g_strdup_printf("%s%s%s(%s)", tick, builtin->name, tick, builtin->parameters);
}

static void print_function(const Builtin *builtin) {
    g_autofree char *usage = usage_of(builtin);
    print_wrapped(usage, 0);
    cli_print("\n");
    print_wrapped(builtin->help, 2);
    if (builtin->example) {
        g_auto(GStrv) lines = g_strsplit(builtin->example, "\n", -1);
        cli_print("\nExample:\n");
        for (char **line = lines; *line; line++) cli_print("  %s\n", *line);
    }
    if (!builtin->reference) return;
    cli_print("\nReference:\n");
    print_wrapped(builtin->reference, 2);
}

/* Help is plain text, full of the characters that Markdown takes for markup. */
static void print_as_markdown(const char *text) {
    bool in_code = false;
    for (const char *c = text; *c; c++) {
        in_code ^= *c == '`';
        cli_print("%s%c", !in_code && strchr("\\*<[$|~", *c) ? "\\" : "", *c);
    }
    cli_print("\n\n");
}

static void print_function_markdown(const Builtin *builtin) {
    g_autofree char *usage = usage_of(builtin);
    cli_print("### `%s`\n\n```r\n%s\n```\n\n", builtin->name, usage);
    print_as_markdown(builtin->help);
    if (builtin->example) cli_print("```r\n%s\n```\n\n", builtin->example);
    if (builtin->reference) print_as_markdown(builtin->reference);
}

/* A row whose name starts with a dot is a part of another function, not meant for users. */
static GPtrArray *documented(const Topic *topic) {
    GPtrArray *rows = g_ptr_array_new();
    for (size_t i = 0; i < topic->count; i++)
        if (topic->builtins[i].name[0] != '.' && topic->builtins[i].help)
            g_ptr_array_add(rows, (void *)&topic->builtins[i]);
    return rows;
}

static void print_reference(void) {
    cli_print("# Functions\n\nThis page is the output of `buffon help --format markdown`.\n\n");
    for (const Topic *const *topic = library_topics(); *topic; topic++) {
        g_autoptr(GPtrArray) rows = documented(*topic);
        cli_print("## %s\n\n", (*topic)->title);
        for (size_t i = 0; i < rows->len; i++) print_function_markdown(rows->pdata[i]);
    }
}

static void print_function_list(void) {
    for (const Topic *const *topic = library_topics(); *topic; topic++) {
        g_autoptr(GPtrArray) rows = documented(*topic);
        g_autoptr(GString) names = g_string_new(NULL);
        for (size_t i = 0; i < rows->len; i++)
            g_string_append_printf(names, "%s%s", i ? " " : "", ((const Builtin *)rows->pdata[i])->name);
        cli_print("%s\n", (*topic)->title);
        print_wrapped(names->str, 2);
    }
}

static void print_overview(void) {
    cli_print("buffon runs statistical simulation studies.\n\nUsage: buffon COMMAND ...\n\n");
    for (const Command *const *command = commands_all(); *command; command++)
        cli_print("  %-8s %s\n", (*command)->name, (*command)->summary);
    cli_print(
        "\nRESULTS is a results folder or its database, with an optional @LABEL or @RUN.\n"
        "'buffon help COMMAND' gives a command's options, 'buffon help functions' lists the language's\n"
        "functions, and 'buffon help FUNCTION' describes one.\n");
}

/* A name may be both a command and a function, as diff is. */
static ExitStatus print_named(const char *name, bool markdown) {
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (const Command *const *each = commands_all(); *each; each++)
        g_ptr_array_add(names, (char *)(*each)->name);
    const Builtin *builtin = NULL;
    for (const Topic *const *topic = library_topics(); *topic; topic++) {
        g_autoptr(GPtrArray) rows = documented(*topic);
        for (size_t i = 0; i < rows->len; i++) {
            const Builtin *row = rows->pdata[i];
            if (strcmp(row->name, name) == 0) builtin = row;
            g_ptr_array_add(names, (char *)row->name);
        }
    }
    g_ptr_array_add(names, NULL);

    const Command *command = commands_find(name);
    if (command) cli_print_usage(command);
    if (command && builtin) cli_print("\nThe language has a function of the same name.\n\n");
    if (builtin) (markdown ? print_function_markdown : print_function)(builtin);
    if (command || builtin) return STATUS_FINE;
    g_autofree char *hint = suggestion_new(name, (const char *const *)names->pdata);
    return cli_fail(STATUS_BAD_INPUT, "there is no command or function '%s'%s", name,
                    *hint ? hint : "; 'buffon help functions' lists them");
}

static ExitStatus run_help(const Invocation *invocation) {
    static const char *const formats[] = {"text", "markdown", "man", NULL};
    enum { TEXT, MARKDOWN, MAN };
    int format = TEXT;
    if (!option_choice(invocation, "format", formats, &format)) return STATUS_BAD_INPUT;
    bool markdown = format == MARKDOWN;
    const char *name = invocation->operands[0];
    if (name && strcmp(name, "functions") != 0) return print_named(name, markdown);
    (format == MAN ? manual_print
     : markdown    ? print_reference
     : name        ? print_function_list
                   : print_overview)();
    return STATUS_FINE;
}

const Command help_command = {
    .name = "help",
    .operands = "[COMMAND | FUNCTION | functions]",
    .most = 1,
    .summary = "Describes a command or a function of the language.",
    .options =
        (const Option[]){
            {"format", "text|markdown|man", "without a name: the whole reference, or the manual page"}, {0}},
    .run = run_help,
};
