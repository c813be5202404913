/* Single draws from one stream, under R's parametrisations. The caller checks the parameters. */
#pragma once

#include "estimators/random/stream.h"

/* Unit scale; shape >= 0. */
double stream_gamma(Stream stream, double shape);
/* The logarithm of a gamma draw, which stays finite for shapes so small that the draw would underflow. */
double stream_log_gamma(Stream stream, double shape);
double stream_chi_square(Stream stream, double df);
double stream_noncentral_chi_square(Stream stream, double df, double noncentrality);
double stream_beta(Stream stream, double a, double b);
/* df > 0, and may be infinite. */
double stream_t(Stream stream, double df);
/* A standard normal given that it lies in [lower, upper]; either may be infinite. */
double stream_truncated_normal(Stream stream, double lower, double upper);

/* Counts are whole numbers held in doubles. */
double stream_binomial(Stream stream, double size, double probability);
double stream_poisson(Stream stream, double mean);
/* The white balls among `drawn` taken without replacement. */
double stream_hypergeometric(Stream stream, double white, double black, double drawn);
/* Wilcoxon's statistics under the null hypothesis, each counted from 0. */
double stream_signed_rank(Stream stream, size_t n);
double stream_rank_sum(Stream stream, size_t m, size_t n);
/* The weights are not negative and have a positive sum. */
void stream_multinomial(Stream stream, double size, const double *weights, size_t categories, double *counts);
