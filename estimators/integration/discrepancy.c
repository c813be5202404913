#include "estimators/integration/points.h"
#include "estimators/sorting/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An L2 discrepancy has a kernel that is a product over the coordinates (Hickernell 1998). For the star
 * kernel this is Warnock's formula. */
static double kernel(bool centred, double x, double y) {
    return centred ? 1 + (fabs(x - 0.5) + fabs(y - 0.5) - fabs(x - y)) / 2 : 1 - (x > y ? x : y);
}

static double kernel_mean(bool centred, double x) {
    const double offset = fabs(x - 0.5);
    return centred ? 1 + offset * (1 - offset) / 2 : (1 - x * x) / 2;
}

static double l2_discrepancy(const double *points, size_t count, size_t dimension, bool centred) {
    double whole = 1, singles = 0, pairs = 0;
    for (size_t k = 0; k < dimension; k++) whole *= centred ? 13.0 / 12 : 1.0 / 3;
    for (size_t i = 0; i < count; i++) {
        double single = 1, row = 0;
        for (size_t k = 0; k < dimension; k++) single *= kernel_mean(centred, points[k * count + i]);
        for (size_t j = 0; j <= i; j++) {
            double pair = j == i ? 1 : 2;
            for (size_t k = 0; k < dimension; k++)
                pair *= kernel(centred, points[k * count + i], points[k * count + j]);
            row += pair;
        }
        singles += single;
        pairs += row;
    }
    const double n = (double)count, square = whole - 2 * singles / n + pairs / (n * n);
    return square < 0 ? 0 : sqrt(square);
}

/* The largest gap between volume and share of the points, over boxes of the given width and any height.
 * `heights` are the sorted heights of the `inside` points that lie within that width. */
static double largest_gap(const double *heights, size_t inside, size_t count, double width) {
    const double n = (double)count;
    double gap = width - (double)inside / n;
    for (size_t i = 0; i < inside; i++) {
        const double volume = width * heights[i];
        gap = fmax(gap, fmax(volume - (double)i / n, (double)(i + 1) / n - volume));
    }
    return gap;
}

/* Sweeps from left to right. The gap is largest just before or just after a point enters. */
static double planar_star(const double *points, size_t count, size_t *order, double *heights) {
    for (size_t i = 0; i < count; i++) order[i] = i;
    order_positions(points, order, count, order + count);
    double gap = 0;
    for (size_t inside = 0; inside < count;) {
        const double width = points[order[inside]];
        gap = fmax(gap, largest_gap(heights, inside, count, width));
        for (; inside < count && points[order[inside]] == width; inside++) {
            const double height = points[count + order[inside]];
            size_t at = inside;
            for (; at > 0 && heights[at - 1] > height; at--) heights[at] = heights[at - 1];
            heights[at] = height;
        }
        gap = fmax(gap, largest_gap(heights, inside, count, width));
    }
    return fmax(gap, largest_gap(heights, count, count, 1));
}

static Status star_discrepancy(const double *points, size_t count, size_t dimension, double *discrepancy) {
    if (dimension > 2) return "the star discrepancy is computed in one or two dimensions only";
    double *heights = malloc(count * sizeof *heights);
    size_t *order = malloc(2 * count * sizeof *order);
    const Status status = heights && order ? NULL : "out of memory";
    if (!status && dimension == 1) {
        memcpy(heights, points, count * sizeof *heights);
        order_sort(heights, count);
        *discrepancy = largest_gap(heights, count, count, 1);
    } else if (!status) {
        *discrepancy = planar_star(points, count, order, heights);
    }
    free(heights);
    free(order);
    return status;
}

Status points_discrepancy(const double *points, size_t count, size_t dimension, DiscrepancyType type,
                          double *discrepancy) {
    if (count == 0 || dimension == 0) return "there are no points";
    for (size_t i = 0; i < count * dimension; i++)
        if (!(points[i] >= 0 && points[i] <= 1)) return "every coordinate must lie between 0 and 1";
    if (type == DISCREPANCY_STAR) return star_discrepancy(points, count, dimension, discrepancy);
    *discrepancy = l2_discrepancy(points, count, dimension, type == DISCREPANCY_CENTRED);
    return NULL;
}
