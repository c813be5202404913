#include "harness/cli/options.h"
#include "harness/cli/output.h"
#include "harness/cli/shell.h"
#include "harness/install/embedded.h"
#include "harness/study/excerpt.h"
#include "harness/study/study.h"
#include "reports/output/files.h"

static const char SUFFIX[] = ".json";

/* "inference/t-test-size" for a study, and NULL for another file. */
static char *example_name(const EmbeddedFile *file) {
    return g_str_has_suffix(file->path, SUFFIX) ? g_strndup(file->path, strlen(file->path) - strlen(SUFFIX))
                                                : NULL;
}

static ExitStatus list_examples(void) {
    for (const EmbeddedFile *file = embedded_studies; file->path; file++) {
        g_autofree char *name = example_name(file);
        if (name) cli_print("%s\n", name);
    }
    return STATUS_FINE;
}

/* The folder and the suffix may be left out. */
static const EmbeddedFile *find_example(const char *wanted) {
    g_autoptr(GPtrArray) stems = g_ptr_array_new_with_free_func(g_free);
    for (const EmbeddedFile *file = embedded_studies; file->path; file++) {
        g_autofree char *name = example_name(file);
        if (!name) continue;
        char *stem = g_path_get_basename(name);
        g_ptr_array_add(stems, stem);
        if (g_str_equal(wanted, stem) || g_str_equal(wanted, name) || g_str_equal(wanted, file->path))
            return file;
    }
    g_ptr_array_add(stems, NULL);
    g_autofree char *stem = g_path_get_basename(wanted);
    g_autofree char *hint = suggestion_new(stem, (const char *const *)stems->pdata);
    cli_fail(STATUS_BAD_INPUT, "there is no example '%s'%s", wanted,
             *hint ? hint : "; 'buffon new --list' lists them");
    return NULL;
}

/* The name of a file in the example's folder that the example gives as a path; else NULL. */
static const char *needed_name(const EmbeddedFile *example, const EmbeddedFile *file) {
    size_t folder = (size_t)(strrchr(example->path, '/') + 1 - example->path);
    if (file == example || strncmp(file->path, example->path, folder) != 0) return NULL;
    g_autofree char *quoted = g_strdup_printf("\"%s\"", file->path + folder);
    return strstr(example->bytes, quoted) ? file->path + folder : NULL;
}

static bool is_in_the_way(const char *path, const EmbeddedFile *file) {
    g_autofree char *content = NULL;
    gsize size;
    if (!g_file_test(path, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK)) return false;
    return !file || !g_file_get_contents(path, &content, &size, NULL) || size != file->size ||
           memcmp(content, file->bytes, size) != 0;
}

/* Without its own name, the copy is named after its file and cannot overwrite the example's results. */
static char *without_name(const char *study) {
    g_autoptr(GRegex) line = g_regex_new("^  \"name\": .*\n", G_REGEX_MULTILINE, 0, NULL);
    return g_regex_replace_literal(line, study, -1, 0, "", 0, NULL);
}

/* Checks that no file is in the way or, with `writing`, writes those that the example needs. */
static ExitStatus copy_needed(const EmbeddedFile *example, const char *folder, bool writing) {
    for (const EmbeddedFile *file = embedded_studies; file->path; file++) {
        const char *name = needed_name(example, file);
        g_autofree char *path = name ? g_build_filename(folder, name, NULL) : NULL;
        g_autoptr(GError) error = NULL;
        if (path && is_in_the_way(path, file))
            return cli_fail(STATUS_BAD_INPUT, "the example needs %s, but another file has that name", path);
        if (path && writing && !g_file_set_contents(path, file->bytes, (gssize)file->size, &error))
            return cli_fail(STATUS_UNFINISHED, "%s", error->message);
    }
    return STATUS_FINE;
}

static ExitStatus run_new(const Invocation *invocation) {
    if (option_given(invocation, "list")) return list_examples();
    const char *given = invocation->operands[0];
    if (!given) return cli_fail(STATUS_BAD_INPUT, "the new study needs a name, as in 'buffon new first'");
    const EmbeddedFile *example = find_example(option_text(invocation, "from", "starter"));
    if (!example) return STATUS_BAD_INPUT;

    g_autofree char *path = g_strconcat(given, g_str_has_suffix(given, SUFFIX) ? "" : SUFFIX, NULL);
    g_autofree char *folder = g_path_get_dirname(path), *stem = g_path_get_basename(path);
    stem[strlen(stem) - strlen(SUFFIX)] = '\0';
    if (!study_name_is_valid(stem))
        return cli_fail(STATUS_BAD_INPUT, "'%s' cannot name a study's results folder", stem);
    if (is_in_the_way(path, NULL)) return cli_fail(STATUS_BAD_INPUT, "%s exists already", path);
    ExitStatus status = copy_needed(example, folder, false);
    if (status != STATUS_FINE) return status;

    g_autofree char *text = without_name(example->bytes);
    g_autoptr(GError) error = NULL;
    if (!files_write(folder, stem, SUFFIX + 1, text, &error)) return cli_fail_error(error);
    status = copy_needed(example, folder, true);
    g_autofree char *quoted = cli_shell_word(path);
    if (status == STATUS_FINE) cli_print("Wrote %s. Next: buffon run %s\n", path, quoted);
    return status;
}

const Command new_command = {
    .name = "new",
    .operands = "NAME",
    .most = 1,
    .summary = "Writes NAME.json: a commented study to start from, or a copy of an example.",
    .options = (const Option[]){{"from", "EXAMPLE", "copy this example, with the files that it needs"},
                                {"list", NULL, "list the examples"},
                                {0}},
    .run = run_new,
};
