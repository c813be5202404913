/* Minima and roots of a function of one number. Every lane searches for its own, and each call of the
 * function serves them all, which GSL's solvers cannot do.
 * Brent (1973), Algorithms for Minimization without Derivatives, chapters 4 and 5. */
#pragma once

#include "estimators/simd/lanes.h"

/* Writes a local minimum between lower[width] and upper[width], and the function there. The ends are never
 * evaluated, and a value that is not finite counts as the largest number. */
void brent_minimum(Lanes *lanes, LaneFunction function, const double *lower, const double *upper,
                   double tolerance, double *minimum, double *value);

/* An interval for each lane, and the function at its ends. */
typedef struct {
    double lower[LANES_MAX], upper[LANES_MAX], at_lower[LANES_MAX], at_upper[LANES_MAX];
} Bracket;

typedef enum { SLOPE_FALLING = -1, SLOPE_UNKNOWN, SLOPE_RISING } Slope;

/* Widens each interval, by steps that double, until the function changes sign across it. Counts the steps in
 * steps[width], and fails a lane that needs more than `limit`. */
void bracket_extend(Lanes *lanes, LaneFunction function, Bracket *bracket, Slope slope, size_t limit,
                    double *steps);

typedef struct {
    double root[LANES_MAX], value[LANES_MAX], precision[LANES_MAX], iterations[LANES_MAX];
} Roots;

/* Fails a lane whose ends have the same sign, whose function is NaN, or that needs more than `limit` steps.
 */
void brent_root(Lanes *lanes, LaneFunction function, const Bracket *bracket, double tolerance, size_t limit,
                Roots *roots);
