#include "harness/cli/opened.h"
#include "harness/cli/output.h"
#include "harness/cli/progress.h"
#include "harness/cli/revived.h"
#include "harness/cli/shell.h"
#include "harness/cli/studies.h"
#include "harness/cli/wording.h"
#include "harness/run/pool.h"
#include "harness/run/record.h"
#include "harness/run/schedule.h"
#include "harness/run/shard.h"
#include "reports/output/text.h"

#include <inttypes.h>

enum { SPOT_CHECK = 16, DIFFERENCES_SHOWN = 10 };

typedef struct {
    const Revived *revived;
    const char *results;
    Progress progress;
    uint64_t total, compared, differing, not_stored;
} Verification;

/* In each cell the last replicates, and a block whose place varies from cell to cell. */
static GArray *choose_segments(const StoredRun *run, bool all) {
    GArray *segments = segments_new();
    g_autoptr(GRand) places = g_rand_new_with_seed(0);
    for (size_t cell = 0; cell < run->cell_count; cell++) {
        ReplicateRange share = shard_share(run, cell, run->shard, run->shards);
        uint64_t count = share.count, last = 0;
        if (!count) continue;
        if (!all && count > 2 * SPOT_CHECK) {
            last = count - SPOT_CHECK;
            uint64_t first = (uint64_t)(g_rand_double(places) * (double)(last - SPOT_CHECK));
            /* Of an unfinished run, the start is the likeliest to be there. */
            if (run->status != STORED_FINISHED) first = 0;
            segments_add(segments, cell, (ReplicateRange){share.first + first, SPOT_CHECK}, NULL,
                         run->method_count);
        }
        segments_add(segments, cell, (ReplicateRange){share.first + last, count - last}, NULL,
                     run->method_count);
    }
    return segments;
}

static char *describe(const Chunk *chunk, size_t offset, const ChunkColumn *column) {
    if (!column)
        return text_clean(chunk_message(chunk, offset) ? chunk_message(chunk, offset) : "no failure");
    const double *values = chunk_find(chunk, column->field, column->element);
    return values && !chunk_is_absent(values[offset]) ? text_number(values[offset], 17) : g_strdup("nothing");
}

static void show_difference(Verification *verification, size_t cell, size_t method, const Chunk *stored,
                            const Chunk *fresh, size_t offset, const ChunkColumn *column) {
    const StoredRun *run = verification->revived->opened.run;
    g_autofree char *before = describe(stored, offset, column), *now = describe(fresh, offset, column);
    g_autofree char *command = cli_replay_command(verification->results, verification->revived->study, run,
                                                  cell, fresh->first + offset);
    progress_hide(&verification->progress);
    cli_print("%s, %s%s%s: stored %s, recomputed %s\n    %s\n", run->methods[method],
              column ? column->field : "failure", column && *column->element ? " of " : "",
              column ? column->element : "", before, now, command);
}

static bool compare(void *context, size_t cell, size_t method, Chunk *fresh, GError **error) {
    Verification *verification = context;
    const Revived *revived = verification->revived;
    g_autoptr(ReplicateReader) reader =
        replicate_reader_new(revived->opened.store, stored_task(revived->opened.run, cell, method)->work);
    const Chunk *stored = replicate_reader_read(reader, (ReplicateRange){fresh->first, fresh->count}, error);
    for (size_t i = 0; stored && i < fresh->count; i++) {
        if (stored->states[i] == CHUNK_NOT_STORED) {
            verification->not_stored++;
            continue;
        }
        verification->compared++;
        const ChunkColumn *column;
        if (!chunk_same_replicate(stored, fresh, i, &column) && verification->differing++ < DIFFERENCES_SHOWN)
            show_difference(verification, cell, method, stored, fresh, i, column);
    }
    return stored != NULL;
}

static bool tick(void *context, uint64_t done, GError **error) {
    (void)error;
    Verification *verification = context;
    progress_show(&verification->progress, done, verification->total);
    return true;
}

static bool recompute(Verification *verification, size_t threads, bool all, GError **error) {
    g_autoptr(GArray) segments = choose_segments(verification->revived->opened.run, all);
    const Segment *first = (const Segment *)segments->data;
    for (size_t i = 0; i < segments->len; i++)
        verification->total += first[i].range.count * first[i].method_count;
    g_autoptr(Pool) pool = pool_new(verification->revived->study, threads);
    bool fine = pool_compute(pool, first, segments->len, &(Sink){compare, tick, verification}, error);
    progress_hide(&verification->progress);
    return fine;
}

/* SQLite keeps no sign on a zero. */
static bool same_summary(const Summary *a, const Summary *b) {
    return a->cell == b->cell && a->method == b->method && strcmp(a->estimand, b->estimand) == 0 &&
           strcmp(a->measure, b->measure) == 0 && chunk_same_value(a->value + 0.0, b->value + 0.0) &&
           chunk_same_value(a->mcse + 0.0, b->mcse + 0.0) && a->replicates == b->replicates &&
           a->failures == b->failures;
}

static ExitStatus verify_measures(const Revived *revived) {
    g_autoptr(GError) error = NULL;
    g_autoptr(StudyScope) scope = study_scope_new(revived->study, &error);
    g_autoptr(Summaries) fresh =
        scope ? measures_summarise(revived->opened.store, revived->opened.run, &scope->scope, &error) : NULL;
    g_autoptr(Summaries) stored =
        fresh ? store_read_summaries(revived->opened.store, revived->opened.run, &error) : NULL;
    if (!stored) return cli_fail_error(error);
    size_t count = MAX(stored->rows->len, fresh->rows->len), same = 0;
    for (size_t i = 0; i < MIN(stored->rows->len, fresh->rows->len); i++)
        same +=
            same_summary(&g_array_index(stored->rows, Summary, i), &g_array_index(fresh->rows, Summary, i));
    g_autofree char *measures = counted_text(count, "measure");
    if (same == count)
        cli_print("Recomputed %s: the same bits.\n", measures);
    else
        cli_print("Recomputed %s: %zu DIFFER.\n", measures, count - same);
    return same == count ? STATUS_FINE : STATUS_CHECK_FAILED;
}

static ExitStatus tell(const Verification *verification) {
    const StoredRun *run = verification->revived->opened.run;
    g_autofree char *compared = counted_text(verification->compared, "method replicate");
    if (verification->differing)
        cli_print("Recomputed %s of run %" PRId64 ": %" PRIu64 " DIFFER.\n", compared, run->id,
                  verification->differing);
    else if (verification->compared)
        cli_print("Recomputed %s of run %" PRId64 ": the same bits.\n", compared, run->id);
    bool complete = run_is_complete(run);
    if (verification->not_stored && complete)
        return cli_fail(STATUS_CHECK_FAILED, "%" PRIu64 " more should be stored, but are not",
                        verification->not_stored);
    if (!complete) cli_warn("the run is not complete, so only what it stored was compared");
    if (!verification->compared) return cli_fail(STATUS_UNFINISHED, "none of the replicates tried is stored");
    return verification->differing ? STATUS_CHECK_FAILED : STATUS_FINE;
}

static ExitStatus run_verify(const Invocation *invocation) {
    size_t threads;
    if (!cli_threads(invocation, &threads)) return STATUS_BAD_INPUT;
    cli_output_drop_stray();
    g_auto(Revived) revived = {0};
    g_autoptr(GError) error = NULL;
    if (!revived_open(&revived, invocation->operands[0], option_given(invocation, "trust"), &error))
        return cli_fail_error(error);
    revived_warn_of_build(&revived);
    bool all = option_given(invocation, "all");
    Verification verification = {&revived, invocation->operands[0], progress_new(revived.study->name)};
    if (!recompute(&verification, threads, all, &error)) return cli_fail_error(error);
    ExitStatus status = tell(&verification);
    return !status && all && run_is_complete(revived.opened.run) ? verify_measures(&revived) : status;
}

const Command verify_command = {
    .name = "verify",
    .operands = "RESULTS",
    .least = 1,
    .most = 1,
    .summary = "Recomputes a sample of replicates from the database alone, and compares their bits.",
    .options =
        (const Option[]){
            {"all", NULL, "every replicate, and every measure"}, OPTION_THREADS, OPTION_TRUST, {0}},
    .run = run_verify,
};
