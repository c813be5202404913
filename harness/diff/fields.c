#include "harness/diff/fields.h"

#include "harness/diff/contrast.h"
#include "harness/measures/inventory.h"
#include "harness/measures/sample.h"

#include <math.h>

Fields *fields_new(bool paired, Summaries *texts) {
    Fields *fields = g_new(Fields, 1);
    *fields = (Fields){paired, texts, g_ptr_array_new_with_free_func(g_free),
                       g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
    return fields;
}

void fields_free(Fields *fields) {
    if (!fields) return;
    g_ptr_array_unref(fields->fields);
    g_hash_table_unref(fields->index);
    g_free(fields);
}

static void meet_fields(Fields *fields, const Chunk *block) {
    g_autoptr(GPtrArray) columns = inventory_columns(block);
    for (size_t c = 0; c < columns->len; c++) {
        const ChunkColumn *column = columns->pdata[c];
        char *name = chunk_column_name(column);
        if (!g_hash_table_add(fields->index, name)) continue;
        FieldComparison *field = g_new0(FieldComparison, 1);
        field->field = summaries_text(fields->texts, column->field);
        field->element = summaries_text(fields->texts, column->element);
        field->name = summaries_text(fields->texts, name);
        g_ptr_array_add(fields->fields, field);
    }
}

/* A paired comparison counts a replicate only where it counts on both sides. */
static void count_events(EventCounts *counts, bool paired, const bool tried[2], const bool event[2]) {
    if (paired && !(tried[OLD] && tried[NEW])) return;
    for (int side = OLD; side <= NEW; side++) {
        counts->trials[side] += tried[side];
        counts->events[side] += tried[side] && event[side];
    }
    counts->discordant += event[OLD] != event[NEW];
}

static void add_failures(Fields *fields, const Chunk *const blocks[2]) {
    for (size_t i = 0; i < blocks[OLD]->count; i++) {
        int32_t old = blocks[OLD]->states[i], new = blocks[NEW]->states[i];
        bool tried[] = {old != CHUNK_NOT_STORED, new != CHUNK_NOT_STORED}, failed[] = {old > 0, new > 0};
        count_events(&fields->failures, fields->paired, tried, failed);
        if (!tried[OLD] || !tried[NEW]) continue;
        fields->shared++;
        if (failed[OLD] != failed[NEW]) fields->likeness = DIFF_COMPATIBLE;
        if (failed[OLD] || !failed[NEW] || fields->new_failure) continue;
        fields->new_failure = summaries_text(fields->texts, chunk_message(blocks[NEW], i));
        fields->new_failure_replicate = blocks[NEW]->first + i;
    }
}

/* The geometric mean, to a factor of two. A value that happens to fall near zero has the rounding error of
 * its neighbours, and one wild value must not excuse them all. */
static double usual_size(const double *values, size_t count) {
    double exponents = 0, used = 0;
    for (size_t i = 0; i < count; i++)
        if (isnormal(values[i])) {
            exponents += ilogb(values[i]);
            used++;
        }
    return used > 0 ? ldexp(1, (int)lround(exponents / used)) : 0;
}

static void compare_values(FieldComparison *field, uint64_t replicate, double old, double new, double size) {
    if (chunk_same_value(old, new)) return;
    double gap = fabs(new - old);
    bool rounding = isfinite(gap) && gap <= DIFF_ROUNDING_ERROR * fmax(size, fmax(fabs(old), fabs(new)));
    field->likeness = MAX(field->likeness, rounding ? DIFF_ROUNDING : DIFF_COMPATIBLE);
    if (field->size == 0) field->size = size;
    if (field->move.field && !(gap > field->largest_gap)) return;
    field->largest_gap = isnan(gap) ? 0 : gap;
    field->move = (Move){field->name, replicate, {old, new}};
}

static void add_field(FieldComparison *field, bool paired, const Chunk *const blocks[2]) {
    double absent[SAMPLE_BLOCK], kept[3][SAMPLE_BLOCK];
    size_t count = blocks[OLD]->count, counts[3] = {0};
    chunk_fill_absent(absent, count);
    const double *values[2];
    for (int side = OLD; side <= NEW; side++) {
        values[side] = chunk_find(blocks[side], field->field, field->element);
        if (!values[side]) values[side] = absent;
    }
    double size = usual_size(values[OLD], count);
    for (size_t i = 0; i < count; i++) {
        double old = values[OLD][i], new = values[NEW][i];
        bool tried[] = {blocks[OLD]->states[i] == CHUNK_SUCCEEDED, blocks[NEW]->states[i] == CHUNK_SUCCEEDED};
        bool missing[] = {isnan(old) != 0, isnan(new) != 0};
        count_events(&field->missing, paired, tried, missing);
        if (tried[OLD] && tried[NEW]) compare_values(field, blocks[OLD]->first + i, old, new, size);
        if (paired && (missing[OLD] || missing[NEW])) continue;
        if (!missing[OLD]) kept[OLD][counts[OLD]++] = old;
        if (!missing[NEW]) kept[NEW][counts[NEW]++] = new;
        if (paired) kept[2][counts[2]++] = old == new ? 0 : new - old;
    }
    moments_add(&field->sides[OLD], kept[OLD], counts[OLD]);
    moments_add(&field->sides[NEW], kept[NEW], counts[NEW]);
    moments_add(&field->differences, kept[2], counts[2]);
}

void fields_add(Fields *fields, const Chunk *const blocks[2]) {
    meet_fields(fields, blocks[OLD]);
    meet_fields(fields, blocks[NEW]);
    add_failures(fields, blocks);
    for (size_t f = 0; f < fields->fields->len; f++)
        add_field(fields->fields->pdata[f], fields->paired, blocks);
}

static void contrast_loss(const char *name, const EventCounts *counts, bool paired, GArray *contrasts) {
    if (counts->events[OLD] + counts->events[NEW] == 0 || !counts->trials[OLD] || !counts->trials[NEW])
        return;
    Contrast contrast = {name, CONTRAST_LOSS};
    for (int side = OLD; side <= NEW; side++) {
        double n = (double)counts->trials[side], share = (double)counts->events[side] / n;
        contrast.sides[side] = (Summary){
            .value = share, .mcse = sqrt(share * (1 - share) / n), .replicates = counts->trials[side]};
    }
    contrast_set_independent(&contrast);
    if (paired) {
        double n = (double)counts->trials[OLD], net = contrast.difference.value;
        contrast.paired = true;
        contrast.difference.mcse = sqrt(fmax(0, (double)counts->discordant / n - net * net) / (n - 1));
    }
    g_array_append_val(contrasts, contrast);
}

void fields_contrast_failures(const Fields *fields, GArray *contrasts) {
    contrast_loss("failure_rate", &fields->failures, fields->paired, contrasts);
}

static Summary mean_of(const Moments *moments) {
    return (Summary){.value = moments_mean(moments),
                     .mcse = sqrt(moments_variance(moments) / (double)moments->count),
                     .replicates = moments->count,
                     .skewness = moments_skewness(moments)};
}

void fields_contrast(const Fields *fields, const FieldComparison *field, GArray *contrasts) {
    g_autofree char *missing = g_strdup_printf("mean(is.na(%s))", field->name);
    g_autofree char *mean = g_strdup_printf("mean(%s)", field->name);
    contrast_loss(summaries_text(fields->texts, missing), &field->missing, fields->paired, contrasts);
    /* The named measures speak for these, unless an infinite value has drowned them. */
    Quantity quantity = quantity_of_field(field->field);
    if ((quantity == QUANTITY_ESTIMATE || quantity == QUANTITY_SE) && isfinite(field->sides[OLD].sum)) return;
    if (!field->sides[OLD].count || !field->sides[NEW].count) return;
    Contrast contrast = {summaries_text(fields->texts, mean), CONTRAST_MEAN,
                         .sides = {mean_of(&field->sides[OLD]), mean_of(&field->sides[NEW])}};
    contrast_set_independent(&contrast);
    if (fields->paired) {
        contrast.paired = true;
        contrast.difference = mean_of(&field->differences);
    }
    g_array_append_val(contrasts, contrast);
}
