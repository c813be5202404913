/* Illustrations: the stored series of single replicates, drawn layer by layer. */
#include "reports/figures/layer.h"
#include "reports/figures/types.h"

enum { NAMED_GROUPS_MAX = 12 };

typedef struct {
    Scene *scene;
    const cJSON *layers;
    GPtrArray *series; /* of each item */
    /* The labels of data, of curves and of rules: a label's place in its list gives it its pen. */
    Dimension *groups, *curves, *rules;
    LegendEntry series_look; /* of the first layer that is coloured by series */
} Illustration;

static const Series *series_of(const Illustration *drawing, size_t item) {
    return drawing->series->pdata[item];
}

static const cJSON *layer_of(const Illustration *drawing, const Series *series) {
    return cJSON_GetArrayItem(drawing->layers, (int)series->layer);
}

/* ---- Dropping dimensions that make no difference ---- */

static Dimensions all_dimensions(const Space *space) {
    Dimensions all = {0};
    for (int d = 0; d < space->count; d++) dimensions_append(&all, d);
    return all;
}

/* A digest of all that is drawn at one place. */
static char *fingerprint(const Illustration *drawing, const Grouping *places, size_t group) {
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_MD5);
    for (size_t i = 0; i < drawing->series->len; i++) {
        const Series *series = series_of(drawing, i);
        if (places->of[i] != group) continue;
        g_checksum_update(sum, (const guchar *)&series->layer, sizeof series->layer);
        g_checksum_update(sum, (const guchar *)(series->label ? series->label : ""), -1);
        for (int part = 0; part < SERIES_PART_COUNT; part++)
            if (series_length(series, part))
                g_checksum_update(sum, (const guchar *)series->parts[part]->data,
                                  (gssize)(series_length(series, part) * sizeof(double)));
    }
    return g_strdup(g_checksum_get_string(sum));
}

/* Keeps only the first level of a dimension whose levels all give the same picture. */
static void drop_if_idle(Illustration *drawing, GArray *places, const Space *space, int dimension) {
    Dimensions all = all_dimensions(space), others = dimensions_without(&all, dimension);
    g_auto(Grouping) apart = grouping_new(space, &all, places);
    g_auto(Grouping) together = grouping_new(space, &others, places);
    if (apart.count == together.count) return;
    g_autoptr(GPtrArray) prints = g_ptr_array_new_with_free_func(g_free);
    for (size_t g = 0; g < apart.count; g++) g_ptr_array_add(prints, fingerprint(drawing, &apart, g));
    for (size_t g = 0; g < apart.count; g++)
        if (!g_str_equal(prints->pdata[g],
                         prints->pdata[apart.of[together.first[together.of[apart.first[g]]]]]))
            return;
    for (size_t i = places->len; i-- > 0;) {
        if (apart.of[i] == apart.of[together.first[together.of[i]]]) continue;
        g_array_remove_index(places, i);
        g_ptr_array_remove_index(drawing->series, i);
    }
}

/* ---- Pens ---- */

static const char *name_of(const cJSON *layer, const Series *series) {
    bool named = series->label && *series->label && layer_role(layer) != LAYER_TEXT;
    return named ? series->label : spec_text(layer, "label", NULL);
}

static Dimension *labels_of(const Illustration *drawing, const cJSON *layer) {
    LayerRole role = layer_role(layer);
    return role == LAYER_CURVE ? drawing->curves : role == LAYER_RULE ? drawing->rules : drawing->groups;
}

static void collect_labels(Illustration *drawing) {
    const cJSON *layer;
    cJSON_ArrayForEach(layer, drawing->layers) {
        if (layer_role(layer) == LAYER_BACKDROP || spec_get(layer, "colour")) continue;
        for (size_t i = 0; i < drawing->series->len; i++) {
            const Series *series = series_of(drawing, i);
            const char *name = layer_of(drawing, series) == layer ? name_of(layer, series) : NULL;
            if (name) dimension_add(labels_of(drawing, layer), name);
        }
    }
    dimension_sort(drawing->groups);
}

static bool has_data_layers(const Illustration *drawing) {
    const cJSON *layer;
    cJSON_ArrayForEach(layer, drawing->layers) if (layer_role(layer) <= LAYER_DISTRIBUTION) return true;
    return false;
}

/* Over data the first curve is black, and the others take colours that the data leave free. */
static Pen curve_pen(const Illustration *drawing, size_t place) {
    const Style *style = drawing->scene->plot->style;
    if (!has_data_layers(drawing) && !drawing->scene->by.count) return style_pen(style, place);
    Pen pen = style_ink_pen(place);
    if (place && !drawing->scene->by.count && !style->grey)
        pen.colour = style_pen(style, MAX(drawing->groups->levels->len, 1) + place - 1).colour;
    return pen;
}

/* `by_series` says that the series of `by` differ in this layer, and so give it their colours. */
static Pen stroke_pen(const Illustration *drawing, const Stroke *stroke, size_t item, bool by_series) {
    const Scene *scene = drawing->scene;
    const Style *style = scene->plot->style;
    LayerRole role = layer_role(stroke->layer);
    int found = stroke->name ? dimension_find(labels_of(drawing, stroke->layer), stroke->name) : 0;
    size_t place = MAX(found, 0);
    if (spec_get(stroke->layer, "colour"))
        return style_named_pen(style, spec_text(stroke->layer, "colour", ""));
    if (by_series) {
        Pen pen = scene_pen(scene, item),
            variant = style_ink_pen(place + (role == LAYER_CURVE && has_data_layers(drawing)));
        if (variant.dash) pen.dash = variant.dash, pen.marker = variant.marker;
        return pen;
    }
    if (role == LAYER_BACKDROP) return style_named_pen(style, "grey");
    if (role == LAYER_RULE) return style_ink_pen(place + 1);
    if (role == LAYER_CURVE) return curve_pen(drawing, place);
    if (scene->by.count && !spec_get(stroke->layer, "group")) {
        Pen pen = style_ink_pen(place);
        pen.colour = COLOUR_GREY;
        return pen;
    }
    if (stroke->name) return style_pen(style, place);
    if (role == LAYER_TEXT) return style_ink_pen(0);
    if (stroke->series->label) return style_pen(style, stroke->place % 6);
    return drawing->groups->levels->len ? style_named_pen(style, "grey") : scene_pen(scene, item);
}

/* ---- Layers ---- */

/* The items of one layer in one panel. `common` says that all series have the same, which then come once. */
static GArray *layer_items(const Illustration *drawing, const Panel *panel, size_t layer, bool *common) {
    const Scene *scene = drawing->scene;
    GArray *items = g_array_new(FALSE, FALSE, sizeof(size_t));
    size_t in_first = 0;
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        for (size_t i = 0; strand->panel == panel && i < strand->count; i++)
            if (series_of(drawing, strand->items[i])->layer == layer)
                g_array_append_val(items, strand->items[i]);
        if (!in_first) in_first = items->len;
    }
    bool text = layer_role(cJSON_GetArrayItem(drawing->layers, (int)layer)) == LAYER_TEXT;
    *common = items->len > in_first && in_first && !text;
    for (size_t i = in_first; *common && i < items->len; i++)
        *common = series_same_numbers(series_of(drawing, g_array_index(items, size_t, i)),
                                      series_of(drawing, g_array_index(items, size_t, i % in_first)));
    return *common ? g_array_set_size(items, in_first) : items;
}

static Range distribution_range(const Illustration *drawing, const Panel *panel) {
    const Scene *scene = drawing->scene;
    if (panel->x.low < panel->x.high) return (Range){panel->x.low, panel->x.high};
    Range range = RANGE_EMPTY;
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        for (size_t i = 0; strand->panel->x.group == panel->x.group && i < strand->count; i++) {
            const Series *series = series_of(drawing, strand->items[i]);
            if (layer_role(layer_of(drawing, series)) != LAYER_DISTRIBUTION) continue;
            g_auto(Spread) sample = spread_new(series->parts[SERIES_X], panel->x.log);
            range = range_joined(range, spread_range(&sample, panel->x.log));
        }
    }
    return range;
}

static bool is_blank(LegendEntry entry) {
    return !entry.line && !entry.point && !entry.swatch;
}

static void add_layer(Illustration *drawing, Panel *panel, size_t index) {
    Scene *scene = drawing->scene;
    const cJSON *layer = cJSON_GetArrayItem(drawing->layers, (int)index);
    LayerRole role = layer_role(layer);
    bool common;
    g_autoptr(GArray) items = layer_items(drawing, panel, index, &common);
    Stroke stroke = {panel, layer, .count = items->len};
    if (items->len && role == LAYER_DISTRIBUTION) stroke.range = distribution_range(drawing, panel);
    for (size_t i = 0; i < items->len; i++)
        stroke.points += series_length(series_of(drawing, g_array_index(items, size_t, i)), SERIES_Y);
    bool lone_theory =
        (role == LAYER_CURVE || role == LAYER_RULE) && items->len == 1 && has_data_layers(drawing);
    bool by_series = scene->by.count && !common && !lone_theory && role != LAYER_BACKDROP &&
                     !spec_get(layer, "group") && !spec_get(layer, "colour");
    for (; stroke.place < items->len; stroke.place++) {
        size_t item = g_array_index(items, size_t, stroke.place);
        stroke.series = series_of(drawing, item);
        stroke.name = name_of(layer, stroke.series);
        stroke.pen = stroke_pen(drawing, &stroke, item, by_series);
        LegendEntry entry = layer_draw(&stroke);
        if (by_series && is_blank(drawing->series_look)) drawing->series_look = entry;
        if (by_series) entry.pen.colour = COLOUR_INK;
        if (stroke.name && (!stroke.series->label || drawing->groups->levels->len <= NAMED_GROUPS_MAX))
            plot_add_legend(scene->plot, spec_text(spec_get(scene->spec, "labels"), stroke.name, stroke.name),
                            entry);
    }
}

static void set_axes(Illustration *drawing, size_t p) {
    Scene *scene = drawing->scene;
    Panel *panel = scene->plot->panels->pdata[p];
    const char *view = space_level_text(&scene->space, scene_panel_place(scene, p), DIMENSION_VIEW);
    const cJSON *layer;
    cJSON_ArrayForEach(layer, drawing->layers) {
        if (!g_str_equal(spec_text(layer, "view", ""), view)) continue;
        if (layer_role(layer) == LAYER_DISTRIBUTION && !*panel->y.label && !spec_get(scene->spec, "ylabel"))
            axis_set_label(&panel->y, "Density");
        panel_apply_axes(panel, layer);
        panel->equal_units |= spec_number(layer, "aspect", 0) == 1;
    }
    panel->equal_units |= spec_number(scene->spec, "aspect", 0) == 1;
    panel->equal_units &= !panel->x.log && !panel->y.log;
    if (g_strcmp0(panel->side_title, panel->y.label) == 0) g_clear_pointer(&panel->side_title, g_free);
}

static GArray *place_series(Illustration *drawing, const GArray *list, Space *space) {
    Scene *scene = drawing->scene;
    GArray *places = g_array_new(FALSE, FALSE, sizeof(Place));
    const cJSON *layer;
    cJSON_ArrayForEach(layer, drawing->layers)
        dimension_add(space->dimensions[DIMENSION_VIEW], spec_text(layer, "view", ""));
    for (size_t i = 0; i < list->len; i++) {
        Series *series = &g_array_index(list, Series, i);
        if (series->error && scene->plot->notes->len < 3)
            plot_note(scene->plot, "Not drawn: %s.", series->error);
        if (series->error || !layer_of(drawing, series)) continue;
        g_autofree char *replicate = g_strdup_printf("%" G_GINT64_FORMAT, series->replicate);
        Place place = {series->place.cell, {[DIMENSION_METHOD] = series->place.level[DIMENSION_METHOD]}};
        place.level[DIMENSION_REPLICATE] = dimension_add(space->dimensions[DIMENSION_REPLICATE], replicate);
        place.level[DIMENSION_VIEW] = dimension_add(space->dimensions[DIMENSION_VIEW],
                                                    spec_text(layer_of(drawing, series), "view", ""));
        g_array_append_val(places, place);
        g_ptr_array_add(drawing->series, series);
    }
    if (!places->len)
        scene->problem = g_strdup(scene->plot->notes->len ? g_array_index(list, Series, 0).error
                                                          : "the database holds no series for it");
    return places;
}

void figure_illustration(Scene *scene) {
    g_autoptr(GArray) list = series_read(scene->run, scene->index);
    g_autoptr(GPtrArray) series = g_ptr_array_new();
    g_autoptr(Dimension) replicates = dimension_new("replicate"), views = dimension_new("view");
    g_autoptr(Dimension) groups = dimension_new("group"), curves = dimension_new("curve"),
                         rules = dimension_new("rule");
    Illustration drawing = {scene, spec_get(scene->spec, "layers"), series, groups, curves, rules};
    Space space = scene->run->space;
    space.dimensions[DIMENSION_REPLICATE] = replicates;
    space.dimensions[DIMENSION_VIEW] = views;
    g_autoptr(GArray) places = place_series(&drawing, list, &space);
    if (!scene_begin(scene, &space, places)) return;
    Dimensions named = dimensions_joined(scene->by, &scene->panel);
    for (int d = 0; d < space.count; d++)
        if (d != DIMENSION_VIEW && !dimensions_have(&named, d)) drop_if_idle(&drawing, places, &space, d);
    Dimensions unplaced = scene_unplaced(scene);
    bool chains = dimensions_have(&unplaced, DIMENSION_REPLICATE);
    if (chains) dimensions_append(&scene->by, DIMENSION_REPLICATE);
    scene->by = dimensions_without(&scene->by, DIMENSION_VIEW);
    scene_arrange(scene);
    collect_labels(&drawing);

    for (size_t p = 0; p < scene->plot->panels->len; p++) set_axes(&drawing, p);
    scene_add_references(scene);
    for (size_t p = 0; p < scene->plot->panels->len; p++)
        for (int layer = 0; layer < cJSON_GetArraySize(drawing.layers); layer++)
            add_layer(&drawing, scene->plot->panels->pdata[p], layer);
    if (chains && scene->by.count == 1)
        plot_note(scene->plot, "Each colour is one of %zu replicates.", scene->series.count);
    else if (!is_blank(drawing.series_look))
        scene_add_legend(scene, drawing.series_look);
    if (replicates->levels->len == 1)
        plot_note(scene->plot, "From replicate %s.", (const char *)replicates->levels->pdata[0]);
}
