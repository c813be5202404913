#include "estimators/generation/hull.h"

#include "estimators/generation/discrete.h"

#include <math.h>

void hull_allocate(Hull *hull, Arena arena, size_t capacity) {
    hull->capacity = capacity;
    hull->knots = arena_zeroed(arena, capacity, sizeof *hull->knots);
    hull->pieces = arena_zeroed(arena, 2 * capacity, sizeof *hull->pieces);
    hull->shares = arena_numbers(arena, 2 * capacity);
}

size_t hull_rank(const Hull *hull, double x) {
    size_t low = 0, high = hull->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (hull->knots[middle].x < x)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void hull_insert(Hull *hull, Line knot) {
    const size_t rank = hull_rank(hull, knot.x);
    memmove(hull->knots + rank + 1, hull->knots + rank, (hull->count++ - rank) * sizeof knot);
    hull->knots[rank] = knot;
}

static double chord_slope(const Hull *hull, size_t i) {
    return line_through(hull->knots[i], hull->knots[i + 1]).slope;
}

static void add_piece(Hull *hull, double from, double to, Line knot, double slope) {
    if (from < to) hull->pieces[hull->piece_count++] = (HullPiece){from, to, {knot.x, knot.y, slope}};
}

/* Between knots i and i + 1, the hull rises from one and falls to the other, by `rise` and `fall` more than
 * the chord does. An outermost secant has a neighbour on one side only: the other excess is infinite. */
static void add_interval(Hull *hull, size_t i) {
    const Line left = hull->knots[i], right = hull->knots[i + 1];
    const double chord = chord_slope(hull, i);
    const double leaving = hull->tangents ? left.slope : i > 0 ? chord_slope(hull, i - 1) : INFINITY;
    const double arriving = hull->tangents        ? right.slope
                            : i + 2 < hull->count ? chord_slope(hull, i + 1)
                                                  : -INFINITY;
    const double rise = leaving - chord, fall = chord - arriving;
    if (!(rise > 0 && fall > 0)) {
        add_piece(hull, left.x, right.x, left, chord);
        return;
    }
    const double peak =
        isinf(fall) ? right.x : fmin(left.x + (right.x - left.x) * (fall / (rise + fall)), right.x);
    add_piece(hull, left.x, peak, left, leaving);
    add_piece(hull, peak, right.x, right, arriving);
}

static double high_end(const HullPiece *piece) {
    return piece->line.slope > 0 ? piece->to : piece->from;
}

static bool is_flat(const HullPiece *piece) {
    return !(fabs(piece->line.slope) * (piece->to - piece->from) > 1e-200);
}

bool hull_build(Hull *hull) {
    const size_t last = hull->count - 1;
    const Line *knots = hull->knots;
    const double first_slope = hull->tangents ? knots[0].slope : chord_slope(hull, 0);
    const double last_slope = hull->tangents ? knots[last].slope : chord_slope(hull, last - 1);
    if ((isinf(hull->lower) && first_slope <= 0) || (isinf(hull->upper) && last_slope >= 0)) return false;
    hull->piece_count = 0;
    add_piece(hull, hull->lower, knots[0].x, knots[0], first_slope);
    for (size_t i = 0; i < last; i++) add_interval(hull, i);
    add_piece(hull, knots[last].x, hull->upper, knots[last], last_slope);

    double highest = -INFINITY, total = 0;
    for (size_t k = 0; k < hull->piece_count; k++)
        highest = fmax(highest, line_at(hull->pieces[k].line, high_end(hull->pieces + k)));
    for (size_t k = 0; k < hull->piece_count; k++) {
        const HullPiece *piece = hull->pieces + k;
        const double width = piece->to - piece->from, rate = fabs(piece->line.slope);
        hull->shares[k] = exp(line_at(piece->line, high_end(piece)) - highest) *
                          (is_flat(piece) ? width : -expm1(-rate * width) / rate);
        total += hull->shares[k];
    }
    hull->log_area = highest + log(total);
    return discrete_cumulate(hull->shares, hull->piece_count, hull->shares) == NULL;
}

double hull_above(const Hull *hull, double x) {
    size_t k = 0;
    while (k + 1 < hull->piece_count && hull->pieces[k].to < x) k++;
    return line_at(hull->pieces[k].line, x);
}

double hull_below(const Hull *hull, double x) {
    const size_t rank = hull_rank(hull, x);
    if (rank == 0 || rank == hull->count) return -INFINITY;
    return line_at(line_through(hull->knots[rank - 1], hull->knots[rank]), x);
}

/* Within a piece, the distance from the high end is a truncated exponential. */
Line hull_draw(const Hull *hull, Stream stream) {
    const HullPiece *piece =
        hull->pieces + discrete_invert(hull->shares, hull->piece_count, stream_uniform(stream));
    const double u = stream_uniform(stream), width = piece->to - piece->from, rate = fabs(piece->line.slope);
    const double distance = is_flat(piece) ? u * width : -log1p(u * expm1(-rate * width)) / rate;
    const double x = piece->line.slope > 0 ? fmax(piece->to - distance, piece->from)
                                           : fmin(piece->from + distance, piece->to);
    return (Line){x, line_at(piece->line, x)};
}
