/* Where everything in a plot goes, in points from its top left corner. Legends and titles get room of
 * their own, so they never cover data. */
#pragma once

#include "reports/plot/plot.h"

#define FONT_SIZE_TICKS (FONT_SIZE - 1)
#define LEGEND_SAMPLE_WIDTH 18.0
#define COLOUR_BAR_WIDTH 8.0

typedef struct {
    double left, top, width, height;
} Box;

/* One line of text. y is its middle. */
typedef struct {
    char *text;
    double x, y, size, angle;
    const char *align; /* left, center or right */
    bool bold;
} Caption;

typedef struct {
    Box box;
    GArray *x_ticks, *y_ticks, *z_ticks;
    bool x_numbers, y_numbers, colour_bar; /* whether they are shown on this panel */
    double colour_bar_left;
} PanelLayout;

typedef struct {
    double x, y; /* the left end of the sample */
} LegendPlace;

typedef struct {
    double width, height;
    PanelLayout *panels;
    size_t panel_count;
    LegendPlace *legend;
    GArray *captions; /* all text but the numbers of numeric axes */
} Layout;

/* The plot's ranges must be set. */
Layout *layout_new(const Plot *plot);
void layout_free(Layout *layout);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Layout, layout_free)
