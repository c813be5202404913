#include "harness/csv/writer.h"

#include "reports/output/text.h"

#include <math.h>

void csv_append_number(GString *out, double number) {
    if (isnan(number)) return;
    if (isinf(number)) {
        g_string_append(out, number > 0 ? "Inf" : "-Inf");
        return;
    }
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(text, sizeof text, "%.15g", number);
    if (g_ascii_strtod(text, NULL) != number) g_ascii_formatd(text, sizeof text, "%.17g", number);
    g_string_append(out, text);
}

void csv_append_cell(GString *out, const char *text) {
    text_append_csv(out, text);
    g_string_append_c(out, ',');
}
