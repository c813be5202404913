/* Illustrations: the stored series of single replicates, drawn layer by layer. */
#include "reports/figures/contour.h"
#include "reports/figures/spread.h"
#include "reports/figures/types.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NAMED_GROUPS_MAX = 12 };

typedef struct {
    Scene *scene;
    const cJSON *layers;
    GPtrArray *series;   /* of each item */
    Dimension *groups;   /* the labels of data layers and of their groups, each with a colour */
    Dimension *theories; /* the labels of curves */
} Illustration;

static const Series *series_of(const Illustration *drawing, size_t item) {
    return drawing->series->pdata[item];
}

static const cJSON *layer_of(const Illustration *drawing, const Series *series) {
    return cJSON_GetArrayItem(drawing->layers, (int)series->layer);
}

static bool draws(const cJSON *layer, const char *kind) {
    return g_str_equal(spec_text(layer, "draw", "line"), kind);
}

static bool is_backdrop(const cJSON *layer) {
    return draws(layer, "contour") || draws(layer, "image") || draws(layer, "hline") || draws(layer, "vline");
}

/* ---- Dropping dimensions that make no difference ---- */

static Dimensions all_dimensions(const Space *space) {
    Dimensions all = {0};
    for (int d = 0; d < space->count; d++) dimensions_append(&all, d);
    return all;
}

/* Chains together the items of one place, which stand next to each other in each layer but not overall. */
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

static const char *group_name(const cJSON *layer, const Series *series) {
    return series->label && *series->label ? series->label : spec_text(layer, "label", NULL);
}

static void collect_labels(Illustration *drawing) {
    const cJSON *layer;
    cJSON_ArrayForEach(layer, drawing->layers) {
        if (is_backdrop(layer) || spec_get(layer, "colour")) continue;
        for (size_t i = 0; i < drawing->series->len; i++) {
            const Series *series = series_of(drawing, i);
            const char *name = layer_of(drawing, series) == layer ? group_name(layer, series) : NULL;
            if (name) dimension_add(draws(layer, "curve") ? drawing->theories : drawing->groups, name);
        }
    }
    dimension_sort(drawing->groups);
}

static bool has_data_layers(const Illustration *drawing) {
    const cJSON *layer;
    cJSON_ArrayForEach(layer, drawing->layers) if (!is_backdrop(layer) && !draws(layer, "curve")) return true;
    return false;
}

/* The pen of a layer by itself. Curves over data are black, as long as there is one. */
static Pen own_pen(const Illustration *drawing, size_t item, size_t column) {
    const Style *style = drawing->scene->plot->style;
    const Series *series = series_of(drawing, item);
    const cJSON *layer = layer_of(drawing, series);
    const char *name = group_name(layer, series);
    if (spec_get(layer, "colour")) return style_named_pen(style, spec_text(layer, "colour", ""));
    if (draws(layer, "contour")) return style_named_pen(style, "grey");
    if (is_backdrop(layer)) return style_named_pen(style, "black");
    if (draws(layer, "curve")) {
        size_t place = name ? dimension_find(drawing->theories, name) : 0;
        if (!has_data_layers(drawing) && !drawing->scene->by.count) return style_pen(style, place);
        Pen pen = style_ink_pen(place);
        if (place && !drawing->scene->by.count && !style->grey)
            pen.colour = style_pen(style, MAX(drawing->groups->levels->len, 1) + place - 1).colour;
        return pen;
    }
    if (name) return style_pen(style, dimension_find(drawing->groups, name));
    if (series->label) return style_pen(style, column % 6);
    if (drawing->groups->levels->len) return style_named_pen(style, "grey");
    bool one_method = drawing->scene->by.count || style->grey;
    return style_pen(style, one_method ? 0 : series->place.level[DIMENSION_METHOD]);
}

/* ---- Marks ---- */

static Row row_at(const Series *series, size_t i) {
    double x = series->parts[SERIES_X] ? series_at(series, SERIES_X, i) : (double)i + 1;
    return (Row){x, series_at(series, SERIES_Y, i), series_at(series, SERIES_XEND, i),
                 series_at(series, SERIES_YEND, i)};
}

static Mark *add_rows(Panel *panel, MarkKind kind, Pen pen, const Series *series, const char *name) {
    Mark *mark = panel_add_mark(panel, kind, pen, name);
    for (size_t i = 0; i < series_length(series, kind == MARK_VLINE ? SERIES_X : SERIES_Y); i++)
        mark_add(mark, row_at(series, i));
    return mark;
}

static void add_steps(Panel *panel, Pen pen, const Series *series, const char *name) {
    Mark *mark = panel_add_mark(panel, MARK_LINE, pen, name);
    for (size_t i = 0; i < series_length(series, SERIES_Y); i++) {
        if (i) mark_add(mark, (Row){row_at(series, i).x, row_at(series, i - 1).y});
        mark_add(mark, row_at(series, i));
    }
}

/* `shift` and `share` put the uprights of several series side by side, as parts of the gap between them. */
static void add_uprights(Panel *panel, MarkKind kind, Pen pen, const Series *series, double shift,
                         double share, const char *name) {
    size_t count = series_length(series, SERIES_Y);
    double gap = INFINITY;
    for (size_t i = 1; i < count; i++)
        if (row_at(series, i).x != row_at(series, i - 1).x)
            gap = fmin(gap, fabs(row_at(series, i).x - row_at(series, i - 1).x));
    if (!isfinite(gap)) gap = 1;
    Mark *mark = panel_add_mark(panel, kind, pen, name);
    double half = kind == MARK_BOXES ? 0.4 * gap * share : 0;
    for (size_t i = 0; i < count; i++) {
        Row row = row_at(series, i);
        mark_add(mark, (Row){row.x + shift * gap - half, 0, row.x + shift * gap + half, row.y});
    }
    panel->y.grounded = true;
}

static void add_image(Panel *panel, const Series *series) {
    size_t columns = series_length(series, SERIES_X), rows = series_length(series, SERIES_Y);
    Mark *mark =
        panel_add_mark(panel, columns > 1 && rows > 1 ? MARK_IMAGE : MARK_TILES, PEN_REFERENCE, "image");
    double seen[2] = {NAN, NAN};
    bool two_valued = true;
    for (size_t k = 0; k < columns * rows; k++) {
        double z = series_at(series, SERIES_Z, k);
        mark_add(mark, (Row){series_at(series, SERIES_X, k % columns),
                             series_at(series, SERIES_Y, k / columns), z, NAN});
        if (z == seen[0] || z == seen[1] || isnan(z)) continue;
        two_valued &= isnan(seen[1]);
        seen[!isnan(seen[0])] = z;
    }
    panel->z.hidden = two_valued;
    panel->y.reversed = panel->equal_units = panel->x.hidden = panel->y.hidden = true;
}

static Range distribution_range(const Illustration *drawing, const Panel *panel) {
    const Scene *scene = drawing->scene;
    if (panel->x.low < panel->x.high) return (Range){panel->x.low, panel->x.high};
    Range range = RANGE_EMPTY;
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        for (size_t i = 0; strand->panel->x.group == panel->x.group && i < strand->count; i++) {
            const Series *series = series_of(drawing, strand->items[i]);
            if (!draws(layer_of(drawing, series), "histogram") &&
                !draws(layer_of(drawing, series), "density"))
                continue;
            g_auto(Spread) sample = spread_new(series->parts[SERIES_X], panel->x.log);
            range = range_joined(range, spread_range(&sample, panel->x.log));
        }
    }
    return range;
}

/* Where a series stands among those of its layer in its panel. */
typedef struct {
    size_t place, count;
    size_t points; /* of them all */
    Range range;   /* of histograms and densities */
} Company;

/* Gives the look of its entry in a legend. */
static LegendEntry add_series(Panel *panel, const cJSON *layer, const Series *series, Pen pen,
                              const Company *company, const char *name) {
    double shift = 0.8 * ((double)company->place - ((double)company->count - 1) / 2) / (double)company->count;
    size_t length = series_length(series, SERIES_Y);
    bool line = draws(layer, "line") || draws(layer, "steps") || draws(layer, "path");
    if (line || draws(layer, "segments"))
        pen.width = length > 1500 || company->count > 10 ? 0.45 : length > 150 ? 0.65 : 1;
    if (line && company->count > 1 && length > 150) pen.opacity = 0.85;
    if (draws(layer, "line") || draws(layer, "path"))
        add_rows(panel, length == 1 ? MARK_POINTS : MARK_LINE, pen, series, name);
    if (draws(layer, "points") || draws(layer, "path")) {
        add_rows(panel, MARK_POINTS, pen_for_crowd(pen, company->points), series, name);
        return (LegendEntry){.pen = pen, .point = true, .line = line};
    }
    if (draws(layer, "steps")) add_steps(panel, pen, series, name);
    if (draws(layer, "segments")) add_rows(panel, MARK_SEGMENTS, pen, series, name);
    if (draws(layer, "spikes")) add_uprights(panel, MARK_SEGMENTS, pen, series, shift * 0.7, 1, name);
    if (draws(layer, "image")) add_image(panel, series);
    if (draws(layer, "curve")) {
        pen.width = 1.2;
        add_rows(panel, MARK_LINE, pen, series, name)->reach = REACH_NEAR;
    }
    if (draws(layer, "hline") || draws(layer, "vline")) {
        pen.dash = PEN_REFERENCE.dash;
        pen.width = 0.8;
        add_rows(panel, draws(layer, "hline") ? MARK_HLINE : MARK_VLINE, pen, series, name);
    }
    if (draws(layer, "contour")) {
        pen.width = 0.5;
        Mark *mark = panel_add_mark(panel, MARK_SEGMENTS, pen, name);
        mark->reach = REACH_NONE;
        mark_add_contours(mark, series);
    }
    if (draws(layer, "histogram") || draws(layer, "density")) {
        g_auto(Spread) sample = spread_new(series->parts[SERIES_X], panel->x.log);
        if (draws(layer, "density"))
            panel_add_density(panel, &sample, company->range, pen, name);
        else
            panel_add_histogram(panel, &sample, company->range, (size_t)spec_number(layer, "bins", 0), pen,
                                company->count > 1, name);
    }
    if (!draws(layer, "histogram") && !draws(layer, "bars") && !draws(layer, "band"))
        return (LegendEntry){.pen = pen, .line = true};
    pen.opacity = draws(layer, "band") ? 0.22 : HISTOGRAM_OPACITY;
    pen.outlined = !draws(layer, "band");
    pen.width = 0.6;
    if (draws(layer, "band")) add_rows(panel, MARK_BAND, pen, series, name)->reach = REACH_NEAR;
    if (draws(layer, "bars"))
        add_uprights(panel, MARK_BOXES, pen, series, shift, 1 / (double)company->count, name);
    return (LegendEntry){.pen = pen, .swatch = true};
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
    *common = items->len > in_first && in_first;
    for (size_t i = in_first; *common && i < items->len; i++)
        *common = series_same_numbers(series_of(drawing, g_array_index(items, size_t, i)),
                                      series_of(drawing, g_array_index(items, size_t, i % in_first)));
    return *common ? g_array_set_size(items, in_first) : items;
}

static void add_layer(Illustration *drawing, Panel *panel, size_t index, LegendEntry *series_look) {
    Scene *scene = drawing->scene;
    const cJSON *layer = cJSON_GetArrayItem(drawing->layers, (int)index);
    bool common;
    g_autoptr(GArray) items = layer_items(drawing, panel, index, &common);
    Company company = {.count = items->len};
    if (items->len && (draws(layer, "histogram") || draws(layer, "density")))
        company.range = distribution_range(drawing, panel);
    for (size_t i = 0; i < items->len; i++)
        company.points += series_length(series_of(drawing, g_array_index(items, size_t, i)), SERIES_Y);
    for (; company.place < items->len; company.place++) {
        size_t item = g_array_index(items, size_t, company.place);
        const Series *series = series_of(drawing, item);
        const char *name = group_name(layer, series);
        Pen pen = own_pen(drawing, item, company.place);
        bool grouped = spec_get(layer, "group"),
             one_curve = draws(layer, "curve") && has_data_layers(drawing) && items->len == 1;
        bool by_series = scene->by.count && !common && !grouped && !one_curve && !spec_get(layer, "colour") &&
                         !draws(layer, "contour");
        if (by_series) {
            int variant =
                name ? MAX(dimension_find(drawing->groups, name), dimension_find(drawing->theories, name))
                     : 0;
            pen = scene_pen(scene, item);
            if (variant > 0) pen.dash = variant % DASH_COUNT, pen.marker = style_ink_pen(variant).marker;
            if (draws(layer, "curve") && has_data_layers(drawing))
                pen.dash = 1 + MAX(variant, 0) % (DASH_COUNT - 1);
        } else if (scene->by.count && common && !grouped && !spec_get(layer, "colour") &&
                   !is_backdrop(layer) && !draws(layer, "curve")) {
            pen = style_named_pen(scene->plot->style, "grey");
        }
        LegendEntry entry = add_series(panel, layer, series, pen, &company, name);
        if (by_series && !series_look->line && !series_look->point && !series_look->swatch)
            *series_look = entry;
        if (by_series) entry.pen.colour = COLOUR_INK;
        if (name && (!series->label || drawing->groups->levels->len <= NAMED_GROUPS_MAX)) {
            g_autofree char *text = word_field(scene->spec, name);
            plot_add_legend(scene->plot, spec_get(spec_get(scene->spec, "labels"), name) ? text : name,
                            entry);
        }
    }
}

static void set_axes(Illustration *drawing, size_t p) {
    Scene *scene = drawing->scene;
    Panel *panel = scene->plot->panels->pdata[p];
    const char *view = space_level_text(&scene->space, scene_panel_place(scene, p), DIMENSION_VIEW);
    const cJSON *layer;
    cJSON_ArrayForEach(layer, drawing->layers) {
        if (!g_str_equal(spec_text(layer, "view", ""), view)) continue;
        bool distribution = draws(layer, "histogram") || draws(layer, "density");
        if (distribution && !*panel->y.label && !spec_get(scene->spec, "ylabel"))
            axis_set_label(&panel->y, "Density");
        panel_apply_axes(panel, layer);
        panel->equal_units |= spec_number(layer, "aspect", 0) == 1;
    }
    panel->equal_units |= spec_number(scene->spec, "aspect", 0) == 1;
    panel->equal_units &= !panel->x.log && !panel->y.log;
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
    g_autoptr(Dimension) groups = dimension_new("group"), theories = dimension_new("curve");
    Illustration drawing = {scene, spec_get(scene->spec, "layers"), series, groups, theories};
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

    LegendEntry series_look = {0};
    for (size_t p = 0; p < scene->plot->panels->len; p++) set_axes(&drawing, p);
    scene_add_references(scene);
    for (size_t p = 0; p < scene->plot->panels->len; p++)
        for (int layer = 0; layer < cJSON_GetArraySize(drawing.layers); layer++)
            add_layer(&drawing, scene->plot->panels->pdata[p], layer, &series_look);
    if (chains && scene->by.count == 1)
        plot_note(scene->plot, "Each colour is one of %zu replicates.", scene->series.count);
    else if (series_look.line || series_look.point || series_look.swatch)
        scene_add_legend(scene, series_look);
    if (replicates->levels->len == 1)
        plot_note(scene->plot, "From replicate %s.", (const char *)replicates->levels->pdata[0]);
}
