/* Kernels that learn the target's mean and covariance from the chain's whole past. The n-th point changes
 * them by O(1 / n), so adaptation diminishes; and a share of the proposals keeps to the starting shape, so
 * that a poor estimate cannot trap the chain (Roberts and Rosenthal 2007). */
#pragma once

#include "estimators/mcmc/chain.h"
#include "estimators/mcmc/shape.h"

typedef enum { ADAPT_ALWAYS, ADAPT_BURN_IN } Adaptation;

/* Normal steps with 2.38^2 / d times the covariance so far (Haario et al. 2001; Roberts and Rosenthal 2009).
 * It starts with steps of the given shape. */
MarkovKernel *adaptive_metropolis_new(Arena arena, const Lanes *lanes, Shape shape, Adaptation adaptation);

/* Independent proposals from a multivariate t on 4 degrees of freedom, with the mean and covariance so far as
 * its centre and scale matrix. It starts from this centre and shape. */
MarkovKernel *adaptive_independence_new(Arena arena, const Lanes *lanes, const double *centre, Shape shape,
                                        Adaptation adaptation);

/* The learnt proposal of either kernel: its covariance or scale matrix, as [dimension][dimension][width]. */
void adaptive_covariance(const MarkovKernel *kernel, const Lanes *lanes, double *covariance);
const double *adaptive_mean(const MarkovKernel *kernel);
