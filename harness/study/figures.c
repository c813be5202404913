#include "harness/study/figures.h"

#include "harness/language/nearest.h"
#include "harness/study/outcomes.h"
#include "harness/study/selection.h"
#include "reports/data/spec.h"
#include "reports/plot/style.h"

#include <math.h>

enum { REPLAYS_MAX = 2000, BINS_MAX = 1000, WRAP_MAX = 20 };

/* Keys are listed as words between spaces. */
#define AXIS_KEYS " xlabel ylabel xlim ylim log "
#define TEXT_KEYS " name title caption where labels "
#define FIGURE_KEYS " type" TEXT_KEYS "panel wrap scales reference style size" AXIS_KEYS
#define LAYER_KEYS " draw label colour view aspect" AXIS_KEYS

typedef struct {
    const char *name, *keys;
    const char *needs; /* keys that must be there */
} Kind;

static const Kind figure_kinds[] = {
    {"line", FIGURE_KEYS "by measure x along curve xreference", "measure"},
    {"forest", FIGURE_KEYS "by measure y", "measure"},
    {"heatmap", FIGURE_KEYS "measure x y", "measure"},
    {"nested_loop", FIGURE_KEYS "by measure x", "measure"},
    {"histogram", FIGURE_KEYS "by field bins curve"},
    {"density", FIGURE_KEYS "by field curve"},
    {"qq", FIGURE_KEYS "by field quantile"},
    {"box", FIGURE_KEYS "by field x"},
    {"scatter", FIGURE_KEYS "by field x y"},
    {"zip", FIGURE_KEYS},
    {"running", FIGURE_KEYS "by field"},
    {"illustration", FIGURE_KEYS "by layers replicates setup aspect xreference", "layers"},
    {0}};

static const Kind layer_kinds[] = {{"line", LAYER_KEYS "x y group", "y"},
                                   {"steps", LAYER_KEYS "x y group", "y"},
                                   {"points", LAYER_KEYS "x y group", "y"},
                                   {"text", LAYER_KEYS "x y text", "y text"},
                                   {"path", LAYER_KEYS "x y group", "y"},
                                   {"spikes", LAYER_KEYS "x y group", "y"},
                                   {"bars", LAYER_KEYS "x y group", "y"},
                                   {"band", LAYER_KEYS "x lower upper group", "lower upper"},
                                   {"segments", LAYER_KEYS "x y xend yend group", "x y xend yend"},
                                   {"histogram", LAYER_KEYS "x bins group", "x"},
                                   {"density", LAYER_KEYS "x group", "x"},
                                   {"curve", LAYER_KEYS "y", "y"},
                                   {"contour", LAYER_KEYS "z", "z"},
                                   {"image", LAYER_KEYS "z", "z"},
                                   {"hline", LAYER_KEYS "y", "y"},
                                   {"vline", LAYER_KEYS "x", "x"},
                                   {0}};

static const Kind table_kind = {"table", TEXT_KEYS "measure rows columns"};

typedef struct {
    Reader *reader;
    const cJSON *entry;
    const Kind *kind;
    GPtrArray *dimensions; /* that this entry may name; NULL ends them */
    GHashTable *placed;    /* those that have a role already */
    GHashTable *names;     /* of the entries so far */
} Checker;

const Code *figures_code(const Study *study, const cJSON *node) {
    return node ? g_hash_table_lookup(study->figure_code, node) : NULL;
}

static char **split_words(const char *text) {
    return g_regex_split_simple(" +", text ? text + strspn(text, " ") : "", G_REGEX_RAW, 0);
}

static bool is(const Checker *checker, const char *kind) {
    return g_str_equal(checker->kind->name, kind);
}

/* ---- Keys ---- */

static const Kind *read_kind(Reader *reader, const cJSON *entry, const char *key, const Kind *kinds,
                             const char *what) {
    if (!cJSON_IsObject(entry)) return READER_FAIL(reader, entry, "expected an object: {...}"), NULL;
    const char *names[G_N_ELEMENTS(layer_kinds)] = {0}, *name = kinds->name;
    for (size_t i = 0; kinds[i].name; i++) names[i] = kinds[i].name;
    if (!reader_choice(reader, reader_member(entry, key), what, names, &name)) return NULL;
    while (!g_str_equal(kinds->name, name)) kinds++;
    return kinds;
}

static bool check_keys(Reader *reader, const cJSON *entry, const Kind *kind, const Kind *others) {
    g_auto(GStrv) keys = split_words(kind->keys), needs = split_words(kind->needs);
    if (keys[0] && !*keys[g_strv_length(keys) - 1]) g_clear_pointer(&keys[g_strv_length(keys) - 1], g_free);
    for (const cJSON *member = cJSON_IsObject(entry) ? entry->child : NULL; member; member = member->next) {
        if (cJSON_IsNull(member))
            return READER_FAIL(reader, member, "leave the key out instead of giving null");
        for (const Kind *other = others;
             other && other->name && !g_strv_contains((const char **)keys, member->string); other++) {
            g_auto(GStrv) its_keys = split_words(other->keys);
            if (*member->string && g_strv_contains((const char **)its_keys, member->string))
                return READER_FAIL_KEY(reader, member, "\"%s\" does not take this key, though \"%s\" does",
                                       kind->name, other->name);
        }
    }
    if (!reader_keys(reader, entry, (const char **)keys)) return false;
    for (char **key = needs; *key && **key; key++)
        if (!reader_member(entry, *key))
            return READER_FAIL(reader, entry, "\"%s\" needs the key \"%s\"", kind->name, *key);
    return true;
}

static bool check_texts(Reader *reader, const cJSON *entry) {
    static const char *const keys[] = {"title", "caption", "xlabel", "ylabel", "label", "view", "field"};
    const char *text;
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (!reader_text(reader, reader_member(entry, keys[i]), &text)) return false;
    const cJSON *labels = reader_member(entry, "labels");
    if (labels && !cJSON_IsObject(labels))
        return READER_FAIL(reader, labels, "expected an object of name: text to show");
    for (const cJSON *label = labels ? labels->child : NULL; label; label = label->next)
        if (!reader_text(reader, label, &text)) return false;
    return true;
}

static bool check_name(Checker *checker) {
    const cJSON *node = reader_member(checker->entry, "name");
    const char *name = NULL;
    if (!reader_text(checker->reader, node, &name)) return false;
    if (!name) return true;
    if (!g_regex_match_simple("^[A-Za-z0-9_]+(-[A-Za-z0-9_]+)*\\z", name, G_REGEX_RAW, 0) ||
        strlen(name) > 80)
        return READER_FAIL(checker->reader, node,
                           "this names files, so use up to 80 letters, digits and _, with single - between; "
                           "\"title\" takes any text");
    return g_hash_table_add(checker->names, g_ascii_strdown(name, -1)) ||
           READER_FAIL(checker->reader, node, "an earlier entry has this name");
}

static bool check_numbers(Reader *reader, const cJSON *node) {
    SPEC_FOR_EACH (item, node)
        if (!cJSON_IsNumber(item))
            return READER_FAIL(
                reader, item, "expected a number; for a line given as code use \"curve\", or an hline layer");
    return true;
}

static bool check_limits(Reader *reader, const cJSON *entry, const char *key, bool logarithmic) {
    const cJSON *node = reader_member(entry, key);
    double low, high;
    if (!node) return true;
    if (!cJSON_IsArray(node) || cJSON_GetArraySize(node) != 2 || !spec_limits(entry, key, &low, &high))
        return READER_FAIL(reader, node, "expected two numbers, as in [%s]",
                           g_str_equal(key, "size") ? "6.5, 4" : "0, 1");
    if (g_str_equal(key, "size"))
        return (fmin(low, high) >= 1 && fmax(low, high) <= 50) ||
               READER_FAIL(reader, node, "width and height are in inches, from 1 to 50");
    if (!(low < high)) return READER_FAIL(reader, node, "the first limit must be below the second");
    return !logarithmic || low > 0 || READER_FAIL(reader, node, "the limits of a log axis must be above 0");
}

/* What figures and layers have in common. */
static bool check_appearance(Reader *reader, const cJSON *entry) {
    const char *text;
    uint64_t count;
    const cJSON *aspect = reader_member(entry, "aspect");
    if (aspect && spec_number(entry, "aspect", 0) != 1)
        return READER_FAIL(reader, aspect, "the only aspect is 1; \"size\" shapes the figure");
    return check_texts(reader, entry) &&
           reader_choice(reader, reader_member(entry, "log"), "a choice of axes",
                         (const char *const[]){"x", "y", "xy", NULL}, &text) &&
           reader_choice(reader, reader_member(entry, "scales"), "a choice of scales",
                         (const char *const[]){"shared", "free", "free_x", "free_y", NULL}, &text) &&
           reader_choice(reader, reader_member(entry, "style"), "a style", style_names, &text) &&
           reader_choice(reader, reader_member(entry, "colour"), "a colour", colour_names, &text) &&
           reader_count(reader, reader_member(entry, "bins"), 1, BINS_MAX, &count) &&
           reader_count(reader, reader_member(entry, "wrap"), 1, WRAP_MAX, &count) &&
           check_limits(reader, entry, "xlim", spec_log(entry, 'x')) &&
           check_limits(reader, entry, "ylim", spec_log(entry, 'y')) &&
           check_limits(reader, entry, "size", false) &&
           check_numbers(reader, reader_member(entry, "xreference"));
}

/* ---- Measures and dimensions ---- */

static bool check_measures(Checker *checker) {
    const cJSON *node = reader_member(checker->entry, "measure"),
                *reference = reader_member(checker->entry, "reference");
    const char *name;
    if (cJSON_IsArray(node) && !node->child)
        return READER_FAIL(checker->reader, node, "expected the name of a measure");
    SPEC_FOR_EACH (item, node)
        if (!outcomes_measure(checker->reader, item, &name)) return false;
    if (!cJSON_IsObject(reference)) return check_numbers(checker->reader, reference);
    for (const cJSON *line = reference->child; line; line = line->next) {
        bool shown = false;
        SPEC_FOR_EACH (item, node) shown |= g_str_equal(item->valuestring, line->string);
        if (!shown) return READER_FAIL_KEY(checker->reader, line, "this is not among the figure's measures");
        if (!check_numbers(checker->reader, line)) return false;
    }
    return true;
}

static GPtrArray *dimension_names(const Checker *checker) {
    const Study *study = checker->reader->study;
    GPtrArray *names = g_ptr_array_new();
    for (size_t i = 0; i < study->factor_count; i++) g_ptr_array_add(names, (char *)study->factors[i].name);
    if (!is(checker, "scatter")) g_ptr_array_add(names, "method");
    g_ptr_array_add(names, is(checker, "illustration") ? "replicate" : "estimand");
    if (is(checker, "illustration")) g_ptr_array_add(names, "view");
    if (strstr(checker->kind->keys, " measure")) g_ptr_array_add(names, "measure");
    g_ptr_array_add(names, NULL);
    return names;
}

static bool check_role(Checker *checker, const char *key) {
    const cJSON *node = reader_member(checker->entry, key);
    const char *name;
    SPEC_FOR_EACH (item, node) {
        if (!reader_choice(checker->reader, item, "a dimension", (const char **)checker->dimensions->pdata,
                           &name))
            return false;
        if (g_str_equal(key, "by") && g_str_equal(name, "view"))
            return READER_FAIL(checker->reader, item, "views always get panels");
        /* Colouring by what an axis or the panels already show is allowed. */
        if (!g_str_equal(key, "by") && !g_hash_table_add(checker->placed, (char *)name))
            return READER_FAIL(checker->reader, item, "'%s' has another place in this entry already", name);
    }
    return true;
}

/* The x of a line is a dimension or a measure. */
static bool check_line_axis(Checker *checker) {
    Reader *reader = checker->reader;
    const cJSON *x = reader_member(checker->entry, "x"), *along = reader_member(checker->entry, "along");
    const char *name = NULL, *const *dimensions = (const char **)checker->dimensions->pdata;
    if (!reader_text(reader, x, &name)) return false;
    if (!name || g_strv_contains(dimensions, name))
        return along ? READER_FAIL_KEY(reader, along, "this needs a measure as \"x\"")
                     : check_role(checker, "x");
    if (outcomes_measure(reader, x, &name)) return check_role(checker, "along");
    bool near_measure = strstr((*reader->error)->message, "did you mean") && !nearest_name(name, dimensions);
    if (near_measure) return false;
    g_clear_error(reader->error);
    return reader_choice(reader, x, "a dimension or a measure", dimensions, &name);
}

static bool check_roles(Checker *checker) {
    Reader *reader = checker->reader;
    const char *method;
    if (is(checker, "scatter") && reader->study->method_count < 2)
        return READER_FAIL(reader, checker->entry,
                           "\"scatter\" sets one method against another; to draw data use an illustration");
    bool axes = is(checker, "line") ? check_line_axis(checker)
                : is(checker, "scatter")
                    ? reader_method(reader, reader_member(checker->entry, "x"), &method) &&
                          reader_method(reader, reader_member(checker->entry, "y"), &method)
                    : check_role(checker, "x") && check_role(checker, "y");
    return axes && check_role(checker, "by") && check_role(checker, "panel") && check_role(checker, "rows") &&
           check_role(checker, "columns");
}

/* Gives the number of cells and methods that it keeps, or 0 for a mistake. */
static size_t check_where(Checker *checker) {
    Reader *reader = checker->reader;
    const Study *study = reader->study;
    const cJSON *where = reader_member(checker->entry, "where");
    if (where && !reader_keys(reader, where, (const char **)checker->dimensions->pdata)) return 0;
    size_t methods = study->method_count, cells = 0;
    for (const cJSON *condition = where ? where->child : NULL; condition; condition = condition->next) {
        if (study_find_factor(study, condition->string) != SIZE_MAX) continue;
        bool of_methods = g_str_equal(condition->string, "method");
        const char *name;
        if (!of_methods && !g_str_equal(condition->string, "estimand"))
            return READER_FAIL_KEY(reader, condition, "choose these with the key \"%s\"",
                                   g_str_equal(condition->string, "view")      ? "layers"
                                   : g_str_equal(condition->string, "measure") ? "measure"
                                                                               : "replicates");
        if (cJSON_IsArray(condition) && !condition->child)
            return READER_FAIL(reader, condition, "this keeps nothing");
        SPEC_FOR_EACH (level, condition)
            if (of_methods ? !reader_method(reader, level, &name)
                           : !cJSON_IsNumber(level) && !reader_text(reader, level, &name))
                return 0;
        if (of_methods) methods = cJSON_IsArray(condition) ? cJSON_GetArraySize(condition) : 1;
    }
    g_autofree bool *chosen =
        study_select_among(study, where, (const char *const[]){"method", "estimand", NULL}, reader->error);
    for (size_t cell = 0; chosen && cell < study->cell_count; cell++) cells += chosen[cell];
    return cells * methods;
}

/* ---- Code ---- */

static bool read_code(Reader *reader, const cJSON *node, Sight sight) {
    if (!node) return true;
    bool numbers = cJSON_IsNumber(cJSON_IsArray(node) ? node->child : node);
    const Code *code = numbers ? reader_value(reader, node, sight) : reader_code(reader, node, sight);
    if (code) g_hash_table_insert(reader->study->figure_code, (cJSON *)node, (Code *)code);
    return code != NULL;
}

static bool read_curves(Reader *reader, const cJSON *entry) {
    const cJSON *curves = reader_member(entry, "curve");
    if (!cJSON_IsObject(curves))
        return read_code(reader, curves, SEES_CURVE) &&
               read_code(reader, reader_member(entry, "quantile"), SEES_CURVE);
    for (const cJSON *curve = curves->child; curve; curve = curve->next)
        if (!read_code(reader, curve, SEES_CURVE)) return false;
    return true;
}

/* Whether something says over what range a function of this view is drawn. */
static bool has_range(const cJSON *figure, const cJSON *layer, const char *limits) {
    static const char *const rangeless[] = {"curve", "contour", "hline", "vline", NULL};
    for (const cJSON *other = reader_member(figure, "layers")->child; other; other = other->next)
        if (g_str_equal(spec_text(other, "view", ""), spec_text(layer, "view", "")) &&
            (spec_get(other, limits) || !g_strv_contains(rangeless, spec_text(other, "draw", "line"))))
            return true;
    return reader_member(figure, limits) != NULL;
}

static bool read_layer(Reader *reader, const cJSON *figure, const cJSON *layer) {
    static const char *const code_keys[] = {"x", "y", "z", "xend", "yend", "lower", "upper", "group", "text"};
    const Kind *kind = read_kind(reader, layer, "draw", layer_kinds, "a way to draw");
    if (!kind || !check_keys(reader, layer, kind, layer_kinds) || !check_appearance(reader, layer))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(code_keys); i++)
        if (!read_code(reader, reader_member(layer, code_keys[i]), SEES_REPLAY)) return false;
    bool contour = g_str_equal(kind->name, "contour");
    if ((contour || g_str_equal(kind->name, "curve")) &&
        !(has_range(figure, layer, "xlim") && (!contour || has_range(figure, layer, "ylim"))))
        return READER_FAIL(reader, layer, "no other layer gives this a range: add \"xlim\"%s",
                           contour ? " and \"ylim\"" : "");
    return true;
}

static bool read_illustration(Checker *checker, size_t tasks) {
    Reader *reader = checker->reader;
    const cJSON *layers = reader_member(checker->entry, "layers"),
                *replicates = reader_member(checker->entry, "replicates");
    uint64_t count = 1;
    SPEC_FOR_EACH (number, replicates)
        if (!reader_count(reader, number, 1, REPLICATES_MAX, &count)) return false;
    if (cJSON_IsArray(replicates)) count = cJSON_GetArraySize(replicates);
    if (!count || count * tasks > REPLAYS_MAX)
        return READER_FAIL(reader, replicates ? replicates : checker->entry,
                           "an illustration shows 1 to %d replicates over all its cells and methods, not "
                           "%.0f: choose with \"where\"",
                           REPLAYS_MAX, (double)count * (double)tasks);
    if (!cJSON_IsArray(layers) || !layers->child)
        return READER_FAIL(reader, layers,
                           "expected a list of layers: [{\"draw\": \"line\", \"y\": \"...\"}]");
    if (!read_code(reader, reader_member(checker->entry, "setup"), SEES_REPLAY)) return false;
    for (const cJSON *layer = layers->child; layer; layer = layer->next)
        if (!read_layer(reader, checker->entry, layer)) return false;
    return true;
}

/* ---- Entries ---- */

static bool read_entry(Reader *reader, const cJSON *entry, bool figure, GHashTable *names) {
    const Kind *kind =
        figure ? read_kind(reader, entry, "type", figure_kinds, "a type of figure") : &table_kind;
    if (!kind || !check_keys(reader, entry, kind, figure ? figure_kinds : NULL)) return false;
    g_autoptr(GHashTable) placed = g_hash_table_new(g_str_hash, g_str_equal);
    Checker checker = {reader, entry, kind, .placed = placed, .names = names};
    g_autoptr(GPtrArray) dimensions = dimension_names(&checker);
    checker.dimensions = dimensions;
    if (!check_name(&checker) || !check_appearance(reader, entry) || !check_measures(&checker) ||
        !check_roles(&checker))
        return false;
    if (is(&checker, "zip") && !reader->study->truth)
        return READER_FAIL(reader, entry, "a zip plot needs a \"truth\"");
    size_t tasks = check_where(&checker);
    return tasks && read_curves(reader, entry) &&
           (!is(&checker, "illustration") || read_illustration(&checker, tasks));
}

static bool read_entries(Reader *reader, const cJSON *list, bool figures) {
    if (list && !cJSON_IsArray(list)) return READER_FAIL(reader, list, "expected a list: [{...}, ...]");
    g_autoptr(GHashTable) names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (const cJSON *entry = list ? list->child : NULL; entry; entry = entry->next)
        if (!read_entry(reader, entry, figures, names)) return false;
    return true;
}

bool figures_read(Reader *reader) {
    Study *study = reader->study;
    study->figure_code = study_own(study, g_hash_table_new(NULL, NULL), (GDestroyNotify)g_hash_table_unref);
    return read_entries(reader, study->figures, true) && read_entries(reader, study->tables, false);
}
