#include "harness/run/shard.h"

ReplicateRange shard_share(const StoredRun *run, size_t cell, unsigned shard, unsigned shards) {
    uint64_t count = stored_task(run, cell, 0)->replicates;
    if (!shards) return (ReplicateRange){0, count};
    uint64_t before = shard - 1;
    if (!run->replicates) return (ReplicateRange){0, cell % shards == before ? count : 0};
    uint64_t each = count / shards, spare = count % shards;
    return (ReplicateRange){before * each + MIN(before, spare), each + (before < spare)};
}

uint64_t shard_most_useful(const StoredRun *run) {
    return run->replicates ? run->replicates : run->cell_count;
}

char *shard_folder(const char *results, unsigned shard, unsigned shards) {
    g_autofree char *name = g_strdup_printf("%u-of-%u", shard, shards);
    return g_build_filename(results, STORE_SHARDS_FOLDER, name, NULL);
}

static int compare_paths(const void *a, const void *b) {
    return strverscmp(*(char *const *)a, *(char *const *)b);
}

bool shard_find_all(const char *results, GPtrArray *paths) {
    g_autofree char *inner = g_build_filename(results, STORE_SHARDS_FOLDER, NULL);
    const char *folder = g_file_test(inner, G_FILE_TEST_IS_DIR) ? inner : results;
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    size_t before = paths->len;
    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *path = g_build_filename(folder, name, STORE_FILE_NAME, NULL);
        if (g_regex_match_simple("^[0-9]+-of-[0-9]+$", name, G_REGEX_RAW, 0) &&
            g_file_test(path, G_FILE_TEST_EXISTS))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
    if (paths->len == before) return false;
    qsort((void *)(paths->pdata + before), paths->len - before, sizeof(char *), compare_paths);
    return true;
}

char *shard_list_text(const bool *chosen, unsigned shards) {
    GString *text = g_string_new("");
    for (unsigned shard = 1; shard <= shards; shard++) {
        if (!chosen[shard]) continue;
        unsigned first = shard;
        while (shard < shards && chosen[shard + 1]) shard++;
        g_string_append_printf(text, "%s%u", text->len ? "," : "", first);
        if (shard > first) g_string_append_printf(text, "-%u", shard);
    }
    return g_string_free(text, FALSE);
}
