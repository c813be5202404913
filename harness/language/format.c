#include "harness/language/format.h"

#include "harness/language/value.h"

#include <glib.h>
#include <math.h>

static const char *print(char text[NUMBER_TEXT_SIZE], double number, int decimals, char style) {
    char format[16];
    g_snprintf(format, sizeof format, "%%.%d%c", decimals, style);
    return g_ascii_formatd(text, NUMBER_TEXT_SIZE, format, number);
}

const char *format_number(char text[NUMBER_TEXT_SIZE], double number, int digits) {
    if (!isfinite(number) || number == 0) {
        const char *infinity = number > 0 ? "Inf" : "-Inf", *missing = number_is_na(number) ? "NA" : "NaN";
        g_strlcpy(text, number == 0 ? "0" : isinf(number) ? infinity : missing, NUMBER_TEXT_SIZE);
        return text;
    }
    digits = CLAMP(digits, 1, 22);
    const char *mark = strchr(print(text, fabs(number), digits - 1, 'e'), 'e');
    int exponent = (int)strtol(mark + 1, NULL, 10);
    for (const char *digit = mark - 1; digits > 1 && *digit == '0'; digit--) digits--;

    /* Fixed notation, unless it is the wider of the two. */
    int decimals = MAX(0, digits - 1 - exponent);
    int fixed = MAX(exponent, 0) + 1 + (decimals ? decimals + 1 : 0);
    int scientific = digits + (digits > 1) + (abs(exponent) >= 100 ? 5 : 4);
    return fixed <= scientific ? print(text, number, decimals, 'f') : print(text, number, digits - 1, 'e');
}

bool parse_number(const char *text, double *number) {
    while (g_ascii_isspace(*text)) text++;
    char *end;
    *number = g_ascii_strtod(text, &end);
    if (end == text) {
        if (strncmp(text, "NA", 2) != 0) return false;
        *number = number_na();
        end += 2;
    }
    while (g_ascii_isspace(*end)) end++;
    return *end == '\0';
}
