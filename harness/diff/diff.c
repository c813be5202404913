#include "harness/diff/diff.h"

#include "harness/diff/contrast.h"
#include "harness/diff/pair.h"
#include "reports/output/text.h"

static const double FALSE_ALARM = 0.01;

/* One run, ready for looking things up. */
typedef struct {
    const StoredRun *run;
    Summaries *summaries;
    size_t *row_starts; /* by task, and one more */
    GHashTable *cells;  /* from a cell's key to its index plus one */
    Sample *sample;
} Index;

static void index_clear(Index *index) {
    summaries_free(index->summaries);
    g_free(index->row_starts);
    if (index->cells) g_hash_table_unref(index->cells);
    sample_free(index->sample);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Index, index_clear)

/* The same whatever the order of factors and levels. */
static char *cell_key(const StoredRun *run, size_t cell) {
    g_auto(GStrv) parts = g_new0(char *, run->factor_count + 1);
    for (size_t f = 0; f < run->factor_count; f++)
        parts[f] = g_strconcat(run->factors[f].name, "\x1F", stored_label(run, cell, f), NULL);
    qsort(parts, run->factor_count, sizeof *parts, text_compare);
    return g_strjoinv("\x1E", parts);
}

static bool index_init(Index *index, DiffSide side, GError **error) {
    const StoredRun *run = index->run = side.run;
    index->summaries = store_read_summaries(side.store, run, error);
    if (!index->summaries) return false;
    size_t tasks = run->cell_count * run->method_count;
    index->row_starts = g_new0(size_t, tasks + 1);
    for (size_t i = 0; i < index->summaries->rows->len; i++) {
        const Summary *row = summaries_row(index->summaries, i);
        index->row_starts[row->cell * run->method_count + row->method + 1]++;
    }
    for (size_t task = 0; task < tasks; task++) index->row_starts[task + 1] += index->row_starts[task];
    index->cells = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t cell = 0; cell < run->cell_count; cell++)
        g_hash_table_insert(index->cells, cell_key(run, cell), GSIZE_TO_POINTER(cell + 1));
    index->sample = sample_new(run->alpha, NULL);
    return true;
}

/* SIZE_MAX when `in` has no such cell. */
static size_t matching_cell(const Index *of, size_t cell, const Index *in) {
    g_autofree char *key = cell_key(of->run, cell);
    return GPOINTER_TO_SIZE(g_hash_table_lookup(in->cells, key)) - 1;
}

static PairSide pair_side(const Index *index, size_t cell, const char *method_name) {
    size_t method = stored_method(index->run, method_name);
    if (cell == SIZE_MAX || method == SIZE_MAX) return (PairSide){0};
    const size_t *start = &index->row_starts[cell * index->run->method_count + method];
    size_t count = start[1] - start[0];
    return (PairSide){stored_task(index->run, cell, method),
                      count ? summaries_row(index->summaries, start[0]) : NULL, count, index->sample};
}

/* Every task of the new run; then, with `side` OLD, those that only the old run has. */
static bool compare_tasks(Diff *diff, const Index *const indices[2], int side, GError **error) {
    const StoredRun *run = indices[side]->run;
    for (size_t cell = 0; cell < run->cell_count; cell++) {
        DiffResult result = {0};
        result.cells[side] = cell;
        result.cells[!side] = matching_cell(indices[side], cell, indices[!side]);
        for (size_t method = 0; method < run->method_count; method++) {
            result.method = run->methods[method];
            PairSide sides[] = {pair_side(indices[OLD], result.cells[OLD], result.method),
                                pair_side(indices[NEW], result.cells[NEW], result.method)};
            if (side == OLD && sides[NEW].task) continue;
            if (!pair_compare(diff, sides, result, error)) return false;
        }
    }
    return true;
}

/* What changed comes first, in the usual order of measures; then the rest, nearest to its limit first. */
static int compare_contrasts(const void *a, const void *b) {
    const Contrast *left = a, *right = b;
    if (left->changed || right->changed) return right->changed - left->changed;
    return (contrast_strength(left) < contrast_strength(right)) -
           (contrast_strength(left) > contrast_strength(right));
}

/* Bonferroni's bound holds however the contrasts depend on each other. */
static void judge(Diff *diff, DiffOptions options) {
    size_t tests = 0;
    for (size_t i = 0; i < diff->results->len; i++) tests += diff_result(diff, i)->contrasts->len;
    for (size_t i = 0; i < diff->results->len; i++) {
        DiffResult *result = diff_result(diff, i);
        for (size_t c = 0; c < result->contrasts->len; c++) {
            Contrast *contrast = &g_array_index(result->contrasts, Contrast, c);
            contrast_judge(contrast, FALSE_ALARM / (double)tests, options.tolerance);
            bool beyond_rounding = contrast_strength(contrast) > 1;
            result->verdict = MAX(result->verdict, contrast->changed ? DIFF_CHANGED
                                                   : beyond_rounding ? DIFF_COMPATIBLE
                                                                     : DIFF_ROUNDING);
        }
        g_array_sort(result->contrasts, compare_contrasts);
        result->fails = result->verdict >= DIFF_CHANGED ||
                        (options.exact && result->verdict != DIFF_IDENTICAL && result->verdict != DIFF_ADDED);
        diff->counts[result->verdict]++;
        diff->failing += result->fails;
    }
}

static void result_clear(void *result) {
    g_array_unref(((DiffResult *)result)->contrasts);
}

Diff *diff_runs(DiffSide old, DiffSide new, DiffOptions options, GError **error) {
    g_autoptr(Diff) diff = g_new(Diff, 1);
    *diff = (Diff){{old, new}, g_array_new(FALSE, FALSE, sizeof(DiffResult)), .texts = summaries_new()};
    g_array_set_clear_func(diff->results, result_clear);
    g_auto(Index) old_index = {0};
    g_auto(Index) new_index = {0};
    const Index *const indices[] = {&old_index, &new_index};
    if (!index_init(&old_index, old, error) || !index_init(&new_index, new, error) ||
        !compare_tasks(diff, indices, NEW, error) || !compare_tasks(diff, indices, OLD, error))
        return NULL;
    judge(diff, options);
    return g_steal_pointer(&diff);
}

void diff_free(Diff *diff) {
    if (!diff) return;
    g_array_unref(diff->results);
    summaries_free(diff->texts);
    g_free(diff);
}
