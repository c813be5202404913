/* The ways in which a layer of an illustration is drawn. */
#pragma once

#include "reports/data/series.h"
#include "reports/data/spec.h"
#include "reports/figures/spread.h"

typedef enum {
    LAYER_DATA,
    LAYER_TEXT,         /* data whose series' labels are what is drawn, and not the names of groups */
    LAYER_DISTRIBUTION, /* data too: a histogram or density */
    LAYER_CURVE,
    LAYER_RULE,    /* a line across the panel */
    LAYER_BACKDROP /* contours or an image */
} LayerRole;

LayerRole layer_role(const cJSON *layer);

/* One series of a layer, and where it stands among those of that layer in its panel. */
typedef struct {
    Panel *panel;
    const cJSON *layer;
    const Series *series;
    const char *name;
    Pen pen;
    size_t place, count;
    size_t points; /* of them all */
    Range range;   /* of a distribution */
} Stroke;

/* Gives the look of its entry in a legend. */
LegendEntry layer_draw(const Stroke *stroke);
