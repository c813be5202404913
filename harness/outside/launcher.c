#include "harness/outside/launcher.h"

#include "harness/outside/protocol.h"

struct Launcher {
    const Bundle *bundle;
    Unpacked *unpacked;
    char **words, **environment;
};

static char **make_environment(const char *kit) {
    /* There is a worker for each processor already, and sums shared among threads round differently. */
    static const char *const defaults[][2] = {{"OMP_NUM_THREADS", "1"},
                                              {"OPENBLAS_NUM_THREADS", "1"},
                                              {"MKL_NUM_THREADS", "1"},
                                              {"PYTHONHASHSEED", "0"}};
    char **environment = g_get_environ();
    for (size_t i = 0; i < G_N_ELEMENTS(defaults); i++)
        environment = g_environ_setenv(environment, defaults[i][0], defaults[i][1], FALSE);
    const char *others = g_getenv("PYTHONPATH");
    g_autofree char *python = g_strjoin(":", kit, others && *others ? others : NULL, NULL);
    g_autofree char *r = g_build_filename(kit, "buffon.R", NULL);
    return g_environ_setenv(g_environ_setenv(environment, "PYTHONPATH", python, TRUE), "BUFFON_R", r, TRUE);
}

/* A file with an absolute path, which may be an installed program, stays in place while it is as it was. */
static char *place_word(const Launcher *launcher, const char *word) {
    const Bundle *bundle = launcher->bundle;
    const BundleFile *file = !bundle->folder && g_path_is_absolute(word) ? bundle_find(bundle, word) : NULL;
    return file && !bundle_is_unchanged(bundle, file) ? unpacked_path(launcher->unpacked, word)
                                                      : g_strdup(word);
}

Launcher *launcher_new(const Bundle *bundle, GError **error) {
    Unpacked *unpacked = bundle_unpack(bundle, !bundle->folder, error);
    if (!unpacked) return NULL;
    Launcher *launcher = g_new(Launcher, 1);
    *launcher =
        (Launcher){bundle, unpacked, g_new0(char *, bundle->words->len + 1), make_environment(unpacked->kit)};
    for (size_t i = 0; i < bundle->words->len; i++)
        launcher->words[i] = place_word(launcher, bundle->words->pdata[i]);
    return launcher;
}

void launcher_free(Launcher *launcher) {
    unpacked_free(launcher->unpacked);
    g_strfreev(launcher->words);
    g_strfreev(launcher->environment);
    g_free(launcher);
}

/* A worker that read an edited file would have its results stored under the hash of the old one. */
static bool check_files(const Bundle *bundle, GError **error) {
    for (size_t i = 0; bundle->folder && i < bundle->files->len; i++) {
        const BundleFile *file = &g_array_index(bundle->files, BundleFile, i);
        if (!bundle_is_unchanged(bundle, file))
            return outside_fail(error, "%s has changed since the run began", file->path);
    }
    return true;
}

static void explain_silence(const Launcher *launcher, ProcessEvent event, const char *end, double seconds,
                            GError **error) {
    g_autofree char *command = g_strjoinv(" ", launcher->words);
    if (event == PROCESS_ENDED)
        outside_fail(error, "%s %s before it was ready%s", command, end,
                     launcher->bundle->folder ? ""
                                              : "; the database has only the files that the study names");
    else if (event == PROCESS_LATE)
        outside_fail(error, "%s was not ready within %g seconds", command, seconds);
    else
        outside_fail(error, "%s did not begin with the line '" PROTOCOL_GREETING "' on descriptor 4",
                     command);
}

Process *launcher_start(const Launcher *launcher, double seconds, const atomic_int *interrupt,
                        GError **error) {
    const char *folder = launcher->bundle->folder ? launcher->bundle->folder : launcher->unpacked->base,
               *line;
    Process *process = process_start(launcher->words, folder, launcher->environment, error);
    if (!process) return NULL;
    size_t length;
    ProcessEvent event = process_read_line(process, seconds, interrupt, &line, &length);
    bool greeted = event == PROCESS_LINE && length == strlen(PROTOCOL_GREETING) &&
                   memcmp(line, PROTOCOL_GREETING, length) == 0;
    if (greeted && check_files(launcher->bundle, error)) return process;
    g_autofree char *end = process_stop(process, event == PROCESS_ENDED ? PROCESS_GRACE_SECONDS : 0);
    if (!greeted) explain_silence(launcher, event, end, seconds, error);
    return NULL;
}
