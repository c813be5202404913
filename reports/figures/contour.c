/* Marching squares. */
#include "reports/figures/contour.h"

#include <math.h>

enum { LEVELS = 8 };

static void add_crossings(Mark *mark, const Series *grid, size_t i, size_t j, double level) {
    static const size_t right[] = {0, 1, 1, 0}, up[] = {0, 0, 1, 1};
    size_t columns = series_length(grid, SERIES_X), count = 0;
    Row corners[4], crossings[4];
    double heights[4], middle = 0;
    for (int k = 0; k < 4; k++) {
        corners[k] = (Row){series_at(grid, SERIES_X, i + right[k]), series_at(grid, SERIES_Y, j + up[k])};
        heights[k] = series_at(grid, SERIES_Z, (j + up[k]) * columns + i + right[k]) - level;
        if (!isfinite(heights[k])) return;
        middle += heights[k];
    }
    for (int k = 0; k < 4; k++) {
        int next = (k + 1) % 4;
        if ((heights[k] > 0) == (heights[next] > 0)) continue;
        double share = heights[k] / (heights[k] - heights[next]);
        crossings[count++] = (Row){corners[k].x + share * (corners[next].x - corners[k].x),
                                   corners[k].y + share * (corners[next].y - corners[k].y)};
    }
    /* At a saddle, the middle of the square decides which corners are cut off. */
    size_t shift = count == 4 && (middle > 0) != (heights[0] > 0);
    for (size_t k = 0; k + 1 < count; k += 2) {
        Row from = crossings[(k + shift) % count], to = crossings[(k + shift + 1) % count];
        mark_add(mark, (Row){from.x, from.y, to.x, to.y});
    }
}

void mark_add_contours(Mark *mark, const Series *grid) {
    double low = INFINITY, high = -INFINITY;
    for (size_t k = 0; k < series_length(grid, SERIES_Z); k++) {
        double z = series_at(grid, SERIES_Z, k);
        if (isfinite(z)) low = fmin(low, z), high = fmax(high, z);
    }
    for (int level = 0; level < LEVELS && low < high; level++)
        for (size_t j = 0; j + 1 < series_length(grid, SERIES_Y); j++)
            for (size_t i = 0; i + 1 < series_length(grid, SERIES_X); i++)
                add_crossings(mark, grid, i, j, low + (high - low) * (level + 0.3) / LEVELS);
}
