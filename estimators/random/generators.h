/* Single draws from one stream, under R's parametrisations. The caller checks the parameters. */
#pragma once

#include "estimators/random/stream.h"

double stream_chi_square(Stream stream, double df);
/* A standard normal given that it lies in [lower, upper]; either may be infinite. */
double stream_truncated_normal(Stream stream, double lower, double upper);

/* Counts are whole numbers held in doubles. */
/* The white balls among `drawn` taken without replacement. */
double stream_hypergeometric(Stream stream, double white, double black, double drawn);
/* Wilcoxon's statistics under the null hypothesis, each counted from 0. */
double stream_signed_rank(Stream stream, size_t n);
double stream_rank_sum(Stream stream, size_t m, size_t n);
/* The weights are not negative and have a positive sum. */
void stream_multinomial(Stream stream, double size, const double *weights, size_t categories, double *counts);
