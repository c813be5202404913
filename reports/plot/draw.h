/* Turns plots into files by running gnuplot, several at a time. */
#pragma once

#include "reports/plot/plot.h"

typedef struct {
    char *folder, *stem;
    double width, height; /* in points, before the style's scale */
    GPtrArray *notes;
    char *svg;     /* once drawn */
    char *problem; /* why there is no picture */
} Drawing;

/* Writes STEM.gp and STEM.dat. The stem must be safe as a file's name. */
Drawing *drawing_new(Plot *plot, const char *folder, const char *stem);
void drawing_free(Drawing *drawing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Drawing, drawing_free)

/* Leaves each with its `svg` or its `problem`. */
void drawings_run(Drawing *const *drawings, size_t count);
