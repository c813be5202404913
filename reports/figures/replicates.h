/* What the figures of a stored field over the replicates share. */
#pragma once

#include "reports/figures/scene.h"
#include "reports/figures/spread.h"

/* The name of the field that the figure shows. */
const char *scene_field(const Scene *scene);
/* An array of doubles, cut short where the figure has many items. */
GArray *scene_read_field(Scene *scene, const Place *place, const char *field);
/* NaN beyond the end. */
double replicate_value(const GArray *values, size_t i);
/* An item for each cell, method and estimand that stores the field; only of `method`, unless that is NULL. */
bool scene_begin_replicates(Scene *scene, const char *method);
void scene_label_field(Scene *scene);
/* The spec's reference lines, or else the truth in each panel whose estimates all have the same. */
void scene_add_references_or_truth(Scene *scene);
/* An item's values of the field, as far as the axis admits them. */
Spread scene_read_sample(Scene *scene, size_t item, const Axis *axis);
