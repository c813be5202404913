/* Cooling schedules: functions from the number of an iteration, counted from 1, to its temperature. */
#pragma once

#include "estimators/arena.h"
#include "estimators/simd/lanes.h"

typedef enum { COOLING_GEOMETRIC, COOLING_LINEAR, COOLING_LOGARITHMIC } CoolingLaw;

typedef struct {
    CoolingLaw law;
    /* Logarithmic cooling is first * log(2) / log(k + 1) (Geman and Geman 1984), and has no use for `last`.
     * Geometric cooling needs `last` to be positive unless `first` is 0. */
    double first, last;
    size_t iterations;
} Cooling;

LaneFunction cooling_schedule(Arena arena, Cooling cooling);
