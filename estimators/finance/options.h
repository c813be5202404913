/* Prices under geometric Brownian motion (Glasserman 2004, section 3.2). */
#pragma once

#include "estimators/simd/kernels.h"
#include "estimators/status.h"

typedef struct {
    double spot, rate, volatility, maturity;
} Market;

typedef enum { OPTION_CALL, OPTION_PUT } OptionType;
typedef enum { SCHEME_EXACT, SCHEME_EULER } PathScheme;

Status market_check(Market market);

/* A European option, by the formula of Black and Scholes (1973). */
Status option_european(Market market, OptionType type, double strike, double *price);
/* An option on the geometric mean of the price at `dates` equally spaced times, the last at maturity.
 * Infinitely many dates give the continuous average of Kemna and Vorst (1990). */
Status option_geometric_asian(Market market, OptionType type, double strike, double dates, double *price);

/* Turns standard normal shocks[steps][paths] into the price after each step, in place. The market has passed
 * market_check. An Euler path can go below zero, and is left there. */
void market_paths(const Kernels *kernels, Market market, PathScheme scheme, size_t steps, size_t paths,
                  double *shocks);
