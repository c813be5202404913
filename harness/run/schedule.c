#include "harness/run/schedule.h"

#include "harness/run/shard.h"

static void segment_clear(void *segment) {
    g_free(((Segment *)segment)->methods);
}

GArray *segments_new(void) {
    GArray *segments = g_array_new(FALSE, FALSE, sizeof(Segment));
    g_array_set_clear_func(segments, segment_clear);
    return segments;
}

void segments_add(GArray *segments, size_t cell, ReplicateRange range, const size_t *methods, size_t count) {
    Segment segment = {cell, range, g_new(size_t, count), count};
    for (size_t i = 0; i < count; i++) segment.methods[i] = methods ? methods[i] : i;
    g_array_append_val(segments, segment);
}

Schedule *schedule_new(void) {
    Schedule *schedule = g_new(Schedule, 1);
    *schedule = (Schedule){.segments = segments_new(), .covered = g_hash_table_new(NULL, NULL)};
    return schedule;
}

void schedule_free(Schedule *schedule) {
    if (!schedule) return;
    g_array_unref(schedule->segments);
    g_hash_table_unref(schedule->covered);
    g_free(schedule);
}

/* Where a method starts or stops being needed. */
typedef struct {
    uint64_t replicate;
    size_t method;
} Edge;

static int compare_edges(const void *a, const void *b) {
    const Edge *left = a, *right = b;
    return (left->replicate > right->replicate) - (left->replicate < right->replicate);
}

static bool add_edges(Schedule *schedule, Store *store, int64_t work, ReplicateRange share, size_t method,
                      GArray *edges, GError **error) {
    uint64_t covered = GPOINTER_TO_SIZE(g_hash_table_lookup(schedule->covered, GSIZE_TO_POINTER(work)));
    uint64_t first = MAX(share.first, covered), end = share.first + share.count;
    if (end <= first) return true;
    g_hash_table_insert(schedule->covered, GSIZE_TO_POINTER(work), GSIZE_TO_POINTER(end));
    g_autoptr(GArray) gaps = store_missing(store, work, (ReplicateRange){first, end - first}, error);
    if (!gaps) return false;
    schedule->reused += end - first;
    for (size_t i = 0; i < gaps->len; i++) {
        ReplicateRange gap = g_array_index(gaps, ReplicateRange, i);
        g_array_append_vals(edges, ((Edge[]){{gap.first, method}, {gap.first + gap.count, method}}), 2);
        schedule->reused -= gap.count;
        schedule->missing += gap.count;
    }
    return true;
}

/* Between two edges the same methods are needed, and share one run of `generate`. */
static void add_segments(Schedule *schedule, size_t cell, size_t method_count, GArray *edges) {
    g_array_sort(edges, compare_edges);
    g_autofree bool *needed = g_new0(bool, method_count);
    g_autofree size_t *methods = g_new(size_t, method_count);
    for (size_t i = 0; i + 1 < edges->len; i++) {
        const Edge *edge = &g_array_index(edges, Edge, i);
        needed[edge->method] = !needed[edge->method];
        ReplicateRange range = {edge->replicate, edge[1].replicate - edge->replicate};
        size_t count = 0;
        for (size_t method = 0; range.count && method < method_count; method++)
            if (needed[method]) methods[count++] = method;
        if (count) segments_add(schedule->segments, cell, range, methods, count);
    }
}

/* Equal for the cells that share a population. */
static size_t population_place(const Study *study, size_t cell) {
    Inputs inputs = study_population_inputs(study, cell);
    size_t place = 0;
    for (size_t i = 0; i < study->factor_count; i++)
        if (inputs & INPUT_FACTOR(i)) place += study_level_index(study, cell, i) * study->factors[i].stride;
    return place;
}

static int compare_populations(const void *a, const void *b, void *study) {
    size_t left = population_place(study, ((const Segment *)a)->cell);
    size_t right = population_place(study, ((const Segment *)b)->cell);
    return (left > right) - (left < right);
}

bool schedule_missing(Schedule *schedule, Store *store, const Study *study, const StoredRun *run,
                      GError **error) {
    g_array_set_size(schedule->segments, 0);
    schedule->missing = 0;
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(Edge));
    for (size_t cell = 0; cell < run->cell_count; cell++) {
        g_array_set_size(edges, 0);
        ReplicateRange share = shard_share(run, cell, run->shard, run->shards);
        for (size_t method = 0; method < run->method_count; method++)
            if (!add_edges(schedule, store, stored_task(run, cell, method)->work, share, method, edges,
                           error))
                return false;
        add_segments(schedule, cell, run->method_count, edges);
    }
    if (study->population) g_array_sort_with_data(schedule->segments, compare_populations, (void *)study);
    return true;
}
