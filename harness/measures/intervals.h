/* How far Monte Carlo error can carry a result from its true value. */
#pragma once

#include "harness/store/summaries.h"

/* Whether the value and MCSE of a measure written as code are those of a share, or of a difference of two. */
bool summary_looks_like_share(const Summary *summary);

/* Sets the 95% interval that is plotted: Wilson's for a share, and value +- 1.96 MCSE otherwise. */
void summary_set_interval(Summary *summary);

/* The MCSE, but never 0 for a share merely because no event has been seen. */
double summary_cautious_mcse(const Summary *summary);

/* How far a result exceeds its true value (or, for direction -1, falls short of it) with chance `tail`. */
double skewed_reach(const Summary *summary, double tail, int direction);
/* The same for any measure whose true value is `centre`. Shares follow the binomial distribution. */
double summary_reach(const Summary *summary, double centre, double tail, int direction);
