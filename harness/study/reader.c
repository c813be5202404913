#include "harness/study/reader.h"

#include "harness/language/nearest.h"
#include "harness/study/engine.h"
#include "harness/study/excerpt.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

enum { PIECES_MAX = 10000, LABEL_BYTES_MAX = 200, NAMED_FILE_BYTES_MAX = 500 << 20 };

void reader_warn(Reader *reader, const cJSON *node, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *place = document_place(reader->study->document, node);
    g_ptr_array_add(reader->study->warnings, g_strconcat(place, ": ", message, NULL));
}

const cJSON *reader_member(const cJSON *object, const char *key) {
    const cJSON *member = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNull(member) ? NULL : member;
}

/* The nearest choice if there is one, and else all of them. */
static char *offer(const char *text, const char *const *choices) {
    if (nearest_name(text, choices)) return suggestion_new(text, choices);
    g_autofree char *list = g_strjoinv(", ", (char **)choices);
    return g_strconcat("; the choices are ", list, NULL);
}

bool reader_keys(Reader *reader, const cJSON *object, const char *const *known) {
    if (!cJSON_IsObject(object)) return READER_FAIL(reader, object, "expected an object: {...}");
    for (const cJSON *member = object->child; member; member = member->next) {
        if (g_strv_contains(known, member->string)) continue;
        g_autofree char *hint = offer(member->string, known);
        return READER_FAIL_KEY(reader, member, "unknown key%s", hint);
    }
    return true;
}

bool reader_object(Reader *reader, const cJSON *node, const char *what) {
    return cJSON_IsObject(node) || READER_FAIL(reader, node, "expected an object: {\"name\": %s, ...}", what);
}

bool reader_text(Reader *reader, const cJSON *node, const char **text) {
    if (!node) return true;
    if (!cJSON_IsString(node)) return READER_FAIL(reader, node, "expected text in double quotes");
    *text = node->valuestring;
    return true;
}

static bool expect_number(Reader *reader, const cJSON *node) {
    if (cJSON_IsNumber(node)) return true;
    bool quoted =
        cJSON_IsString(node) && g_ascii_isdigit(node->valuestring[strspn(node->valuestring, " -+.")]);
    return READER_FAIL(reader, node,
                       quoted ? "this number is in quotes, which makes it text: remove them"
                              : "expected a number");
}

bool reader_number(Reader *reader, const cJSON *node, double least, double *number) {
    if (!node) return true;
    if (!expect_number(reader, node)) return false;
    *number = node->valuedouble;
    return *number >= least || READER_FAIL(reader, node, "expected a number of at least %g", least);
}

bool reader_count(Reader *reader, const cJSON *node, uint64_t least, uint64_t most, uint64_t *count) {
    if (!node) return true;
    if (!expect_number(reader, node)) return false;
    double number = node->valuedouble;
    if (number != floor(number) || number < (double)least || number > (double)most)
        return READER_FAIL(reader, node, "expected a whole number from %" PRIu64 " to %" PRIu64, least, most);
    *count = (uint64_t)number;
    return true;
}

bool reader_choice(Reader *reader, const cJSON *node, const char *what, const char *const *choices,
                   const char **text) {
    if (!node) return true;
    if (!reader_text(reader, node, text)) return false;
    if (g_strv_contains(choices, *text)) return true;
    g_autofree char *hint = offer(*text, choices);
    return READER_FAIL(reader, node, "'%s' is not %s%s", *text, what, hint);
}

bool reader_method(Reader *reader, const cJSON *node, const char **name) {
    const Study *study = reader->study;
    g_autofree const char **names = g_new0(const char *, study->method_count + 1);
    for (size_t i = 0; i < study->method_count; i++) names[i] = study->methods[i].name;
    return reader_choice(reader, node, "a method of this study", names, name);
}

bool reader_label(Reader *reader, const cJSON *node, const char *label) {
    bool fit = *label && strlen(label) <= LABEL_BYTES_MAX && g_utf8_validate(label, -1, NULL);
    for (const char *c = label; *c; c++) fit = fit && !g_ascii_iscntrl(*c);
    return fit ||
           READER_FAIL_KEY(reader, node, "a name or label is one line of 1 to %d bytes", LABEL_BYTES_MAX);
}

bool reader_variable(Reader *reader, const cJSON *member) {
    const Study *study = reader->study;
    const char *name = member->string;
    if (!reader_label(reader, member, name)) return false;
    CodeError mistake;
    const Code *code = program_compile(study->program, name, "", &mistake);
    size_t count = 0;
    const NameUse *uses = code ? code_reads(code, &count) : NULL;
    if (count != 1 || strcmp(uses->name, name) != 0)
        return READER_FAIL_KEY(
            reader, member,
            "code could not refer to this name: use letters, digits, '.' and '_', starting "
            "with a letter, and no reserved word");
    for (size_t i = 0; i < study->definition_count; i++)
        if (g_strcmp0(study->definitions[i].name, name) == 0)
            return READER_FAIL_KEY(reader, member, "'%s' is already a %s", name,
                                   study->definitions[i].code ? "constant" : "data file");
    return true;
}

/* ---- Code ---- */

static bool fail_in_source(Reader *reader, const char *name, const char *text, Span span,
                           const char *message) {
    g_autofree char *excerpt = excerpt_new(text, span);
    return study_fail(reader->error, STUDY_ERROR_INPUT, "%s:%zu: %s\n%s", name,
                      excerpt_line(text, span.offset), message, excerpt);
}

bool reader_fail_piece(Reader *reader, const Piece *piece, Span span, const char *message) {
    if (!piece->node)
        return fail_in_source(reader, code_origin(piece->code), code_text(piece->code), span, message);
    span.offset += piece->offset;
    return document_fail_code(reader->study->document, piece->node, span, reader->error, message);
}

static const Code *compile(Reader *reader, Piece piece, const char *text) {
    Study *study = reader->study;
    if (reader->pieces->len >= PIECES_MAX) {
        READER_FAIL(reader, piece.node, "a study holds at most %d pieces of code", PIECES_MAX);
        return NULL;
    }
    if (!text[strspn(text, " \t\n")]) {
        READER_FAIL(reader, piece.node, "the code is empty");
        return NULL;
    }
    CodeError mistake;
    const char *origin = study_own(study, document_place(study->document, piece.node), g_free);
    piece.code = program_compile(study->program, text, origin, &mistake);
    if (piece.code)
        g_array_append_val(reader->pieces, piece);
    else
        reader_fail_piece(reader, &piece, mistake.span, mistake.message);
    return piece.code;
}

const Code *reader_code_from(Reader *reader, const cJSON *node, size_t offset, Sight sight) {
    return compile(reader, (Piece){NULL, node, offset, sight}, node->valuestring + offset);
}

const Code *reader_code(Reader *reader, const cJSON *node, Sight sight) {
    if (cJSON_IsString(node)) return reader_code_from(reader, node, 0, sight);
    g_autoptr(GString) text = g_string_new(NULL);
    const cJSON *line = cJSON_IsArray(node) ? node->child : node;
    for (; line && cJSON_IsString(line); line = line->next)
        g_string_append_printf(text, "%s%s", line->valuestring, line->next ? "\n" : "");
    if (!line)
        return compile(reader, (Piece){NULL, node, 0, sight},
                       study_own(reader->study, g_strdup(text->str), g_free));
    READER_FAIL(reader, line, "expected code: text in double quotes, or a list of lines");
    return NULL;
}

static bool is_literal(const cJSON *node) {
    return cJSON_IsNumber(node) || cJSON_IsBool(node);
}

static void append_literal(GString *text, const cJSON *node) {
    if (cJSON_IsNumber(node))
        g_string_append_printf(text, "%.17g", node->valuedouble);
    else
        g_string_append(text, cJSON_IsTrue(node) ? "TRUE" : "FALSE");
}

static const Code *compile_literals(Reader *reader, const cJSON *node, Sight sight) {
    bool list = cJSON_IsArray(node);
    g_autoptr(GString) text = g_string_new(list ? "c(" : "");
    for (const cJSON *item = list ? node->child : node; item; item = list ? item->next : NULL) {
        if (!is_literal(item)) {
            READER_FAIL(reader, item, "expected a number, without quotes, like the first in this list");
            return NULL;
        }
        append_literal(text, item);
        if (list) g_string_append_c(text, item->next ? ',' : ')');
    }
    return compile(reader, (Piece){NULL, node, 0, sight},
                   study_own(reader->study, g_strdup(text->str), g_free));
}

/* As lines of code, ["1", "2"] would quietly be 2. */
static bool is_list_of_words(const cJSON *node) {
    const cJSON *first = cJSON_IsArray(node) ? node->child : NULL;
    if (!first || !cJSON_IsString(first) || !first->next || !*first->valuestring) return false;
    return !first->valuestring[strspn(first->valuestring, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-._")];
}

const Code *reader_value(Reader *reader, const cJSON *node, Sight sight) {
    if (is_literal(cJSON_IsArray(node) ? node->child : node)) return compile_literals(reader, node, sight);
    if (is_list_of_words(node)) {
        READER_FAIL(reader, node,
                    "a list of texts is read as lines of code: write numbers without quotes, and texts as "
                    "\"c('a', 'b')\"");
        return NULL;
    }
    const Code *code = reader_code(reader, node, sight);
    if (!code || !*code_writes(code)) return code;
    CodeError mistake;
    char *text =
        study_own(reader->study, g_strdup_printf("(function() {\n%s\n})()", code_text(code)), g_free);
    code = program_compile(reader->study->program, text, code_origin(code), &mistake);
    if (!code) READER_FAIL(reader, node, "%s", mistake.message);
    return code;
}

const Code *reader_source(Reader *reader, const char *name, const char *text) {
    CodeError mistake;
    Piece piece = {program_compile(reader->study->program, text, name, &mistake), .sight = SEES_EVERYTHING};
    if (piece.code)
        g_array_append_val(reader->pieces, piece);
    else
        fail_in_source(reader, name, text, mistake.span, mistake.message);
    return piece.code;
}

/* ---- Files ---- */

GBytes *read_limited_file(const char *path, size_t limit, GError **error) {
    FILE *file = fopen(path, "rbe");
    int cause = file ? 0 : errno;
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    struct stat status;
    bool fits = file && (fstat(fileno(file), &status) != 0 || (uint64_t)status.st_size <= limit);
    guint8 block[1 << 16];
    for (size_t count; fits && (count = fread(block, 1, sizeof block, file)); fits = bytes->len <= limit)
        g_byte_array_append(bytes, block, (guint)count);
    if (file && ferror(file)) cause = errno;
    if (file) fclose(file);
    if (cause)
        study_fail(error, STUDY_ERROR_INPUT, "cannot read %s: %s", path, g_strerror(cause));
    else if (!fits)
        study_fail(error, STUDY_ERROR_INPUT, "%s is larger than the limit of %zu MB", path, limit >> 20);
    else
        return g_byte_array_free_to_bytes(g_steal_pointer(&bytes));
    return NULL;
}

static char *full_path(const Reader *reader, const char *path) {
    return g_path_is_absolute(path) ? g_strdup(path) : g_build_filename(reader->folder, path, NULL);
}

bool reader_has_file(const Reader *reader, const char *path) {
    if (!reader->folder) return reader->copies && g_hash_table_contains(reader->copies, path);
    g_autofree char *full = full_path(reader, path);
    return g_file_test(full, G_FILE_TEST_IS_REGULAR);
}

static GBytes *fetch(const Reader *reader, const char *path, GError **error) {
    if (!reader->folder) {
        GBytes *copy = reader->copies ? g_hash_table_lookup(reader->copies, path) : NULL;
        if (!copy) study_fail(error, STUDY_ERROR_INPUT, "there is no copy of %s", path);
        return copy ? g_bytes_ref(copy) : NULL;
    }
    g_autofree char *full = full_path(reader, path);
    if (g_file_test(full, G_FILE_TEST_IS_REGULAR) || !g_file_test(full, G_FILE_TEST_EXISTS))
        return read_limited_file(full, NAMED_FILE_BYTES_MAX, error);
    study_fail(error, STUDY_ERROR_INPUT, "%s is not an ordinary file", full);
    return NULL;
}

GBytes *reader_file(Reader *reader, const cJSON *node) {
    const char *path = "";
    return reader_text(reader, node, &path) ? reader_file_at(reader, node, path) : NULL;
}

GBytes *reader_file_at(Reader *reader, const cJSON *node, const char *path) {
    Study *study = reader->study;
    for (size_t i = 0; i < study->file_count; i++)
        if (strcmp(study->files[i].path, path) == 0) return study->files[i].content;
    g_autoptr(GError) cause = NULL;
    GBytes *content = study_own(study, fetch(reader, path, &cause), (GDestroyNotify)g_bytes_unref);
    if (cause) {
        READER_FAIL(reader, node, "%s", cause->message);
        return NULL;
    }
    study->files = g_renew(StudyFile, study->files, study->file_count + 1);
    study->files[study->file_count++] = (StudyFile){path, content};
    return content;
}
