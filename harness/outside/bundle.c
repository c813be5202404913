#include "harness/outside/bundle.h"

#include "harness/install/embedded.h"
#include "reports/output/files.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { PRIVATE_MODE = 0700 };

Bundle *bundle_new(const char *folder) {
    Bundle *bundle = g_new(Bundle, 1);
    *bundle = (Bundle){g_ptr_array_new(), g_array_new(FALSE, FALSE, sizeof(BundleFile)), "", folder};
    return bundle;
}

void bundle_free(Bundle *bundle) {
    g_ptr_array_unref(bundle->words);
    g_array_unref(bundle->files);
    g_free(bundle);
}

static const BundleFile *file_at(const Bundle *bundle, size_t i) {
    return &g_array_index(bundle->files, BundleFile, i);
}

const BundleFile *bundle_find(const Bundle *bundle, const char *path) {
    for (size_t i = 0; i < bundle->files->len; i++)
        if (strcmp(file_at(bundle, i)->path, path) == 0) return file_at(bundle, i);
    return NULL;
}

static void add_part(GChecksum *sum, char kind, const char *text) {
    g_checksum_update(sum, (const guchar *)&kind, 1);
    g_checksum_update(sum, (const guchar *)text, (gssize)strlen(text) + 1);
}

char *bundle_digest(const Bundle *bundle) {
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    add_part(sum, 'v', bundle->version);
    for (size_t i = 0; i < bundle->words->len; i++) add_part(sum, 'w', bundle->words->pdata[i]);
    for (size_t i = 0; i < bundle->files->len; i++) {
        g_autofree char *content =
            g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, file_at(bundle, i)->content);
        add_part(sum, 'p', file_at(bundle, i)->path);
        add_part(sum, 'c', content);
    }
    return g_strdup(g_checksum_get_string(sum));
}

char *bundle_original(const Bundle *bundle, const char *path) {
    if (g_path_is_absolute(path)) return g_strdup(path);
    return bundle->folder ? g_build_filename(bundle->folder, path, NULL) : NULL;
}

bool bundle_is_unchanged(const Bundle *bundle, const BundleFile *file) {
    g_autofree char *path = bundle_original(bundle, file->path), *text = NULL;
    gsize size;
    if (!path || !g_file_test(path, G_FILE_TEST_IS_REGULAR) || !g_file_get_contents(path, &text, &size, NULL))
        return false;
    g_autoptr(GBytes) now = g_bytes_new_static(text, size);
    return g_bytes_equal(now, file->content);
}

/* ---- Unpacking ---- */

/* At least as far as any of the paths climbs. */
static size_t most_steps_up(const Bundle *bundle) {
    size_t most = 0;
    for (size_t i = 0; i < bundle->files->len; i++) {
        size_t steps = 0;
        for (const char *at = file_at(bundle, i)->path; (at = strstr(at, "..")); at += 2) steps++;
        most = MAX(most, steps);
    }
    return most;
}

static bool make_folder(const char *path, GError **error) {
    return g_mkdir_with_parents(path, PRIVATE_MODE) == 0 ||
           outside_fail(error, "cannot make %s: %s", path, g_strerror(errno));
}

static bool write_file(const char *path, const char *content, size_t size, GError **error) {
    g_autofree char *folder = g_path_get_dirname(path);
    return make_folder(folder, error) &&
           g_file_set_contents_full(path, size ? content : "", (gssize)size, G_FILE_SET_CONTENTS_NONE,
                                    PRIVATE_MODE, error);
}

static bool write_kit(const Unpacked *unpacked, GError **error) {
    for (const EmbeddedFile *file = embedded_kit; file->path; file++) {
        g_autofree char *path = g_build_filename(unpacked->kit, file->path, NULL);
        if (!write_file(path, file->bytes, file->size, error)) return false;
    }
    return true;
}

char *unpacked_path(const Unpacked *unpacked, const char *path) {
    return g_build_filename(unpacked->base, g_path_is_absolute(path) ? ".absolute" : "", path, NULL);
}

Unpacked *bundle_unpack(const Bundle *bundle, bool copies, GError **error) {
    g_autofree char *root = g_dir_make_tmp("buffon-XXXXXX", error);
    if (!root) return NULL;
    g_autoptr(Unpacked) unpacked = g_new(Unpacked, 1);
    unpacked->root = g_canonicalize_filename(root, NULL);
    unpacked->kit = g_build_filename(unpacked->root, "kit", NULL);
    GString *base = g_string_new(unpacked->root);
    for (size_t depth = most_steps_up(bundle) + 1; depth > 0; depth--) g_string_append(base, "/study");
    unpacked->base = g_string_free(base, FALSE);
    if (!write_kit(unpacked, error) || !make_folder(unpacked->base, error)) return NULL;
    for (size_t i = 0; copies && i < bundle->files->len; i++) {
        g_autofree char *path = unpacked_path(unpacked, file_at(bundle, i)->path);
        gsize size;
        const char *content = g_bytes_get_data(file_at(bundle, i)->content, &size);
        if (!write_file(path, content, size, error)) return NULL;
    }
    return g_steal_pointer(&unpacked);
}

void unpacked_free(Unpacked *unpacked) {
    if (!unpacked) return;
    files_remove_folder(unpacked->root);
    g_free(unpacked->root);
    g_free(unpacked->kit);
    g_free(unpacked->base);
    g_free(unpacked);
}
