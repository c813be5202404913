/* A submission keeps no record of its jobs. It knows them in the queue by their scripts, whose folder stands
 * for the results and whose names stand for the study's settings. */
#include "harness/cli/opened.h"
#include "harness/cli/output.h"
#include "harness/cli/shell.h"
#include "harness/cli/slurm.h"
#include "harness/cli/studies.h"
#include "harness/run/likeness.h"
#include "harness/run/pool.h"
#include "harness/run/record.h"
#include "harness/run/shard.h"
#include "harness/study/engine.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/file.h>
#include <unistd.h>

enum { ENDING_SECONDS_MAX = 90, STAMP_LENGTH = 12 };

typedef struct {
    const Invocation *invocation;
    bool dry;
    uint64_t threads, at_once; /* 0 unless given */
    unsigned shards;
    RunWithFiles wanted;
    char *program, *results;
    char *folder;                      /* of the scripts and logs: a real path, once it exists */
    char *array_script, *merge_script; /* their names */
    int lock;

    GArray *queue;          /* of SlurmJob; NULL for a first submission */
    bool *queued, *missing; /* by shard */
    GString *awaited;       /* ":ID" for each array that the merge must wait for */
} Submission;

static void submission_clear(Submission *submission) {
    g_clear_pointer(&submission->wanted.files, g_hash_table_unref);
    g_clear_pointer(&submission->queue, g_array_unref);
    if (submission->awaited) g_string_free(submission->awaited, TRUE);
    if (submission->lock >= 0) close(submission->lock);
    void *owned[] = {submission->program,      submission->results,      submission->folder,
                     submission->array_script, submission->merge_script, submission->queued,
                     submission->missing};
    for (size_t i = 0; i < G_N_ELEMENTS(owned); i++) g_free(owned[i]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Submission, submission_clear)

/* ---- The scripts ---- */

static void append_word(GString *command, const char *text) {
    g_autofree char *word = cli_shell_word(text);
    g_string_append_printf(command, "%s%s", command->len ? " " : "", word);
}

static void pass_options(GString *command, const Invocation *invocation, const char *const *names) {
    for (; *names; names++) {
        g_autofree const char **values = option_texts(invocation, *names);
        for (const char **value = values; *value; value++) {
            g_autofree char *option = g_strconcat("--", *names, **value ? "=" : "", *value, NULL);
            append_word(command, option);
        }
    }
}

/* Paths stay as they were typed, so the script returns to the folder in which they were. */
static GString *start_script(const Submission *submission) {
    g_autofree char *here = g_get_current_dir(), *word = cli_shell_word(here);
    GString *script = g_string_new("");
    g_string_printf(script, "#!/bin/sh\ncd %s || exit 3\nexec", word);
    append_word(script, submission->program);
    return script;
}

static char *array_script_text(const Submission *submission) {
    GString *script = start_script(submission);
    g_string_append_printf(script, " run --shard \"$SLURM_ARRAY_TASK_ID/%u\"", submission->shards);
    pass_options(script, submission->invocation,
                 (const char *[]){"out", "replicates", "seed", "threads", "where", "trust", NULL});
    append_word(script, "--");
    append_word(script, submission->invocation->operands[0]);
    return g_string_free(g_string_append_c(script, '\n'), FALSE);
}

static char *merge_script_text(const Submission *submission) {
    GString *script = start_script(submission);
    append_word(script, "merge");
    pass_options(script, submission->invocation, (const char *[]){"label", "no-report", "trust", NULL});
    g_autofree char *shards = g_build_filename(submission->results, STORE_SHARDS_FOLDER, NULL);
    append_word(script, "--");
    append_word(script, submission->results);
    append_word(script, shards);
    g_string_append_printf(script, "/*-of-%u/" STORE_FILE_NAME "\n", submission->shards);
    return g_string_free(script, FALSE);
}

static void name_scripts(Submission *submission) {
    const StoredRun *run = submission->wanted.run;
    g_autoptr(GString) settings = g_string_new("");
    g_string_printf(settings, "%u %" PRIu64 " ", submission->shards, run->replicates);
    for (size_t i = 0; i < run->cell_count * run->method_count; i++)
        g_string_append(settings, run->tasks[i].hash);
    g_autofree char *stamp = g_compute_checksum_for_string(G_CHECKSUM_SHA256, settings->str, -1);
    submission->array_script = g_strdup_printf("shards-%.*s.sh", STAMP_LENGTH, stamp);
    submission->merge_script = g_strdup_printf("merge-%.*s.sh", STAMP_LENGTH, stamp);
}

/* ---- What is queued, and what is done ---- */

/* Holds off another submission until this one is in the queue, where the file system has locks. */
static bool enter_folder(Submission *submission, GError **error) {
    char *real = submission->dry || g_mkdir_with_parents(submission->folder, 0777) == 0
                     ? realpath(submission->folder, NULL)
                     : NULL;
    if (real) {
        g_free(submission->folder);
        submission->folder = real;
    }
    if (strpbrk(submission->folder, "\n\\"))
        return study_fail(
            error, STUDY_ERROR_INPUT,
            "Slurm cannot work in %s, which has a backslash or a line break: choose another --out",
            submission->folder);
    if (submission->dry) return true;
    g_autofree char *path = g_build_filename(submission->folder, ".lock", NULL);
    if (real) submission->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (submission->lock < 0)
        return study_fail(error, STUDY_ERROR_UNFINISHED, "cannot write in %s: %s", submission->folder,
                          g_strerror(errno));
    flock(submission->lock, LOCK_EX);
    return true;
}

static const SlurmJob *find_job(const Submission *submission,
                                bool (*matches)(const Submission *, const SlurmJob *)) {
    for (size_t i = 0; submission->queue && i < submission->queue->len; i++) {
        const SlurmJob *job = &g_array_index(submission->queue, SlurmJob, i);
        if (matches(submission, job)) return job;
    }
    return NULL;
}

static bool is_ending(const Submission *submission, const SlurmJob *job) {
    (void)submission;
    return job->ending;
}

static bool is_merge(const Submission *submission, const SlurmJob *job) {
    return g_str_equal(job->script, submission->merge_script);
}

static bool has_other_settings(const Submission *submission, const SlurmJob *job) {
    return !is_merge(submission, job) && !g_str_equal(job->script, submission->array_script);
}

static void await_job(Submission *submission, const char *id) {
    g_autofree char *all = g_strconcat(submission->awaited->str, ":", NULL),
                    *one = g_strconcat(":", id, ":", NULL);
    if (!strstr(all, one)) g_string_append_printf(submission->awaited, ":%s", id);
}

/* A task that is ending may or may not have finished its shard, and may still hold it open. */
static bool read_queue(Submission *submission, GError **error) {
    for (int waited = 0; !submission->queue || find_job(submission, is_ending); waited++) {
        if (waited > ENDING_SECONDS_MAX)
            return study_fail(error, STUDY_ERROR_UNFINISHED,
                              "job %s is still ending; submit again when it has gone",
                              find_job(submission, is_ending)->id);
        if (waited) g_usleep(G_USEC_PER_SEC);
        g_clear_pointer(&submission->queue, g_array_unref);
        submission->queue = slurm_queue(submission->folder, error);
        if (!submission->queue) return false;
    }
    const SlurmJob *other = find_job(submission, has_other_settings);
    if (other)
        return study_fail(
            error, STUDY_ERROR_INPUT,
            "job %s is queued for %s with another study, build or options. Wait for it, or scancel it",
            other->id, submission->results);
    for (size_t i = 0; i < submission->queue->len; i++) {
        const SlurmJob *job = &g_array_index(submission->queue, SlurmJob, i);
        if (is_merge(submission, job) || job->task > submission->shards) continue;
        submission->queued[job->task] = true;
        await_job(submission, job->id);
    }
    return true;
}

static bool was_submitted_before(const Submission *submission) {
    g_autoptr(GDir) listing = g_dir_open(submission->folder, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));)
        if (g_str_has_suffix(name, ".sh")) return true;
    return false;
}

/* Whether the latest run in the folder is this study as it now stands, finished. Shard 0 is the whole. */
static bool is_done(const Submission *submission, unsigned shard, bool *done, GError **error) {
    g_autofree char *folder =
        shard ? shard_folder(submission->results, shard, submission->shards) : g_strdup(submission->results);
    g_autofree char *path = g_build_filename(folder, STORE_FILE_NAME, NULL);
    g_auto(OpenedRun) opened = {0};
    *done = false;
    if (g_file_test(path, G_FILE_TEST_EXISTS) && !opened_run_open_if_begun(&opened, path, error))
        return false;
    if (!opened.run || opened.run->status != STORED_FINISHED || opened.run->shard != shard) return true;
    const char *label = option_text(submission->invocation, "label", NULL);
    if (!shard && label && g_strcmp0(label, opened.run->label) != 0) return true;
    g_autoptr(GHashTable) files = store_read_files(opened.store, opened.run->id, error);
    if (!files) return false;
    g_autofree char *difference = likeness_difference((RunWithFiles){opened.run, files}, submission->wanted);
    *done = !difference;
    return true;
}

/* The queue was read first, so a task that finishes meanwhile is seen in one place or the other. */
static bool find_missing(Submission *submission, GError **error) {
    for (unsigned shard = 1; shard <= submission->shards; shard++) {
        bool done = submission->queued[shard];
        if (!done && !is_done(submission, shard, &done, error)) return false;
        submission->missing[shard] = !done;
    }
    return true;
}

/* ---- Submitting ---- */

typedef struct {
    const char *script, *text;
    const char *suffix, *log; /* of the job's name; the pattern of its log's */
    uint64_t cores;           /* or 0 */
    const char *essential;    /* an option that the user's must not override, or NULL */
} JobRequest;

/* Slurm reads % in a log's path as the start of a pattern. */
static char *log_option(const Submission *submission, const JobRequest *job) {
    g_autoptr(GString) folder = g_string_new(submission->folder);
    g_string_replace(folder, "%", "%%", 0);
    return g_strconcat("--output=", folder->str, "/", job->log, NULL);
}

/* Of two options that disagree, sbatch takes the later. */
static GPtrArray *sbatch_words(const Submission *submission, const JobRequest *job, const char *path) {
    GPtrArray *words = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(words, g_strdup("sbatch"));
    g_ptr_array_add(words, g_strconcat("--job-name=", submission->wanted.run->study, job->suffix, NULL));
    g_ptr_array_add(words, log_option(submission, job));
    if (job->cores) g_ptr_array_add(words, g_strdup_printf("--cpus-per-task=%" PRIu64, job->cores));
    for (const char **word = submission->invocation->operands + 1; *word; word++)
        g_ptr_array_add(words, g_strdup(*word));
    if (job->essential) g_ptr_array_add(words, g_strdup(job->essential));
    g_ptr_array_add(words, g_strdup("--parsable"));
    g_ptr_array_add(words, g_strdup(path));
    g_ptr_array_add(words, NULL);
    return words;
}

/* Gives the job's id, or for a dry run a name that stands for it. */
static char *submit_job(const Submission *submission, const JobRequest *job, GError **error) {
    g_autofree char *path = g_build_filename(submission->folder, job->script, NULL);
    g_autoptr(GPtrArray) words = sbatch_words(submission, job, path);
    if (!submission->dry)
        return g_file_set_contents(path, job->text, -1, error)
                   ? slurm_submit((const char *const *)words->pdata, error)
                   : NULL;
    g_autoptr(GString) command = g_string_new("");
    for (size_t i = 0; words->pdata[i]; i++) append_word(command, words->pdata[i]);
    cli_print("%s\n\n%s\n", command->str, job->text);
    return g_strdup("ARRAY_ID");
}

static bool submit_array(Submission *submission, const char *list, GError **error) {
    g_autoptr(GString) array = g_string_new("--array=");
    g_string_append(array, list);
    if (submission->at_once) g_string_append_printf(array, "%%%" PRIu64, submission->at_once);
    g_autofree char *text = array_script_text(submission);
    JobRequest job = {submission->array_script, text,      "", "shard-%a-job-%A.log",
                      submission->threads,      array->str};
    g_autofree char *id = submit_job(submission, &job, error);
    if (!id) return false;
    await_job(submission, id);
    if (!submission->dry) cli_print("Submitted job %s: shards %s of %u.\n", id, list, submission->shards);
    return true;
}

/* It runs however the tasks end, so that it never waits for ever, and its log says what is missing. */
static bool submit_merge(const Submission *submission, GError **error) {
    const SlurmJob *earlier = find_job(submission, is_merge);
    if (earlier && !submission->dry && !slurm_cancel(earlier->id, error)) return false;
    g_autofree char *dependency = g_strconcat("--dependency=afterany", submission->awaited->str, NULL);
    g_autofree char *text = merge_script_text(submission);
    JobRequest job = {submission->merge_script, text, "-merge", "merge-job-%j.log",
                      .essential = submission->awaited->len ? dependency : NULL};
    g_autofree char *id = submit_job(submission, &job, error);
    if (!id || submission->dry) return id;
    cli_print("Submitted job %s: the merge into %s", id, submission->results);
    if (earlier) cli_print(", in place of job %s", earlier->id);
    cli_print(".\nLogs: %s\n", submission->folder);
    return true;
}

static bool submit(Submission *submission, GError **error) {
    bool merged = false;
    if (!enter_folder(submission, error) ||
        (was_submitted_before(submission) && !read_queue(submission, error)) ||
        (!find_job(submission, is_merge) && !is_done(submission, 0, &merged, error)))
        return false;
    if (merged) {
        cli_print("Nothing to submit: %s is complete and up to date.\n", submission->results);
        return true;
    }
    if (!find_missing(submission, error)) return false;
    g_autofree char *queued = shard_list_text(submission->queued, submission->shards);
    g_autofree char *missing = shard_list_text(submission->missing, submission->shards);
    if (*queued) cli_print("Still queued or running: shards %s of %u.\n", queued, submission->shards);
    const SlurmJob *merge = find_job(submission, is_merge);
    if (!*missing && merge) {
        cli_print("Nothing to submit: job %s will merge.\n", merge->id);
        return true;
    }
    fflush(cli_output());
    return (!*missing || submit_array(submission, missing, error)) && submit_merge(submission, error);
}

/* ---- The command ---- */

static const char *objection_to(const char *word, const char *before) {
    if (g_str_has_prefix(word, "--array") || g_str_has_prefix(word, "-a"))
        return "buffon sets the array: use --shards and --at-once";
    if (g_str_has_prefix(word, "--clusters") || g_str_has_prefix(word, "-M"))
        return "set SLURM_CLUSTERS instead, so that squeue looks there too";
    if (g_str_has_prefix(word, "--wrap")) return "buffon writes the script";
    bool may_be_value =
        before && *before == '-' && !strchr(before, '=') && (before[1] == '-' || strlen(before) == 2);
    return *word == '-' || may_be_value ? NULL : "it is not an option, and submit takes one study";
}

static bool check_sbatch_options(const char *const *words) {
    for (size_t i = 0; words[i]; i++) {
        const char *objection = objection_to(words[i], i ? words[i - 1] : NULL);
        if (!objection) continue;
        cli_fail(STATUS_BAD_INPUT, "'%s' cannot go to sbatch: %s", words[i], objection);
        return false;
    }
    return true;
}

static void describe(Submission *submission, Study *study, uint64_t shards) {
    const StoredRun *run = record_describe(study);
    submission->wanted = (RunWithFiles){run, g_hash_table_new(g_str_hash, g_str_equal)};
    for (size_t i = 0; i < study->file_count; i++)
        g_hash_table_insert(submission->wanted.files, (char *)study->files[i].path, study->files[i].content);
    submission->shards = MIN(shards, shard_most_useful(run));
    if (submission->shards < shards)
        cli_warn("there is work for only %u of the shards: %s", submission->shards,
                 run->replicates ? "each needs a replicate" : "under a target MCSE each takes whole cells");
    submission->results =
        g_build_filename(option_text(submission->invocation, "out", "results"), study->name, NULL);
    g_autofree char *folder = g_build_filename(submission->results, "slurm", NULL);
    submission->folder = g_canonicalize_filename(folder, NULL);
    submission->queued = g_new0(bool, submission->shards + 1);
    submission->missing = g_new0(bool, submission->shards + 1);
    submission->awaited = g_string_new("");
    name_scripts(submission);
}

static ExitStatus run_submit(const Invocation *invocation) {
    g_auto(Submission) submission = {invocation, option_given(invocation, "dry-run"), .lock = -1};
    uint64_t shards = 0;
    if (!option_count(invocation, "shards", 1, SHARDS_MAX, &shards) ||
        !option_count(invocation, "at-once", 1, SHARDS_MAX, &submission.at_once) ||
        !option_count(invocation, "threads", 1, THREADS_MAX, &submission.threads) ||
        !check_sbatch_options(invocation->operands + 1))
        return STATUS_BAD_INPUT;
    if (!shards) return cli_fail(STATUS_BAD_INPUT, "say how many tasks to divide the study into: --shards N");
    if (!g_file_test(invocation->operands[0], G_FILE_TEST_IS_REGULAR))
        return cli_fail(STATUS_BAD_INPUT, "%s is not a file that the tasks could read",
                        invocation->operands[0]);
    g_autoptr(GError) error = NULL;
    if (!store_check_label(option_text(invocation, "label", NULL), &error)) return cli_fail_error(error);
    ExitStatus status;
    g_autoptr(Study) study = cli_load_study(invocation, invocation->operands[0], &status);
    if (!study) return status;
    describe(&submission, study, shards);
    submission.program = g_file_read_link("/proc/self/exe", &error);
    return submission.program && submit(&submission, &error) ? STATUS_FINE : cli_fail_error(error);
}

const Command submit_command = {
    .name = "submit",
    .operands = "STUDY --shards N",
    .least = 1,
    .most = SIZE_MAX,
    .summary = "Runs the missing shards as a Slurm job array, then merges. Words after -- go to sbatch.",
    .options = (const Option[]){{"shards", "N", "how many tasks share the work"},
                                {"at-once", "K", "the most tasks that run at one time"},
                                {"dry-run", NULL, "only print the sbatch commands and their scripts"},
                                OPTION_OUT,
                                OPTION_REPLICATES,
                                OPTION_SEED,
                                {"threads", "N", "cores to ask for and compute on, for each task"},
                                OPTION_WHERE,
                                OPTION_LABEL,
                                OPTION_NO_REPORT,
                                OPTION_TRUST,
                                {0}},
    .run = run_submit,
};
