#include "harness/diff/pair.h"

#include "harness/diff/contrast.h"
#include "harness/diff/fields.h"
#include "harness/measures/inventory.h"
#include "harness/measures/tally.h"

#include <math.h>

/* A resampled MCSE is itself only as sure as this many resamples make it. */
enum { RESAMPLED_DEGREES = 200 };

/* For each named measure: the old run's, the new run's, and their paired difference. */
typedef struct {
    Tally tallies[NAMED_MEASURE_COUNT][3];
} Tallies;
enum { DIFFERENCE = 2 };

typedef struct {
    Diff *diff;
    const PairSide *sides;
    bool paired;
    uint64_t replicates[2]; /* those compared */
    ReplicateReader *readers[2];
    Inventory *inventories[2], *all; /* `all` has the estimands of both */
    Fields *fields;
    Tallies *tallies; /* by estimand */
} Pair;

static void pair_clear(Pair *pair) {
    for (int side = OLD; side <= NEW; side++) {
        replicate_reader_free(pair->readers[side]);
        inventory_free(pair->inventories[side]);
    }
    inventory_free(pair->all);
    fields_free(pair->fields);
    g_free(pair->tallies);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Pair, pair_clear)

/* One seed gives the same streams even where the code that uses them was edited. Pairing is then still valid,
 * and comparing as if independent would hide a change. */
static bool are_paired(const Diff *diff, const PairSide sides[2]) {
    const StoredRun *old = diff->sides[OLD].run, *new = diff->sides[NEW].run;
    const char *data = sides[OLD].task->data_hash;
    bool imported = g_str_equal(old->kind, "import") || g_str_equal(new->kind, "import");
    return (data && g_strcmp0(data, sides[NEW].task->data_hash) == 0) ||
           (!imported && old->seed == new->seed);
}

/* Both blocks cover the same range; the side that ends sooner is padded with replicates that are not stored.
 */
static bool read_blocks(const Pair *pair, uint64_t first, const Chunk *blocks[2], GError **error) {
    ReplicateRange range = sample_range(first, MAX(pair->replicates[OLD], pair->replicates[NEW]));
    for (int side = OLD; side <= NEW; side++) {
        Chunk *block = replicate_reader_read(pair->readers[side], range, error);
        if (!block) return false;
        chunk_forget(block, pair->replicates[side] > first ? pair->replicates[side] - first : 0);
        blocks[side] = block;
    }
    return true;
}

static bool compare_fields(Pair *pair, GError **error) {
    for (uint64_t first = 0; first < MAX(pair->replicates[OLD], pair->replicates[NEW]);
         first += SAMPLE_BLOCK) {
        const Chunk *blocks[2];
        if (!read_blocks(pair, first, blocks, error)) return false;
        for (int side = OLD; side <= NEW; side++) {
            inventory_add(pair->inventories[side], blocks[side]);
            inventory_add_estimands(pair->all, blocks[side]);
        }
        fields_add(pair->fields, blocks);
    }
    if (pair->all->estimands->len == 0) inventory_add_estimand(pair->all, "");
    return true;
}

static const Summary *stored_row(const PairSide *side, const char *estimand, const char *measure) {
    for (size_t i = 0; i < side->row_count; i++)
        if (g_str_equal(side->rows[i].measure, measure) && g_str_equal(side->rows[i].estimand, estimand))
            return &side->rows[i];
    return NULL;
}

/* Measures that only restate others would cost power, so they count only where the study asks for them. */
static bool is_compared(const Pair *pair, const NamedMeasure *measure) {
    static const char *const always[] = {"mean",     "bias",  "empirical_se", "mse", "model_se",
                                         "coverage", "width", "rejection",    NULL};
    if (g_strv_contains(always, measure->name)) return true;
    if (named_measure_needs_reference(measure) || measure->terms[0] == QUANTITY_FAILED) return false;
    const StoredRun *run = pair->diff->sides[NEW].run;
    for (size_t m = 0; m < run->measure_count; m++)
        if (!run->measures[m].code && g_str_equal(run->measures[m].name, measure->name)) return true;
    return false;
}

static void tally_estimand(const Pair *pair, Pass pass, Tallies *tallies) {
    Sample *old = pair->sides[OLD].sample, *new = pair->sides[NEW].sample;
    bool has_truth = sample_get(old, QUANTITY_TRUTH) || sample_get(new, QUANTITY_TRUTH);
    for (size_t m = 0; m < NAMED_MEASURE_COUNT; m++) {
        Tally *three = tallies->tallies[m];
        if (!three[OLD].measure || (three[OLD].measure->needs_truth && !has_truth)) continue;
        tally_add(&three[OLD], pass, old, NULL);
        tally_add(&three[NEW], pass, new, NULL);
        if (pair->paired) tally_add(&three[DIFFERENCE], pass, new, old);
    }
}

static bool tally_measures(Pair *pair, GError **error) {
    const GPtrArray *estimands = pair->all->estimands;
    pair->tallies = g_new0(Tallies, estimands->len);
    for (size_t m = 0; m < NAMED_MEASURE_COUNT; m++)
        for (size_t e = 0; is_compared(pair, &named_measures[m]) && e < estimands->len; e++)
            for (int t = OLD; t <= DIFFERENCE; t++)
                pair->tallies[e].tallies[m][t] = (Tally){&named_measures[m], .paired = t == DIFFERENCE};
    for (Pass pass = PASS_FIRST; pass <= PASS_SECOND; pass++)
        for (uint64_t first = 0; first < MAX(pair->replicates[OLD], pair->replicates[NEW]);
             first += SAMPLE_BLOCK) {
            const Chunk *blocks[2];
            if (!read_blocks(pair, first, blocks, error)) return false;
            for (size_t e = 0; e < estimands->len; e++) {
                sample_load(pair->sides[OLD].sample, blocks[OLD], estimands->pdata[e]);
                sample_load(pair->sides[NEW].sample, blocks[NEW], estimands->pdata[e]);
                tally_estimand(pair, pass, &pair->tallies[e]);
            }
        }
    return true;
}

static void contrast_named(const Pair *pair, const Tallies *tallies, GArray *contrasts) {
    for (size_t m = 0; m < NAMED_MEASURE_COUNT; m++) {
        const Tally *three = tallies->tallies[m];
        const NamedMeasure *measure = three[OLD].measure;
        if (!measure || !three[OLD].terms[0][0].count || !three[NEW].terms[0][0].count) continue;
        Contrast contrast = {measure->name, named_measure_is_share(measure) ? CONTRAST_SHARE : CONTRAST_MEAN};
        contrast.percentage = g_str_equal(measure->name, "relative_error");
        tally_finish(&three[OLD], false, &contrast.sides[OLD]);
        tally_finish(&three[NEW], false, &contrast.sides[NEW]);
        contrast_set_independent(&contrast);
        contrast.paired = pair->paired;
        if (pair->paired) tally_finish(&three[DIFFERENCE], false, &contrast.difference);
        g_array_append_val(contrasts, contrast);
    }
}

static bool is_estimand(const Pair *pair, const char *label) {
    return *label && g_hash_table_contains(pair->all->known_estimands, label);
}

/* Measures written as code are known only by their stored values. When the replicates are the same, any
 * stored measure that differs has had its definition changed. */
static void contrast_stored(const Pair *pair, const char *estimand, bool same_replicates, GArray *contrasts) {
    for (size_t i = 0; i < pair->sides[OLD].row_count; i++) {
        const Summary *old = &pair->sides[OLD].rows[i];
        bool coded = stored_coded_measure(pair->diff->sides[OLD].run, old->measure) ||
                     stored_coded_measure(pair->diff->sides[NEW].run, old->measure);
        const NamedMeasure *named = coded ? NULL : named_measure(old->measure);
        bool own = g_str_equal(old->estimand, estimand);
        if ((!own && is_estimand(pair, old->estimand)) || (!coded && named_difference_stem(old->measure)) ||
            named_measure_needs_reference(named) || (named && !same_replicates))
            continue;
        const Summary *new = stored_row(&pair->sides[NEW], old->estimand, old->measure);
        if (!new ||
            (same_replicates && (old->value == new->value || (isnan(old->value) && isnan(new->value)))))
            continue;
        const char *mark = coded && named_measure(old->measure) ? " (code)" : "";
        g_autofree char *name = own ? g_strconcat(old->measure, mark, NULL)
                                    : g_strdup_printf("%s[%s]%s", old->measure, old->estimand, mark);
        Contrast contrast = {summaries_text(pair->diff->texts, name),
                             same_replicates ? CONTRAST_CERTAIN : CONTRAST_MEAN, .sides = {*old, *new}};
        contrast_set_independent(&contrast);
        contrast.difference.replicates = MIN(contrast.difference.replicates, RESAMPLED_DEGREES);
        g_array_append_val(contrasts, contrast);
    }
}

static bool belongs(const Pair *pair, const FieldComparison *field, const char *estimand) {
    return g_str_equal(field->element, estimand) || !is_estimand(pair, field->element);
}

static DiffVerdict likeness(const Pair *pair, const char *estimand) {
    DiffVerdict verdict = pair->fields->shared > 0 || pair->replicates[OLD] + pair->replicates[NEW] == 0
                              ? pair->fields->likeness
                              : DIFF_COMPATIBLE;
    for (size_t f = 0; f < pair->fields->fields->len; f++) {
        const FieldComparison *field = pair->fields->fields->pdata[f];
        if (belongs(pair, field, estimand)) verdict = MAX(verdict, field->likeness);
    }
    return verdict;
}

/* The estimate if it really moved, and otherwise the field that moved most for its size. */
static Move largest_move(const Pair *pair, const char *estimand) {
    Move move = {0};
    double largest = -1;
    for (size_t f = 0; f < pair->fields->fields->len; f++) {
        const FieldComparison *field = pair->fields->fields->pdata[f];
        if (!belongs(pair, field, estimand) || !field->move.field) continue;
        if (field->likeness > DIFF_ROUNDING && quantity_of_field(field->field) == QUANTITY_ESTIMATE)
            return field->move;
        double relative = field->largest_gap / (field->size > 0 ? field->size : 1);
        if (relative <= largest) continue;
        largest = relative;
        move = field->move;
    }
    return move;
}

static bool has_estimand(const Pair *pair, int side, const char *estimand) {
    const Inventory *inventory = pair->inventories[side];
    if (inventory->successes == 0) return inventory->failures > 0 || pair->replicates[!side] == 0;
    return g_hash_table_contains(inventory->known_estimands, estimand);
}

static bool describe_estimand(Pair *pair, size_t e, DiffResult *result, GError **error) {
    const char *estimand = result->estimand = pair->all->estimands->pdata[e];
    result->verdict = !has_estimand(pair, OLD, estimand)   ? DIFF_ADDED
                      : !has_estimand(pair, NEW, estimand) ? DIFF_REMOVED
                                                           : likeness(pair, estimand);
    if (result->verdict > DIFF_COMPATIBLE) return true;
    if (pair->paired) {
        result->move = largest_move(pair, estimand);
        result->new_failure = pair->fields->new_failure;
        result->new_failure_replicate = pair->fields->new_failure_replicate;
    }
    if (result->verdict == DIFF_IDENTICAL && result->replicates[OLD] == result->replicates[NEW] &&
        pair->inventories[OLD]->successes == pair->inventories[NEW]->successes)
        contrast_stored(pair, estimand, true, result->contrasts);
    if (result->verdict != DIFF_COMPATIBLE) return true;

    if (!pair->tallies && !tally_measures(pair, error)) return false;
    fields_contrast_failures(pair->fields, result->contrasts);
    contrast_named(pair, &pair->tallies[e], result->contrasts);
    contrast_stored(pair, estimand, false, result->contrasts);
    for (size_t f = 0; f < pair->fields->fields->len; f++)
        if (belongs(pair, pair->fields->fields->pdata[f], estimand))
            fields_contrast(pair->fields, pair->fields->fields->pdata[f], result->contrasts);
    return true;
}

static DiffResult *add_result(Diff *diff, DiffResult result) {
    result.contrasts = g_array_new(FALSE, FALSE, sizeof(Contrast));
    g_array_append_val(diff->results, result);
    return diff_result(diff, diff->results->len - 1);
}

static void add_one_sided(Diff *diff, const PairSide *side, DiffResult result) {
    g_autoptr(Inventory) inventory = inventory_new(diff->texts);
    for (size_t i = 0; i < side->row_count; i++)
        if (g_str_equal(side->rows[i].measure, side->rows[0].measure))
            inventory_add_estimand(inventory, side->rows[i].estimand);
    if (inventory->estimands->len == 0) inventory_add_estimand(inventory, "");
    for (size_t e = 0; e < inventory->estimands->len; e++) {
        result.estimand = inventory->estimands->pdata[e];
        add_result(diff, result);
    }
}

bool pair_compare(Diff *diff, const PairSide sides[2], DiffResult result, GError **error) {
    for (int side = OLD; side <= NEW; side++)
        result.replicates[side] = sides[side].task ? sides[side].task->replicates : 0;
    if (!sides[OLD].task || !sides[NEW].task) {
        result.verdict = sides[OLD].task ? DIFF_REMOVED : DIFF_ADDED;
        add_one_sided(diff, &sides[sides[OLD].task ? OLD : NEW], result);
        return true;
    }
    result.paired = are_paired(diff, sides);
    g_auto(Pair) pair = {diff, sides, result.paired, .all = inventory_new(diff->texts),
                         .fields = fields_new(result.paired, diff->texts)};
    uint64_t shared = MIN(result.replicates[OLD], result.replicates[NEW]);
    for (int side = OLD; side <= NEW; side++) {
        pair.replicates[side] = result.paired && shared > 0 ? shared : result.replicates[side];
        pair.readers[side] = replicate_reader_new(diff->sides[side].store, sides[side].task->work);
        pair.inventories[side] = inventory_new(diff->texts);
    }
    if (!compare_fields(&pair, error)) return false;
    for (size_t e = 0; e < pair.all->estimands->len; e++)
        if (!describe_estimand(&pair, e, add_result(diff, result), error)) return false;
    return true;
}
