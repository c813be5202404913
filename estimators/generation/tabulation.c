/* Inversion of a density. It is tabulated over a variable t that makes an infinite range finite, and taken as
 * linear between nodes. Nodes 2i to 2i + 2 form a cell, which is halved while its middle node is too far from
 * the line through its ends. */
#include "estimators/generation/discrete.h"
#include "estimators/generation/inversion.h"

#include <math.h>

enum { FIRST_NODES = 513, NODES_MAX = 1 << 18, ROUNDS_MAX = 200 };
/* As shares of the whole mass. */
static const double CELL_ERROR = 1e-9, TOTAL_ERROR = 1e-5;

typedef struct {
    double t, log_height, height; /* the height is relative to the highest node's */
    bool fresh;                   /* not yet evaluated */
} Node;

typedef struct {
    Workspace work;
    Inversion *inversion;
    Node *nodes, *spare;
    double *x, *values;
    size_t count, capacity;
    double mass;
} Table;

static double position(const Inversion *inversion, double t) {
    const double lower = inversion->lower, upper = inversion->upper;
    if (isfinite(lower) && isfinite(upper)) return t;
    return (isfinite(lower) ? lower : isfinite(upper) ? upper : 0) + t / (1 - fabs(t));
}

static double log_jacobian(const Inversion *inversion, double t) {
    return isfinite(inversion->lower) && isfinite(inversion->upper) ? 0 : -2 * log1p(-fabs(t));
}

static void reserve(Table *table, size_t count) {
    if (count <= table->capacity) return;
    const Arena arena = table->work.arena;
    table->capacity = 2 * count;
    Node *nodes = arena_zeroed(arena, table->capacity, sizeof *nodes);
    if (table->nodes) memcpy(nodes, table->nodes, table->count * sizeof *nodes);
    table->nodes = nodes;
    table->spare = arena_zeroed(arena, table->capacity, sizeof *nodes);
    table->x = arena_numbers(arena, table->capacity);
    table->values = arena_numbers(arena, table->capacity);
}

static double trapezium(const Node *node) {
    return (node[1].t - node[0].t) * (node[0].height + node[1].height) / 2;
}

/* Evaluates the fresh nodes, and brings the heights and the mass up to date. */
static bool measure(Table *table) {
    Inversion *inversion = table->inversion;
    Node *const nodes = table->nodes, *const end = nodes + table->count;
    size_t fresh = 0;
    for (const Node *node = nodes; node < end; node++)
        if (node->fresh) table->x[fresh++] = position(inversion, node->t);
    inversion->evaluations += fresh;
    if (!bulk_log_density(table->work, inversion->function, "log_density", table->x, fresh, table->values))
        return false;
    const double *value = table->values;
    double highest = -INFINITY;
    for (Node *node = nodes; node < end; node++) {
        if (node->fresh) node->log_height = *value++ + log_jacobian(inversion, node->t);
        node->fresh = false;
        if (node->log_height > highest) highest = node->log_height;
    }
    if (highest == -INFINITY)
        return WORKSPACE_FAIL(table->work, "the density is zero wherever it was tried: give its support as "
                                           "'lower' and 'upper'");
    for (size_t i = 0; i < table->count; i++) table->values[i] = nodes[i].log_height - highest;
    table->work.lanes->kernels->unary[UNARY_EXP](table->values, table->values, table->count);
    for (size_t i = 0; i < table->count; i++) nodes[i].height = table->values[i];
    table->mass = 0;
    for (const Node *node = nodes; node + 1 < end; node++) table->mass += trapezium(node);
    return true;
}

static Node node_after(const Node *node) {
    return (Node){.t = node[0].t / 2 + node[1].t / 2, .fresh = true};
}

static bool has_room_after(const Table *table, const Node *node) {
    const double x = position(table->inversion, node_after(node).t);
    return position(table->inversion, node[0].t) < x && x < position(table->inversion, node[1].t);
}

/* Halves the rough cells, and sums the errors of all. False when there was none to halve. */
static bool refine(Table *table) {
    reserve(table, 2 * table->count);
    Node *const finer = table->spare;
    size_t count = 0;
    table->inversion->error = 0;
    for (const Node *cell = table->nodes; cell + 2 < table->nodes + table->count; cell += 2) {
        const double bend = fabs(cell[1].height - (cell[0].height + cell[2].height) / 2);
        const double error = bend * (cell[2].t - cell[0].t) / table->mass;
        const bool halve =
            error > CELL_ERROR && has_room_after(table, cell) && has_room_after(table, cell + 1);
        table->inversion->error += error;
        for (size_t k = 0; k < 2; k++) {
            finer[count++] = cell[k];
            if (halve) finer[count++] = node_after(cell + k);
        }
    }
    finer[count++] = table->nodes[table->count - 1];
    const bool grew = count > table->count;
    table->spare = table->nodes;
    table->nodes = finer;
    table->count = count;
    return grew;
}

/* The limits themselves count as zero, since a density is often undefined there. */
static void lay_nodes(Table *table) {
    const double lower = table->inversion->lower, upper = table->inversion->upper;
    const bool bounded = isfinite(lower) && isfinite(upper);
    const double from = bounded ? lower : isinf(lower) ? -1 : 0, to = bounded ? upper : isinf(upper) ? 1 : 0;
    reserve(table, FIRST_NODES);
    table->count = FIRST_NODES;
    for (size_t i = 0; i < FIRST_NODES; i++) {
        const double share = (double)i / (FIRST_NODES - 1);
        table->nodes[i] = (Node){from * (1 - share) + to * share, -INFINITY, .fresh = share > 0 && share < 1};
    }
}

/* The t that has this share of the trapezium to its left: a quadratic's root, in the form that is stable. */
static double invert_trapezium(const Node *node, double share) {
    const double sum = node[0].height + node[1].height, a = node[0].height / sum, b = node[1].height / sum;
    return node[0].t + (node[1].t - node[0].t) * share / (a + sqrt(a * a * (1 - share) + b * b * share));
}

bool inversion_of_density(Workspace work, Inversion *inversion, const double *u, size_t n, double *x) {
    Table table = {work, inversion};
    lay_nodes(&table);
    if (!measure(&table)) return false;
    for (size_t round = 0; round < ROUNDS_MAX && table.count < NODES_MAX && refine(&table); round++)
        if (!measure(&table)) return false;

    double *const areas = table.x, *const shares = table.values;
    for (size_t i = 0; i + 1 < table.count; i++) areas[i] = trapezium(table.nodes + i);
    if (!(inversion->error <= TOTAL_ERROR) || discrete_cumulate(areas, table.count - 1, shares))
        return WORKSPACE_FAIL(work, "the density has no finite integral, or is too rough or too sharply "
                                    "peaked to tabulate");
    for (size_t i = 0; i < n; i++) {
        const size_t k = discrete_invert(shares, table.count - 1, u[i]);
        const double before = k ? shares[k - 1] : 0;
        x[i] = position(inversion, invert_trapezium(table.nodes + k, (u[i] - before) / (shares[k] - before)));
    }
    return true;
}
