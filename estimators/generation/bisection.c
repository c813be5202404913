#include "estimators/generation/inversion.h"
#include "estimators/shown.h"

#include <float.h>
#include <math.h>

/* How far a distribution function may stray from [0, 1], or fall, through rounding. */
static const double SLACK = 1e-9;

typedef struct {
    double x, p;
} Point;

typedef struct {
    Point low, high; /* low.p < target <= high.p */
    double target;
    size_t position;
} Bracket;

static bool evaluate(Workspace work, Inversion *inversion, const double *x, size_t n, double *p) {
    inversion->evaluations += n;
    if (!bulk_evaluate(inversion->function, x, n, p)) return false;
    for (size_t i = 0; i < n; i++)
        if (!(p[i] >= -SLACK && p[i] <= 1 + SLACK))
            return WORKSPACE_FAIL(work, "'cdf' is missing or outside [0, 1] at %s", SHOWN(x[i]));
    return true;
}

/* Moves an infinite end in to a finite point, on side -1 or 1 of `from`, that is beyond the target. */
static bool find_end(Workspace work, Inversion *inversion, double from, double side, double target,
                     Point *end) {
    for (int power = 0; power < DBL_MAX_EXP; power++) {
        end->x = from + ldexp(side, power);
        if (!evaluate(work, inversion, &end->x, 1, &end->p)) return false;
        if (side < 0 ? end->p < target : end->p >= target) return true;
    }
    return WORKSPACE_FAIL(work, "'cdf' must rise from 0 to 1, but never comes near %d", side > 0);
}

/* Numbers the doubles in order, and is its own inverse. */
static int64_t rank_bits(int64_t bits) {
    return bits < 0 ? INT64_MIN - bits : bits;
}

/* The double that has as many doubles on either side, so that 64 halvings always suffice. It is `low` when
 * there is none between. */
static double halfway(double low, double high) {
    int64_t a, b;
    memcpy(&a, &low, sizeof a);
    memcpy(&b, &high, sizeof b);
    a = rank_bits(a);
    a = rank_bits(a + (int64_t)(((uint64_t)rank_bits(b) - (uint64_t)a) / 2));
    memcpy(&low, &a, sizeof a);
    return low;
}

static bool bisect(Workspace work, Inversion *inversion, Bracket *brackets, size_t n, double *x) {
    double *middle = arena_numbers(work.arena, n), *p = arena_numbers(work.arena, n);
    while (n > 0) {
        size_t open = 0;
        for (size_t i = 0; i < n; i++) {
            x[brackets[i].position] = brackets[i].high.x;
            middle[open] = halfway(brackets[i].low.x, brackets[i].high.x);
            if (middle[open] > brackets[i].low.x) brackets[open++] = brackets[i];
        }
        n = open;
        if (!evaluate(work, inversion, middle, n, p)) return false;
        for (size_t i = 0; i < n; i++) {
            Bracket *bracket = brackets + i;
            if (p[i] < bracket->low.p - SLACK || p[i] > bracket->high.p + SLACK)
                return WORKSPACE_FAIL(work, "'cdf' decreases between %s and %s", SHOWN(bracket->low.x),
                                      SHOWN(bracket->high.x));
            *(p[i] < bracket->target ? &bracket->low : &bracket->high) = (Point){middle[i], p[i]};
        }
    }
    return true;
}

bool inversion_of_cdf(Workspace work, Inversion *inversion, const double *u, size_t n, double *x) {
    Point low = {inversion->lower, 0}, high = {inversion->upper, 1};
    if ((isfinite(low.x) && !evaluate(work, inversion, &low.x, 1, &low.p)) ||
        (isfinite(high.x) && !evaluate(work, inversion, &high.x, 1, &high.p)))
        return false;
    const double mass = high.p - low.p;
    if (!(mass > SLACK * fabs(high.p)))
        return WORKSPACE_FAIL(work, "'cdf' does not rise enough between the limits; in a far tail, give "
                                    "'log_density' instead");
    inversion->error = DBL_EPSILON * high.p / mass;

    /* The ends are sought beyond the draws too, so that a function that levels off early is always caught. */
    double least = low.p + SLACK * mass, most = high.p - SLACK * mass;
    Bracket *brackets = arena_zeroed(work.arena, n, sizeof *brackets);
    for (size_t i = 0; i < n; i++) {
        brackets[i] = (Bracket){.target = fmin(low.p + u[i] * mass, high.p), .position = i};
        least = fmin(least, brackets[i].target);
        most = fmax(most, brackets[i].target);
    }
    if ((isinf(low.x) && !find_end(work, inversion, fmin(high.x, 0), -1, least, &low)) ||
        (isinf(high.x) && !find_end(work, inversion, fmax(low.x, 0), 1, most, &high)))
        return false;
    for (size_t i = 0; i < n; i++) {
        brackets[i].low = low;
        brackets[i].high = high;
    }
    return bisect(work, inversion, brackets, n, x);
}
