/* sprintf, with numbers written the same in every locale. */
#include "harness/library/values/subsets.h"

#include <glib.h>
#include <math.h>

enum { FIELD_MAX = 1000 };

typedef struct {
    size_t argument;
    char flags[8];
    int width, precision; /* -1 when not given */
    char conversion;
} Directive;

static int read_count(const char **at) {
    int count = 0;
    for (; g_ascii_isdigit(**at); (*at)++) count = MIN(count * 10 + (**at - '0'), FIELD_MAX + 1);
    return count;
}

/* Reads what follows a %, and moves past it. False for what is not supported. */
static bool read_directive(const char **at, size_t *next_argument, Directive *directive) {
    const char *start = *at;
    int chosen = read_count(at);
    bool numbered = chosen > 0 && **at == '$';
    *at = numbered ? *at + 1 : start;
    *directive = (Directive){.argument = numbered ? (size_t)chosen - 1 : (*next_argument)++, .precision = -1};
    size_t flag_count = strspn(*at, "-+ 0#");
    if (flag_count >= sizeof directive->flags) return false;
    memcpy(directive->flags, *at, flag_count);
    *at += flag_count;
    directive->width = read_count(at);
    if (**at == '.') {
        (*at)++;
        directive->precision = read_count(at);
    }
    directive->conversion = **at;
    if (!**at || !strchr("difeEgGsxXo", *(*at)++)) return false;
    if (strchr("xXo", directive->conversion) && strchr(directive->flags, '#')) return false;
    return directive->width <= FIELD_MAX && directive->precision <= FIELD_MAX;
}

static void append_padded(GString *out, const Directive *directive, const char *text, int characters) {
    g_autofree char *shown = characters >= 0 && characters < g_utf8_strlen(text, -1)
                                 ? g_utf8_substring(text, 0, characters)
                                 : g_strdup(text);
    int padding = (int)MAX(directive->width - g_utf8_strlen(shown, -1), 0);
    bool left = strchr(directive->flags, '-');
    g_string_append_printf(out, "%*s%s%*s", left ? 0 : padding, "", shown, left ? padding : 0, "");
}

static void append_not_finite(GString *out, const Directive *directive, double number) {
    const char *sign = strchr(directive->flags, ' ') ? " " : "";
    if (number > 0 && strchr(directive->flags, '+')) sign = "+";
    if (number < 0) sign = "-";
    char text[8];
    g_snprintf(text, sizeof text, "%s%s", sign, isinf(number) ? "Inf" : number_is_na(number) ? "NA" : "NaN");
    append_padded(out, directive, text, -1);
}

static void append_whole(GString *out, const Directive *directive, int32_t number) {
    bool decimal = strchr("di", directive->conversion);
    const char *sign = !decimal                        ? ""
                       : number < 0                    ? "-"
                       : strchr(directive->flags, '+') ? "+"
                       : strchr(directive->flags, ' ') ? " "
                                                       : "";
    int digits = MAX(directive->precision, 1);
    if (directive->precision < 0 && strchr(directive->flags, '0') && !strchr(directive->flags, '-'))
        digits = MAX(directive->width - (int)strlen(sign), 1);
    unsigned size = decimal ? (unsigned)ABS(number) : (unsigned)number;
    g_autofree char *text = g_strdup_printf(decimal                        ? "%s%.*u"
                                            : directive->conversion == 'o' ? "%s%.*o"
                                            : directive->conversion == 'x' ? "%s%.*x"
                                                                           : "%s%.*X",
                                            sign, digits, size);
    append_padded(out, directive, text, -1);
}

static void append_real(GString *out, const Directive *directive, double number) {
    char format[40], text[2 * FIELD_MAX];
    g_snprintf(format, sizeof format, "%%%s%.0d.%d%c", directive->flags, directive->width,
               directive->precision < 0 ? 6 : directive->precision, directive->conversion);
    g_string_append(out, g_ascii_formatd(text, sizeof text, format, number));
}

static bool append_value(Call *call, GString *out, const Directive *directive, Value *x, size_t i) {
    if (directive->conversion == 's') {
        const Value *text = call_coerce(call, new_subset(call, x, &i, 1), TYPE_STRING);
        if (text)
            append_padded(out, directive, text->strings[0] ? text->strings[0] : "NA", directive->precision);
        return text;
    }
    bool whole = strchr("dixXo", directive->conversion);
    double number = value_is_numeric(x) ? x->numbers[i] : 0;
    if (!value_is_numeric(x) ||
        (whole && !isnan(number) && (number != floor(number) || fabs(number) > INT32_MAX))) {
        call_fail(call, "%%%c needs %s; use %s", directive->conversion, whole ? "an integer" : "a number",
                  value_is_numeric(x) ? "%f or %g" : "%s");
        return false;
    }
    if (!isfinite(number))
        append_not_finite(out, directive, whole ? number_na() : number);
    else if (whole)
        append_whole(out, directive, (int32_t)number);
    else
        append_real(out, directive, number);
    return true;
}

static bool append_formatted(Call *call, GString *out, const char *format, size_t i) {
    size_t next_argument = 0;
    for (const char *at = format; *at;) {
        if (*at != '%' || at[1] == '%') {
            g_string_append_c(out, *at);
            at += *at == '%' ? 2 : 1;
            continue;
        }
        at++;
        Directive directive;
        bool valid = read_directive(&at, &next_argument, &directive);
        if (!valid || directive.argument >= call->dot_count) {
            call_fail(call, "the format '%s' %s", format,
                      valid ? "needs more arguments" : "is not supported");
            return false;
        }
        Value *x = call->dots[directive.argument].value;
        if (!append_value(call, out, &directive, x, i % x->length)) return false;
    }
    return true;
}

static Value *format_values(Call *call) {
    const Value *formats = call->args[0];
    if (formats->type != TYPE_STRING) return call_fail(call, "'fmt' must be text");
    size_t length = formats->length;
    for (size_t k = 0; k < call->dot_count; k++) {
        const Value *x = call->dots[k].value;
        if (!x || !value_is_vector(x)) return call_fail(call, "argument %zu is not a vector", k + 2);
        length = length && x->length ? MAX(length, x->length) : 0;
    }
    Value *result = new_vector(call, TYPE_STRING, length);
    for (size_t i = 0; i < length; i++) {
        const char *format = formats->strings[i % formats->length];
        if (!format) continue;
        g_autoptr(GString) out = g_string_new("");
        if (!append_formatted(call, out, format, i) || !call_room(call, (double)out->len / sizeof(double)))
            return NULL;
        result->strings[i] = call_text(call, "%s", out->str);
    }
    return result;
}

static const Builtin builtins[] = {
    {"sprintf", "fmt, ...", format_values,
     .help = "Values written into a format with C's %d, %f, %e, %g, %x, %o and %s, element by element.",
     .example = "sprintf('%s = %5.2f', c('a', 'b'), c(1, pi))"},
};

TOPIC(sprintf, "Formatting", builtins);
