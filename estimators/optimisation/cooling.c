#include "estimators/optimisation/cooling.h"

#include "estimators/mcmc/rows.h"
#include "estimators/scalar.h"

static double temperature_at(const Cooling *cooling, const Lanes *lanes, double k) {
    if (k == 1 || cooling->first == 0) return cooling->first;
    if (cooling->law == COOLING_LOGARITHMIC)
        return cooling->first * (scalar_apply(lanes, UNARY_LOG, 2) / scalar_apply(lanes, UNARY_LOG, k + 1));
    double done = (k - 1) / (double)(cooling->iterations - 1);
    if (cooling->law == COOLING_LINEAR) return (1 - done) * cooling->first + done * cooling->last;
    return cooling->first *
           scalar_apply(lanes, UNARY_EXP,
                        done * scalar_apply(lanes, UNARY_LOG, cooling->last / cooling->first));
}

static void evaluate(void *cooling, Lanes *lanes, const double *k, size_t length, double *temperature) {
    (void)length;
    rows_fill(lanes, temperature, temperature_at(cooling, lanes, *k), 1);
}

LaneFunction cooling_schedule(Arena arena, Cooling cooling) {
    Cooling *kept = arena_zeroed(arena, 1, sizeof *kept);
    *kept = cooling;
    return (LaneFunction){evaluate, kept};
}
