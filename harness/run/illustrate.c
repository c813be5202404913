#include "harness/run/illustrate.h"

#include "harness/run/layers.h"
#include "harness/run/replay.h"
#include "harness/study/engine.h"
#include "harness/study/figures.h"
#include "reports/figures/curves.h"
#include "reports/figures/figure.h"
#include "reports/figures/layer.h"

#include <math.h>

enum { CURVE_POINTS = 801, CONTOUR_POINTS = 71, NUMBERS_A_FIGURE_MAX = 30000000 };

typedef struct {
    Session *session;
    ReportRun *run;
    const cJSON *spec;
    GArray *list; /* of the figure's series */
    GError *first_error;
} Illustrator;

static Call *host(const Illustrator *illustrator) {
    return interpreter_host(session_interpreter(illustrator->session));
}

static void define_text(const Illustrator *illustrator, const char *name, const char *text) {
    interpreter_define(session_interpreter(illustrator->session), name,
                       new_string(host(illustrator), call_text(host(illustrator), "%s", text)));
}

/* Stores the first line of the message in the series' place. Takes the error. */
static void record_failure(Illustrator *illustrator, Series series, GError *error) {
    g_autofree char *place = word_place(&illustrator->run->space, &series.place);
    series.error =
        g_strdup_printf("%.*s (for %s)", (int)strcspn(error->message, "\n"), error->message, place);
    g_array_append_val(illustrator->list, series);
    if (!illustrator->first_error)
        illustrator->first_error =
            g_error_new(error->domain, error->code, "%s\n    for %s", error->message, place);
    g_error_free(error);
}

/* Every figure has the same stream, apart from those of the study, so that its draws are the same in each
 * cell. */
static void set_streams(const Illustrator *illustrator, uint64_t replicate) {
    StreamKey key = {{session_study(illustrator->session)->seed, UINT64_C(0x666967757265)}}; /* "figure" */
    interpreter_set_streams(session_interpreter(illustrator->session), key, replicate);
}

/* ---- Curves ---- */

/* Between a factor's levels there is no population, and nothing that another factor's code made of it. */
static bool exists_between_levels(const Study *study, size_t cell, size_t factor, const Code *code) {
    Inputs read = study_inputs(study, cell, code), derived = 0;
    if (read & INPUT_POPULATION) derived = study_population_inputs(study, cell);
    for (size_t f = 0; f < study->factor_count; f++)
        if (read & INPUT_FACTOR(f)) derived |= study_inputs(study, cell, study_level(study, cell, f)->code);
    return study_level(study, cell, factor)->kind == LEVEL_NUMBER && !(derived & INPUT_FACTOR(factor));
}

/* Along a dimension the code has that dimension to go by, so a variable of the study called x stays itself.
 */
static const char *position_variable(const Illustrator *illustrator) {
    const cJSON *spec = illustrator->spec;
    if (spec_is(spec, "type", "qq")) return "p";
    bool along_dimension = spec_get(spec, "measure") &&
                           space_find(&illustrator->run->space, spec_text(spec, "x", "method")) >= 0;
    return along_dimension && interpreter_lookup(session_interpreter(illustrator->session), "x", 1) ? ".x"
                                                                                                    : "x";
}

static bool evaluate_curve(Illustrator *illustrator, const cJSON *node, const CurveRequest *request,
                           Series *series, GError **error) {
    Session *session = illustrator->session;
    const Study *study = session_study(session);
    size_t cell = request->place.cell;
    if (!session_enter(session, cell, error)) return false;
    const Factor *factor = request->factor >= 0 ? &study->factors[request->factor] : NULL;
    bool fixed = factor && !exists_between_levels(study, cell, request->factor, figures_code(study, node));
    g_autoptr(GArray) x = g_array_set_size(g_array_copy(request->x), fixed ? 1 : request->x->len);
    interpreter_open_scope(session_interpreter(session));
    for (int d = DIMENSION_METHOD; d <= DIMENSION_MEASURE; d++)
        if (study_find_factor(study, illustrator->run->space.dimensions[d]->name) == SIZE_MAX)
            define_text(illustrator, illustrator->run->space.dimensions[d]->name,
                        space_level_text(&illustrator->run->space, &request->place, d));
    set_streams(illustrator, 0);
    const char *variable = position_variable(illustrator);
    series->parts[SERIES_Y] =
        layer_curve(session, node, variable, factor && !fixed ? factor->name : NULL, x, error);
    interpreter_close_scope(session_interpreter(session));
    if (series->parts[SERIES_Y]) series->parts[SERIES_X] = g_steal_pointer(&x);
    return series->parts[SERIES_Y] != NULL;
}

static void compute_curves(Illustrator *illustrator, const cJSON *curves) {
    g_autoptr(GArray) requests = figure_curve_requests(illustrator->run, illustrator->spec);
    bool named = cJSON_IsObject(curves);
    for (size_t r = 0; r < requests->len && engine_may_continue(NULL); r++) {
        const CurveRequest *request = &g_array_index(requests, CurveRequest, r);
        size_t index = 0;
        for (const cJSON *node = named ? curves->child : curves; node; node = named ? node->next : NULL) {
            Series series = {.layer = index++, .place = request->place};
            GError *error = NULL;
            if (evaluate_curve(illustrator, node, request, &series, &error))
                g_array_append_val(illustrator->list, series);
            else
                record_failure(illustrator, series, error);
        }
    }
}

/* ---- The range of a layer that draws a function ---- */

static const cJSON *layer_at(const Illustrator *illustrator, size_t index) {
    return cJSON_GetArrayItem(spec_get(illustrator->spec, "layers"), (int)index);
}

static bool same_view(const cJSON *a, const cJSON *b) {
    return g_str_equal(spec_text(a, "view", ""), spec_text(b, "view", ""));
}

/* The limits that the figure or any layer of this view gives; empty without any. */
static Range given_range(const Illustrator *illustrator, const cJSON *layer, char axis, bool *logarithmic) {
    const char *key = axis == 'x' ? "xlim" : "ylim";
    Range range = RANGE_EMPTY;
    spec_limits(illustrator->spec, key, &range.low, &range.high);
    *logarithmic = spec_log(illustrator->spec, axis);
    for (const cJSON *other = layer_at(illustrator, 0); other; other = other->next) {
        if (!same_view(layer, other)) continue;
        spec_limits(other, key, &range.low, &range.high);
        *logarithmic |= spec_log(other, axis);
    }
    return range;
}

static bool is_function(const cJSON *layer) {
    return spec_is(layer, "draw", "curve") || spec_is(layer, "draw", "contour");
}

static bool waits_for_data(const Illustrator *illustrator, const cJSON *layer) {
    bool logarithmic;
    return is_function(layer) && (isinf(given_range(illustrator, layer, 'x', &logarithmic).low) ||
                                  (spec_is(layer, "draw", "contour") &&
                                   isinf(given_range(illustrator, layer, 'y', &logarithmic).low)));
}

static Range series_range(const cJSON *layer, const Series *series, char axis, bool logarithmic) {
    Range range = RANGE_EMPTY;
    if (is_function(layer) || spec_is(layer, "draw", axis == 'x' ? "hline" : "vline")) return range;
    if (axis == 'x' && !series->parts[SERIES_X] && series->parts[SERIES_Y])
        return (Range){1, (double)series_length(series, SERIES_Y)};
    if (axis == 'x' && layer_role(layer) == LAYER_DISTRIBUTION) {
        g_auto(Spread) sample = spread_new(series->parts[SERIES_X], logarithmic);
        return spread_range(&sample, logarithmic);
    }
    for (int part = axis == 'x' ? SERIES_X : SERIES_Y; part < SERIES_Z; part += 2)
        for (size_t i = 0; i < series_length(series, part); i++) {
            double number = series_at(series, part, i);
            if (axis_admits(&(Axis){.log = logarithmic}, number))
                range = range_joined(range, (Range){number, number});
        }
    return range;
}

/* Whether two places are drawn on one scale. */
static bool share_scale(const Illustrator *illustrator, const Place *a, const Place *b, char axis) {
    const cJSON *spec = illustrator->spec;
    const Space *space = &illustrator->run->space;
    if (!spec_is(spec, "scales", "free") && !spec_is(spec, "scales", axis == 'x' ? "free_x" : "free_y"))
        return true;
    Dimensions by = spec_dimensions(spec, "by", space);
    for (int d = 0; d < space->count; d++)
        if (!dimensions_have(&by, d) && space_level(space, a, d) != space_level(space, b, d)) return false;
    return true;
}

/* `ranges` holds the x and y range of each series of the first pass. NULL where there is no range. */
static GArray *function_grid(const Illustrator *illustrator, const cJSON *layer, const Place *place,
                             char axis, const GArray *ranges) {
    bool logarithmic, contour = spec_is(layer, "draw", "contour");
    if (!is_function(layer) || (axis == 'y' && !contour)) return NULL;
    Range range = given_range(illustrator, layer, axis, &logarithmic);
    if (isinf(range.low)) {
        for (size_t i = 0; i < ranges->len / 2; i++) {
            const Series *series = &g_array_index(illustrator->list, Series, i);
            if (same_view(layer, layer_at(illustrator, series->layer)) &&
                share_scale(illustrator, place, &series->place, axis))
                range = range_joined(range, g_array_index(ranges, Range, 2 * i + (axis == 'y')));
        }
        double margin = contour && !logarithmic ? 0.05 * (range.high - range.low) : 0;
        range = (Range){range.low - margin, range.high + margin};
    }
    return range.low < range.high
               ? even_grid(range.low, range.high, contour ? CONTOUR_POINTS : CURVE_POINTS, logarithmic)
               : NULL;
}

static GArray *measure_ranges(const Illustrator *illustrator) {
    GArray *ranges = g_array_new(FALSE, FALSE, sizeof(Range));
    for (size_t i = 0; i < illustrator->list->len; i++)
        for (const char *axis = "xy"; *axis; axis++) {
            const Series *series = &g_array_index(illustrator->list, Series, i);
            bool logarithmic;
            given_range(illustrator, layer_at(illustrator, series->layer), *axis, &logarithmic);
            Range range = series_range(layer_at(illustrator, series->layer), series, *axis, logarithmic);
            g_array_append_val(ranges, range);
        }
    return ranges;
}

/* ---- Illustrations ---- */

static void define_result(const Illustrator *illustrator, Value *result, const Series *model) {
    Interpreter *interpreter = session_interpreter(illustrator->session);
    interpreter_define(interpreter, "result", result);
    if (value_is_numeric(result)) interpreter_define(interpreter, "estimate", result);
    for (size_t i = 0; result->type == TYPE_LIST && i < result->length; i++)
        if (*value_name(result, i)) interpreter_define(interpreter, value_name(result, i), result->items[i]);
    define_text(illustrator, "method",
                space_level_text(&illustrator->run->space, &model->place, DIMENSION_METHOD));
    interpreter_define(interpreter, "replicate", new_number(host(illustrator), (double)model->replicate));
}

/* The first pass has no `ranges`, and leaves to the second the layers that need them. */
static void evaluate_layers(Illustrator *illustrator, Replay *replay, Series model, const GArray *ranges) {
    Value *result = replay_method(replay, model.place.level[DIMENSION_METHOD]);
    if (!result && !ranges) {
        /* A method's failure is a result, and no fault of the figure. */
        g_autofree char *place = word_place(&illustrator->run->space, &model.place);
        model.error = g_strdup_printf("replicate %" G_GINT64_FORMAT " failed for %s (%s)", model.replicate,
                                      place, replay->method_error);
        g_array_append_val(illustrator->list, model);
    }
    if (!result) return;
    define_result(illustrator, result, &model);
    set_streams(illustrator, model.replicate - 1);
    GError *error = NULL;
    const cJSON *setup = spec_get(illustrator->spec, "setup");
    if (setup && !layer_run(illustrator->session, setup, ranges ? NULL : &error)) {
        if (error) record_failure(illustrator, model, error);
        return;
    }
    for (const cJSON *layer = layer_at(illustrator, 0); layer; layer = layer->next, model.layer++) {
        if (waits_for_data(illustrator, layer) != (ranges != NULL)) continue;
        g_autoptr(GArray) x = function_grid(illustrator, layer, &model.place, 'x', ranges);
        g_autoptr(GArray) y = function_grid(illustrator, layer, &model.place, 'y', ranges);
        if (is_function(layer) && (!x || (!y && spec_is(layer, "draw", "contour")))) continue;
        if (!layer_evaluate(illustrator->session, layer, &model, x, y, illustrator->list, &error))
            record_failure(illustrator, model, g_steal_pointer(&error));
    }
}

static void evaluate_replicate(Illustrator *illustrator, size_t cell, int64_t replicate,
                               const GArray *ranges) {
    g_autoptr(Replay) replay = NULL;
    for (uint32_t method = 0; method < session_study(illustrator->session)->method_count; method++) {
        Series model = {.place = {cell, {[DIMENSION_METHOD] = method}}, .replicate = replicate};
        if (!spec_keeps(illustrator->spec, &illustrator->run->space, &model.place, NULL)) continue;
        GError *error = NULL;
        if (!replay) replay = replay_new(illustrator->session, cell, replicate - 1, &error);
        if (!replay) {
            record_failure(illustrator, model, error);
            return;
        }
        evaluate_layers(illustrator, replay, model, ranges);
    }
}

static bool is_too_large(Illustrator *illustrator) {
    size_t numbers = 0;
    for (size_t i = 0; i < illustrator->list->len; i++)
        for (int part = 0; part < SERIES_PART_COUNT; part++)
            numbers += series_length(&g_array_index(illustrator->list, Series, i), part);
    if (numbers <= NUMBERS_A_FIGURE_MAX) return false;
    GError *error = NULL;
    Series first = {.place = g_array_index(illustrator->list, Series, 0).place, .replicate = 1};
    document_fail(session_study(illustrator->session)->document, illustrator->spec, &error,
                  "its layers give more than %d million numbers: draw a part of them",
                  NUMBERS_A_FIGURE_MAX / 1000000);
    g_array_set_size(illustrator->list, 0);
    record_failure(illustrator, first, error);
    return true;
}

static bool make_pass(Illustrator *illustrator, const GArray *ranges) {
    const cJSON *replicates = spec_get(illustrator->spec, "replicates");
    int count = cJSON_IsArray(replicates) ? cJSON_GetArraySize(replicates)
                                          : (int)spec_number(illustrator->spec, "replicates", 1);
    for (size_t cell = 0; cell < illustrator->run->cell_count; cell++)
        for (int i = 0; i < count; i++) {
            size_t before = illustrator->list->len;
            evaluate_replicate(
                illustrator, cell,
                cJSON_IsArray(replicates) ? (int64_t)cJSON_GetArrayItem(replicates, i)->valuedouble : i + 1,
                ranges);
            if (!engine_may_continue(NULL) || (illustrator->list->len > before && is_too_large(illustrator)))
                return false;
        }
    return true;
}

static void compute_illustration(Illustrator *illustrator) {
    bool second_pass = false;
    for (const cJSON *layer = layer_at(illustrator, 0); layer; layer = layer->next)
        second_pass |= waits_for_data(illustrator, layer);
    if (!make_pass(illustrator, NULL) || !second_pass) return;
    g_autoptr(GArray) ranges = measure_ranges(illustrator);
    make_pass(illustrator, ranges);
}

bool illustrate_run(const Study *study, sqlite3 *database, int64_t id, GError **error) {
    if (!g_hash_table_size(study->figure_code)) return true;
    g_autoptr(ReportRun) run = report_run_load(database, id, error);
    g_autoptr(Session) session = run ? session_new(study, error) : NULL;
    if (!session) return false;
    Illustrator illustrator = {session, run, study->figures->child};
    bool stored = true;
    for (size_t index = 0; illustrator.spec && stored; illustrator.spec = illustrator.spec->next, index++) {
        g_autoptr(GArray) list = illustrator.list = series_list_new();
        const cJSON *curves =
            spec_get(illustrator.spec, spec_is(illustrator.spec, "type", "qq") ? "quantile" : "curve");
        if (curves) compute_curves(&illustrator, curves);
        if (spec_get(illustrator.spec, "layers")) compute_illustration(&illustrator);
        stored = engine_may_continue(error) && series_write(run, index, list, error);
    }
    bool fine = stored && !illustrator.first_error;
    if (stored && !fine) g_propagate_error(error, g_steal_pointer(&illustrator.first_error));
    g_clear_error(&illustrator.first_error);
    return fine;
}
