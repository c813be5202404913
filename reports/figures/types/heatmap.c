/* A measure as the colour of tiles over two dimensions. */
#include "reports/figures/measures.h"
#include "reports/figures/types.h"

#include <math.h>

void figure_heatmap(Scene *scene) {
    g_auto(Selection) selection = selection_new(scene->run, scene->spec);
    if (!scene_begin(scene, &selection.space, selection.places)) return;
    scene->value_axis = 'z';
    Dimensions across = spec_dimensions(scene->spec, "x", &scene->space),
               down = spec_dimensions(scene->spec, "y", &scene->space);
    scene->along = dimensions_joined(across, &down);
    if (!across.count) dimensions_append(&across, scene_best_axis(scene));
    scene->along = dimensions_joined(across, &down);
    if (!down.count) dimensions_append(&down, scene_best_axis(scene));
    scene->along = dimensions_joined(across, &down);
    g_auto(Grouping) columns = grouping_new(&scene->space, &across, scene->places);
    g_auto(Grouping) rows = grouping_new(&scene->space, &down, scene->places);
    /* As many panels in a row as leave the tiles room for their text. */
    if (columns.count > 3) scene->wrap = columns.count > 4 ? 1 : 2;
    scene_arrange(scene);
    scene_name_positions(scene, 'x', &across, &columns);
    scene_name_positions(scene, 'y', &down, &rows);
    scene->plot->panel_height = fmin(fmax(24 * (double)rows.count, 60), 400);
    scene->plot->panel_width = fmin(36 * (double)columns.count, 160);
    for (size_t s = 0; s < scene->strands->len; s++) {
        const Strand *strand = scene_strand(scene, s);
        Panel *panel = strand->panel;
        panel->centre = scene_reference(scene, strand->panel_index);
        panel->y.reversed = down.count != 1 || !scene->space.dimensions[down.at[0]]->numeric;

        Mark *tiles = panel_add_mark(panel, MARK_TILES, PEN_REFERENCE, "");
        for (size_t i = 0; i < strand->count; i++) {
            size_t item = strand->items[i];
            const Result *result = selection_result(&selection, item);
            mark_add(tiles,
                     (Row){(double)columns.of[item], (double)rows.of[item], result->value, result->mcse});
        }
    }
    scene_label_measures(scene);
    scene_note_results(scene, &selection, "Tiles show value (MCSE) where it fits");
}
