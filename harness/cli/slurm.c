#include "harness/cli/slurm.h"

#include "harness/study/engine.h"

#include <unistd.h>

/* Gives what the command printed. Its complaints go straight to the user. */
static char *capture(const char *const *words, char **environment, GError **error) {
    g_autofree char *printed = NULL;
    g_autoptr(GError) cause = NULL;
    int status;
    if (g_spawn_sync(NULL, (char **)words, environment, G_SPAWN_SEARCH_PATH, NULL, NULL, &printed, NULL,
                     &status, &cause) &&
        g_spawn_check_wait_status(status, &cause))
        return g_steal_pointer(&printed);
    if (g_error_matches(cause, G_SPAWN_ERROR, G_SPAWN_ERROR_NOENT))
        study_fail(
            error, STUDY_ERROR_UNFINISHED,
            "Slurm's %s is not on the PATH. Without Slurm, use 'buffon run --shard I/N' and 'buffon merge'",
            words[0]);
    else
        study_fail(error, STUDY_ERROR_UNFINISHED, "%s failed: %s", words[0], cause->message);
    return NULL;
}

/* A user's defaults, such as SQUEUE_PARTITION or SCANCEL_STATE, would hide jobs. */
static char **environment_without(const char *prefix) {
    g_auto(GStrv) names = g_listenv();
    char **environment = g_get_environ();
    for (char **name = names; *name; name++)
        if (g_str_has_prefix(*name, prefix)) environment = g_environ_unsetenv(environment, *name);
    return environment;
}

static void job_clear(void *data) {
    SlurmJob *job = data;
    g_free(job->id);
    g_free(job->script);
}

GArray *slurm_queue(const char *folder, GError **error) {
    enum { ID, TASK, STATE, SCRIPT, COLUMNS };
    g_autofree char *user = g_strdup_printf("--user=%u", (unsigned)getuid());
    g_auto(GStrv) environment = environment_without("SQUEUE_");
    g_autofree char *printed = capture(
        (const char *[]){"squeue", "--noheader", "--all", "--array", user, "--format=%F %K %T %o", NULL},
        environment, error);
    if (!printed) return NULL;
    GArray *jobs = g_array_new(FALSE, FALSE, sizeof(SlurmJob));
    g_array_set_clear_func(jobs, job_clear);
    g_auto(GStrv) lines = g_strsplit(printed, "\n", -1);
    for (char **line = lines; *line; line++) {
        g_auto(GStrv) columns = g_strsplit(*line, " ", COLUMNS);
        if (g_strv_length(columns) < COLUMNS) continue;
        g_autofree char *place = g_path_get_dirname(columns[SCRIPT]);
        if (!g_str_equal(place, folder)) continue;
        SlurmJob job = {g_strdup(columns[ID]), (unsigned)g_ascii_strtoull(columns[TASK], NULL, 10),
                        g_str_equal(columns[STATE], "COMPLETING"), g_path_get_basename(columns[SCRIPT])};
        g_array_append_val(jobs, job);
    }
    return jobs;
}

/* The last line is "ID" or "ID;CLUSTER". A site's wrapper may print others first. */
char *slurm_submit(const char *const *words, GError **error) {
    g_autofree char *printed = capture(words, NULL, error);
    if (!printed) return NULL;
    const char *before = strrchr(g_strchomp(printed), '\n'), *line = before ? before + 1 : printed;
    size_t digits = strspn(line, G_CSET_DIGITS);
    if (digits && (!line[digits] || line[digits] == ';')) return g_strndup(line, digits);
    study_fail(error, STUDY_ERROR_UNFINISHED, "sbatch gave no job id, but '%s'", line);
    return NULL;
}

bool slurm_cancel(const char *id, GError **error) {
    g_auto(GStrv) environment = environment_without("SCANCEL_");
    g_autofree char *printed = capture((const char *[]){"scancel", id, NULL}, environment, error);
    return printed;
}
