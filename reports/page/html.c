#include "reports/page/html.h"

#include "reports/output/text.h"
#include "reports/page/assets.h"

void html(GString *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%') {
            g_string_append_c(out, *format);
        } else if (*++format == 's') {
            text_append_html(out, va_arg(arguments, const char *));
        } else if (*format == 'h') {
            g_string_append(out, va_arg(arguments, const char *));
        } else {
            g_autofree char *count = text_count(va_arg(arguments, gint64));
            g_string_append(out, count);
        }
    }
    va_end(arguments);
}

void html_open_page(GString *out, const char *title, const char *metadata) {
    g_autofree char *line = text_clean(title);
    html(out,
         "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
         "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
         "<meta name=\"generator\" content=\"buffon\">\n<title>%s</title>\n%h"
         "<link rel=\"icon\" href=\"data:,\">\n<style>\n%h</style>\n</head>\n",
         line, metadata, page_style->bytes);
}

void html_table(GString *out, const Table *table) {
    g_autofree char *text = table_format(table, TABLE_HTML);
    html(out, "<div class=\"scroll\" tabindex=\"0\">\n%h</div>\n", text);
}
