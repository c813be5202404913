#include "harness/outside/loader.h"

#include "harness/outside/crash.h"
#include "harness/outside/kit/buffon_plugin.h"

#include <dlfcn.h>
#include <sys/utsname.h>
#include <unistd.h>

/* No fused multiply-add, as in buffon itself. -Bsymbolic keeps a plugin's own function from losing to one of
 * the same name in a library. */
#define COMPILER_FLAGS                                                                                       \
    "-O2 -g -shared -fPIC -ffp-contract=off -Werror=implicit-function-declaration -Wl,-Bsymbolic"

static const char *name_of(const Bundle *bundle) {
    return g_array_index(bundle->files, BundleFile, 0).path;
}

static void *open_object(const Bundle *bundle, const char *path, GError **error) {
    crash_watch();
    crash_enter_plugin(name_of(bundle), NULL, 0);
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    crash_leave_plugin();
    if (!handle) outside_fail(error, "cannot load the plugin: %s", dlerror());
    return handle;
}

static void *open_shared_object(const Bundle *bundle, GError **error) {
    g_autoptr(Unpacked) unpacked = bundle->folder ? NULL : bundle_unpack(bundle, true, error);
    if (!bundle->folder && !unpacked) return NULL;
    g_autofree char *path =
        unpacked ? unpacked_path(unpacked, name_of(bundle)) : bundle_original(bundle, name_of(bundle));
    return open_object(bundle, path, error);
}

/* ---- C files ---- */

/* Machines of several kinds may share one home folder. */
static char *cache_path(const Bundle *bundle) {
    struct utsname system = {0};
    uname(&system);
    char library[64] = "";
#ifdef _CS_GNU_LIBC_VERSION
    confstr(_CS_GNU_LIBC_VERSION, library, sizeof library);
#endif
    g_autofree char *digest = bundle_digest(bundle);
    g_autofree char *key = g_strjoin("\n", digest, COMPILER_FLAGS, system.machine, library,
                                     G_STRINGIFY(BUFFON_PLUGIN_VERSION), NULL);
    g_autofree char *name = g_compute_checksum_for_string(G_CHECKSUM_SHA256, key, -1);
    return g_strdup_printf("%s/buffon/plugins/%.32s.so", g_get_user_cache_dir(), name);
}

static char **compiler_words(const Bundle *bundle, const Unpacked *unpacked, const char *object,
                             GError **error) {
    const char *compiler = g_getenv("CC");
    g_autofree char *start = g_strconcat(compiler && *compiler ? compiler : "cc", " " COMPILER_FLAGS, NULL);
    g_auto(GStrv) first = NULL;
    if (!g_shell_parse_argv(start, NULL, &first, error)) return NULL;
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    for (char **word = first; *word; word++) g_strv_builder_add(words, *word);
    const char *const places[] = {"-I", unpacked->kit, "-o", object};
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) g_strv_builder_add(words, places[i]);
    for (size_t i = 0; i < bundle->words->len; i++) {
        const char *word = bundle->words->pdata[i];
        bool moved = bundle_find(bundle, word) && (g_path_is_absolute(word) || *word == '-' || *word == '@');
        g_autofree char *copy = moved ? unpacked_path(unpacked, word) : NULL;
        g_strv_builder_add(words, moved ? copy : word);
    }
    g_strv_builder_add(words, "-lm");
    return g_strv_builder_end(words);
}

static bool compile(const Bundle *bundle, const Unpacked *unpacked, const char *object, GError **error) {
    g_auto(GStrv) words = compiler_words(bundle, unpacked, object, error);
    if (!words) return false;
    g_autoptr(GError) cause = NULL;
    g_autofree char *complaints = NULL;
    int status;
    if (!g_spawn_sync(unpacked->base, words, NULL, G_SPAWN_SEARCH_PATH | G_SPAWN_STDOUT_TO_DEV_NULL, NULL,
                      NULL, NULL, &complaints, &status, &cause))
        return outside_fail(error, "a C plugin needs a compiler, which CC may name: %s", cause->message);
    g_autofree char *text = g_utf8_make_valid(g_strchomp(complaints), -1);
    return status == 0 || outside_fail(error, "the plugin does not compile:\n%s", text);
}

/* The file appears whole or not at all. Without a cache that can be written, each run compiles. */
static void keep(const char *object, const char *cached) {
    g_autofree char *folder = g_path_get_dirname(cached), *content = NULL;
    gsize size;
    if (g_mkdir_with_parents(folder, 0700) == 0 && g_file_get_contents(object, &content, &size, NULL))
        g_file_set_contents_full(cached, content, (gssize)size,
                                 G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0700, NULL);
}

/* The compiler sees copies, so a file of the user's that the hash lacks cannot slip in. */
static void *open_source(const Bundle *bundle, GError **error) {
    g_autofree char *cached = cache_path(bundle);
    void *handle = open_object(bundle, cached, NULL);
    if (handle) return handle;
    g_autoptr(Unpacked) unpacked = bundle_unpack(bundle, true, error);
    if (!unpacked) return NULL;
    g_autofree char *object = g_build_filename(unpacked->root, "plugin.so", NULL);
    if (!compile(bundle, unpacked, object, error)) return NULL;
    keep(object, cached);
    handle = open_object(bundle, cached, NULL);
    return handle ? handle : open_object(bundle, object, error);
}

void *loader_open(const Bundle *bundle, GError **error) {
    return g_str_has_suffix(name_of(bundle), ".c") ? open_source(bundle, error)
                                                   : open_shared_object(bundle, error);
}
