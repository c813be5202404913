/* The look that all figures share: presets, the palette and the measure of text. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Figures are laid out for this size of type, and then enlarged as a whole by the style. */
#define FONT_SIZE 9.0
#define FONT_SIZE_SMALL 7.5
#define LINE_HEIGHT 11.5

typedef struct {
    const char *name;
    double scale;
    double width, height; /* before scaling; a height of 0 follows the content */
    bool grey, titled;
} Style;

/* NULL ends the names. style_find gives the first style for NULL, and NULL for an unknown name. */
extern const char *const style_names[];
const Style *style_find(const char *name);

typedef struct {
    uint32_t colour; /* 0xRRGGBB */
    int marker;      /* gnuplot's point type */
    int dash;        /* 0 is solid */
    double width, size;
    double opacity; /* of points, lines and fills alike */
    bool outlined;  /* of boxes */
    bool capped;    /* of segments */
} Pen;

enum { COLOUR_INK = 0x1A1A1A, COLOUR_GREY = 0x8C8C8C, COLOUR_GRID = 0xEAEAEA, DASH_COUNT = 5 };
#define PEN_REFERENCE ((Pen){.colour = 0x4D4D4D, .dash = 1, .width = 0.7, .opacity = 1})

/* NULL ends the names. */
extern const char *const colour_names[];
/* The pen of the series at this place in an order: no two of the first 60 look alike. */
Pen style_pen(const Style *style, size_t place);
Pen style_named_pen(const Style *style, const char *colour);
/* The same with a colour from a ramp, for the levels of a long numeric factor. */
Pen style_ramp_pen(const Style *style, size_t place, size_t count);
/* Black, and told apart by dashes: for theory drawn over data. */
Pen style_ink_pen(size_t place);
/* With points that are smaller and lighter the more there are. */
Pen pen_for_crowd(Pen pen, size_t count);

/* The colour at `share` (0 to 1) of the scale of tiles and images. */
uint32_t style_scale_colour(const Style *style, bool diverging, double share);
bool colour_is_dark(uint32_t colour);

/* An estimate for DejaVu Sans, the widest of the usual sans-serif faces. */
double style_text_width(const char *text, double size);
/* Breaks text at spaces into at most `most` lines, ending in an ellipsis if need be. Free with g_strfreev. */
char **style_wrap(const char *text, double size, double width, size_t most);
