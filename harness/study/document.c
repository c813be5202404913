#include "harness/study/document.h"

#include "harness/csv/text.h"
#include "harness/study/engine.h"
#include "harness/study/excerpt.h"

#include <math.h>

enum { NESTING_MAX = 32 };

typedef struct {
    const cJSON *parent;
    Span key, value;
} Place;

/* cJSON keeps no positions and names no causes. So this first pass checks the syntax, blanks what strict
 * JSON lacks, and lists the Place of every value in the order in which cJSON will hold them. */
typedef struct {
    const Document *document;
    char *text;
    size_t at;
    GArray *places;
    GError **error;
} Scanner;

static bool fail_at(const Document *document, Span span, GError **error, const char *key,
                    const char *message) {
    g_autofree char *excerpt = excerpt_new(document->text, span);
    return study_fail(error, STUDY_ERROR_INPUT, "%s:%zu: %s%s%s\n%s", document->name,
                      excerpt_line(document->text, span.offset), key, *key ? ": " : "", message, excerpt);
}

static bool refuse(const Scanner *scanner, size_t offset, size_t length, const char *message) {
    return fail_at(scanner->document, (Span){offset, length}, scanner->error, "", message);
}

static bool is_curly_quote(gunichar character) {
    return (character >= 0x2018 && character <= 0x201F) || character == 0xAB || character == 0xBB;
}

static const char curly_quotes[] = "curly quotes, as a word processor makes them: use straight ones (\")";

/* Says why the next character cannot stand here. */
static bool refuse_next(const Scanner *scanner, const char *wanted) {
    gunichar next = g_utf8_get_char(scanner->text + scanner->at);
    g_autofree char *message =
        g_strdup_printf("%sexpected %s", next ? "" : "the file ends too soon: ", wanted);
    size_t at = scanner->at;
    while (!next && at > 0 && g_ascii_isspace(scanner->text[at - 1])) at--;
    return refuse(scanner, at, 1,
                  is_curly_quote(next) ? curly_quotes
                  : next == '\''       ? "text in JSON takes double quotes (\"), not single ones"
                  : next == '#'        ? "a comment in a study file starts with //"
                                       : message);
}

static void blank(Scanner *scanner, size_t length) {
    for (; length > 0; length--, scanner->at++)
        if (scanner->text[scanner->at] != '\n') scanner->text[scanner->at] = ' ';
}

static bool skip_space(Scanner *scanner) {
    for (;;) {
        const char *next = scanner->text + scanner->at;
        gunichar character = g_utf8_get_char(next);
        if (g_unichar_isspace(character) || character == 0x200B || character == 0xFEFF) {
            blank(scanner, (size_t)(g_utf8_next_char(next) - next));
        } else if (next[0] == '/' && next[1] == '/') {
            blank(scanner, strcspn(next, "\n"));
        } else if (next[0] == '/' && next[1] == '*') {
            const char *end = strstr(next + 2, "*/");
            if (!end) return refuse(scanner, scanner->at, 2, "this comment is never closed with */");
            blank(scanner, (size_t)(end + 2 - next));
        } else {
            return true;
        }
    }
}

/* The character of a \uXXXX escape, or 0. */
static gunichar escaped_unit(const char *text) {
    if (text[0] != '\\' || text[1] != 'u') return 0;
    gunichar unit = 0;
    for (size_t i = 2; i < 6; i++) {
        if (!g_ascii_isxdigit(text[i])) return 0;
        unit = unit * 16 + (gunichar)g_ascii_xdigit_value(text[i]);
    }
    return unit;
}

/* How many bytes the next piece of a string takes as written, and as read. 0 for a wrong escape. */
static size_t string_step(const char *text, size_t *read) {
    *read = 1;
    if (text[0] != '\\') return 1;
    if (text[1] != 'u') return text[1] && strchr("\"\\/bfnrt", text[1]) ? 2 : 0;
    gunichar unit = escaped_unit(text);
    if (unit >> 10 == 0xD800 >> 10) {
        *read = 4;
        return escaped_unit(text + 6) >> 10 == 0xDC00 >> 10 ? 12 : 0;
    }
    *read = (size_t)g_unichar_to_utf8(unit, NULL);
    return unit && g_unichar_validate(unit) ? 6 : 0;
}

static bool refuse_open_string(const Scanner *scanner, size_t start) {
    for (const char *c = scanner->text + start; c < scanner->text + scanner->at; c = g_utf8_next_char(c))
        if (is_curly_quote(g_utf8_get_char(c)))
            return refuse(scanner, (size_t)(c - scanner->text), 1, curly_quotes);
    return refuse(
        scanner, start, 1,
        "this text is not closed on its line; write code of several lines as a list: [\"...\", \"...\"]");
}

static bool scan_string(Scanner *scanner) {
    size_t start = scanner->at++;
    for (char next; (next = scanner->text[scanner->at]) != '"';) {
        if (!next || next == '\n') return refuse_open_string(scanner, start);
        size_t read, step = string_step(scanner->text + scanner->at, &read);
        if (!step)
            return refuse(scanner, scanner->at, 2, "JSON has no such escape: write a backslash as \\\\");
        scanner->at += step;
    }
    scanner->at++;
    return true;
}

static bool scan_word(Scanner *scanner) {
    const char *start = scanner->text + scanner->at;
    size_t length = strspn(start, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "+-._");
    if (!length) return refuse_next(scanner, "a value");
    g_autofree char *word = g_strndup(start, length);
    char *end;
    double number = g_ascii_strtod(word, &end);
    bool numeric = !*end && !strpbrk(word, "xXnN");
    const char *mistake = NULL;
    if (numeric && !isfinite(number))
        mistake = "this number is too large";
    else if (numeric && !g_ascii_isdigit(word[*word == '-']))
        mistake = "a number in JSON starts with a digit or a minus sign, as in 0.05";
    else if (numeric && word[*word == '-'] == '0' && g_ascii_isdigit(word[(*word == '-') + 1]))
        mistake = "a number in JSON has no leading zero, no decimal comma and no thousands separator";
    else if (!numeric && !g_strv_contains((const char *const[]){"true", "false", "null", NULL}, word))
        mistake = "this is no number, true or false; text and code go in double quotes";
    if (mistake) return refuse(scanner, scanner->at, length, mistake);
    scanner->at += length;
    return true;
}

static bool scan_value(Scanner *scanner, Span key, unsigned depth);

static bool scan_member(Scanner *scanner, unsigned depth) {
    Span key = {scanner->at, 0};
    if (scanner->text[scanner->at] != '"')
        return refuse_next(scanner,
                           g_ascii_isdigit(scanner->text[scanner->at])
                               ? "a key in double quotes; a number takes a decimal point and no comma"
                               : "a key in double quotes");
    if (!scan_string(scanner)) return false;
    key.length = scanner->at - key.offset;
    if (!skip_space(scanner)) return false;
    if (scanner->text[scanner->at] != ':') return refuse_next(scanner, "':' after the key");
    scanner->at++;
    return scan_value(scanner, key, depth);
}

static bool refuse_after_value(const Scanner *scanner, size_t end, char closer) {
    const char *text = scanner->text;
    if (scanner->at == end && text[end - 1] == '"' && text[end] && !strchr("]}:", text[end]))
        return refuse(scanner, end - 1, 1, "this quote ends the text; inside code, use single quotes (')");
    if (text[scanner->at] && strchr("\"{[", text[scanner->at]))
        return refuse(scanner, end, 1, "a comma is missing here");
    return refuse_next(scanner, closer == '}'              ? "',' or '}'"
                                : text[scanner->at] == ':' ? "',' or ']'; a range is code, as in \"1:10\""
                                                           : "',' or ']'");
}

static bool scan_container(Scanner *scanner, char closer, unsigned depth) {
    if (depth > NESTING_MAX) return refuse(scanner, scanner->at, 1, "the brackets are nested too deeply");
    scanner->at++;
    if (!skip_space(scanner)) return false;
    while (scanner->text[scanner->at] != closer) {
        if (!(closer == '}' ? scan_member(scanner, depth) : scan_value(scanner, (Span){0}, depth)))
            return false;
        size_t end = scanner->at;
        if (!skip_space(scanner)) return false;
        if (scanner->text[scanner->at] == closer) break;
        if (scanner->text[scanner->at] != ',') return refuse_after_value(scanner, end, closer);
        size_t comma = scanner->at++;
        if (!skip_space(scanner)) return false;
        if (scanner->text[scanner->at] == closer) scanner->text[comma] = ' ';
    }
    scanner->at++;
    return true;
}

static bool scan_value(Scanner *scanner, Span key, unsigned depth) {
    if (!skip_space(scanner)) return false;
    size_t index = scanner->places->len, start = scanner->at;
    g_array_set_size(scanner->places, index + 1);
    char first = scanner->text[start];
    bool fine = first == '{'   ? scan_container(scanner, '}', depth + 1)
                : first == '[' ? scan_container(scanner, ']', depth + 1)
                : first == '"' ? scan_string(scanner)
                               : scan_word(scanner);
    g_array_index(scanner->places, Place, index) = (Place){NULL, key, {start, scanner->at - start}};
    return fine;
}

static bool scan_document(Scanner *scanner) {
    if (!skip_space(scanner)) return false;
    if (!scanner->text[scanner->at]) return refuse(scanner, 0, 0, "the file is empty");
    if (scanner->text[scanner->at] != '{') return refuse_next(scanner, "'{': a study is a JSON object");
    if (!scan_value(scanner, (Span){0}, 0) || !skip_space(scanner)) return false;
    return !scanner->text[scanner->at] || refuse_next(scanner, "nothing after the '}' that closes the study");
}

static bool attach_places(Document *document, const cJSON *node, const cJSON *parent, const Place **next,
                          GError **error) {
    Place *place = g_memdup2((*next)++, sizeof *place);
    place->parent = parent;
    g_hash_table_insert(document->places, (void *)node, place);
    g_autoptr(GHashTable) keys = cJSON_IsObject(node) ? g_hash_table_new(g_str_hash, g_str_equal) : NULL;
    for (const cJSON *child = node->child; child; child = child->next) {
        if (!attach_places(document, child, node, next, error)) return false;
        if (keys && !g_hash_table_add(keys, child->string))
            return document_fail_key(document, child, error, "this key is repeated");
    }
    return true;
}

static bool parse(Document *document, GError **error) {
    document->strict = g_strdup(document->text);
    g_autoptr(GArray) places = g_array_new(FALSE, TRUE, sizeof(Place));
    if (!scan_document(&(Scanner){document, document->strict, 0, places, error})) return false;
    const char *end = document->strict;
    document->root = cJSON_ParseWithOpts(document->strict, &end, true);
    if (!document->root)
        return fail_at(document, (Span){(size_t)(end - document->strict), 1}, error, "", "this is not JSON");
    const Place *next = &g_array_index(places, Place, 0);
    return attach_places(document, document->root, NULL, &next, error);
}

Document *document_parse(const char *name, GBytes *content, GError **error) {
    Document *document = g_new0(Document, 1);
    document->name = g_strdup(name);
    document->places = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    document->text = text_decode(content, name, error);
    if (document->text && parse(document, error)) return document;
    document_free(document);
    return NULL;
}

void document_free(Document *document) {
    if (!document) return;
    cJSON_Delete(document->root);
    g_hash_table_unref(document->places);
    g_free(document->name);
    g_free(document->text);
    g_free(document->strict);
    g_free(document);
}

static const Place *place_of(const Document *document, const cJSON *node) {
    const Place *place = g_hash_table_lookup(document->places, node);
    return place ? place : g_hash_table_lookup(document->places, document->root);
}

/* Such as "methods.t" or "expect[2].where". */
static char *key_of(const Document *document, const cJSON *node) {
    const cJSON *parent = place_of(document, node)->parent;
    if (!parent) return g_strdup("");
    g_autofree char *outer = key_of(document, parent);
    if (node->string) return g_strconcat(outer, *outer ? "." : "", node->string, NULL);
    size_t position = 1;
    for (const cJSON *child = parent->child; child != node; child = child->next) position++;
    return g_strdup_printf("%s[%zu]", outer, position);
}

char *document_place(const Document *document, const cJSON *node) {
    g_autofree char *key = key_of(document, node);
    size_t line = excerpt_line(document->text, place_of(document, node)->value.offset);
    return g_strdup_printf("%s:%zu: %s", document->name, line, key);
}

static bool fail_node(const Document *document, const cJSON *node, Span span, GError **error,
                      const char *message) {
    g_autofree char *key = key_of(document, node);
    return fail_at(document, span, error, key, message);
}

bool document_fail(const Document *document, const cJSON *node, GError **error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return fail_node(document, node, place_of(document, node)->value, error, message);
}

bool document_fail_key(const Document *document, const cJSON *node, GError **error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    const Place *place = place_of(document, node);
    return fail_node(document, node, node->string ? place->key : place->value, error, message);
}

/* Where the byte at `offset` of a string stands in the file, in which escapes take more room. */
static size_t written_offset(const Document *document, const cJSON *string, size_t offset) {
    size_t at = place_of(document, string)->value.offset + 1;
    for (size_t passed = 0, read; passed < offset && document->text[at] != '"'; passed += read)
        at += string_step(document->text + at, &read);
    return at;
}

bool document_fail_code(const Document *document, const cJSON *node, Span span, GError **error,
                        const char *message) {
    const cJSON *line = cJSON_IsArray(node) ? node->child : node;
    while (line != node && cJSON_IsString(line) && line->next && span.offset > strlen(line->valuestring)) {
        span.offset -= strlen(line->valuestring) + 1;
        line = line->next;
    }
    if (!cJSON_IsString(line)) return document_fail(document, node, error, "%s", message);
    size_t start = written_offset(document, line, span.offset);
    size_t end = written_offset(document, line, span.offset + span.length);
    return fail_node(document, node, (Span){start, end - start}, error, message);
}
