#include "harness/run/likeness.h"

#include "harness/run/build.h"
#include "reports/output/text.h"

#include <cJSON.h>
#include <inttypes.h>

static const char *or_unknown(const char *text) {
    return text ? text : "unknown";
}

static char *build_difference(const StoredRun *other, const StoredRun *model) {
    if (g_strcmp0(other->build, model->build) == 0) return NULL;
    g_autofree char *cause = g_strcmp0(other->libraries, model->libraries) == 0
                                 ? g_strdup_printf("from other sources: version %s, against %s",
                                                   or_unknown(other->version), or_unknown(model->version))
                                 : g_strdup_printf("with %s, against %s", or_unknown(other->libraries),
                                                   or_unknown(model->libraries));
    return g_strdup_printf("another build of buffon (%s, not %s; %s)", or_unknown(other->build),
                           or_unknown(model->build), cause);
}

char *likeness_build_difference(const StoredRun *run) {
    return build_difference(
        run, &(StoredRun){.version = build_version(), .build = build_id(), .libraries = build_libraries()});
}

static bool same_json(const cJSON *a, const cJSON *b) {
    if (!a || !b || a->type != b->type || a->valuedouble != b->valuedouble ||
        g_strcmp0(a->string, b->string) != 0 || g_strcmp0(a->valuestring, b->valuestring) != 0)
        return false;
    for (a = a->child, b = b->child; a && b; a = a->next, b = b->next)
        if (!same_json(a, b)) return false;
    return !a && !b;
}

/* The command line may override the seed and the count, so those are compared as they were run. */
static const char *first_changed_key(const cJSON *study, const cJSON *other, bool has_target) {
    for (const cJSON *member = study ? study->child : NULL; member; member = member->next) {
        const char *key = or_unknown(member->string);
        if (g_str_equal(key, "seed") || (g_str_equal(key, "replicates") && !has_target)) continue;
        if (!same_json(member, cJSON_GetObjectItemCaseSensitive(other, key))) return key;
    }
    return NULL;
}

static char *text_difference(const StoredRun *other, const StoredRun *model) {
    cJSON *a = cJSON_Parse(other->study_json), *b = cJSON_Parse(model->study_json);
    const char *key = first_changed_key(a, b, !model->replicates);
    if (!key) key = first_changed_key(b, a, !model->replicates);
    char *difference = key ? g_strdup_printf("another version of the study (\"%s\" differs)", key) : NULL;
    cJSON_Delete(a);
    cJSON_Delete(b);
    return difference;
}

static char *files_difference(GHashTable *files, GHashTable *others) {
    GHashTableIter entries;
    g_hash_table_iter_init(&entries, files);
    for (void *path, *content; g_hash_table_iter_next(&entries, &path, &content);) {
        const GBytes *other = g_hash_table_lookup(others, path);
        if (!other || !g_bytes_equal(content, other))
            return g_strdup_printf("another version of the study (its file %s differs)", (char *)path);
    }
    return NULL;
}

static char *count_text(const StoredRun *run) {
    return run->replicates ? text_count((gint64)run->replicates) : g_strdup("up to a target MCSE");
}

static char *count_difference(const StoredRun *other, const StoredRun *model) {
    if (other->replicates == model->replicates) return NULL;
    g_autofree char *found = count_text(other), *wanted = count_text(model);
    return g_strdup_printf("another number of replicates (%s, not %s)", found, wanted);
}

/* The hashes have the last word: they cover whatever else determines a replicate. */
static char *work_difference(const StoredRun *other, const StoredRun *model) {
    if (other->cell_count != model->cell_count)
        return g_strdup_printf("another choice of cells by --where (%zu, not %zu)", other->cell_count,
                               model->cell_count);
    if (other->method_count != model->method_count) return g_strdup("other methods");
    for (size_t cell = 0; cell < model->cell_count; cell++) {
        g_autofree char *found = stored_cell_text(other, cell), *wanted = stored_cell_text(model, cell);
        if (!g_str_equal(found, wanted))
            return g_strdup_printf("another choice of cells by --where (%s, not %s)", found, wanted);
        for (size_t method = 0; method < model->method_count; method++)
            if (!g_str_equal(stored_task(other, cell, method)->hash, stored_task(model, cell, method)->hash))
                return g_strdup_printf("another version of the method '%s'", model->methods[method]);
    }
    return NULL;
}

char *likeness_difference(RunWithFiles other, RunWithFiles model) {
    if (!g_str_equal(other.run->study, model.run->study))
        return g_strdup_printf("another study ('%s', not '%s')", other.run->study, model.run->study);
    if (other.run->seed != model.run->seed)
        return g_strdup_printf("another seed (%" PRIu64 ", not %" PRIu64 ")", other.run->seed,
                               model.run->seed);
    char *difference = build_difference(other.run, model.run);
    if (!difference) difference = count_difference(other.run, model.run);
    if (!difference) difference = text_difference(other.run, model.run);
    if (!difference) difference = files_difference(other.files, model.files);
    if (!difference) difference = files_difference(model.files, other.files);
    return difference ? difference : work_difference(other.run, model.run);
}
