#include "harness/measures/coded.h"

#include "harness/measures/intervals.h"
#include "harness/measures/inventory.h"
#include "harness/measures/moments.h"

#include <math.h>

/* 200 resamples give an MCSE to about 5%. Beyond FULL_SIZE replicates a resample takes one in THINNING, and
 * its spread is scaled to the full number (Bickel, Goetze and van Zwet 1997). */
enum { RESAMPLES = 200, FULL_SIZE = 4000, THINNING = 25 };
/* Among so few, a value as long as the replicates may be a coincidence. */
enum { FEW_REPLICATES = 9 };
/* The first word spells "resample". */
static const StreamKey RESAMPLING_KEY = {{0x726573616D706C65, 1}}, CODE_KEY = {{0x726573616D706C65, 2}};

/* ---- Keeping the fields ---- */

struct CodedFields {
    GHashTable *names;
    Chunk *all;
};

CodedFields *coded_fields_new(const Code *const *codes, size_t code_count, uint64_t replicates) {
    CodedFields *fields = g_new(CodedFields, 1);
    *fields = (CodedFields){g_hash_table_new(g_str_hash, g_str_equal), chunk_new(0, replicates)};
    for (size_t c = 0; c < code_count; c++) {
        size_t count = 0;
        const NameUse *uses = codes[c] ? code_reads(codes[c], &count) : NULL;
        for (size_t i = 0; i < count; i++) g_hash_table_add(fields->names, (char *)uses[i].name);
    }
    return fields;
}

void coded_fields_free(CodedFields *fields) {
    if (!fields) return;
    g_hash_table_unref(fields->names);
    chunk_free(fields->all);
    g_free(fields);
}

void coded_fields_add_block(CodedFields *fields, const Chunk *block) {
    memcpy(fields->all->states + block->first, block->states, block->count * sizeof *block->states);
    for (size_t c = 0; c < block->columns->len; c++) {
        const ChunkColumn *column = chunk_column_at(block, c);
        if (g_hash_table_contains(fields->names, column->field) && !quantity_of_field(column->field) &&
            chunk_has_values(block, column->values))
            memcpy(chunk_column(fields->all, column->field, column->element, column->position) + block->first,
                   column->values, block->count * sizeof(double));
    }
}

void coded_fields_add_sample(CodedFields *fields, Sample *sample, const char *estimand, uint64_t first) {
    GHashTableIter names;
    g_hash_table_iter_init(&names, fields->names);
    for (void *name; g_hash_table_iter_next(&names, &name, NULL);) {
        Quantity quantity = quantity_of_field(name);
        const double *values = quantity ? sample_get(sample, quantity) : NULL;
        if (values)
            memcpy(chunk_column(fields->all, name, estimand, 0) + first, values,
                   sample_count(sample) * sizeof *values);
    }
}

/* ---- What the code sees ---- */

/* A field as one column, or as a matrix with a column for each element. */
typedef struct {
    const char *name;
    GPtrArray *columns;
    bool matrix;
} Variable;

typedef struct {
    const CodedMeasure *measure;
    Summaries *summaries;
    size_t side_count;
    GArray *variables[2];
    bool by_estimand; /* some variable depends on the estimand */
    uint32_t *rows;   /* the replicates in use */
    size_t row_count;
    GPtrArray *labels; /* of the elements of the code's value */
    bool interrupted;
} Evaluation;

static void variable_clear(void *variable) {
    g_ptr_array_unref(((Variable *)variable)->columns);
}

static GArray *find_variables(Evaluation *evaluation, const CodedFields *fields, const char *estimand) {
    GArray *variables = g_array_new(FALSE, FALSE, sizeof(Variable));
    g_array_set_clear_func(variables, variable_clear);
    g_autoptr(GPtrArray) stored = inventory_columns(fields->all);
    size_t count;
    const NameUse *uses = code_reads(evaluation->measure->code, &count);
    for (size_t i = 0; i < count; i++) {
        g_autoptr(GPtrArray) columns = inventory_field_columns(stored, uses[i].name);
        bool by_estimand = inventory_follows_estimands(columns, evaluation->measure->estimands);
        evaluation->by_estimand |= by_estimand && *estimand;
        for (size_t c = columns->len; by_estimand && c-- > 0;)
            if (!g_str_equal(((ChunkColumn *)columns->pdata[c])->element, estimand))
                g_ptr_array_remove_index(columns, c);
        if (columns->len == 0) continue;
        bool matrix = !by_estimand && *((ChunkColumn *)columns->pdata[columns->len - 1])->element;
        g_array_append_vals(variables, &(Variable){uses[i].name, g_steal_pointer(&columns), matrix}, 1);
    }
    return variables;
}

static void keep_successes(Evaluation *evaluation) {
    const Chunk *own = evaluation->measure->own->all;
    const Chunk *other = evaluation->measure->other ? evaluation->measure->other->all : own;
    evaluation->rows = g_new(uint32_t, own->capacity);
    for (uint32_t i = 0; i < own->count; i++)
        if (own->states[i] == CHUNK_SUCCEEDED && other->states[i] == CHUNK_SUCCEEDED)
            evaluation->rows[evaluation->row_count++] = i;
}

static void drop_missing(Evaluation *evaluation, const double *values) {
    size_t kept = 0;
    for (size_t i = 0; i < evaluation->row_count; i++)
        if (!isnan(values[evaluation->rows[i]])) evaluation->rows[kept++] = evaluation->rows[i];
    evaluation->row_count = kept;
}

/* Whether that dropped any. */
static bool keep_complete(Evaluation *evaluation) {
    size_t before = evaluation->row_count;
    for (size_t side = 0; side < evaluation->side_count; side++)
        for (size_t v = 0; v < evaluation->variables[side]->len; v++) {
            const GPtrArray *columns = g_array_index(evaluation->variables[side], Variable, v).columns;
            for (size_t c = 0; c < columns->len; c++)
                drop_missing(evaluation, ((ChunkColumn *)columns->pdata[c])->values);
        }
    return evaluation->row_count < before;
}

static void define_variable(Interpreter *interpreter, const Variable *variable, const uint32_t *rows,
                            size_t count) {
    Call *call = interpreter_host(interpreter);
    size_t columns = variable->columns->len;
    Value *value = variable->matrix ? new_matrix(call, count, columns) : new_vector(call, TYPE_NUMBER, count);
    Value *names = new_vector(call, TYPE_STRING, columns);
    for (size_t c = 0; c < columns; c++) {
        const ChunkColumn *column = variable->columns->pdata[c];
        names->strings[c] = column->element;
        double *numbers = value->numbers + c * count;
        for (size_t i = 0; i < count; i++) {
            double number = column->values[rows[i]];
            numbers[i] = isnan(number) ? number_na() : number;
        }
    }
    if (variable->matrix && !g_str_equal(names->strings[0], "1")) set_dimnames(call, value, NULL, names);
    interpreter_define(interpreter, variable->name, value);
}

/* ---- Running it ---- */

static void take_labels(Evaluation *evaluation, const Value *value) {
    for (size_t i = 0; i < value->length; i++) {
        g_autofree char *position = g_strdup_printf("%zu", i + 1);
        const char *name = value_name(value, i);
        if (!name || !*name || g_ptr_array_find_with_equal_func(evaluation->labels, name, g_str_equal, NULL))
            name = position;
        g_ptr_array_add(evaluation->labels, (char *)summaries_text(evaluation->summaries, name));
    }
}

/* Adds sign * the code's value to `result`. The first value fixes the labels. Gives NULL, or what is wrong.
 */
static const char *take_outcome(Evaluation *evaluation, Outcome outcome, double sign, GArray *result) {
    evaluation->interrupted |= outcome.halt == HALT_INTERRUPTED;
    if (halt_is_void(outcome.halt)) return "the code was stopped";
    if (!outcome.succeeded) return summaries_text(evaluation->summaries, outcome.messages[0]);
    const Value *value = interpreter_lane(evaluation->measure->interpreter, outcome.value, 0);
    if (!value_is_numeric(value) || value->length == 0) return "the code does not give a number";
    if (value->length > 1 && evaluation->by_estimand)
        return "the code gives more than one number for an estimand";
    if (value->length > FEW_REPLICATES && value->length == evaluation->row_count)
        return "the code gives a number for each replicate: it must summarise them, as mean() does";
    if (evaluation->labels->len == 0) take_labels(evaluation, value);
    if (value->length != evaluation->labels->len) return "the length of the code's value varies";
    g_array_set_size(result, value->length);
    for (size_t i = 0; i < value->length; i++) g_array_index(result, double, i) += sign * value->numbers[i];
    return NULL;
}

/* The measure, or its difference, on these replicates. `draw` picks the stream for code that is random. */
static const char *evaluate(Evaluation *evaluation, const uint32_t *rows, size_t count, size_t draw,
                            GArray *result) {
    Interpreter *interpreter = evaluation->measure->interpreter;
    const char *mistake = count ? NULL : "no replicate has the fields that the code reads";
    g_array_set_size(result, 0);
    for (size_t side = 0; side < evaluation->side_count && !mistake; side++) {
        interpreter_open_scope(interpreter);
        for (size_t v = 0; v < evaluation->variables[side]->len; v++)
            define_variable(interpreter, &g_array_index(evaluation->variables[side], Variable, v), rows,
                            count);
        interpreter_set_streams(interpreter, CODE_KEY, draw);
        Outcome outcome = interpreter_run(interpreter, evaluation->measure->code, lane_bit(0));
        mistake = take_outcome(evaluation, outcome, side ? -1 : 1, result);
        interpreter_close_scope(interpreter);
    }
    return mistake;
}

static bool all_missing(const GArray *values) {
    for (size_t i = 0; i < values->len; i++)
        if (!isnan(g_array_index(values, double, i))) return false;
    return true;
}

/* Fills spreads[element] with the finite values of resamples of this size. */
static void resample(Evaluation *evaluation, size_t size, Moments *spreads) {
    Streams streams;
    streams_seed(&streams, RESAMPLING_KEY, 0, LANES_MAX);
    Lanes lanes = {LANES_MAX, lanes_below(LANES_MAX), &streams, kernels_select(NULL)};
    size_t steps = (size + LANES_MAX - 1) / LANES_MAX;
    g_autofree uint32_t *rows = g_new(uint32_t, steps * LANES_MAX);
    g_autoptr(GArray) values = g_array_new(FALSE, TRUE, sizeof(double));
    memset(spreads, 0, evaluation->labels->len * sizeof *spreads);
    for (size_t draw = 1; draw <= RESAMPLES && !evaluation->interrupted; draw++) {
        lanes.kernels->indices(&lanes, rows, steps, (uint32_t)evaluation->row_count);
        if (evaluation->row_count < evaluation->measure->own->all->count)
            for (size_t i = 0; i < size; i++) rows[i] = evaluation->rows[rows[i]];
        if (evaluate(evaluation, rows, size, draw, values)) continue;
        for (size_t i = 0; i < values->len; i++)
            if (isfinite(g_array_index(values, double, i)))
                moments_add(&spreads[i], &g_array_index(values, double, i), 1);
    }
}

static void add_results(Evaluation *evaluation, const GArray *values, Summary row) {
    size_t n = evaluation->row_count, size = MIN(n, MAX(FULL_SIZE, n / THINNING));
    g_autofree Moments *spreads = g_new0(Moments, values->len);
    if (n > 1 && !all_missing(values)) resample(evaluation, size, spreads);
    /* Code that rests on a few rare replicates fails on small resamples. */
    for (size_t i = 0; i < values->len && size < n; i++)
        if (isfinite(g_array_index(values, double, i)) && spreads[i].count < RESAMPLES)
            resample(evaluation, size = n, spreads);
    for (size_t i = 0; i < values->len; i++) {
        if (values->len > 1) row.estimand = evaluation->labels->pdata[i];
        row.value = g_array_index(values, double, i);
        bool known = isfinite(row.value) && spreads[i].count >= RESAMPLES / 2;
        row.mcse = known ? sqrt(moments_variance(&spreads[i]) * (double)size / (double)(n - 1)) : NAN;
        row.share = summary_looks_like_share(&row);
        row.note = isfinite(row.value) && n > 1 && spreads[i].count < RESAMPLES
                       ? "the code gave no number for some resamples, so the MCSE is rough"
                       : NULL;
        g_array_append_val(evaluation->summaries->rows, row);
    }
}

static void summarise_estimand(Evaluation *evaluation, Summary row) {
    g_autoptr(GArray) values = g_array_new(FALSE, TRUE, sizeof(double));
    keep_successes(evaluation);
    bool has_successes = evaluation->row_count > 0;
    /* Missing values are shown to the code first, since it may be asking about them. */
    const char *mistake = evaluate(evaluation, evaluation->rows, evaluation->row_count, 0, values);
    if ((mistake || all_missing(values)) && keep_complete(evaluation))
        mistake = evaluate(evaluation, evaluation->rows, evaluation->row_count, 0, values);
    if (mistake) {
        row.note = has_successes ? mistake : NULL;
        g_array_append_val(evaluation->summaries->rows, row);
        return;
    }
    row.replicates = evaluation->row_count;
    add_results(evaluation, values, row);
}

bool coded_summarise(const CodedMeasure *measure, Summary row, Summaries *summaries) {
    const CodedFields *sides[] = {measure->own, measure->other};
    size_t before = summaries->rows->len;
    for (size_t e = 0; e < measure->estimands->len; e++) {
        g_autoptr(GPtrArray) labels = g_ptr_array_new();
        Evaluation evaluation = {measure, summaries, measure->other ? 2 : 1, .labels = labels};
        row.estimand = measure->estimands->pdata[e];
        for (size_t side = 0; side < evaluation.side_count; side++)
            evaluation.variables[side] = find_variables(&evaluation, sides[side], row.estimand);
        if (e == 0 || evaluation.by_estimand) {
            summarise_estimand(&evaluation, row);
        } else {
            Summary same = *summaries_row(summaries, before);
            same.estimand = row.estimand;
            g_array_append_val(summaries->rows, same);
        }
        for (size_t side = 0; side < evaluation.side_count; side++) g_array_unref(evaluation.variables[side]);
        g_free(evaluation.rows);
        if (evaluation.interrupted) return false;
        if (labels->len > 1) break;
    }
    return true;
}
