/* Searches that step downhill along a direction made from gradients, and backtrack until the step gains. */
#pragma once

#include "estimators/optimisation/objective.h"

typedef enum {
    /* Nash (1990), Compact Numerical Methods for Computers, algorithm 21, which R's BFGS follows. */
    DESCENT_BFGS,
    /* Polak and Ribiere's conjugate gradients; Nocedal and Wright (2006), Numerical Optimization, 5.2. */
    DESCENT_CONJUGATE,
    /* BFGS in the coordinates that no bound holds, with steps projected into the box, after Bertsekas (1982),
     * SIAM Journal on Control and Optimization 20, 221-246. The objective must have bounds. */
    DESCENT_BOUNDED
} DescentRule;

void descent(Lanes *lanes, const Objective *objective, Stopping stopping, DescentRule rule, Search *search);
