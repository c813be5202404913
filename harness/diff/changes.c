#include "harness/diff/changes.h"

#include "harness/csv/text.h"
#include "reports/output/text.h"

#include <cjson/cJSON.h>

enum { LINES_SHOWN = 12, LINE_SHOWN = 200 };

/* Appends the lines that the other text does not have. */
static void append_own_lines(GString *out, char mark, char **lines, char **others) {
    g_autoptr(GHashTable) common = g_hash_table_new(g_str_hash, g_str_equal);
    for (; *others; others++) g_hash_table_add(common, *others);
    size_t shown = 0;
    for (; *lines; lines++) {
        if (!**lines || g_hash_table_contains(common, *lines) || shown++ >= LINES_SHOWN) continue;
        g_autofree char *clean = text_clean(*lines);
        g_autofree char *start = g_utf8_substring(clean, 0, MIN(g_utf8_strlen(clean, -1), LINE_SHOWN));
        g_string_append_printf(out, "    %c %s%s\n", mark, start, strlen(start) < strlen(clean) ? "..." : "");
    }
    if (shown > LINES_SHOWN)
        g_string_append_printf(out, "    %c and %zu more lines\n", mark, shown - LINES_SHOWN);
}

/* NULL stands for what a side does not have. */
static void compare_texts(GString *out, const char *name, const char *old, const char *new) {
    if (g_strcmp0(old, new) == 0) return;
    g_autofree char *clean = text_clean(name);
    g_string_append_printf(out, "  %s%s\n", clean, !old ? " (added)" : !new ? " (removed)" : "");
    g_auto(GStrv) before = g_strsplit(old ? old : "", "\n", -1);
    g_auto(GStrv) after = g_strsplit(new ? new : "", "\n", -1);
    size_t length = out->len;
    append_own_lines(out, '-', before, after);
    append_own_lines(out, '+', after, before);
    if (out->len == length && old && new)
        g_string_append(out, "    lines were moved, repeated or left blank\n");
}

static char *item_text(const cJSON *item) {
    if (!item) return NULL;
    if (cJSON_IsString(item)) return g_strdup(item->valuestring);
    if (cJSON_IsArray(item) && cJSON_IsString(item->child)) {
        GString *lines = g_string_new("");
        for (const cJSON *line = item->child; line; line = line->next) {
            g_autofree char *text = item_text(line);
            g_string_append_printf(lines, "%s%s", lines->len ? "\n" : "", text);
        }
        return g_string_free(lines, FALSE);
    }
    char *printed = cJSON_PrintUnformatted(item), *text = g_strdup(printed);
    cJSON_free(printed);
    return text;
}

static void compare_items(GString *out, const char *path, const cJSON *old, const cJSON *new) {
    /* The seed is taken from the run, since the command line can override it. */
    static const char *const passed_over[] = {"name",   "title", "aim",      "figures", "tables",
                                              "expect", "seed",  "imported", NULL};
    if (g_strv_contains(passed_over, path)) return;
    if (!cJSON_IsObject(old) || !cJSON_IsObject(new)) {
        g_autofree char *before = item_text(old), *after = item_text(new);
        compare_texts(out, *path ? path : "study", before, after);
        return;
    }
    const cJSON *const objects[] = {old, new};
    for (int side = OLD; side <= NEW; side++)
        for (const cJSON *item = objects[side]->child; item; item = item->next) {
            const cJSON *other = cJSON_GetObjectItemCaseSensitive(objects[!side], item->string);
            g_autofree char *inner = g_strconcat(path, *path ? "." : "", item->string, NULL);
            if (side == OLD) compare_items(out, inner, item, other);
            if (side == NEW && !other) compare_items(out, inner, NULL, item);
        }
}

/* A file that is not text is shown by its hash. */
static char *file_text(GBytes *content) {
    if (!content) return NULL;
    char *text = text_decode(content, "", NULL);
    return text ? text : g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, content);
}

static bool compare_files(const DiffSide sides[2], GString *out, GError **error) {
    g_autoptr(GHashTable) old = store_read_files(sides[OLD].store, sides[OLD].run->id, error);
    g_autoptr(GHashTable) new = old ? store_read_files(sides[NEW].store, sides[NEW].run->id, error) : NULL;
    if (!new) return false;
    g_autoptr(GList) paths = g_list_sort(
        g_list_concat(g_hash_table_get_keys(old), g_hash_table_get_keys(new)), (GCompareFunc)strcmp);
    for (const GList *path = paths; path; path = path->next) {
        if (path->prev && g_str_equal(path->prev->data, path->data)) continue;
        g_autofree char *before = file_text(g_hash_table_lookup(old, path->data));
        g_autofree char *after = file_text(g_hash_table_lookup(new, path->data));
        g_autofree char *name = g_strconcat("file ", path->data, NULL);
        compare_texts(out, name, before, after);
    }
    return true;
}

bool changes_describe(const DiffSide sides[2], GString *out, GError **error) {
    const StoredRun *old = sides[OLD].run, *new = sides[NEW].run;
    g_autofree char *old_seed = g_strdup_printf("%" G_GUINT64_FORMAT, old->seed);
    g_autofree char *new_seed = g_strdup_printf("%" G_GUINT64_FORMAT, new->seed);
    compare_texts(out, "seed", old_seed, new_seed);
    cJSON *before = cJSON_Parse(old->study_json), *after = cJSON_Parse(new->study_json);
    compare_items(out, "", before, after);
    cJSON_Delete(before);
    cJSON_Delete(after);
    compare_texts(out, "buffon's version", old->version, new->version);
    compare_texts(out, "buffon's build", old->build, new->build);
    compare_texts(out, "libraries", old->libraries, new->libraries);
    return compare_files(sides, out, error);
}
