/* The protocol's lines from a worker to buffon. Nothing in them is taken on trust. */
#include "harness/outside/protocol.h"

enum { NESTING_MAX = 16, SHOWN_BYTES = 40, MESSAGE_BYTES = 1000 };

typedef struct {
    Call *host;
    char *rest, *end;  /* of a copy of the line, which is cut into words as it is read */
    const char *field; /* of the result, that is being read; or NULL */
    const char *mistake;
} Parser;

G_GNUC_PRINTF(2, 3) static void *refuse(Parser *parser, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *message = parser->field ? g_strdup_printf("the worker's field '%.*s' is malformed: %s",
                                                               SHOWN_BYTES, parser->field, cause)
                                             : g_strdup_printf("the worker's result is malformed: %s", cause);
    g_autofree char *valid = g_utf8_make_valid(message, -1);
    if (!parser->mistake) parser->mistake = call_text(parser->host, "%s", valid);
    return NULL;
}

/* ---- Words ---- */

/* "" at the end of the line. */
static char *next_word(Parser *parser) {
    char *word = parser->rest + strspn(parser->rest, " \t\r");
    parser->rest = word + strcspn(word, " \t\r");
    if (*parser->rest) *parser->rest++ = '\0';
    return word;
}

static void *refuse_word(Parser *parser, const char *word, const char *wanted) {
    return *word ? refuse(parser, "'%.*s' is not %s", SHOWN_BYTES, word, wanted)
                 : refuse(parser, "the line ends where %s should be", wanted);
}

/* Decodes in place. A percent sign without two digits after it stays, and so does %00. */
static const char *unescape(Call *host, char *word, size_t most) {
    size_t length = 0;
    for (const char *c = strcmp(word, "%") == 0 ? "" : word; *c && length < most; c++) {
        bool escape = *c == '%' && g_ascii_isxdigit(c[1]) && g_ascii_isxdigit(c[2]);
        int byte = escape ? g_ascii_xdigit_value(c[1]) << 4 | g_ascii_xdigit_value(c[2]) : 0;
        word[length++] = (char)(byte ? byte : *c);
        if (byte) c += 2;
    }
    g_autofree char *valid = g_utf8_make_valid(word, (gssize)length);
    return call_text(host, "%s", valid);
}

static bool read_text(Parser *parser, const char **text) {
    char *word = next_word(parser);
    if (!*word) return refuse_word(parser, word, "a text");
    *text = strcmp(word, "NA") == 0 ? NULL : unescape(parser->host, word, SIZE_MAX);
    return true;
}

static bool read_number(Parser *parser, Type type, double *number) {
    char *word = next_word(parser), *end = word + strlen(word);
    *number = strcmp(word, "NA") == 0 ? number_na() : g_ascii_strtod(word, &end);
    if (!*word || *end) return refuse_word(parser, word, "a number");
    return type == TYPE_NUMBER || *number == 0 || *number == 1 || number_is_na(*number) ||
           refuse_word(parser, word, "0, 1 or NA");
}

/* ---- Attributes ---- */

static bool is_labels(const Value *labels, double count) {
    return labels->type == TYPE_STRING && (double)labels->length == count;
}

static bool dim_fits(const Value *dim, size_t length) {
    double product = 1;
    for (size_t i = 0; dim->type == TYPE_NUMBER && i < dim->length; i++) {
        double extent = dim->numbers[i];
        if (!(extent >= 0 && extent <= G_MAXINT32) || extent != (int32_t)extent) return false;
        product *= extent;
    }
    return dim->type == TYPE_NUMBER && dim->length && product == (double)length;
}

static bool dimnames_fit(const Value *dimnames, const Value *dim) {
    if (!dim || dimnames->type != TYPE_LIST || dimnames->length != dim->length) return false;
    for (size_t i = 0; i < dim->length; i++)
        if (dimnames->items[i]->type != TYPE_NULL && !is_labels(dimnames->items[i], dim->numbers[i]))
            return false;
    return true;
}

/* Of the classes only a test's bears on what is stored. Any other would promise parts that may be missing. */
static Value *attach(Parser *parser, Value *value, Value *const *attributes) {
    Value *names = attributes[ATTRIBUTE_NAMES], *dim = attributes[ATTRIBUTE_DIM];
    Value *dimnames = attributes[ATTRIBUTE_DIMNAMES], *classes = attributes[ATTRIBUTE_CLASS];
    if (names && !is_labels(names, (double)value->length)) return refuse(parser, "its names do not fit it");
    if (dim && !dim_fits(dim, value->length)) return refuse(parser, "its dim does not fit it");
    if (dimnames && !dimnames_fit(dimnames, dim)) return refuse(parser, "its dimnames do not fit it");
    if (attributes[ATTRIBUTE_LEVELS]) return refuse(parser, "a factor cannot be stored");
    for (Attribute i = ATTRIBUTE_NAMES; i <= ATTRIBUTE_DIMNAMES; i++)
        if (attributes[i]) value_set_attribute(value, i, attributes[i]);
    for (size_t i = 0; classes && classes->type == TYPE_STRING && i < classes->length; i++)
        if (g_strcmp0(classes->strings[i], "htest") == 0) set_class(parser->host, value, "htest");
    return value;
}

/* ---- Values ---- */

static Value *read_value(Parser *parser, unsigned depth);

/* Text among a method's fields is ignored, but an estimate that came as text must not vanish so. */
static bool check_field(Parser *parser, const Value *item) {
    static const char *const numeric[] = {"estimate", "se",     "lower",    "upper", "df",
                                          "p.value",  "stderr", "conf.int", NULL};
    if (!parser->field || value_is_numeric(item) || !g_strv_contains(numeric, parser->field)) return true;
    return (item->type == TYPE_NULL && strcmp(parser->field, "estimate") != 0) ||
           refuse(parser, "it is %s, not a number", value_describe(item));
}

static bool read_items(Parser *parser, Value *list, unsigned depth) {
    Value *names = new_vector(parser->host, TYPE_STRING, list->length);
    for (size_t i = 0; i < list->length; i++) {
        if (!read_text(parser, &names->strings[i])) return false;
        if (!depth) parser->field = names->strings[i];
        Value *item = read_value(parser, depth + 1);
        if (!item || (!depth && !check_field(parser, item))) return false;
        value_set_item(list, i, item);
    }
    value_set_attribute(list, ATTRIBUTE_NAMES, names);
    return true;
}

static size_t find_word(const char *const *words, size_t count, const char *word) {
    size_t i = 0;
    while (i < count && strcmp(words[i], word) != 0) i++;
    return i;
}

/* Each element takes two bytes or more. Lists within a list draw on the same bytes, which the limit on
 * nesting keeps from adding up. */
static Value *read_vector(Parser *parser, const char *word, unsigned depth) {
    Type type = (Type)find_word(protocol_types, TYPE_LIST + 1, word);
    if (type > TYPE_LIST) return refuse_word(parser, word, "a type (number, logical, text, list or null)");
    guint64 length;
    word = next_word(parser);
    if (!g_ascii_string_to_unsigned(word, 10, 0, type == TYPE_NULL ? 0 : G_MAXINT32, &length, NULL))
        return refuse_word(parser, word, "its length");
    if (length > (size_t)(parser->end - parser->rest + 1) / 2)
        return refuse(parser, "the line is too short for its length of %s", word);
    Value *value = new_vector(parser->host, type, length);
    if (type == TYPE_LIST) return read_items(parser, value, depth) ? value : NULL;
    for (size_t i = 0; i < length; i++)
        if (type == TYPE_STRING ? !read_text(parser, &value->strings[i])
                                : !read_number(parser, type, &value->numbers[i]))
            return NULL;
    return value;
}

static Value *read_value(Parser *parser, unsigned depth) {
    if (depth > NESTING_MAX) return refuse(parser, "it nests more than %d deep", NESTING_MAX);
    Value *attributes[ATTRIBUTE_COUNT] = {0};
    const char *word;
    while (*(word = next_word(parser)) == '@') {
        size_t attribute = find_word(protocol_attributes, ATTRIBUTE_COUNT, word);
        if (attribute == ATTRIBUTE_COUNT) return refuse_word(parser, word, "an attribute");
        if (!(attributes[attribute] = read_value(parser, depth + 1))) return NULL;
    }
    Value *value = read_vector(parser, word, depth);
    return value ? attach(parser, value, attributes) : NULL;
}

/* ---- Lines ---- */

static Reply read_result(Parser *parser) {
    Value *value = read_value(parser, 0);
    const char *extra = value ? next_word(parser) : "";
    if (*extra) refuse(parser, "'%.*s' follows its end", SHOWN_BYTES, extra);
    return parser->mistake ? (Reply){.message = parser->mistake} : (Reply){value};
}

Reply protocol_read_reply(Call *host, const char *line, size_t length, uint64_t number) {
    g_autofree char *copy = g_strndup(line, length);
    Parser parser = {host, copy, copy + strlen(copy)};
    bool whole = parser.end == copy + length;
    const char *kind = next_word(&parser);
    bool failed = strcmp(kind, "error") == 0;
    if ((!failed && strcmp(kind, "result") != 0) ||
        !g_ascii_string_to_unsigned(next_word(&parser), 10, number, number, NULL, NULL)) {
        g_autofree char *shown = g_utf8_make_valid(line, (gssize)MIN(length, SHOWN_BYTES));
        return (Reply){
            NULL, call_text(host, "the worker sent '%s' in place of this replicate's result", shown), true};
    }
    if (!whole) refuse(&parser, "it holds a zero byte");
    if (!failed) return read_result(&parser);
    const char *message = unescape(host, g_strstrip(parser.rest), MESSAGE_BYTES);
    return (Reply){.message = *message ? message : "the worker gave an error without a message"};
}
