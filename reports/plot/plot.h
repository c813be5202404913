/* A picture as panels of marks, before any thought of sizes or of gnuplot. Lengths are in points. */
#pragma once

#include "reports/plot/style.h"

/* Each row of a mark holds x, y, xend and yend, as far as its kind needs them. */
typedef enum {
    MARK_LINE, /* a row that cannot be drawn breaks it */
    MARK_POINTS,
    MARK_SEGMENTS,
    MARK_BAND,  /* from y to yend */
    MARK_BOXES, /* between two corners */
    MARK_TILES, /* a unit square at x, y coloured by xend, with yend as that value's MCSE */
    MARK_IMAGE, /* the same on a full grid, without text */
    MARK_HLINE,
    MARK_VLINE,
    MARK_LABELS, /* its text, centred on each row */
    MARK_TEXT    /* at shares of the panel's width and height */
} MarkKind;

/* How far the axes grow to show a mark. */
typedef enum { REACH_ALL, REACH_NEAR, REACH_NONE } Reach;

typedef struct {
    double x, y, xend, yend;
} Row;

typedef struct {
    MarkKind kind;
    Pen pen;
    Reach reach;
    bool in_strip; /* y is a share of the panel's height */
    char *text;    /* what it shows, for whoever edits the script; or the text to draw */
    GArray *rows;
} Mark;

typedef struct {
    double position;
    char *text;
} Tick;

typedef struct {
    char *label;
    double low, high; /* NaN follows the marks */
    int group;        /* axes of one group share their range */
    bool log, reversed, hidden;
    bool grounded;    /* the marks stand on zero */
    bool whole;       /* ticks only at whole numbers */
    bool categorical; /* `ticks` name the positions 0, 1, ... */
    double strip;     /* the share of the axis that is kept free at its low end */
    GArray *ticks;    /* given for a numeric axis, they are used if there is room */
} Axis;

typedef struct {
    size_t row, column;
    char *title, *side_title;
    Axis x, y, z;  /* z is the colour of tiles and images */
    double centre; /* of a diverging colour scale, or NaN */
    bool equal_units;
    GPtrArray *marks;
} Panel;

typedef struct {
    char *text;
    Pen pen;
    bool line, point, swatch;
} LegendEntry;

typedef struct {
    const Style *style;
    char *title;
    double width, height;             /* 0 leaves it to the layout */
    double panel_width, panel_height; /* the least width and the height that suit the content, or 0 */
    GPtrArray *panels;
    GArray *legend;
    GPtrArray *notes; /* sentences for the caption */
} Plot;

Plot *plot_new(const Style *style);
void plot_free(Plot *plot);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Plot, plot_free)

Panel *plot_add_panel(Plot *plot, size_t row, size_t column);
/* An entry whose text is there already adds its line, point or swatch to that one. */
void plot_add_legend(Plot *plot, const char *text, LegendEntry entry);
G_GNUC_PRINTF(2, 3) void plot_note(Plot *plot, const char *format, ...);

Mark *panel_add_mark(Panel *panel, MarkKind kind, Pen pen, const char *text);
/* A dashed MARK_HLINE or MARK_VLINE. */
Mark *panel_add_reference(Panel *panel, MarkKind kind, double position);
/* Makes the categories of the y axis run downwards, with a faint line through each or between them. */
void panel_rule_rows(Panel *panel, bool between);
bool panel_has(const Panel *panel, MarkKind kind);

void mark_add(Mark *mark, Row row);

static inline Row *mark_row(const Mark *mark, size_t i) {
    return &g_array_index(mark->rows, Row, i);
}

GArray *ticks_new(void);
void axis_set_label(Axis *axis, const char *label);
void axis_add_tick(Axis *axis, double position, const char *text);

static inline const Tick *axis_tick(const Axis *axis, size_t i) {
    return &g_array_index(axis->ticks, Tick, i);
}

/* Whether the number has a place on the axis. */
static inline bool axis_admits(const Axis *axis, double number) {
    return number < 1e300 && number > (axis->log ? 1e-300 : -1e300);
}

/* Drops rows that would cost more than they show. A line keeps its extremes. */
void plot_thin(Plot *plot);
