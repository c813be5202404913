#include "estimators/mcmc/ising.h"

enum { NEIGHBOURS_MAX = 4 };

typedef struct {
    size_t a, b;
} Edge;

typedef struct {
    size_t count, site[NEIGHBOURS_MAX];
} Neighbours;

typedef struct {
    MarkovKernel kernel;
    Ising model;
    size_t sites, edge_count;
    Edge *edges;
    Neighbours *neighbours;
    double *site_noise, *edge_noise; /* [sites][width] and [edges][width] */
    size_t *parent;                  /* the forest of clusters, in one lane */
    double *pull;                    /* at a cluster's root: its sum of h_i x_i */
} Lattice;

static void join(Lattice *lattice, size_t a, size_t b) {
    lattice->edges[lattice->edge_count++] = (Edge){a, b};
    lattice->neighbours[a].site[lattice->neighbours[a].count++] = b;
    lattice->neighbours[b].site[lattice->neighbours[b].count++] = a;
}

static Lattice *lattice_new(Arena arena, const Lanes *lanes, Ising model, MarkovKernel kernel) {
    size_t rows = model.rows, columns = model.columns, sites = rows * columns;
    Lattice *lattice = arena_zeroed(arena, 1, sizeof *lattice);
    *lattice = (Lattice){.kernel = kernel,
                         .model = model,
                         .sites = sites,
                         .edges = arena_zeroed(arena, 2 * sites, sizeof(Edge)),
                         .neighbours = arena_zeroed(arena, sites, sizeof(Neighbours)),
                         .site_noise = arena_numbers(arena, sites * lanes->width),
                         .edge_noise = arena_numbers(arena, 2 * sites * lanes->width),
                         .parent = arena_zeroed(arena, sites, sizeof(size_t)),
                         .pull = arena_numbers(arena, sites)};
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < rows; i++) {
            if (i + 1 < rows || (model.periodic && rows > 2))
                join(lattice, j * rows + i, j * rows + (i + 1) % rows);
            if (j + 1 < columns || (model.periodic && columns > 2))
                join(lattice, j * rows + i, (j + 1) % columns * rows + i);
        }
    return lattice;
}

/* Half a standard logistic for each site. It is below t with probability exp(t) / (exp(t) + exp(-t)). */
static void draw_site_noise(Lattice *lattice, const Lanes *lanes) {
    double *noise = lattice->site_noise;
    size_t size = lattice->sites * lanes->width;
    lanes->kernels->exponential(lanes, noise, lattice->sites);
    lanes->kernels->unary[UNARY_EXPM1](noise, noise, size);
    lanes->kernels->unary[UNARY_LOG](noise, noise, size);
    rows_scale(lanes, noise, noise, 0.5, lattice->sites);
}

static void finish_sweep(const Lattice *lattice, Chain *chain, const Lanes *lanes) {
    tally_add(&chain->target->evaluations, lanes->active);
    if (!lattice->model.sums) return;
    size_t width = lanes->width;
    double *x = chain->point.x, *bonds = x + lattice->sites * width;
    rows_fill(lanes, bonds, 0, 1);
    for (const Edge *edge = lattice->edges; edge < lattice->edges + lattice->edge_count; edge++)
        rows_multiply_add(lanes, bonds, x + edge->a * width, x + edge->b * width, bonds, 1);
    lanes->kernels->sum(bonds + width, x, lattice->sites, width);
}

static void gibbs_sweep(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Lattice *lattice = (Lattice *)kernel;
    size_t width = lanes->width;
    double *x = chain->point.x;
    Row down, up, local;
    rows_fill(lanes, down, -1, 1);
    rows_fill(lanes, up, 1, 1);
    draw_site_noise(lattice, lanes);
    for (size_t site = 0; site < lattice->sites; site++) {
        const Neighbours *neighbours = &lattice->neighbours[site];
        rows_fill(lanes, local, 0, 1);
        for (size_t k = 0; k < neighbours->count; k++)
            rows_combine(lanes, BINARY_ADD, local, local, x + neighbours->site[k] * width, 1);
        rows_multiply_add(lanes, local, lattice->model.coupling, local, lattice->model.field + site * width,
                          1);
        LaneMask raised = row_less(lanes, lattice->site_noise + site * width, 1, local, 1);
        rows_blend(lanes, x + site * width, up, 1, raised);
        rows_blend(lanes, x + site * width, down, 1, lanes->active & ~raised);
    }
    finish_sweep(lattice, chain, lanes);
}

MarkovKernel *ising_gibbs_new(Arena arena, const Lanes *lanes, Ising model) {
    return &lattice_new(arena, lanes, model, (MarkovKernel){.step = gibbs_sweep})->kernel;
}

static size_t find_root(size_t *parent, size_t site) {
    while (parent[site] != site) site = parent[site] = parent[parent[site]];
    return site;
}

/* An edge with J x_i x_j > 0 gets a bond with probability 1 - exp(-2 |J|), so J may have either sign. */
static void grow_clusters(Lattice *lattice, const Lanes *lanes, size_t lane, const double *x) {
    double coupling = lattice->model.coupling[rows_at(lanes, 0, lane)];
    for (size_t site = 0; site < lattice->sites; site++) lattice->parent[site] = site;
    for (size_t i = 0; i < lattice->edge_count; i++) {
        Edge edge = lattice->edges[i];
        double strength = 2 * coupling * x[rows_at(lanes, edge.a, lane)] * x[rows_at(lanes, edge.b, lane)];
        if (lattice->edge_noise[rows_at(lanes, i, lane)] >= strength) continue;
        size_t a = find_root(lattice->parent, edge.a), b = find_root(lattice->parent, edge.b);
        lattice->parent[a > b ? a : b] = a > b ? b : a;
    }
}

/* Given the bonds, clusters are independent, and only the field favours one sign. */
static void flip_clusters(Lattice *lattice, const Lanes *lanes, size_t lane, double *x) {
    for (size_t site = 0; site < lattice->sites; site++) {
        /* A parent comes before its child, so its own parent is a root by now. */
        size_t root = lattice->parent[site] = lattice->parent[lattice->parent[site]];
        size_t at = rows_at(lanes, site, lane);
        lattice->pull[site] = 0;
        lattice->pull[root] += lattice->model.field[at] * x[at];
    }
    for (size_t site = 0; site < lattice->sites; site++) {
        size_t root = lattice->parent[site];
        x[rows_at(lanes, site, lane)] *=
            lattice->site_noise[rows_at(lanes, root, lane)] < lattice->pull[root] ? 1 : -1;
    }
}

static void cluster_sweep(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Lattice *lattice = (Lattice *)kernel;
    lanes->kernels->exponential(lanes, lattice->edge_noise, lattice->edge_count);
    draw_site_noise(lattice, lanes);
    FOR_EACH_LANE (lane, lanes->active) {
        grow_clusters(lattice, lanes, lane, chain->point.x);
        flip_clusters(lattice, lanes, lane, chain->point.x);
    }
    finish_sweep(lattice, chain, lanes);
}

MarkovKernel *swendsen_wang_new(Arena arena, const Lanes *lanes, Ising model) {
    return &lattice_new(arena, lanes, model, (MarkovKernel){.step = cluster_sweep})->kernel;
}
