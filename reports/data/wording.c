#include "reports/data/wording.h"

#include "reports/output/text.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *name, *title, *meaning;
} Term;

static const Term measures[] = {
    {"mean", "Mean estimate", "The mean of the estimates."},
    {"bias", "Bias", "The mean of estimate minus truth."},
    {"relative_bias", "Relative bias", "The mean of the error divided by the truth."},
    {"empirical_se", "Empirical SE", "The standard deviation of the errors."},
    {"mse", "Mean squared error", "The mean of the squared errors."},
    {"rmse", "RMSE", "The square root of the mean squared error."},
    {"model_se", "Model SE", "The root mean square of the method's own standard errors."},
    {"relative_error", "Error of model SE (%)", "By how much the model SE exceeds the empirical SE."},
    {"relative_precision", "Gain in precision (%)",
     "By how much the precision exceeds the reference method's."},
    {"coverage", "Coverage", "The share of intervals that hold the truth."},
    {"bias_eliminated_coverage", "Bias-eliminated coverage",
     "The share of intervals that hold the truth plus the bias."},
    {"width", "Interval width", "The mean width of the intervals."},
    {"rejection", "Rejection rate", "The share of p-values at or below alpha."},
    {"failure_rate", "Failure rate", "The share of replicates in which the method failed."},
    {0}};

static const Term fields[] = {{"estimate", "Estimate"},
                              {"se", "Standard error"},
                              {"p.value", "p-value"},
                              {"lower", "Lower limit"},
                              {"upper", "Upper limit"},
                              {"truth", "Truth"},
                              {0}};

static const Term *find_term(const Term *terms, const char *name) {
    while (terms->name && !g_str_equal(terms->name, name)) terms++;
    return terms;
}

static const char *label_of(const cJSON *spec, const char *name, const char *otherwise) {
    return spec_text(spec_get(spec, "labels"), name, otherwise ? otherwise : name);
}

const char *word_measure_meaning(const char *measure) {
    return find_term(measures, measure)->meaning;
}

size_t word_difference_stem(const Space *space, const char *measure) {
    bool difference = g_str_has_suffix(measure, "_difference") && dimension_find(space->coded, measure) < 0;
    return difference ? strlen(measure) - strlen("_difference") : 0;
}

char *word_measure(const cJSON *spec, const Space *space, const char *measure) {
    size_t stem = word_difference_stem(space, measure);
    g_autofree char *plain = g_strndup(measure, stem ? stem : strlen(measure));
    const char *title = dimension_find(space->coded, plain) < 0 ? find_term(measures, plain)->title : NULL;
    g_autofree char *whole = g_strconcat(label_of(spec, plain, title), stem ? ": difference" : "", NULL);
    return g_strdup(label_of(spec, measure, whole));
}

char *word_field(const cJSON *spec, const char *field) {
    return g_strdup(label_of(spec, field, find_term(fields, field)->title));
}

char *word_dimension(const cJSON *spec, const Space *space, int dimension) {
    static const char *const titles[] = {"Method", "Estimand", "Measure", "Replicate", ""};
    return g_strdup(label_of(spec, space->dimensions[dimension]->name,
                             dimension < DIMENSION_FIRST_FACTOR ? titles[dimension] : NULL));
}

bool word_is_cryptic(const Dimension *dimension, size_t level) {
    const char *text = dimension->levels->pdata[level];
    return !isnan(dimension_number(dimension, level)) || g_str_equal(text, "TRUE") ||
           g_str_equal(text, "FALSE");
}

bool word_speaks_for_itself(const cJSON *spec, const Space *space, int dimension) {
    static const char *const roles[] = {"panel", "x", "y"};
    if (spec_get(spec_get(spec, "labels"), space->dimensions[dimension]->name)) return false;
    for (size_t i = 0; i < G_N_ELEMENTS(roles); i++) {
        Dimensions named = spec_dimensions(spec, roles[i], space);
        if (dimensions_have(&named, dimension)) return true;
    }
    return false;
}

static void append_level(GString *out, const cJSON *spec, const Space *space, const Place *place, int d,
                         LevelWording wording) {
    const char *level = space_level_text(space, place, d);
    double number = dimension_number(space->dimensions[d], space_level(space, place, d));
    /* A level such as 1/3 is stored with all its digits. */
    g_autofree char *shortened = isfinite(number) && strlen(level) > 15 ? text_number(number, 6) : NULL;
    g_autofree char *text = d == DIMENSION_MEASURE ? word_measure(spec, space, level)
                                                   : g_strdup(label_of(spec, level, shortened));
    g_autofree char *name = word_dimension(spec, space, d);
    if (!*text) return;
    bool factor = d >= DIMENSION_FIRST_FACTOR, relabelled = !shortened && !g_str_equal(text, level);
    bool cryptic = !relabelled && word_is_cryptic(space->dimensions[d], space_level(space, place, d));
    if (out->len) g_string_append(out, ", ");
    if (*name && wording != LEVELS_BARE && cryptic)
        g_string_append_printf(out, factor ? "%s = " : "%s ", name);
    else if (*name && factor &&
             (wording == LEVELS_FULL ||
              (wording == LEVELS_NAMED && !word_speaks_for_itself(spec, space, d))) &&
             !relabelled)
        g_string_append_printf(out, "%s: ", name);
    else if (wording == LEVELS_FULL && !factor)
        g_string_append_printf(out, "%s: ", space->dimensions[d]->name);
    g_string_append(out, text);
}

char *word_levels(const cJSON *spec, const Space *space, const Place *place, const Dimensions *list,
                  LevelWording wording) {
    g_autoptr(GString) out = g_string_new(NULL);
    for (int i = 0; i < list->count; i++) append_level(out, spec, space, place, list->at[i], wording);
    return text_clean(out->str);
}

char *word_place(const Space *space, const Place *place) {
    Dimensions list = {1, {DIMENSION_METHOD}};
    for (int d = DIMENSION_FIRST_FACTOR; d < space->count; d++) dimensions_append(&list, d);
    return word_levels(NULL, space, place, &list, LEVELS_NAMED);
}

char *word_fixed_levels(const cJSON *spec, const Space *space, const GArray *places,
                        const Dimensions *shown) {
    Dimensions fixed = {0};
    const cJSON *condition;
    cJSON_ArrayForEach(condition, spec_get(spec, "where")) {
        int d = space_find(space, condition->string);
        if (d >= 0 && !dimensions_have(shown, d) && grouping_count(space, &(Dimensions){1, {d}}, places) == 1)
            dimensions_append(&fixed, d);
    }
    if (!fixed.count) return g_strdup("");
    g_autofree char *levels = word_levels(spec, space, &g_array_index(places, Place, 0), &fixed, LEVELS_FULL);
    return *levels ? g_strdup_printf("Shown for %s.", levels) : g_strdup("");
}

char *word_replicates(const GPtrArray *results) {
    int64_t least = INT64_MAX, most = 0;
    for (size_t i = 0; i < results->len; i++) {
        int64_t count = ((const Result *)results->pdata[i])->replicates;
        if (count) least = MIN(least, count);
        most = MAX(most, count);
    }
    g_autofree char *from = text_count(least), *to = text_count(most);
    return least < most ? g_strdup_printf("%s to %s replicates", from, to)
                        : g_strdup_printf("%s replicate%s", to, most == 1 ? "" : "s");
}
