#include "harness/run/pilot.h"

#include "harness/run/pool.h"
#include "harness/study/selection.h"
#include "reports/output/files.h"

#include <math.h>

enum {
    PILOT_CELLS = 24,
    PILOT_REPLICATES = 2048,
    PILOT_SECONDS = 2,
    PILOT_SECONDS_MOST = 8,
    PILOT_BYTES = 8 << 20
};

static double now(void) {
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

/* Steps of the golden ratio spread over the grid without falling in with any factor's period. */
static void keep_a_spread(Study *study) {
    g_autofree bool *chosen = g_new0(bool, study->cell_count);
    for (size_t i = 0; i < PILOT_CELLS; i++) {
        double place = fmod((double)i * 0.6180339887498949, 1) * (double)study->cell_count;
        chosen[study->cell_count <= PILOT_CELLS ? i % study->cell_count
                                                : study->cell_count - 1 - (size_t)place] = true;
    }
    study_restrict(study, chosen);
}

/* A column that is constant is stored once. */
static double stored_bytes(const Chunk *chunk) {
    double bytes = 0;
    for (size_t i = 0; i < chunk->columns->len; i++) {
        const double *values = chunk_column_at(chunk, i)->values;
        if (chunk->count == 1 || memcmp(values, values + 1, (chunk->count - 1) * sizeof *values) != 0)
            bytes += (double)(chunk->count * sizeof *values);
    }
    return bytes;
}

typedef struct {
    Pilot *pilot;
    const Study *study;
    Pool *pool;
    Store *store;
    StoredRun *run;
} Trial;

/* Doubles the replicates until the cell's share of the time is used. */
static bool try_cell(const Trial *trial, size_t cell, GError **error) {
    Pilot *pilot = trial->pilot;
    double start = now(), seconds = 0, bytes = 0;
    if (!session_enter(pool_session(trial->pool, 0, NULL), cell, error)) return false;
    pilot->setup_seconds += now() - start;
    uint64_t most = MIN(PILOT_REPLICATES, MAX(trial->study->replicates.max, 2));
    ReplicateRange range = {0};
    do {
        range.first += range.count;
        range.count = MIN(MAX(range.first, LANES_MAX), most - range.first);
        double before = now();
        g_autoptr(GPtrArray) chunks = pool_compute_all(trial->pool, cell, range, error);
        if (!chunks) return false;
        pilot->computing_seconds += now() - before;
        seconds += now() - before;
        for (size_t method = 0; method < chunks->len; method++) {
            bytes += stored_bytes(chunks->pdata[method]);
            if (!store_put_chunk(trial->store, stored_task(trial->run, cell, method)->work,
                                 chunks->pdata[method], error))
                return false;
        }
    } while (range.first + range.count < most && bytes < PILOT_BYTES &&
             seconds < (double)PILOT_SECONDS / 2 / (double)trial->study->cell_count);
    uint64_t count = range.first + range.count;
    pilot->seconds += seconds / (double)count;
    pilot->bytes += bytes / (double)count;
    pilot->fewest = pilot->cells++ ? MIN(pilot->fewest, count) : count;
    return store_set_replicates(trial->store, trial->run, cell, count, error);
}

static Precision *precision_of(GArray *precisions, const char *measure) {
    for (size_t i = 0; i < precisions->len; i++)
        if (strcmp(g_array_index(precisions, Precision, i).measure, measure) == 0)
            return &g_array_index(precisions, Precision, i);
    g_array_append_vals(precisions, &(Precision){measure, NAN}, 1);
    return &g_array_index(precisions, Precision, precisions->len - 1);
}

static bool measure(const Trial *trial, GError **error) {
    Pilot *pilot = trial->pilot;
    g_autoptr(StudyScope) scope = study_scope_new(trial->study, error);
    pilot->summaries = scope ? measures_summarise(trial->store, trial->run, &scope->scope, error) : NULL;
    for (size_t i = 0; pilot->summaries && i < pilot->summaries->rows->len; i++) {
        const Summary *row = &g_array_index(pilot->summaries->rows, Summary, i);
        Precision *precision = precision_of(pilot->precisions, row->measure);
        /* A share of 0 or 1 has no MCSE, but it has an interval. */
        double mcse = row->mcse == 0 ? (row->upper - row->lower) / 4 : row->mcse;
        double count = (double)stored_task(trial->run, row->cell, row->method)->replicates;
        precision->deviation = fmax(precision->deviation, mcse * sqrt(count));
    }
    return pilot->summaries != NULL;
}

static bool try_cells(Pilot *pilot, Study *study, const char *path, GError **error) {
    g_autoptr(Store) store = store_open(path, STORE_SHARD, error);
    g_autoptr(Pool) pool = pool_new(study, 1);
    Trial trial = {pilot, study, pool, store, record_describe(study)};
    Session *session =
        store && store_begin_run(store, trial.run, error) ? pool_session(pool, 0, error) : NULL;
    if (!session || !session_start_commands(session, error)) return false;
    narrowing_watch(session_interpreter(session));
    double start = now();
    /* Later cells tend to be the larger, so they are the last to be left out. */
    for (size_t cell = study->cell_count; cell-- > 0 && now() - start < PILOT_SECONDS_MOST;)
        if (!try_cell(&trial, cell, error)) return false;
    pilot->seconds /= (double)pilot->cells;
    pilot->bytes /= (double)pilot->cells;
    pilot->setup_seconds /= (double)pilot->cells;
    pilot->sites = narrowing_sites(session_interpreter(session), &pilot->site_count);
    return measure(&trial, error);
}

Pilot *pilot_run(Study *study, GError **error) {
    g_autofree char *folder = g_dir_make_tmp("buffon-pilot-XXXXXX", error);
    if (!folder) return NULL;
    g_autofree char *path = g_build_filename(folder, STORE_FILE_NAME, NULL);
    g_autoptr(Pilot) pilot = g_new0(Pilot, 1);
    pilot->precisions = g_array_new(FALSE, FALSE, sizeof(Precision));
    keep_a_spread(study);
    bool fine = try_cells(pilot, study, path, error);
    files_remove_folder(folder);
    return fine ? g_steal_pointer(&pilot) : NULL;
}

void pilot_free(Pilot *pilot) {
    if (!pilot) return;
    g_array_unref(pilot->precisions);
    summaries_free(pilot->summaries);
    g_free(pilot->sites);
    g_free(pilot);
}
