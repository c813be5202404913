#include "harness/measures/measures.h"

#include "harness/measures/intervals.h"
#include "harness/measures/task.h"

#include <math.h>
#include <pthread.h>

static const char *known_names[NAMED_MEASURE_COUNT + 1];

static void list_names(void) {
    for (size_t i = 0; i < NAMED_MEASURE_COUNT; i++) known_names[i] = named_measures[i].name;
}

const char *const *measure_names(void) {
    static pthread_once_t listed = PTHREAD_ONCE_INIT;
    pthread_once(&listed, list_names);
    return known_names;
}

bool measure_needs_truth(const char *name) {
    const NamedMeasure *measure = named_measure(name);
    return measure && measure->needs_truth;
}

bool measure_takes_truth_as_zero(const char *name) {
    const NamedMeasure *measure = named_measure(name);
    return measure && (measure->terms[0] == QUANTITY_ERROR || measure->terms[0] == QUANTITY_SQUARED_ERROR);
}

bool measure_needs_reference(const char *name) {
    return named_measure_needs_reference(named_measure(name));
}

size_t measure_difference_stem(const char *name) {
    return named_difference_stem(name);
}

typedef struct {
    TaskContext context;
    const MeasureScope *scope;
    StoredMeasure defaults[NAMED_MEASURE_COUNT];
} Summariser;

static void summariser_clear(Summariser *summariser) {
    sample_free(summariser->context.own);
    sample_free(summariser->context.reference);
    summaries_free(summariser->context.summaries);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Summariser, summariser_clear)

static void summariser_init(Summariser *summariser, Store *store, const StoredRun *run,
                            const MeasureScope *scope) {
    for (size_t m = 0; m < NAMED_MEASURE_COUNT; m++)
        summariser->defaults[m] = (StoredMeasure){named_measures[m].name};
    Sample *reference = stored_method(run, run->reference) != SIZE_MAX ? sample_new(run->alpha, NULL) : NULL;
    bool by_default = run->measure_count == 0;
    summariser->scope = scope;
    summariser->context =
        (TaskContext){.store = store,
                      .run = run,
                      .measures = by_default ? summariser->defaults : run->measures,
                      .measure_count = by_default ? NAMED_MEASURE_COUNT : run->measure_count,
                      .by_default = by_default,
                      .interpreter = scope ? scope->interpreter : NULL,
                      .interrupt = scope ? scope->interrupt : NULL,
                      .own = sample_new(run->alpha, reference),
                      .reference = reference,
                      .summaries = summaries_new()};
    for (size_t m = 0; scope && m < run->measure_count; m++)
        if (run->measures[m].code) summariser->context.codes = scope->codes;
}

/* `replicates` of 0 stands for each task's own number. */
static bool summarise_cell(const Summariser *summariser, size_t cell, uint64_t replicates, TaskShape *shapes,
                           GError **error) {
    const TaskContext *context = &summariser->context;
    const MeasureScope *scope = context->codes ? summariser->scope : NULL;
    bool fine = true;
    if (scope) {
        interpreter_open_scope(scope->interpreter);
        /* Where the population fails, so has every replicate, and no code will run. */
        scope->enter_cell(scope->context, cell, NULL);
    }
    for (size_t method = 0; fine && method < context->run->method_count; method++)
        fine = task_summarise(context, cell, method,
                              replicates ? replicates : stored_task(context->run, cell, method)->replicates,
                              &shapes[method], error);
    if (scope) interpreter_close_scope(scope->interpreter);
    return fine;
}

/* The first of `count` shapes, `step` apart, that has estimands; or `otherwise`. */
static const TaskShape *first_shape(const TaskShape *shapes, size_t count, size_t step,
                                    const TaskShape *otherwise) {
    for (size_t i = 0; i < count; i++)
        if (shapes[i * step].estimands) return &shapes[i * step];
    return otherwise;
}

/* Tasks without a success take their measures from the same method and their estimands from the same cell. */
static bool summarise_failed_tasks(const Summariser *summariser, const TaskShape *shapes, GError **error) {
    const StoredRun *run = summariser->context.run;
    size_t methods = run->method_count;
    g_autoptr(GPtrArray) single = g_ptr_array_new();
    g_ptr_array_add(single, "");
    const TaskShape bare = {single, 1}, *any = first_shape(shapes, run->cell_count * methods, 1, &bare);
    for (size_t method = 0; method < methods; method++) {
        const TaskShape *of_method = first_shape(shapes + method, run->cell_count, methods, any);
        for (size_t cell = 0; cell < run->cell_count; cell++) {
            if (shapes[cell * methods + method].estimands) continue;
            GPtrArray *estimands = first_shape(shapes + cell * methods, methods, 1, of_method)->estimands;
            TaskShape shape = {estimands, of_method->measures};
            if (!task_summarise(&summariser->context, cell, method,
                                stored_task(run, cell, method)->replicates, &shape, error))
                return false;
            /* A run in progress may have stored a success since. */
            if (shape.estimands != estimands) g_ptr_array_unref(shape.estimands);
        }
    }
    return true;
}

static int compare_tasks(size_t cell_a, size_t method_a, size_t cell_b, size_t method_b) {
    if (cell_a != cell_b) return cell_a < cell_b ? -1 : 1;
    return (method_a > method_b) - (method_a < method_b);
}

static int compare_rows(const void *a, const void *b) {
    const Summary *left = a, *right = b;
    return compare_tasks(left->cell, left->method, right->cell, right->method);
}

static int compare_failures(const void *a, const void *b) {
    const FailureCount *left = a, *right = b;
    return compare_tasks(left->cell, left->method, right->cell, right->method);
}

static void free_shapes(TaskShape *shapes, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (shapes[i].estimands) g_ptr_array_unref(shapes[i].estimands);
    g_free(shapes);
}

Summaries *measures_summarise(Store *store, const StoredRun *run, const MeasureScope *scope, GError **error) {
    g_auto(Summariser) summariser;
    summariser_init(&summariser, store, run, scope);
    Summaries *summaries = summariser.context.summaries;
    TaskShape *shapes = g_new0(TaskShape, run->cell_count * run->method_count + 1);
    bool fine = true;
    for (size_t cell = 0; fine && cell < run->cell_count; cell++)
        fine = summarise_cell(&summariser, cell, 0, shapes + cell * run->method_count, error);
    size_t in_order = summaries->rows->len;
    fine = fine && summarise_failed_tasks(&summariser, shapes, error);
    free_shapes(shapes, run->cell_count * run->method_count);
    if (!fine) return NULL;
    /* GLib's sort is stable. */
    if (summaries->rows->len > in_order) g_array_sort(summaries->rows, compare_rows);
    g_array_sort(summaries->failures, compare_failures);
    return g_steal_pointer(&summariser.context.summaries);
}

char **measures_warnings(const Summaries *summaries) {
    GPtrArray *lines = g_ptr_array_new();
    g_autoptr(GHashTable) settled = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t i = 0; i < summaries->rows->len; i++) {
        const Summary *row = summaries_row(summaries, i);
        if (!isnan(row->value) && !row->note) g_hash_table_add(settled, (char *)row->measure);
    }
    for (size_t i = 0; i < summaries->rows->len; i++) {
        const Summary *row = summaries_row(summaries, i);
        if (row->note && !row->paired && g_hash_table_add(settled, (char *)row->measure))
            g_ptr_array_add(lines, g_strdup_printf("measure %s%s: %s", row->measure,
                                                   isnan(row->value) ? " is missing" : "", row->note));
    }
    g_ptr_array_add(lines, NULL);
    return (char **)g_ptr_array_free(lines, FALSE);
}

/* Narrows the context to the one measure that `name` is, or is the difference of. */
static void select_measure(TaskContext *context, const StoredMeasure *defaults, const char *name) {
    size_t stem = stored_coded_measure(context->run, name) ? 0 : measure_difference_stem(name);
    g_autofree char *plain = g_strndup(name, stem ? stem : strlen(name));
    const StoredMeasure *coded = stored_coded_measure(context->run, plain);
    context->by_default = false;
    if (coded && context->codes) {
        context->codes += coded - context->measures;
        context->measures = coded;
        context->measure_count = 1;
        return;
    }
    const NamedMeasure *named = coded ? NULL : named_measure(plain);
    context->measures = named ? &defaults[named - named_measures] : defaults;
    context->codes = NULL;
    context->measure_count = named != NULL;
}

bool measures_largest_mcse(Store *store, const StoredRun *run, const MeasureScope *scope, size_t cell,
                           const char *measure, uint64_t replicates, double *mcse, GError **error) {
    g_auto(Summariser) summariser;
    summariser_init(&summariser, store, run, scope);
    select_measure(&summariser.context, summariser.defaults, measure);
    TaskShape *shapes = g_new0(TaskShape, run->method_count + 1);
    bool fine = summarise_cell(&summariser, cell, replicates, shapes, error);
    free_shapes(shapes, run->method_count);
    const Summaries *summaries = summariser.context.summaries;
    *mcse = NAN;
    for (size_t i = 0; i < summaries->rows->len; i++)
        if (g_str_equal(summaries_row(summaries, i)->measure, measure))
            *mcse = fmax(*mcse, summary_cautious_mcse(summaries_row(summaries, i)));
    return fine;
}
