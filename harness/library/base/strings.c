/* Joining, cutting and recoding text, which is UTF-8. Positions count characters. */
#include "harness/library/values/lists.h"

#include <glib.h>
#include <math.h>

static const char *or_na(const char *text) {
    return text ? text : "NA";
}

/* A vector of the shape of x, to be filled. */
static Value *new_shaped(Call *call, const Value *x, Type type) {
    Value *result = new_vector(call, type, x->length);
    for (Attribute attribute = ATTRIBUTE_NAMES; attribute <= ATTRIBUTE_DIMNAMES; attribute++)
        value_set_attribute(result, attribute, x->attributes[attribute]);
    return result;
}

/* Text has no limit of its own, so it is measured as numbers of the same size. */
static const char *joined(Call *call, const char *const *parts, size_t count, const char *separator) {
    double size = 1;
    for (size_t i = 0; i < count; i++) size += (double)(strlen(or_na(parts[i])) + strlen(separator));
    if (!call_room(call, size / sizeof(double))) return NULL;
    g_autoptr(GString) text = g_string_sized_new((size_t)size);
    for (size_t i = 0; i < count; i++)
        g_string_append(g_string_append(text, i ? separator : ""), or_na(parts[i]));
    return call_text(call, "%s", text->str);
}

static Value *paste_with(Call *call, const char *separator, size_t collapse_position) {
    if (!DOTS_LACK(call, "recycle0")) return NULL;
    Value **columns = call_scratch(call, call->dot_count, sizeof *columns);
    size_t length = 0;
    for (size_t k = 0; k < call->dot_count; k++) {
        if (!call->dots[k].value) return call_fail(call, "argument %zu is empty", k + 1);
        columns[k] = call_coerce(call, call->dots[k].value, TYPE_STRING);
        if (!columns[k]) return NULL;
        length = MAX(length, columns[k]->length);
    }
    Value *result = new_vector(call, TYPE_STRING, length);
    const char **parts = call_scratch(call, call->dot_count, sizeof *parts);
    for (size_t i = 0; i < length; i++) {
        for (size_t k = 0; k < call->dot_count; k++)
            parts[k] = columns[k]->length ? columns[k]->strings[i % columns[k]->length] : "";
        result->strings[i] = joined(call, parts, call->dot_count, separator);
        if (!result->strings[i]) return NULL;
    }
    if (!arg_present(call, collapse_position)) return result;
    const char *collapse = arg_string(call, collapse_position);
    const char *whole = collapse ? joined(call, result->strings, length, collapse) : NULL;
    return whole ? new_string(call, whole) : NULL;
}

static Value *paste(Call *call) {
    const char *separator = arg_string(call, 0);
    return separator ? paste_with(call, separator, 1) : NULL;
}

static Value *paste0(Call *call) {
    return paste_with(call, "", 0);
}

static Value *nchar(Call *call) {
    if (value_is_factor(call->args[0])) return call_fail(call, "a factor needs as.character first");
    const Value *x = arg_strings(call, 0);
    if (!x) return NULL;
    Value *result = new_shaped(call, call->args[0], TYPE_NUMBER);

    for (size_t i = 0; i < x->length; i++)
        result->numbers[i] = x->strings[i] ? (double)g_utf8_strlen(x->strings[i], -1) : number_na();
    return result;
}

static const char *skip_characters(const char *text, double count) {
    for (size_t i = 0; (double)i < count && *text; i++) text = g_utf8_find_next_char(text, NULL);
    return text;
}

static Value *substr(Call *call) {
    const Value *x = arg_strings(call, 0), *starts = x ? arg_numbers(call, 1) : NULL;
    const Value *stops = starts ? arg_numbers(call, 2) : NULL;
    if (!stops) return NULL;
    if (x->length && (!starts->length || !stops->length)) return call_fail(call, "a position is missing");
    Value *result = new_shaped(call, x, TYPE_STRING);
    for (size_t i = 0; i < x->length; i++) {
        double start = starts->numbers[i % starts->length], stop = stops->numbers[i % stops->length];
        if (!x->strings[i] || isnan(start) || isnan(stop)) continue;
        double skipped = fmax(trunc(start) - 1, 0);
        const char *from = skip_characters(x->strings[i], skipped);
        result->strings[i] =
            call_text(call, "%.*s", (int)(skip_characters(from, trunc(stop) - skipped) - from), from);
    }
    return result;
}

/* Replaces each character c of x by recode(c, context). */
static Value *recoded(Call *call, const Value *x, gunichar (*recode)(gunichar, const void *),
                      const void *context) {
    Value *result = new_shaped(call, x, TYPE_STRING);
    for (size_t i = 0; i < x->length; i++) {
        if (!x->strings[i]) continue;
        if (!g_utf8_validate(x->strings[i], -1, NULL)) return call_fail(call, "the text is not UTF-8");
        g_autoptr(GString) text = g_string_new("");
        for (const char *at = x->strings[i]; *at; at = g_utf8_next_char(at))
            g_string_append_unichar(text, recode(g_utf8_get_char(at), context));
        result->strings[i] = call_text(call, "%s", text->str);
    }
    return result;
}

static gunichar recode_case(gunichar character, const void *upper) {
    return upper ? g_unichar_toupper(character) : g_unichar_tolower(character);
}

static Value *change_case(Call *call) {
    const Value *x = arg_strings(call, 0);
    return x ? recoded(call, x, recode_case, call->builtin->detail) : NULL;
}

/* The characters of a specification such as "a-cx", with its ranges written out. NULL when it fails. */
static GArray *listed_characters(Call *call, size_t position) {
    const char *text = arg_string(call, position);
    if (!text) return NULL;
    g_autofree gunichar *given = g_utf8_to_ucs4(text, -1, NULL, NULL, NULL);
    GArray *listed = g_array_new(FALSE, FALSE, sizeof(gunichar));
    for (const gunichar *at = given; at && *at; at++) {
        gunichar first = *at;
        if (at[1] == '-' && at[2]) at += 2;
        if (*at < first) {
            g_array_unref(listed);
            call_fail(call, "a range in '%s' runs backwards", arg_name(call, position));
            return NULL;
        }
        for (gunichar character = first; character <= *at; character++) g_array_append_val(listed, character);
    }
    return listed;
}

static gunichar recode_listed(gunichar character, const void *context) {
    const GArray *const *lists = context;
    for (size_t i = lists[0]->len; i-- > 0;)
        if (g_array_index(lists[0], gunichar, i) == character) return g_array_index(lists[1], gunichar, i);
    return character;
}

static Value *chartr(Call *call) {
    g_autoptr(GArray) old = listed_characters(call, 0);
    g_autoptr(GArray) new = old ? listed_characters(call, 1) : NULL;
    const Value *x = new ? arg_strings(call, 2) : NULL;
    if (!x) return NULL;
    if (old->len > new->len) return call_fail(call, "'old' is longer than 'new'");
    return recoded(call, x, recode_listed, (const GArray *[]){old, new});
}

static Value *utf8_to_int(Call *call) {
    const char *text = arg_string(call, 0);
    if (!text) return NULL;
    if (!g_utf8_validate(text, -1, NULL)) return new_number(call, number_na());
    Value *result = new_vector(call, TYPE_NUMBER, (size_t)g_utf8_strlen(text, -1));
    for (size_t i = 0; i < result->length; i++, text = g_utf8_next_char(text))
        result->numbers[i] = g_utf8_get_char(text);
    return result;
}

static Value *int_to_utf8(Call *call) {
    const Value *x = arg_numbers(call, 0);
    bool multiple, complete = true;
    if (!x || !arg_flag(call, 1, &multiple)) return NULL;
    Value *characters = new_vector(call, TYPE_STRING, x->length);
    for (size_t i = 0; i < x->length; i++) {
        char bytes[8] = "";
        bool valid =
            x->numbers[i] >= 0 && x->numbers[i] < 0x110000 && g_unichar_validate((gunichar)x->numbers[i]);
        if (valid) g_unichar_to_utf8((gunichar)x->numbers[i], bytes);
        characters->strings[i] = valid ? call_text(call, "%s", bytes) : NULL;
        complete = complete && valid;
    }
    if (multiple) return characters;
    return complete ? BUILTIN(call, "paste0", {characters}, {new_string(call, ""), "collapse"})
                    : new_vector(call, TYPE_STRING, 1);
}

static Value *alphabet(Call *call) {
    Value *result = new_vector(call, TYPE_STRING, 26);
    const char *first = call->builtin->detail;
    for (int i = 0; i < 26; i++) result->strings[i] = call_text(call, "%c", *first + i);
    return result;
}

static const Builtin builtins[] = {
    {"paste", "..., sep = ' ', collapse = NULL", paste,
     .help = "Joins vectors element by element as text, then joins the results if `collapse` is given.",
     .example = "paste('n', 1:3, sep = '=')"},
    {"paste0", "..., collapse = NULL", paste0, .help = "As paste, with nothing between the parts.",
     .example = "paste0('x', 1:3)"},
    {"toString", "x", .body = "paste(x, collapse = ', ')",
     .help = "The elements in one string, separated by commas.", .example = "toString(1:3)"},
    {"nchar", "x", nchar, .help = "The number of characters in each string.",
     .example = "nchar(c('one', 'three'))"},
    {"nzchar", "x", .body = "!(as.character(x) %in% '')", .help = "Whether each string is not empty.",
     .example = "nzchar(c('a', ''))"},
    {"substr", "x, start, stop", substr, .help = "The characters from start to stop of each string.",
     .example = "substr('needle', 2, 4)"},
    {"substring", "text, first, last = 1000000",
     .body = "n <- max(length(text), length(first), length(last))\n"
             "substr(if (length(text) %in% c(0, n)) text else rep_len(text, n), first, last)",
     .help = "As substr, but the text is recycled too.", .example = "substring('HTTH', 1:3, 2:4)"},
    {"startsWith", "x, prefix", .body = "unname(substring(x, 1, nchar(prefix)) == prefix)",
     .help = "Whether each string begins with the prefix.",
     .example = "startsWith(c('beta1', 'sigma'), 'beta')"},
    {"endsWith", "x, suffix",
     .body = "unname(substring(x, nchar(x) - nchar(suffix) + 1, nchar(x)) == suffix)",
     .help = "Whether each string ends with the suffix.", .example = "endsWith('x.se', 'se')"},
    {"strrep", "x, times",
     .body = "if (length(x) == 0 || length(times) == 0) return(character())\n"
             "out <- mapply(function(text, k) if (is.na(text) || is.na(k)) as.character(NA) else "
             "paste(rep(text, k), collapse = ''), x, times, USE.NAMES = FALSE)\n"
             "if (length(out) == length(x)) setNames(out, names(x)) else out",
     .help = "Each string repeated.", .example = "strrep('H', 1:3)"},
    {"toupper", "x", change_case, .detail = "upper", .help = "The text in capitals.",
     .example = "toupper('acgt')"},
    {"tolower", "x", change_case, .help = "The text in small letters.", .example = "tolower('ACGT')"},
    {"chartr", "old, new, x", chartr,
     .help = "Replaces each character of `old` by the one at its place in `new`.",
     .example = "chartr('ACGT', 'TGCA', 'GATTACA')"},
    {"utf8ToInt", "x", utf8_to_int, .help = "The Unicode numbers of the characters of one string.",
     .example = "utf8ToInt('abc') - 96"},
    {"intToUtf8", "x, multiple = FALSE", int_to_utf8,
     .help = "The string, or with `multiple` the characters, with these Unicode numbers.",
     .example = "intToUtf8(c(72, 105))"},
    {"letters", NULL, alphabet, .detail = "a", .help = "The 26 small letters.", .example = "letters[1:3]"},
    {"LETTERS", NULL, alphabet, .detail = "A", .help = "The 26 capital letters.", .example = "LETTERS[1:3]"},
    {"print", "x, ...", .body = "x",
     .help = "Gives x and prints nothing. Use `buffon replay` to look at a replicate.",
     .example = "print(1)"},
    {"cat", "...", .body = "list(...)\nNULL",
     .help = "Accepted, so that pasted code runs, and prints nothing.", .example = "cat('step', 1)"},
    {"message", "...", .body = "list(...)\nNULL",
     .help = "Accepted, so that pasted code runs, and prints nothing.", .example = "message('done')"},
};

TOPIC(strings, "Text", builtins);
