#include "estimators/processes/markov.h"

#include "estimators/generation/discrete.h"
#include "estimators/regression/matrix.h"

#include <math.h>

Status markov_check_law(const double *law, size_t states, size_t step) {
    double total = 0;
    for (size_t j = 0; j < states; j++) {
        if (law[j * step] < 0) return "has a negative probability";
        total += law[j * step];
    }
    if (isnan(total)) return "has a missing probability";
    return fabs(total - 1) <= 1e-8 ? NULL : "does not sum to 1";
}

void markov_walk(const MarkovChain *chain, Stream stream, const double *initial, size_t steps, double *path) {
    const size_t n = chain->states;
    /* The initial distribution is the row of an extra state, n, from which the walk sets out. */
    double *shares = arena_numbers(chain->arena, (n + 1) * n);
    for (size_t i = 0; i <= n; i++) {
        double *row = shares + i * n;
        for (size_t j = 0; j < n; j++) row[j] = i < n ? chain->p[i + j * n] : initial[j];
        discrete_cumulate(row, n, row);
    }
    for (size_t t = 0, state = n; t <= steps; t++) {
        state = discrete_invert(shares + state * n, n, stream_uniform(stream));
        path[t] = (double)state + 1;
    }
}

/* Without this, rounding would grow with every squaring. */
static void normalise_rows(double *target, const double *source, size_t rows, size_t columns) {
    for (size_t i = 0; i < rows; i++) {
        double total = 0;
        for (size_t j = 0; j < columns; j++) total += source[i + j * rows];
        for (size_t j = 0; j < columns; j++) target[i + j * rows] = source[i + j * rows] / total;
    }
}

/* By repeated squaring: each row is multiplied by the powers that the bits of its steps name. */
void markov_advance(const MarkovChain *chain, const double *initial, const double *steps, size_t count,
                    double *laws) {
    const size_t n = chain->states;
    double *power = arena_numbers(chain->arena, n * n);
    double *product = arena_numbers(chain->arena, (count > n ? count : n) * n);
    const MatrixView by_power = {power, n, n, 1};
    normalise_rows(power, chain->p, n, n);
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++) {
        bits |= (uint64_t)steps[i];
        bulk_copy_row(laws, count, i, initial, 1, 0, n);
    }
    for (unsigned bit = 0; bits >> bit; bit++) {
        if (bit > 0) {
            matrix_product(product, by_power, by_power, 1);
            normalise_rows(power, product, n, n);
        }
        matrix_product(product, (MatrixView){laws, count, n, 1}, by_power, 1);
        for (size_t i = 0; i < count; i++)
            if ((uint64_t)steps[i] >> bit & 1) bulk_copy_row(laws, count, i, product, count, i, n);
    }
}

/* Breadth first: depth[j] becomes 1 more than the fewest steps from `from` to j, and stays 0 without a way.
 */
static void explore(const MarkovChain *chain, size_t from, size_t *depth, size_t *queue) {
    const size_t n = chain->states;
    depth[from] = 1;
    queue[0] = from;
    for (size_t head = 0, tail = 1; head < tail && tail < n; head++)
        for (size_t j = 0; j < n; j++)
            if (!depth[j] && chain->p[queue[head] + j * n] > 0) {
                depth[j] = depth[queue[head]] + 1;
                queue[tail++] = j;
            }
}

static size_t common_divisor(size_t a, size_t b) {
    return b ? common_divisor(b, a % b) : a;
}

/* The period divides the detour that each move within a class makes, measured from its first state. */
MarkovClasses markov_classify(const MarkovChain *chain) {
    const size_t n = chain->states;
    const Arena arena = chain->arena;
    MarkovClasses classes = {.class_of = arena_zeroed(arena, n, sizeof(size_t)),
                             .closed = arena_zeroed(arena, n, sizeof(bool)),
                             .period = arena_zeroed(arena, n, sizeof(size_t))};
    size_t *depths = arena_zeroed(arena, n * n, sizeof *depths),
           *queue = arena_zeroed(arena, n, sizeof *queue);
    for (size_t i = 0; i < n; i++) explore(chain, i, depths + i * n, queue);
    for (size_t i = 0; i < n; i++) {
        size_t first = 0;
        while (!depths[i * n + first] || !depths[first * n + i]) first++;
        if (first == i) classes.closed[classes.count] = true;
        const size_t own = classes.class_of[i] = first == i ? classes.count++ : classes.class_of[first];
        const size_t *depth = depths + first * n;
        for (size_t j = 0; j < n; j++) {
            if (chain->p[i + j * n] == 0) continue;
            if (depths[j * n + i])
                classes.period[own] = common_divisor(classes.period[own], depth[i] + 1 - depth[j]);
            else
                classes.closed[own] = false;
        }
    }
    return classes;
}

/* State reduction (Grassmann, Taksar and Heyman 1985). It never subtracts, so it stays accurate for a chain
 * that is nearly reducible. `p` is overwritten. */
static void reduce_states(double *p, size_t n, double *law) {
    for (size_t k = n - 1; k > 0; k--) {
        double leaving = 0;
        for (size_t j = 0; j < k; j++) leaving += p[k + j * n];
        for (size_t i = 0; i < k; i++) p[i + k * n] /= leaving;
        for (size_t j = 0; j < k; j++)
            for (size_t i = 0; i < k; i++) p[i + j * n] += p[i + k * n] * p[k + j * n];
    }
    law[0] = 1;
    for (size_t k = 1; k < n; k++) {
        vector_dot(law + k, law, p + k * n, k, 1);
        normalise_rows(law, law, 1, k + 1);
    }
}

void markov_balance(const MarkovChain *chain, const MarkovClasses *classes, size_t which, double *law,
                    size_t step) {
    size_t *members = arena_zeroed(chain->arena, chain->states, sizeof *members), n = 0;
    for (size_t i = 0; i < chain->states; i++) {
        law[i * step] = 0;
        if (classes->class_of[i] == which) members[n++] = i;
    }
    double *p = arena_numbers(chain->arena, n * n), *own = arena_numbers(chain->arena, n);
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++) p[i + j * n] = chain->p[members[i] + members[j] * chain->states];
    reduce_states(p, n, own);
    for (size_t i = 0; i < n; i++) law[members[i] * step] = own[i];
}
