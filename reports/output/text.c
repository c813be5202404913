#include "reports/output/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- Numbers ---- */

static char *print_double(double number, int precision, char conversion) {
    if (isnan(number)) return g_strdup("NA");
    if (isinf(number)) return g_strdup(number > 0 ? "Inf" : "-Inf");
    char format[16], text[400];
    g_snprintf(format, sizeof format, "%%.%d%c", precision, conversion);
    g_ascii_formatd(text, sizeof text, format, number);
    bool negative_zero = text[0] == '-' && g_ascii_strtod(text, NULL) == 0;
    return g_strdup(text + negative_zero);
}

char *text_number(double number, int digits) {
    return print_double(number, digits, 'g');
}

/* The power of ten of the leading digit, after rounding to two significant digits. */
static int leading_place(double number) {
    g_autofree char *text = print_double(number, 1, 'e');
    return (int)strtol(strchr(text, 'e') + 1, NULL, 10);
}

static char *print_to_place(double number, int place, bool scientific) {
    if (place > -300) {
        double unit = pow(10, place);
        if ((place > 0 || scientific) && fabs(number / unit) < 1e15) number = round(number / unit) * unit;
    }
    if (!scientific) return print_double(number, MAX(-place, 0), 'f');
    if (number == 0) return g_strdup("0");
    g_autofree char *exact = print_double(number, 14, 'e');
    int digits = (int)strtol(strchr(exact, 'e') + 1, NULL, 10) - place;
    return print_double(number, CLAMP(digits, 0, 15), 'e');
}

int text_place(double value, double mcse) {
    /* An MCSE below the value's own rounding error is what is left of a sum of equal numbers. */
    bool informative = isfinite(value) && isfinite(mcse) && mcse > 1e-13 * fabs(value);
    return informative ? leading_place(mcse) - 1 : PLACE_NONE;
}

void text_round(double value, double mcse, int place, char **value_text, char **mcse_text) {
    if (place == PLACE_NONE) {
        *value_text = text_number(value, isfinite(mcse) ? 6 : 4);
        *mcse_text = text_number(isfinite(value) && isfinite(mcse) ? 0 : mcse, 2);
        return;
    }

    bool scientific = place < -7 || place > 5;
    *value_text = print_to_place(value, place, scientific && (place > 0 || fabs(value) < 1e-3));
    *mcse_text = print_to_place(mcse, place, scientific);
}

char *text_estimate(double value, double mcse) {
    if (isnan(value)) return g_strdup("NA");
    g_autofree char *value_text = NULL, *mcse_text = NULL;
    text_round(value, mcse, text_place(value, mcse), &value_text, &mcse_text);
    return g_strdup_printf("%s (%s)", value_text, mcse_text);
}

char *text_count(gint64 count) {
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%" G_GINT64_FORMAT, count);
    for (gssize at = (gssize)text->len - 3; at > (count < 0); at -= 3) g_string_insert_c(text, at, ',');
    return g_string_free(text, FALSE);
}

bool text_is_number(const char *text, double *number) {
    if (!*text || text[strspn(text, "0123456789+-.eE")]) return false;
    char *end;
    double parsed = g_ascii_strtod(text, &end);
    if (*end || !isfinite(parsed)) return false;
    if (number) *number = parsed;
    return true;
}

/* ---- Text ---- */

static bool is_unprintable(gunichar c) {
    return g_unichar_iscntrl(c) || c == 0xFFFE || c == 0xFFFF || c == 0x2028 || c == 0x2029;
}

char *text_clean(const char *text) {
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *clean = g_string_new(NULL);
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);
        g_string_append_unichar(clean, is_unprintable(c) ? ' ' : c);
    }
    return g_string_free(clean, FALSE);
}

size_t text_width(const char *text) {
    size_t width = 0;
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);
        width += g_unichar_iszerowidth(c) ? 0 : g_unichar_iswide(c) ? 2 : 1;
    }
    return width;
}

int text_compare(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

char *text_file_stem(const char *text) {
    GString *stem = g_string_new(NULL);
    for (; *text && stem->len < 80; text++) {
        if (g_ascii_isalnum(*text) || *text == '_')
            g_string_append_c(stem, *text);
        else if (stem->len && stem->str[stem->len - 1] != '-')
            g_string_append_c(stem, '-');
    }
    if (stem->len && stem->str[stem->len - 1] == '-') g_string_truncate(stem, stem->len - 1);
    if (!stem->len) g_string_append(stem, "untitled");
    return g_string_free(stem, FALSE);
}

void text_append_padded(GString *out, const char *text, size_t width, bool flush_left) {
    if (flush_left) g_string_append(out, text);
    for (size_t column = text_width(text); column < width; column++) g_string_append_c(out, ' ');
    if (!flush_left) g_string_append(out, text);
}

void text_append_html(GString *out, const char *text) {
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    for (const char *at = valid; *at; at++) {
        switch (*at) {
        case '&': g_string_append(out, "&amp;"); break;
        case '<': g_string_append(out, "&lt;"); break;
        case '>': g_string_append(out, "&gt;"); break;
        case '"': g_string_append(out, "&quot;"); break;
        case '\'': g_string_append(out, "&#39;"); break;
        default: g_string_append_c(out, g_ascii_iscntrl(*at) && *at != '\n' ? ' ' : *at);
        }
    }
}

/* What pdflatex cannot set from UTF-8 input, as commands of math mode. */
static const char *math_command(gunichar c) {
    static const struct {
        const char *character, *command;
    } symbols[] = {
        {"α", "\\alpha"},  {"β", "\\beta"},       {"γ", "\\gamma"}, {"δ", "\\delta"},   {"ε", "\\varepsilon"},
        {"ζ", "\\zeta"},   {"η", "\\eta"},        {"θ", "\\theta"}, {"ι", "\\iota"},    {"κ", "\\kappa"},
        {"λ", "\\lambda"}, {"μ", "\\mu"},         {"ν", "\\nu"},    {"ξ", "\\xi"},      {"π", "\\pi"},
        {"ρ", "\\rho"},    {"σ", "\\sigma"},      {"τ", "\\tau"},   {"υ", "\\upsilon"}, {"φ", "\\varphi"},
        {"χ", "\\chi"},    {"ψ", "\\psi"},        {"ω", "\\omega"}, {"Γ", "\\Gamma"},   {"Δ", "\\Delta"},
        {"Θ", "\\Theta"},  {"Λ", "\\Lambda"},     {"Ξ", "\\Xi"},    {"Π", "\\Pi"},      {"Σ", "\\Sigma"},
        {"Φ", "\\Phi"},    {"Ψ", "\\Psi"},        {"Ω", "\\Omega"}, {"≤", "\\leq"},     {"≥", "\\geq"},
        {"≠", "\\neq"},    {"≈", "\\approx"},     {"∞", "\\infty"}, {"√", "\\surd"},    {"−", "-"},
        {"±", "\\pm"},     {"×", "\\times"},      {"·", "\\cdot"},  {"∝", "\\propto"},  {"∑", "\\sum"},
        {"∫", "\\int"},    {"→", "\\to"},         {"∈", "\\in"},    {"∼", "\\sim"},     {"′", "'"},
        {"⁰", "{}^0"},     {"¹", "{}^1"},         {"²", "{}^2"},    {"³", "{}^3"},      {"⁴", "{}^4"},
        {"⁵", "{}^5"},     {"⁶", "{}^6"},         {"⁷", "{}^7"},    {"⁸", "{}^8"},      {"⁹", "{}^9"},
        {"⁻", "{}^-"},     {"₀", "{}_0"},         {"₁", "{}_1"},    {"₂", "{}_2"},      {"₃", "{}_3"},
        {"₄", "{}_4"},     {"₅", "{}_5"},         {"₆", "{}_6"},    {"₇", "{}_7"},      {"₈", "{}_8"},
        {"₉", "{}_9"},     {"ᵢ", "{}_i"},         {"ⱼ", "{}_j"},    {"ₙ", "{}_n"},      {"<", "<"},
        {">", ">"},        {"\\", "\\backslash"}, {"|", "|"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(symbols); i++)
        if (g_utf8_get_char(symbols[i].character) == c) return symbols[i].command;
    return NULL;
}

void text_append_latex(GString *out, const char *text) {
    g_autofree char *clean = text_clean(text);
    for (const char *at = clean; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);
        const char *math = math_command(c);
        if (math)
            g_string_append_printf(out, "$%s$", math);
        else if (strchr("&%$#_{}", *at))
            g_string_append_printf(out, "\\%c", *at);
        else if (strchr("[]*", *at) || (c == '-' && at[1] == '-'))
            g_string_append_printf(out, "{%c}", *at); /* no argument of the \\ before it, and no dash */
        else if (c == '~')
            g_string_append(out, "\\textasciitilde{}");
        else if (c == '^')
            g_string_append(out, "\\textasciicircum{}");
        else if (c == '`')
            g_string_append(out, "\\textasciigrave{}");
        else if (c == '"')
            g_string_append(out, "\\texttt{\\char34}");
        else
            g_string_append_unichar(out, c);
    }
}

void text_append_markdown(GString *out, const char *text) {
    g_autofree char *clean = text_clean(text);
    for (const char *at = clean; *at; at++) {
        bool inside_word = *at == '_' && at > clean && g_ascii_isalnum(at[-1]) && g_ascii_isalnum(at[1]);
        if (strchr("\\`*_[]<>|&~$^", *at) && !inside_word) g_string_append_c(out, '\\');
        g_string_append_c(out, *at);
    }
}

void text_append_csv(GString *out, const char *text) {
    bool formula =
        *text && strchr("=+-@\t\r", *text) && !text_is_number(text, NULL) && strcmp(text, "-Inf") != 0;
    bool quoted = text[strcspn(text, ",\"\r\n")];
    if (quoted) g_string_append_c(out, '"');
    if (formula) g_string_append_c(out, '\'');
    for (; *text; text++) {
        if (*text == '"') g_string_append_c(out, '"');
        g_string_append_c(out, *text);
    }
    if (quoted) g_string_append_c(out, '"');
}
