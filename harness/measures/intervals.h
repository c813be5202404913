/* How far Monte Carlo error can carry a result from its true value. */
#pragma once

#include "harness/store/summaries.h"

bool summary_is_share(const Summary *summary);

/* Sets the 95% interval that is plotted: Wilson's for a share, and value +- 1.96 MCSE otherwise. */
void summary_set_interval(Summary *summary);

/* The MCSE, but never 0 for a share merely because no event has been seen. */
double summary_cautious_mcse(const Summary *summary);

/* How far a result exceeds its true value (or, for direction -1, falls short of it) with chance `tail`. */
double skewed_reach(const Summary *summary, double tail, int direction);
/* The same, with an allowance where the measure is a difference between shares. */
double summary_reach(const Summary *summary, double tail, int direction);
