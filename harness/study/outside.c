#include "harness/study/outside.h"

#include "reports/output/text.h"

enum { BUNDLE_FILES_MAX = 1000, TIMEOUT_DEFAULT = 600 };

static bool check_trust(Reader *reader, const cJSON *node) {
    reader->study->needs_trust = true;
    return reader->trusted ||
           READER_FAIL(
               reader, node,
               "this runs code from outside buffon, which can do whatever you can; if you trust %s, add "
               "--trust",
               reader->folder ? "it" : "whoever made these results");
}

static bool fail_with(Reader *reader, const cJSON *node, const GError *cause) {
    return READER_FAIL(reader, node, "%s", cause->message);
}

/* One text or a list of them, as nodes. NULL gives none. */
static GPtrArray *read_texts(Reader *reader, const cJSON *node) {
    GPtrArray *nodes = study_own(reader->study, g_ptr_array_new(), (GDestroyNotify)g_ptr_array_unref);
    bool list = node && cJSON_IsArray(node);
    for (const cJSON *item = list ? node->child : node; item; item = list ? item->next : NULL) {
        const char *text;
        if (!reader_text(reader, item, &text)) return NULL;
        g_ptr_array_add(nodes, (cJSON *)item);
    }
    return nodes;
}

static char *text_at(const GPtrArray *nodes, size_t i) {
    return ((const cJSON *)nodes->pdata[i])->valuestring;
}

/* ---- Bundles ---- */

static Bundle *new_bundle(Reader *reader) {
    const char *folder = study_own(reader->study, g_strdup(reader->folder), g_free);
    return study_own(reader->study, bundle_new(folder), (GDestroyNotify)bundle_free);
}

static bool add_file(Reader *reader, Bundle *bundle, const cJSON *node, const char *path) {
    if (bundle_find(bundle, path)) return true;
    if (bundle->files->len == BUNDLE_FILES_MAX)
        return READER_FAIL(reader, node, "a plugin or command has at most %d files", BUNDLE_FILES_MAX);
    GBytes *content = reader_file_at(reader, node, path);
    if (content) g_array_append_vals(bundle->files, &(BundleFile){path, content}, 1);
    return content != NULL;
}

static bool read_files_and_version(Reader *reader, Bundle *bundle, const cJSON *object) {
    const GPtrArray *files = read_texts(reader, reader_member(object, "files"));
    for (size_t i = 0; files && i < files->len; i++)
        if (!add_file(reader, bundle, files->pdata[i], text_at(files, i))) return false;
    return files && reader_text(reader, reader_member(object, "version"), &bundle->version);
}

/* ---- Plugins ---- */

static bool is_c_text(const char *path) {
    return g_str_has_suffix(path, ".c") || g_str_has_suffix(path, ".h");
}

/* Paths that differ in "." and ".." alone name one file, or a header that includes itself would never end. */
static bool has_same_file(const Bundle *bundle, const char *path) {
    static const char deep[] = "/1/2/3/4/5/6/7/8/9/10/11/12";
    g_autofree char *wanted = g_canonicalize_filename(path, deep);
    for (size_t i = 0; i < bundle->files->len; i++) {
        g_autofree char *other =
            g_canonicalize_filename(g_array_index(bundle->files, BundleFile, i).path, deep);
        if (strcmp(other, wanted) == 0) return true;
    }
    return false;
}

static bool add_includes(Reader *reader, Bundle *bundle, const cJSON *node, BundleFile file) {
    g_autoptr(GRegex) include =
        g_regex_new("^(?:\\xEF\\xBB\\xBF)?[ \\t]*#[ \\t]*include[ \\t]*\"([^\"\\n]+)\"",
                    G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autofree char *folder = g_path_get_dirname(file.path);
    gsize size;
    const char *text = g_bytes_get_data(file.content, &size);
    g_autoptr(GMatchInfo) match = NULL;
    for (g_regex_match_full(include, size ? text : "", (gssize)size, 0, 0, &match, NULL);
         g_match_info_matches(match); g_match_info_next(match, NULL)) {
        g_autofree char *name = g_match_info_fetch(match, 1);
        bool as_it_is = g_path_is_absolute(name) || strcmp(folder, ".") == 0;
        char *path = study_own(reader->study, g_build_filename(as_it_is ? "" : folder, name, NULL), g_free);
        if (reader_has_file(reader, path) && !has_same_file(bundle, path) &&
            !add_file(reader, bundle, node, path))
            return false;
    }
    return true;
}

/* The C files that the study names are compiled. What they include in quotes joins the bundle. */
static bool complete_sources(Reader *reader, Bundle *bundle, const cJSON *node, const cJSON *flags_node) {
    size_t named = bundle->files->len;
    for (size_t i = 0; i < bundle->files->len; i++) {
        BundleFile file = g_array_index(bundle->files, BundleFile, i);
        if (i < named && g_str_has_suffix(file.path, ".c")) g_ptr_array_add(bundle->words, (char *)file.path);
        if ((i >= named || is_c_text(file.path)) && !add_includes(reader, bundle, node, file)) return false;
    }
    const GPtrArray *flags = read_texts(reader, flags_node);
    for (size_t i = 0; flags && i < flags->len; i++) g_ptr_array_add(bundle->words, text_at(flags, i));
    return flags != NULL;
}

static Bundle *read_plugin_bundle(Reader *reader, const cJSON *node) {
    bool object = cJSON_IsObject(node);
    if (object &&
        !reader_keys(reader, node, (const char *const[]){"file", "files", "flags", "version", NULL}))
        return NULL;
    const cJSON *file = object ? reader_member(node, "file") : node, *flags = reader_member(node, "flags");
    if (!cJSON_IsString(file)) {
        READER_FAIL(reader, file ? file : node,
                    "expected a plugin: \"name.c\", \"name.so\" or {\"file\": ...}");
        return NULL;
    }
    Bundle *bundle = new_bundle(reader);
    if (!add_file(reader, bundle, file, file->valuestring) || !read_files_and_version(reader, bundle, node))
        return NULL;
    if (g_str_has_suffix(file->valuestring, ".c"))
        return complete_sources(reader, bundle, file, flags) ? bundle : NULL;
    return !flags || READER_FAIL_KEY(reader, flags, "only a .c file is compiled, so only it takes flags")
               ? bundle
               : NULL;
}

static bool read_plugin(Reader *reader, const cJSON *node) {
    Study *study = reader->study;
    if (study->plugin_count == PLUGINS_MAX)
        return READER_FAIL(reader, node, "a study has at most %d plugins", PLUGINS_MAX);
    const Bundle *bundle = check_trust(reader, node) ? read_plugin_bundle(reader, node) : NULL;
    if (!bundle) return false;
    g_autoptr(GError) cause = NULL;
    Plugin *plugin = study_own(study, plugin_load(bundle, &cause), (GDestroyNotify)plugin_free);
    if (!plugin || !plugin_add_to(plugin, study->program, &cause)) return fail_with(reader, node, cause);
    study->plugins[study->plugin_count++] = plugin;
    return true;
}

bool outside_read_plugins(Reader *reader, const cJSON *list) {
    if (!cJSON_IsArray(list)) return !list || read_plugin(reader, list);
    for (const cJSON *node = list->child; node; node = node->next)
        if (!read_plugin(reader, node)) return false;
    return true;
}

/* ---- Commands ---- */

/* A word that names a file makes it part of the work. A program that PATH finds is no such word. */
static bool read_words(Reader *reader, Bundle *bundle, const cJSON *method) {
    const cJSON *node = reader_member(method, "command");
    if (!cJSON_IsArray(node) || !node->child)
        return READER_FAIL(reader, node ? node : method,
                           "expected a program and its arguments, which no shell will split, as in "
                           "\"command\": [\"Rscript\", \"method.R\"]");
    const GPtrArray *words = check_trust(reader, node) ? read_texts(reader, node) : NULL;
    for (size_t i = 0; words && i < words->len; i++) {
        char *word = text_at(words, i);
        g_ptr_array_add(bundle->words, word);
        bool is_file = i ? reader_has_file(reader, word) : strchr(word, '/') != NULL;
        if (is_file && !add_file(reader, bundle, words->pdata[i], word)) return false;
    }
    return words != NULL;
}

static void add_name(GPtrArray *names, const char *name) {
    if (!g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
        g_ptr_array_add(names, (char *)name);
}

static void add_writes(GPtrArray *names, const Code *code) {
    for (const char *const *name = code ? code_writes(code) : NULL; name && *name; name++)
        add_name(names, *name);
}

/* What is sent by default; with `all`, also the data and what the source files set. They are sorted, so that
 * reordering a study changes no hash. */
static GPtrArray *variables_to_send(const Study *study, bool all) {
    GPtrArray *names = g_ptr_array_new();
    for (size_t i = 0; i < study->definition_count; i++) {
        const Definition *definition = &study->definitions[i];
        if (definition->name && !definition->implicit && (definition->code || all))
            add_name(names, definition->name);
        if (all) add_writes(names, definition->code);
    }
    for (size_t i = 0; i < study->factor_count; i++) add_name(names, study->factors[i].name);
    add_writes(names, study->population);
    add_writes(names, study->generate);
    g_ptr_array_sort(names, text_compare);
    return names;
}

static bool read_variables(Reader *reader, const cJSON *node, OutsideCommand *command) {
    GPtrArray *known = variables_to_send(reader->study, node != NULL),
              *names = node ? g_ptr_array_new() : known;
    study_own(reader->study, known, (GDestroyNotify)g_ptr_array_unref);
    if (node) {
        study_own(reader->study, names, (GDestroyNotify)g_ptr_array_unref);
        g_ptr_array_add(known, NULL);
    }
    const GPtrArray *chosen = read_texts(reader, node);
    for (size_t i = 0; chosen && i < chosen->len; i++) {
        const char *name;
        if (!reader_choice(reader, chosen->pdata[i], "a variable of this study",
                           (const char *const *)known->pdata, &name))
            return false;
        add_name(names, name);
    }
    command->variables = (const char **)names->pdata;
    command->variable_count = names->len;
    return chosen != NULL;
}

/* It reads what the command is sent, and holds the hash of all else that decides its results. */
static const Code *compile_stand_in(Reader *reader, const cJSON *node, const Bundle *bundle,
                                    const OutsideCommand *command) {
    g_autofree char *digest = bundle_digest(bundle);
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, "'command %s %a'", digest, command->timeout);
    for (size_t i = 0; i < command->variable_count; i++) {
        g_string_append(text, "\n`");
        for (const char *c = command->variables[i]; *c; c++)
            g_string_append_c(strchr("`\\", *c) ? g_string_append_c(text, '\\') : text, *c);
        g_string_append_c(text, '`');
    }
    CodeError mistake;
    g_autofree char *origin = document_place(reader->study->document, node);
    const Code *code = program_compile(reader->study->program, text->str, origin, &mistake);
    if (!code) READER_FAIL(reader, node, "a variable cannot be sent: %s", mistake.message);
    return code;
}

bool outside_read_command(Reader *reader, const cJSON *node, Method *method) {
    Bundle *bundle = new_bundle(reader);
    OutsideCommand *command = READER_NEW(reader, OutsideCommand, 1);
    command->timeout = TIMEOUT_DEFAULT;
    if (!reader_keys(reader, node,
                     (const char *const[]){"command", "send", "files", "version", "timeout", NULL}) ||
        !read_words(reader, bundle, node) || !read_files_and_version(reader, bundle, node) ||
        !read_variables(reader, reader_member(node, "send"), command) ||
        !reader_number(reader, reader_member(node, "timeout"), 0.01, &command->timeout))
        return false;
    g_autoptr(GError) cause = NULL;
    command->launcher = study_own(reader->study, launcher_new(bundle, &cause), (GDestroyNotify)launcher_free);
    if (!command->launcher) return fail_with(reader, node, cause);
    method->command = command;
    method->code = compile_stand_in(reader, node, bundle, command);
    return method->code != NULL;
}
