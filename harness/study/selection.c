#include "harness/study/selection.h"

#include "harness/language/format.h"
#include "harness/study/engine.h"

enum { LEVELS_LISTED = 12 };

/* For each factor a flag a level, or NULL for all its levels. */
typedef struct {
    bool *levels[FACTORS_MAX];
} Filter;

static void filter_clear(Filter *filter) {
    for (size_t i = 0; i < FACTORS_MAX; i++) g_free(filter->levels[i]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Filter, filter_clear)

static bool filter_allow(Filter *filter, const Study *study, size_t index, const char *text) {
    const Factor *factor = &study->factors[index];
    char shown[NUMBER_TEXT_SIZE];
    double number;
    if (factor->levels[0].kind == LEVEL_NUMBER && parse_number(text, &number))
        text = format_number(shown, number, 15);
    for (size_t i = 0; i < factor->count; i++) {
        const Level *level = &factor->levels[i];
        if ((level->kind == LEVEL_LOGICAL ? g_ascii_strcasecmp : strcmp)(level->text, text) != 0) continue;
        if (!filter->levels[index]) filter->levels[index] = g_new0(bool, factor->count);
        filter->levels[index][i] = true;
        return true;
    }
    return false;
}

/* NULL when no cell passes. */
static bool *filter_apply(const Filter *filter, const Study *study) {
    bool *chosen = g_new0(bool, study->cell_count), any = false;
    for (size_t cell = 0; cell < study->cell_count; cell++) {
        chosen[cell] = true;
        for (size_t i = 0; i < study->factor_count; i++)
            if (filter->levels[i] && !filter->levels[i][study_level_index(study, cell, i)])
                chosen[cell] = false;
        any = any || chosen[cell];
    }
    if (!any) g_clear_pointer(&chosen, g_free);
    return chosen;
}

static char *no_such_factor(const Study *study, const char *name) {
    if (!study->factor_count) return g_strdup("this study has no factors");
    const char *names[FACTORS_MAX + 1] = {0};
    for (size_t i = 0; i < study->factor_count; i++) names[i] = study->factors[i].name;
    g_autofree char *list = g_strjoinv(", ", (char **)names);
    return g_strdup_printf("there is no factor '%s'; the factors are %s", name, list);
}

static char *no_such_level(const Factor *factor, const char *text) {
    GString *message = g_string_new(NULL);
    g_string_printf(message, "%s has no level '%s'; its levels are ", factor->name, text);
    for (size_t i = 0; i < MIN(factor->count, LEVELS_LISTED); i++)
        g_string_append_printf(message, "%s%s", i ? ", " : "", factor->levels[i].text);
    if (factor->count > LEVELS_LISTED)
        g_string_append_printf(message, " and %zu more", factor->count - LEVELS_LISTED);
    return g_string_free(message, FALSE);
}

static bool allow_node(Filter *filter, const Study *study, size_t factor, const cJSON *node, GError **error) {
    char shown[NUMBER_TEXT_SIZE];
    const char *text = cJSON_IsNumber(node) ? format_number(shown, node->valuedouble, 15)
                       : cJSON_IsBool(node) ? (cJSON_IsTrue(node) ? "TRUE" : "FALSE")
                                            : cJSON_GetStringValue(node);
    if (!text) return document_fail(study->document, node, error, "expected a level, or a list of levels");
    if (filter_allow(filter, study, factor, text)) return true;
    g_autofree char *message = no_such_level(&study->factors[factor], text);
    return document_fail(study->document, node, error, "%s", message);
}

static bool read_filter(Filter *filter, const Study *study, const cJSON *where, const char *const *others,
                        GError **error) {
    if (!cJSON_IsObject(where))
        return document_fail(study->document, where, error, "expected an object of factor: level");
    for (const cJSON *entry = where->child; entry; entry = entry->next) {
        size_t factor = study_find_factor(study, entry->string);
        if (factor == SIZE_MAX && g_strv_contains(others, entry->string)) continue;
        if (factor == SIZE_MAX) {
            g_autofree char *message = no_such_factor(study, entry->string);
            return document_fail_key(study->document, entry, error, "%s", message);
        }
        bool list = cJSON_IsArray(entry) && entry->child;
        for (const cJSON *level = list ? entry->child : entry; level; level = list ? level->next : NULL)
            if (!allow_node(filter, study, factor, level, error)) return false;
    }
    return true;
}

bool *study_select(const Study *study, const cJSON *where, GError **error) {
    return study_select_among(study, where, (const char *const[]){NULL}, error);
}

bool *study_select_among(const Study *study, const cJSON *where, const char *const *others, GError **error) {
    g_auto(Filter) filter = {0};
    if (where && !read_filter(&filter, study, where, others, error)) return NULL;
    bool *chosen = filter_apply(&filter, study);
    if (!chosen) document_fail(study->document, where, error, "every cell with these levels is left out");
    return chosen;
}

/* A label may hold commas and equals signs, so at each point the whole rest is tried as a level first. */
static bool read_condition(Filter *filter, const Study *study, const char *rest, GError **error) {
    size_t factor = SIZE_MAX;
    while (*rest) {
        size_t length = strcspn(rest, "=,");
        g_autofree char *name = g_strstrip(g_strndup(rest, length));
        if (rest[length] == '=') {
            factor = study_find_factor(study, name);
            g_autofree char *message = factor == SIZE_MAX ? no_such_factor(study, name) : NULL;
            if (message) return study_fail(error, STUDY_ERROR_INPUT, "--where: %s", message);
            rest += length + 1;
        } else if (factor == SIZE_MAX) {
            return study_fail(error, STUDY_ERROR_INPUT, "--where takes FACTOR=LEVEL, not '%s'", rest);
        }
        if (filter_allow(filter, study, factor, rest)) return true;
        length = strcspn(rest, ",");
        g_autofree char *level = g_strstrip(g_strndup(rest, length));
        if (!filter_allow(filter, study, factor, level)) {
            g_autofree char *message = no_such_level(&study->factors[factor], level);
            return study_fail(error, STUDY_ERROR_INPUT, "--where: %s", message);
        }
        rest += length + (rest[length] == ',');
    }
    return true;
}

bool *study_select_texts(const Study *study, const char *const *conditions, GError **error) {
    g_auto(Filter) filter = {0};
    for (; *conditions; conditions++)
        if (!read_condition(&filter, study, *conditions, error)) return NULL;
    bool *chosen = filter_apply(&filter, study);
    if (!chosen) study_fail(error, STUDY_ERROR_INPUT, "--where: every cell with these levels is left out");
    return chosen;
}

/* False when the expectation is left without cells. */
static bool restrict_expectation(Study *study, Expectation *expectation, const bool *chosen) {
    if (!expectation->cells) return true;
    bool *cells = study_own(study, g_new0(bool, study->cell_count), g_free), any = false;
    for (size_t cell = 0, kept = 0; cell < study->cell_count; cell++) {
        if (chosen[cell]) cells[kept++] = expectation->cells[cell];
        any = any || (chosen[cell] && expectation->cells[cell]);
    }
    expectation->cells = cells;
    return any;
}

void study_restrict(Study *study, const bool *chosen) {
    size_t kept = 0;
    for (size_t i = 0; i < study->expectation_count; i++)
        if (restrict_expectation(study, &study->expectations[i], chosen))
            study->expectations[kept++] = study->expectations[i];
    study->expectation_count = kept;
    kept = 0;
    for (size_t cell = 0; cell < study->cell_count; cell++)
        if (chosen[cell]) study->cells[kept++] = study->cells[cell];
    study->cell_count = kept;
}
