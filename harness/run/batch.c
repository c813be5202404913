#include "harness/run/batch.h"

#include "harness/run/fields.h"
#include "harness/run/width.h"
#include "harness/study/engine.h"

enum { FIRST_REPLICATES = 3 };

static bool has_command(const Study *study, const Segment *segment) {
    for (size_t i = 0; i < segment->method_count; i++)
        if (study->methods[segment->methods[i]].command) return true;
    return false;
}

bool batcher_start(Batcher *batcher, Session *session, const Segment *segment, GError **error) {
    const Study *study = session_study(session);
    *batcher = (Batcher){session, segment, .method_keys = g_new(StreamKey, segment->method_count)};
    batcher->pace = has_command(study, segment) ? 1 : SIZE_MAX;
    if (study->generate) batcher->generate_key = study_stream_key(study, segment->cell, study->generate);
    if (study->truth) batcher->truth_key = study_stream_key(study, segment->cell, study->truth);
    for (size_t i = 0; i < segment->method_count; i++)
        batcher->method_keys[i] =
            study_stream_key(study, segment->cell, study->methods[segment->methods[i]].code);
    return session_enter(session, segment->cell, error);
}

void batcher_clear(Batcher *batcher) {
    g_clear_pointer(&batcher->method_keys, g_free);
}

/* A batch under way, for the segment's methods from `begin` up to `end`. */
typedef struct {
    Batcher *batcher;
    uint64_t first;
    size_t begin, end;
    Chunk *const *chunks; /* of those methods */
    LaneMask lanes;
    Value *truth;
    bool *limited; /* for each of those methods: whether a limit was passed on its way */
} Batch;

static FieldTarget target_of(const Batch *batch, size_t method) {
    const Session *session = batch->batcher->session;
    Chunk *chunk = batch->chunks[method - batch->begin];
    return (FieldTarget){session_study(session), session_interpreter(session), batch->truth, chunk,
                         batch->first - chunk->first};
}

/* A stage whose failure is every method's. */
static Halt run_shared(Batch *batch, const Code *code, StreamKey key, const char *prefix, Value **value) {
    if (!code || !batch->lanes) return HALT_NONE;
    Outcome outcome = session_run_stage(batch->batcher->session, code, key, batch->first, batch->lanes);
    if (halt_is_void(outcome.halt)) return outcome.halt;
    for (size_t i = batch->begin; outcome.succeeded != batch->lanes && i < batch->end; i++) {
        FieldTarget target = target_of(batch, i);
        fields_store_failures(&target, &outcome, batch->lanes, prefix);
        batch->limited[i - batch->begin] = outcome.halt == HALT_LIMIT;
    }
    batch->lanes = outcome.succeeded;
    if (value) *value = outcome.value;
    return outcome.halt;
}

static Halt run_method(const Batch *batch, size_t i) {
    FieldTarget target = target_of(batch, i);
    const Batcher *batcher = batch->batcher;
    interpreter_open_scope(target.interpreter);
    Outcome outcome = session_run_method(batcher->session, batcher->segment->methods[i],
                                         batcher->method_keys[i], batch->first, batch->lanes);
    Halt halt = outcome.halt;
    if (!halt_is_void(halt)) fields_store_failures(&target, &outcome, batch->lanes, "");
    if (!halt && outcome.succeeded) halt = fields_store(&target, outcome.value, outcome.succeeded);
    interpreter_close_scope(target.interpreter);
    batch->limited[i - batch->begin] = halt == HALT_LIMIT;
    return halt;
}

static Halt run_batch(Batch *batch, size_t count) {
    Batcher *batcher = batch->batcher;
    const Study *study = session_study(batcher->session);
    Interpreter *interpreter = session_interpreter(batcher->session);
    batch->lanes = lanes_below(count);
    interpreter_set_lanes(interpreter, count, BATCH_BYTES_MAX);
    interpreter_open_scope(interpreter);
    Halt halt = run_shared(batch, study->generate, batcher->generate_key, "generate: ", NULL);
    if (!halt) halt = run_shared(batch, study->truth, batcher->truth_key, "truth: ", &batch->truth);
    for (size_t i = batch->begin; batch->lanes && !halt_is_void(halt) && i < batch->end; i++)
        halt = run_method(batch, i);
    batcher->peak_memory = interpreter_peak_memory(interpreter);
    interpreter_close_scope(interpreter);
    interpreter_set_lanes(interpreter, 1, BATCH_BYTES_MAX);
    return halt;
}

/* For a method that passed a limit in the first replicate: looks at the next few. */
static bool is_ever_within_limits(Batcher *batcher, size_t method, const char *message, GError **error) {
    const Study *study = session_study(batcher->session);
    size_t count = MIN(FIRST_REPLICATES, study->replicates.max);
    g_autoptr(Chunk) chunk = chunk_new(0, count);
    bool limited = true;
    for (uint64_t replicate = 1; limited && replicate < count; replicate++) {
        limited = false;
        run_batch(&(Batch){batcher, replicate, method, method + 1, &chunk, .limited = &limited}, 1);
    }
    if (!session_may_continue(batcher->session, error)) return false;
    g_autofree char *levels = study_cell_text(study, batcher->segment->cell);
    const Method *stuck = &study->methods[batcher->segment->methods[method]];
    if (limited && stuck->command)
        return study_fail(
            error, STUDY_ERROR_UNFINISHED,
            "%s: stopped, because the method '%s' cannot finish any of its first replicates%s%s:\n    %s",
            study->document->name, stuck->name, *levels ? " at " : "", levels, message);
    return !limited ||
           study_fail(
               error, STUDY_ERROR_UNFINISHED,
               "%s: stopped, because the method '%s' passes a limit in each of its first replicates%s%s:\n"
               "    %s\n    Mend the code, or raise the study's \"limits\".",
               study->document->name, stuck->name, *levels ? " at " : "", levels, message);
}

/* A command gains little from a batch that takes longer than a second, which would keep results from the disk
 * and work from other threads. */
static void set_pace(Batcher *batcher, size_t count, gint64 start) {
    size_t fitting = count * G_USEC_PER_SEC / (size_t)(g_get_monotonic_time() - start + 1);
    batcher->pace = CLAMP(fitting, 1, LANES_STEP * count);
}

BatchEnd batcher_run(Batcher *batcher, ReplicateRange range, Chunk *const *chunks, GError **error) {
    size_t count = batcher->segment->method_count;
    g_autofree bool *limited = g_new0(bool, count);
    bool paced = batcher->pace != SIZE_MAX;
    gint64 start = paced ? g_get_monotonic_time() : 0;
    Halt halt = run_batch(&(Batch){batcher, range.first, 0, count, chunks, .limited = limited}, range.count);
    if (halt == HALT_TOO_WIDE) return BATCH_TOO_WIDE;
    if (!session_may_continue(batcher->session, error)) return BATCH_STOPPED;
    if (paced) set_pace(batcher, range.count, start);
    for (size_t i = 0; range.first == 0 && i < count; i++)
        if (limited[i] && !is_ever_within_limits(batcher, i, chunk_message(chunks[i], 0), error))
            return BATCH_STOPPED;
    return BATCH_DONE;
}
