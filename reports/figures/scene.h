/* What all types of figure do alike: dealing items out to panels and series, with their titles, pens, legend,
 * axes, reference lines and curves. An item is a result, a sample of replicates or a stored series. */
#pragma once

#include "reports/data/series.h"
#include "reports/data/wording.h"
#include "reports/plot/plot.h"

/* The items of one series in one panel. */
typedef struct {
    Panel *panel;
    size_t panel_index, series;
    const size_t *items; /* in the order of `along` */
    size_t count;
} Strand;

/* Where a figure's curves must be evaluated for one of its items. */
typedef struct {
    Place place;
    int factor; /* the one that runs along the axis, or -1 */
    GArray *x;
} CurveRequest;

typedef struct {
    ReportRun *run;
    const cJSON *spec;
    size_t index; /* in the study's `figures`; SIZE_MAX for a default one */
    Plot *plot;
    GArray *requests; /* collects CurveRequests, unless it is NULL */
    char *problem;    /* why nothing can be drawn */

    /* A figure's type sets these, and then calls scene_arrange. */
    Space space;
    GArray *places; /* of its items */
    Dimensions along, by, panel;
    char value_axis; /* 'x', 'y' or 'z': the one that shows the measure or field */
    size_t wrap;     /* its own wish for the number of panels in a row, or 0 */

    Grouping positions, series, panels; /* by `along`, `by` and `panel` */
    GArray *strands;
    size_t *order;
} Scene;

void scene_clear(Scene *scene);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Scene, scene_clear)

static inline const Place *scene_place(const Scene *scene, size_t item) {
    return &g_array_index(scene->places, Place, item);
}

static inline const Strand *scene_strand(const Scene *scene, size_t i) {
    return &g_array_index(scene->strands, Strand, i);
}

/* One item of a panel. */
static inline const Place *scene_panel_place(const Scene *scene, size_t panel) {
    return scene_place(scene, scene->panels.first[panel]);
}

/* Takes the items' places, and `by` and `panel` from the spec. False, with a problem, when there are none. */
bool scene_begin(Scene *scene, const Space *space, GArray *places);
/* The dimensions that vary and have no role yet, the measure excepted. */
Dimensions scene_unplaced(const Scene *scene);
/* The one of them that best suits an axis, or -1. */
int scene_best_axis(const Scene *scene);
/* Unless the spec has `by`, gives that role to the method, or to another dimension with few levels. */
void scene_choose_series(Scene *scene);
/* Gives panels to all that is still unplaced, and makes the plot's panels and the strands. */
void scene_arrange(Scene *scene);

/* Each labels an axis in every panel, unless the spec does. */
void scene_label_axis(Scene *scene, char axis, const char *label);
void scene_label_measures(Scene *scene);
/* Makes an axis of every panel name the groups of a grouping. */
void scene_name_positions(Scene *scene, char axis, const Dimensions *list, const Grouping *grouping);

/* The pen of an item: that of its series, or without series that of its method. */
Pen scene_pen(const Scene *scene, size_t item);
/* The same for a box. In grey, series differ by the depth of the fill. */
Pen scene_fill(const Scene *scene, size_t item);
char *scene_series_name(const Scene *scene, size_t item);
/* `look` says whether entries have a line, point or swatch. */
void scene_add_legend(Scene *scene, LegendEntry look);
/* How far from its category's middle an item's series stands, so that all fit in `room`. */
double scene_dodge(const Scene *scene, const Strand *strand, size_t position, double room);

/* The first of a panel's reference values, or NaN. */
double scene_reference(const Scene *scene, size_t panel);
void scene_add_references(Scene *scene);
/* Says in the caption how many values the axes cannot show. */
void scene_note_undrawn(Scene *scene, size_t count);

Axis *panel_axis_named(Panel *panel, char axis);
/* Applies xlabel, ylabel, xlim, ylim and log. */
void panel_apply_axes(Panel *panel, const cJSON *spec);
