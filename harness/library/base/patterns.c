/* Searching, replacing and splitting text by regular expressions, in Perl's syntax. */
#include "harness/language/builtin.h"

#include <glib.h>

static GRegex *compile_pattern(Call *call, const char *pattern, bool fixed, bool ignore_case) {
    if (!fixed && (strstr(pattern, "\\<") || strstr(pattern, "\\>"))) {
        call_fail(call, "\\< and \\> are not supported; use \\b");
        return NULL;
    }
    g_autofree char *escaped = fixed ? g_regex_escape_string(pattern, -1) : NULL;
    g_autoptr(GError) error = NULL;
    GRegexCompileFlags flags = G_REGEX_DOTALL | G_REGEX_DOLLAR_ENDONLY;
    if (ignore_case && !fixed) flags |= G_REGEX_CASELESS;
    GRegex *regex = g_regex_new(fixed ? escaped : pattern, flags, 0, &error);
    if (!regex) call_fail(call, "'%s' is not a valid regular expression", pattern);
    return regex;
}

/* The pattern is argument 0, and `ignore.case`, `perl` and `fixed` follow one another from `options`. */
static GRegex *arg_pattern(Call *call, size_t options, bool *fixed) {
    const char *pattern = arg_string(call, 0);
    bool ignore_case;
    if (!pattern || !arg_flag(call, options, &ignore_case) || !arg_flag(call, options + 2, fixed))
        return NULL;
    return compile_pattern(call, pattern, *fixed, ignore_case);
}

static const Value *arg_text(Call *call, size_t position) {
    const Value *x = arg_strings(call, position);
    for (size_t i = 0; x && i < x->length; i++)
        if (x->strings[i] && !g_utf8_validate(x->strings[i], -1, NULL))
            return call_fail(call, "the text is not UTF-8");
    return x;
}

/* The first match from byte `from` on, or NULL. A search that gives up fails the call. */
static GMatchInfo *search(Call *call, const GRegex *regex, const char *text, int from, int *start, int *end) {
    g_autoptr(GMatchInfo) found = NULL;
    g_autoptr(GError) error = NULL;
    bool matched = g_regex_match_full(regex, text, -1, from, 0, &found, &error);
    if (error) call_fail(call, "the pattern is too costly to match");
    return matched && g_match_info_fetch_pos(found, 0, start, end) ? g_steal_pointer(&found) : NULL;
}

static Value *grepl(Call *call) {
    bool fixed;
    const Value *x = arg_text(call, 1);
    g_autoptr(GRegex) regex = x ? arg_pattern(call, 2, &fixed) : NULL;
    if (!regex) return NULL;
    Value *result = new_vector(call, TYPE_LOGICAL, x->length);
    for (size_t i = 0; i < x->length && call->lanes.active; i++) {
        int start, end;
        g_autoptr(GMatchInfo) found =
            x->strings[i] ? search(call, regex, x->strings[i], 0, &start, &end) : NULL;
        result->numbers[i] = found != NULL;
    }
    return call->lanes.active ? result : NULL;
}

/* \1 to \9 stand for the groups, and a backslash before anything else for that character. */
static void append_replacement(GString *out, const char *replacement, const GMatchInfo *found) {
    for (const char *at = replacement; *at; at++) {
        bool escaped = *at == '\\' && at[1];
        at += escaped;
        if (escaped && g_ascii_isdigit(*at)) {
            g_autofree char *group = g_match_info_fetch(found, *at - '0');
            g_string_append(out, group ? group : "");
        } else {
            g_string_append_c(out, *at);
        }
    }
}

static const char *replaced(Call *call, const GRegex *regex, const char *text, const char *replacement,
                            bool fixed) {
    g_autoptr(GString) out = g_string_new("");
    int from = 0, start, end, last_end = -1;
    do {
        g_autoptr(GMatchInfo) found = search(call, regex, text, from, &start, &end);
        if (!found) break;
        g_string_append_len(out, text + from, start - from);
        if (end > last_end && fixed) g_string_append(out, replacement);
        if (end > last_end && !fixed) append_replacement(out, replacement, found);
        if (!call_room(call, (double)out->len / sizeof(double))) return NULL;
        from = last_end = end;
        if (start == end && text[end]) {
            from = (int)(g_utf8_next_char(text + end) - text);
            g_string_append_len(out, text + end, from - end);
        }
    } while (call->builtin->detail && text[end]);
    return call_text(call, "%s%s", out->str, text + from);
}

/* sub when the row has no detail, and gsub when it has. */
static Value *substitute(Call *call) {
    bool fixed;
    const char *replacement = arg_string(call, 1);
    const Value *x = replacement ? arg_text(call, 2) : NULL;
    g_autoptr(GRegex) regex = x ? arg_pattern(call, 3, &fixed) : NULL;
    if (!regex) return NULL;
    if (!fixed && (strstr(replacement, "\\U") || strstr(replacement, "\\L")))
        return call_fail(call, "\\U and \\L are not supported; use toupper or tolower");
    Value *result = new_vector(call, TYPE_STRING, x->length);
    value_copy_attributes(result, x);
    for (size_t i = 0; i < x->length && call->lanes.active; i++)
        if (x->strings[i]) result->strings[i] = replaced(call, regex, x->strings[i], replacement, fixed);
    return call->lanes.active ? result : NULL;
}

/* Without a regex, or where it matches nothing at the front, one character is cut off. */
static Value *pieces_of(Call *call, const GRegex *regex, const char *text) {
    if (!text) return new_vector(call, TYPE_STRING, 1);
    const char **pieces = call_scratch(call, strlen(text), sizeof *pieces);
    size_t count = 0;
    while (*text) {
        int start = 0, end = 0;
        g_autoptr(GMatchInfo) found = regex ? search(call, regex, text, 0, &start, &end) : NULL;
        if (regex && !found) start = end = (int)strlen(text);
        if (end == 0) start = end = (int)(g_utf8_next_char(text) - text);
        pieces[count++] = call_text(call, "%.*s", start, text);
        text += end;
    }
    return new_strings(call, pieces, count);
}

static Value *strsplit(Call *call) {
    if (call->args[0]->type != TYPE_STRING) return call_fail(call, "'x' must be strings");
    const Value *x = arg_text(call, 0);
    const char *split = !x ? NULL : call->args[1]->length ? arg_string(call, 1) : "";
    bool fixed;
    if (!split || !arg_flag(call, 2, &fixed)) return NULL;
    g_autoptr(GRegex) regex = *split ? compile_pattern(call, split, fixed, false) : NULL;
    Value *result = new_vector(call, TYPE_LIST, x->length);
    for (size_t i = 0; i < x->length && call->lanes.active; i++)
        value_set_item(result, i, pieces_of(call, regex, x->strings[i]));
    value_set_attribute(result, ATTRIBUTE_NAMES, x->attributes[ATTRIBUTE_NAMES]);
    return call->lanes.active ? result : NULL;
}

#define OPTIONS "ignore.case = FALSE, perl = FALSE, fixed = FALSE"

static const Builtin builtins[] = {
    {"grepl", "pattern, x, " OPTIONS, grepl,
     .help = "Whether each string holds the pattern. Patterns always follow Perl, so of two alternatives "
             "that both match the first wins, not the longer.",
     .example = "grepl('HHT', c('THHT', 'HTHT'))"},
    {"grep", "pattern, x, ignore.case = FALSE, perl = FALSE, value = FALSE, fixed = FALSE, invert = FALSE",
     .body = "found <- which(grepl(pattern, x, ignore.case, perl, fixed) != invert & !is.na(unname(x)))\n"
             "if (value) setNames(as.character(x), names(x))[found] else found",
     .help = "The positions, or with `value` the strings, that hold the pattern.",
     .example = "grep('^b', c('a1', 'b1', 'b2'))"},
    {"sub", "pattern, replacement, x, " OPTIONS, substitute,
     .help = "Replaces the first match in each string. \\1 to \\9 stand for the pattern's groups.",
     .example = "sub('a', 'o', 'banana')"},
    {"gsub", "pattern, replacement, x, " OPTIONS, substitute, .detail = "every",
     .help = "Replaces every match in each string.", .example = "gsub('a', 'o', 'banana')"},
    {"strsplit", "x, split, fixed = FALSE, perl = FALSE", strsplit,
     .help = "A list of the pieces of each string between matches; split = '' gives its characters.",
     .example = "strsplit('a b c', ' ')[[1]]"},
    {"trimws", "x, which = 'both'",
     .body = "which <- match.arg(which, c('both', 'left', 'right'))\n"
             "if (which != 'right') x <- sub('^[ \\t\\r\\n]+', '', x)\n"
             "if (which != 'left') x <- sub('[ \\t\\r\\n]+$', '', x)\n"
             "x",
     .help = "The strings without leading and trailing white space.", .example = "trimws('  a ')"},
};

TOPIC(patterns, "Patterns in text", builtins);
