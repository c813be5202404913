/* Curves given as code. A figure says where it wants them; the harness evaluates and stores them. */
#pragma once

#include "reports/figures/scene.h"

/* Evenly spaced numbers, or on a log axis evenly spaced logarithms, as a new array of doubles. */
GArray *even_grid(double low, double high, size_t count, bool logarithmic);

/* An array of CurveRequest that frees what they hold. */
GArray *curve_requests_new(void);
/* Takes `x`. */
void scene_request_curve(Scene *scene, size_t item, int factor, GArray *x);

/* The stored series of each item and curve, as [item][curve]. */
typedef struct {
    GArray *list;
    const Series **of;
    size_t count;
} Curves;

Curves curves_read(Scene *scene, size_t count);
void curves_clear(Curves *curves);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Curves, curves_clear)

/* Draws those of the spec's `curve`: in black where a panel's series agree, and else each in its colour. */
void scene_add_curves(Scene *scene);
