#include "harness/study/load.h"

#include "harness/csv/text.h"
#include "harness/library/library.h"
#include "harness/study/dependencies.h"
#include "harness/study/engine.h"
#include "harness/study/figures.h"
#include "harness/study/grid.h"
#include "harness/study/names.h"
#include "harness/study/outcomes.h"
#include "harness/study/outside.h"

enum { METHODS_MAX = 1000 };

static const char *const study_keys[] = {
    "format",    "name",     "title",   "aim",       "seed",       "replicates", "source",
    "constants", "data",     "factors", "skip",      "population", "generate",   "truth",
    "methods",   "measures", "alpha",   "reference", "mcse",       "limits",     "figures",
    "tables",    "expect",   "plugins", "$schema",   NULL};

static const cJSON *key(const Reader *reader, const char *name) {
    return reader_member(reader->study->document->root, name);
}

static bool check_keys(Reader *reader) {
    const cJSON *root = reader->study->document->root, *format = key(reader, "format");
    if (cJSON_IsNumber(format) && format->valuedouble > STUDY_FORMAT)
        return READER_FAIL(reader, format, "this study needs a newer buffon: this one reads format %d",
                           STUDY_FORMAT);
    uint64_t number;
    if (!reader_count(reader, format, 1, STUDY_FORMAT, &number) || !reader_keys(reader, root, study_keys))
        return false;
    static const char *const required[][2] = {
        {"seed", "1"}, {"replicates", "1000"}, {"methods", "{\"mean\": \"mean(x)\"}"}};
    for (size_t i = 0; i < G_N_ELEMENTS(required); i++)
        if (!key(reader, required[i][0]))
            return READER_FAIL(reader, root, "\"%s\" is missing, as in \"%s\": %s", required[i][0],
                               required[i][0], required[i][1]);
    return true;
}

static bool read_name(Reader *reader) {
    Study *study = reader->study;
    char *stem = study_own(study, g_path_get_basename(study->document->name), g_free),
         *dot = strrchr(stem, '.');
    if (dot) *dot = '\0';
    study->name = stem;
    const cJSON *node = key(reader, "name");
    if (!reader_text(reader, node, &study->name)) return false;
    return study_name_is_valid(study->name) ||
           READER_FAIL(reader, node ? node : study->document->root,
                       "%s names the results folder, so it must be 1 to %d bytes without '/', '\\', '@' "
                       "or a leading '.'",
                       node ? "this" : "without a \"name\", the file's stem", STUDY_NAME_BYTES_MAX);
}

/* Long text may be a list of lines. */
static bool read_prose(Reader *reader, const cJSON *node, const char **text) {
    if (!cJSON_IsArray(node)) return reader_text(reader, node, text);
    g_autoptr(GString) joined = g_string_new(NULL);
    for (const cJSON *line = node->child; line; line = line->next) {
        if (!reader_text(reader, line, text)) return false;
        g_string_append_printf(joined, "%s%s", *text, line->next ? " " : "");
    }
    *text = study_own(reader->study, g_strdup(joined->str), g_free);
    return true;
}

static bool read_limits(Reader *reader) {
    Limits *limits = &reader->study->limits;
    *limits = LIMITS_DEFAULT;
    const cJSON *node = key(reader, "limits");
    uint64_t depth = limits->depth;
    if (node && !(reader_keys(reader, node, (const char *const[]){"memory", "steps", "depth", NULL}) &&
                  reader_number(reader, reader_member(node, "memory"), 1e6, &limits->memory) &&
                  reader_number(reader, reader_member(node, "steps"), 1000, &limits->steps) &&
                  reader_count(reader, reader_member(node, "depth"), 20, DEPTH_MAX, &depth)))
        return false;
    limits->depth = (unsigned)depth;
    return true;
}

static bool read_settings(Reader *reader) {
    Study *study = reader->study;
    const char *mcse = "influence";
    study->alpha = 0.05;
    study->figures = key(reader, "figures");
    study->tables = key(reader, "tables");
    if (!read_name(reader) || !reader_text(reader, key(reader, "title"), &study->title) ||
        !read_prose(reader, key(reader, "aim"), &study->aim) ||
        !reader_count(reader, key(reader, "seed"), 0, SEED_MAX, &study->seed) ||
        !reader_number(reader, key(reader, "alpha"), 0, &study->alpha) ||
        !reader_choice(reader, key(reader, "mcse"), "a kind of MCSE",
                       (const char *const[]){"influence", "normal", NULL}, &mcse))
        return false;
    study->normal_mcse = strcmp(mcse, "normal") == 0;
    if (study->alpha <= 0 || study->alpha >= 1)
        return READER_FAIL(reader, key(reader, "alpha"), "the test level lies between 0 and 1, as in 0.05");
    return read_limits(reader);
}

/* ---- Definitions ---- */

static void add_definition(Study *study, Definition definition) {
    study->definitions = g_renew(Definition, study->definitions, study->definition_count + 1);
    study->definitions[study->definition_count++] = definition;
}

static const cJSON *own_alpha(const Reader *reader) {
    static const char *const holders[] = {"constants", "factors", "data"};
    const cJSON *node = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(holders) && !node; i++)
        node = reader_member(key(reader, holders[i]), "alpha");
    return node;
}

static void define_alpha(Reader *reader) {
    Study *study = reader->study;
    if (own_alpha(reader)) return;
    CodeError mistake;
    char *text = study_own(study, g_strdup_printf("%.17g", study->alpha), g_free);
    add_definition(study, (Definition){"alpha", program_compile(study->program, text, "alpha", &mistake),
                                       .implicit = true});
}

static void warn_of_own_alpha(Reader *reader) {
    static const char *const affected[] = {"rejection", "coverage", "bias_eliminated_coverage", "width",
                                           NULL};
    const Study *study = reader->study;
    const cJSON *own = own_alpha(reader);
    bool matters = study->measure_count == 0;
    for (size_t i = 0; i < study->measure_count; i++)
        matters |= !study->measures[i].code && g_strv_contains(affected, study->measures[i].name);
    if (own && matters && !key(reader, "alpha") && cJSON_GetNumberValue(own) != study->alpha)
        reader_warn(reader, own,
                    "the measures ignore this, and test at the level 0.05. Their level is the key \"alpha\" "
                    "beside \"seed\"; giving it ends this warning");
}

static bool read_source(Reader *reader, const cJSON *node) {
    GBytes *content = reader_file(reader, node);
    if (!content) return false;
    if (g_bytes_get_size(content) > STUDY_FILE_BYTES_MAX)
        return READER_FAIL(reader, node, "a source file holds at most %d MB", STUDY_FILE_BYTES_MAX >> 20);
    char *text = study_own(reader->study, text_decode(content, node->valuestring, reader->error), g_free);
    const Code *code = text ? reader_source(reader, node->valuestring, text) : NULL;
    if (!code) return false;
    for (const Code *const *statement = code_statements(code); *statement; statement++)
        add_definition(reader->study, (Definition){.code = *statement});
    return true;
}

static bool read_sources(Reader *reader) {
    const cJSON *list = key(reader, "source");
    if (!cJSON_IsArray(list)) return !list || read_source(reader, list);
    for (const cJSON *node = list->child; node; node = node->next)
        if (!read_source(reader, node)) return false;
    return true;
}

static bool read_data(Reader *reader, const cJSON *node) {
    GBytes *content = reader_variable(reader, node) ? reader_file(reader, node) : NULL;
    if (!content) return false;
    CsvTable *table = csv_table_read(content, node->valuestring, reader->error);
    study_own(reader->study, table, (GDestroyNotify)csv_table_free);
    if (table) add_definition(reader->study, (Definition){node->string, .content = content, .table = table});
    return table != NULL;
}

static bool read_constant(Reader *reader, const cJSON *node) {
    const Code *code = reader_variable(reader, node) ? reader_value(reader, node, SEES_EVERYTHING) : NULL;
    if (code) add_definition(reader->study, (Definition){node->string, code});
    return code != NULL;
}

static bool read_members(Reader *reader, const char *name, const char *what,
                         bool (*read)(Reader *, const cJSON *)) {
    const cJSON *object = key(reader, name);
    if (object && !reader_object(reader, object, what)) return false;
    for (const cJSON *node = object ? object->child : NULL; node; node = node->next)
        if (!read(reader, node)) return false;
    return true;
}

/* ---- Stages ---- */

static bool read_method(Reader *reader, const cJSON *node) {
    Study *study = reader->study;
    if (study->method_count == METHODS_MAX)
        return READER_FAIL_KEY(reader, node, "a study has at most %d methods", METHODS_MAX);
    if (!reader_label(reader, node, node->string)) return false;
    Method *method = &study->methods[study->method_count++];
    method->name = node->string;
    if (cJSON_IsObject(node)) return outside_read_command(reader, node, method);
    method->code = reader_code(reader, node, SEES_GENERATED);
    return method->code != NULL;
}

static bool read_stages(Reader *reader) {
    Study *study = reader->study;
    const cJSON *population = key(reader, "population"), *generate = key(reader, "generate");
    const cJSON *truth = key(reader, "truth");
    if (population && !(study->population = reader_code(reader, population, SEES_FACTORS))) return false;
    if (generate && !(study->generate = reader_code(reader, generate, SEES_POPULATION))) return false;
    if (truth && !(study->truth = reader_value(reader, truth, SEES_GENERATED))) return false;
    study->methods = READER_NEW(reader, Method, METHODS_MAX);
    if (!read_members(reader, "methods", "\"code\"", read_method)) return false;
    if (!study->method_count) return READER_FAIL(reader, key(reader, "methods"), "a study needs a method");
    return reader_method(reader, key(reader, "reference"), &study->reference);
}

/* Names are checked once all code that sets any has been compiled, and again for the checks' code. */
static bool read_study(Reader *reader) {
    GridCode grid = {0};
    if (!check_keys(reader) || !read_settings(reader) ||
        !outside_read_plugins(reader, key(reader, "plugins")))
        return false;
    define_alpha(reader);
    if (!read_sources(reader) || !read_members(reader, "data", "\"file.csv\"", read_data) ||
        !read_members(reader, "constants", "value", read_constant) || !grid_read(reader, &grid) ||
        !read_stages(reader) || !outcomes_read_measures(reader) || !outcomes_read_replicates(reader) ||
        !reader_check_names(reader))
        return false;
    warn_of_own_alpha(reader);
    study_trace_dependencies(reader->study);
    g_array_set_size(reader->pieces, 0);
    return grid_expand(reader, &grid) && outcomes_read_expectations(reader) && figures_read(reader) &&
           reader_check_names(reader);
}

static Study *load(const char *path, GBytes *content, const char *folder, GHashTable *copies, bool trusted,
                   GError **error) {
    g_autoptr(Study) study = g_new0(Study, 1);
    study->document = study_own(study, document_parse(path, content, error), (GDestroyNotify)document_free);
    if (!study->document) return NULL;
    study->program = study_own(study, program_new(library_topics()), (GDestroyNotify)program_free);
    study->field_uses =
        study_own(study, g_array_new(FALSE, FALSE, sizeof(FieldUse)), (GDestroyNotify)g_array_unref);
    study->warnings =
        study_own(study, g_ptr_array_new_with_free_func(g_free), (GDestroyNotify)g_ptr_array_unref);
    g_autoptr(GArray) pieces = g_array_new(FALSE, FALSE, sizeof(Piece));
    return read_study(&(Reader){study, error, pieces, folder, copies, trusted}) ? g_steal_pointer(&study)
                                                                                : NULL;
}

Study *study_load(const char *path, bool trusted, GError **error) {
    g_autoptr(GBytes) content = read_limited_file(path, STUDY_FILE_BYTES_MAX, error);
    g_autofree char *folder = g_path_get_dirname(path);
    return content ? load(path, content, folder, NULL, trusted, error) : NULL;
}

Study *study_load_copies(const char *path, const char *text, GHashTable *files, bool trusted,
                         GError **error) {
    g_autoptr(GBytes) content = g_bytes_new(text, strlen(text));
    return load(path, content, NULL, files, trusted, error);
}
