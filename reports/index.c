/* index.html: a card for each report in a folder, made from the heads of their pages. */
#include "reports/output/files.h"
#include "reports/output/text.h"
#include "reports/page/html.h"
#include "reports/report.h"

#include <stdio.h>
#include <string.h>

enum { HEAD_BYTES = 16384 };

/* Text that the page has escaped already, up to the next tag or quote; NULL where `before` is absent. */
static char *text_after(const char *head, const char *before) {
    const char *start = strstr(head, before);
    if (!start) return NULL;
    start += strlen(before);
    return g_utf8_make_valid(start, (gssize)strcspn(start, "<>\""));
}

static bool write_card(GString *out, const char *folder, const char *name) {
    g_autofree char *path = g_build_filename(folder, name, "report.html", NULL),
                    *head = g_malloc0(HEAD_BYTES + 1);
    FILE *file = fopen(path, "rb");
    if (!file) return false;
    bool empty = fread(head, 1, HEAD_BYTES, file) == 0;
    fclose(file);
    g_autofree char *title = text_after(head, "<title>"),
                    *aim = text_after(head, "\"description\" content=\"");
    g_autofree char *passed = text_after(head, "\"buffon:passed\" content=\""),
                    *failed = text_after(head, "\"buffon:failed\" content=\"");
    g_autofree char *thumbnail = text_after(head, "\"buffon:thumbnail\" content=\""),
                    *link = g_uri_escape_string(name, NULL, FALSE);
    if (empty || !title || !aim || !strstr(head, "\"generator\" content=\"buffon\"")) return false;
    html(out, "<a class=\"card\" href=\"%s/report.html\">\n<div class=\"thumbnail\">", link);
    if (thumbnail) html(out, "<img alt=\"\" loading=\"lazy\" src=\"%s/%h\">", link, thumbnail);
    html(out, "</div>\n<p class=\"kicker\">%s</p>\n<h2>%h</h2>\n<p class=\"about\">%h</p>\n", name, title,
         aim);
    if (passed || failed)
        html(out, "<p class=\"%s\">%h</p>\n", passed ? "good" : "bad", passed ? passed : failed);
    html(out, "</a>\n");
    return true;
}

bool report_index(const char *folder, GError **error) {
    g_autoptr(GDir) listing = g_dir_open(folder, 0, error);
    if (!listing) return false;
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; (name = g_dir_read_name(listing));) g_ptr_array_add(names, g_strdup(name));
    g_ptr_array_sort(names, text_compare);
    g_autoptr(GString) cards = g_string_new(NULL), out = g_string_new(NULL);
    gint64 count = 0;
    for (size_t i = 0; i < names->len; i++) count += write_card(cards, folder, names->pdata[i]);
    html_open_page(out, "Simulation studies", "");
    html(out,
         "<body class=\"index\">\n<header>\n<p class=\"kicker\">%n report%s</p>\n<h1>Simulation "
         "studies</h1>\n</header>\n"
         "<main class=\"cards\">\n%h</main>\n</body>\n</html>\n",
         count, count == 1 ? "" : "s", cards->str);
    return files_write(folder, "index", "html", out->str, error);
}
