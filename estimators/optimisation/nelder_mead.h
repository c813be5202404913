/* The simplex search of Nelder and Mead (1965), in the form of Nash (1990), Compact Numerical Methods for
 * Computers, algorithm 19, which is the one that R's optim follows. It ignores gradients and bounds. */
#pragma once

#include "estimators/optimisation/objective.h"

typedef struct {
    double reflection, contraction, expansion; /* usually 1, 0.5 and 2 */
} SimplexFactors;

void nelder_mead(Lanes *lanes, const Objective *objective, Stopping stopping, SimplexFactors factors,
                 Search *search);
