/* One function for each type of figure, defined in types/. Each fills the scene's plot, or sets its problem.
 */
#pragma once

#include "reports/figures/scene.h"

void figure_line(Scene *scene);
void figure_forest(Scene *scene);
void figure_heatmap(Scene *scene);
void figure_nested_loop(Scene *scene);

void figure_histogram(Scene *scene);
void figure_density(Scene *scene);
void figure_qq(Scene *scene);
void figure_box(Scene *scene);
void figure_scatter(Scene *scene);
void figure_zip(Scene *scene);
void figure_running(Scene *scene);

void figure_illustration(Scene *scene);
