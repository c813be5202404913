#include "harness/cli/conclude.h"
#include "harness/cli/interrupts.h"
#include "harness/cli/opened.h"
#include "harness/cli/output.h"
#include "harness/cli/progress.h"
#include "harness/cli/revived.h"
#include "harness/cli/studies.h"
#include "harness/cli/wording.h"
#include "harness/run/likeness.h"
#include "harness/run/shard.h"
#include "harness/study/engine.h"
#include "reports/output/text.h"

#include <inttypes.h>
#include <sys/stat.h>

enum { GAPS_SHOWN = 10 };

/* There may be a thousand, so they are opened one at a time. */
typedef struct {
    char *path;
    int64_t run;
} Source;

typedef struct {
    GArray *sources;
    Revived first; /* the others must be like it */
    GHashTable *files;
    CopyTally tally;
    bool trusted;
} Merge;

static void source_clear(void *source) {
    g_free(((Source *)source)->path);
}

static void merge_clear(Merge *merge) {
    g_array_unref(merge->sources);
    revived_clear(&merge->first);
    g_clear_pointer(&merge->files, g_hash_table_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Merge, merge_clear)

/* ---- Checking the shards, before anything is written ---- */

static bool is_same_file(const char *a, const char *b) {
    struct stat left, right;
    return stat(a, &left) == 0 && stat(b, &right) == 0 && left.st_dev == right.st_dev &&
           left.st_ino == right.st_ino;
}

static bool refuse_difference(const char *path, const char *other, const char *difference, GError **error) {
    g_autofree char *clean = text_clean(difference);
    return study_fail(error, STUDY_ERROR_INPUT, "nothing was merged: compared with %s, %s has %s", other,
                      path, clean);
}

/* Measures and illustrations are computed here, so this build must be the shards' too. */
static bool adopt_first(Merge *merge, const char *results, const OpenedRun *opened, GError **error) {
    g_autofree char *difference = likeness_build_difference(opened->run);
    if (difference && !g_str_equal(opened->run->kind, "import"))
        return refuse_difference(store_path(opened->store), "this program", difference, error);
    if (!revived_open(&merge->first, results, merge->trusted, error)) return false;
    merge->files = store_read_files(opened->store, opened->run->id, error);
    return merge->files;
}

static bool check_like_first(const Merge *merge, const OpenedRun *opened, GError **error) {
    g_autoptr(GHashTable) files = store_read_files(opened->store, opened->run->id, error);
    if (!files) return false;
    const OpenedRun *first = &merge->first.opened;
    g_autofree char *difference =
        likeness_difference((RunWithFiles){opened->run, files}, (RunWithFiles){first->run, merge->files});
    return !difference ||
           refuse_difference(store_path(opened->store), store_path(first->store), difference, error);
}

static bool add_source(Merge *merge, const char *results, const char *target, GError **error) {
    g_auto(OpenedRun) opened = {0};
    if (!opened_run_open_if_begun(&opened, results, error)) return false;
    if (!opened.run) {
        cli_warn("%s was stopped before it stored anything", results);
        return true;
    }
    const char *path = store_path(opened.store);
    if (is_same_file(path, target))
        return study_fail(error, STUDY_ERROR_INPUT,
                          "%s cannot be merged into itself: the target comes first, and then the shards",
                          path);
    if (!(merge->files ? check_like_first(merge, &opened, error)
                       : adopt_first(merge, results, &opened, error)))
        return false;
    g_array_append_vals(merge->sources, &(Source){g_strdup(path), opened.run->id}, 1);
    return true;
}

static bool add_sources(Merge *merge, const char *const *operands, const char *target, GError **error) {
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(g_free);
    for (; *operands; operands++)
        if (!shard_find_all(*operands, found)) g_ptr_array_add(found, g_strdup(*operands));
    for (size_t i = 0; i < found->len; i++)
        if (!add_source(merge, found->pdata[i], target, error)) return false;
    return true;
}

/* `buffon merge shards/1-of-7 shards/2-of-7 ...`, with the target forgotten, must not write into a shard. */
static bool check_target(const char *target, GError **error) {
    g_auto(OpenedRun) opened = {0};
    if (!g_file_test(target, G_FILE_TEST_EXISTS)) return true;
    if (!opened_run_open_if_begun(&opened, target, error)) return false;
    return !opened.run || !opened.run->shards ||
           study_fail(error, STUDY_ERROR_INPUT, "%s is a shard: the target comes first, and then the shards",
                      target);
}

/* ---- Copying their replicates ---- */

static bool copy_source(Merge *merge, const Source *source, const Execution *execution, GError **error) {
    g_autoptr(Store) store = store_open(source->path, STORE_READ, error);
    g_autoptr(StoredRun) run = store ? store_read_run(store, source->run, error) : NULL;
    if (!run) return false;
    /* From a piece of work to how much of it is copied: cells may share one, with unequal counts. */
    g_autoptr(GHashTable) copied = g_hash_table_new(NULL, NULL);
    const StoredRun *merged = execution->run;
    bool alike = run->cell_count == merged->cell_count && run->method_count == merged->method_count;
    for (size_t i = 0; i < merged->cell_count * merged->method_count; i++) {
        if (!alike || !g_str_equal(run->tasks[i].hash, merged->tasks[i].hash))
            return study_fail(error, STUDY_ERROR_INPUT, "%s holds other work than its study now describes",
                              source->path);
        const StoredTask *task = &run->tasks[i];
        uint64_t done = GPOINTER_TO_SIZE(g_hash_table_lookup(copied, GSIZE_TO_POINTER(task->work)));
        if (task->replicates <= done) continue;
        g_hash_table_insert(copied, GSIZE_TO_POINTER(task->work), GSIZE_TO_POINTER(task->replicates));
        if (!engine_may_continue(error) ||
            !store_copy_replicates(execution->store, merged->tasks[i].work, store, task->work,
                                   (ReplicateRange){done, task->replicates - done}, &merge->tally, error))
            return false;
    }
    return store_commit(execution->store, error);
}

static bool copy_sources(Merge *merge, const Execution *execution, GError **error) {
    Progress progress = progress_new(execution->study->name);
    bool fine = true;
    for (size_t i = 0; fine && i < merge->sources->len; i++) {
        progress_show(&progress, i, merge->sources->len);
        fine = copy_source(merge, &g_array_index(merge->sources, Source, i), execution, error);
    }
    progress_hide(&progress);
    return fine;
}

static void tell_copied(const Merge *merge, const StoredRun *run) {
    const CopyTally *tally = &merge->tally;
    g_autofree char *copied = counted_text(tally->copied, "method replicate");
    g_autofree char *sources = counted_text(merge->sources->len, "database");
    g_autofree char *repeated = text_count((gint64)tally->repeated);
    cli_print("Run %" PRId64 ": merged %s from %s", run->id, copied, sources);
    cli_print(tally->repeated ? "; %s were there already, and count once.\n" : ".\n", repeated);
    if (tally->differing)
        cli_warn("%" PRIu64
                 " of the repeated replicates differ between their copies, and the first was kept. "
                 "The machines round differently, or a method has randomness of its own",
                 tally->differing);
}

/* ---- Saying what is missing ---- */

typedef struct {
    unsigned shards;
    bool *wanted; /* by shard */
    GString *lines;
    size_t gaps;
} Missing;

static void note_gap(Missing *missing, const StoredRun *run, size_t cell, size_t method, ReplicateRange gap) {
    for (unsigned shard = 1; shard <= missing->shards; shard++) {
        ReplicateRange share = shard_share(run, cell, shard, missing->shards);
        if (MAX(share.first, gap.first) < MIN(share.first + share.count, gap.first + gap.count))
            missing->wanted[shard] = true;
    }
    if (missing->gaps++ >= GAPS_SHOWN) return;
    g_autofree char *levels = stored_cell_text(run, cell);
    g_autofree char *line = g_strdup_printf("%s%s%s: replicates %" PRIu64 " to %" PRIu64 "%s", levels,
                                            *levels ? ", " : "", run->methods[method], gap.first + 1,
                                            gap.first + gap.count, run->replicates ? "" : " at least");
    g_autofree char *clean = text_clean(line);
    g_string_append_printf(missing->lines, "\n    %s", clean);
}

static bool check_complete(Store *store, const StoredRun *run, unsigned shards, GError **error) {
    g_autofree bool *wanted = g_new0(bool, shards + 1);
    g_autoptr(GString) lines = g_string_new("");
    Missing missing = {shards, wanted, lines};
    for (size_t i = 0; i < run->cell_count * run->method_count; i++) {
        const StoredTask *task = &run->tasks[i];
        g_autoptr(GArray) gaps =
            store_missing(store, task->work, (ReplicateRange){0, task->replicates}, error);
        if (!gaps) return false;
        for (size_t g = 0; g < gaps->len; g++)
            note_gap(&missing, run, i / run->method_count, i % run->method_count,
                     g_array_index(gaps, ReplicateRange, g));
    }
    if (!missing.gaps) return true;
    if (missing.gaps > GAPS_SHOWN)
        g_string_append_printf(lines, "\n    and %zu more ranges", missing.gaps - GAPS_SHOWN);
    if (!shards) return study_fail(error, STUDY_ERROR_UNFINISHED, "replicates are missing:%s", lines->str);
    g_autofree char *list = shard_list_text(wanted, shards);
    return study_fail(
        error, STUDY_ERROR_UNFINISHED,
        "missing or unfinished: shard%s %s of %u. Finish %s, and merge again. Not stored yet:%s",
        strpbrk(list, ",-") ? "s" : "", list, shards, strpbrk(list, ",-") ? "them" : "it", lines->str);
}

/* ---- The command ---- */

static bool join(void *context, Execution *execution, GError **error) {
    Merge *merge = context;
    if (!copy_sources(merge, execution, error)) return false;
    tell_copied(merge, execution->run);
    fflush(cli_output());
    return execute_stored(execution, error) &&
           check_complete(execution->store, execution->run, merge->first.opened.run->shards, error);
}

static ExitStatus run_merge(const Invocation *invocation) {
    cli_output_drop_stray();
    const char *folder = invocation->operands[0];
    g_autofree char *target = g_build_filename(folder, STORE_FILE_NAME, NULL);
    g_auto(Merge)
        merge = {g_array_new(FALSE, FALSE, sizeof(Source)), .trusted = option_given(invocation, "trust")};
    g_array_set_clear_func(merge.sources, source_clear);
    g_autoptr(GError) error = NULL;
    if (!check_target(target, &error) || !add_sources(&merge, invocation->operands + 1, target, &error))
        return cli_fail_error(error);

    Study *study = merge.first.study;
    const StoredRun *first = merge.first.opened.run;
    if (!first) return cli_fail(STATUS_UNFINISHED, "no shard has stored anything yet");
    StoredRun *run = record_describe(study);
    run->kind = "merge";
    run->label = option_text(invocation, "label", first->label);
    cli_catch_interrupts();
    return cli_carry_out(invocation, &(Execution){study, .run = run}, folder, join, &merge);
}

const Command merge_command = {
    .name = "merge",
    .operands = "TARGET RESULTS...",
    .least = 2,
    .most = SIZE_MAX,
    .summary = "Joins shards into the results folder TARGET, with the measures and report of a single run.",
    .options = (const Option[]){OPTION_LABEL, OPTION_NO_REPORT, OPTION_TRUST, {0}},
    .run = run_merge,
};
