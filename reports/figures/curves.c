#include "reports/figures/curves.h"

#include <math.h>
#include <string.h>

GArray *even_grid(double low, double high, size_t count, bool logarithmic) {
    GArray *grid = g_array_sized_new(FALSE, FALSE, sizeof(double), count);
    for (size_t i = 0; i < count; i++) {
        double share = i ? (double)i / (double)(count - 1) : 0;
        double x = share == 1               ? high
                   : logarithmic && low > 0 ? low * pow(high / low, share)
                                            : low + (high - low) * share;
        g_array_append_val(grid, x);
    }
    return grid;
}

static void clear_request(void *item) {
    g_array_unref(((CurveRequest *)item)->x);
}

GArray *curve_requests_new(void) {
    GArray *requests = g_array_new(FALSE, FALSE, sizeof(CurveRequest));
    g_array_set_clear_func(requests, clear_request);
    return requests;
}

/* A scene may number its measures otherwise than the run. */
static Place run_place(const Scene *scene, size_t item) {
    Place place = *scene_place(scene, item);
    int measure = dimension_find(scene->run->space.dimensions[DIMENSION_MEASURE],
                                 space_level_text(&scene->space, &place, DIMENSION_MEASURE));
    place.level[DIMENSION_MEASURE] = MAX(measure, 0);
    return place;
}

void scene_request_curve(Scene *scene, size_t item, int factor, GArray *x) {
    CurveRequest request = {run_place(scene, item), factor, x};
    if (scene->requests)
        g_array_append_val(scene->requests, request);
    else
        g_array_unref(x);
}

static guint hash_place(const void *key) {
    const Place *place = key;
    return ((place->cell * 31 + place->level[DIMENSION_METHOD]) * 31 + place->level[DIMENSION_ESTIMAND]) *
               31 +
           place->level[DIMENSION_MEASURE];
}

static gboolean equal_places(const void *a, const void *b) {
    return memcmp(a, b, sizeof(Place)) == 0;
}

Curves curves_read(Scene *scene, size_t count) {
    size_t items = scene->places->len;
    Curves curves = {series_read(scene->run, scene->index), g_new0(const Series *, items *count), count};
    g_autofree Place *places = g_new(Place, items);
    g_autoptr(GHashTable) item_at = g_hash_table_new(hash_place, equal_places);
    for (size_t i = 0; i < items; i++) {
        places[i] = run_place(scene, i);
        g_hash_table_insert(item_at, &places[i], GSIZE_TO_POINTER(i + 1));
    }
    for (size_t i = 0; i < curves.list->len; i++) {
        const Series *series = &g_array_index(curves.list, Series, i);
        size_t item = GPOINTER_TO_SIZE(g_hash_table_lookup(item_at, &series->place));
        if (series->error)
            plot_note(scene->plot, "A curve could not be computed: %s", series->error);
        else if (item && series->layer < count)
            curves.of[(item - 1) * count + series->layer] = series;
    }
    if (!curves.list->len)
        plot_note(scene->plot, "The database does not hold its curves: buffon run computes them.");
    return curves;
}

void curves_clear(Curves *curves) {
    g_clear_pointer(&curves->list, g_array_unref);
    g_free(curves->of);
}

/* The pieces of a strand's items, end to end. Empty when no point can be drawn. */
static GArray *strand_curve(const Curves *curves, const Strand *strand, size_t curve) {
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(Row));
    bool drawable = false;
    for (size_t i = 0; i < strand->count; i++) {
        const Series *series = curves->of[strand->items[i] * curves->count + curve];
        for (size_t k = 0; series && k < series_length(series, SERIES_X); k++) {
            Row row = {series_at(series, SERIES_X, k), series_at(series, SERIES_Y, k)};
            drawable |= isfinite(row.y);
            g_array_append_val(rows, row);
        }
    }
    return drawable ? rows : g_array_set_size(rows, 0);
}

/* Whether every panel has at most one curve, however many of its series ask for it. */
static bool series_agree(const Scene *scene, const GPtrArray *lines) {
    const GArray *first = NULL;
    for (size_t s = 0; s < lines->len; s++) {
        const GArray *rows = lines->pdata[s];
        if (s && scene_strand(scene, s)->panel != scene_strand(scene, s - 1)->panel) first = NULL;
        if (!rows->len) continue;
        if (first &&
            (first->len != rows->len || memcmp(first->data, rows->data, rows->len * sizeof(Row)) != 0))
            return false;
        first = rows;
    }
    return true;
}

static void add_curve(Scene *scene, const Curves *curves, size_t curve, const char *label) {
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    for (size_t s = 0; s < scene->strands->len; s++)
        g_ptr_array_add(lines, strand_curve(curves, scene_strand(scene, s), curve));
    bool shared = series_agree(scene, lines);
    Pen ink = style_ink_pen(shared && !curve ? 0 : curve + 1);
    ink.width = 0.9;
    const Panel *last = NULL;
    for (size_t s = 0; s < lines->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        const GArray *rows = lines->pdata[s];
        if (!rows->len || (shared && strand->panel == last)) continue;
        last = strand->panel;
        Pen pen = ink;
        if (!shared) pen.colour = scene_pen(scene, strand->items[0]).colour;
        Mark *mark = panel_add_mark(strand->panel, rows->len == 1 ? MARK_HLINE : MARK_LINE, pen,
                                    label ? label : "curve");
        mark->reach = REACH_NEAR;
        g_array_append_vals(mark->rows, rows->data, rows->len);
    }
    if (label && last) plot_add_legend(scene->plot, label, (LegendEntry){.pen = ink, .line = true});
}

void scene_add_curves(Scene *scene) {
    const cJSON *given = spec_get(scene->spec, "curve");
    if (!given || scene->requests) return;
    bool named = cJSON_IsObject(given);
    g_auto(Curves) curves = curves_read(scene, named ? cJSON_GetArraySize(given) : 1);
    for (size_t c = 0; c < curves.count; c++)
        add_curve(scene, &curves, c, named ? cJSON_GetArrayItem(given, (int)c)->string : NULL);
}
