#include "harness/study/outcomes.h"

#include "harness/language/format.h"
#include "harness/study/selection.h"

enum { CHECKPOINT_FIRST = 1000, CHECKPOINT_LAST = 1000000 };

static bool check_named(Reader *reader, const cJSON *node, const char *name) {
    if (measure_needs_truth(name) && !reader->study->truth)
        return READER_FAIL(reader, node, "%s needs a \"truth\"", name);
    if (measure_needs_reference(name) && !reader->study->reference)
        return READER_FAIL(reader, node, "%s needs a \"reference\" method", name);
    return true;
}

static size_t name_length(const char *text) {
    size_t length = 0;
    while (g_ascii_isalnum(text[length]) || text[length] == '.' || text[length] == '_' || text[length] & 0x80)
        length++;
    return length;
}

static bool read_measure(Reader *reader, const cJSON *node, StudyMeasure *measure) {
    const char *text = "";
    if (!reader_text(reader, node, &text)) return false;
    const char *start = text + strspn(text, " "), *after = start + name_length(start);
    const char *rest = after + strspn(after, " ");
    if (!*rest) {
        if (measure_difference_stem(text))
            return READER_FAIL(reader, node,
                               "differences come by themselves when the study has a \"reference\"");
        return reader_choice(reader, node, "a named measure", measure_names(), &measure->name) &&
               (measure_takes_truth_as_zero(measure->name) || check_named(reader, node, measure->name));
    }
    bool named = after > start && rest[0] == '=' && rest[1] != '=';
    char *name = named ? g_strndup(start, (size_t)(after - start)) : g_strstrip(g_strdup(text));
    measure->name = study_own(reader->study, name, g_free);
    size_t offset = named ? (size_t)(rest + 1 + strspn(rest + 1, " ") - text) : 0;
    measure->code =
        reader_label(reader, node, name) ? reader_code_from(reader, node, offset, SEES_FIELDS) : NULL;
    return measure->code != NULL;
}

bool outcomes_read_measures(Reader *reader) {
    Study *study = reader->study;
    const cJSON *list = reader_member(study->document->root, "measures");
    if (!list) return true;
    if (!cJSON_IsArray(list) || !list->child)
        return READER_FAIL(reader, list, "expected a list such as [\"bias\", \"spread = sd(estimate)\"]");
    study->measures = READER_NEW(reader, StudyMeasure, (size_t)cJSON_GetArraySize(list));
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    for (const cJSON *node = list->child; node; node = node->next) {
        StudyMeasure *measure = &study->measures[study->measure_count++];
        if (!read_measure(reader, node, measure)) return false;
        if (!g_hash_table_add(seen, (char *)measure->name))
            return READER_FAIL(reader, node, "the measure '%s' is repeated", measure->name);
    }
    const StudyMeasure *measure = study->measures;
    for (const cJSON *node = list->child; node && study->reference; node = node->next, measure++) {
        g_autofree char *stem = g_strndup(measure->name, measure_difference_stem(measure->name));
        if (g_hash_table_contains(seen, stem))
            return READER_FAIL(reader, node, "the difference of %s from the reference has this name already",
                               stem);
    }
    return true;
}

bool outcomes_measure(Reader *reader, const cJSON *node, const char **name) {
    const Study *study = reader->study;
    if (!reader_text(reader, node, name)) return false;
    g_autofree const char **listed = g_new0(const char *, study->measure_count + 1);
    for (size_t i = 0; i < study->measure_count; i++) listed[i] = study->measures[i].name;
    size_t stem = g_strv_contains(listed, *name) ? 0 : measure_difference_stem(*name);
    if (stem && !study->reference)
        return READER_FAIL(reader, node, "a difference needs a \"reference\" method");
    g_autofree char *plain = g_strndup(*name, stem ? stem : strlen(*name));
    if (g_strv_contains(listed, plain)) return true;
    if (!study->measure_count && g_strv_contains(measure_names(), plain))
        return check_named(reader, node, plain);
    return reader_choice(reader, node, "among this study's measures",
                         study->measure_count ? listed : measure_names(), name);
}

static bool require(Reader *reader, const cJSON *object, const char *key) {
    return reader_member(object, key) || READER_FAIL(reader, object, "\"%s\" is missing", key);
}

bool outcomes_read_replicates(Reader *reader) {
    static const char *const keys[] = {"min", "max", "measure", "mcse", NULL};
    Replicates *replicates = &reader->study->replicates;
    const cJSON *node = reader_member(reader->study->document->root, "replicates");
    if (!cJSON_IsObject(node)) {
        if (!reader_count(reader, node, 1, REPLICATES_MAX, &replicates->min)) return false;
        replicates->max = replicates->min;
        return true;
    }
    if (!reader_keys(reader, node, keys) || !require(reader, node, "measure") ||
        !require(reader, node, "mcse") ||
        !outcomes_measure(reader, reader_member(node, "measure"), &replicates->measure) ||
        !reader_number(reader, reader_member(node, "mcse"), 0, &replicates->mcse) ||
        !reader_count(reader, reader_member(node, "min"), 2, REPLICATES_MAX, &replicates->min) ||
        !reader_count(reader, reader_member(node, "max"), MAX(2, replicates->min), REPLICATES_MAX,
                      &replicates->max))
        return false;
    if (!replicates->max) replicates->max = MAX(CHECKPOINT_LAST, replicates->min);
    if (!replicates->min) replicates->min = MIN(CHECKPOINT_FIRST, replicates->max);
    return replicates->mcse > 0 ||
           READER_FAIL(reader, reader_member(node, "mcse"), "expected a number above 0");
}

static bool read_estimand(Reader *reader, const cJSON *node, const char **estimand) {
    if (!cJSON_IsNumber(node)) return reader_text(reader, node, estimand);
    char text[NUMBER_TEXT_SIZE];
    *estimand = study_own(reader->study, g_strdup(format_number(text, node->valuedouble, 15)), g_free);
    return true;
}

static bool add_bound(Reader *reader, const cJSON *node, Expectation expectation) {
    if (cJSON_IsNumber(node))
        expectation.value = node->valuedouble;
    else if (!(expectation.code = reader_value(reader, node, SEES_RESULT)))
        return false;
    reader->study->expectations[reader->study->expectation_count++] = expectation;
    return true;
}

static bool read_expectation(Reader *reader, const cJSON *node, size_t entry) {
    static const char *const keys[] = {"measure", "value",    "below", "above",     "where",
                                       "method",  "estimand", "se",    "tolerance", NULL};
    Expectation expectation = {entry};
    if (!reader_keys(reader, node, keys) || !require(reader, node, "measure") ||
        !outcomes_measure(reader, reader_member(node, "measure"), &expectation.measure) ||
        !reader_method(reader, reader_member(node, "method"), &expectation.method) ||
        !read_estimand(reader, reader_member(node, "estimand"), &expectation.estimand) ||
        !reader_number(reader, reader_member(node, "se"), 0, &expectation.se) ||
        !reader_number(reader, reader_member(node, "tolerance"), 0, &expectation.tolerance))
        return false;
    const cJSON *where = reader_member(node, "where");
    if (where)
        expectation.cells =
            study_own(reader->study, study_select(reader->study, where, reader->error), g_free);
    if (where && !expectation.cells) return false;

    const cJSON *bounds[] = {[RELATION_EQUALS] = reader_member(node, "value"),
                             [RELATION_BELOW] = reader_member(node, "below"),
                             [RELATION_ABOVE] = reader_member(node, "above")};
    bool has_value = bounds[RELATION_EQUALS], has_range = bounds[RELATION_BELOW] || bounds[RELATION_ABOVE];
    if (has_value == has_range)
        return READER_FAIL(reader, node, "give either \"value\", or \"below\" and/or \"above\"");
    for (size_t i = 0; i < G_N_ELEMENTS(bounds); i++) {
        expectation.relation = (Relation)i;
        if (bounds[i] && !add_bound(reader, bounds[i], expectation)) return false;
    }
    return true;
}

bool outcomes_read_expectations(Reader *reader) {
    const cJSON *list = reader_member(reader->study->document->root, "expect");
    if (!list) return true;
    if (!cJSON_IsArray(list)) return READER_FAIL(reader, list, "expected a list of checks: [{...}, ...]");
    reader->study->expectations = READER_NEW(reader, Expectation, 2 * (size_t)cJSON_GetArraySize(list));
    size_t entry = 0;
    for (const cJSON *node = list->child; node; node = node->next)
        if (!read_expectation(reader, node, entry++)) return false;
    return true;
}
