#include "harness/measures/task.h"

#include "harness/measures/intervals.h"
#include "harness/measures/inventory.h"
#include "harness/measures/tally.h"

#include <math.h>

/* Estimands are met as the blocks go by, which saves a pass to find them. */
typedef struct {
    uint64_t first; /* the block in which it was met */
    bool has_truth;
    Tally tallies[]; /* [measure], then [measure] for the differences; without a `measure` where unused */
} Estimand;

typedef struct {
    const TaskContext *context;
    uint64_t replicates;
    bool differences;
    ReplicateReader *own, *reference; /* the second may be NULL */
    CodedFields *own_fields, *reference_fields;
    Inventory *inventory;
    GPtrArray *estimands; /* beside the inventory's */
} Task;

static void task_clear(Task *task) {
    replicate_reader_free(task->own);
    replicate_reader_free(task->reference);
    coded_fields_free(task->own_fields);
    coded_fields_free(task->reference_fields);
    inventory_free(task->inventory);
    g_ptr_array_unref(task->estimands);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Task, task_clear)

/* Code may take the name of a named measure. */
static const NamedMeasure *named_measure_of(const StoredMeasure *wanted) {
    return wanted->code ? NULL : named_measure(wanted->name);
}

static bool fail_interrupted(GError **error) {
    g_set_error(error, STORE_ERROR, STORE_ERROR_INTERRUPTED, "interrupted");
    return false;
}

static void meet_estimands(Task *task, uint64_t first) {
    size_t count = task->context->measure_count;
    while (task->estimands->len < task->inventory->estimands->len) {
        Estimand *estimand = g_malloc0(sizeof(Estimand) + 2 * count * sizeof(Tally));
        estimand->first = first;
        for (size_t m = 0; m < count; m++) {
            const NamedMeasure *measure = named_measure_of(&task->context->measures[m]);
            estimand->tallies[m].measure = measure;
            if (task->differences && !named_measure_needs_reference(measure))
                estimand->tallies[count + m] = (Tally){measure, .paired = true};
        }
        g_ptr_array_add(task->estimands, estimand);
    }
}

static void add_estimand(Task *task, Pass pass, size_t e, const Chunk *own, const Chunk *reference) {
    const TaskContext *context = task->context;
    Estimand *estimand = task->estimands->pdata[e];
    const char *name = task->inventory->estimands->pdata[e];
    if (own->first < estimand->first) return;
    sample_load(context->own, own, name);
    if (reference) sample_load(context->reference, reference, name);
    estimand->has_truth |= sample_get(context->own, QUANTITY_TRUTH) != NULL;
    for (size_t t = 0; t < 2 * context->measure_count; t++) {
        Tally *tally = &estimand->tallies[t];
        if (tally->measure && tally->measure->terms[0] != QUANTITY_FAILED)
            tally_add(tally, pass, context->own, context->reference);
    }
    if (pass == PASS_SECOND) return;
    if (task->own_fields) coded_fields_add_sample(task->own_fields, context->own, name, own->first);
    if (task->reference_fields)
        coded_fields_add_sample(task->reference_fields, context->reference, name, own->first);
}

/* Failures belong to no estimand, and begin before any is met: `failures` is their own pair of tallies. */
static bool run_pass(Task *task, Pass pass, Tally failures[2], GError **error) {
    const TaskContext *context = task->context;
    for (uint64_t first = 0; first < task->replicates; first += SAMPLE_BLOCK) {
        if (context->interrupt && *context->interrupt) return fail_interrupted(error);
        ReplicateRange range = sample_range(first, task->replicates);
        const Chunk *own = replicate_reader_read(task->own, range, error);
        const Chunk *reference =
            own && task->reference ? replicate_reader_read(task->reference, range, error) : NULL;
        if (!own || (task->reference && !reference)) return false;
        if (pass == PASS_FIRST) {
            inventory_add(task->inventory, own);
            meet_estimands(task, first);
            if (task->own_fields) coded_fields_add_block(task->own_fields, own);
            if (task->reference_fields) coded_fields_add_block(task->reference_fields, reference);
        }
        sample_load(context->own, own, "");
        if (reference) sample_load(context->reference, reference, "");
        for (size_t t = 0; t < 2; t++)
            if (failures[t].measure) tally_add(&failures[t], pass, context->own, context->reference);
        for (size_t e = 0; e < task->estimands->len; e++) add_estimand(task, pass, e, own, reference);
    }
    return true;
}

static bool needs_second_pass(const Task *task) {
    for (size_t e = 0; e < task->estimands->len; e++)
        for (size_t t = 0; t < 2 * task->context->measure_count; t++) {
            const Tally *tally = &((Estimand *)task->estimands->pdata[e])->tallies[t];
            if (tally->measure && tally_needs_second_pass(tally)) return true;
        }
    return false;
}

static uint32_t allowed_measures(const Task *task) {
    uint32_t allowed = 0;
    for (size_t e = 0; e < task->estimands->len && task->context->by_default; e++) {
        const Estimand *estimand = task->estimands->pdata[e];
        for (size_t m = 0; m < NAMED_MEASURE_COUNT; m++) {
            const Tally *tally = &estimand->tallies[m];
            bool truth_is_zero =
                tally->measure->terms[0] == QUANTITY_RELATIVE_ERROR && tally->terms[0][0].count == 0;
            if (tally->available && (estimand->has_truth || !tally->measure->needs_truth) && !truth_is_zero)
                allowed |= 1u << m;
        }
    }
    return allowed;
}

static const char *missing_fields(const NamedMeasure *measure) {
    Quantity last = measure->terms[measure->terms[1] ? 1 : 0];
    if (last == QUANTITY_REJECTED) return "it needs the field p.value, or estimate and se";
    if (last == QUANTITY_COVERED || last == QUANTITY_WIDTH || last == QUANTITY_LOWER_ERROR)
        return "it needs the fields lower and upper, or estimate and se";
    return last == QUANTITY_VARIANCE ? "it needs the field se" : "it needs the field estimate";
}

static void add_named_rows(const Task *task, size_t t, const Tally *failures, Summary row) {
    for (size_t e = 0; e < task->estimands->len; e++) {
        const Estimand *estimand = task->estimands->pdata[e];
        const Tally *tally = failures ? failures : &estimand->tallies[t];
        row.estimand = task->inventory->estimands->pdata[e];
        tally_finish(tally, task->context->run->normal_mcse, &row);
        row.note = NULL;
        if (task->inventory->successes > 0 && !tally->available)
            row.note = missing_fields(tally->measure);
        else if (tally->available && tally->measure->needs_truth && !estimand->has_truth)
            row.note = "there is no truth, so errors are measured from 0";
        g_array_append_val(task->context->summaries->rows, row);
    }
}

static bool add_measure_rows(const Task *task, size_t m, bool difference, uint32_t allowed,
                             const Tally failures[2], Summary row) {
    const TaskContext *context = task->context;
    const StoredMeasure *wanted = &context->measures[m];
    g_autofree char *name = g_strconcat(wanted->name, difference ? DIFFERENCE_SUFFIX : "", NULL);
    row.measure = summaries_text(context->summaries, name);
    row.paired = difference;
    row.coded = wanted->code != NULL;
    if (wanted->code) {
        if (!task->own_fields) return true;
        CodedMeasure measure = {context->interpreter, context->codes[m], task->inventory->estimands,
                                task->own_fields, difference ? task->reference_fields : NULL};
        return coded_summarise(&measure, row, context->summaries);
    }
    const NamedMeasure *measure = named_measure(wanted->name);
    if (!measure || (difference && named_measure_needs_reference(measure))) return true;
    bool counts_failures = measure->terms[0] == QUANTITY_FAILED;
    if (!context->by_default || counts_failures || allowed >> m & 1)
        add_named_rows(task, difference * context->measure_count + m,
                       counts_failures ? &failures[difference] : NULL, row);
    return true;
}

/* Rows were made measure by measure; they are read estimand by estimand. */
static void finish_rows(const Task *task, size_t start) {
    GArray *rows = task->context->summaries->rows;
    size_t count = rows->len - start;
    if (count == 0) return;
    Summary *made = &g_array_index(rows, Summary, start);
    for (size_t i = 0; i < count; i++) summary_set_interval(&made[i]);
    if (task->estimands->len == 1) return;
    g_autofree Summary *copy = g_memdup2(made, count * sizeof *made);
    for (size_t e = 0; e < task->estimands->len; e++)
        for (size_t i = 0; i < count; i++)
            if (copy[i].estimand == task->inventory->estimands->pdata[e]) {
                *made++ = copy[i];
                copy[i].estimand = NULL;
            }
    for (size_t i = 0; i < count; i++)
        if (copy[i].estimand) *made++ = copy[i];
}

static bool add_rows(const Task *task, size_t cell, size_t method, uint32_t allowed,
                     const Tally failures[2]) {
    Summaries *summaries = task->context->summaries;
    size_t start = summaries->rows->len;
    Summary row = {cell,
                   method,
                   .value = NAN,
                   .mcse = NAN,
                   .failures = task->inventory->failures,
                   .dominance = NAN,
                   .skewness = NAN};
    for (int difference = 0; difference <= task->differences; difference++)
        for (size_t m = 0; m < task->context->measure_count; m++)
            if (!add_measure_rows(task, m, difference, allowed, failures, row)) return false;
    finish_rows(task, start);
    for (size_t i = 0; i < task->inventory->messages->len; i++) {
        FailureCount failure = g_array_index(task->inventory->messages, FailureCount, i);
        failure.cell = cell;
        failure.method = method;
        g_array_append_val(summaries->failures, failure);
    }
    return true;
}

static Task open_task(const TaskContext *context, size_t cell, size_t method, uint64_t replicates,
                      Tally failures[2]) {
    const StoredRun *run = context->run;
    size_t reference = stored_method(run, run->reference);
    Task task = {.context = context,
                 .replicates = replicates,
                 .differences = context->reference && reference != method,
                 .own = replicate_reader_new(context->store, stored_task(run, cell, method)->work),
                 .inventory = inventory_new(context->summaries),
                 .estimands = g_ptr_array_new_with_free_func(g_free)};
    if (context->reference)
        task.reference = replicate_reader_new(context->store, stored_task(run, cell, reference)->work);
    if (context->codes)
        task.own_fields = coded_fields_new(context->codes, context->measure_count, replicates);
    if (context->codes && task.differences)
        task.reference_fields = coded_fields_new(context->codes, context->measure_count, replicates);
    for (size_t m = 0; m < context->measure_count; m++) {
        const NamedMeasure *measure = named_measure_of(&context->measures[m]);
        if (!measure || measure->terms[0] != QUANTITY_FAILED) continue;
        failures[0].measure = measure;
        if (task.differences) failures[1] = (Tally){measure, .paired = true};
    }
    return task;
}

bool task_summarise(const TaskContext *context, size_t cell, size_t method, uint64_t replicates,
                    TaskShape *shape, GError **error) {
    Tally failures[2] = {0};
    g_auto(Task) task = open_task(context, cell, method, replicates, failures);
    if (!run_pass(&task, PASS_FIRST, failures, error)) return false;
    if (task.inventory->successes > 0) {
        *shape = (TaskShape){g_ptr_array_ref(task.inventory->estimands), allowed_measures(&task)};
    } else {
        if (!shape->estimands) return true;
        for (size_t e = 0; e < shape->estimands->len; e++)
            inventory_add_estimand(task.inventory, shape->estimands->pdata[e]);
        meet_estimands(&task, replicates);
    }
    if ((failures[1].measure || needs_second_pass(&task)) && !run_pass(&task, PASS_SECOND, failures, error))
        return false;
    return add_rows(&task, cell, method, shape->measures, failures) || fail_interrupted(error);
}
