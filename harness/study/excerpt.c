#include "harness/study/excerpt.h"
#include "harness/language/nearest.h"

#include <glib.h>

enum { BYTES_BEFORE = 70, BYTES_SHOWN = 110 };

size_t excerpt_line(const char *text, size_t offset) {
    size_t line = 1;
    for (const char *c = text; (c = strchr(c, '\n')) && (size_t)(c - text) < offset; c++) line++;
    return line;
}

static const char *character_start(const char *at, const char *floor) {
    while (at > floor && (*at & 0xC0) == 0x80) at--;
    return at;
}

char *excerpt_new(const char *text, Span span) {
    const char *at = text + strnlen(text, span.offset), *start = at, *end = at + strcspn(at, "\r\n");
    while (start > text && start[-1] != '\n') start--;
    while (start < at && g_ascii_isspace(*start)) start++;
    bool cut_before = at - start > BYTES_BEFORE;
    if (cut_before) start = character_start(at - BYTES_BEFORE, start);
    bool cut_after = end - start > BYTES_SHOWN;
    if (cut_after) end = character_start(start + BYTES_SHOWN, start);

    g_autofree char *line = g_utf8_make_valid(start, end - start);
    GString *shown = g_string_new(cut_before ? "    ..." : "    ");
    g_autoptr(GString) carets = g_string_new(cut_before ? "       " : "    ");
    size_t first = (size_t)(at - start);
    for (const char *c = line; *c; c = g_utf8_next_char(c)) {
        gunichar character = g_utf8_get_char(c);
        g_string_append_unichar(shown, g_unichar_iscntrl(character) ? ' ' : character);
        size_t offset = (size_t)(c - line);
        if (offset >= first + span.length) continue;
        int columns = g_unichar_iswide(character) ? 2 : !g_unichar_iszerowidth(character);
        while (columns--) g_string_append_c(carets, offset < first ? ' ' : '^');
    }
    if (!strchr(carets->str, '^')) g_string_append_c(carets, '^');
    g_string_append_printf(shown, "%s\n%s", cut_after ? "..." : "", carets->str);
    return g_string_free(shown, FALSE);
}

char *suggestion_new(const char *name, const char *const *candidates) {
    const char *nearest = nearest_name(name, candidates);
    return nearest ? g_strdup_printf("; did you mean '%s'?", nearest) : g_strdup("");
}
