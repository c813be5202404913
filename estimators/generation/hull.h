/* A piecewise linear function over knots of a log density, and draws from its exponential. It is made of
 * tangents (Gilks and Wild 1992) or of secants (Gilks 1992). Where the knots are not concave, the secant hull
 * follows the chord (Gilks, Best and Tan 1995). */
#pragma once

#include "estimators/generation/workspace.h"

typedef struct {
    double x, y, slope;
} Line;

typedef struct {
    double from, to;
    Line line;
} HullPiece;

typedef struct {
    bool tangents; /* the knots have slopes */
    double lower, upper;
    Line *knots; /* ascending: at least two with tangents, and three without */
    size_t count, capacity;
    /* Set by hull_build. */
    HullPiece *pieces;
    double *shares;
    size_t piece_count;
    double log_area;
} Hull;

static inline double line_at(Line line, double x) {
    return line.y + line.slope * (x - line.x);
}

static inline Line line_through(Line from, Line to) {
    return (Line){from.x, from.y, (to.y - from.y) / (to.x - from.x)};
}

void hull_allocate(Hull *hull, Arena arena, size_t capacity);
/* The number of knots below x. */
size_t hull_rank(const Hull *hull, double x);
/* There is room, and no knot at that place yet. */
void hull_insert(Hull *hull, Line knot);
/* False when the area is not finite. */
bool hull_build(Hull *hull);
double hull_above(const Hull *hull, double x);
/* The chords between the knots, and -Inf outside them. */
double hull_below(const Hull *hull, double x);
/* A draw, with the hull's height there as y. */
Line hull_draw(const Hull *hull, Stream stream);
