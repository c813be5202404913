#include "harness/csv/text.h"

#include <stdbool.h>
#include <string.h>

static bool starts_with(const char *bytes, size_t size, const char *mark, size_t length) {
    return size >= length && memcmp(bytes, mark, length) == 0;
}

/* The encoding of wide text, or NULL. Without a mark, the zero bytes of ASCII characters give it away. */
static const char *wide_encoding(const char *bytes, size_t size) {
    if (starts_with(bytes, size, "\xFF\xFE\0\0", 4)) return "UTF-32LE";
    if (starts_with(bytes, size, "\0\0\xFE\xFF", 4)) return "UTF-32BE";
    if (starts_with(bytes, size, "\xFF\xFE", 2)) return "UTF-16LE";
    if (starts_with(bytes, size, "\xFE\xFF", 2)) return "UTF-16BE";
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++) zeros[i % 2] += bytes[i] == 0;
    if (zeros[1] > size / 8 && zeros[0] < zeros[1] / 4 + 1) return "UTF-16LE";
    if (zeros[0] > size / 8 && zeros[1] < zeros[0] / 4 + 1) return "UTF-16BE";
    return NULL;
}

static size_t line_at(const char *text, size_t offset) {
    size_t line = 1;
    for (size_t i = 0; i < offset; i++) line += text[i] == '\n';
    return line;
}

/* Windows-1252 forms a UTF-8 character by accident now and then, as in French quotation marks, but hardly one
 * of UTF-8's accented letters or punctuation. */
static bool is_partly_utf8(const char *bytes, size_t size) {
    size_t valid = 0, invalid = 0;
    for (const char *next = bytes, *end = bytes + size; next < end;) {
        gunichar character = g_utf8_get_char_validated(next, end - next);
        bool is_valid = character < (gunichar)-2;
        if ((character >= 0xA0 && character <= 0xFF) || (character >= 0x2010 && character <= 0x20AC))
            return true;
        valid += is_valid && character > 0x7F;
        invalid += !is_valid;
        next = is_valid ? g_utf8_next_char(next) : next + 1;
    }
    return valid >= invalid;
}

static char *refuse(GError **error, const char *name, size_t line, const char *cause) {
    g_set_error(error, CSV_ERROR, CSV_ERROR_INPUT, "%s:%zu: %s; save it as UTF-8 text", name, line, cause);
    return NULL;
}

static char *to_utf8(const char *bytes, size_t size, const char *name, GError **error) {
    if (starts_with(bytes, size, "PK\3\4", 4) || starts_with(bytes, size, "\xD0\xCF\x11\xE0", 4) ||
        starts_with(bytes, size, "\x1F\x8B", 2))
        return refuse(error, name, 1, "this is a workbook or a compressed file");
    const char *wide = wide_encoding(bytes, size), *end = NULL;
    gsize read = 0, written = 0;
    if (wide) {
        g_autofree char *text = g_convert(bytes, (gssize)size, "UTF-8", wide, &read, &written, NULL);
        if (text && read == size && strlen(text) == written) return g_steal_pointer(&text);
        return refuse(error, name, line_at(bytes, read), "the file starts as UTF-16 or UTF-32 but is not");
    }
    if (g_utf8_validate_len(bytes, size, &end)) return g_strndup(bytes, size);
    const char *zero = memchr(bytes, 0, size);
    if (zero)
        return refuse(error, name, line_at(bytes, zero - bytes), "a zero byte shows that this is not text");
    if (is_partly_utf8(bytes, size))
        return refuse(error, name, line_at(bytes, end - bytes), "the file mixes UTF-8 with another encoding");
    char *text = g_convert(bytes, (gssize)size, "UTF-8", "WINDOWS-1252", &read, NULL, NULL);
    return text ? text
                : refuse(error, name, line_at(bytes, read), "the text is neither UTF-8 nor Windows-1252");
}

char *text_decode(GBytes *content, const char *name, GError **error) {
    gsize size;
    const char *bytes = g_bytes_get_data(content, &size);
    char *text = size ? to_utf8(bytes, size, name, error) : g_strdup("");
    if (!text) return NULL;
    const char *from = text;
    char *to = text;
    while (g_str_has_prefix(from, "\xEF\xBB\xBF")) from += 3;
    for (; *from; from++) {
        /* Python on Windows ends the lines of a file that is opened as text with "\r\r\n". */
        if (from[0] == '\r' && from[1] == '\r' && from[2] == '\n') continue;
        if (from[0] == '\r' && from[1] == '\n') continue;
        *to++ = *from == '\r' ? '\n' : *from;
    }
    *to = '\0';
    return text;
}
