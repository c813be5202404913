/* Counts with large means, by transformed rejection. */
#pragma once

#include "estimators/random/stream.h"

/* The mean is at least 10. */
double rejection_poisson(Stream stream, double mean);
/* So are the expected numbers of successes and of failures. */
double rejection_binomial(Stream stream, double size, double probability);
