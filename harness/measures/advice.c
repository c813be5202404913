#include "harness/measures/advice.h"

#include "harness/measures/inventory.h"
#include "harness/measures/sample.h"

#include <math.h>

enum { REPLICATES_SEEN = 64 };

/* A standard field, and what others call it: in lower case and without punctuation, between spaces. */
static const char *const synonyms[][2] = {
    {"estimate", " estimate estimates est "},
    {"se", " se stderror standarderror "},
    {"lower", " lower lwr lb lcl lci cilb cilow cilower conflow lowerci "},
    {"upper", " upper upr ub ucl uci ciub cihigh ciupper confhigh upperci "},
    {"p.value", " p pval pvalue prt prz "}};

static bool stands_for(const char *name, const char *const synonym[2]) {
    /* c(estimate = coef(fit)[2]) has the name estimate.x. */
    if (g_str_has_prefix(name, synonym[0]) && name[strlen(synonym[0])] == '.') return true;
    g_autoptr(GString) word = g_string_new(" ");
    for (const char *c = name; *c; c++)
        if (g_ascii_isalnum(*c)) g_string_append_c(word, g_ascii_tolower(*c));
    return strstr(synonym[1], g_string_append_c(word, ' ')->str) != NULL;
}

static const double *first_column(const GPtrArray *columns, const char *field) {
    g_autoptr(GPtrArray) found = inventory_field_columns(columns, field);
    return found->len ? ((const ChunkColumn *)found->pdata[0])->values : NULL;
}

static char *advise_on_column(const ChunkColumn *column, const GPtrArray *columns) {
    for (size_t s = 0; s < G_N_ELEMENTS(synonyms); s++) {
        if (!quantity_of_field(column->field) && !first_column(columns, synonyms[s][0]) &&
            stands_for(column->field, synonyms[s]))
            return g_strdup_printf(
                "no measure reads its field '%s'. If that is the %s, return it as list(%s = ...)",
                column->field, synonyms[s][0], synonyms[s][0]);
        if (g_str_equal(synonyms[s][0], "se") && g_str_equal(column->field, "estimate") &&
            stands_for(column->element, synonyms[s]))
            return g_strdup_printf(
                "each element of its vector, '%s' too, counts as an estimate. For fields return "
                "list(estimate = ..., se = ...)",
                column->element);
    }
    return NULL;
}

/* Whether a > b in some replicate and a <= b in none. A null pointer stands for `otherwise`. */
static bool always_exceeds(const Chunk *block, const double *a, const double *b, double otherwise) {
    bool some = false;
    for (size_t i = 0; i < block->count; i++) {
        double left = a ? a[i] : otherwise, right = b ? b[i] : otherwise;
        if (left <= right) return false;
        some |= left > right;
    }
    return some;
}

static const char *find_impossible(const Chunk *block, const GPtrArray *columns) {
    if (always_exceeds(block, first_column(columns, "lower"), first_column(columns, "upper"), NAN))
        return "its lower end lies above its upper end, so no interval covers anything";
    if (always_exceeds(block, NULL, first_column(columns, "se"), 0)) return "its se is negative";
    return always_exceeds(block, first_column(columns, "p.value"), NULL, 1) ? "its p.value is above 1" : NULL;
}

static char *advise_on_block(const Chunk *block, GHashTable *measured) {
    g_autoptr(GPtrArray) columns = inventory_columns(block);
    const char *unread = NULL, *impossible = find_impossible(block, columns);
    if (impossible) return g_strdup(impossible);
    bool any_read = false;
    for (size_t c = 0; c < columns->len; c++) {
        const ChunkColumn *column = columns->pdata[c];
        if (g_str_equal(column->field, "truth")) continue;
        bool coded = g_hash_table_contains(measured, column->field);
        char *advice = coded ? NULL : advise_on_column(column, columns);
        if (advice) return advice;
        any_read |= coded || quantity_of_field(column->field);
        if (!unread) unread = column->field;
    }
    if (any_read || !unread) return NULL;
    return g_strdup_printf(
        "no measure reads any of its fields. Name one estimate, or add a measure such as \"mean(%s)\"",
        unread);
}

char **advice_on_fields(Store *store, const StoredRun *run, GHashTable *measured) {
    GPtrArray *lines = g_ptr_array_new();
    for (size_t method = 0; method < run->method_count; method++) {
        const StoredTask *task = stored_task(run, 0, method);
        g_autoptr(ReplicateReader) reader = replicate_reader_new(store, task->work);
        const Chunk *block =
            replicate_reader_read(reader, (ReplicateRange){0, MIN(task->replicates, REPLICATES_SEEN)}, NULL);
        g_autofree char *advice = block ? advise_on_block(block, measured) : NULL;
        if (advice) g_ptr_array_add(lines, g_strdup_printf("method '%s': %s", run->methods[method], advice));
    }
    g_ptr_array_add(lines, NULL);
    return (char **)g_ptr_array_free(lines, FALSE);
}
