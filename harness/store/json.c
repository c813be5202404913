#include "harness/store/json.h"

#include "harness/csv/writer.h"

#include <math.h>

void json_append_string(GString *out, const char *text) {
    if (!text) {
        g_string_append(out, "null");
        return;
    }
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_string_append_c(out, '"');
    for (const char *c = valid; *c; c++) {
        if (*c == '"' || *c == '\\') g_string_append_c(out, '\\');
        if ((unsigned char)*c < ' ')
            g_string_append_printf(out, "\\u%04x", (unsigned)*c);
        else
            g_string_append_c(out, *c);
    }
    g_string_append_c(out, '"');
}

void json_append_number(GString *out, double number) {
    if (isnan(number))
        g_string_append(out, "null");
    else if (isinf(number))
        g_string_append(out, number > 0 ? "\"Inf\"" : "\"-Inf\"");
    else
        csv_append_number(out, number);
}
