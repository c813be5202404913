#include "reports/figures/scene.h"

#include "reports/output/text.h"

#include <math.h>
#include <string.h>

enum {
    PANELS_MAX = 60,
    GRID_COLUMNS_MAX = 6,
    LEGEND_ENTRIES_MAX = 40,
    BRIGHT_COLOURS = 6,
    CATEGORICAL_COLOURS = 8
};

void scene_clear(Scene *scene) {
    grouping_clear(&scene->positions);
    grouping_clear(&scene->series);
    grouping_clear(&scene->panels);
    g_clear_pointer(&scene->strands, g_array_unref);
    g_clear_pointer(&scene->places, g_array_unref);
    g_clear_pointer(&scene->plot, plot_free);
    g_free(scene->order);
    g_free(scene->problem);
}

/* ---- Roles ---- */

bool scene_begin(Scene *scene, const Space *space, GArray *places) {
    scene->space = *space;
    scene->places = g_array_ref(places);
    scene->by = spec_dimensions(scene->spec, "by", space);
    scene->panel = spec_dimensions(scene->spec, "panel", space);
    scene->value_axis = 'y';
    if (!places->len && !scene->problem) scene->problem = g_strdup("the run has no result that it selects");
    return places->len > 0;
}

static size_t level_count(const Scene *scene, int dimension) {
    return grouping_count(&scene->space, &(Dimensions){1, {dimension}}, scene->places);
}

static Dimensions placed(const Scene *scene) {
    return dimensions_joined(dimensions_joined(scene->along, &scene->by), &scene->panel);
}

Dimensions scene_unplaced(const Scene *scene) {
    Dimensions unplaced = space_unplaced(&scene->space, placed(scene), scene->places);
    return dimensions_without(&unplaced, DIMENSION_MEASURE);
}

int scene_best_axis(const Scene *scene) {
    Dimensions unplaced = scene_unplaced(scene);
    int best = -1;
    size_t best_score = 0;
    for (int i = 0; i < unplaced.count; i++) {
        int d = unplaced.at[i];
        size_t score = d == DIMENSION_METHOD
                           ? 1
                           : level_count(scene, d) * (scene->space.dimensions[d]->numeric ? 100 : 1);
        if (score > best_score) best = d, best_score = score;
    }
    return best;
}

void scene_choose_series(Scene *scene) {
    if (spec_get(scene->spec, "by")) return;
    Dimensions unplaced = scene_unplaced(scene);
    for (int i = unplaced.count - 1; i >= 0 && !scene->by.count; i--)
        if (unplaced.at[i] == DIMENSION_METHOD || level_count(scene, unplaced.at[i]) <= 12)
            dimensions_append(&scene->by, unplaced.at[i]);
}

/* ---- Panels ---- */

Axis *panel_axis_named(Panel *panel, char axis) {
    return axis == 'x' ? &panel->x : axis == 'y' ? &panel->y : &panel->z;
}

void panel_apply_axes(Panel *panel, const cJSON *spec) {
    if (spec_get(spec, "xlabel")) axis_set_label(&panel->x, spec_text(spec, "xlabel", ""));
    if (spec_get(spec, "ylabel")) axis_set_label(&panel->y, spec_text(spec, "ylabel", ""));
    spec_limits(spec, "xlim", &panel->x.low, &panel->x.high);
    spec_limits(spec, "ylim", &panel->y.low, &panel->y.high);
    panel->x.log |= spec_log(spec, 'x');
    panel->y.log |= spec_log(spec, 'y');
}

static bool is_labelled(const Scene *scene, char axis) {
    return axis != 'z' && spec_get(scene->spec, axis == 'x' ? "xlabel" : "ylabel");
}

/* NULL where there is nothing to say. A measure that labels an axis is not repeated. */
static char *panel_title(const Scene *scene, const Place *place, Dimensions list) {
    bool on_axis = !dimensions_have(&scene->by, DIMENSION_MEASURE) && !is_labelled(scene, scene->value_axis);
    if (on_axis) list = dimensions_without(&list, DIMENSION_MEASURE);
    char *title =
        word_levels(scene->spec, &scene->space, place, &list, list.count > 2 ? LEVELS_NUMBERS : LEVELS_NAMED);
    if (!*title) g_clear_pointer(&title, g_free);
    return title;
}

static size_t panels_in_a_row(const Scene *scene, size_t count) {
    double asked = spec_number(scene->spec, "wrap", (double)scene->wrap);
    if (asked >= 1) return (size_t)fmin(asked, (double)count);
    if (count == 4) return 2;
    return count <= 3 ? count : count <= 6 || count == 9 ? 3 : count <= 16 ? 4 : 5;
}

static void add_wrapped_panels(Scene *scene, size_t count) {
    size_t wrap = panels_in_a_row(scene, count);
    for (size_t p = 0; p < count; p++)
        plot_add_panel(scene->plot, p / wrap, p % wrap)->title =
            panel_title(scene, scene_panel_place(scene, p), scene->panel);
}

/* The last dimension runs across. False where such a grid would be too wide or mostly empty. */
static bool add_panel_grid(Scene *scene, size_t count) {
    if (scene->panel.count < 2 || spec_get(scene->spec, "wrap") || scene->wrap) return false;
    Dimensions across = {1, {scene->panel.at[scene->panel.count - 1]}},
               down = dimensions_without(&scene->panel, across.at[0]);
    g_auto(Grouping) rows = grouping_new(&scene->space, &down, scene->places);
    g_auto(Grouping) columns = grouping_new(&scene->space, &across, scene->places);
    if (columns.count > GRID_COLUMNS_MAX || columns.count < 2 || rows.count < 2 ||
        3 * scene->panels.count < 2 * rows.count * columns.count)
        return false;
    bool titled[GRID_COLUMNS_MAX] = {0};
    for (size_t p = 0; p < count; p++) {
        size_t item = scene->panels.first[p];
        Panel *panel = plot_add_panel(scene->plot, rows.of[item], columns.of[item]);
        if (!titled[panel->column]) panel->title = panel_title(scene, scene_place(scene, item), across);
        titled[panel->column] = true;
        if (p + 1 == count || rows.of[scene->panels.first[p + 1]] != panel->row)
            panel->side_title = panel_title(scene, scene_place(scene, item), down);
    }
    return true;
}

static void share_scales(Scene *scene) {
    bool free = spec_is(scene->spec, "scales", "free"),
         by_measure = dimensions_have(&scene->panel, DIMENSION_MEASURE);
    for (size_t p = 0; p < scene->plot->panels->len; p++) {
        Panel *panel = scene->plot->panels->pdata[p];
        const Place *place = scene_panel_place(scene, p);
        panel->x.group = panel->y.group = panel->z.group = (int)place->level[DIMENSION_VIEW];
        if (by_measure)
            panel_axis_named(panel, scene->value_axis)->group = (int)place->level[DIMENSION_MEASURE];
        if (free || spec_is(scene->spec, "scales", "free_x")) panel->x.group = (int)p;
        if (free || spec_is(scene->spec, "scales", "free_y")) panel->y.group = (int)p;
        if (free) panel->z.group = (int)p;
        panel_apply_axes(panel, scene->spec);
    }
}

static int compare_items(const void *a, const void *b, void *context) {
    const Scene *scene = context;
    const Grouping *keys[] = {&scene->panels, &scene->series, &scene->positions};
    for (size_t k = 0; k < G_N_ELEMENTS(keys); k++) {
        size_t first = keys[k]->of[*(const size_t *)a], second = keys[k]->of[*(const size_t *)b];
        if (first != second) return first > second ? 1 : -1;
    }
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

static void make_strands(Scene *scene) {
    size_t count = scene->places->len;
    scene->order = g_new(size_t, count);
    for (size_t i = 0; i < count; i++) scene->order[i] = i;
    qsort_r(scene->order, count, sizeof *scene->order, compare_items, scene);
    scene->strands = g_array_new(FALSE, FALSE, sizeof(Strand));
    for (size_t start = 0, end = 0; start < count; start = end) {
        size_t panel = scene->panels.of[scene->order[start]], series = scene->series.of[scene->order[start]];
        if (panel >= scene->plot->panels->len) break;
        while (end < count && scene->panels.of[scene->order[end]] == panel &&
               scene->series.of[scene->order[end]] == series)
            end++;
        Strand strand = {scene->plot->panels->pdata[panel], panel, series, scene->order + start, end - start};
        g_array_append_val(scene->strands, strand);
    }
}

void scene_arrange(Scene *scene) {
    Dimensions rest = space_unplaced(&scene->space, placed(scene), scene->places);
    bool measures_across = scene->value_axis == 'x' && dimensions_have(&rest, DIMENSION_MEASURE);
    if (measures_across) rest = dimensions_without(&rest, DIMENSION_MEASURE);
    bool views_across = dimensions_have(&rest, DIMENSION_VIEW);
    if (views_across) rest = dimensions_without(&rest, DIMENSION_VIEW);
    scene->panel = dimensions_joined(rest, &scene->panel);
    dimensions_append(&scene->panel, measures_across ? DIMENSION_MEASURE
                                     : views_across  ? DIMENSION_VIEW
                                                     : -1);

    scene->positions = grouping_new(&scene->space, &scene->along, scene->places);
    scene->series = grouping_new(&scene->space, &scene->by, scene->places);
    scene->panels = grouping_new(&scene->space, &scene->panel, scene->places);
    size_t count = MIN(scene->panels.count, PANELS_MAX);
    if (!add_panel_grid(scene, count)) add_wrapped_panels(scene, count);
    share_scales(scene);
    make_strands(scene);

    Dimensions shown = placed(scene);
    g_autofree char *fixed = word_fixed_levels(scene->spec, &scene->space, scene->places, &shown);
    if (*fixed) plot_note(scene->plot, "%s", fixed);
    if (count < scene->panels.count)
        plot_note(scene->plot, "Only the first %zu of %zu panels are drawn: choose others with \"where\".",
                  count, scene->panels.count);
}

/* ---- Axes ---- */

void scene_label_axis(Scene *scene, char axis, const char *label) {
    if (is_labelled(scene, axis)) return;
    for (size_t p = 0; p < scene->plot->panels->len; p++)
        axis_set_label(panel_axis_named(scene->plot->panels->pdata[p], axis), label);
}

void scene_label_measures(Scene *scene) {
    bool mixed =
        level_count(scene, DIMENSION_MEASURE) > 1 && !dimensions_have(&scene->panel, DIMENSION_MEASURE);
    if (mixed || is_labelled(scene, scene->value_axis)) return;
    for (size_t p = 0; p < scene->plot->panels->len; p++) {
        g_autofree char *label =
            word_measure(scene->spec, &scene->space,
                         space_level_text(&scene->space, scene_panel_place(scene, p), DIMENSION_MEASURE));
        axis_set_label(panel_axis_named(scene->plot->panels->pdata[p], scene->value_axis), label);
    }
}

void scene_name_positions(Scene *scene, char axis, const Dimensions *list, const Grouping *grouping) {
    int only = list->count == 1 ? list->at[0] : -1;
    bool labelled =
        only >= 0 &&
        (word_is_cryptic(scene->space.dimensions[only], 0) ||
         (only >= DIMENSION_FIRST_FACTOR && !word_speaks_for_itself(scene->spec, &scene->space, only)));
    g_autofree char *label = labelled ? word_dimension(scene->spec, &scene->space, only) : g_strdup("");
    scene_label_axis(scene, axis, label);
    for (size_t p = 0; p < scene->plot->panels->len; p++) {
        Axis *named = panel_axis_named(scene->plot->panels->pdata[p], axis);
        named->categorical = true;
        named->log = false;
        named->low = named->high = NAN;
        named->group = 0;
        for (size_t g = 0; g < grouping->count; g++) {
            g_autofree char *name =
                word_levels(scene->spec, &scene->space, scene_place(scene, grouping->first[g]), list,
                            only >= 0 ? LEVELS_BARE : LEVELS_NUMBERS);
            axis_add_tick(named, (double)g, name);
        }
    }
}

/* ---- Series ---- */

/* A method's pen follows its place in the study, so that it is the same in every figure. So does a level's,
 * unless the factor is long and numeric. */
static Pen level_pen(const Scene *scene, size_t item, int d) {
    const Dimension *dimension = scene->space.dimensions[d];
    size_t level = space_level(&scene->space, scene_place(scene, item), d);
    if (d < DIMENSION_FIRST_FACTOR || dimension->levels->len <= CATEGORICAL_COLOURS)
        return style_pen(scene->plot->style, level);
    g_auto(Grouping) shown = grouping_new(&scene->space, &(Dimensions){1, {d}}, scene->places);
    return dimension->numeric && shown.count > CATEGORICAL_COLOURS
               ? style_ramp_pen(scene->plot->style, shown.of[item], shown.count)
               : style_pen(scene->plot->style, shown.of[item]);
}

Pen scene_pen(const Scene *scene, size_t item) {
    const Style *style = scene->plot->style;
    size_t method = scene_place(scene, item)->level[DIMENSION_METHOD];
    /* The palette's later colours are dull, and only there to tell many methods apart. */
    bool plain = style->grey ||
                 (!scene->by.count && method >= BRIGHT_COLOURS && level_count(scene, DIMENSION_METHOD) == 1);
    if (!scene->by.count) return style_pen(style, plain ? 0 : method);
    int leading = dimensions_have(&scene->by, DIMENSION_METHOD) && level_count(scene, DIMENSION_METHOD) > 1
                      ? DIMENSION_METHOD
                      : scene->by.at[0];
    Pen pen = level_pen(scene, item, leading);
    if (scene->by.count == 1) return pen;
    if (style->grey || level_count(scene, leading) == 1) return style_pen(style, scene->series.of[item]);
    Dimensions others = dimensions_without(&scene->by, leading);
    g_auto(Grouping) variants = grouping_new(&scene->space, &others, scene->places);
    Pen variant = style_ink_pen(variants.of[item]);
    pen.dash = variant.dash;
    pen.marker = variant.marker;
    return pen;
}

Pen scene_fill(const Scene *scene, size_t item) {
    Pen pen = scene_pen(scene, item);
    pen.opacity = 0.25;
    pen.outlined = true;
    pen.width = 0.8;
    if (!scene->plot->style->grey || scene->series.count < 2) return pen;
    pen.colour = COLOUR_INK;
    pen.opacity = 0.02 + 0.55 * (double)scene->series.of[item] / (double)(scene->series.count - 1);
    return pen;
}

char *scene_series_name(const Scene *scene, size_t item) {
    return word_levels(scene->spec, &scene->space, scene_place(scene, item), &scene->by, LEVELS_NUMBERS);
}

void scene_add_legend(Scene *scene, LegendEntry look) {
    if (!scene->by.count) return;
    size_t stride = (scene->series.count + LEGEND_ENTRIES_MAX - 1) / LEGEND_ENTRIES_MAX;
    if (stride > 1)
        plot_note(scene->plot, "The legend names one in %zu of the %zu series.", stride, scene->series.count);
    for (size_t s = 0; s < scene->series.count; s += stride) {
        g_autofree char *name = scene_series_name(scene, scene->series.first[s]);
        LegendEntry entry = look;
        entry.pen = (look.swatch ? scene_fill : scene_pen)(scene, scene->series.first[s]);
        plot_add_legend(scene->plot, name, entry);
    }
}

double scene_dodge(const Scene *scene, const Strand *strand, size_t position, double room) {
    size_t before = 0, present = 0;
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *other = scene_strand(scene, s);
        for (size_t i = 0; other->panel == strand->panel && i < other->count; i++) {
            if (scene->positions.of[other->items[i]] != position) continue;
            present++;
            before += other->series < strand->series;
            break;
        }
    }
    return room * ((double)before - ((double)present - 1) / 2) / (double)scene->series.count;
}

/* ---- References ---- */

static const cJSON *references_of(const Scene *scene, size_t panel) {
    const cJSON *given = spec_get(scene->spec, "reference");
    if (!cJSON_IsObject(given)) return given;
    return spec_get(given,
                    space_level_text(&scene->space, scene_panel_place(scene, panel), DIMENSION_MEASURE));
}

double scene_reference(const Scene *scene, size_t panel) {
    return cJSON_GetNumberValue(spec_first(references_of(scene, panel)));
}

void scene_add_references(Scene *scene) {
    const cJSON *upright = spec_get(scene->spec, "xreference");
    for (size_t p = 0; p < scene->plot->panels->len; p++) {
        Panel *panel = scene->plot->panels->pdata[p];
        const cJSON *values = references_of(scene, p);
        SPEC_FOR_EACH (value, values)
            panel_add_reference(panel, scene->value_axis == 'x' ? MARK_VLINE : MARK_HLINE,
                                value->valuedouble);
        SPEC_FOR_EACH (value, upright) panel_add_reference(panel, MARK_VLINE, value->valuedouble);
    }
}

void scene_note_undrawn(Scene *scene, size_t count) {
    if (!count) return;
    g_autofree char *number = text_count((gint64)count);
    plot_note(scene->plot, "Not drawn: %s %s missing%s.", number,
              count == 1 ? "value that is" : "values that are",
              spec_get(scene->spec, "log") ? ", infinite or not positive" : " or infinite");
}
