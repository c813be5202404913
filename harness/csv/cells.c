#include "harness/csv/cells.h"

#include <glib.h>
#include <math.h>
#include <string.h>

enum { NUMBER_LENGTH_MAX = 400 };

bool csv_is_missing(const char *text) {
    return !*text || g_str_equal(text, "NA");
}

bool csv_is_missing_number(const char *text) {
    static const char *const marks[] = {"",     "NA",   "N/A",  "#N/A",    "<NA>", "NaN",
                                        "-NaN", "NULL", "None", "missing", "."};
    for (size_t i = 0; !g_ascii_isdigit(*text) && i < G_N_ELEMENTS(marks); i++)
        if (g_ascii_strcasecmp(text, marks[i]) == 0) return true;
    return false;
}

bool csv_parse_logical(const char *text, double *number) {
    *number = g_ascii_strcasecmp(text, "true") == 0 || g_str_equal(text, "T");
    return *number != 0 || g_ascii_strcasecmp(text, "false") == 0 || g_str_equal(text, "F");
}

static size_t digits(const char *text) {
    size_t count = 0;
    while (g_ascii_isdigit(text[count])) count++;
    return count;
}

/* The length of the separator of thousands that starts the text, or 0. */
static size_t separator(const char *text, char decimal) {
    static const char *const others[] = {" ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"};
    if (*text == '.' || *text == ',') return *text != decimal;
    for (size_t i = 0; *text && i < G_N_ELEMENTS(others); i++)
        if (g_str_has_prefix(text, others[i])) return strlen(others[i]);
    return 0;
}

static size_t copy_digits(char **to, const char **from) {
    size_t count = digits(*from);
    *to = mempcpy(*to, *from, count);
    *from += count;
    return count;
}

static void copy_sign(char **to, const char **from) {
    size_t minus = **from == '-' ? 1 : strncmp(*from, "\u2212", 3) == 0 ? 3 : 0;
    if (minus) *(*to)++ = '-';
    *from += minus ? minus : **from == '+';
}

bool csv_parse_number(const char *text, char decimal, double *number) {
    char plain[NUMBER_LENGTH_MAX + 1], *to = plain;
    if (strlen(text) > NUMBER_LENGTH_MAX) return false;
    copy_sign(&to, &text);
    if (g_ascii_strcasecmp(text, "inf") == 0 || g_ascii_strcasecmp(text, "infinity") == 0) {
        *number = to > plain ? -INFINITY : INFINITY;
        return true;
    }
    bool may_group = *text != '0';
    size_t count = copy_digits(&to, &text);
    for (size_t gap; may_group && count >= 1 && count <= 3 && (gap = separator(text, decimal));) {
        text += gap;
        if (copy_digits(&to, &text) != 3) return false;
    }
    if (*text == decimal) {
        text++;
        *to++ = '.';
        count += copy_digits(&to, &text);
    }
    if (count > 0 && g_ascii_tolower(*text) == 'e') {
        *to++ = *text++;
        copy_sign(&to, &text);
        count = copy_digits(&to, &text);
    }
    if (count == 0 || *text) return false;
    *to = '\0';
    *number = g_ascii_strtod(plain, NULL);
    return true;
}

bool csv_is_number(const char *text) {
    double number;
    return csv_parse_number(text, '.', &number) || csv_parse_number(text, ',', &number);
}
