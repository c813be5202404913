#include "reports/figures/figure.h"

#include "reports/figures/curves.h"
#include "reports/figures/types.h"
#include "reports/output/text.h"

#include <math.h>

typedef struct {
    const char *name;
    void (*draw)(Scene *scene);
    const char *heading; /* of a figure of replicates, after the field's name */
} FigureType;

static const FigureType types[] = {
    {"line", figure_line},
    {"forest", figure_forest},
    {"heatmap", figure_heatmap},
    {"nested_loop", figure_nested_loop},
    {"histogram", figure_histogram, "distribution over the replicates"},
    {"density", figure_density, "distribution over the replicates"},
    {"qq", figure_qq, "quantiles against theory"},
    {"box", figure_box, "distribution over the replicates"},
    {"scatter", figure_scatter, "method against method"},
    {"zip", figure_zip, "intervals ranked by their distance from the truth"},
    {"running", figure_running, "running mean"},
    {"illustration", figure_illustration},
};

static const FigureType *type_of(const cJSON *spec) {
    for (size_t i = 0; i < G_N_ELEMENTS(types); i++)
        if (spec_is(spec, "type", types[i].name)) return &types[i];
    return &types[0];
}

char *figure_title(const cJSON *spec, const Space *space) {
    if (spec_text(spec, "title", NULL)) return text_clean(spec_text(spec, "title", NULL));
    g_autofree char *field = word_field(spec, spec_text(spec, "field", "estimate"));
    if (type_of(spec)->heading) return g_strdup_printf("%s: %s", field, type_of(spec)->heading);
    if (spec_is(spec, "type", "illustration")) return g_strdup("Inside a replicate");
    GString *title = g_string_new(NULL);
    const cJSON *measures = spec_get(spec, "measure");
    SPEC_FOR_EACH (measure, measures) {
        g_autofree char *name =
            word_measure(spec, space, cJSON_IsString(measure) ? measure->valuestring : "");
        g_string_append_printf(title, "%s%s", title->len ? ", " : "", name);
    }
    if (!title->len) g_string_append(title, "All measures");
    return g_string_free(title, FALSE);
}

char *figure_stem(const cJSON *spec) {
    if (spec_text(spec, "name", NULL)) return text_file_stem(spec_text(spec, "name", NULL));
    g_autoptr(GString) stem = g_string_new(NULL);
    const cJSON *measures = spec_get(spec, "measure");
    SPEC_FOR_EACH (measure, measures)
        g_string_append_printf(stem, "%s ", cJSON_IsString(measure) ? measure->valuestring : "");
    g_string_append_printf(stem, "%s ", spec_text(spec, "field", ""));
    g_string_append(stem, type_of(spec) != &types[0] ? type_of(spec)->name : measures ? "" : "results");
    return text_file_stem(stem->str);
}

static Scene scene_for(ReportRun *run, const cJSON *spec, size_t index, const char *style_name) {
    const Style *style = style_find(style_name ? style_name : spec_text(spec, "style", NULL));
    Scene scene = {
        .run = run, .spec = spec, .index = index, .plot = plot_new(style ? style : style_find(NULL))};
    scene.plot->title = figure_title(spec, &run->space);
    /* A size chosen for one style says nothing about another. */
    if (scene.plot->style->height == 0 || spec_is(spec, "style", "slide"))
        if (spec_limits(spec, "size", &scene.plot->width, &scene.plot->height)) {
            scene.plot->width = 72 * fmin(fmax(scene.plot->width, 1), 50);
            scene.plot->height = 72 * fmin(fmax(scene.plot->height, 1), 50);
        }
    if (spec_is(spec, "style", "slide") && scene.plot->style->height == 0)
        scene.plot->width = scene.plot->height = 0;
    return scene;
}

Plot *figure_plot(ReportRun *run, const cJSON *spec, size_t index, const char *style, char **problem) {
    g_auto(Scene) scene = scene_for(run, spec, index, style);
    type_of(spec)->draw(&scene);
    *problem = g_steal_pointer(&scene.problem);
    return *problem ? NULL : g_steal_pointer(&scene.plot);
}

GArray *figure_curve_requests(ReportRun *run, const cJSON *spec) {
    g_auto(Scene) scene = scene_for(run, spec, SIZE_MAX, NULL);
    scene.requests = curve_requests_new();
    type_of(spec)->draw(&scene);
    return scene.requests;
}
